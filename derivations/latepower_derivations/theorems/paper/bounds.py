"""Propositions 1 to 5, their versions with covariates, and the optimistic bounds.

Each proof bounds the variance and writes it in terms of the effect size. All but Proposition 1 then
replace sigma, the standard deviation of uptake within arms, by its upper bound s.
"""

from typing import Literal

from sympy import Expr, cancel

from latepower_derivations.checker.definitions import define, root
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.noncentrality import (
    bound_noncentrality,
    variance_at,
)
from latepower_derivations.theorems.paper.ordering import aligned_residuals, aligned_strata
from latepower_derivations.theorems.paper.uptake import uptake_sd_ceiling
from latepower_derivations.theorems.paper.variance import (
    SCALE,
    WALD,
    Case,
    balance,
    decomposed_variance,
    mean_squares,
    variance_range,
)
from latepower_derivations.toolkit.names import omega, sigma
from latepower_derivations.toolkit.tactics import factored, monomial_root, rewrite, suppose
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import Trial, positive_effect, standardised_effect
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.language import E
from latepower_spec.model.quantities import f, s
from latepower_spec.model.symbols import kappa, tau

Kind = Literal["conservative", "ordered", "optimistic"]


def bound_in_sigma(trial: Trial, case: Case, kind: Kind, label: str) -> Theorem:
    """Prove one side of the range in Proposition 1 or Section 7, which still contains E[nu²]."""
    factor, bound = _standardise(trial, case, kind)
    if kind == "optimistic":
        suppose(trial, "finite-bound" + case.estimator.suffix, factor, ">", 0)
    return _conclude(trial, case, kind, label, factor, bound)


def bound_in_design(trial: Trial, case: Case, kind: Kind, label: str) -> Theorem:
    """Prove one of Propositions 2 to 5, or a variant, which depends only on the design."""
    factor, bound = _standardise(trial, case, kind)
    room = uptake_sd_ceiling(trial, case.equal)
    raised, variance = factor.xreplace({sigma: s}), case.estimator.variance
    if kind == "optimistic":
        slope = kappa * case.estimator.uptake_sd / sigma
        small = suppose(
            trial,
            "small-effect" + case.estimator.suffix,
            slope * s,
            "<",
            case.estimator.outcome_sd / omega,
        )
        trial.show("The bound is finite", raised, ">", 0, by=small**2)
        change = slope * room * (2 * small + slope * room)
        sides = (variance_at(raised), variance)
    else:
        change = room * cancel((raised - factor) / (s - sigma))
        sides = (variance, variance_at(raised))
    bound = trial.show(
        "With σ at its upper bound", sides[0], "<=", sides[1], bound + variance_at(change)
    )
    return _conclude(trial, case, kind, label, raised, bound)


def _standardise(trial: Trial, case: Case, kind: Kind) -> tuple[Expr, Fact]:
    """Return the squared standard-error factor f², and the variance bound written with it."""
    positive_effect(trial)
    variance = case.estimator.variance
    if kind == "ordered":
        bound = _drop_covariance(trial, case)
    else:
        bound = variance_range(trial, case)[kind == "conservative"]
    upper = bound.relation.left == variance
    limit = bound.right if upper else bound.relation.left
    using = (*mean_squares(trial, case.estimator), standardised_effect(trial), balance(trial, case))
    factor = factored(rewrite(limit / variance_at(1), *using))
    sides = (variance, variance_at(factor)) if upper else (variance_at(factor), variance)
    scaled = trial.show("In units of κ", sides[0], "<=", sides[1], by=bound, using=using)
    return factor, trial.key(trial.headings[bound], scaled)


def _drop_covariance(trial: Trial, case: Case) -> Fact:
    estimator, exact = case.estimator, decomposed_variance(trial, case)
    if estimator is WALD:
        aligned = aligned_residuals(trial, aligned_strata(trial))
    else:
        # With covariates, ordered means do not imply this: see the claim covariates-ordered-means.
        (aligned,) = trial.assume(assumed.ALIGNED_RESIDUALS)
    limit = exact.right.xreplace({E(estimator.outcome * estimator.uptake): 0})
    dropped = trial.show(
        "Without the covariance",
        estimator.variance,
        "<=",
        limit,
        by=2 * tau * SCALE * aligned,
        using=[exact, balance(trial, case)],
    )
    return trial.key("Drop the covariance", dropped)


def _conclude(
    trial: Trial, case: Case, kind: Kind, label: str, factor: Expr, bound: Fact
) -> Theorem:
    if kind == "conservative":
        define(trial, f, monomial_root(factor))
    else:
        root(trial, f, factor)
    sides = [x.xreplace({factor: f**2}) for x in (bound.relation.left, bound.right)]
    bound = trial.show("In terms of f", sides[0], "<=", sides[1], by=bound, using=[f])
    return Theorem(trial, (bound_noncentrality(trial, label, case.estimator.variance, bound),))
