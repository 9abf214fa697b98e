"""A search for clusters that come near the bound. Unlike `worst_case`, it proves nothing."""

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
from latepower._populations.mixtures import Mixture, leaning
from latepower._populations.worst_case import attaining_population

_MET = 1e-6


def hard_clusters(design: Design) -> ClusteredPopulation:
    """With the design's effect and SD, and with intraclass correlations no larger than its own."""
    from scipy.optimize import NonlinearConstraint, minimize

    evaluate("n", x := checked("n", design._replace(bound="sharp")))
    if x.control_rate is not None:
        raise InputError("`worst_case` has no clusters for a `control_rate`; describe the strata")
    worst = attaining_population(unclustered(x))
    strata = np.array([worst.never_takers, worst.compliance, worst.always_takers])
    p, size, kinds = x.p_z, abs(x.effect) / x.outcome_sd, int((strata > 0).sum())
    if kinds == 1:
        own = {"cluster_size": x.cluster_size, "cluster_size_cv": x.cluster_size_cv}
        return ClusteredPopulation.of(worst, icc=x.icc or 0, p_z=p, **own)
    mates = float(other_members(x))

    def at(point: Array) -> Mixture:
        """The point has how far the kinds lean, the compliers' two SDs, and each kind's means."""
        never, control, treated, always = point[3:].reshape(4, kinds)
        means = np.array([[never, control, always], [never, treated, always]]).swapaxes(1, 2)
        sds = np.zeros_like(means)
        sds[:, :, 1] = np.abs(point[1:3, None])
        return Mixture(*leaning(strata, point[0] ** 2), means, sds)

    @lru_cache(maxsize=64)
    def measured(point: bytes) -> tuple[float, list[float], list[float]]:
        """What to minimise, what must be zero, and what must not be negative."""
        found = at(np.frombuffer(point))
        own, pairs = found.outcome.pooled(p)
        zeros, signs = [own - 1, found.late - size], [(x.icc or 0) - pairs]
        weights = found.shares[:, None] * found.strata
        levels = (weights * found.means).sum(axis=1) / np.maximum(weights.sum(axis=0), 1e-300)
        if x.ordered_means:
            rises = np.diff(np.array([1 - p, p]) @ levels)
            signs += list(rises[strata[::2] > 0])
        spreads = (found.means[:, :, 1] - levels[:, 1:2]) ** 2 + found.sds[:, :, 1] ** 2
        compliers = spreads @ weights[:, 1] / x.compliance
        for pair in () if variant_for(x).equal else (compliers, found.error.pairs):
            if x.variance_ratio == 1:
                zeros.append(pair[0] - pair[1])
            else:
                signs += list(pair - pair[::-1] / x.variance_ratio)
        return -found.factor(p, mates) / (1 + mates * (x.icc or 0)), zeros, signs

    def loss(point: Array) -> float:
        return measured(point.tobytes())[0]

    most, best = min(math.sqrt(x.uptake_icc), 1 - 1e-6), None
    for pull in (most, most / 2):
        # Outcomes start lower where uptake is higher, which is the harmful way round.
        tilt = -0.2 * (leaning(strata, pull**2)[1] - strata) @ [0, p, 1]
        means = np.array([tilt, tilt, 2 * tilt + size, tilt])
        found = minimize(
            loss,
            np.array([pull, 1, 1, *means.ravel()]),
            method="SLSQP",
            bounds=[(0.0, most), *[(-1e3, 1e3)] * (2 + 4 * kinds)],
            constraints=[
                NonlinearConstraint(lambda point: measured(point.tobytes())[1], 0, 0),
                NonlinearConstraint(lambda point: measured(point.tobytes())[2], 0, np.inf),
            ],
            options={"maxiter": 80, "ftol": 1e-7},
        )
        _, zeros, signs = measured(found.x.tobytes())
        if max(map(abs, zeros)) < _MET and min(signs) > -_MET:
            best = at(found.x)
            break
    if best is None:
        raise InputError("no clusters were found with this design; describe the strata instead")
    scale = math.copysign(x.outcome_sd, x.effect)
    scaled = best._replace(means=scale * best.means, sds=x.outcome_sd * best.sds)
    return ClusteredPopulation._of_mixture(scaled, False, x.cluster_size, x.cluster_size_cv)
