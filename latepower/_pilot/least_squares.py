"""Two-stage least squares, and the R² of uptake and of the outcome (Bansak 2020, Definition 2).

The factor with the most levels is absorbed by subtracting its group means. The other covariates go
through a QR factorisation in batches of rows, so the whole design matrix is never in memory.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from latepower._errors import InputError
from latepower._estimation.estimator import Array
from latepower._pilot.coding import Measurement
from latepower._pilot.labels import Levels
from latepower._tables.cells import Integers
from latepower._text import quoted

# A column is collinear with the earlier ones if its residual has under this share of its norm.
_COLLINEAR = 1e-7
# The limit on rows times covariates, which bounds the running time
MOST_CELLS = 3 * 10**8
_CELLS_AT_ONCE = 2**19


class Residuals(NamedTuple):
    """The residuals of the outcome, uptake and assignment on the blocks and covariates."""

    y: Array
    d: Array
    z: Array

    @classmethod
    def about_means(cls, y: Array, d: Array, z: Array) -> "Residuals":
        return cls(y - y.mean(), d - d.mean(), z - z.mean())

    @property
    def late(self) -> float:
        return float(self.z @ self.y / (self.z @ self.d))

    def scores(self, units: Integers) -> Array:
        """Return each unit's contribution to the estimation error of the LATE."""
        return np.bincount(units, self.z * (self.y - self.late * self.d)) / abs(self.z @ self.d)

    def robust_error(self, units: Integers) -> float:
        """Return the standard error for independent units, with no small-sample correction."""
        return float(np.linalg.norm(self.scores(units)))


class Adjusted(NamedTuple):
    regressors: int
    r2_dw: float
    r2_yw: float
    residuals: Residuals


class _Regressor(NamedTuple):
    """A numeric covariate or, if `level` is set, the indicator of that level of a factor."""

    name: str
    values: Array | Integers
    level: int | None = None

    def at(self, rows: slice = slice(None)) -> Array:
        values = self.values[rows]
        return np.asarray(values if self.level is None else values == self.level, float)


def largest_factor(covariates: Sequence[Measurement | Levels]) -> Levels | None:
    factors = [x for x in covariates if isinstance(x, Levels) and len(x.names) > 1]
    return max(factors, key=lambda factor: len(factor.names), default=None)


def adjust(y: Array, d: Array, z: Array, covariates: Sequence[Measurement | Levels]) -> Adjusted:
    absorbed = largest_factor(covariates)
    others = [x for each in covariates if each is not absorbed for x in _regressors(each)]
    count = len(others) + (len(absorbed.names) - 1 if absorbed else 0)
    if len(y) <= count + 2:
        raise InputError(f"{len(y)} complete rows are too few for {count} covariates")
    if len(y) * len(others) > MOST_CELLS:
        raise InputError(
            f"the number of rows times the number of covariates is over the limit of {MOST_CELLS:,}"
        )
    centred = [x - x.mean() for x in (y, d, z)]
    y, d, z = _residuals(centred, others, absorbed)
    if np.linalg.norm(z) < _COLLINEAR * np.linalg.norm(centred[2]):
        raise InputError("the covariates are collinear with assignment: they predict it exactly")
    r2_yw = _share_explained("outcome", centred[0], centred[2], y, z)
    r2_dw = _share_explained("uptake", centred[1], centred[2], d, z)
    if z @ d == 0:
        raise InputError("there is no first stage after adjustment for the covariates")
    return Adjusted(count, r2_dw, r2_yw, Residuals(y, d, z))


def _regressors(covariate: Measurement | Levels) -> list[_Regressor]:
    name = quoted(covariate.column)
    if isinstance(covariate, Measurement):
        return [_Regressor(name, covariate.values)]
    levels = list(enumerate(covariate.names))
    if len(levels) > 1:
        # The first level is the reference. A lone level is kept, to be refused as constant.
        levels = levels[1:]
    return [_Regressor(f"{name} = {quoted(x)}", covariate.codes, place) for place, x in levels]


def _residuals(
    targets: list[Array], others: list[_Regressor], absorbed: Levels | None
) -> list[Array]:
    groups = absorbed.codes if absorbed else np.zeros(len(targets[0]), np.int64)
    columns, sizes = [*others, *(_Regressor("", x) for x in targets)], np.bincount(groups)
    overall_means, norms, means = [], [], []
    for place, column in enumerate(columns):
        values = column.at()
        if place < len(others) and values.min() == values.max():
            raise InputError(
                f"covariate {column.name} is constant, so it is collinear with the intercept"
            )
        overall_means.append(values.mean())
        norms.append(np.linalg.norm(values := values - overall_means[-1]))
        means.append(np.bincount(groups, values) / sizes)

    def batches() -> Iterator[Array]:
        step = max(_CELLS_AT_ONCE // len(columns), 4 * len(columns))
        for rows in (slice(start, start + step) for start in range(0, len(groups), step)):
            parts = zip(columns, overall_means, means, strict=True)
            yield np.array(
                [x.at(rows) - overall_mean - mean[groups[rows]] for x, overall_mean, mean in parts]
            ).T

    triangle, k = np.zeros((len(columns),) * 2), len(others)
    for batch in batches() if others else ():
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, batch]), mode="r"))
    _refuse_collinear(triangle[:k, :k] / norms[:k], others, absorbed)
    slopes = np.linalg.solve(triangle[:k, :k], triangle[:k, k:])
    return list(np.hstack([(batch[:, k:] - batch[:, :k] @ slopes).T for batch in batches()]))


def _refuse_collinear(triangle: Array, others: list[_Regressor], absorbed: Levels | None) -> None:
    for place in np.flatnonzero(np.abs(np.diag(triangle)) < _COLLINEAR)[:1]:
        weights = np.linalg.solve(triangle[:place, :place], triangle[:place, place])
        names = [others[i].name for i in np.flatnonzero(np.abs(weights) > 1e-6)[:6]]
        names = names or [quoted(absorbed.column) if absorbed else "the intercept"]
        raise InputError(
            f"covariate {others[place].name} is collinear with {', '.join(names)}; drop one"
        )


def _share_explained(
    role: str, centred: Array, centred_z: Array, residuals: Array, residual_z: Array
) -> float:
    before, after = _unexplained(centred, centred_z), _unexplained(residuals, residual_z)
    # With full compliance, uptake equals assignment and has no variance left to explain.
    if before <= _COLLINEAR**2 * (centred @ centred):
        return 0.0
    if after <= _COLLINEAR**2 * before:
        raise InputError(f"the covariates are collinear with the {role}: they predict it exactly")
    return max(1 - after / before, 0.0)


def _unexplained(values: Array, regressor: Array) -> float:
    residual = values - regressor * (regressor @ values / (regressor @ regressor))
    return float(residual @ residual)
