"""Each keyword of the planning functions, declared once. Nothing here needs SymPy.

The functions' signatures, the flags, the vectors' schema, the columns of a table of results, the
reference and R's argument checks all come from this file.
"""

import math
from typing import Literal, NamedTuple

Value = float | bool | str | None
Question = Literal["power", "mdes", "n", "compliance"]


class Domain(NamedTuple):
    low: float
    high: float
    text: str
    has_low: bool = False
    has_high: bool = False

    def holds(self, value: float) -> bool:
        above = value >= self.low if self.has_low else value > self.low
        return above and (value <= self.high if self.has_high else value < self.high)


FINITE = Domain(-math.inf, math.inf, "a finite number")
POSITIVE = Domain(0, math.inf, "positive and finite")
OPEN_SHARE = Domain(0, 1, "in (0, 1)")
UNDER_ONE = Domain(0, 1, "in [0, 1)", has_low=True)
SHARE = Domain(0, 1, "in [0, 1]", has_low=True, has_high=True)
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
    other_flags: tuple[str, ...] = ()
    # powerLATE's names. Stata cannot keep a dot in a name, and drops it or writes _.
    other_columns: tuple[str, ...] = ()

    @property
    def is_number(self) -> bool:
        return isinstance(self.allowed, Domain)


# Every request of protocol 1 carries these. Any other is written only where it is not its default.
CORE = (
    Keyword(
        "effect",
        UNKNOWN,
        FINITE,
        "The LATE, in units of `outcome_sd`.",
        "Its sign is ignored.",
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
        "Subjects in both arms together.",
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
    ),
    Keyword(
        "alternative",
        "two-sided",
        ("two-sided", "one-sided"),
        "The test's sides.",
        "A one-sided test looks in the direction of the effect.",
    ),
    Keyword(
        "ordered_means",
        False,
        (False, True),
        "Assume that the strata's means are ordered in the direction of the effect.",
        "They then move from never-takers through compliers to always-takers.",
        bounds=("paper", "sharp"),
        other_columns=("assume.ord.means", "assumeordmeans", "assume_ord_means"),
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
    ),
    Keyword(
        "bound",
        "paper",
        BOUNDS,
        "The published conservative bound, its other side, or the best possible one.",
    ),
    Keyword(
        "noncompliance",
        "two-sided",
        ("two-sided", "no-always-takers", "no-never-takers"),
        "Which stratum, if any, is absent.",
        bounds=("sharp",),
    ),
    Keyword(
        "variance_ratio",
        1.0,
        Domain(1, math.inf, "at least 1, the larger variance over the smaller", True, True),
        "The largest ratio, either way, between the compliers' two variances, or inf.",
        symbol=r"1/\ell",
        phrase="a ratio of the compliers' variances of at most",
        bounds=("sharp",),
    ),
)
KEYWORDS = {keyword.name: keyword for keyword in CORE}
# What each question solves for. It takes every other keyword.
SOLVES_FOR: dict[Question, str] = {
    "power": "power",
    "mdes": "effect",
    "n": "n",
    "compliance": "compliance",
}


class Refusal(NamedTuple):
    """A design is refused if from each group of `when` some keyword is not at its default."""

    when: tuple[tuple[str, ...], ...]
    message: str
    bounds: tuple[str, ...] = BOUNDS


COVARIATES = ("r2_dw", "r2_yw")
_UNHONOURED = [
    Refusal(
        ((x.name,),),
        f'`bound="{bound}"` cannot honour `{x.name}`; use `bound="{x.bounds[-1]}"`',
        (bound,),
    )
    for x in KEYWORDS.values()
    for bound in BOUNDS
    if bound not in x.bounds
]
REFUSALS = (
    *_UNHONOURED,
    Refusal(
        (COVARIATES, ("p_z",), ("variance_ratio",)),
        "no bound is derived for `r2_dw` or `r2_yw` above 0 together with unequal `p_z` and a "
        "`variance_ratio` above 1; plan without the covariates, or with equal arms",
    ),
)
UNSAFE = Refusal(
    (COVARIATES, ("ordered_means",)),
    "with covariates, the published ordered-means formula can promise more power than a study "
    'has (claim covariates-ordered-means); the safe alternative is `bound="sharp"`',
    ("paper",),
)
# The keywords that can change which formula serves
SWITCHES = tuple(
    dict.fromkeys(name for x in (*REFUSALS, UNSAFE) for group in x.when for name in group)
)


def taken_by(question: Question) -> list[Keyword]:
    return [x for x in KEYWORDS.values() if x.name != SOLVES_FOR[question]]


def described(keyword: Keyword, in_full: bool = False) -> str:
    only = "Sharp bound only." * (keyword.bounds == ("sharp",))
    return " ".join(filter(None, (keyword.meaning, keyword.detail * in_full, only)))
