"""Chooses one of a pilot's follow-up plans, and says why."""

from collections.abc import Sequence
from typing import NamedTuple

from latepower._pilot.follow_up import FollowUp
from latepower._planning.flags import as_options, settings_of

# The other plans count on a noisy estimate to save subjects, or they use a different test.
_REASONS = {
    "paper": "It does not count on the pilot's estimates of R² or of the strata, which are noisy.",
    "paper_upper_icc": "A pilot estimates intraclass correlations poorly, and this plan allows for "
    "their being too low.",
    "sharp": "The arms are unequal, and the paper's smaller N assumes one variance in both.",
    "sharp_binary": "The outcome is binary, and its rates call for more subjects than the paper's "
    "bound does at the pilot's standard deviation.",
}


class Recommendation(NamedTuple):
    plan: FollowUp
    reason: str


def recommend(plans: Sequence[FollowUp]) -> Recommendation:
    """Take the largest of the cautious plans, so that no sign of needing more is ignored."""
    cautious = [each for each in plans if each.name in _REASONS]
    plan = max(cautious, key=lambda each: each.n_total or each.n)
    return Recommendation(plan, _REASONS[plan.name])


def flags_to_add(recommended: FollowUp, other: FollowUp) -> str | None:
    """Return the flags that turn one command into the other, or None if adding is not enough."""
    present, wanted = (settings_of("n", plan.design) for plan in (recommended, other))
    if not present.keys() <= wanted.keys():
        return None
    return as_options({name: value for name, value in wanted.items() if present.get(name) != value})
