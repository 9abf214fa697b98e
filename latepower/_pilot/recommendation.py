"""Recommends one of a pilot's follow-up plans, and gives the reason."""

from collections.abc import Sequence
from typing import NamedTuple

from latepower._pilot.follow_up import FollowUp
from latepower._planning.flags import as_options, settings_of

# Only these plans can be recommended. The others save subjects by relying on an imprecise estimate,
# or they use a different test.
_REASONS = {
    "paper": "This conservative bound (Bansak 2020) does not rely on the pilot's estimates of R² "
    "or of the strata, which are imprecise.",
    "paper_upper_icc": "A pilot estimates intraclass correlations (ICCs) imprecisely, so this plan "
    "allows for the true values being higher.",
    "sharp": "The arms are unequal in size. The paper's bound (Bansak 2020) gives a smaller N, but "
    "it assumes equal variances in the two arms.",
    "sharp_binary": "The outcome is binary, and its event rates call for more subjects than the "
    "paper's bound (Bansak 2020) gives at the pilot's standard deviation.",
}


class Recommendation(NamedTuple):
    plan: FollowUp
    reason: str


def recommend(plans: Sequence[FollowUp]) -> Recommendation:
    """Return the largest of the conservative plans, so that no reason for a larger N is ignored."""
    cautious = [each for each in plans if each.name in _REASONS]
    plan = max(cautious, key=lambda each: each.n_total or each.n)
    return Recommendation(plan, _REASONS[plan.name])


def flags_to_add(recommended: FollowUp, other: FollowUp) -> str | None:
    """Return the flags that turn the recommended command into the other plan's command.

    Return None if a flag would have to be removed.
    """
    present, wanted = (settings_of("n", plan.design) for plan in (recommended, other))
    if not present.keys() <= wanted.keys():
        return None
    return as_options({name: value for name, value in wanted.items() if present.get(name) != value})
