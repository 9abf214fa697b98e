"""Judges the bound for the Anderson-Rubin test, and compares the two tests by simulation."""

import math
from typing import NamedTuple

from latepower._audit.extensions.theorems import is_attained_by
from latepower._audit.finding import Finding, Table, unless_open
from latepower._audit.verify.displays import as_stated
from latepower._generated.design import Design, Test
from latepower._planning.answer import evaluate
from latepower._planning.inputs import changed
from latepower._populations.worst_case import attaining_population
from latepower._simulation.run import simulate
from latepower_spec.claim import Claim
from latepower_spec.extensions import anderson_rubin

_REPS, _ERRORS = 10_000, 3
# Pairs of an effect size and a compliance rate
_DESIGNS = ((0.1, 0.8), (0.2, 0.3), (0.3, 0.6), (0.5, 0.5), (1.0, 0.2))
_KINDS = ("two-sided", "no-always-takers", "no-never-takers")


class _Comparison(NamedTuple):
    wald_n: int
    # Each power is the lowest over the simulated populations.
    wald_power: float
    n: int
    power: float
    # The Wald test's power at the N that the Anderson-Rubin test needs
    wald_power_at_n: float


def judge_bound(claim: Claim) -> Finding:
    valid, attained = claim.statements
    return Finding(
        claim,
        unless_open(valid is anderson_rubin.VALID and is_attained_by(attained, valid), "proved"),
        "A single theorem bounds the variance of Y - t D for any number t. With t set to the true "
        "effect it gives the sharp bound for the Wald test, and with t set to the null value it "
        "gives this bound. The bound holds in every trial that meets its assumptions, and for "
        "every possible design some trial attains it.",
        'Give `test="anderson-rubin"`, and name that test in the protocol.',
        claim.statements,
        [as_stated(valid)],
    )


def judge_wald_surplus(claim: Claim) -> Finding:
    comparisons = [
        _compare(Design(*pair, bound="sharp"), seed) for seed, pair in enumerate(_DESIGNS)
    ]
    margin = _ERRORS * math.sqrt(0.8 * 0.2 / _REPS)
    above = sum(x.wald_power > 0.8 + margin for x in comparisons)
    is_on_target = all(abs(x.power - 0.8) < 0.01 + margin for x in comparisons)
    wald_falls_short = any(x.wald_power_at_n < 0.8 - margin for x in comparisons)
    rows = [
        (f"{effect:g}", f"{pi:g}", str(x.wald_n), f"{x.wald_power:.3f}", str(x.n), f"{x.power:.3f}")
        for (effect, pi), x in zip(_DESIGNS, comparisons, strict=True)
    ]
    least, most = min(x.wald_power for x in comparisons), max(x.wald_power for x in comparisons)
    return Finding(
        claim,
        unless_open(
            2 * above > len(comparisons) and is_on_target and wald_falls_short, "reproduced"
        ),
        f"We simulated the populations with the largest variance, {_REPS:,} times each, at "
        f"{len(comparisons)} designs. At the N that the sharp bound gives for a power of 0.8, the "
        f"Wald test's lowest real power ranges from {least:.3f} to {most:.3f}, and is clearly "
        f"above the target at {above} of the designs. The reason is that, in those populations, a "
        "low estimate tends to come with a small standard error. The Anderson-Rubin test meets "
        "the target at its own, smaller N. The paper is right that an ITT calculation does not "
        "give the Wald test's power: at that smaller N, the Wald test's power falls as low as "
        f"{min(x.wald_power_at_n for x in comparisons):.3f}.",
        "Size the trial for the test that the protocol names.",
        table=Table(("κ", "π", "Wald N", "its power", "Anderson-Rubin N", "its power"), rows),
    )


def _compare(design: Design, seed: int) -> _Comparison:
    wald_n = math.ceil(evaluate("n", design))
    n = math.ceil(evaluate("n", design, test="anderson-rubin"))
    # The populations with the largest variance: one for each type of noncompliance, and one under
    # ordered means
    variations = [changed(design, {"noncompliance": kind}) for kind in _KINDS]
    populations = list(
        map(attaining_population, [*variations, design._replace(ordered_means=True)])
    )

    def least_power(n: int, test: Test) -> float:
        return min(simulate(x, n=n, reps=_REPS, seed=seed, test=test).power for x in populations)

    return _Comparison(
        wald_n=wald_n,
        wald_power=least_power(wald_n, "wald"),
        n=n,
        power=least_power(n, "anderson-rubin"),
        wald_power_at_n=least_power(n, "wald"),
    )
