"""Small populations, in exact rationals, that break a claim. The audit checks each on every run."""

from typing import TypedDict


class Stored(TypedDict):
    """A population as `latepower audit --json` gives it."""

    p_z: str
    units: list[dict[str, str]]


def _population(p_z: str, *units: str) -> Stored:
    """Each unit is its share, stratum, y0, y1 and, if there is one, its covariate."""
    keys = ("share", "stratum", "y0", "y1", "w")
    return {"p_z": p_z, "units": [dict(zip(keys, x.split(), strict=False)) for x in units]}


# The means rise as Assumption 7 asks, while the effect is negative.
FALLING_EFFECT = _population(
    "1/2",
    "1/4 never-taker -8 -8",
    "1/2 complier 1 -1",
    "1/4 always-taker 8 8",
)

# The strata have one mean outcome. Given the covariate, outcomes fall as uptake rises.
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

# The compliers' variances differ, so ε is not homoskedastic. What the covariate leaves of it is.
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

# Treatment spreads the compliers' outcomes, and the treated arm is the small one.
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

# In half of the clusters 75% comply, to a small effect. In the rest 5% do, to a large one.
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

# These three show Coq that the hypotheses of the binary bound and of no effect can be met.
_RATES = ("1/4 never-taker 0 0", "1/4 always-taker 1 1")
BINARY_RISE = _population("1/2", *_RATES, "1/4 complier 0 1", "1/4 complier 0 0")
BINARY_FALL = _population("1/2", *_RATES, "1/4 complier 1 0", "1/4 complier 0 0")
NO_EFFECT = _population("1/2", *_RATES, "1/4 complier 0 1", "1/4 complier 1 0")

# No counterexample: it meets every hypothesis at once, so no statement in Coq is empty.
ORDINARY = _population(
    "1/2",
    "1/4 never-taker -2 -2 0",
    "1/4 never-taker 0 0 1",
    "1/4 complier -1 0 1",
    "1/4 complier 1 2 1",
)
