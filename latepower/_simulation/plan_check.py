"""Checks one plan by simulation: its real power and level, and the N that reaches its target."""

import math
from dataclasses import dataclass

from latepower._errors import InputError
from latepower._numerics.operations import FLOATS
from latepower._planning.result import Plan
from latepower._planning.rounding import LARGEST_COUNT, Arms, in_clusters, nearest_split
from latepower._planning.significance import critical_value
from latepower._planning.study import Study, study_of
from latepower._populations.population import Seed, generator
from latepower._simulation.stress import Rate, Stress, cost_of_a_trial
from latepower_spec.thresholds import FEWEST_CLUSTERS_IN_AN_ARM

# The work for one rate, in the units of `cost_of_a_trial`. The usual amount takes a few seconds.
_USUAL_WORK, _MOST_WORK = 5e6, 4e7
_FEWEST_TRIALS, _USUAL_TRIALS = 1000, 20_000
# A level is estimated from enough trials for this many rejections, if the work allows.
_REJECTIONS = 400
# Power falls short if it is below the target by this many standard errors.
_ERRORS = 2
# The search for N stops within this factor, which is worth about one point of power.
_PRECISION, _MOST_ROUNDS = 1.03, 8


@dataclass(frozen=True)
class PlanSimulation:
    """What :func:`simulate_plan` found. Each `_se` is a Monte Carlo standard error.

    :param planned_power: the power that the plan promises.
    :param power: the least simulated power, over the populations that fit the plan.
    :param power_population: the population that has that power, in words.
    :param alpha: the level of one comparison, after any correction for several arms.
    :param level: the greatest share of trials that rejected a true null hypothesis. It is None if
        no population with the plan's other inputs can have the null's effect.
    :param level_population: the population that has that level, in words.
    :param trials: the number of trials behind `power`.
    :param falls_short: True if `power` is below `planned_power` by more than two standard errors.
    :param n_needed: if power falls short, a number of subjects at which simulated power reaches the
        planned power. It is None otherwise, and where the search for it gave up.
    :param clusters_needed: the number of clusters that those subjects make.
    """

    planned_power: float
    power: float
    power_se: float
    power_population: str
    alpha: float
    level: float | None
    level_se: float | None
    level_population: str | None
    trials: int
    falls_short: bool
    n_needed: int | None
    clusters_needed: int | None


def simulate_plan(plan: Plan, *, seed: Seed = 1) -> PlanSimulation:
    """Run a plan's trial many times, in normal, skewed and unfavourable populations that fit it.

    :param plan: the result of :func:`plan`.
    :param seed: the same seed gives the same result.
    """
    if not isinstance(plan, Plan):
        raise InputError(f"`plan` must be a result of latepower.plan; got {type(plan).__name__}")
    study, arms = _trial_of(plan)
    design, rng = study.design, generator(seed)

    trials = _affordable(study, arms, _USUAL_TRIALS)
    with_the_effect = Stress(study, design.effect, rng, trials)
    if not with_the_effect:
        raise InputError(
            "this plan cannot be simulated, since no population in the simulator's families has "
            "its effect, compliance and covariates together"
        )
    power = with_the_effect.least(arms, trials)

    trials = _affordable(study, arms, max(_USUAL_TRIALS, _REJECTIONS / design.alpha))
    with_the_null = Stress(study, design.null, rng, trials)
    level = with_the_null.greatest(arms, trials) if with_the_null else None

    # A rate of exactly 1 has no estimated error, so the error is that at the target.
    error = math.sqrt(design.power * (1 - design.power) / power.trials)
    falls_short = power.value < design.power - _ERRORS * error
    enough = _enlarged(study, with_the_effect, arms, power) if falls_short else None
    whole = enough and in_clusters(enough, design.cluster_size)
    return PlanSimulation(
        planned_power=design.power,
        power=power.value,
        power_se=power.standard_error,
        power_population=power.population,
        alpha=design.alpha,
        level=level.value if level else None,
        level_se=level.standard_error if level else None,
        level_population=level.population if level else None,
        trials=power.trials,
        falls_short=falls_short,
        n_needed=whole.subjects.total if whole else None,
        clusters_needed=enough.total if enough and study.variant.clustered else None,
    )


def _trial_of(plan: Plan) -> tuple[Study, Arms]:
    if plan.value == math.inf:
        raise InputError("this plan cannot be simulated, since it has no answer")
    design = plan.complete_design
    if design.n >= LARGEST_COUNT:
        raise InputError("this plan cannot be simulated, since it has too many subjects to count")
    arms = plan.arms or nearest_split(round(design.n / design.cluster_size), design)
    if min(arms.treated, arms.control) < FEWEST_CLUSTERS_IN_AN_ARM:
        raise InputError("this plan cannot be simulated, since an arm of one has no variance")
    study = study_of(design)
    if _is_too_much_work(study, arms):
        raise InputError(
            "this plan has too many clusters or covariates to simulate in seconds; for a longer "
            "run, use the command simulate"
        )
    return study, arms


def _is_too_much_work(study: Study, arms: Arms) -> bool:
    return _FEWEST_TRIALS * cost_of_a_trial(study, arms) > _MOST_WORK


def _affordable(study: Study, arms: Arms, wanted: float) -> int:
    return int(max(min(wanted, _USUAL_WORK / cost_of_a_trial(study, arms)), _FEWEST_TRIALS))


def _enlarged(study: Study, stress: Stress, arms: Arms, power: Rate) -> Arms | None:
    """Return arms in the same shares that reach the target in every population."""
    target, growth = study.design.power, 1.0

    def grown(factor: float) -> Arms:
        treated, control = math.ceil(arms.treated * factor), math.ceil(arms.control * factor)
        return arms._replace(treated=treated, control=control)

    def reaches_the_target(factor: float) -> bool:
        """This looks only at the population that was the worst so far."""
        trials = _affordable(study, grown(factor), _USUAL_TRIALS)
        return stress.rate_in(power.population, grown(factor), trials).value >= target

    for _ in range(_MOST_ROUNDS):
        too_few, growth = growth, growth * _suggested_growth(study, power)
        if _is_too_much_work(study, grown(growth)):
            return None
        if reaches_the_target(growth):
            while growth > _PRECISION * too_few and grown(growth) != grown(too_few):
                middle = (too_few + growth) / 2
                if reaches_the_target(middle):
                    growth = middle
                else:
                    too_few = middle
        power = stress.least(grown(growth), _affordable(study, grown(growth), _USUAL_TRIALS))
        if power.value >= target:
            return grown(growth)
    return None


def _suggested_growth(study: Study, power: Rate) -> float:
    """Return the factor on N that the normal approximation suggests, aiming a little high."""
    design = study.design
    critical = critical_value(design.alpha, design.alternative)

    def mean_statistic(rate: float) -> float:
        within = min(max(rate, 1 / power.trials), 1 - 1 / power.trials)
        return max(critical + float(FLOATS.normal_quantile(within)), 0.1)

    aim = mean_statistic(design.power + power.standard_error)
    return min(max((aim / mean_statistic(power.value)) ** 2, 1.005), 4.0)
