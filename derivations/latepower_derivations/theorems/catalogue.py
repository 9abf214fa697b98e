"""Every theorem, by name. Each is derived when it is first asked for."""

from collections.abc import Callable
from functools import cache, partial
from typing import get_args

from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems import moments, remarks, targets
from latepower_derivations.theorems.paper import bounds, inverses, ordering, uptake, variance
from latepower_derivations.theorems.paper.bounds import Kind
from latepower_derivations.theorems.paper.variance import TWO_STAGE, WALD, Case
from latepower_derivations.theorems.sharp import attainment, terms, validity
from latepower_derivations.theorems.sharp import inverses as sharp_inverses
from latepower_derivations.toolkit.names import f
from latepower_derivations.toolkit.theorem import Formula, Theorem
from latepower_derivations.toolkit.trial import Trial, standardised_effect
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.symbols import V, V_2sls, kappa

Withheld = frozenset[str]
Derivation = Callable[[Withheld], Theorem]
KINDS: tuple[Kind, ...] = get_args(Kind)
ASSIGNMENTS = {"equal": True, "unequal": False}


def theorem(name: str, withheld: Withheld = frozenset()) -> Theorem:
    """Raises ProofError if a step fails, as one must when a needed hypothesis is withheld."""
    return _derive(name, withheld)


@cache
def _derive(name: str, withheld: Withheld) -> Theorem:
    return DERIVATIONS[name](withheld)


def formula(name: str, part: str) -> Formula:
    return theorem(name).formulas[part]


def _about_trials(
    derive: Callable[..., Theorem], *arguments: object, binary: bool = True
) -> Derivation:
    return lambda withheld: derive(Trial(withheld, binary), *arguments)


def _lemma(
    derive: Callable[..., Fact | tuple[Fact, ...]], *arguments: object, binary: bool = True
) -> Derivation:
    """A lemma's formulas are the sides of its conclusions, with roots of moments written out."""

    def derivation(withheld: Withheld) -> Theorem:
        trial = Trial(withheld, binary)
        result = derive(trial, *arguments)
        facts = result if isinstance(result, tuple) else (result,)
        sides = {
            f"{side}{index}": Formula.of(
                trial, getattr(fact.relation, side), inputs=[kappa, V, V_2sls]
            )
            for index, fact in enumerate(facts)
            for side in ("left", "right")
        }
        return Theorem(facts, sides)

    return derivation


def _lemma_6(trial: Trial) -> tuple[Fact, Fact]:
    (aligned,) = trial.assume(assumed.ALIGNED_STRATA)
    return (
        ordering.aligned_residuals(trial, aligned),
        ordering.aligned_residuals(trial, ordering.aligned_strata(trial)),
    )


def _paper_derivations() -> dict[str, Derivation]:
    equal = Case(WALD, True)
    found: dict[str, Derivation] = {
        "lemma-1": _lemma(variance.pooled_variance, equal),
        "lemma-2": _lemma(variance.decomposed_variance, equal),
        "lemma-3": _lemma(variance.variance_range, equal),
        "lemma-4": _lemma(standardised_effect),
        "lemma-5": _lemma(uptake.uptake_variance_ceiling, True),
        "lemma-6": _lemma(_lemma_6),
        "any-assignment-ceiling": _lemma(uptake.uptake_variance_ceiling, False),
        "doses-ceiling": _lemma(uptake.uptake_variance_ceiling, False, binary=False),
        "adjusted-range": _lemma(variance.adjusted_range),
        "normal-test": targets.normal_test,
        "required-n": targets.required_n,
        "compliance-fixed": partial(inverses.least_compliance_at_fixed_noise, noise=f),
    }
    for side, kind in (("lower", KINDS[0]), ("upper", KINDS[2])):
        found[f"range-{side}"] = _about_trials(bounds.bound_in_sigma, equal, kind, "Proposition 1")
        adjusted = (Case(TWO_STAGE, True), kind, "Proposition 1, with covariates")
        found[f"adjusted-range-{side}"] = _about_trials(bounds.bound_in_sigma, *adjusted)
    for kind in KINDS:
        for assignment, is_equal in ASSIGNMENTS.items():
            number = 2 + KINDS.index(kind) + 2 * (not is_equal)
            label = "The optimistic bound" if kind == "optimistic" else f"Proposition {number}"
            for prefix, estimator, binary, remark in (
                ("", WALD, True, ""),
                ("adjusted-", TWO_STAGE, True, ", with covariates"),
                ("doses-", WALD, False, ", for doses"),
            ):
                if binary or kind == "conservative":
                    arguments = (Case(estimator, is_equal), kind, label + remark)
                    found[f"{prefix}{kind}-{assignment}"] = _about_trials(
                        bounds.bound_in_design, *arguments, binary=binary
                    )
        found[f"mdes-{kind}"] = partial(_paper_mdes, kind)
        found[f"compliance-{kind}"] = partial(_paper_compliance, kind)
    return found


def _paper_mdes(kind: Kind, withheld: Withheld) -> Theorem:
    return inverses.least_effect(withheld, kind, formula(f"adjusted-{kind}-equal", "factor").value)


def _paper_compliance(kind: Kind, withheld: Withheld) -> Theorem:
    factor, ceiling = (formula(f"adjusted-{kind}-equal", part) for part in ("factor", "ceiling"))
    return inverses.least_compliance(withheld, factor.value, ceiling.closed() ** 2)


def _sharp_derivations() -> dict[str, Derivation]:
    found: dict[str, Derivation] = {}
    for family in terms.FAMILIES:
        name = family.name.replace("_", "-")
        found[name] = _about_trials(validity.sharp_bound, family)
        found[f"mdes-{name}"] = partial(sharp_inverses.least_effect, family=family)
        for suffix, full in (("", False), ("-full", True)):
            if family.covariates:
                found[f"attained-{name}{suffix}"] = partial(_attained, family, None, full)
            else:
                found[f"attained-{name}{suffix}"] = partial(_attained, family, True, full)
                found[f"attained-{name}{suffix}-mirror"] = partial(_attained, family, False, full)
        if family.covariates:
            found[f"{name}-equal"] = _about_trials(validity.sharp_bound, family, True)
    return found


def _attained(
    family: terms.Family, treated_smaller: bool | None, full: bool, withheld: Withheld
) -> Theorem:
    within = formula("sharp", "within").value
    if treated_smaller is None:
        return attainment.with_covariates(withheld, family, within, full)
    return attainment.without_covariates(withheld, family, within, treated_smaller, full)


DERIVATIONS: dict[str, Derivation] = {
    **_paper_derivations(),
    **_sharp_derivations(),
    "moments": _about_trials(moments.population_moments),
    "slack": lambda withheld: remarks.slack_in_proposition_2(
        Trial(withheld), formula("conservative-equal", "noise")
    ),
    "homoskedasticity": _about_trials(remarks.homoskedasticity_gap),
    "reversed-order": _about_trials(remarks.reversed_order),
    "rescaled-dose": _about_trials(remarks.rescaled_dose, binary=False),
}
