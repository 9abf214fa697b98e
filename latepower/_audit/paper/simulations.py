"""Judges the paper's simulations by running them again."""

import math
from dataclasses import replace
from functools import cache

from scipy import special

from latepower._audit.finding import Finding, Table, half_unit, unless_open
from latepower._audit.paper.examples import PLOT_READING, compare_numbers
from latepower._generated.design import Design
from latepower._planning.answer import evaluate
from latepower._planning.significance import normal_power
from latepower._populations.population import Population
from latepower._simulation.run import simulate
from latepower._text import counted
from latepower_spec.claim import Claim
from latepower_spec.paper.simulations import SPECIFICATIONS
from latepower_spec.thresholds import LEAST_POWER

REPS = 40_000
CURVE_REPS = 10_000
# Over the paper's 39 simulated figures, this raises a false alarm less than once in 50 audits.
ERRORS = 3.5
# The manuscript has no axes. Over this range, power climbs from the test's level to nearly 1.
EFFECTS = tuple(step / 20 for step in range(1, 11))
_LABELS = {"n": "N =", "late": "τ =", "compliance": "π =", "always_takers": "AT share"}
_LABELS |= {"complier_mean": "complier mean", "complier_sd": "complier SDs"}
_LABELS |= {"never_taker_mean": "NT mean", "never_taker_sd": "NT SD"}
_LABELS |= {"always_taker_mean": "AT mean", "always_taker_sd": "AT SD"}


def allowed_gap(power: float, *sample_sizes: int) -> float:
    """How far apart two Monte Carlo estimates of one power may fall."""
    return ERRORS * math.sqrt(power * (1 - power) * sum(1 / size for size in sample_sizes))


def judge_simulations(claim: Claim) -> Finding:
    rows, misses = [], 0
    for seed, row in enumerate(claim.data.rows):
        population = Population(**claim.data.base.strata | row.changes)
        n = row.n or claim.data.base.n
        run = simulate(population, n=n, reps=REPS, seed=seed)
        changes = ", ".join(f"{_LABELS[name]} {x}" for name, x in (row.changes or {"n": n}).items())
        for test, printed, power in (
            ("Wald", row.wald, run.power),
            ("ITT", row.itt, run.itt_power),
        ):
            if printed is not None:
                allowed = half_unit(printed) + allowed_gap(power, claim.data.samples, REPS)
                misses += abs(power - float(printed)) > allowed
                rows.append((changes, test, printed, f"{power:.3f}", f"{allowed:.3f}"))
    return Finding(
        claim,
        unless_open(bool(rows) and not misses, "reproduced"),
        f"{len(rows) - misses} of {len(rows)} powers agree with {REPS:,} replicates, within their "
        f"rounding and {ERRORS} Monte Carlo errors.",
        table=Table(("case", "test", "printed", "simulated", "allowed gap"), rows),
    )


def judge_scaled_ate_power(claim: Claim) -> Finding:
    population, n = Population(**claim.data.strata), claim.data.n
    subjects = n * population.compliance**2
    mean, df = population.late / population.complier_sd[0] * math.sqrt(subjects) / 2, subjects - 2
    by_t = 1 - float(special.ncfdtr(1, df, mean**2, float(special.fdtri(1, df, 0.95))))
    normal = normal_power(mean, 0.05, "two-sided")
    finding = compare_numbers(claim, {"power": by_t})
    how = f"The standard analysis, a t test, gives {by_t:.3f}; a normal test gives {normal:.3f}."
    return replace(finding, evidence=how)


@cache
def curves(n: int, p_z: float) -> list[list[tuple[Population, float]]]:
    """For each specification, the population and its simulated power at each of EFFECTS."""
    scaled = [
        [Population(**each | {"late": 0}).with_effect_size(effect, p_z) for effect in EFFECTS]
        for each in SPECIFICATIONS
    ]
    return [
        [
            (x, simulate(x, n=n, p_z=p_z, reps=CURVE_REPS, seed=seed).power)
            for seed, x in enumerate(row)
        ]
        for row in scaled
    ]


def judge_curves(claim: Claim) -> Finding:
    """The figures are absent, so each statement is tested on our curves, with our own error."""
    n, p_z = claim.data["n"], claim.data["p_z"]
    rows, outside, other_faults = [], [], 0
    for number, curve in enumerate(curves(n, p_z), start=1):
        side = (number in claim.data["ordered"]) - (number in claim.data["unordered"])
        other_faults += sum(bool(side) and x.has_ordered_means(p_z) != (side > 0) for x, _ in curve)
        powers = [power for _, power in curve]
        design = Design(compliance=curve[0][0].compliance, n=n, p_z=p_z)
        lower, upper, ordered = (
            [evaluate("power", choice, effect=effect) for effect in EFFECTS]
            for choice in (
                design,
                design._replace(bound="optimistic"),
                design._replace(ordered_means=True),
            )
        )
        outside += _faults(powers, lower, 1) + _faults(powers, upper, -1)
        other_faults += len(_faults(powers, ordered, side))
        if "lower than at" in claim.data:
            higher = [power for _, power in curves(n, claim.data["lower than at"])[number - 1]]
            other_faults += len(_faults(powers, higher, -1, estimates=2))
        margins = (
            f"{min(sign * (x - y) for x, y in zip(powers, limits, strict=True)):+.3f}"
            if sign
            else "-"
            for limits, sign in ((lower, 1), (upper, -1), (ordered, side))
        )
        rows.append((str(number), *margins))
    within = "the curves lie within the bounds"
    if outside:
        within = (
            f"the curves leave the bounds at {counted(len(outside), 'point')}, by at most "
            f"{max(gap for gap, _ in outside):.3f}, and only where power is under "
            f"{max(power for _, power in outside) + 0.005:.2f}. The bounds are asymptotic, and so "
            "small a gap hardly shows in a figure"
        )
    # A larger gap, or one at a power that anyone plans for, is not put down to the sample's size.
    slight = all(gap <= PLOT_READING and power < LEAST_POWER for gap, power in outside)
    rest = f"fails at {counted(other_faults, 'point')}" if other_faults else "holds"
    return Finding(
        claim,
        unless_open(slight and not other_faults, "reproduced"),
        "The manuscript that we have lacks its figures, so we simulated the curves ourselves. "
        f"For κ from {EFFECTS[0]} to {EFFECTS[-1]}, beyond {ERRORS} Monte Carlo errors, {within}. "
        f"The rest of the statement {rest}.",
        "Nothing at usual targets: see `finite-sample`.",
        table=Table(
            ("specification", "least margin: lower", "upper", "side of ordered bound"), rows
        ),
    )


def _faults(
    powers: list[float], limits: list[float], side: int, estimates: int = 1
) -> list[tuple[float, float]]:
    """The gap and the power wherever a curve that should be above (1) or below (-1) is not."""
    return [
        (gap, power)
        for power, limit in zip(powers, limits, strict=True)
        if (gap := side * (limit - power)) > allowed_gap(limit, *[CURVE_REPS] * estimates)
    ]
