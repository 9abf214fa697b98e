"""The four planning functions. Their signatures are spelt out for editors and `help`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from latepower._operations import Real
from latepower._planning.solve import answer

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Alternative = Literal["two-sided", "one-sided"]
Bound = Literal["paper", "optimistic", "sharp"]
Noncompliance = Literal["two-sided", "no-always-takers", "no-never-takers"]


def power(
    *,
    effect: ArrayLike,
    compliance: ArrayLike,
    n: ArrayLike,
    outcome_sd: ArrayLike = 1.0,
    p_z: ArrayLike = 0.5,
    alpha: ArrayLike = 0.05,
    alternative: Alternative = "two-sided",
    ordered_means: bool = False,
    r2_dw: ArrayLike = 0.0,
    r2_yw: ArrayLike = 0.0,
    bound: Bound = "paper",
    noncompliance: Noncompliance = "two-sided",
    variance_ratio: ArrayLike = 1.0,
) -> Real:
    """The bound on the power of the Wald test that the LATE is zero.

    Scalars give a float. Array-likes broadcast and give an array. Input outside its domain, or
    a keyword that the bound cannot honour, raises ValueError.

    :param effect: the LATE, in the units of `outcome_sd`. Its sign is ignored.
    :param compliance: the share of compliers, in (0, 1].
    :param n: the number of subjects in both arms together.
    :param outcome_sd: the root of E[Var(Y | Z)]. At 1, `effect` is the paper's kappa.
    :param p_z: the share assigned to treatment. Within 1e-12 of 0.5 counts as equal assignment.
    :param alpha: the test's level.
    :param alternative: a one-sided test looks in the direction of the effect.
    :param ordered_means: whether mean outcomes move from never-takers through compliers to
        always-takers in the direction of the effect.
    :param r2_dw: the share of uptake's variance within arms that covariates explain.
    :param r2_yw: the same for the outcome. With covariates and unequal arms, every bound assumes
        that the adjusted residual has one variance in both arms.
    :param bound: "paper" for the published conservative formulas, "optimistic" for the published
        bounds on the other side, "sharp" for the best possible conservative bounds.
    :param noncompliance: which stratum, if any, is absent. Sharp bound only.
    :param variance_ratio: the largest ratio, either way, between the compliers' two outcome
        variances; inf is allowed. Sharp bound only.
    """
    return answer("power", locals())


def mdes(
    *,
    compliance: ArrayLike,
    n: ArrayLike,
    power: ArrayLike = 0.8,
    outcome_sd: ArrayLike = 1.0,
    p_z: ArrayLike = 0.5,
    alpha: ArrayLike = 0.05,
    alternative: Alternative = "two-sided",
    ordered_means: bool = False,
    r2_dw: ArrayLike = 0.0,
    r2_yw: ArrayLike = 0.0,
    bound: Bound = "paper",
    noncompliance: Noncompliance = "two-sided",
    variance_ratio: ArrayLike = 1.0,
) -> Real:
    """The least effect at which the bound reaches `power`, in the units of `outcome_sd`.

    It is inf where no effect does. The other arguments are those of :func:`power`.
    """
    return answer("mdes", locals())


def sample_size(
    *,
    effect: ArrayLike,
    compliance: ArrayLike,
    power: ArrayLike = 0.8,
    outcome_sd: ArrayLike = 1.0,
    p_z: ArrayLike = 0.5,
    alpha: ArrayLike = 0.05,
    alternative: Alternative = "two-sided",
    ordered_means: bool = False,
    r2_dw: ArrayLike = 0.0,
    r2_yw: ArrayLike = 0.0,
    bound: Bound = "paper",
    noncompliance: Noncompliance = "two-sided",
    variance_ratio: ArrayLike = 1.0,
) -> Real:
    """The real-valued N, for both arms together, at which the bound reaches `power`.

    Round it up. It is inf for an effect of 0. The other arguments are those of :func:`power`.
    """
    return answer("n", locals())


def min_compliance(
    *,
    effect: ArrayLike,
    n: ArrayLike,
    power: ArrayLike = 0.8,
    outcome_sd: ArrayLike = 1.0,
    p_z: ArrayLike = 0.5,
    alpha: ArrayLike = 0.05,
    alternative: Alternative = "two-sided",
    ordered_means: bool = False,
    r2_dw: ArrayLike = 0.0,
    r2_yw: ArrayLike = 0.0,
    bound: Bound = "paper",
    noncompliance: Noncompliance = "two-sided",
    variance_ratio: ArrayLike = 1.0,
) -> Real:
    """The least compliance at which the bound reaches `power`.

    It is inf where none does. The other arguments are those of :func:`power`.
    """
    return answer("compliance", locals())
