"""Find a planned trial's lowest power and highest level over the families of populations."""

import math
from typing import NamedTuple

import numpy as np

from latepower._planning.rounding import Arms
from latepower._planning.study import Study
from latepower._populations.families import members_for
from latepower._simulation.planned_trial import Analysis, SizeLaw, Trials

# The _FINALISTS populations that look worst in a first round are simulated again, with _FINAL_ROUND
# times as many trials. Their first results are discarded, because the worst of several estimates is
# biased.
_FINALISTS, _FINAL_ROUND = 2, 4
# Trials resample their clusters from a pool. That adds little Monte Carlo error if the pool has
# this many clusters for each trial.
_POOL_PER_TRIAL, _POOL_SIZES = 8, (2**13, 2**20)


class Rate(NamedTuple):
    """How often the test rejected in one population, with the Monte Carlo standard error."""

    value: float
    standard_error: float
    trials: int
    population: str


class StressTest:
    """The populations that fit a design and have a given LATE, ready to simulate at any size.

    An instance is false if there are no such populations.
    """

    def __init__(self, study: Study, late: float, rng: np.random.Generator, trials: int) -> None:
        """Prepare the populations for rejection rates based on about `trials` trials each."""
        self._study = study
        least, most = _POOL_SIZES
        self._rounds: dict[str, tuple[Trials, Trials]] = {}
        for place, member in enumerate(members_for(study, late)):
            for law in _size_laws(study, is_first=place == 0):
                description = member.description
                if study.variant.unequal_sizes:
                    description += f", with {law} cluster sizes"
                first, final = (
                    Trials(study, member.population, law, rng, min(max(size, least), most))
                    for size in (_POOL_PER_TRIAL * trials // _FINAL_ROUND, _POOL_PER_TRIAL * trials)
                )
                self._rounds[description] = first, final

    def __bool__(self) -> bool:
        return bool(self._rounds)

    def least(self, arms: Arms, trials: int) -> Rate:
        """Return the lowest rejection rate among the populations."""
        return self._extreme(arms, trials, sign=1)

    def greatest(self, arms: Arms, trials: int) -> Rate:
        """Return the highest rejection rate among the populations."""
        return self._extreme(arms, trials, sign=-1)

    def rate_in(self, population: str, arms: Arms, trials: int) -> Rate:
        _, final = self._rounds[population]
        value = final.rejection_rate(Analysis(self._study, arms), trials)
        return Rate(value, math.sqrt(value * (1 - value) / trials), trials, population)

    def _extreme(self, arms: Arms, trials: int, sign: int) -> Rate:
        analysis, finalists = Analysis(self._study, arms), list(self._rounds)
        if len(finalists) > _FINALISTS:
            first_round = {
                name: first.rejection_rate(analysis, trials // _FINAL_ROUND)
                for name, (first, _) in self._rounds.items()
            }
            finalists = sorted(finalists, key=lambda name: sign * first_round[name])[:_FINALISTS]
        rates = (self.rate_in(name, arms, trials) for name in finalists)
        return min(rates, key=lambda rate: sign * rate.value)


def _size_laws(study: Study, is_first: bool) -> tuple[SizeLaw, ...]:
    """Return the distributions of cluster size to try in one population.

    Lognormal sizes have the longer tail, so gamma sizes are tried only in the first population.
    """
    return ("lognormal", "gamma") if is_first and study.variant.unequal_sizes else ("lognormal",)


def cost_of_a_trial(study: Study, arms: Arms) -> float:
    """Return the cost of simulating one trial, where drawing one cluster costs 1."""
    analysis = Analysis(study, arms)
    if not analysis.draws_each_unit:
        return 60.0
    slopes = analysis.estimated_slopes
    per_unit = 4 + slopes * (1 + slopes / 100) if slopes else 1
    return sum(analysis.units) * per_unit
