"""Each keyword of the planning functions, declared once. Nothing here needs SymPy.

The functions' signatures and docstrings, the flags, the calculator page's fields, the vectors'
schema, the columns of a table of results and R's argument checks all come from this file.
"""

import math
from numbers import Rational, Real
from typing import Literal, NamedTuple

Value = float | bool | str | None
Question = Literal["power", "mdes", "n", "compliance"]


class Domain(NamedTuple):
    low: float
    high: float
    text: str
    has_low: bool = False
    has_high: bool = False
    whole: bool = False

    def holds(self, value: float) -> bool:
        above = value >= self.low if self.has_low else value > self.low
        below = value <= self.high if self.has_high else value < self.high
        return above and below and not (self.whole and value % 1)


FINITE = Domain(-math.inf, math.inf, "a finite number")
POSITIVE = Domain(0, math.inf, "positive and finite")
OPEN_SHARE = Domain(0, 1, "in (0, 1)")
UNDER_ONE = Domain(0, 1, "in [0, 1)", has_low=True)
SHARE = Domain(0, 1, "in [0, 1]", has_low=True, has_high=True)
COUNT = Domain(0, math.inf, "a whole number, 0 or more", has_low=True, whole=True)
BOUNDS = ("paper", "optimistic", "sharp")
# The default of a keyword that has none
UNKNOWN = math.nan


class Keyword(NamedTuple):
    name: str
    default: Value
    # A number's domain, or the choices
    allowed: Domain | tuple[str, ...] | tuple[bool, ...]
    # Its name on the calculator page
    label: str
    # The help for its flag and its field, and what only the reference adds to that
    meaning: str
    detail: str = ""
    # In LaTeX, and in a sentence of a pre-analysis plan
    symbol: str = ""
    phrase: str = ""
    # The bounds that honour a value other than the default
    bounds: tuple[str, ...] = BOUNDS
    # A number this near its default selects the default's formula.
    within: float = 0.0
    # 1 if more of it makes a design stronger, and -1 if weaker
    strength: int = 0
    # Its heading in a command's help
    topic: str = "The study"
    # It means nothing unless one of these keywords is set.
    needs: tuple[str, ...] = ()
    other_flags: tuple[str, ...] = ()
    # powerLATE's names. Stata cannot keep a dot in a name, and drops it or writes _.
    other_columns: tuple[str, ...] = ()

    @property
    def is_number(self) -> bool:
        return isinstance(self.allowed, Domain)

    @property
    def is_share(self) -> bool:
        """Whether it is a number between 0 and 1, which a person might write as a percentage."""
        return isinstance(self.allowed, Domain) and self.allowed.high == 1

    def is_set_by(self, value: object) -> bool:
        """Return True if the value is not the default. A symbol never is the default."""
        if self.within and isinstance(value, Real) and isinstance(self.default, float):
            return abs(float(value) - self.default) > self.within
        # SymPy's exact 1 does not equal the float 1.0.
        return (float(value) if isinstance(value, Rational) else value) != self.default


# Every request of protocol 1 carries these. Any other is written only where it is not its default.
CORE = (
    Keyword(
        "effect",
        UNKNOWN,
        FINITE,
        "Effect on compliers",
        "The effect of treatment on those who comply (the LATE). It is in standard deviations, "
        "unless the outcome is binary or you give the outcome's own standard deviation.",
        "Give it with its sign. The sign changes the number only with `null`, `control_rate` or "
        "`direction`.",
        symbol=r"\tau",
        phrase="a local average treatment effect of",
        strength=1,
        other_flags=("kappa",),
        other_columns=("tau",),
    ),
    Keyword(
        "compliance",
        UNKNOWN,
        Domain(0, 1, "in (0, 1]", has_high=True),
        "Compliance",
        "The share of compliers: uptake in the treated arm less uptake in the control arm.",
        symbol=r"\pi",
        phrase="a compliance rate of",
        strength=1,
        other_flags=("pi",),
        other_columns=("pi",),
    ),
    Keyword(
        "n",
        UNKNOWN,
        POSITIVE,
        "Sample size",
        "The number of subjects recruited, in all arms together.",
        symbol="N",
        phrase="a sample of",
        strength=1,
    ),
    Keyword(
        "power",
        0.8,
        OPEN_SHARE,
        "Target power",
        "The desired chance of a significant result.",
        symbol=r"1 - \beta",
        phrase="a target power of",
        strength=-1,
    ),
    Keyword(
        "outcome_sd",
        1.0,
        POSITIVE,
        "Outcome's standard deviation",
        "The standard deviation of the outcome within arms. `effect` is then in the outcome's own "
        "units.",
        "It is the square root of the mean variance within arms, E[Var(Y | Z)]. At the default of "
        "1, `effect` is the effect size that the paper calls kappa.",
        symbol=r"\omega",
        phrase="a standard deviation within arms of",
        other_columns=("omega",),
    ),
    Keyword(
        "p_z",
        0.5,
        OPEN_SHARE,
        "Share assigned to treatment",
        "The share of subjects who are assigned to treatment.",
        "A value within 1e-12 of 0.5 counts as equal assignment.",
        symbol="p_z",
        phrase="a treated share of",
        within=1e-12,
        other_columns=("pz",),
    ),
    Keyword(
        "alpha",
        0.05,
        # Below this, alpha / 2 loses digits as a float.
        Domain(1e-307, 1, "in [1e-307, 1)", has_low=True),
        "Significance level",
        "The significance level of the test.",
        symbol=r"\alpha",
        phrase="a level of",
        strength=1,
        other_columns=("sig.level", "siglevel", "sig_level"),
        topic="The test",
    ),
    Keyword(
        "alternative",
        "two-sided",
        ("two-sided", "one-sided"),
        "Sides",
        "Whether the test is two-sided or one-sided.",
        "A one-sided test looks in the direction of the effect.",
        topic="The test",
    ),
    Keyword(
        "ordered_means",
        False,
        (False, True),
        "Ordered means",
        "Assume that mean outcomes are ordered in the direction of the effect, from never-takers "
        "through compliers to always-takers.",
        "For a negative effect, never-takers must therefore have the highest mean.",
        bounds=("paper", "sharp"),
        other_columns=("assume.ord.means", "assumeordmeans", "assume_ord_means"),
        topic="What you can assume",
    ),
    Keyword(
        "r2_dw",
        0.0,
        UNDER_ONE,
        "R² for uptake",
        "The share of the variance of uptake within arms that baseline covariates explain.",
        symbol="R^{2}_{DW}",
        phrase="an explained share of uptake's variance of",
        strength=1,
        other_columns=("r2dw",),
        topic="Covariates",
    ),
    Keyword(
        "r2_yw",
        0.0,
        UNDER_ONE,
        "R² for the outcome",
        "The share of the outcome's variance within arms that baseline covariates explain.",
        "With covariates and unequal arms, every bound assumes that the adjusted residual has the "
        "same variance in both arms.",
        symbol="R^{2}_{YW}",
        phrase="an explained share of the outcome's variance of",
        strength=1,
        other_columns=("r2yw",),
        topic="Covariates",
    ),
    Keyword(
        "bound",
        "paper",
        BOUNDS,
        "Bound",
        "The bound on power to use. The paper's bound is conservative, the sharp bound assumes no "
        "more and needs fewer subjects, and the optimistic bound guarantees nothing.",
        topic="What you can assume",
    ),
    Keyword(
        "noncompliance",
        "two-sided",
        ("two-sided", "no-always-takers", "no-never-takers"),
        "Kind of noncompliance",
        "Whether the trial is known to have no always-takers, or no never-takers.",
        bounds=("sharp",),
        topic="What you can assume",
    ),
    Keyword(
        "variance_ratio",
        1.0,
        Domain(1, math.inf, "at least 1 (the larger variance divided by the smaller)", True, True),
        "Variance ratio",
        "The largest ratio, in either direction, between the variances of treated and untreated "
        "compliers. Give inf to allow any ratio.",
        symbol=r"1/\ell",
        phrase="a ratio of the compliers' variances of at most",
        bounds=("sharp",),
        topic="What you can assume",
    ),
)
_LOWER = ("paper", "sharp")
NOT_NEGATIVE = Domain(0, math.inf, "0 or more, and finite", has_low=True)
CLUSTERS = (
    Keyword(
        "cluster_size",
        1.0,
        Domain(1, math.inf, "at least 1, and finite", has_low=True),
        "Cluster size",
        "The mean number of subjects in a cluster, when whole clusters are assigned.",
        "The sample size still counts subjects, and not clusters.",
        symbol="m",
        phrase="a mean cluster size of",
        bounds=_LOWER,
        topic="Clusters",
    ),
    Keyword(
        "cluster_size_cv",
        0.0,
        NOT_NEGATIVE,
        "Variation in cluster size",
        "The coefficient of variation of the cluster sizes: their standard deviation over their "
        "mean.",
        symbol=r"\mathrm{cv}",
        phrase="a coefficient of variation of the sizes of",
        needs=("cluster_size",),
        topic="Clusters",
    ),
    Keyword(
        "icc",
        None,
        SHARE,
        "ICC of the outcome",
        "The intraclass correlation of the outcome within arms. It is required with clusters.",
        symbol=r"\mathrm{ICC}_{Y}",
        phrase="an intraclass correlation of the outcome of at most",
        strength=-1,
        needs=("cluster_size",),
        topic="Clusters",
    ),
    Keyword(
        "uptake_icc",
        1.0,
        SHARE,
        "ICC of uptake",
        "The intraclass correlation of treatment uptake. The default, 1, is the most conservative.",
        symbol=r"\mathrm{ICC}_{D}",
        phrase="an intraclass correlation of uptake of at most",
        needs=("cluster_size",),
        topic="Clusters",
    ),
    Keyword(
        "r2_between",
        0.0,
        UNDER_ONE,
        "R² between clusters",
        "The share of the outcome's variance between clusters that baseline covariates explain.",
        "`r2_yw` remains the share of the total variance.",
        symbol="R^{2}_{B}",
        phrase="an explained share of the outcome's variance between clusters of",
        strength=1,
        needs=("cluster_size",),
        topic="Covariates",
    ),
)
FURTHER = (
    Keyword(
        "distribution",
        "auto",
        ("auto", "normal", "t"),
        "Reference distribution",
        "The distribution that gives the critical value. The automatic choice is t with clusters, "
        "and normal without.",
        topic="The test",
    ),
    Keyword(
        "covariate_count",
        0.0,
        COUNT,
        "Number of covariates",
        "The number of covariates and block indicators. Each costs a t test one degree of freedom.",
        symbol="k",
        phrase="a number of covariates of",
        topic="Covariates",
    ),
    Keyword(
        "always_takers",
        None,
        UNDER_ONE,
        "Share of always-takers",
        "The share of always-takers, which is the uptake in the control arm. If it is not given, "
        "the least favourable value is used.",
        symbol="a",
        phrase="a share of always-takers of",
        bounds=("sharp",),
        topic="What you can assume",
    ),
    Keyword(
        "control_rate",
        None,
        SHARE,
        "Rate in the control arm",
        "The rate of events in the control arm, for a binary outcome. `effect` is then a "
        "difference of rates among compliers, such as -0.04 for a fall from 12% to 8%.",
        "The outcome's standard deviation follows from the rates.",
        symbol="y_{0}",
        phrase="a rate in the control arm of",
        bounds=_LOWER,
    ),
    Keyword(
        "attrition",
        0.0,
        UNDER_ONE,
        "Attrition",
        "The share of subjects who are lost to follow-up, at random. It does not cover the loss of "
        "whole clusters.",
        symbol=r"\lambda",
        phrase="a share lost at random of",
        strength=-1,
    ),
    Keyword(
        "null",
        0.0,
        FINITE,
        "Effect under the null",
        "The effect under the null hypothesis, such as a non-inferiority margin.",
        symbol=r"\tau_{0}",
        phrase="an effect under the null hypothesis of",
        bounds=_LOWER,
        topic="The test",
    ),
    Keyword(
        "direction",
        "auto",
        ("auto", "rise", "fall"),
        "Direction",
        "The side of the null hypothesis on which the effect lies.",
        "The automatic choice looks from `null` towards zero: with a `null` of -0.2, a one-sided "
        "test asks whether the effect is above -0.2. With no `null`, a minimum detectable effect "
        "is that of a rise.",
        topic="The test",
    ),
)
TEST = Keyword(
    "test",
    "wald",
    ("wald", "anderson-rubin"),
    "Test",
    "The test that the protocol names. The Anderson-Rubin test often needs fewer subjects "
    "than the Wald test.",
    'The Anderson-Rubin test has one bound, which `bound="paper"` and `bound="sharp"` both give.',
    bounds=_LOWER,
    topic="The test",
)
_AT_LEAST_ONE = Domain(1, math.inf, "a whole number, 1 or more", has_low=True, whole=True)
REPEATED_MEASURES = (
    Keyword(
        "follow_ups",
        1.0,
        _AT_LEAST_ONE,
        "Follow-up measurements",
        "The number of measurements of a subject after assignment. The outcome is their mean.",
        "`outcome_sd` remains the standard deviation of one measurement.",
        symbol="r_{1}",
        phrase="a number of follow-up measurements of",
        topic="Repeated measurements",
    ),
    Keyword(
        "baselines",
        0.0,
        COUNT,
        "Baseline measurements",
        "The number of measurements of a subject before assignment. The analysis adjusts for "
        "their mean.",
        symbol="r_{0}",
        phrase="a number of baseline measurements of",
        topic="Repeated measurements",
    ),
    Keyword(
        "autocorrelation",
        None,
        UNDER_ONE,
        "Correlation of measurements",
        "The correlation, within arms, between any two measurements of one subject.",
        symbol=r"\rho",
        phrase="a correlation between a subject's measurements of",
        needs=("follow_ups", "baselines"),
        topic="Repeated measurements",
    ),
)
SEVERAL_ARMS = (
    Keyword(
        "treatment_arms",
        1.0,
        _AT_LEAST_ONE,
        "Treatment arms",
        "The number of treatment arms that share the control arm.",
        "The sample size counts all arms. "
        "`p_z` is the treated share within one comparison with control, and "
        "the power is that of each comparison.",
        symbol="K",
        phrase="a number of treatment arms of",
        topic="Several arms",
    ),
    Keyword(
        "correction",
        "bonferroni",
        ("bonferroni", "none"),
        "Correction for several tests",
        "With several treatment arms, Bonferroni's correction divides `alpha` among the "
        "comparisons.",
        topic="Several arms",
    ),
)
_EVERY = (*CORE, *CLUSTERS, *FURTHER, TEST, *REPEATED_MEASURES, *SEVERAL_ARMS)
KEYWORDS = {keyword.name: keyword for keyword in _EVERY}
# What each question solves for. It takes every other keyword.
SOLVES_FOR: dict[Question, str] = {
    "power": "power",
    "mdes": "effect",
    "n": "n",
    "compliance": "compliance",
}
# `plan`, the commands and the page also take these two, and turn them into the keywords above.
TAKE_UP = Keyword(
    "take_up",
    None,
    SHARE,
    "Uptake",
    "The shares who take the treatment in the treated arm and in the control arm. They take the "
    "place of `compliance`.",
)
CLUSTER_COUNT = Keyword(
    "clusters",
    None,
    FINITE,
    "Number of clusters",
    "The number of clusters in all arms together. It takes the place of `n`, or of `cluster_size` "
    "if the sample size is being solved for.",
    topic="Clusters",
)


def taken_by(question: Question) -> list[Keyword]:
    return [x for x in KEYWORDS.values() if x.name != SOLVES_FOR[question]]


def described(keyword: Keyword, in_full: bool = False) -> str:
    sentences = [keyword.meaning]
    if in_full and keyword.detail:
        sentences.append(keyword.detail)
    if keyword.bounds == ("sharp",):
        sentences.append("It needs the sharp bound.")
    return " ".join(sentences)
