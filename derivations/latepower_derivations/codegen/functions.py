"""Lists the generated functions, and the theorem from which each takes its formula.

The docstring of each public function here becomes the docstring of a generated module.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Expr, Symbol, Tuple

from latepower_derivations.theorems import moments
from latepower_derivations.theorems import targets as normal
from latepower_derivations.theorems.catalogue import ASSIGNMENTS, KINDS, formula, theorem
from latepower_derivations.theorems.paper.inverses import HAS_ROOT, PAST_THE_POLE, WITHIN_REACH
from latepower_derivations.theorems.sharp.terms import SHARP_VARIANTS
from latepower_derivations.toolkit.names import omega
from latepower_derivations.toolkit.theorem import Formula
from latepower_spec.model import anderson_rubin as at_null
from latepower_spec.model import binary, methods, quantities, symbols
from latepower_spec.model import significance as test
from latepower_spec.model.assumptions import NONCOMPLIANCE
from latepower_spec.model.clusters import REMAINING, other_members
from latepower_spec.model.definitions import effect_size
from latepower_spec.model.language import Relation
from latepower_spec.model.quantities import G, H, f, floor, full_limit, mdes, relative_limit, s
from latepower_spec.model.symbols import (
    M,
    N,
    alpha,
    critical,
    inverse_ratio,
    kappa,
    p,
    pi,
    power,
    r2_dw,
    r2_yw,
    tau,
    z,
)

_FACTOR = "Return the standard-error factor f."
_R2 = (r2_dw, r2_yw)
_RANGE = (symbols.fewest_always_takers, symbols.most_always_takers)


@dataclass(frozen=True)
class Function:
    name: str
    summary: str
    parameters: Sequence[Symbol]
    formula: Formula

    def __post_init__(self) -> None:
        if missing := self.formula.inputs - set(self.parameters):
            raise ValueError(f"{self.name} also needs {missing}")


def _from(
    source: str,
    symbol: Symbol,
    name: str,
    summary: str,
    *parameters: Symbol,
    guards: Sequence[Relation] = (),
) -> Function:
    derived = formula(source, symbol, parameters, guards)
    return Function(name, f"{summary} From the theorem {source}.", parameters, derived)


def _declared(name: str, summary: str, value: Expr, *parameters: Symbol) -> Function:
    """Return a function whose formula is a definition in the model, and so needs no proof."""
    return Function(name, f"{summary} From the model.", parameters, Formula(value))


def significance() -> list[Function]:
    """The significance test, with the normal and the t distribution."""
    functions = []
    for alternative in test.TAILS:
        sides = alternative.replace("-", "_")
        critical_of_t, power_of_t = test.critical_value_of_t, test.power_of_t
        functions += [
            Function(
                f"critical_{sides}",
                "Return the critical value of a normal test at level alpha.",
                [alpha],
                normal.critical_value(sides),
            ),
            _declared(
                f"power_{sides}",
                "Return the power of a normal test.",
                normal.POWER[sides],
                z,
                critical,
            ),
            _declared(
                f"t_critical_{sides}",
                "Return the critical value of a t test at level alpha.",
                critical_of_t(alternative),
                *(alpha, test.df),
            ),
            _declared(
                f"t_power_{sides}",
                "Return the power of a t test.",
                power_of_t(alternative),
                *(z, critical, test.df),
            ),
        ]
    count = symbols.covariate_count
    return [
        *functions,
        _declared(
            "t_near_tail",
            "Return the part of a t test's power on the side of the effect.",
            test.NEAR_TAIL_OF_T,
            *(z, critical, test.df),
        ),
        Function(
            "multiplier",
            "Return the noncentrality at which a normal test reaches the target power.",
            [critical, power],
            normal.multiplier(),
        ),
        _declared(
            "degrees_of_freedom",
            "Return the t test's degrees of freedom.",
            test.DEGREES_OF_FREEDOM,
            *(test.units, count),
        ),
        _declared(
            "fewest_units", "Return the fewest units that any test needs.", test.FEWEST_UNITS, p
        ),
        _declared(
            "fewest_units_for_t",
            "Return the fewest units that a t test needs.",
            test.FEWEST_UNITS_FOR_T,
            p,
            count,
        ),
    ]


def targets() -> list[Function]:
    """Formulas shared by all bounds, each of which gives the f in kappa pi sqrt(p q N) / f."""
    source, design = "required-n", (kappa, f, pi, p)
    needed, limit = quantities.sample_size, relative_limit
    return [
        _from(source, z, "noncentrality", "Return the bound on tau / sqrt(V).", *design, N),
        _from(
            source,
            needed,
            "sample_size",
            "Return the N at which the bound equals the multiplier.",
            *design,
            M,
        ),
        _from(
            source,
            limit,
            limit.name,
            "Return the largest f / kappa that reaches the target.",
            pi,
            p,
            N,
            M,
        ),
    ]


def paper() -> list[Function]:
    """The published bounds. With both R-squared values at zero, they are Table 1."""
    least = quantities.least_compliance
    functions = [
        _from(
            f"conservative-{name}",
            s,
            f"ceiling_{name}",
            "Return the upper bound on the SD of uptake.",
            pi,
        )
        for name in ASSIGNMENTS
    ]
    for kind in KINDS:
        guards = [] if kind == "optimistic" else [PAST_THE_POLE]
        effect = (
            f"mdes_{kind}",
            "Return the minimum detectable effect size.",
            relative_limit,
            s,
            *_R2,
        )
        share = (
            f"compliance_{kind}",
            "Return the minimum compliance, with equal arms.",
            kappa,
            full_limit,
            *_R2,
        )
        functions += [
            _from(f"adjusted-{kind}-equal", f, f"se_factor_{kind}", _FACTOR, kappa, s, *_R2),
            _from(f"mdes-{kind}", mdes, *effect, guards=guards),
            _from(f"compliance-{kind}", least, *share, guards=HAS_ROOT),
        ]
    fixed = ("compliance_at_fixed_factor", "Return the minimum compliance, for a fixed f.")
    return [
        *functions,
        _from(
            "mdes-conservative",
            floor,
            floor.name,
            "Return the limit of f / kappa as kappa grows.",
            s,
            r2_dw,
        ),
        _from("compliance-fixed", least, *fixed, kappa, f, full_limit, guards=[WITHIN_REACH]),
    ]


def sharp() -> list[Function]:
    """The sharp bounds."""
    summary = "Return the smallest and the largest share of always-takers."
    functions = [
        _declared(f"range_{name.replace('-', '_')}", summary, Tuple(*ends), pi)
        for name, ends in NONCOMPLIANCE.items()
    ]
    functions += [
        _from("sharp", G, "between", "Return the largest Var(E[D | stratum]).", pi, p, *_RANGE),
        _from("sharp", H, "within", "Return the variance of uptake due to assignment.", pi, p),
    ]
    for variant in SHARP_VARIANTS:
        name, rest = variant.theorem, (G, H, p, inverse_ratio, *_R2)
        effect = (
            f"mdes_{name.replace('-', '_')}",
            "Return the minimum detectable effect size.",
            relative_limit,
            *rest,
        )
        functions += [
            _from(name, f, f"se_factor_{name.replace('-', '_')}", _FACTOR, kappa, *rest),
            _from(f"mdes-{name}", mdes, *effect, guards=[PAST_THE_POLE]),
        ]
    limits, summary = "possible-designs", "Return the largest value that a population can have."
    return [
        *functions,
        _from(
            "sharp-covariates",
            floor,
            floor.name,
            "Return the lower limit of f / kappa.",
            G,
            H,
            r2_dw,
        ),
        _from(limits, quantities.largest_effect, "largest_effect", summary, H, r2_yw),
        _from(limits, quantities.largest_r2_dw, "largest_r2_dw", summary, G, H),
    ]


def designs() -> list[Function]:
    """Clusters, attrition, a null and a binary outcome."""
    rates = (binary.control_rate, binary.rise, pi, p)
    clustered = [
        quantities.unit_factor,
        kappa,
        s,
        symbols.icc,
        symbols.uptake_icc,
        symbols.r2_between,
    ]
    clustered += (symbols.cluster_size, symbols.size_cv, symbols.attrition, p, inverse_ratio)
    return [
        _from("clusters-unequal", f, "se_factor_clustered", _FACTOR, *clustered),
        _from(
            "clusters-unequal",
            other_members,
            other_members.name,
            "Return the mean number of others in a subject's cluster.",
            *clustered[-5:-2],
        ),
        _from(
            "sharp-ceiling", s, "ceiling_sharp", "Return the upper bound on the SD of uptake.", G, H
        ),
        _declared(
            "remaining",
            "Return the number of subjects left after attrition.",
            REMAINING,
            N,
            symbols.attrition,
        ),
        _declared(
            "cluster_count",
            "Return the number of clusters.",
            test.CLUSTER_COUNT,
            N,
            symbols.cluster_size,
        ),
        _declared(
            "distance",
            "Return the effect's distance from the null, in standard deviations.",
            test.DISTANCE,
            tau,
            symbols.null,
            symbols.outcome_sd,
        ),
        _declared(
            "treated_arm_rate",
            "Return a binary outcome's rate in the treated arm.",
            binary.RATE_WITH_TREATMENT,
            binary.control_rate,
            tau,
            pi,
        ),
        _declared(
            "arm_variances",
            "Return a binary outcome's variances in the control and treated arms.",
            Tuple(*binary.ARM_VARIANCES),
            binary.control_rate,
            tau,
            pi,
        ),
        _declared(
            "binary_variance", "Return E[Var(Y | Z)] for a binary outcome.", binary.WITHIN, *rates
        ),
        _from(
            "binary-worst/1",
            quantities.binary_factor,
            "binary_factor",
            "Return the maximum of N p q pi^2 V.",
            *rates,
            *_RANGE,
        ),
    ]


def anderson_rubin() -> list[Function]:
    """The Anderson-Rubin test. The effect and the null keep their signs."""
    sizes, binary_source = (kappa, at_null.null_size), "anderson-rubin-binary-worst/1"
    fall = formula("anderson-rubin-binary-above", at_null.fall, [at_null.change]).value
    worst = formula(binary_source, quantities.binary_factor)
    return [
        _from(
            "anderson-rubin",
            quantities.F,
            "factor",
            "Return the squared standard-error factor.",
            *(*sizes, pi, p, *_RANGE, inverse_ratio),
        ),
        _from(
            "anderson-rubin-adjusted-equal",
            f,
            "se_factor_with_covariates",
            _FACTOR,
            *(at_null.null_size, s, *_R2),
        ),
        Function(
            "binary_factor",
            f"Return the maximum of N p q pi^2 V_0. From the theorem {binary_source}.",
            (binary.control_rate, at_null.change, at_null.margin, pi, p, *_RANGE),
            Formula(worst.value, ((at_null.fall, fall), *worst.steps)),
        ),
    ]


def populations() -> list[Function]:
    """Moments of a given population, the worst cases, and the other methods' power."""
    parameters = (
        *(pi, symbols.always_takers, tau, symbols.complier_control_mean),
        *(symbols.never_taker_mean, symbols.always_taker_mean),
        *(symbols.control_variance, symbols.treated_variance),
        *(symbols.never_taker_variance, symbols.always_taker_variance, p, N),
    )
    exact = theorem("moments").formulas({name: quantities.exact(name) for name in moments.NAMES})
    others = {**methods.NONCENTRALITIES, "anderson_rubin_power": methods.ANDERSON_RUBIN_POWER}
    return [
        Function(
            "moments", "Return the exact moments. From the theorem moments.", parameters, exact
        ),
        _declared(
            "effect_size",
            "Return the effect size of the paper's Definition 1.",
            effect_size(omega),
            tau,
            omega,
        ),
        _worst_case("worst_case", "attained-sharp/partial-treated"),
        _worst_case("worst_case_ordered", "attained-sharp-ordered/partial-treated"),
        _worst_case(
            "worst_case_at_null", "attained-anderson-rubin/tilted-treated", at_null.null_size
        ),
        _worst_case(
            "level_case_at_null", "attained-anderson-rubin/level-treated", at_null.null_size
        ),
        *_binary_worst_case(),
        _declared(
            "encourage_power",
            "Return the power by another method, for comparison.",
            methods.ENCOURAGE_POWER,
            *(test.distance, kappa, methods.uptake_sd, pi, p, N),
        ),
        *(
            _declared(
                name,
                "Evaluate another method's formula, for comparison.",
                value,
                *sorted(value.free_symbols, key=str),
            )
            for name, value in others.items()
        ),
    ]


def _binary_worst_case() -> list[Function]:
    rates = (binary.control_rate, binary.rise, pi, p)
    shares = {str(x): quantities.candidate(x) for x in (1, 2, 3)}
    means = (symbols.never_taker_mean, symbols.complier_control_mean, symbols.always_taker_mean)
    at_a_null = (binary.control_rate, at_null.change, at_null.fall, at_null.margin, pi, p)
    return [
        Function(
            "binary_shares_at_null",
            "Return candidates for the worst share. From the theorem anderson-rubin-binary-worst.",
            (*at_a_null, *_RANGE),
            theorem("anderson-rubin-binary-worst/1").formulas(shares),
        ),
        Function(
            "binary_shares",
            "Return candidates for the worst always-taker share. From the theorem binary-worst.",
            (*rates, *_RANGE),
            theorem("binary-worst/1").formulas(shares),
        ),
        Function(
            "binary_rates",
            "Return the worst event rates at a given share. From the theorem binary-attained.",
            (*rates, quantities.share),
            theorem("binary-attained").formulas({x.name: x for x in means}),
        ),
    ]


def _worst_case(name: str, source: str, *null: Symbol) -> Function:
    """Return the function for a worst population in which the treated arm is the smaller.

    If the control arm is the smaller, the caller must swap the two variances.
    """
    outputs = [symbols.always_takers, symbols.complier_control_mean]
    outputs += [symbols.never_taker_mean, symbols.always_taker_mean]
    named = {symbol.name: symbol for symbol in outputs}
    named |= {
        "noisy_variance": symbols.treated_variance,
        "quiet_variance": symbols.control_variance,
    }
    summary = f"Return the worst population. From the theorem {source}."
    return Function(
        name,
        summary,
        (kappa, *null, pi, p, *_RANGE, inverse_ratio),
        theorem(source).formulas(named),
    )
