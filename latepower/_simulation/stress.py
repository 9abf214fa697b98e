"""Finds a planned trial's least real power and greatest real level, over the named populations."""

import math
from typing import NamedTuple

import numpy as np

from latepower._planning.rounding import Arms
from latepower._planning.study import Study
from latepower._populations.families import members_for
from latepower._simulation.planned_trial import Analysis, SizeLaw, Trials

# The populations that look worst in a first round are simulated again, with this many times the
# trials. Their first results are set aside, since the worst of several looks too bad.
_FINALISTS, _FINAL_ROUND = 2, 4
# A pool of clusters adds little to the error if it is this many times the number of trials.
_POOL_PER_TRIAL, _POOL_SIZES = 8, (2**13, 2**20)


class Rate(NamedTuple):
    """How often the test rejected in one population, with the Monte Carlo standard error."""

    value: float
    standard_error: float
    trials: int
    population: str


class Stress:
    """The populations of one design that have one LATE. Any arms can be simulated in them."""

    def __init__(self, study: Study, late: float, rng: np.random.Generator, trials: int) -> None:
        """`trials` is about the number that a rate will rest on."""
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
        return self._extreme(arms, trials, sign=1)

    def greatest(self, arms: Arms, trials: int) -> Rate:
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
    """Lognormal sizes have the longer tail. Gamma sizes are tried in one population too."""
    return ("lognormal", "gamma") if is_first and study.variant.unequal_sizes else ("lognormal",)


def cost_of_a_trial(study: Study, arms: Arms) -> float:
    """Return the work of simulating one trial, in units of one cluster's work."""
    analysis = Analysis(study, arms)
    if not analysis.draws_each_unit:
        return 60.0
    slopes = analysis.estimated_slopes
    per_unit = 4 + slopes * (1 + slopes / 100) if slopes else 1
    return sum(analysis.units) * per_unit
