"""Checks that the symbolic model is general enough to represent any finite population.

A finite population's cells, moments and parameters are summed here unit by unit. The population is
an instance of the model if the model's unknown (latent) numbers can be chosen so that every cell
has those moments.
"""

import random
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

from sympy import QQ, Expr, Rational, S, Symbol, ring
from sympy.polys.solvers import solve_lin_sys

from latepower._audit.finding import Finding, from_checks
from latepower._audit.self_checks import exact_clusters
from latepower._populations.finite import FinitePopulation, Unit, least_squares_fits
from latepower_derivations.checker.algebra import in_population
from latepower_spec.claim import Claim
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols as s
from latepower_spec.model.definitions import EFFECT_SIZE, VARIANCES
from latepower_spec.model.language import Latent
from latepower_spec.model.population import Population
from latepower_spec.model.strata import FITS, principal_strata, variable_treatment

_STRATA = {(0, 0): s.is_never_taker, (0, 1): s.is_complier, (1, 1): s.is_always_taker}
_MEANS = {(0, 0): s.never_taker_mean, (0, 1): s.complier_mean, (1, 1): s.always_taker_mean}
_VARIANCES = {
    ((0, 0), 0): s.never_taker_variance,
    ((0, 1), 0): s.control_variance,
    ((0, 1), 1): s.treated_variance,
    ((1, 1), 1): s.always_taker_variance,
}
_ALL = (*assumed.STRATA, assumed.BASELINE_COVARIATES)
# Each set of assumptions under which a proof takes expectations
_ASSUMED = (_ALL, assumed.STRATA, (*assumed.RANDOMISED, assumed.MONOTONICITY), assumed.RANDOMISED)
_KINDS = {"two-sided": (), "no-always-takers": ((1, 1),), "no-never-takers": ((0, 0),)}
_W = Symbol("covariate")
Values = dict[Symbol, Expr]


class Row(NamedTuple):
    """A unit in one arm."""

    weight: Fraction
    stratum: tuple[Fraction | int, Fraction | int]
    values: Mapping[Symbol, Fraction]


def judge_model(claim: Claim) -> Finding:
    what = (
        "checks on random finite populations pass. The model represents each population, gives "
        "the variances that are summed from its units, and meets exactly the hypotheses that its "
        "units meet. Populations with unequal cluster sizes have exactly the stated variance"
    )
    return from_checks(claim, [*checks(), *exact_clusters.checks()], what)


@cache
def checks() -> list[tuple[str, bool]]:
    rng, results = random.Random(0), []
    for kind in (*_KINDS, "two-sided"):
        finite = _random_population(rng, kind, doses=False)
        results += [(f"{name}, {kind}", holds) for name, holds in instance_checks(finite, kind)]
    return results + list(dose_checks(_random_population(rng, "two-sided", doses=True)))


def instance_checks(
    finite: FinitePopulation, kind: str = "two-sided"
) -> Iterator[tuple[str, bool]]:
    rows = _rows(finite)
    known = _parameters(finite, rows)
    for assumptions in _ASSUMED[::-1]:
        model = principal_strata(frozenset(assumptions))
        values = _fitted(model, rows, known)
        yield f"an instance under {', '.join(x.name for x in assumptions)}", values is not None
    if values is None:
        return

    def at(term: Expr) -> Expr:
        defined = term.xreplace(VARIANCES)
        return in_population(defined, model).xreplace(values)

    exact = {s.V: finite.wald.variance, s.V_2sls: finite.adjusted.variance}
    for symbol, variance in exact.items():
        yield f"the variance {symbol.text}", at(symbol) == Rational(variance) / known[s.N]
    size = finite.late * abs(finite.late) / finite.outcome_variance
    kappa = EFFECT_SIZE[s.kappa].xreplace(
        {s.tau: known[s.tau], s.within_variance: at(s.within_variance)}
    )
    yield "the effect size", kappa * abs(kappa) == Rational(size)
    ends = [end.xreplace(known) for end in assumed.NONCOMPLIANCE[kind]]
    yield "the range of always-takers", bool(ends[0] <= known[s.always_takers] <= ends[1])
    for hypothesis, holds in _hypotheses_met(finite).items():
        met = all(_holds(at(x.slack), x.operator) for x in hypothesis.relations)
        yield f"the hypothesis {hypothesis.id}", met == holds


def dose_checks(finite: FinitePopulation) -> Iterator[tuple[str, bool]]:
    rows, model = _rows(finite), variable_treatment(frozenset(assumed.RANDOMISED))
    values = _fitted(model, rows, _parameters(finite, rows))
    yield "an instance with doses", values is not None
    slacks = [
        in_population(x.slack, model).xreplace(values or {}) for x in assumed.UNIT_DOSE.relations
    ]
    yield "the hypothesis unit-dose", values is not None and all(x >= 0 for x in slacks)


def _hypotheses_met(finite: FinitePopulation) -> dict[assumed.Hypothesis, bool]:
    """Return whether each hypothesis holds, judged directly from the population's units."""
    means, (control, treated) = list(finite.stratum_means.values()), finite.adjusted.error_by_arm
    always = (assumed.DESIGN, assumed.FIRST_STAGE, assumed.VARYING_OUTCOME)
    holds = dict.fromkeys((*always, assumed.EXPLAINED_SHARES, assumed.LEAST_SQUARES), True) | {
        assumed.PARTIAL_FIT: max(finite.r2_dw, finite.r2_yw) < 1,
        assumed.POSITIVE_EFFECT: finite.late > 0,
        assumed.EQUAL_ASSIGNMENT: finite.p_z == Fraction(1, 2),
        assumed.HOMOSKEDASTICITY: len(set(finite.wald.error_by_arm)) == 1,
        assumed.ADJUSTED_HOMOSKEDASTICITY: control == treated,
        assumed.ALIGNED_RESIDUALS: finite.adjusted.cross >= 0,
    }
    return holds | {assumed.ORDERED_MEANS: means == sorted(means)}


def _holds(slack: Expr, operator: str) -> bool:
    return bool(slack == 0 if operator == "=" else slack >= 0 if "=" in operator else slack > 0)


def _random_population(rng: random.Random, kind: str, doses: bool) -> FinitePopulation:
    def number(low: int = -9) -> Fraction:
        return Fraction(rng.randint(low, 9), 9)

    units, step = [], rng.choice((0, 3))
    for low, high in (x for x in _STRATA for _ in range(4) if x not in _KINDS[kind]):
        level = number() + step * (low + high)
        uptake = (number(0) / 2, number(5)) if doses else (Fraction(low), Fraction(high))
        outcome = (level, level + (number(-3) if uptake[0] < uptake[1] else 0))
        units.append(Unit(number(1), uptake, outcome, level + number()))
    total = sum(unit.share for unit in units)
    scaled = tuple(unit._replace(share=unit.share / total) for unit in units)
    return FinitePopulation(Fraction(rng.choice((2, 3, 4, 5)), 8), scaled)


def _rows(finite: FinitePopulation) -> list[Row]:
    """Return a row for each unit in each arm, with its fitted values and its stratum's means."""
    rows = [
        Row(
            x.share * chance,
            x.uptake,
            {s.Z: Fraction(arm), s.D: x.uptake[arm], s.Y: x.outcome[arm], _W: x.covariate},
        )
        for x in finite.units
        for arm, chance in enumerate((1 - finite.p_z, finite.p_z))
    ]
    fits = dict(zip(FITS, least_squares_fits(finite), strict=True))

    def completed(row: Row) -> Row:
        peers = [x for x in rows if x.stratum == row.stratum]
        more = {flag: Fraction(row.stratum == uptake) for uptake, flag in _STRATA.items()}
        more |= {s.stratum_uptake: _mean(peers, s.D), s.stratum_outcome: _mean(peers, s.Y)}
        more |= {fit: slope * row.values[_W] + level for fit, (slope, level) in fits.items()}
        return row._replace(values={**row.values, **more})

    return [completed(row) for row in rows]


def _mean(rows: list[Row], *variables: Symbol) -> Fraction:
    total = Fraction(0)
    for weight, _, values in rows:
        for variable in variables:
            weight *= values[variable]
        total += weight
    return total / sum(row.weight for row in rows)


def _parameters(finite: FinitePopulation, rows: list[Row]) -> Values:
    """Compute the model's named parameters. An empty stratum is given the compliers' values."""

    def among(stratum: tuple[int, int], arms: tuple[int, ...] = (0, 1)) -> list[Row]:
        return [x for x in rows if x.stratum == stratum and x.values[s.Z] in arms]

    control = [x for x in rows if not x.values[s.Z]]
    known = {s.N: Fraction(7), s.p: finite.p_z, s.pi: finite.compliance, s.tau: finite.late}
    known |= {s.gamma: finite.itt, s.always_takers: _mean(control, s.D)}
    known |= {s.r2_dw: finite.r2_dw, s.r2_yw: finite.r2_yw}
    if compliers := among((0, 1)):
        known[s.complier_control_mean] = _mean(among((0, 1), (0,)), s.Y)
        known |= {mean: _mean(among(x) or compliers, s.Y) for x, mean in _MEANS.items()}
        for (stratum, arm), variance in _VARIANCES.items():
            cell = among(stratum, (arm,)) or compliers
            known[variance] = _mean(cell, s.Y, s.Y) - _mean(cell, s.Y) ** 2
    return {symbol: Rational(value) for symbol, value in known.items()}


def _fitted(model: Population, rows: list[Row], known: Values) -> Values | None:
    """Return the parameters and latent numbers that give the model these moments, or None."""
    weights, moments = [], [value - known[symbol] for symbol, value in model.parameters.items()]
    for place, cell in enumerate(model.cells):
        marks = [x for x in (s.Z, *_STRATA.values()) if x in cell.values]
        inside = [x for x in rows if all(x.values[mark] == cell.values[mark] for mark in marks)]
        weights.append(cell.weight - Rational(sum(x.weight for x in inside)))
        if inside:
            mean = cache(lambda *variables, inside=inside: _mean(inside, *variables))
            moments += _gaps(_cell_moments(model, place), mean)
    values = dict(known)
    # Solve for the weights first. Once they have fixed the shares, the other equations are linear
    # too.
    for equations in (weights, moments):
        if (solution := _solved([x.xreplace(values) for x in equations])) is None:
            return None
        values |= solution
    return values


def _gaps(moments: Mapping[tuple[Symbol, ...], Expr], mean: Callable[..., Fraction]) -> list[Expr]:
    return [
        moment - Rational(mean(*of) - (mean(of[0]) * mean(of[1]) if len(of) == 2 else 0))
        for of, moment in moments.items()
    ]


@cache
def _cell_moments(model: Population, place: int) -> dict[tuple[Symbol, ...], Expr]:
    """Return a cell's means and covariances, leaving out the unobservable individual effect."""
    values = {x: y for x, y in model.cells[place].values.items() if x != s.unit_effect}
    means = {x: model.average(value) for x, value in values.items()}
    varying = [x for x in values if x not in s.BOUNDED or values[x] != means[x] or x == s.D]
    return {(x,): mean for x, mean in means.items()} | {
        (x, y): model.average((values[x] - means[x]) * (values[y] - means[y]))
        for x, y in combinations_with_replacement(varying, 2)
    }


def _solved(equations: list[Expr]) -> Values | None:
    """Solve linear equations, setting any free unknown to 0. Return None if they conflict."""
    unknowns = sorted(set().union(*(S(x).atoms(Latent) for x in equations)), key=lambda x: x.name)
    polynomials = ring(unknowns or [Symbol("none")], QQ)[0]
    solution = solve_lin_sys([polynomials(x) for x in set(equations) if x != 0], polynomials)
    if solution is None:
        return None
    values = {x.as_expr(): QQ.to_sympy(polynomials(y).coeff(1)) for x, y in solution.items()}
    return dict.fromkeys(unknowns, S.Zero) | values
