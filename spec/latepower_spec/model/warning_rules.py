"""When an answer should not be trusted. Python and R are both generated from these rules.

A rule is judged on a complete design, in which the answer has been filled in. Its id is permanent.
"""

from collections.abc import Mapping
from typing import NamedTuple

from sympy import Expr, Rational, sqrt

from latepower_spec import thresholds as limit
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


# Besides the design's own numbers, `other_members` and `floor`, the rules use these.
variance_ratio = Scalar("variance_ratio")
# The largest standard deviation that uptake can have within arms
largest_uptake_sd = Scalar("largest_uptake_sd")
# With a binary outcome, the two bounds' standard-error factors without covariates or clusters
paper_factor, sharp_factor = Scalar("paper_factor"), Scalar("sharp_factor")

_SMALLER_SHARE = Least(s.p, 1 - s.p)
_SMALLER_ARM = REMAINING * _SMALLER_SHARE
_NONCOMPLIERS = _SMALLER_ARM * (1 - s.pi)

_UPTAKE_DESIGN_EFFECT = 1 + other_members * s.uptake_icc
_OUTCOME_DESIGN_EFFECT = 1 + other_members * s.icc
_UPTAKE_VARIANCE = largest_uptake_sd**2 * _UPTAKE_DESIGN_EFFECT
# The expected first-stage F is this over uptake's variance, which is zero at full compliance.
_FIRST_STAGE = s.pi**2 * s.p * (1 - s.p) * REMAINING

# The standard error moves with the estimate. Against a null of zero, that helps wherever the
# variance is near its bound; against another null it need not. The skew is the noise that uptake
# adds between the effect and the null, less what the bound has to spare.
_GAP = s.tau - s.null
_SPARE = 4 * Greatest(IfNegative(_GAP, -s.tau, s.tau), 0)
_CLUSTERING = sqrt(_UPTAKE_DESIGN_EFFECT / _OUTCOME_DESIGN_EFFECT)
_SKEW = (sqrt(_GAP**2) - _SPARE) * floor * _CLUSTERING / s.outcome_sd

_TREATED_RATE = control_rate + s.pi * s.tau
_RARER_OUTCOMES = REMAINING * Least(
    (1 - s.p) * Least(control_rate, 1 - control_rate),
    s.p * Least(_TREATED_RATE, 1 - _TREATED_RATE),
)
_IN_CONTROL, _IN_TREATED = ARM_VARIANCES
_SMALLER_ARMS_RATIO = IfNegative(2 * s.p - 1, _IN_TREATED / _IN_CONTROL, _IN_CONTROL / _IN_TREATED)

RULES = (
    Rule(
        "ordered-means-with-covariates",
        "the paper's bound with both ordered means and covariates",
        {"bound": "paper", "ordered": True, "covariates": True},
        (),
        "Unsafe: with covariates, the published ordered-means formula can promise more power than "
        'a study has (claim covariates-ordered-means); the safe alternative is `bound="sharp"`.',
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
        ((variance_ratio, _SMALLER_ARMS_RATIO),),
        "Unsafe: these rates make the smaller arm the noisier, and so its clusters too if the arms "
        'share an ICC; give `bound="sharp"` `variance_ratio="{figure}"`.',
        # The margin keeps the figure above the ratio once it is rounded to three digits.
        figure=_SMALLER_ARMS_RATIO * Rational("1.005"),
        unsafe=True,
    ),
    Rule(
        "few-clusters",
        f"under {limit.LEAST_CLUSTERS_IN_AN_ARM} clusters in an arm",
        {"clustered": True},
        ((CLUSTER_COUNT * _SMALLER_SHARE, limit.LEAST_CLUSTERS_IN_AN_ARM),),
        f"An arm has under {limit.LEAST_CLUSTERS_IN_AN_ARM} clusters. Real power can be below the "
        "bound, and the test may not keep its level; check it by simulation.",
    ),
    Rule(
        "normal-test",
        f"a normal test with under {limit.LEAST_CLUSTERS_FOR_NORMAL} clusters",
        {"clustered": True, "student": False},
        ((CLUSTER_COUNT, limit.LEAST_CLUSTERS_FOR_NORMAL),),
        f"With under {limit.LEAST_CLUSTERS_FOR_NORMAL} clusters, a normal test promises too much. "
        "Leave out `distribution`.",
    ),
    Rule(
        "tiny-n",
        f"under {limit.LEAST_ARM} subjects in an arm",
        {"clustered": False},
        ((_SMALLER_ARM, limit.LEAST_ARM),),
        f"An arm has under {limit.LEAST_ARM} subjects. The bounds are asymptotic, and in so small "
        "a sample the test does not keep its level.",
    ),
    Rule(
        "weak-first-stage",
        f"an expected first-stage F under {limit.LEAST_FIRST_STAGE_F} (Wald test)",
        {"anderson_rubin": False},
        ((_FIRST_STAGE, limit.LEAST_FIRST_STAGE_F * _UPTAKE_VARIANCE),),
        f"The first stage is weak: its expected F can be under {limit.LEAST_FIRST_STAGE_F}. "
        "Real power can be well below the bound; check it by simulation.",
    ),
    Rule(
        "low-power",
        f"power under {limit.LEAST_POWER} (Wald test)",
        {"anderson_rubin": False},
        ((s.power, Rational(str(limit.LEAST_POWER))),),
        f"Power is under {limit.LEAST_POWER}. There the estimator's skew counts against the test, "
        "and real power can be far below the bound.",
    ),
    Rule(
        "few-noncompliers",
        f"under {limit.LEAST_NONCOMPLIERS} noncompliers in an arm (sharp bound)",
        {"bound": "sharp"},
        ((0, _NONCOMPLIERS), (_NONCOMPLIERS, limit.LEAST_NONCOMPLIERS)),
        f"An arm expects under {limit.LEAST_NONCOMPLIERS} noncompliers. If they are outliers, real "
        "power can be several points below the sharp bound; check it by simulation.",
    ),
    Rule(
        "far-null",
        "a null at which the estimator's skew can cost 2 points of power (Wald test)",
        {"null": True, "anderson_rubin": False},
        ((Rational(str(limit.MOST_SKEW)), _SKEW),),
        "With this null, the estimator's skew can put real power about {figure} points under the "
        "bound. Plan for that much more, and check it by simulation.",
        figure=Least(40 * _SKEW, 20),
        figure_format=".0f",
    ),
    Rule(
        "few-events",
        f"under {limit.LEAST_EVENTS} events, or non-events, in an arm",
        {"binary": True},
        ((_RARER_OUTCOMES, limit.LEAST_EVENTS),),
        f"An arm expects under {limit.LEAST_EVENTS} events, or non-events. The normal "
        "approximation is poor there; check it by simulation.",
    ),
    Rule(
        "optimistic-large-effect",
        "the optimistic bound at an effect so large that it is no bound",
        {"bound": "optimistic"},
        ((sqrt(1 - s.r2_yw), sqrt(s.tau**2) * floor / s.outcome_sd),),
        "At so large an effect this is no bound (claim approximate-upper-bound).",
    ),
)
