"""A seeded search for a plan that gets no warning although its power or level is off.

The promise under test is that a plan without a warning loses at most PROMISED_SHORTFALL of its
power, and has a level of at most PROMISED_LEVEL_RATIO times alpha. For each random design, the
effect is reduced, and so N grows, until the plan first has no warning. A warning rule that is too
lax is most likely to fail at that plan.
"""

import math
import random
from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from latepower._planning.replacement import is_unsafe
from latepower._planning.result import Plan
from latepower._planning.study import study_of
from latepower._simulation.search_designs import random_ladder
from latepower._simulation.stress import Rate, StressTest, cost_of_a_trial
from latepower_spec.thresholds import PROMISED_LEVEL_RATIO, PROMISED_SHORTFALL

# A rate beyond its limit is simulated again with this many times the trials, and only the second
# estimate counts.
_CONFIRMATION = 6
# The promise counts as broken if a confirmed rate is over the limit by this many standard errors.
_STANDARD_ERRORS = 2
# The level is estimated from enough trials to expect this many rejections, if the budget allows.
_REJECTIONS = 1000


class Effort(NamedTuple):
    trials: int
    # The budget for one rejection rate, in the units of `cost_of_a_trial`. A design is skipped if
    # the budget pays for fewer than `fewest_trials`.
    work: float
    fewest_trials: int


QUICK = Effort(trials=4000, work=6e5, fewest_trials=3000)
THOROUGH = Effort(trials=16_000, work=1.2e7, fewest_trials=4000)


class SimulatedPlan(NamedTuple):
    """A plan with its lowest simulated power and its highest simulated level.

    `level` is None if no population has the null's effect.
    """

    plan: Plan
    power: Rate
    level: Rate | None

    @property
    def shortfall(self) -> float:
        return self.plan.design.power - self.power.value

    @property
    def level_ratio(self) -> float:
        return self.level.value / _alpha(self.plan) if self.level else 0.0

    def breaks_the_promise(self, errors: float = _STANDARD_ERRORS) -> bool:
        is_short = self.shortfall > PROMISED_SHORTFALL + errors * self.power.standard_error
        margin = errors * self.level.standard_error / _alpha(self.plan) if self.level else 0.0
        return is_short or self.level_ratio > PROMISED_LEVEL_RATIO + margin


def _alpha(plan: Plan) -> float:
    return study_of(plan.design).design.alpha


def _affordable_trials(plan: Plan, effort: Effort) -> int:
    """Return the number of trials that the effort pays for."""
    assert plan.arms is not None
    return int(effort.work / cost_of_a_trial(study_of(plan.design), plan.arms))


def try_out(plan: Plan, seed: int, effort: Effort) -> SimulatedPlan | None:
    """Simulate a plan for N. Return None if no population fits it, or it exceeds the budget."""
    study, arms, rng = study_of(plan.design), plan.arms, np.random.default_rng(seed)
    assert arms is not None
    design, affordable = study.design, _affordable_trials(plan, effort)
    if affordable < effort.fewest_trials:
        return None

    def worst(late: float, trials: int, sign: int, limit: float) -> Rate | None:
        """Return the lowest rate if `sign` is 1, and the highest if it is -1."""
        stress = StressTest(study, late, rng, trials)
        if not stress:
            return None
        rate = stress.least(arms, trials) if sign > 0 else stress.greatest(arms, trials)
        if sign * (rate.value - limit) > 0:
            return rate
        more_trials = trials * _CONFIRMATION
        return StressTest(study, late, rng, more_trials).rate_in(rate.population, arms, more_trials)

    power = worst(
        design.effect, min(effort.trials, affordable), 1, design.power - PROMISED_SHORTFALL
    )
    if power is None:
        return None
    level_trials = min(max(effort.trials, math.ceil(_REJECTIONS / design.alpha)), affordable)
    return SimulatedPlan(
        plan, power, worst(design.null, level_trials, -1, PROMISED_LEVEL_RATIO * design.alpha)
    )


def first_quiet_plans(
    seeds: Iterable[int], clustered: bool, effort: Effort
) -> Iterator[SimulatedPlan]:
    """For each seed's design, simulate the smallest plan that gets no warning."""
    for seed in seeds:
        plans = random_ladder(random.Random(2 * seed + clustered), clustered).plans()
        affordable = takewhile(
            lambda plan: _affordable_trials(plan, effort) >= effort.fewest_trials, plans
        )
        plan = next((plan for plan in affordable if not plan.warnings), None)
        trial = plan and try_out(plan, seed, effort)
        if trial:
            yield trial


def warned_plans(seeds: Iterable[int], clustered: bool, effort: Effort) -> Iterator[SimulatedPlan]:
    """For each seed's design, simulate one of the plans that get a warning, chosen at random.

    Plans with under 5 units in an arm are left out, since any rule would catch those.
    """
    for seed in seeds:
        rng, warned = random.Random(2 * seed + clustered), []
        for plan in random_ladder(rng, clustered).plans():
            if not plan.warnings:
                break
            has_five = plan.arms and min(plan.arms.treated, plan.arms.control) >= 5
            if has_five and not is_unsafe(plan):
                warned.append(plan)
        trial = try_out(rng.choice(warned), seed, effort) if warned else None
        if trial:
            yield trial
