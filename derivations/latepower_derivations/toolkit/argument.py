"""A proof as it is written for a reader."""

from collections.abc import Hashable, Iterable

from latepower_derivations.checker.facts import Fact
from latepower_derivations.checker.proof import Proof


class Argument(Proof):
    """A proof that remembers its lemmas, and which of its steps carry it."""

    def __init__(self, withheld: Iterable[str] = ()) -> None:
        super().__init__(withheld)
        self.lemmas: dict[Hashable, object] = {}
        self.headings: dict[Fact, str] = {}

    def key(self, heading: str, fact: Fact) -> Fact:
        """Choose a checked step for the outline."""
        self.headings[fact] = heading
        return fact
