"""Judges the bound for clusters, and the usual practice."""

import math
from fractions import Fraction

from sympy import Expr, Rational, S, sqrt

from latepower._audit import counterexamples
from latepower._audit.finding import Finding, unless_open
from latepower._audit.verify.displays import as_stated
from latepower._generated.design import Design
from latepower._planning.answer import evaluate
from latepower._planning.noncentrality import noncentrality
from latepower._planning.significance import normal_power
from latepower._planning.study import study_of
from latepower._populations.clustered import ClusteredPopulation
from latepower._populations.finite import FinitePopulation
from latepower._populations.finite_clusters import FiniteClusters
from latepower._populations.hard_clusters import hard_clusters
from latepower._populations.population import Population
from latepower._simulation.run import simulate
from latepower_derivations.toolkit.theorem import Formula, needed_steps
from latepower_spec.claim import Claim
from latepower_spec.extensions import clusters
from latepower_spec.model import symbols
from latepower_spec.model.quantities import f, s, unit_factor
from latepower_spec.paper.results import RESULT
from latepower_spec.specification import bound_for_independent_subjects
from latepower_spec.variant import Variant

_REPS = 4000
# Power counts as short if it is this far below its target, past this many Monte Carlo errors.
_SHORTFALL, _ERRORS = 0.02, 3
_SEARCHED = Design(effect=0.4, compliance=0.4, n=1.0, bound="sharp", cluster_size=100, icc=0.02)
_UPTAKE_ICCS = (0.1, 0.4, 1.0)


def judge_clusters(claim: Claim) -> Finding:
    return Finding(
        claim,
        unless_open(clusters.ANY_ARMS in claim.statements, "proved"),
        "The variance of a cluster's sum has a term for each subject, which any bound for "
        "independent units covers, and a term for each pair, which Cauchy-Schwarz bounds.",
        "Give `cluster_size` and `icc`, and `uptake_icc` if you know it.",
        claim.statements,
        [as_stated(clusters.ANY_ARMS)],
        cites=RESULT["lemma-5"].statements,
    )


def judge_design_effect(claim: Claim) -> Finding:
    stored = counterexamples.UNEVEN_UPTAKE
    trial = FiniteClusters.of(x := FinitePopulation.from_json(stored), stored["units"])
    icc, uptake_icc = trial.correlations()
    true = trial.variance() * x.compliance**2 * x.p_z * (1 - x.p_z) / x.outcome_variance
    exact = {symbols.pi: x.compliance, symbols.icc: icc, symbols.uptake_icc: uptake_icc}
    point = {symbol: Rational(value) for symbol, value in exact.items()}
    point |= dict.fromkeys((symbols.size_cv, symbols.attrition, symbols.r2_between), S.Zero)
    point[symbols.cluster_size] = Rational(trial.size)
    point[symbols.kappa] = Rational(x.late) / sqrt(Rational(x.outcome_variance))

    def stated(where: dict[Expr, Expr], symbol: Expr) -> Expr:
        return Formula(symbol, needed_steps(where, [symbol])).closed(point)

    paper = bound_for_independent_subjects(Variant())
    point |= {unit_factor: stated(dict(paper.where), f), s: stated(dict(paper.where), s)}
    usual = point[unit_factor] ** 2 * Rational(inflation := 1 + (trial.size - 1) * icc)
    ours = stated(dict(clusters.EQUAL_ARMS.where), f) ** 2
    n = math.ceil(
        evaluate("n", Design(float(point[symbols.kappa]), float(x.compliance))) * inflation
    )
    z = math.sqrt(n * x.late**2 / trial.variance())
    power = float(normal_power(z, 0.05, "two-sided"))
    # In whole clusters, with equal arms
    whole = 2 * math.ceil(n / 2 / trial.size) * int(trial.size)
    run = simulate(_with_normal_outcomes(trial), n=whole, reps=_REPS, seed=0)
    short = run.power < 0.8 - _SHORTFALL - _ERRORS * run.power_se
    between = (usual - Rational(true)).is_negative and (ours - Rational(true)).is_positive
    return Finding(
        claim,
        unless_open(bool(between) and short and x.p_z == Fraction(1, 2), "proved"),
        f"At κ = {float(point[symbols.kappa]):.2f} and π = {float(x.compliance):g}, with clusters "
        f"of {trial.size} and intraclass correlations of {float(icc):.3f} for the outcome and "
        f"{float(uptake_icc):.3f} for uptake, the variance's factor is {float(true):.2f}. The rule "
        f"gives {float(usual):.2f}, and our bound {float(ours):.2f}. At the rule's N of {n}, the "
        f"true asymptotic power is {power:.3f} in place of 0.8. Simulated with normal outcomes in "
        f"{whole // trial.size} clusters, it is {run.power:.3f}.",
        "Uptake often clusters more than outcomes do. `cluster_size` allows for that.",
        cites=[paper, clusters.EQUAL_ARMS],
        counterexample=stored,
        figures={"n": n, "promised_power": 0.8, "true_power": power},
    )


def _with_normal_outcomes(trial: FiniteClusters) -> ClusteredPopulation:
    """For clusters of compliers and never-takers, each stratum with one spread."""
    kinds = []
    for cluster in trial.kinds:
        x = FinitePopulation(trial.p_z, cluster.units)
        never = x.stratum_means["never-taker"]
        (sd,) = {float(abs(u.outcome[0] - never)) for u in x.units if not any(u.uptake)}
        kinds.append(
            Population(
                compliance=float(x.compliance),
                late=float(x.late),
                complier_mean=float(x.stratum_means["complier"] - x.p_z * x.late),
                complier_sd=(sd, sd),
                never_taker_mean=float(never),
                never_taker_sd=sd,
            )
        )
    shares = [float(cluster.share) for cluster in trial.kinds]
    return ClusteredPopulation(kinds=kinds, shares=shares, cluster_size=float(trial.size))


def judge_cluster_slack(claim: Claim) -> Finding:
    reached = {}
    for uptake_icc in _UPTAKE_ICCS:
        design = _SEARCHED._replace(uptake_icc=uptake_icc)
        bound = (design.effect / float(noncentrality(study_of(design._replace(n=1e6))))) ** 2
        reached[uptake_icc] = hard_clusters(design).variance(1e6) / bound
    shares = ", ".join(f"{share:.1%} at {x:g}" for x, share in reached.items())
    return Finding(
        claim,
        unless_open(max(reached.values()) < 1 + 1e-5 and min(reached.values()) > 0.5, "reproduced"),
        f"At κ = {_SEARCHED.effect}, π = {_SEARCHED.compliance}, clusters of "
        f"{_SEARCHED.cluster_size} and an ICC of {_SEARCHED.icc}, a search over three kinds of "
        f"cluster reaches these shares of the bound on the variance, by uptake's ICC: {shares}.",
        cites=[clusters.EQUAL_ARMS],
    )
