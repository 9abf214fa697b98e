"""A proof with the extra records that are needed to present it to a reader."""

from collections.abc import Hashable, Iterable

from latepower_derivations.checker.facts import Fact
from latepower_derivations.checker.proof import Proof


class Argument(Proof):
    """A proof that remembers its lemmas, and which steps to show in its outline."""

    def __init__(self, withheld: Iterable[str] = ()) -> None:
        super().__init__(withheld)
        self.lemmas: dict[Hashable, object] = {}
        self.headings: dict[Fact, str] = {}

    def key(self, heading: str, fact: Fact) -> Fact:
        """Mark a checked fact for the outline, under this heading, and return it."""
        self.headings[fact] = heading
        return fact
