"""Judges the promise that a plan without a warning keeps its power and its level."""

from latepower._audit.finding import Finding, unless_open
from latepower._simulation.search import QUICK, SimulatedPlan, first_quiet_plans
from latepower._text import counted
from latepower_spec.claim import Claim

# The audit repeats a small part of the search. The tests run more, and the benchmarks far more.
_SEEDS_FOR_SUBJECTS, _SEEDS_FOR_CLUSTERS = range(16), range(30)


def judge_finite_sample(claim: Claim) -> Finding:
    return _finding(claim, list(first_quiet_plans(_SEEDS_FOR_SUBJECTS, False, QUICK)))


def judge_few_clusters(claim: Claim) -> Finding:
    return _finding(claim, list(first_quiet_plans(_SEEDS_FOR_CLUSTERS, True, QUICK)))


def _finding(claim: Claim, trials: list[SimulatedPlan]) -> Finding:
    broken = sum(trial.breaks_the_promise() for trial in trials)
    shortfall = max([0, *(trial.shortfall for trial in trials)])
    ratio = max([0, *(trial.level_ratio for trial in trials)])
    return Finding(
        claim,
        unless_open(bool(trials) and not broken, "reproduced"),
        f"For each of {counted(len(trials), 'random design')}, we simulated the smallest plan "
        f"without a warning in every family of populations, and {broken} broke the promise on "
        f"power or type I error. The largest shortfall in power was {shortfall:.3f}, and the "
        f"largest type I error rate was {ratio:.2f} α.",
        "If a plan has a warning, follow its advice or check the plan with `--simulate`.",
    )
