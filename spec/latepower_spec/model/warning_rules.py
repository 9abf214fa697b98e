"""The rules that warn when a plan should not be trusted. Python and R are generated from them.

A rule is evaluated on a complete design, in which the answer has been filled in. Its id is
permanent. Many rules use a "strain" from `finite_sample`: the predicted error in the test's level
or power, as a multiple of the error that is allowed without a warning.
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
    """A warning, given when a design matches `designs` and meets every inequality in `below`."""

    id: str
    summary: str
    # The values that these fields of the design's `Variant` must have
    designs: Mapping[str, str | bool]
    # In each pair, the first number must be below the second.
    below: tuple[tuple[Expr | int, Expr | int], ...]
    message: str
    # The number that takes the place of {figure} in the message
    figure: Expr | None = None
    figure_format: str = ".3g"
    # True if the bound itself is known to fail, and not only the large-sample approximation
    unsafe: bool = False


# The rules use three quantities besides those of the design and of `finite_sample`. The first is
# the largest standard deviation that uptake can have within arms.
largest_uptake_sd = Scalar("largest_uptake_sd")
# The standard-error factors of the paper's bound and of the sharp bound, for a binary outcome
# without covariates or clusters
paper_factor, sharp_factor = Scalar("paper_factor"), Scalar("sharp_factor")

_SMALLER_SHARE = Least(s.p, 1 - s.p)
_RARER_STRATUM = Least(s.pi, 1 - s.pi)
_UPTAKE_VARIANCE = largest_uptake_sd**2 * (1 + other_members * s.uptake_icc)
# The expected first-stage F is this divided by uptake's variance. The rule multiplies instead of
# dividing, because that variance is zero at full compliance.
_FIRST_STAGE = s.pi**2 * s.p * (1 - s.p) * REMAINING


def _rarer_outcomes(effect: Expr) -> Expr:
    """Return the smallest expected count in an arm: events, non-events or unaffected compliers."""
    treated_rate = control_rate + s.pi * effect
    in_treated = s.p * Least(treated_rate, 1 - treated_rate)
    in_control = (1 - s.p) * Least(control_rate, 1 - control_rate)
    unmoved = _SMALLER_SHARE * s.pi * (1 - sqrt(effect**2))
    return REMAINING * Least(Least(in_treated, in_control), unmoved)


def _is_a_cause(before: Expr, after: Expr) -> Expr:
    """Return a positive number if a cause is to blame for the strain.

    `before` and `after` are the strains without and with the cause. It is to blame if it takes the
    strain above 1, or doubles a strain that is already above 1.
    """
    return Least(after - 1, Greatest(_JUST_OVER_ONE - before, after - 2 * before))


def _fewer(count: Expr, least: Expr) -> Expr:
    """Return a positive number if `count` is below `least` by more than rounding error."""
    return least - count * _JUST_OVER_ONE


def _either(*margins: Expr) -> tuple[int, Expr]:
    """Return an inequality for `Rule.below` that holds if any of these numbers is positive."""
    return 0, reduce(Greatest, margins)


_JUST_OVER_ONE = 1 + Rational(1, 10**9)
_IS_SKEWED = _either(_is_a_cause(real.with_sizes, real.with_skew))
_ENLARGE = "Recruit more, above all to any small arm"
_CHECK = "or check the plan with `simulate`"
_IN_CONTROL, _IN_TREATED = ARM_VARIANCES
_SMALLER_ARMS_RATIO = IfNegative(2 * s.p - 1, _IN_TREATED / _IN_CONTROL, _IN_CONTROL / _IN_TREATED)

RULES = (
    Rule(
        "ordered-means-with-covariates",
        "the paper's bound used with both ordered means and covariates",
        {"bound": "paper", "ordered": True, "covariates": True},
        (),
        "Unsafe: with covariates, the ordered-means formula (with its variances reduced by R²) "
        "can promise more power than a study has (audit claim covariates-ordered-means); the safe "
        'alternative is `bound="sharp"`.',
        unsafe=True,
    ),
    Rule(
        "binary-unequal-arms",
        "a binary outcome and unequal arms, where the paper's bound can overstate power",
        {"bound": "paper", "binary": True, "equal": False},
        ((paper_factor, sharp_factor),),
        "Unsafe: with a binary outcome and these unequal arms, the paper's bound promises more "
        "power than the study may have (audit claim equal-variances); the safe alternative is "
        '`bound="sharp"`, without covariates.',
        unsafe=True,
    ),
    Rule(
        "noisier-smaller-arm",
        "a cluster trial whose event rates give the smaller arm more variance than "
        "`variance_ratio` allows",
        {"binary": True, "clustered": True, "equal": False},
        ((real.variance_ratio, _SMALLER_ARMS_RATIO),),
        "Unsafe: these event rates give the smaller arm the larger variance, between its clusters "
        "too if both arms have the same ICC, so the plan can overstate power; give "
        '`bound="sharp"` and `variance_ratio="{figure}"`.',
        # The margin keeps the figure above the ratio once it is rounded to three digits.
        figure=_SMALLER_ARMS_RATIO * Rational("1.005"),
        unsafe=True,
    ),
    Rule(
        "few-clusters",
        f"fewer than {limit.LEAST_CLUSTERS_IN_AN_ARM} clusters in an arm, or too few for the test "
        "to keep its level or power",
        {"clustered": True},
        (
            _either(
                _fewer(real.smaller_arm, limit.LEAST_CLUSTERS_IN_AN_ARM), real.with_few_units - 1
            ),
        ),
        "An arm has only {figure} clusters, so the test may have a type I error rate above α, "
        f"or less power than planned. Use more clusters, even if they are smaller, {_CHECK}.",
        figure=real.smaller_arm,
    ),
    Rule(
        "normal-test",
        f"a normal test with fewer than {limit.LEAST_CLUSTERS_FOR_NORMAL} clusters",
        {"clustered": True, "student": False},
        ((CLUSTER_COUNT, limit.LEAST_CLUSTERS_FOR_NORMAL),),
        f"With fewer than {limit.LEAST_CLUSTERS_FOR_NORMAL} clusters, planning for a normal test "
        "overstates power. Leave out `distribution`, so that the plan is for a t test.",
    ),
    Rule(
        "tiny-n",
        f"fewer than {limit.LEAST_ARM} subjects in an arm, or too few for the test to keep its "
        "level or power",
        {"clustered": False},
        (_either(_fewer(real.smaller_arm, limit.LEAST_ARM), real.with_few_units - 1),),
        "An arm has too few subjects, so the test's type I error rate may be above α. Recruit "
        f"more subjects for that arm, {_CHECK}.",
    ),
    Rule(
        "many-covariates",
        "so many covariates that estimating their coefficients costs power",
        {},
        (_either(_is_a_cause(real.with_few_units, real.with_covariates)),),
        "Estimating this many covariates' coefficients costs more power than the plan allows for, "
        "unless the design balances the covariates, as it does blocks. Use fewer covariates, "
        f"{_CHECK}.",
    ),
    Rule(
        "unequal-cluster-sizes",
        "cluster sizes that vary too much for the number of clusters",
        {"clustered": True},
        (_either(_is_a_cause(real.with_covariates, real.with_sizes)),),
        "A few large clusters hold much of the sample, so cluster-robust standard errors are too "
        "small and the test rejects too often. Use more clusters, or limit the number recruited "
        f"from each, {_CHECK}.",
    ),
    Rule(
        "skewed-estimate",
        "arms so small or so unequal that a skewed outcome would distort the test",
        {"binary": False},
        (_IS_SKEWED,),
        "If the outcome is skewed, or noncompliers' outcomes differ greatly from compliers', a "
        "trial of this size can have a type I error rate above α, or less power than planned. "
        f"{_ENLARGE}, {_CHECK}.",
    ),
    Rule(
        "rare-events",
        "event rates and arm sizes at which the estimate's distribution is skewed",
        {"binary": True},
        (_IS_SKEWED,),
        "At these event rates the estimate's distribution is skewed, so the test can have a type "
        f"I error rate above α, or less power than planned. {_ENLARGE}, {_CHECK}.",
    ),
    Rule(
        "weak-first-stage",
        f"an expected first-stage F below {limit.LEAST_FIRST_STAGE_F}, or too low for the Wald "
        "test to keep its level or power",
        {"anderson_rubin": False},
        (
            _either(
                _fewer(_FIRST_STAGE, limit.LEAST_FIRST_STAGE_F * _UPTAKE_VARIANCE),
                _is_a_cause(real.with_skew, real.with_first_stage),
            ),
        ),
        "The first stage is too weak for the Wald test, which may have a type I error rate above "
        'α, or less power than planned. Plan for `test="anderson-rubin"`, which does not need a '
        f"strong first stage, {_CHECK}.",
    ),
    Rule(
        "low-power",
        f"a Wald test with power below {limit.LEAST_POWER}",
        {"anderson_rubin": False},
        ((s.power, Rational(str(limit.LEAST_POWER))),),
        f"Power is under {limit.LEAST_POWER}, and there the Wald test's real power can be far "
        'below the calculated power. Plan for more power, or for `test="anderson-rubin"`.',
    ),
    Rule(
        "few-noncompliers",
        f"a smaller arm with fewer than {limit.LEAST_NONCOMPLIERS} compliers, or fewer than "
        f"{limit.LEAST_NONCOMPLIERS} noncompliers; with clusters, also too few of either to fill "
        f"{limit.LEAST_NONCOMPLYING_CLUSTERS} clusters",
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
        "An arm is expected to have very few noncompliers, or very few compliers. If their "
        "outcomes differ greatly from the others', the test can have a type I error rate above α, "
        f"or less power than planned. {_ENLARGE}, {_CHECK}.",
    ),
    Rule(
        "far-null",
        "a nonzero null value at which the Wald test loses power, because its standard error "
        "varies with the estimate",
        {"null": True, "anderson_rubin": False},
        (_either(_is_a_cause(real.with_first_stage, real.with_null)),),
        f"With this null value, the Wald test's real power can be about {{figure}} percentage "
        "points below the calculated power. Plan for that much more `power`, or for "
        f'`test="anderson-rubin"`, {_CHECK}.',
        figure=Least(100 * real.shortfall, 20),
        figure_format=".0f",
    ),
    Rule(
        "few-events",
        f"fewer than {limit.LEAST_EVENTS} expected events or non-events in an arm, after dividing "
        "by the design effect",
        {"binary": True},
        (
            (
                Least(_rarer_outcomes(s.tau), _rarer_outcomes(s.null)),
                limit.LEAST_EVENTS * (1 + other_members * s.icc),
            ),
        ),
        "An arm is expected to have too few events, or too few non-events, for the normal "
        f"approximation to hold. Recruit more subjects, {_CHECK}.",
    ),
    Rule(
        "optimistic-large-effect",
        "an effect so large that the optimistic formula is no longer an upper bound on power",
        {"bound": "optimistic"},
        ((sqrt(1 - s.r2_yw), sqrt(s.tau**2) * floor / s.outcome_sd),),
        "At so large an effect, real power can exceed the optimistic formula's, so this is no "
        "bound (audit claim approximate-upper-bound). Leave out `bound`.",
    ),
)
