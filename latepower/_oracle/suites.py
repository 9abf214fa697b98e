"""The suites of test vectors, and the keywords that an adapter for each must know."""

from typing import Literal, get_args

from latepower._generated.design import Design
from latepower_spec.keywords import CLUSTERS, CORE, FURTHER, TEST, Keyword

# "all" is only "paper" and "sharp", so that it stays what the first adapters were written for.
Suite = Literal["all", "paper", "sharp", "designs", "anderson-rubin"]
SUITES = get_args(Suite)
# The keywords that each later suite adds to those before it
_ADDED: dict[str, tuple[Keyword, ...]] = {
    "designs": (*CLUSTERS, *FURTHER),
    "anderson-rubin": (TEST,),
}


def later_suite(design: Design) -> str | None:
    """Return the first suite that knows all of the design's keywords, or None for the core ones."""
    for suite, keywords in reversed(_ADDED.items()):
        if any(getattr(design, keyword.name) != keyword.default for keyword in keywords):
            return suite
    return None


def keywords_of(suite: str) -> set[str]:
    names = {keyword.name for keyword in CORE}
    if suite not in _ADDED:
        return names
    for later, keywords in _ADDED.items():
        names |= {keyword.name for keyword in keywords}
        if later == suite:
            break
    return names
