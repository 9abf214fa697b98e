"""Proves Lemma 6 for every p_z: ordered means imply that Cov(nu, zeta) is not negative.

nu and zeta are the residuals of uptake and of the outcome on assignment.
"""

from latepower_derivations.checker.facts import Fact
from latepower_derivations.toolkit.tactics import factored, once, pairwise_covariance
from latepower_derivations.toolkit.trial import Trial, strata_shares
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols
from latepower_spec.model.definitions import nu, zeta
from latepower_spec.model.language import Cov, E
from latepower_spec.model.symbols import always_takers, p, pi, stratum_outcome, stratum_uptake

BETWEEN_STRATA = Cov(stratum_uptake, stratum_outcome)
# Never-takers, compliers, always-takers
SHARES = (1 - pi - always_takers, pi, always_takers)
MEAN_UPTAKE = (0, p, 1)
_HEADING = "Use the order of the means"


@once
def aligned_strata(trial: Trial) -> Fact:
    """Prove that, under ordered means, mean uptake and mean outcome covary non-negatively.

    The covariance is across strata, and each pair of strata adds a term that is not negative.
    """
    strata_shares(trial)
    means = (symbols.never_taker_mean, symbols.complier_mean, symbols.always_taker_mean)
    pairs = pairwise_covariance(SHARES, MEAN_UPTAKE, means)
    summed = trial.evaluate("Covariance between strata", BETWEEN_STRATA, pairs, assumed.STRATA)
    rises = trial.assume(assumed.ORDERED_MEANS)
    trial.show("The outer strata are ordered", means[0], "<=", means[2], by=rises[0] + rises[1])
    aligned = trial.show(
        "The covariance between strata is not negative", BETWEEN_STRATA, ">=", 0, pairs, [summed]
    )
    return trial.key(_HEADING, aligned)


def aligned_residuals(trial: Trial, aligned: Fact) -> Fact:
    """Prove Lemma 6 from the fact that the covariance between strata is not negative."""
    strata_shares(trial)
    trial.assume(assumed.POSITIVE_EFFECT)
    rest = factored(trial.expectation(E(nu * zeta) - BETWEEN_STRATA, assumed.STRATA))
    total = trial.evaluate("Total covariance", E(nu * zeta), BETWEEN_STRATA + rest, assumed.STRATA)
    trial.key(_HEADING, total)
    return trial.key(
        _HEADING, trial.show("Lemma 6", E(nu * zeta), ">=", 0, aligned + rest, [total])
    )


def lemma_6(trial: Trial, ordered: bool) -> Fact:
    """Prove Cov(nu, zeta) >= 0, from `ordered` means or from the weaker covariance condition."""
    aligned = aligned_strata(trial) if ordered else trial.assume(assumed.ALIGNED_STRATA)[0]
    signed = aligned_residuals(trial, aligned)
    centred = trial.evaluate("Centred residuals", Cov(nu, zeta), E(nu * zeta), assumed.RANDOMISED)
    return trial.show("As a covariance", Cov(nu, zeta), ">=", 0, by=signed, using=[centred])
