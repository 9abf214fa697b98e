"""Proves Lemmas 1 to 3, which bound the IV variance, for the Wald estimator and for 2SLS."""

from dataclasses import dataclass

from sympy import Expr, Symbol, expand

from latepower_derivations.checker.algebra import linearise
from latepower_derivations.checker.definitions import define
from latepower_derivations.checker.facts import Fact
from latepower_derivations.toolkit.names import omega, outcome_left, sigma, uptake_left
from latepower_derivations.toolkit.tactics import cauchy_schwarz, factored, once, rewrite
from latepower_derivations.toolkit.trial import Trial, first_stage, residual_sds, unexplained_shares
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import definitions as model
from latepower_spec.model.language import E
from latepower_spec.model.symbols import (
    N,
    V,
    V_2sls,
    Z,
    outcome_fit,
    p,
    pi,
    r2_dw,
    r2_yw,
    tau,
    uptake_fit,
)

# With equal arms or homoskedasticity, the variance is SCALE times the residual's mean square.
SCALE = 1 / (N * pi**2 * p * (1 - p))
_FITS = ((uptake_fit, model.nu, model.nu_star), (outcome_fit, model.zeta, model.zeta_star))


@dataclass(frozen=True)
class Estimator:
    variance: Symbol
    error: Symbol
    outcome: Symbol
    uptake: Symbol
    homoskedasticity: assumed.Hypothesis
    outcome_sd: Expr
    uptake_sd: Expr

    @property
    def suffix(self) -> str:
        """The ending that marks the ids of this estimator's own conditions."""
        return "-adjusted" if self.variance == V_2sls else ""


WALD = Estimator(V, model.epsilon, model.zeta, model.nu, assumed.HOMOSKEDASTICITY, omega, sigma)
TWO_STAGE = Estimator(
    V_2sls,
    model.epsilon_star,
    model.zeta_star,
    model.nu_star,
    assumed.ADJUSTED_HOMOSKEDASTICITY,
    outcome_left * omega,
    uptake_left * sigma,
)


@dataclass(frozen=True)
class Case:
    """An estimator, with equal assignment or else with a homoskedastic residual."""

    estimator: Estimator
    equal: bool

    def label(self, name: str) -> str:
        if not self.equal:
            name += ", for any p_z"
        if self.estimator is TWO_STAGE:
            name += ", with covariates"
        return name


@once
def balance(trial: Trial, case: Case) -> Fact:
    """Assume equal arms or homoskedasticity, either of which lets the arms be pooled."""
    return trial.assume(
        assumed.EQUAL_ASSIGNMENT if case.equal else case.estimator.homoskedasticity
    )[0]


@once
def iv_variance(trial: Trial, estimator: Estimator) -> tuple[Fact, Fact]:
    """Return the definition of the variance, and the value of Cov(D, Z) in its denominator."""
    denominator = first_stage(trial)
    return define(trial, estimator.variance, model.iv_variance(estimator.error)), denominator


@once
def pooled_variance(trial: Trial, case: Case) -> Fact:
    """Prove Lemma 1: the variance is proportional to the mean square of the residual."""
    error = case.estimator.error
    variance, denominator = iv_variance(trial, case.estimator)
    trial.key("Work out the variance", denominator)
    control, treated = ((arm - p) ** 2 for arm in (0, 1))
    by_arm = trial.evaluate(
        "Weights of the arms",
        E(error**2 * (Z - E(Z)) ** 2),
        control * E(error**2) + expand(treated - control) * E(Z * error**2),
        assumed.RANDOMISED if case.estimator is WALD else trial.model,
    )
    equations = (denominator, by_arm, balance(trial, case))
    value = factored(rewrite(variance.right, *equations))
    pooled = trial.show(
        case.label("Lemma 1"), case.estimator.variance, "=", value, using=[variance, *equations]
    )
    return trial.key("Work out the variance", pooled)


@once
def decomposed_variance(trial: Trial, case: Case) -> Fact:
    """Prove Lemma 2, which splits that mean square into outcome, uptake and cross terms."""
    estimator, pooled = case.estimator, pooled_variance(trial, case)
    parts = linearise(E((estimator.outcome - tau * estimator.uptake) ** 2))
    split = trial.evaluate("The residual's two parts", E(estimator.error**2), parts, trial.model)
    value = rewrite(pooled.right, split)
    parted = trial.show(
        case.label("Lemma 2"), estimator.variance, "=", value, using=[pooled, split]
    )
    return trial.key("Work out the variance", parted)


@once
def mean_squares(trial: Trial, estimator: Estimator) -> tuple[Fact, ...]:
    """Prove that each of the estimator's two residuals has its squared SD as its mean square."""
    plain = residual_sds(trial)
    if estimator is WALD:
        return plain
    unexplained_shares(trial)
    using = [*trial.assume(assumed.EXPLAINED_SHARES), *plain, outcome_left, uptake_left]
    return tuple(
        trial.show("Adjusted variance", E(residual**2), "=", sd**2, using=using)
        for residual, sd in _sds(estimator).items()
    )


@once
def variance_range(trial: Trial, case: Case) -> tuple[Fact, Fact]:
    """Prove Lemma 3: the smallest and the largest variance that Cauchy-Schwarz allows."""
    estimator, exact = case.estimator, decomposed_variance(trial, case)
    trial.assume(assumed.POSITIVE_EFFECT)
    squares = mean_squares(trial, estimator)
    norms = {x: (sd, fact) for (x, sd), fact in zip(_sds(estimator).items(), squares, strict=True)}
    least, greatest = cauchy_schwarz(trial, {x: _as_upper_bound(trial, *norms[x]) for x in norms})
    covariance = E(estimator.outcome * estimator.uptake)
    extreme = estimator.outcome_sd * estimator.uptake_sd
    label, using = case.label("Lemma 3"), [exact, balance(trial, case)]
    low, high = (exact.right.xreplace({covariance: end}) for end in (extreme, -extreme))
    above = trial.show(label, low, "<=", estimator.variance, 2 * tau * SCALE * greatest, using)
    below = trial.show(label, estimator.variance, "<=", high, 2 * tau * SCALE * least, using)
    for fact in (least, greatest, above, below):
        trial.key("Bound the covariance", fact)
    return above, below


def adjusted_range(trial: Trial) -> tuple[Fact, Fact]:
    """Prove Lemma 3 for 2SLS in terms of the unadjusted moments, as in Appendix F."""
    low, high = variance_range(trial, Case(TWO_STAGE, equal=True))
    shares, label = trial.assume(assumed.EXPLAINED_SHARES), "In terms of R²"
    return (
        trial.show(label, rewrite(low.relation.left, *shares), "<=", V_2sls, low, shares),
        trial.show(label, V_2sls, "<=", rewrite(high.right, *shares), high, shares),
    )


@once
def fitted_variances(trial: Trial) -> tuple[Fact, ...]:
    """Prove that adjustment reduces each residual's variance by that of its fitted values."""
    orthogonal, facts = trial.assume(assumed.LEAST_SQUARES), []
    for fit, plain, adjusted in _FITS:
        taken = E(plain**2) - E(adjusted**2)
        parts = trial.evaluate(
            "A square of a sum", E(fit**2), taken - 2 * E(adjusted * fit), assumed.RANDOMISED
        )
        trial.key("Split each residual", parts)
        facts.append(
            trial.show(
                "Variance of the fitted values", E(fit**2), "=", taken, using=[parts, *orthogonal]
            )
        )
    return tuple(facts)


def explained_shares(trial: Trial) -> tuple[Fact, ...]:
    """Prove that each R² in Definition 2 is the share of variance in the fitted values."""
    fits, shares = fitted_variances(trial), trial.assume(assumed.EXPLAINED_SHARES)
    return fits + tuple(
        trial.show(
            "R² is the share of variance that is fitted",
            r2 * E(plain**2),
            "=",
            E(fit**2),
            using=[*fits, *shares],
        )
        for r2, (fit, plain, _) in zip((r2_dw, r2_yw), _FITS, strict=True)
    )


def _sds(estimator: Estimator) -> dict[Symbol, Expr]:
    return {estimator.outcome: estimator.outcome_sd, estimator.uptake: estimator.uptake_sd}


def _as_upper_bound(trial: Trial, sd: Expr, square: Fact) -> tuple[Expr, Fact]:
    return sd, trial.show(
        "Bound on a mean square", square.relation.left, "<=", sd**2, using=[square]
    )
