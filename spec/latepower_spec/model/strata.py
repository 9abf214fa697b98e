"""Populations of principal strata: never-takers, compliers, always-takers and defiers.

`principal_strata` builds the most general population that a set of assumptions allows. If an
assumption is left out, the population gains whatever it rules out, such as defiers, so a proof that
needs the assumption fails in the algebra.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from sympy import Add, Expr, S, Symbol

from latepower_spec.model import assumptions
from latepower_spec.model import symbols as s
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Latent
from latepower_spec.model.population import Cell, Noise, Population

# Uptake when assigned to control, and when assigned to treatment.
UPTAKE = {"never_taker": (0, 0), "complier": (0, 1), "always_taker": (1, 1), "defier": (1, 0)}
FITS = (s.uptake_fit, s.outcome_fit)
_INDICATORS = {
    "never_taker": s.is_never_taker,
    "complier": s.is_complier,
    "always_taker": s.is_always_taker,
}
_MEANS = {
    "never_taker": s.never_taker_mean,
    "complier": s.complier_mean,
    "always_taker": s.always_taker_mean,
}
# The outcome's variance, by stratum and uptake
_VARIANCES = {
    ("never_taker", 0): s.never_taker_variance,
    ("complier", 0): s.control_variance,
    ("complier", 1): s.treated_variance,
    ("always_taker", 1): s.always_taker_variance,
}
_ARM_CHANCES = (1 - s.p, s.p)


@dataclass(frozen=True)
class Stratum:
    """One stratum. `outcomes` holds Y(0) and Y(1), which like the covariates ignore the arm."""

    name: str
    share: Expr
    outcomes: tuple[Expr, Expr]
    covariates: Mapping[Symbol, Expr] = field(default_factory=dict)

    def in_arm(self, arm: int) -> dict[Symbol, Expr]:
        uptake = UPTAKE[self.name][arm]
        observed = {s.Z: S(arm), s.D: S(uptake), s.Y: self.outcomes[uptake]}
        return {**self.covariates, **observed, s.unit_effect: self.outcomes[1] - self.outcomes[0]}

    def mean(self, variable: Symbol) -> Expr:
        control, treated = (_mean_of(self.in_arm(arm)[variable]) for arm in (0, 1))
        return control + s.p * (treated - control)


def particular_trial(strata: Sequence[Stratum], variances: Mapping[Symbol, Expr]) -> Population:
    """Return a trial of never-takers, compliers and always-takers, with uncorrelated deviations."""
    population = replace(_randomised(strata, variances), uncorrelated=True)
    outcomes = {(each.name, d): each.outcomes[d] for each in strata for d in (0, 1)}
    parameters = {
        **population.parameters,
        s.always_takers: strata[2].share,
        s.complier_control_mean: _mean_of(outcomes["complier", 0]),
        **{x: population.covariance(outcomes[at], outcomes[at]) for at, x in _VARIANCES.items()},
    }
    return replace(population, parameters=parameters)


@cache
def principal_strata(assumed: frozenset[Hypothesis]) -> Population:
    strata = _general_strata(defiers=assumptions.MONOTONICITY not in assumed)
    variances = {Noise(f"{name}_{uptake}"): x for (name, uptake), x in _VARIANCES.items()}
    population = replace(_randomised(strata, variances), uncorrelated=False)
    if assumptions.EXCLUSION not in assumed:
        population = _shift_treated_arm(population, "direct", s.Y)
        direct = Add(*(each.share * Latent(f"direct_Y_{i}") for i, each in enumerate(strata)))
        itt = population.parameters[s.gamma] + direct
        population = replace(population, parameters={**population.parameters, s.gamma: itt})
    if assumptions.BASELINE_COVARIATES not in assumed:
        population = _shift_treated_arm(population, "affected", *FITS)
    if not assumed.issuperset(assumptions.RANDOMISED):
        # With selection or interference, the arms can differ for reasons other than a unit's
        # uptake.
        population = _unbalance(_shift_treated_arm(population, "confounded", s.Y, s.unit_effect))
        return _forget_stratum_means(population, s.stratum_uptake, s.stratum_outcome)
    if assumptions.EXCLUSION not in assumed:
        return _forget_stratum_means(population, s.stratum_outcome)
    return population


@cache
def variable_treatment(assumed: frozenset[Hypothesis]) -> Population:
    """Return two arms with any doses and outcomes, as in the paper's Section 8.

    `tau` is then the average causal response.
    """
    # As with a binary treatment, `always_takers` is the control arm's mean uptake.
    cells = tuple(
        Cell(
            _ARM_CHANCES[arm],
            {
                s.Z: S(arm),
                s.D: s.always_takers + arm * s.pi + Noise(f"dose_{arm}"),
                s.Y: Latent("control_outcome") + arm * s.pi * s.tau + Noise(f"outcome_{arm}"),
            },
        )
        for arm in (0, 1)
    )
    population = Population(cells, {s.gamma: s.pi * s.tau})
    if not assumed.issuperset(assumptions.RANDOMISED):
        population = _shift_treated_arm(population, "confounded", s.D, s.Y)
    return population


def _randomised(strata: Sequence[Stratum], variances: Mapping[Symbol, Expr]) -> Population:
    """Return the population of these strata under Assumptions 1 to 3."""
    cells = tuple(
        Cell(
            _ARM_CHANCES[arm] * stratum.share,
            {
                **stratum.in_arm(arm),
                **{flag: S(int(name == stratum.name)) for name, flag in _INDICATORS.items()},
                s.stratum_uptake: stratum.mean(s.D),
                s.stratum_outcome: stratum.mean(s.Y),
            },
        )
        for stratum in strata
        for arm in (0, 1)
    )
    effects = {each.name: _mean_of(each.in_arm(1)[s.Y] - each.in_arm(0)[s.Y]) for each in strata}
    parameters = {
        s.tau: effects["complier"],
        s.gamma: Add(*(each.share * effects[each.name] for each in strata)),
        **{_MEANS[each.name]: each.mean(s.Y) for each in strata if each.name in _MEANS},
    }
    return Population(cells, parameters, variances)


def _general_strata(defiers: bool) -> list[Stratum]:
    # With defiers, pi is still the first stage and `always_takers` the control arm's uptake.
    defying = Latent("defiers") if defiers else S.Zero
    control = s.complier_control_mean
    shares_and_means = {
        "never_taker": (1 - s.pi - s.always_takers - defying, s.never_taker_mean, None),
        "complier": (s.pi + defying, control, control + s.tau),
        "always_taker": (s.always_takers - defying, None, s.always_taker_mean),
        "defier": (defying, None, None),
    }

    def unit(name: str, mean: Expr) -> Expr:
        return (Latent(f"{name}_mean") if mean is None else mean) + Noise(name)

    return [
        Stratum(
            name,
            share,
            (unit(f"{name}_0", untreated), unit(f"{name}_1", treated)),
            {fit: unit(f"{name}_{fit}", None) for fit in FITS},
        )
        for name, (share, untreated, treated) in shares_and_means.items()
        if share != 0
    ]


def _shift_treated_arm(population: Population, cause: str, *variables: Symbol) -> Population:
    """Add an arbitrary random amount to these variables, in each cell of the treatment arm."""
    cells = list(population.cells)
    for stratum, cell in enumerate(cells[1::2]):
        shifted = {
            variable: cell.values[variable]
            + Latent(f"{cause}_{variable}_{stratum}")
            + Noise(f"{cause}_{variable}_{stratum}_noise")
            for variable in variables
        }
        cells[2 * stratum + 1] = Cell(cell.weight, {**cell.values, **shifted})
    return replace(population, cells=tuple(cells))


def _unbalance(population: Population) -> Population:
    """Let the strata's shares differ between the arms."""
    cells = list(population.cells)
    for index in range(3, len(cells), 2):
        excess = s.p * Latent(f"excess_{index}")
        cells[index] = replace(cells[index], weight=cells[index].weight + excess)
        cells[1] = replace(cells[1], weight=cells[1].weight - excess)
    return replace(population, cells=tuple(cells))


def _forget_stratum_means(population: Population, *means: Symbol) -> Population:
    """Replace the strata's means with unknowns, since shifting an arm makes them out of date."""

    def unknown(name: object, stratum: int) -> Expr:
        return Latent(f"unknown_{name}_{stratum}")

    # The mean outcomes from before the shift are no longer the strata's means, so rename them.
    levels = {mean: Latent(f"{name}_level") for name, mean in _MEANS.items()}
    cells = tuple(
        Cell(
            cell.weight,
            {x: value.xreplace(levels) for x, value in cell.values.items()}
            | {x: unknown(x, index // 2) for x in means},
        )
        for index, cell in enumerate(population.cells)
    )
    named = {mean: unknown(s.stratum_outcome, i) for i, mean in enumerate(_MEANS.values())}
    return replace(population, cells=cells, parameters={**population.parameters, **named})


def _mean_of(value: Expr) -> Expr:
    """Return the mean of a value that is linear in its random deviations."""
    return S(S(value).xreplace(dict.fromkeys(S(value).atoms(Noise), S.Zero)))
