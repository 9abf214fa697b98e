"""Chooses the statement in Statements.v that bounds the variance for independent subjects."""

from typing import Literal, NamedTuple

from latepower._audit.coq.certificate.inputs import number
from latepower._audit.coq.certificate.promise import Promise


class Route(NamedTuple):
    statement: str
    # The projections that pick one bound out of that statement, innermost first
    path: tuple[int, ...]
    # A "ratio" bounds τ / √V for a positive effect. The others bound the variance, or give it.
    form: Literal["ratio", "variance", "equation"]
    # Whose variances must be comparable between unequal arms
    balance: Literal["residuals", "compliers", "nothing"]

    @property
    def module(self) -> str:
        return f"Proof_{self.statement}"


def route_of(promise: Promise) -> Route:
    variant, effect = promise.variant, promise.design.effect
    if variant.anderson_rubin:
        if variant.covariates:
            return Route("anderson_rubin_covariates", (), "variance", "residuals")
        return Route("anderson_rubin", (), "variance", "compliers")

    # With a binary outcome and unequal arms, the paper's bound is safe only where the sharp bound
    # confirms it, so the proof uses the sharp bound.
    needs_the_rates = variant.bound == "sharp" or not variant.equal
    uses_rates = variant.binary and needs_the_rates and not variant.covariates
    if effect == 0:
        if variant.covariates:
            return Route("no_effect", (2, 1), "equation", "residuals")
        if uses_rates or variant.bound == "sharp":
            return Route("no_effect", (2, 2), "variance", "nothing" if uses_rates else "compliers")
        return Route("no_effect", (1,), "equation", "residuals")
    if uses_rates:
        return Route("binary", (1,) if effect > 0 else (2,), "variance", "nothing")
    if variant.bound == "sharp":
        balance: Literal["residuals", "compliers"] = (
            "residuals" if variant.covariates else "compliers"
        )
        return Route(variant.theorem.replace("-", "_"), (), "ratio", balance)
    if not variant.covariates:
        return Route(f"proposition_{variant.proposition}", (), "ratio", "residuals")
    if variant.equal:
        return Route("covariate_bounds", (2, 2), "ratio", "residuals")
    return Route("covariates_unequal_assignment", (1,), "ratio", "residuals")


class Residual(NamedTuple):
    """The Coq names of the test's residual, of its two parts, and of the estimator's variance."""

    name: str
    outcome: str
    uptake: str
    # The variance for independent subjects, with {} where the name of a trial may be inserted
    variance: str


def residual_of(promise: Promise) -> Residual:
    null = number(promise.design.null)
    is_adjusted = promise.variant.covariates
    parts = ("zeta_star", "nu_star") if is_adjusted else ("zeta", "nu")
    if not promise.variant.anderson_rubin:
        if is_adjusted:
            return Residual("eps_star", *parts, "V_2sls{}")
        return Residual("eps", *parts, "V{}")
    if is_adjusted:
        return Residual(f"(adjusted_at_null {null})", *parts, f"V_0_2sls{{}} {null}")
    return Residual(f"(at_null {null})", *parts, f"V_0{{}} {null}")
