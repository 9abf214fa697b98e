"""Which functions are generated, and from which theorem each takes its formula."""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Symbol, Tuple

from latepower_derivations.theorems.catalogue import ASSIGNMENTS, KINDS, formula
from latepower_derivations.theorems.paper.inverses import reach
from latepower_derivations.theorems.sharp.terms import FAMILIES
from latepower_derivations.toolkit.names import G, H, allowance, f, omega, s
from latepower_derivations.toolkit.theorem import Formula
from latepower_spec.model import methods, symbols
from latepower_spec.model.assumptions import NONCOMPLIANCE
from latepower_spec.model.symbols import (
    M,
    N,
    alpha,
    critical,
    kappa,
    likeness,
    p,
    pi,
    power,
    r2_dw,
    r2_yw,
    tau,
    z,
)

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


def _from(theorem: str, part: str, name: str, summary: str, *parameters: Symbol) -> Function:
    derived = formula(theorem, part)
    if derived.steps and derived.steps[-1][0] == derived.value:
        derived = Formula(derived.steps[-1][1], derived.steps[:-1], derived.guards)
    return Function(name, f"{summary} From the theorem {theorem}.", parameters, derived)


def targets() -> list[Function]:
    """What all bounds share. Each bound supplies the noise f in kappa pi sqrt(p q N) / f."""
    test, n = "normal-test", "required-n"
    found = []
    for sides in ("two_sided", "one_sided"):
        found += [
            _from(test, f"critical_{sides}", f"critical_{sides}", "The critical value.", alpha),
            _from(test, f"power_{sides}", f"power_{sides}", "Power of a normal test.", z, critical),
        ]
    return [
        *found,
        _from(test, "multiplier", "multiplier", "The noncentrality to reach.", critical, power),
        _from(
            n, "noncentrality", "noncentrality", "The bound on tau / sqrt(V).", kappa, f, pi, p, N
        ),
        _from(n, "sample_size", "sample_size", "The N that reaches it.", kappa, f, pi, p, M),
        _from(n, "allowance", "allowance", "The most that f / kappa may be.", pi, p, N, M),
    ]


def paper() -> list[Function]:
    """The published bounds. With both R-squared values at zero, they are Table 1."""
    found = [
        _from(f"conservative-{name}", "ceiling", f"ceiling_{name}", "The ceiling on sd(nu).", pi)
        for name in ASSIGNMENTS
    ]
    for kind in KINDS:
        bound, mdes, least = (f"adjusted-{kind}-equal", f"mdes-{kind}", f"compliance-{kind}")
        found += [
            _from(bound, "noise", f"noise_{kind}", "The noise f.", kappa, s, *_R2),
            _from(mdes, "mdes", f"mdes_{kind}", "The least effect size.", allowance, s, *_R2),
            _from(
                least,
                "compliance",
                f"compliance_{kind}",
                "The least compliance, with equal arms.",
                kappa,
                reach,
                *_R2,
            ),
        ]
    summary = "The least compliance, where f does not depend on it."
    return [
        *found,
        _from("mdes-conservative", "floor", "noise_floor", "The limit of f / kappa.", s, r2_dw),
        _from(
            "compliance-fixed", "compliance", "compliance_at_fixed_noise", summary, kappa, f, reach
        ),
    ]


def sharp() -> list[Function]:
    """The sharp bounds."""
    found = [
        Function(
            f"range_{name.replace('-', '_')}",
            "The fewest and the most always-takers. From the model.",
            [pi],
            Formula(Tuple(*ends)),
        )
        for name, ends in NONCOMPLIANCE.items()
    ]
    found += [
        _from("sharp", "between", "between", "The largest Var(E[D | stratum]).", pi, p, *_RANGE),
        _from("sharp", "within", "within", "The rest of E[nu^2].", pi, p),
    ]
    for family in FAMILIES:
        name, rest = family.name.replace("_", "-"), (G, H, p, likeness, *_R2)
        found += [
            _from(name, "noise", f"noise_{family.name}", "The noise f.", kappa, *rest),
            _from(
                f"mdes-{name}",
                "mdes",
                f"mdes_{family.name}",
                "The least effect size.",
                allowance,
                *rest,
            ),
        ]
    widest = "mdes-sharp-covariates"
    return [
        *found,
        _from("sharp-covariates", "floor", "noise_floor", "The least f / kappa.", G, H, r2_dw),
        _from(widest, "largest_effect", "largest_effect", "No population's is larger.", H, r2_yw),
        _from(widest, "largest_r2_dw", "largest_r2_dw", "No population's is larger.", G, H),
    ]


def populations() -> list[Function]:
    """Moments of a given population, the worst cases, and the other methods' power."""
    parameters = (
        *(pi, symbols.always_takers, tau, symbols.complier_control_mean),
        *(symbols.never_taker_mean, symbols.always_taker_mean),
        *(symbols.control_variance, symbols.treated_variance),
        *(symbols.never_taker_variance, symbols.always_taker_variance, p, N),
    )
    worst = (kappa, pi, p, *_RANGE, likeness)
    summary = "The population that attains the bound."
    others = {**methods.NONCENTRALITIES, "anderson_rubin_power": methods.ANDERSON_RUBIN_POWER}
    return [
        _from("moments", "moments", "moments", "Exact moments.", *parameters),
        _from("moments", "effect_size", "effect_size", "Definition 1.", tau, omega),
        _from("attained-sharp", "population", "worst_case", summary, *worst),
        _from("attained-sharp-ordered", "population", "worst_case_ordered", summary, *worst),
        *(
            Function(
                name, "As the model states it.", sorted(value.free_symbols, key=str), Formula(value)
            )
            for name, value in others.items()
        ),
    ]
