"""Every theorem, by name. Each is derived when it is first asked for."""

from collections.abc import Callable, Collection, Iterable
from functools import cache, partial
from itertools import product
from typing import get_args

from sympy import Symbol

from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems import (
    anderson_rubin,
    clusters,
    margins,
    moments,
    repeated_measures,
    side_results,
    targets,
)
from latepower_derivations.theorems.binary import attainment as binary_attainment
from latepower_derivations.theorems.binary import validity as binary_validity
from latepower_derivations.theorems.binary.terms import AT_NULL
from latepower_derivations.theorems.binary.worst_share import worst_share
from latepower_derivations.theorems.paper import bounds, inverses, ordering, uptake, variance
from latepower_derivations.theorems.paper.bounds import Kind
from latepower_derivations.theorems.paper.variance import TWO_STAGE, WALD, Case
from latepower_derivations.theorems.sharp import attainment, slack, terms, validity
from latepower_derivations.theorems.sharp import inverses as sharp_inverses
from latepower_derivations.toolkit.theorem import Formula, Theorem
from latepower_derivations.toolkit.trial import Trial, standardised_effect
from latepower_spec.model.language import Relation
from latepower_spec.model.quantities import H, f, s
from latepower_spec.variant import Variant

Withheld = frozenset[str]
Derivation = Callable[[Withheld], Theorem]
KINDS: tuple[Kind, ...] = get_args(Kind)
ASSIGNMENTS = {"equal": True, "unequal": False}


def theorem(name: str, withheld: Withheld = frozenset()) -> Theorem:
    """Return the named theorem, proved without the `withheld` hypotheses.

    Raise ProofError if a step fails, as one must when a needed hypothesis is withheld.
    """
    return _derive(name, withheld)


@cache
def _derive(name: str, withheld: Withheld) -> Theorem:
    return DERIVATIONS[name](withheld)


def cases(name: str) -> list[str]:
    """Return the names of the theorems for a statement. Cases are named `name/case`."""
    return [each for each in DERIVATIONS if each.partition("/")[0] == name]


def formula(
    name: str, symbol: Symbol, inputs: Collection[Symbol] = (), guards: Iterable[Relation] = ()
) -> Formula:
    return theorem(name).formula(symbol, inputs, guards)


def _about_trials(
    derive: Callable[..., Theorem], *arguments: object, binary: bool = True
) -> Derivation:
    return lambda withheld: derive(Trial(withheld, binary), *arguments)


def _lemma(
    derive: Callable[..., Fact | tuple[Fact, ...]], *arguments: object, binary: bool = True
) -> Derivation:
    def concluded(trial: Trial) -> Theorem:
        result = derive(trial, *arguments)
        return Theorem(trial, result if isinstance(result, tuple) else (result,))

    return _about_trials(concluded, binary=binary)


def _paper_derivations() -> dict[str, Derivation]:
    equal = Case(WALD, True)
    derivations: dict[str, Derivation] = {
        "lemma-1": _lemma(variance.pooled_variance, equal),
        "lemma-2": _lemma(variance.decomposed_variance, equal),
        "lemma-3": _lemma(variance.variance_range, equal),
        "lemma-4": _lemma(standardised_effect),
        "lemma-5": _lemma(uptake.uptake_variance_ceiling, True),
        "lemma-6": _lemma(ordering.lemma_6, True),
        "lemma-6-aligned": _lemma(ordering.lemma_6, False),
        "doses-ceiling": _lemma(uptake.uptake_variance_ceiling, False, binary=False),
        "adjusted-range": _lemma(variance.adjusted_range),
        "explained-shares": _lemma(variance.explained_shares),
        "normal-test": targets.normal_test,
        "required-n": targets.required_n,
        "compliance-fixed": inverses.least_compliance_at_fixed_factor,
        "moderate-effects": inverses.moderate_effects,
    }
    for side, kind in (("lower", KINDS[0]), ("upper", KINDS[2])):
        derivations[f"range-{side}"] = _about_trials(
            bounds.bound_in_sigma, equal, kind, "Proposition 1"
        )
        adjusted = (Case(TWO_STAGE, True), kind, "Proposition 1, with covariates")
        derivations[f"adjusted-range-{side}"] = _about_trials(bounds.bound_in_sigma, *adjusted)
    for kind in KINDS:
        for assignment, is_equal in ASSIGNMENTS.items():
            number = 2 + KINDS.index(kind) + 2 * (not is_equal)
            label = "The optimistic bound" if kind == "optimistic" else f"Proposition {number}"
            for prefix, estimator, is_binary, remark in (
                ("", WALD, True, ""),
                ("adjusted-", TWO_STAGE, True, ", with covariates"),
                ("doses-", WALD, False, ", for doses"),
            ):
                if is_binary or kind == "conservative":
                    arguments = (Case(estimator, is_equal), kind, label + remark)
                    derivations[f"{prefix}{kind}-{assignment}"] = _about_trials(
                        bounds.bound_in_design, *arguments, binary=is_binary
                    )
        derivations[f"mdes-{kind}"] = partial(_paper_inverse, kind, False)
        derivations[f"compliance-{kind}"] = partial(_paper_inverse, kind, True)
    return derivations


def _paper_inverse(kind: Kind, for_compliance: bool, withheld: Withheld) -> Theorem:
    bound = f"adjusted-{kind}-equal"
    factor = formula(bound, f).value.doit(deep=False) ** 2
    if for_compliance:
        return inverses.least_compliance(withheld, kind, factor, formula(bound, s).closed() ** 2)
    return inverses.least_effect(withheld, kind, factor)


def _sharp_derivations() -> dict[str, Derivation]:
    derivations: dict[str, Derivation] = {
        "possible-designs": sharp_inverses.possible_designs,
        "slack": _about_trials(slack.higher_bound),
        "upper-slack": _about_trials(slack.higher_least_variance),
    }
    for variant in terms.SHARP_VARIANTS:
        name = variant.theorem
        derivations[name] = _about_trials(validity.sharp_bound, variant)
        derivations[f"mdes-{name}"] = partial(sharp_inverses.least_effect, variant=variant)
        if variant.covariates:
            derivations[f"{name}-equal"] = _about_trials(validity.sharp_bound, variant, True)
        arms = {"": None} if variant.covariates else {"-treated": True, "-control": False}
        for compliance, arm in product(("partial", "full"), arms):
            case = (variant, arms[arm], compliance == "full")
            derivations[f"attained-{name}/{compliance}{arm}"] = partial(_attained, *case)
    return derivations


def _attained(
    variant: Variant, treated_smaller: bool | None, full: bool, withheld: Withheld
) -> Theorem:
    within = formula("sharp", H).value
    if treated_smaller is None:
        return attainment.with_covariates(withheld, variant, within, full)
    return attainment.without_covariates(withheld, variant, within, treated_smaller, full)


def _design_derivations() -> dict[str, Derivation]:
    derivations: dict[str, Derivation] = {
        "repeated-measures": repeated_measures.change_of_inputs,
        "cluster-sum": clusters.cluster_sum,
        "cluster-variance": clusters.cluster_variance,
        "sharp-ceiling": _about_trials(clusters.sharp_ceiling),
        "binary-rise": _about_trials(binary_validity.at_its_share, True),
        "binary-fall": _about_trials(binary_validity.at_its_share, False),
        **{f"binary-worst/{x + 1}": partial(worst_share, place=x) for x in range(3)},
        "binary-attained": binary_attainment.attained,
        "no-effect-sharp": _about_trials(margins.with_ratio),
    }
    for name, equal in ASSIGNMENTS.items():
        derivations[f"clusters-{name}"] = partial(clusters.cluster_bound, equal=equal)
        for suffix, estimator in (("", WALD), ("-adjusted", TWO_STAGE)):
            case = Case(estimator, equal)
            derivations[f"no-effect{suffix}-{name}"] = _about_trials(margins.pooled, case)
    return derivations


def _anderson_rubin_derivations() -> dict[str, Derivation]:
    name = "anderson-rubin"
    derivations: dict[str, Derivation] = {name: _about_trials(anderson_rubin.sharp_bound)}
    for arm, means in product(("treated", "control"), ("tilted", "level")):
        case = (arm == "treated", means == "tilted")
        derivations[f"attained-{name}/{means}-{arm}"] = partial(_attained_at_null, *case)
    for arms, equal in ASSIGNMENTS.items():
        derivations[f"{name}-adjusted-{arms}"] = _about_trials(
            anderson_rubin.with_covariates, equal
        )
    for side in ("above", "below"):
        derivations[f"{name}-binary-{side}"] = _about_trials(
            binary_validity.at_a_null, side == "above"
        )
    for place in range(3):
        derivations[f"{name}-binary-worst/{place + 1}"] = partial(
            worst_share, place=place, form=AT_NULL
        )
    return derivations


def _attained_at_null(treated_smaller: bool, tilted: bool, withheld: Withheld) -> Theorem:
    return anderson_rubin.attained(withheld, formula("sharp", H).value, treated_smaller, tilted)


DERIVATIONS: dict[str, Derivation] = {
    **_paper_derivations(),
    **_sharp_derivations(),
    **_design_derivations(),
    **_anderson_rubin_derivations(),
    "moments": _about_trials(moments.population_moments),
    "one-sided": _about_trials(side_results.one_sided),
    "homoskedasticity": _about_trials(side_results.homoskedasticity_gap),
    "reversed-order": _about_trials(side_results.reversed_order),
    "rescaled-dose": _about_trials(side_results.rescaled_dose, binary=False),
}
