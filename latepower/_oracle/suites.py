"""The suites of test vectors, and the keywords that an adapter for each must know."""

from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple, get_args

from latepower._generated.design import Design
from latepower._oracle import (
    anderson_rubin_suite,
    designs_suite,
    repeated_measures_suite,
    several_arms_suite,
)
from latepower._oracle.default_suite import Asked
from latepower_spec import keywords
from latepower_spec.keywords import Keyword

# "all" means only "paper" and "sharp", so that existing adapters never receive a new keyword.
Suite = Literal[
    "all", "paper", "sharp", "designs", "anderson-rubin", "repeated-measures", "several-arms"
]
SUITES = get_args(Suite)


class LaterSuite(NamedTuple):
    """A suite for features that were added after the first release."""

    # The keywords that this suite adds to those of the suites before it
    keywords: tuple[Keyword, ...]
    groups: Mapping[str, Callable[[], Asked]]


LATER_SUITES = {
    "designs": LaterSuite((*keywords.CLUSTERS, *keywords.FURTHER), designs_suite.GROUPS),
    "anderson-rubin": LaterSuite((keywords.TEST,), anderson_rubin_suite.GROUPS),
    "repeated-measures": LaterSuite(keywords.REPEATED_MEASURES, repeated_measures_suite.GROUPS),
    "several-arms": LaterSuite(keywords.SEVERAL_ARMS, several_arms_suite.GROUPS),
}


def later_suite(design: Design) -> str | None:
    """Return the first suite that covers all of the design's keywords, or None if CORE does."""
    for name, suite in reversed(LATER_SUITES.items()):
        if any(getattr(design, keyword.name) != keyword.default for keyword in suite.keywords):
            return name
    return None


def keywords_of(name: str) -> set[str]:
    """Return the keywords that an adapter must know to run this suite."""
    known = {keyword.name for keyword in keywords.CORE}
    if name not in LATER_SUITES:
        return known
    for each, suite in LATER_SUITES.items():
        known |= {keyword.name for keyword in suite.keywords}
        if each == name:
            break
    return known
