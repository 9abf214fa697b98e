"""Judges the bound for clusters, and the common practice of multiplying N by a design effect."""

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
# Power falls short if it is below its target by _SHORTFALL plus _ERRORS Monte Carlo standard
# errors.
_SHORTFALL, _ERRORS = 0.02, 3
_SEARCHED = Design(effect=0.4, compliance=0.4, n=1.0, bound="sharp", cluster_size=100, icc=0.02)
_UPTAKE_ICCS = (0.1, 0.4, 1.0)


def judge_clusters(claim: Claim) -> Finding:
    return Finding(
        claim,
        unless_open(clusters.ANY_ARMS in claim.statements, "proved"),
        "The variance of a cluster's sum of residuals has a term for each subject and a term for "
        "each pair of subjects. Any bound for independent subjects covers the first kind, and the "
        "Cauchy-Schwarz inequality bounds the second.",
        "Give `cluster_size` and `icc`, and `uptake_icc` if you know it.",
        claim.statements,
        [as_stated(clusters.ANY_ARMS)],
        cites=RESULT["lemma-5"].statements,
    )


def judge_design_effect(claim: Claim) -> Finding:
    stored = counterexamples.UNEVEN_UPTAKE
    trial = FiniteClusters.of(subjects := FinitePopulation.from_json(stored), stored["units"])
    icc, uptake_icc = trial.correlations()
    true_factor = (
        trial.variance()
        * subjects.compliance**2
        * subjects.p_z
        * (1 - subjects.p_z)
        / subjects.outcome_variance
    )
    exact = {symbols.pi: subjects.compliance, symbols.icc: icc, symbols.uptake_icc: uptake_icc}
    point = {symbol: Rational(value) for symbol, value in exact.items()}
    point |= dict.fromkeys((symbols.size_cv, symbols.attrition, symbols.r2_between), S.Zero)
    point[symbols.cluster_size] = Rational(trial.size)
    point[symbols.kappa] = Rational(subjects.late) / sqrt(Rational(subjects.outcome_variance))

    def stated(where: dict[Expr, Expr], symbol: Expr) -> Expr:
        return Formula(symbol, needed_steps(where, [symbol])).closed(point)

    paper = bound_for_independent_subjects(Variant())
    point |= {unit_factor: stated(dict(paper.where), f), s: stated(dict(paper.where), s)}
    usual_factor = point[unit_factor] ** 2 * Rational(inflation := 1 + (trial.size - 1) * icc)
    our_factor = stated(dict(clusters.EQUAL_ARMS.where), f) ** 2
    n = math.ceil(
        evaluate("n", Design(float(point[symbols.kappa]), float(subjects.compliance))) * inflation
    )
    z = math.sqrt(n * subjects.late**2 / trial.variance())
    power = float(normal_power(z, 0.05, "two-sided"))
    # Round N up to whole clusters in two equal arms.
    whole_n = 2 * math.ceil(n / 2 / trial.size) * int(trial.size)
    run = simulate(_with_normal_outcomes(trial), n=whole_n, reps=_REPS, seed=0)
    short = run.power < 0.8 - _SHORTFALL - _ERRORS * run.power_se
    is_between_the_factors = (usual_factor - Rational(true_factor)).is_negative and (
        our_factor - Rational(true_factor)
    ).is_positive
    return Finding(
        claim,
        unless_open(
            bool(is_between_the_factors) and short and subjects.p_z == Fraction(1, 2), "proved"
        ),
        f"Our example population has κ = {float(point[symbols.kappa]):.2f}, π = "
        f"{float(subjects.compliance):g}, clusters of {trial.size}, and intraclass correlations "
        f"of {float(icc):.3f} for the outcome and {float(uptake_icc):.3f} for uptake. Its "
        f"variance is {float(true_factor):.2f} times that of a trial of N π² independent subjects "
        "who all comply. The design-effect rule allows for a factor of only "
        f"{float(usual_factor):.2f}, and our bound for {float(our_factor):.2f}. At the rule's N "
        f"of {n}, the true large-sample power is {power:.3f} instead of 0.8. In a simulation with "
        f"normal outcomes and {whole_n // trial.size} clusters, it is {run.power:.3f}.",
        "Give `cluster_size` instead of applying a design effect. It allows for the fact that "
        "uptake often has a higher intraclass correlation than the outcome.",
        cites=[paper, clusters.EQUAL_ARMS],
        counterexample=stored,
        figures={"n": n, "promised_power": 0.8, "true_power": power},
    )


def _with_normal_outcomes(trial: FiniteClusters) -> ClusteredPopulation:
    """Return a population to simulate, with the trial's moments and normal outcomes.

    Each cluster must hold only compliers and never-takers, with one common standard deviation.
    """
    kinds = []
    for cluster in trial.kinds:
        members = FinitePopulation(trial.p_z, cluster.units)
        never = members.stratum_means["never-taker"]
        (sd,) = {float(abs(u.outcome[0] - never)) for u in members.units if not any(u.uptake)}
        kinds.append(
            Population(
                compliance=float(members.compliance),
                late=float(members.late),
                complier_mean=float(members.stratum_means["complier"] - members.p_z * members.late),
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
    shares = ", ".join(f"{share:.1%} at an uptake ICC of {x:g}" for x, share in reached.items())
    return Finding(
        claim,
        unless_open(max(reached.values()) < 1 + 1e-5 and min(reached.values()) > 0.5, "reproduced"),
        f"We searched populations with three kinds of cluster, at κ = {_SEARCHED.effect}, π = "
        f"{_SEARCHED.compliance}, clusters of {_SEARCHED.cluster_size} and an outcome ICC of "
        f"{_SEARCHED.icc}. The largest variance that we found, as a percentage of the bound, was "
        f"{shares}.",
        cites=[clusters.EQUAL_ARMS],
    )
