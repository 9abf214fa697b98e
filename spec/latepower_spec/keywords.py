"""Each keyword of the planning functions, declared once. Nothing here needs SymPy.

The functions' signatures, the flags, the vectors' schema, the columns of a table of results, the
reference and R's argument checks all come from this file.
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
    # One sentence for a flag's help, and more for the reference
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
        "The LATE, in units of `outcome_sd`.",
        "Its sign matters only with `null`, `control_rate` or `direction`.",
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
        "The share of compliers, in (0, 1].",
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
        "Subjects recruited, in all arms together.",
        symbol="N",
        phrase="a sample of",
        strength=1,
    ),
    Keyword(
        "power",
        0.8,
        OPEN_SHARE,
        "The target power.",
        symbol=r"1 - \beta",
        phrase="a target power of",
        strength=-1,
    ),
    Keyword(
        "outcome_sd",
        1.0,
        POSITIVE,
        "The outcome's standard deviation within arms.",
        "It is the root of E[Var(Y | Z)]. At 1, `effect` is the paper's kappa.",
        symbol=r"\omega",
        phrase="a standard deviation within arms of",
        other_columns=("omega",),
    ),
    Keyword(
        "p_z",
        0.5,
        OPEN_SHARE,
        "The share assigned to treatment.",
        "Within 1e-12 of 0.5 counts as equal assignment.",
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
        "The test's level.",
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
        "The test's sides.",
        "A one-sided test looks in the direction of the effect.",
        topic="The test",
    ),
    Keyword(
        "ordered_means",
        False,
        (False, True),
        "Assume that the strata's means are ordered in the direction of the effect.",
        "They then move from never-takers through compliers to always-takers.",
        bounds=("paper", "sharp"),
        other_columns=("assume.ord.means", "assumeordmeans", "assume_ord_means"),
        topic="What you can assume",
    ),
    Keyword(
        "r2_dw",
        0.0,
        UNDER_ONE,
        "The share of uptake's variance within arms that covariates explain.",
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
        "The same for the outcome.",
        "With covariates and unequal arms, every bound assumes that the adjusted residual has one "
        "variance in both arms.",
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
        "The published conservative bound, its other side, or the best possible one.",
        topic="What you can assume",
    ),
    Keyword(
        "noncompliance",
        "two-sided",
        ("two-sided", "no-always-takers", "no-never-takers"),
        "Which stratum, if any, is absent.",
        bounds=("sharp",),
        topic="What you can assume",
    ),
    Keyword(
        "variance_ratio",
        1.0,
        Domain(1, math.inf, "at least 1, the larger variance over the smaller", True, True),
        "The largest ratio, either way, between the compliers' two variances, or inf.",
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
        "The mean number of subjects in a cluster, where whole clusters are assigned.",
        "`n` still counts subjects.",
        symbol="m",
        phrase="a mean cluster size of",
        bounds=_LOWER,
        topic="Clusters",
    ),
    Keyword(
        "cluster_size_cv",
        0.0,
        NOT_NEGATIVE,
        "The sizes' standard deviation over their mean.",
        symbol=r"\mathrm{cv}",
        phrase="a coefficient of variation of the sizes of",
        needs=("cluster_size",),
        topic="Clusters",
    ),
    Keyword(
        "icc",
        None,
        SHARE,
        "The outcome's intraclass correlation within arms. Clusters need it.",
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
        "The same for uptake. At 1, all of a cluster may act alike.",
        symbol=r"\mathrm{ICC}_{D}",
        phrase="an intraclass correlation of uptake of at most",
        needs=("cluster_size",),
        topic="Clusters",
    ),
    Keyword(
        "r2_between",
        0.0,
        UNDER_ONE,
        "The share of the outcome's variance between clusters that covariates explain.",
        "`r2_yw` stays the share of the total.",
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
        "The test's reference. auto is t with clusters, and normal without.",
        topic="The test",
    ),
    Keyword(
        "covariate_count",
        0.0,
        COUNT,
        "Covariates and block indicators that cost the t test a degree of freedom.",
        symbol="k",
        phrase="a number of covariates of",
        topic="Covariates",
    ),
    Keyword(
        "always_takers",
        None,
        UNDER_ONE,
        "Their share, if it is known: the control arm's uptake.",
        symbol="a",
        phrase="a share of always-takers of",
        bounds=("sharp",),
        topic="What you can assume",
    ),
    Keyword(
        "control_rate",
        None,
        SHARE,
        "For a binary outcome, the control arm's rate.",
        "`effect` is then a signed difference of rates among compliers, and `outcome_sd` follows.",
        symbol="y_{0}",
        phrase="a rate in the control arm of",
        bounds=_LOWER,
    ),
    Keyword(
        "attrition",
        0.0,
        UNDER_ONE,
        "The share of subjects who are lost, at random.",
        symbol=r"\lambda",
        phrase="a share lost at random of",
        strength=-1,
    ),
    Keyword(
        "null",
        0.0,
        FINITE,
        "The effect under the null hypothesis, such as a margin of non-inferiority.",
        symbol=r"\tau_{0}",
        phrase="an effect under the null hypothesis of",
        bounds=_LOWER,
        topic="The test",
    ),
    Keyword(
        "direction",
        "auto",
        ("auto", "rise", "fall"),
        "The side of the null on which the effect lies.",
        "For the MDES and for a one-sided test, auto is the side of `null` on which zero lies. "
        "With no `null`, the MDES is that of a rise.",
        topic="The test",
    ),
)
TEST = Keyword(
    "test",
    "wald",
    ("wald", "anderson-rubin"),
    "The test that the protocol names. The Anderson-Rubin test often needs fewer subjects.",
    'It has one bound, which `bound="paper"` and `bound="sharp"` both give.',
    bounds=_LOWER,
    topic="The test",
)
_AT_LEAST_ONE = Domain(1, math.inf, "a whole number, 1 or more", has_low=True, whole=True)
REPEATED_MEASURES = (
    Keyword(
        "follow_ups",
        1.0,
        _AT_LEAST_ONE,
        "The number of measurements after assignment. The outcome is their mean.",
        "`outcome_sd` stays that of one measurement.",
        symbol="r_{1}",
        phrase="a number of follow-up measurements of",
        topic="Repeated measurements",
    ),
    Keyword(
        "baselines",
        0.0,
        COUNT,
        "The number of measurements before assignment. The analysis adjusts for their mean.",
        symbol="r_{0}",
        phrase="a number of baseline measurements of",
        topic="Repeated measurements",
    ),
    Keyword(
        "autocorrelation",
        None,
        UNDER_ONE,
        "The correlation, within arms, of any two measurements of one subject.",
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
        "The number of treatment arms that share the control arm.",
        "`n` counts all arms, `p_z` is the treated share within one comparison with control, and "
        "power is for each comparison.",
        symbol="K",
        phrase="a number of treatment arms of",
        topic="Several arms",
    ),
    Keyword(
        "correction",
        "bonferroni",
        ("bonferroni", "none"),
        "With several treatment arms, bonferroni divides `alpha` among the comparisons.",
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


def taken_by(question: Question) -> list[Keyword]:
    return [x for x in KEYWORDS.values() if x.name != SOLVES_FOR[question]]


def described(keyword: Keyword, in_full: bool = False) -> str:
    sentences = [keyword.meaning]
    if in_full and keyword.detail:
        sentences.append(keyword.detail)
    if keyword.bounds == ("sharp",):
        sentences.append("Sharp bound only.")
    return " ".join(sentences)
