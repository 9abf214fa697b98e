"""Upper bounds on E[nu²], the variance of uptake within arms.

Lemma 5 gives the bound for equal arms. For any assignment probability the bound is 1/4.
"""

from sympy import factor

from latepower_derivations.checker.definitions import root
from latepower_derivations.checker.facts import Fact
from latepower_derivations.toolkit.names import sigma
from latepower_derivations.toolkit.tactics import compare_roots, factored, maximiser, once, rewrite
from latepower_derivations.toolkit.trial import Trial, residual_sds, strata_shares
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.definitions import nu
from latepower_spec.model.language import E
from latepower_spec.model.quantities import s
from latepower_spec.model.symbols import D, always_takers, pi

_HEADING = "Bound the variance of uptake"


@once
def peak_uptake_variance(trial: Trial) -> Fact:
    """Bound E[nu²] by its maximum over the uptake rate in the control arm."""
    interior = E(D * (1 - D))
    if trial.binary:
        bounded = trial.evaluate("Uptake is binary", interior, 0, assumed.RANDOMISED)
    else:
        bounded = trial.assume(assumed.UNIT_DOSE)[0]
    total = trial.expectation(E(nu**2) + interior, assumed.RANDOMISED).expand()
    moment = trial.evaluate("Variance of uptake", E(nu**2), total - interior, assumed.RANDOMISED)
    peak = total.subs(always_takers, maximiser(total, always_takers)).expand()
    square = factor(peak - total)
    highest = trial.show(
        "Maximum over the control arm's uptake",
        E(nu**2),
        "<=",
        peak,
        by=square + bounded,
        using=[moment],
    )
    return trial.key(_HEADING, highest)


@once
def uptake_variance_ceiling(trial: Trial, equal: bool) -> Fact:
    peak = peak_uptake_variance(trial)
    if equal:
        (half,) = trial.assume(assumed.EQUAL_ASSIGNMENT)
        ceiling = factored(rewrite(peak.right, half))
        return trial.key(_HEADING, trial.show("Lemma 5", E(nu**2), "<=", ceiling, peak, [half]))
    ceiling = peak.right.subs(pi, 0)
    room = peak + factored(ceiling - peak.right)
    return trial.key(_HEADING, trial.show("Lemma 5, for any p_z", E(nu**2), "<=", ceiling, room))


@once
def uptake_sd_ceiling(trial: Trial, equal: bool) -> Fact:
    """Prove sigma <= s, where s² is the upper bound on E[nu²]."""
    strata_shares(trial)
    residual_sds(trial)
    ceiling = uptake_variance_ceiling(trial, equal)
    root(trial, s, ceiling.right)
    return compare_roots(trial, "Upper bound on σ", sigma, s, ceiling, [s, sigma])
