"""When an answer should not be trusted. Python and R are both generated from these rules.

A rule is judged on a complete design, in which the answer has been filled in. Its id is permanent.
"""

from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

from sympy import Expr, Rational, sqrt

from latepower_spec import thresholds as limit
from latepower_spec.model import finite_sample as real
from latepower_spec.model import symbols as s
from latepower_spec.model.binary import ARM_VARIANCES, control_rate
from latepower_spec.model.clusters import REMAINING, other_members
from latepower_spec.model.language import Greatest, IfNegative, Least, Scalar
from latepower_spec.model.quantities import floor
from latepower_spec.model.significance import CLUSTER_COUNT


class Rule(NamedTuple):
    """A warning is given if the design is among `designs` and each pair in `below` is in order."""

    id: str
    summary: str
    # Fields of `Variant`, with the values that they must have
    designs: Mapping[str, str | bool]
    # In each pair, the first number must be below the second.
    below: tuple[tuple[Expr | int, Expr | int], ...]
    message: str
    # The number that takes the place of {figure} in the message
    figure: Expr | None = None
    figure_format: str = ".3g"
    # True if the bound itself is known to fail, and not only the large-sample approximation
    unsafe: bool = False


# Besides the design's own numbers and those of `finite_sample`, the rules use these.
# The largest standard deviation that uptake can have within arms
largest_uptake_sd = Scalar("largest_uptake_sd")
# With a binary outcome, the two bounds' standard-error factors without covariates or clusters
paper_factor, sharp_factor = Scalar("paper_factor"), Scalar("sharp_factor")

_SMALLER_SHARE = Least(s.p, 1 - s.p)
_RARER_STRATUM = Least(s.pi, 1 - s.pi)
_UPTAKE_VARIANCE = largest_uptake_sd**2 * (1 + other_members * s.uptake_icc)
# The expected first-stage F is this over uptake's variance, which is zero at full compliance.
_FIRST_STAGE = s.pi**2 * s.p * (1 - s.p) * REMAINING


def _rarer_outcomes(effect: Expr) -> Expr:
    """Return the least of each arm's events, its non-events, and its compliers who are unmoved."""
    treated_rate = control_rate + s.pi * effect
    in_treated = s.p * Least(treated_rate, 1 - treated_rate)
    in_control = (1 - s.p) * Least(control_rate, 1 - control_rate)
    unmoved = _SMALLER_SHARE * s.pi * (1 - sqrt(effect**2))
    return REMAINING * Least(Least(in_treated, in_control), unmoved)


def _is_a_cause(before: Expr, after: Expr) -> Expr:
    """This is positive if a cause takes the strain over the limit, or doubles one that is over."""
    return Least(after - 1, Greatest(_JUST_OVER_ONE - before, after - 2 * before))


def _fewer(count: Expr, least: Expr) -> Expr:
    """This is positive if the count is below the least by more than rounding."""
    return least - count * _JUST_OVER_ONE


def _either(*margins: Expr) -> tuple[int, Expr]:
    """Return a pair that is in order if any of these numbers is positive."""
    return 0, reduce(Greatest, margins)


_JUST_OVER_ONE = 1 + Rational(1, 10**9)
_IS_SKEWED = _either(_is_a_cause(real.with_sizes, real.with_skew))
_CHECK = "or check the plan with `simulate`"
_IN_CONTROL, _IN_TREATED = ARM_VARIANCES
_SMALLER_ARMS_RATIO = IfNegative(2 * s.p - 1, _IN_TREATED / _IN_CONTROL, _IN_CONTROL / _IN_TREATED)

RULES = (
    Rule(
        "ordered-means-with-covariates",
        "the paper's bound with both ordered means and covariates",
        {"bound": "paper", "ordered": True, "covariates": True},
        (),
        "Unsafe: the ordered-means formula, with its variances reduced by R² for covariates, can "
        "promise more power than a study has (claim covariates-ordered-means); the safe "
        'alternative is `bound="sharp"`.',
        unsafe=True,
    ),
    Rule(
        "binary-unequal-arms",
        "a binary outcome for which the paper's bound is too low with unequal arms",
        {"bound": "paper", "binary": True, "equal": False},
        ((paper_factor, sharp_factor),),
        "Unsafe: with a binary outcome and these unequal arms, the paper's bound promises too much "
        '(claim equal-variances); the safe alternative is `bound="sharp"`, without covariates.',
        unsafe=True,
    ),
    Rule(
        "noisier-smaller-arm",
        "clusters whose rates give the smaller arm more variance than `variance_ratio` allows",
        {"binary": True, "clustered": True, "equal": False},
        ((real.variance_ratio, _SMALLER_ARMS_RATIO),),
        "Unsafe: these rates make the smaller arm the noisier, and so its clusters too if the arms "
        'share an ICC; give `bound="sharp"` `variance_ratio="{figure}"`.',
        # The margin keeps the figure above the ratio once it is rounded to three digits.
        figure=_SMALLER_ARMS_RATIO * Rational("1.005"),
        unsafe=True,
    ),
    Rule(
        "few-clusters",
        f"under {limit.LEAST_CLUSTERS_IN_AN_ARM} clusters in an arm, or too few for the level",
        {"clustered": True},
        (
            _either(
                _fewer(real.smaller_arm, limit.LEAST_CLUSTERS_IN_AN_ARM), real.with_few_units - 1
            ),
        ),
        "An arm has only {figure} clusters, so the test may not keep its level or its power. Use "
        f"more clusters, even if they are smaller, {_CHECK}.",
        figure=real.smaller_arm,
    ),
    Rule(
        "normal-test",
        f"a normal test with under {limit.LEAST_CLUSTERS_FOR_NORMAL} clusters",
        {"clustered": True, "student": False},
        ((CLUSTER_COUNT, limit.LEAST_CLUSTERS_FOR_NORMAL),),
        f"With under {limit.LEAST_CLUSTERS_FOR_NORMAL} clusters, a normal test promises too much. "
        "Leave out `distribution`, to plan for a t test.",
    ),
    Rule(
        "tiny-n",
        f"under {limit.LEAST_ARM} subjects in an arm, or too few for the level",
        {"clustered": False},
        (_either(_fewer(real.smaller_arm, limit.LEAST_ARM), real.with_few_units - 1),),
        "An arm has too few subjects for the test to keep its level. Recruit more for that arm, "
        f"{_CHECK}.",
    ),
    Rule(
        "many-covariates",
        "so many covariates that estimating their slopes costs power",
        {},
        (_either(_is_a_cause(real.with_few_units, real.with_covariates)),),
        "Estimating the covariates' slopes costs more power than their degrees of freedom, "
        f"unless the design balances them as it does blocks. Use fewer covariates, {_CHECK}.",
    ),
    Rule(
        "unequal-cluster-sizes",
        "cluster sizes that vary too much for the number of clusters",
        {"clustered": True},
        (_either(_is_a_cause(real.with_covariates, real.with_sizes)),),
        "A few large clusters hold much of the sample, so cluster-robust errors are too small and "
        "the test rejects too often. Use more clusters, or limit the number recruited from each, "
        f"{_CHECK}.",
    ),
    Rule(
        "skewed-estimate",
        "a trial so small or unequal that a skewed outcome would spoil the test",
        {"binary": False},
        (_IS_SKEWED,),
        "If the outcome is skewed, or the noncompliers differ much from the rest, a trial of this "
        "size can miss its level or its power. Make the smaller arm larger, "
        f"{_CHECK}.",
    ),
    Rule(
        "rare-events",
        "events so rare, for arms so unequal, that the estimate is skewed",
        {"binary": True},
        (_IS_SKEWED,),
        "At these rates the estimate is skewed, so the test can miss its level or its power. Make "
        f"the smaller arm larger, {_CHECK}.",
    ),
    Rule(
        "weak-first-stage",
        f"an expected first-stage F under {limit.LEAST_FIRST_STAGE_F}, or too low for the level "
        "(Wald test)",
        {"anderson_rubin": False},
        (
            _either(
                _fewer(_FIRST_STAGE, limit.LEAST_FIRST_STAGE_F * _UPTAKE_VARIANCE),
                _is_a_cause(real.with_skew, real.with_first_stage),
            ),
        ),
        "The first stage is too weak for the Wald test to be sure of its level and its power. Plan "
        f'for `test="anderson-rubin"`, which needs no strong first stage, {_CHECK}.',
    ),
    Rule(
        "low-power",
        f"power under {limit.LEAST_POWER} (Wald test)",
        {"anderson_rubin": False},
        ((s.power, Rational(str(limit.LEAST_POWER))),),
        f"Power is under {limit.LEAST_POWER}, where the Wald test's real power can be far below "
        'the bound. Plan for more power, or for `test="anderson-rubin"`.',
    ),
    Rule(
        "few-noncompliers",
        f"under {limit.LEAST_NONCOMPLIERS} noncompliers or compliers in an arm, or under "
        f"{limit.LEAST_NONCOMPLYING_CLUSTERS} clusters' worth",
        {},
        (
            (s.pi, 1),
            _either(
                _fewer(REMAINING * _SMALLER_SHARE * _RARER_STRATUM, limit.LEAST_NONCOMPLIERS),
                _fewer(
                    real.smaller_arm * _RARER_STRATUM,
                    limit.LEAST_NONCOMPLYING_CLUSTERS * real.between_share,
                ),
            ),
        ),
        "An arm expects very few noncompliers, or very few compliers. If they differ much from the "
        f"rest, the test can miss its level or its power. Make the smaller arm larger, {_CHECK}.",
    ),
    Rule(
        "far-null",
        "a null at which the Wald test's standard error moves against it",
        {"null": True, "anderson_rubin": False},
        (_either(_is_a_cause(real.with_first_stage, real.with_null)),),
        "With this null, the Wald test's real power can be about {figure} points below the bound. "
        f'Plan for that much more `power`, or for `test="anderson-rubin"`, {_CHECK}.',
        figure=Least(100 * real.shortfall, 20),
        figure_format=".0f",
    ),
    Rule(
        "few-events",
        f"under {limit.LEAST_EVENTS} events or non-events in an arm, after the design effect",
        {"binary": True},
        (
            (
                Least(_rarer_outcomes(s.tau), _rarer_outcomes(s.null)),
                limit.LEAST_EVENTS * (1 + other_members * s.icc),
            ),
        ),
        "An arm expects too few events, or too few non-events, for the normal approximation. "
        f"Recruit more, {_CHECK}.",
    ),
    Rule(
        "optimistic-large-effect",
        "the optimistic bound at an effect so large that it is no bound",
        {"bound": "optimistic"},
        ((sqrt(1 - s.r2_yw), sqrt(s.tau**2) * floor / s.outcome_sd),),
        "At so large an effect this is no bound (claim approximate-upper-bound). "
        "Leave out `bound`.",
    ),
)
