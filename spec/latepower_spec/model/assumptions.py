"""Everything that a proof may assume about a population, each under a permanent id."""

from dataclasses import dataclass

from sympy import Expr, Rational

from latepower_spec.model import symbols as s
from latepower_spec.model.definitions import epsilon, epsilon_star, nu, nu_star, zeta, zeta_star
from latepower_spec.model.language import Cov, E, Operator, Relation


@dataclass(frozen=True)
class Hypothesis:
    """An assumption, with its meaning in words and as `relations`.

    A hypothesis without relations is structural: it decides how the population is built.
    """

    id: str
    meaning: str
    relations: tuple[Relation, ...] = ()
    # The name to print in a proof, for a hypothesis whose id is only a number
    short: str = ""

    @property
    def name(self) -> str:
        return self.short or self.id

    @property
    def numbered_name(self) -> str:
        """The name, followed by the assumption's number if the paper gives it one."""
        number = self.id.removeprefix("assumption-")
        return f"{self.name} (Assumption {number})" if number.isdigit() else self.name


def condition(id: str, meaning: str, left: Expr, operator: Operator, right: Expr) -> Hypothesis:
    return Hypothesis(id, meaning, (Relation(left, operator, right),))


NO_INTERFERENCE = Hypothesis(
    "assumption-1", "no unit is affected by another's assignment", short="SUTVA"
)
RANDOM_ASSIGNMENT = Hypothesis(
    "assumption-2", "Z is independent of Y(0), Y(1), D(0) and D(1)", short="randomisation"
)
EXCLUSION = Hypothesis("assumption-3", "Z affects Y only through D", short="exclusion")
FIRST_STAGE = Hypothesis(
    "assumption-4", "assignment changes mean uptake", (Relation(s.pi**2, ">", 0),), "first stage"
)
MONOTONICITY = Hypothesis("assumption-5", "D(1) ≥ D(0)", short="no defiers")
EQUAL_ASSIGNMENT = Hypothesis(
    "assumption-6",
    "each unit is equally likely to be assigned to either arm",
    (Relation(s.p, "=", Rational(1, 2)),),
    "equal arms",
)
ORDERED_MEANS = Hypothesis(
    "assumption-7",
    "mean outcomes rise from never-takers to compliers to always-takers",
    (
        Relation(s.never_taker_mean, "<=", s.complier_mean),
        Relation(s.complier_mean, "<=", s.always_taker_mean),
    ),
    "ordered means",
)
HOMOSKEDASTICITY = Hypothesis(
    "assumption-8",
    "the residual ε has the same variance in both arms",
    (Relation(E(s.Z * epsilon**2), "=", s.p * E(epsilon**2)),),
    "homoskedasticity",
)

RANDOMISED = (NO_INTERFERENCE, RANDOM_ASSIGNMENT)
STRATA = (*RANDOMISED, EXCLUSION, MONOTONICITY)

DESIGN = Hypothesis(
    "design",
    "N is positive, and each arm has a positive probability",
    (Relation(s.N, ">", 0), Relation(s.p, ">", 0), Relation(s.p, "<", 1)),
)
POSITIVE_EFFECT = Hypothesis(
    "positive-effect", "the effect is positive", (Relation(s.tau, ">", 0),)
)
VARYING_OUTCOME = Hypothesis(
    "definition-1",
    "the outcome varies within arms, so the effect size κ is defined",
    (Relation(s.within_variance, ">", 0),),
    "varying outcome",
)
# The assumptions that the paper makes throughout, from its Section 4.1 on
STANDING = (
    *(NO_INTERFERENCE, RANDOM_ASSIGNMENT, EXCLUSION, FIRST_STAGE, MONOTONICITY),
    *(DESIGN, POSITIVE_EFFECT, VARYING_OUTCOME),
)
# The R² values are defined without division, so that they still make sense at π = 1, where ν = 0.
EXPLAINED_SHARES = Hypothesis(
    "definition-2",
    "covariates explain a proportion R²_DW of the variance of ν, and R²_YW of the variance of ζ",
    (
        Relation(E(nu_star**2), "=", (1 - s.r2_dw) * E(nu**2)),
        Relation(E(zeta_star**2), "=", (1 - s.r2_yw) * E(zeta**2)),
    ),
    "explained shares",
)
PARTIAL_FIT = Hypothesis(
    "partial-fit",
    "both R² values lie in [0, 1)",
    (
        Relation(s.r2_dw, ">=", 0),
        Relation(s.r2_dw, "<", 1),
        Relation(s.r2_yw, ">=", 0),
        Relation(s.r2_yw, "<", 1),
    ),
)
BASELINE_COVARIATES = Hypothesis("baseline-covariates", "covariates are independent of assignment")
LEAST_SQUARES = Hypothesis(
    "least-squares",
    "the adjusted residuals are orthogonal to the fitted values of both uptake and the outcome",
    tuple(
        Relation(E(residual * fit), "=", 0)
        for residual in (nu_star, zeta_star)
        for fit in (s.uptake_fit, s.outcome_fit)
    ),
)
ADJUSTED_HOMOSKEDASTICITY = Hypothesis(
    "adjusted-homoskedasticity",
    "the adjusted residual ε* has the same variance in both arms",
    (Relation(E(s.Z * epsilon_star**2), "=", s.p * E(epsilon_star**2)),),
)
ALIGNED_STRATA = Hypothesis(
    "aligned-strata",
    "the strata's mean uptake and mean outcome do not covary negatively",
    (Relation(Cov(s.stratum_uptake, s.stratum_outcome), ">=", 0),),
)
ALIGNED_RESIDUALS = Hypothesis(
    "aligned-residuals",
    "the adjusted residuals ν* and ζ* do not covary negatively",
    (Relation(E(nu_star * zeta_star), ">=", 0),),
)
UNIT_DOSE = Hypothesis(
    "unit-dose",
    "the dose lies in [0, 1], and assignment raises it on average",
    (Relation(E(s.D * (1 - s.D)), ">=", 0), Relation(s.pi, ">", 0), Relation(s.pi, "<=", 1)),
)
POSSIBLE_RANGE = Hypothesis(
    "possible-range",
    "the range assumed for the share of always-takers lies within [0, 1 - π]",
    (
        Relation(s.fewest_always_takers, ">=", 0),
        Relation(s.fewest_always_takers, "<=", s.most_always_takers),
        Relation(s.most_always_takers, "<=", 1 - s.pi),
    ),
)
ALWAYS_TAKER_RANGE = Hypothesis(
    "always-taker-range",
    "the share of always-takers lies in its assumed range",
    (
        Relation(s.fewest_always_takers, "<=", s.always_takers),
        Relation(s.always_takers, "<=", s.most_always_takers),
    ),
)
LIKENESS_RANGE = Hypothesis(
    "likeness-range",
    "the inverse variance ratio ℓ lies in [0, 1]",
    (Relation(s.inverse_ratio, ">=", 0), Relation(s.inverse_ratio, "<=", 1)),
    "range of ℓ",
)
VARIANCE_RATIO = Hypothesis(
    "variance-ratio",
    "each of the compliers' two outcome variances is at least ℓ times the other",
    (
        Relation(s.control_variance, ">=", s.inverse_ratio * s.treated_variance),
        Relation(s.treated_variance, ">=", s.inverse_ratio * s.control_variance),
    ),
)

PARTIAL_COMPLIANCE = condition("partial-compliance", "not everyone complies", s.pi, "<", 1)
NO_ALWAYS_TAKERS = condition(
    "no-always-takers", "no one in the control arm takes the treatment", s.always_takers, "=", 0
)
NO_NEVER_TAKERS = condition(
    "no-never-takers",
    "everyone in the treatment arm takes the treatment",
    s.always_takers,
    "=",
    1 - s.pi,
)
NEGATIVE_EFFECT = condition("negative-effect", "the effect is negative", s.tau, "<", 0)
REVERSED_MEANS = Hypothesis(
    "reversed-means",
    "mean outcomes fall from never-takers to compliers to always-takers",
    tuple(Relation(x.left, ">=", x.right) for x in ORDERED_MEANS.relations),
)

# Statements about formulas alone need this, since no population then limits κ and π.
PLAN = Hypothesis(
    "plan",
    "κ is positive, and π lies in (0, 1]",
    (Relation(s.kappa, ">", 0), Relation(s.pi, ">", 0), Relation(s.pi, "<=", 1)),
)
TARGET = condition("target", "the target power is above the test's level", s.M, ">", 0)

# The range of the always-takers' share under each kind of noncompliance.
NONCOMPLIANCE = {
    "two-sided": (Rational(0), 1 - s.pi),
    "no-always-takers": (Rational(0), Rational(0)),
    "no-never-takers": (1 - s.pi, 1 - s.pi),
}
