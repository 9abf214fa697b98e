"""The Wald and Anderson-Rubin statistics of many trials at once, adjusted for covariates."""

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
    """Return what each trial's test compares with zero, and its robust standard error.

    For the Wald test that is the estimate by two-stage least squares, less the null. For the
    Anderson-Rubin test it is the arms' adjusted difference in Y - null D.

    A unit is a cluster or a subject. `sums` has the axes trial, unit, and then the unit's size and
    its sums of the outcome and of uptake. `covariates` has the axes trial, unit and covariate. Each
    unit's term in the variance is multiplied by its entry in `corrections`.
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
