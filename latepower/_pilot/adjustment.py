"""Two-stage least squares, and the two R² values of Definition 2."""

import numpy as np
from scipy.linalg import qr

from latepower._errors import InputError
from latepower._simulation.estimator import Array

# A column that keeps less than this share of its length adds nothing to those before it.
_COLLINEAR = 1e-7


def adjust(
    outcome: Array, uptake: Array, assignment: Array, covariates: list[tuple[str, Array]]
) -> dict[str, float]:
    if len(outcome) <= len(covariates) + 2:
        raise InputError(
            f"{len(outcome)} complete rows are too few for {len(covariates)} covariates"
        )
    basis = _orthonormal_basis(covariates)
    centred = [x - x.mean() for x in (outcome, uptake, assignment)]
    y, d, z = (x - basis @ (basis.T @ x) for x in centred)
    if np.linalg.norm(z) < _COLLINEAR * np.linalg.norm(centred[2]):
        raise InputError("the covariates are collinear with assignment: together they give the arm")
    shares = {}
    for name, role, plain, adjusted in (
        ("r2_yw", "outcome", centred[0], y),
        ("r2_dw", "uptake", centred[1], d),
    ):
        before, after = _unexplained(plain, centred[2]), _unexplained(adjusted, z)
        # At full compliance assignment leaves nothing of uptake to explain.
        varies = before > _COLLINEAR**2 * (plain @ plain)
        if varies and after <= _COLLINEAR**2 * before:
            raise InputError(f"the covariates are collinear with the {role}: they give it exactly")
        shares[name] = max(1 - after / before, 0.0) if varies else 0.0
    if z @ d == 0:
        raise InputError("there is no first stage once the covariates are held fixed")
    late = z @ y / (z @ d)
    error = np.linalg.norm(z * (y - late * d)) / abs(z @ d)
    return {**shares, "late_adjusted": float(late), "se_adjusted": float(error)}


def _orthonormal_basis(covariates: list[tuple[str, Array]]) -> Array:
    matrix = np.empty((len(covariates[0][1]), len(covariates)), order="F")
    for place, (name, values) in enumerate(covariates):
        if values.min() == values.max():
            raise InputError(f"covariate {name} is constant, so it is collinear with the intercept")
        matrix[:, place] = values - values.mean()
        matrix[:, place] /= np.linalg.norm(matrix[:, place])
    basis, triangle = qr(matrix, mode="economic", overwrite_a=True, check_finite=False)
    for place in np.flatnonzero(np.abs(np.diag(triangle)) < _COLLINEAR)[:1]:
        weights = np.linalg.solve(triangle[:place, :place], triangle[:place, place])
        others = ", ".join(covariates[i][0] for i in np.flatnonzero(np.abs(weights) > 1e-6)[:6])
        raise InputError(f"covariate {covariates[place][0]} is collinear with {others}; drop one")
    return np.asarray(basis, dtype=np.float64)


def _unexplained(values: Array, regressor: Array) -> float:
    residual = values - regressor * (regressor @ values / (regressor @ regressor))
    return float(residual @ residual)
