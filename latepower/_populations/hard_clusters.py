"""A numerical search for a population of clusters whose variance comes close to the bound.

Unlike `worst_case`, the result is not proved to be the least favourable.
"""

import math
from functools import lru_cache

import numpy as np

from latepower._errors import InputError
from latepower._estimation.estimator import Array
from latepower._generated.design import Design
from latepower._planning.answer import evaluate
from latepower._planning.features.clusters import other_members
from latepower._planning.inputs import checked, unclustered
from latepower._planning.study import variant_for
from latepower._populations.clustered import ClusteredPopulation
from latepower._populations.mixtures import Mixture, cluster_kinds
from latepower._populations.worst_case import attaining_population

# A constraint counts as met if it is violated by less than this.
_TOLERANCE = 1e-6


def hard_clusters(design: Design) -> ClusteredPopulation:
    """Search for the clusters that give the Wald estimator the largest variance.

    They have the design's effect and outcome SD, and at most its intraclass correlations.
    """
    from scipy.optimize import NonlinearConstraint, minimize

    design = checked("n", design._replace(bound="sharp"))
    evaluate("n", design)  # This refuses a design that no population has.
    if design.control_rate is not None:
        raise InputError(
            "`worst_case` is not available for clusters with a `control_rate`; describe the "
            "population with `binary`, `late` and the strata's means instead"
        )
    worst = attaining_population(unclustered(design))
    strata = np.array([worst.never_takers, worst.compliance, worst.always_takers])
    p_z, icc = design.p_z, design.icc or 0
    effect_size = abs(design.effect) / design.outcome_sd
    kind_count = int((strata > 0).sum())
    if kind_count == 1:
        sizes = {"cluster_size": design.cluster_size, "cluster_size_cv": design.cluster_size_cv}
        return ClusteredPopulation.of(worst, icc=icc, p_z=p_z, **sizes)
    others_in_cluster = float(other_members(design))

    def mixture_at(point: Array) -> Mixture:
        """Return the clusters that the optimiser's parameters describe.

        The parameters are the square root of uptake's ICC, the compliers' two SDs, and then the
        mean outcomes in each kind of cluster.
        """
        never, control, treated, always = point[3:].reshape(4, kind_count)
        means = np.array([[never, control, always], [never, treated, always]]).swapaxes(1, 2)
        sds = np.zeros_like(means)
        sds[:, :, 1] = np.abs(point[1:3, None])
        return Mixture(*cluster_kinds(strata, point[0] ** 2), means, sds)

    @lru_cache(maxsize=64)
    def problem_at(point: bytes) -> tuple[float, list[float], list[float]]:
        """Return the loss, the constraints that must be 0, and those that must be 0 or more."""
        mixture = mixture_at(np.frombuffer(point))
        variance, covariance = mixture.outcome.pooled(p_z)
        equalities = [variance - 1, mixture.late - effect_size]
        inequalities = [icc - covariance]
        weights = mixture.shares[:, None] * mixture.strata
        stratum_shares = np.maximum(weights.sum(axis=0), 1e-300)
        stratum_means = (weights * mixture.means).sum(axis=1) / stratum_shares
        if design.ordered_means:
            rises = np.diff(np.array([1 - p_z, p_z]) @ stratum_means)
            inequalities += list(rises[strata[::2] > 0])
        complier_deviations = mixture.means[:, :, 1] - stratum_means[:, 1:2]
        mean_squares = complier_deviations**2 + mixture.sds[:, :, 1] ** 2
        complier_variances = mean_squares @ weights[:, 1] / design.compliance
        if not variant_for(design).equal:
            for by_arm in (complier_variances, mixture.error.covariances):
                if design.variance_ratio == 1:
                    equalities.append(by_arm[0] - by_arm[1])
                else:
                    inequalities += list(by_arm - by_arm[::-1] / design.variance_ratio)
        wald_variance = mixture.scaled_variance(p_z, others_in_cluster)
        design_effect = 1 + others_in_cluster * icc
        return -wald_variance / design_effect, equalities, inequalities

    def loss(point: Array) -> float:
        return problem_at(point.tobytes())[0]

    largest_root_icc, best = min(math.sqrt(design.uptake_icc), 1 - 1e-6), None
    for root_icc in (largest_root_icc, largest_root_icc / 2):
        # Start with lower outcomes in clusters with higher uptake, which raises the variance.
        shift = -0.2 * (cluster_kinds(strata, root_icc**2)[1] - strata) @ [0, p_z, 1]
        means = np.array([shift, shift, 2 * shift + effect_size, shift])
        result = minimize(
            loss,
            np.array([root_icc, 1, 1, *means.ravel()]),
            method="SLSQP",
            bounds=[(0.0, largest_root_icc), *[(-1e3, 1e3)] * (2 + 4 * kind_count)],
            constraints=[
                NonlinearConstraint(lambda point: problem_at(point.tobytes())[1], 0, 0),
                NonlinearConstraint(lambda point: problem_at(point.tobytes())[2], 0, np.inf),
            ],
            options={"maxiter": 80, "ftol": 1e-7},
        )
        _, equalities, inequalities = problem_at(result.x.tobytes())
        if max(map(abs, equalities)) < _TOLERANCE and min(inequalities) > -_TOLERANCE:
            best = mixture_at(result.x)
            break
    if best is None:
        raise InputError(
            "the search found no population of clusters with this design; describe one with "
            "`late` and the strata's means and standard deviations instead"
        )
    scale = math.copysign(design.outcome_sd, design.effect)
    scaled = best._replace(means=scale * best.means, sds=design.outcome_sd * best.sds)
    return ClusteredPopulation._of_mixture(
        scaled, False, design.cluster_size, design.cluster_size_cv
    )
