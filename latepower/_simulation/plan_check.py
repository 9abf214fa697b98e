"""Check a plan by simulation: its real power and level, and the N that reaches its target."""

import math
from dataclasses import dataclass

from latepower._errors import InputError
from latepower._numerics.operations import FLOATS
from latepower._planning.result import Plan
from latepower._planning.rounding import LARGEST_COUNT, Arms, in_clusters, nearest_split
from latepower._planning.significance import critical_value
from latepower._planning.study import Study, study_of
from latepower._populations.population import Seed, generator
from latepower._simulation.stress import Rate, StressTest, cost_of_a_trial
from latepower_spec.thresholds import FEWEST_CLUSTERS_IN_AN_ARM

# The budget for estimating one rejection rate, in the units of `cost_of_a_trial`. With the usual
# budget, a plan takes a few seconds.
_USUAL_WORK, _MOST_WORK = 5e6, 4e7
_FEWEST_TRIALS, _USUAL_TRIALS = 1000, 20_000
# The level is estimated from enough trials to expect this many rejections, if the budget allows.
_REJECTIONS = 400
# Power falls short if it is below the target by this many standard errors.
_STANDARD_ERRORS = 2
# The search for N stops within this factor, which is worth about one point of power.
_PRECISION, _MOST_ROUNDS = 1.03, 8


@dataclass(frozen=True)
class PlanSimulation:
    """The result of :func:`simulate_plan`.

    Attributes
    ----------
    planned_power : float
        The power that the plan states.
    power : float
        The lowest simulated power among the populations that fit the plan.
    power_se : float
        The Monte Carlo standard error of `power`.
    power_population : str
        A description of the population with the lowest power.
    alpha : float
        The nominal significance level of one comparison, after any correction for several arms.
    level : float or None
        The highest simulated type I error rate among the populations in which the null hypothesis
        is true. It is None if no population has both the null's effect and the plan's other inputs.
    level_se : float or None
        The Monte Carlo standard error of `level`.
    level_population : str or None
        A description of the population with the highest type I error rate.
    trials : int
        The number of simulated trials on which `power` is based.
    falls_short : bool
        True if `power` is below `planned_power` by more than two Monte Carlo standard errors.
    n_needed : int or None
        If the plan falls short, a total number of subjects at which the simulated power reaches
        `planned_power`. It is None if the plan does not fall short, or if the search found no such
        number.
    clusters_needed : int or None
        The number of clusters that corresponds to `n_needed`. It is None if `n_needed` is None or
        the plan has no clusters.

    Examples
    --------
    >>> import latepower
    >>> plan = latepower.plan("n", effect=0.3, compliance=1)
    >>> result = latepower.simulate_plan(plan, seed=1)
    >>> result.planned_power, round(result.power, 2), result.falls_short
    (0.8, 0.8, False)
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
    """Check a plan's power and type I error rate by simulating its trial.

    The bounds rest on a large-sample approximation. This function runs the planned trial many times
    in several populations that have the plan's effect, compliance and variance: normal, skewed and
    unfavourable ones. It reports the worst result among them. If the power falls short, it also
    searches for a sample size that is large enough. It usually takes a few seconds.

    Parameters
    ----------
    plan : Plan
        A result of :func:`latepower.plan`.
    seed : int, numpy.random.Generator or None, default 1
        The seed of the random numbers. The same integer always gives the same result.

    Returns
    -------
    PlanSimulation
        The lowest simulated power, the highest simulated type I error rate, and a larger sample
        size if one is needed.

    Raises
    ------
    ValueError
        If the plan has no finite answer, has an arm with only one subject or cluster, is too large
        to simulate quickly, or fits none of the simulated populations.

    See Also
    --------
    simulate : Simulate trials in a population of your own.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    The plan aims for a power of 0.8 at a level of 0.05. Its bound is conservative, so the simulated
    power is higher.

    >>> import latepower
    >>> plan = latepower.plan("n", effect=0.5, compliance=0.8)
    >>> result = latepower.simulate_plan(plan, seed=1)
    >>> round(result.power, 2), round(result.level, 2)
    (0.87, 0.05)
    """
    if not isinstance(plan, Plan):
        raise InputError(f"`plan` must be a result of latepower.plan; got {type(plan).__name__}")
    study, arms = _trial_of(plan)
    design, rng = study.design, generator(seed)

    trials = _affordable_trials(study, arms, _USUAL_TRIALS)
    with_the_effect = StressTest(study, design.effect, rng, trials)
    if not with_the_effect:
        raise InputError(
            "this plan cannot be simulated, since no population that the simulator knows has "
            "this combination of effect, compliance and covariates"
        )
    power = with_the_effect.least(arms, trials)

    trials = _affordable_trials(study, arms, max(_USUAL_TRIALS, _REJECTIONS / design.alpha))
    with_the_null = StressTest(study, design.null, rng, trials)
    level = with_the_null.greatest(arms, trials) if with_the_null else None

    # Use the standard error at the target power, since an estimated power of 1 would give zero.
    error = math.sqrt(design.power * (1 - design.power) / power.trials)
    falls_short = power.value < design.power - _STANDARD_ERRORS * error
    larger_arms = _enlarged(study, with_the_effect, arms, power) if falls_short else None
    larger_trial = larger_arms and in_clusters(larger_arms, design.cluster_size)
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
        n_needed=larger_trial.subjects.total if larger_trial else None,
        clusters_needed=larger_arms.total if larger_arms and study.variant.clustered else None,
    )


def _trial_of(plan: Plan) -> tuple[Study, Arms]:
    """Return the plan's study and the sizes of its arms, or refuse a plan that cannot be run."""
    if plan.value == math.inf:
        raise InputError("this plan cannot be simulated, since it has no answer")
    design = plan.complete_design
    if design.n >= LARGEST_COUNT:
        raise InputError("this plan cannot be simulated, since it has too many subjects to count")
    arms = plan.arms or nearest_split(round(design.n / design.cluster_size), design)
    if min(arms.treated, arms.control) < FEWEST_CLUSTERS_IN_AN_ARM:
        raise InputError(
            "this plan cannot be simulated, since the variance cannot be estimated in an arm of "
            "one subject or cluster"
        )
    study = study_of(design)
    if _is_too_much_work(study, arms):
        raise InputError(
            "this plan has too many clusters or covariates to simulate in a few seconds; for a "
            'longer run, use the command "latepower simulate"'
        )
    return study, arms


def _is_too_much_work(study: Study, arms: Arms) -> bool:
    return _FEWEST_TRIALS * cost_of_a_trial(study, arms) > _MOST_WORK


def _affordable_trials(study: Study, arms: Arms, wanted: float) -> int:
    """Return the number of trials to run: `wanted` if the budget allows, but never too few."""
    return int(max(min(wanted, _USUAL_WORK / cost_of_a_trial(study, arms)), _FEWEST_TRIALS))


def _enlarged(study: Study, stress: StressTest, arms: Arms, power: Rate) -> Arms | None:
    """Return larger arms, in the same ratio, that reach the target power in every population.

    Return None if the search exceeds its budget or its number of rounds.
    """
    target, growth = study.design.power, 1.0

    def grown(factor: float) -> Arms:
        treated, control = math.ceil(arms.treated * factor), math.ceil(arms.control * factor)
        return arms._replace(treated=treated, control=control)

    def reaches_the_target(factor: float) -> bool:
        """Check only the population that has had the lowest power so far."""
        trials = _affordable_trials(study, grown(factor), _USUAL_TRIALS)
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
        power = stress.least(grown(growth), _affordable_trials(study, grown(growth), _USUAL_TRIALS))
        if power.value >= target:
            return grown(growth)
    return None


def _suggested_growth(study: Study, power: Rate) -> float:
    """Return the factor on N that the normal approximation suggests, aiming a little high."""
    design = study.design
    critical = critical_value(design.alpha, design.alternative)

    def mean_statistic(rate: float) -> float:
        clipped_rate = min(max(rate, 1 / power.trials), 1 - 1 / power.trials)
        return max(critical + float(FLOATS.normal_quantile(clipped_rate)), 0.1)

    aim = mean_statistic(design.power + power.standard_error)
    return min(max((aim / mean_statistic(power.value)) ** 2, 1.005), 4.0)
