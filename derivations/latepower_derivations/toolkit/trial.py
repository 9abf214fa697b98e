"""The starting point for proofs about every trial, and the basic lemmas that they share.

zeta and nu are the residuals of the outcome and of uptake on assignment. Their standard deviations
are omega and sigma.
"""

from collections.abc import Iterable

from latepower_derivations.checker.definitions import define, root
from latepower_derivations.checker.facts import Fact
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.names import omega, outcome_left, sigma, uptake_left, within_sd
from latepower_derivations.toolkit.tactics import factored, once
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.definitions import effect_size, mean_arm_variance, nu, zeta
from latepower_spec.model.language import Cov, E
from latepower_spec.model.strata import principal_strata, variable_treatment
from latepower_spec.model.symbols import (
    D,
    Y,
    Z,
    always_takers,
    is_always_taker,
    is_complier,
    is_never_taker,
    kappa,
    pi,
    r2_dw,
    r2_yw,
    tau,
    within_variance,
)

NO_DEFIERS = (*assumed.RANDOMISED, assumed.MONOTONICITY)


class Trial(Argument):
    """A proof about every randomised trial, with a binary treatment or with doses in [0, 1]."""

    def __init__(self, withheld: Iterable[str] = (), binary: bool = True) -> None:
        super().__init__(withheld)
        self.binary = binary
        # The assumptions under which the ITT is pi times tau
        self.model = assumed.STRATA if binary else assumed.RANDOMISED
        self.concerns(principal_strata if binary else variable_treatment)
        self.assume(assumed.DESIGN)


@once
def strata_shares(trial: Trial) -> None:
    """Prove that 0 < pi <= 1 and that no stratum's share is negative.

    A share is the mean square of an indicator. With doses, assume instead that they lie in [0, 1].
    """
    if not trial.binary:
        trial.assume(assumed.UNIT_DOSE)
        return
    shares = []
    for indicator in (is_never_taker, is_complier, is_always_taker):
        mean = E(indicator**2)
        share = trial.expectation(mean, NO_DEFIERS).expand()
        counted = trial.evaluate("Share of a stratum", mean, share, NO_DEFIERS)
        shares.append(trial.show("Sign of a share", share, ">=", 0, by=mean, using=[counted]))
    (relevant,) = trial.assume(assumed.FIRST_STAGE)
    trial.by_contradiction("There are compliers", pi, ">", 0, lambda none: pi * none + relevant)
    trial.show("Compliance is a share", pi, "<=", 1, by=shares[0] + always_takers)


@once
def first_stage(trial: Trial) -> Fact:
    strata_shares(trial)
    value = factored(trial.expectation(Cov(D, Z), assumed.RANDOMISED))
    covariance = trial.evaluate("First stage", Cov(D, Z), value, assumed.RANDOMISED)
    trial.show("The instrument is relevant", Cov(D, Z), ">", 0, by=value, using=[covariance])
    return covariance


@once
def residual_sds(trial: Trial) -> tuple[Fact, Fact]:
    """Define omega and sigma, and return the facts E[zeta²] = omega² and E[nu²] = sigma²."""
    root(trial, omega, E(zeta**2))
    root(trial, sigma, E(nu**2))
    return (
        trial.show("Variance of ζ", E(zeta**2), "=", omega**2, using=[omega]),
        trial.show("Variance of ν", E(nu**2), "=", sigma**2, using=[sigma]),
    )


@once
def equal_sds(trial: Trial) -> Fact:
    """Prove that the within-arm standard deviation in the paper's Definition 1 equals omega."""
    residual_sds(trial)
    within = define(trial, within_variance, mean_arm_variance(Y))
    same = trial.evaluate("Variance within arms", within.right, E(zeta**2), assumed.RANDOMISED)
    trial.assume(assumed.VARYING_OUTCOME)
    sd = within_sd
    root(trial, sd, within_variance)
    equal = trial.by_contradiction(
        "Equal roots", sd, "=", omega, lambda gap: gap * (sd + omega), [sd, omega, within, same]
    )
    trial.show("The outcome varies", omega, ">", 0, by=sd, using=[equal])
    return equal


@once
def standardised_effect(trial: Trial) -> Fact:
    """Prove Lemma 4: tau = kappa omega."""
    equal = equal_sds(trial)
    define(trial, kappa, effect_size(within_sd))
    scaled = trial.show("Lemma 4", tau, "=", kappa * omega, using=[kappa, equal])
    return trial.key("Standardise the effect", scaled)


@once
def positive_effect(trial: Trial) -> None:
    trial.assume(assumed.POSITIVE_EFFECT)
    scaled = standardised_effect(trial)
    trial.show("Sign of κ", kappa, ">", 0, by=tau / omega, using=[scaled])


@once
def unexplained_shares(proof: Argument) -> None:
    proof.assume(assumed.PARTIAL_FIT)
    root(proof, outcome_left, 1 - r2_yw)
    root(proof, uptake_left, 1 - r2_dw)
