"""The variance when the true effect is zero, so that variation in uptake adds nothing to it.

A test against a margin, as in a non-inferiority trial, is often planned at this effect.
"""

from latepower_derivations.checker.definitions import define
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.paper import variance
from latepower_derivations.theorems.paper.variance import SCALE, TWO_STAGE, WALD, Case
from latepower_derivations.theorems.sharp import terms
from latepower_derivations.toolkit.tactics import suppose
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import Trial
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols as s
from latepower_spec.model.definitions import epsilon, mean_arm_variance, zeta
from latepower_spec.model.language import E
from latepower_spec.model.quantities import excess


def _setting(trial: Trial) -> tuple[Fact, Fact]:
    within = define(trial, s.within_variance, mean_arm_variance(s.Y))
    arms = trial.evaluate("Variance within arms", E(zeta**2), within.right, assumed.RANDOMISED)
    same = trial.show("Variance within arms", E(zeta**2), "=", s.within_variance, arms, [within])
    return suppose(trial, "no-effect", s.tau, "=", 0), same


def pooled(trial: Trial, case: Case) -> Theorem:
    """Prove the exact variance at zero effect, given equal arms or a homoskedastic residual."""
    using, unexplained = [*_setting(trial), variance.decomposed_variance(trial, case)], 1
    if case.estimator is TWO_STAGE:
        using, unexplained = [*using, trial.assume(assumed.EXPLAINED_SHARES)[1]], 1 - s.r2_yw
    if case.equal:
        using.append(variance.balance(trial, case))
    value = unexplained * s.within_variance * SCALE
    exact = trial.show("Variance at no effect", case.estimator.variance, "=", value, using=using)
    return Theorem(trial, (trial.key("Conclude", exact),))


def with_ratio(trial: Trial) -> Theorem:
    """Bound the variance at zero effect when the compliers' two variances may differ."""
    none, same = _setting(trial)
    defined, first_stage = variance.iv_variance(trial, WALD)
    # Apart from the variance among compliers, the outcome's variance is the same in both arms.
    held = s.is_complier * s.complier_control_mean + (1 - s.is_complier) * s.Y
    rest = E((held - E(s.Y)) ** 2)
    control, treated = (rest + s.pi * x for x in (s.control_variance, s.treated_variance))
    q = 1 - s.p
    sides = (E(epsilon**2 * (s.Z - E(s.Z)) ** 2), s.p * q * (s.p * control + q * treated))
    weighted = trial.evaluate("Numerator of the variance", *sides, trial.model, [none])
    mean = trial.evaluate(
        "Mean of the two arms' variances",
        E(zeta**2),
        q * control + s.p * treated,
        trial.model,
        [none],
    )
    within = trial.show(
        "Mean of the two arms' variances",
        s.within_variance,
        "=",
        q * control + s.p * treated,
        mean - same,
    )
    trial.assume(assumed.LIKENESS_RANGE)
    alike = [(1 - s.inverse_ratio) * rest + s.pi * x for x in trial.assume(assumed.VARIANCE_RATIO)]
    weights = terms.unbalanced(trial, control, treated, alike)
    bound = trial.show(
        "Variance at no effect",
        s.V,
        "<=",
        (1 + excess) * s.within_variance * SCALE,
        weights * SCALE,
        [defined, first_stage, weighted, within],
    )
    return Theorem(trial, (trial.key("Conclude", bound),))
