"""Random designs that vary every keyword, for the search that tests the warnings."""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning.inputs import changed
from latepower._planning.plan import plan_for
from latepower._planning.result import Plan

# Each step shrinks the effect's distance from the null by this factor, which adds a sixth to N.
_STEP, _STEPS = 0.925, 70


class Ladder(NamedTuple):
    """A sequence of designs that differ only in the distance between the effect and the null."""

    design: Design
    # The effect minus the null, in the first design
    largest_gap: float
    # If True, the null moves towards the effect, like a shrinking non-inferiority margin. Otherwise
    # the effect moves towards the null.
    moves_the_null: bool

    def plans(self) -> Iterator[Plan]:
        """Yield the plans from the smallest N upwards, skipping designs that are refused."""
        for step in range(_STEPS):
            gap = float(f"{self.largest_gap * _STEP**step:.3g}")
            if self.moves_the_null:
                design = self.design._replace(null=round(self.design.effect - gap, 9))
            else:
                design = self.design._replace(effect=round(self.design.null + gap, 9))
            try:
                plan = plan_for("n", design, alternatives_shown="sharp")
            except InputError:
                continue
            if plan.value < math.inf:
                yield plan


def random_ladder(rng: random.Random, clustered: bool) -> Ladder:
    def sometimes(chance: float, **choices: tuple[object, ...]) -> dict[str, object]:
        """Include each keyword with probability `chance`, at one of its values."""
        return {
            name: rng.choice(values) for name, values in choices.items() if rng.random() < chance
        }

    keywords: dict[str, object] = {
        "compliance": rng.choice((0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 1.0)),
        **sometimes(0.7, bound=("sharp",)),
        **sometimes(0.4, test=("anderson-rubin",), alternative=("one-sided",)),
        **sometimes(0.6, p_z=(0.05, 0.1, 0.2, 0.25, 0.33, 0.4, 0.6, 0.67, 0.75, 0.8, 0.9)),
        **sometimes(0.5, alpha=(0.001, 0.005, 0.01, 0.025, 0.1, 0.2)),
        **sometimes(0.5, power=(0.5, 0.6, 0.7, 0.9, 0.95, 0.99)),
        **sometimes(0.2, attrition=(0.1, 0.3, 0.5), ordered_means=(True,)),
        **sometimes(0.15, r2_yw=(0.1, 0.3, 0.7), r2_dw=(0.05, 0.2, 0.4)),
        **sometimes(0.15, distribution=("normal" if clustered else "t",)),
        **sometimes(0.1, treatment_arms=(2.0, 4.0)),
        **sometimes(0.03, correction=("none",)),
    }
    if keywords.get("bound") == "sharp":
        absent = sometimes(0.3, noncompliance=("no-always-takers", "no-never-takers"))
        keywords |= absent or sometimes(0.15, always_takers=(0.01, 0.05, 0.2))
        keywords |= sometimes(0.25, variance_ratio=(1.5, 3.0, 10.0, math.inf))
    if clustered:
        keywords |= sometimes(1, cluster_size=(2.0, 4.0, 12.5, 30.0, 100.0, 500.0))
        keywords |= sometimes(1, icc=(0.0, 0.005, 0.02, 0.05, 0.1, 0.3, 0.6))
        keywords |= sometimes(0.6, cluster_size_cv=(0.2, 0.4, 0.7, 1.0, 1.5, 2.0))
        keywords |= sometimes(0.6, uptake_icc=(0.0, 0.02, 0.1, 0.2, 0.5))
        keywords |= sometimes(0.15, r2_between=(0.3, 0.7))
    if clustered != ("distribution" in keywords):
        keywords |= sometimes(0.3, covariate_count=(1.0, 2.0, 5.0, 10.0))
    if rng.random() < 0.15:
        measurements = sometimes(0.6, baselines=(1.0, 3.0), follow_ups=(2.0, 4.0))
        keywords |= measurements and measurements | sometimes(1, autocorrelation=(0.3, 0.7))

    if rng.random() < 0.4:
        rate = rng.choice((0.002, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 0.98))
        keywords["control_rate"], sd = rate, math.sqrt(rate * (1 - rate))
    else:
        keywords["outcome_sd"] = sd = rng.choice((1.0, 1.0, 1.0, 8.0))
    gap = rng.choice((-2, 2)) * sd * rng.uniform(_STEP, 1)
    moves_the_null = rng.random() < 0.25
    fixed = round(sd * rng.choice((-0.5, -0.2, -0.05, 0.05, 0.2, 0.5)), 4)
    if moves_the_null:
        keywords["effect"] = fixed if rng.random() < 0.3 else 0.0
    elif rng.random() < 0.15:
        keywords["null"] = fixed
    keywords["direction"] = "rise" if gap > 0 else "fall"
    return Ladder(changed(Design(), keywords), gap, moves_the_null)
