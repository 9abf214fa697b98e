"""Small populations, in exact fractions, that break a claim. The audit checks them on every run."""

from typing import TypedDict


class Stored(TypedDict):
    """A population in the form in which `latepower audit --json` prints it."""

    p_z: str
    units: list[dict[str, str]]


def _population(p_z: str, *units: str) -> Stored:
    """Build a population from units written as "share stratum y0 y1", plus any covariate."""
    keys = ("share", "stratum", "y0", "y1", "w")
    return {"p_z": p_z, "units": [dict(zip(keys, unit.split(), strict=False)) for unit in units]}


# The means rise as Assumption 7 asks, while the effect is negative.
FALLING_EFFECT = _population(
    "1/2",
    "1/4 never-taker -8 -8",
    "1/2 complier 1 -1",
    "1/4 always-taker 8 8",
)

# All strata have the same mean outcome, but at a fixed covariate, outcomes fall as uptake rises.
HIDDEN_SELECTION = _population(
    "1/2",
    "1/8 never-taker -8 -8 -2",
    "1/8 never-taker 8 8 0",
    "1/4 complier -9 -7 -1",
    "1/4 complier 7 9 1",
    "1/8 always-taker -8 -8 0",
    "1/8 always-taker 8 8 2",
)

# The covariate predicts the large arm's outcomes, and misleads about the small arm's.
ONE_SIDED_FIT = _population(
    "1/4",
    "1/4 never-taker -4 -4 -1",
    "1/4 never-taker 4 4 1",
    "1/4 complier -4 5 -1",
    "1/4 complier 4 -3 1",
)

# The compliers' two variances differ, so ε is not homoskedastic, but the adjusted residual ε* is.
EVENED_BY_FIT = _population(
    "1/4",
    "1/4 never-taker -3 -3 -1",
    "1/4 never-taker 3 3 1",
    "1/4 complier 0 -3 -1",
    "1/4 complier 0 5 1",
)

# A binary outcome that is rare without the treatment and certain with it
OUTCOME_FOLLOWS_UPTAKE = _population(
    "1/2",
    "47/50 never-taker 0 0",
    "1/100 never-taker 1 1",
    "1/20 complier 0 1",
)

# Treatment increases the variance of the compliers' outcomes, and the treatment arm is the smaller.
NOISY_SMALL_ARM = _population(
    "1/4",
    "1/4 never-taker -1 -1",
    "1/4 never-taker 1 1",
    "1/4 complier -1 -5/2",
    "1/4 complier 1 7/2",
)

# Never-takers and compliers are in order. One unit in fifty is an always-taker, far below them.
RARE_OUTLIERS = _population(
    "1/2",
    "12/25 never-taker 0 0",
    "1/4 complier -1 -1/2",
    "1/4 complier 1 3/2",
    "1/50 always-taker -10 -10",
)

# In half of the clusters, 75% comply and the effect is small. In the rest, 5% comply and it is
# large.
UNEVEN_UPTAKE: Stored = {
    "p_z": "1/2",
    "units": [
        {"cluster": kind, "size": "100", "share": share, "stratum": stratum}
        | {"y0": str(level), "y1": str(level + effect)}
        for kind, share, stratum, mean, effect in (
            ("eager", "3/16", "complier", -9, 20),
            ("eager", "1/16", "never-taker", -9, 0),
            ("reluctant", "1/80", "complier", 9, 340),
            ("reluctant", "19/80", "never-taker", 9, 0),
        )
        for level in (mean - 95, mean + 95)
    ],
}

# Coq uses these three to show that the hypotheses of the claims `binary` and `no-effect` can be
# met.
_RATES = ("1/4 never-taker 0 0", "1/4 always-taker 1 1")
BINARY_RISE = _population("1/2", *_RATES, "1/4 complier 0 1", "1/4 complier 0 0")
BINARY_FALL = _population("1/2", *_RATES, "1/4 complier 1 0", "1/4 complier 0 0")
NO_EFFECT = _population("1/2", *_RATES, "1/4 complier 0 1", "1/4 complier 1 0")

# This is not a counterexample. It meets all the usual hypotheses at once, which shows that the Coq
# statements that assume them are not vacuous.
ORDINARY = _population(
    "1/2",
    "1/4 never-taker -2 -2 0",
    "1/4 never-taker 0 0 1",
    "1/4 complier -1 0 1",
    "1/4 complier 1 2 1",
)
