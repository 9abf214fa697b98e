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
# The Monte Carlo standard errors that a difference may span. Over the paper's 39 simulated powers,
# this raises a false alarm less than once in 50 audits.
ERRORS = 3.5
# The effect sizes along a power curve. The manuscript lacks its figures, so we chose a range over
# which power climbs from the test's level to nearly 1.
EFFECTS = tuple(step / 20 for step in range(1, 11))
_LABELS = {"n": "N =", "late": "τ =", "compliance": "π =", "always_takers": "AT share"}
_LABELS |= {"complier_mean": "complier mean", "complier_sd": "complier SDs"}
_LABELS |= {"never_taker_mean": "NT mean", "never_taker_sd": "NT SD"}
_LABELS |= {"always_taker_mean": "AT mean", "always_taker_sd": "AT SD"}


def allowed_gap(power: float, *sample_sizes: int) -> float:
    """Return how far apart Monte Carlo estimates of one power, with these sizes, may fall."""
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
        f"{len(rows) - misses} of {len(rows)} printed powers agree with our own simulation of "
        f"{REPS:,} trials each, to within rounding plus {ERRORS} Monte Carlo standard errors.",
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
    """Return the population and its simulated power at each of EFFECTS, for each of five curves."""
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
    """Test the claim on curves that we simulate, since the manuscript lacks its figures."""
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
    within = "no curve lies outside the bounds"
    if outside:
        within = (
            f"the curves lie outside the bounds at {counted(len(outside), 'point')}, by at most "
            f"{max(gap for gap, _ in outside):.3f}, and only where power is below "
            f"{max(power for _, power in outside) + 0.005:.2f}. The bounds hold in large samples, "
            "and so small a gap would hardly show in a figure"
        )
    # A gap is blamed on the finite sample only if it is small, and at a power that no one plans
    # for.
    slight = all(gap <= PLOT_READING and power < LEAST_POWER for gap, power in outside)
    rest = f"fails at {counted(other_faults, 'point')}" if other_faults else "holds"
    return Finding(
        claim,
        unless_open(slight and not other_faults, "reproduced"),
        "Our copy of the manuscript lacks its figures, so we simulated the curves ourselves, for "
        f"κ from {EFFECTS[0]} to {EFFECTS[-1]}. Allowing for {ERRORS} Monte Carlo standard "
        f"errors, {within}. The rest of the claim {rest}.",
        "Nothing changes at the usual targets for power: see `finite-sample`.",
        table=Table(
            ("curve", "least margin: lower bound", "upper bound", "ordered-means bound"), rows
        ),
    )


def _faults(
    powers: list[float], limits: list[float], side: int, estimates: int = 1
) -> list[tuple[float, float]]:
    """Return the gap and the power at each point where a curve is on the wrong side of `limits`.

    `side` is 1 if the curve should be above them, -1 if below, and 0 if either is allowed.
    """
    return [
        (gap, power)
        for power, limit in zip(powers, limits, strict=True)
        if (gap := side * (limit - power)) > allowed_gap(limit, *[CURVE_REPS] * estimates)
    ]
