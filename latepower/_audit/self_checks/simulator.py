"""Checks the simulator against exact variances, so that its faults are not blamed on the paper."""

import math
from collections.abc import Iterator
from fractions import Fraction

from latepower._audit.finding import Finding, from_checks
from latepower._audit.paper.simulations import REPS, allowed_gap
from latepower._audit.verify.arithmetic import NORMAL, agree, value
from latepower._populations.finite import FinitePopulation, Unit
from latepower._populations.population import Population
from latepower._simulation.methods import other_methods
from latepower._simulation.run import simulate
from latepower_derivations.toolkit.theorem import Formula
from latepower_spec.claim import Claim
from latepower_spec.extensions.side_results import EXACT_MOMENTS
from latepower_spec.model.methods import NONCENTRALITIES

# So small an effect needs millions of subjects, at which the asymptotic variance is accurate.
_LATE = 1 / 128
_NONCENTRALITY = 2


def judge_simulator(claim: Claim) -> Finding:
    what = (
        "checks pass: simulated power, exact variances and the other methods' power agree with "
        "their definitions"
    )
    return from_checks(claim, _checks(), what, [EXACT_MOMENTS])


def _power(mean: float) -> float:
    critical = NORMAL.inv_cdf(0.975)
    return NORMAL.cdf(mean - critical) + NORMAL.cdf(-mean - critical)


def _checks() -> Iterator[tuple[str, bool]]:
    power = _power(_NONCENTRALITY)
    for seed, (p_z, always, shift) in enumerate(
        ((0.5, 0.25, 3), (0.25, 0.125, -2), (0.75, 0.5, 1))
    ):
        population = Population(
            compliance=0.375,
            always_takers=always,
            late=_LATE,
            complier_mean=1,
            complier_sd=(1, 2),
            never_taker_mean=shift,
            never_taker_sd=3,
            always_taker_mean=-2 * shift,
            always_taker_sd=0.5,
        )
        variance = float(_two_point(population, p_z).wald.variance)
        n = math.ceil(variance * (_NONCENTRALITY / _LATE) ** 2)
        run = simulate(population, n=n, p_z=p_z, reps=REPS, seed=seed)
        yield f"the variance at p_z = {p_z}", agree(population.variance(1, p_z), variance)
        others = other_methods(population, n, p_z, 0.05)
        by_itt = abs(run.itt_power - (others["itt"] or 0)) <= allowed_gap(run.itt_power, REPS)
        yield f"the ITT's power at p_z = {p_z}", by_itt
        moments = population._moments(p_z, n) | {"late": _LATE, "compliance": 0.375, "n": n}
        moments |= {"p_z": p_z, "control_variance": 1, "treated_variance": 4}
        for name, formula in NONCENTRALITIES.items():
            mean = value(Formula(formula), {x: moments[x.name] for x in formula.free_symbols})
            yield f"the method {name} at p_z = {p_z}", agree(others[name] or 0, _power(mean))
        yield f"the power at p_z = {p_z}", abs(run.power - power) <= allowed_gap(power, REPS)


def _two_point(population: Population, p_z: float) -> FinitePopulation:
    """Return a finite population with the same moments: two units a stratum, at its mean ± 1 SD."""
    strata = (
        (
            population.never_takers,
            (0, 0),
            (population.never_taker_mean,) * 2,
            (population.never_taker_sd,) * 2,
        ),
        (
            population.compliance,
            (0, 1),
            (population.complier_mean, population.complier_mean + population.late),
            population.complier_sd,
        ),
        (
            population.always_takers,
            (1, 1),
            (population.always_taker_mean,) * 2,
            (population.always_taker_sd,) * 2,
        ),
    )
    units = []
    for share, (low, high), means, sds in strata:
        for side in (-1, 1):
            control, treated = (
                Fraction(m or 0) + side * Fraction(sd or 0)
                for m, sd in zip(means, sds, strict=True)
            )
            units.append(
                Unit(Fraction(share) / 2, (Fraction(low), Fraction(high)), (control, treated))
            )
    return FinitePopulation(Fraction(p_z), tuple(units))
