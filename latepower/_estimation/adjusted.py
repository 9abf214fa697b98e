"""The covariate-adjusted Wald and Anderson-Rubin statistics, for many simulated trials at once."""

import numpy as np

from latepower._estimation.estimator import Array

# This keeps the normal equations solvable in a trial that has lost too many units.
_RIDGE = 1e-10


def adjusted_contrasts(
    sums: Array,
    covariates: Array,
    assignment: Array,
    *,
    null: float,
    anderson_rubin: bool,
    corrections: Array,
) -> tuple[Array, Array]:
    """Return the numerator of each trial's test statistic, and its robust standard error.

    For the Wald test, the numerator is the two-stage least squares estimate minus `null`. For the
    Anderson-Rubin test, it is the adjusted difference between the arms in Y - null D.

    A unit is a cluster or a subject. `sums` has the shape (trials, units, 3), and holds each unit's
    size, outcome total and uptake total. `covariates` has the shape (trials, units, covariates).
    Each unit's term in the variance is multiplied by its entry in `corrections`.
    """
    sizes = sums[..., :1]
    regressors = np.concatenate([np.ones_like(sizes), covariates], axis=2)
    transposed = regressors.swapaxes(1, 2)
    totals = np.concatenate([sizes * assignment[:, None], sums[..., 1:]], axis=2)
    gram = transposed @ (sizes * regressors) + _RIDGE * np.eye(regressors.shape[2])
    fitted = regressors @ np.linalg.solve(gram, transposed @ totals)
    instrument = assignment - fitted[..., 0]
    assigned, outcome, uptake = np.moveaxis(totals - sizes * fitted, 2, 0)

    def moment(values: Array) -> Array:
        return np.asarray((instrument * values).sum(axis=1, keepdims=True))

    regressor = assigned if anderson_rubin else uptake
    with np.errstate(all="ignore"):
        contrast = moment(outcome - null * uptake) / moment(regressor)
        residuals = outcome - null * uptake - contrast * regressor
        error = np.sqrt((instrument * residuals) ** 2 @ corrections) / abs(moment(regressor)[:, 0])
    return contrast[:, 0], error
