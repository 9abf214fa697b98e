"""Proves that every trial with a binary outcome obeys the bound at its always-taker share."""

from sympy import Expr, S

from latepower_derivations.checker.definitions import define, greatest
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems import anderson_rubin
from latepower_derivations.theorems.binary.terms import (
    AT_NULL,
    OF_WALD,
    SCALED,
    WEIGHTED,
    at_most,
    q,
    spilt_events,
)
from latepower_derivations.theorems.paper.variance import WALD, iv_variance
from latepower_derivations.toolkit.tactics import above_greatest, suppose
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import Trial
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols as s
from latepower_spec.model.anderson_rubin import V_null, change, fall, margin, residual
from latepower_spec.model.binary import (
    BINARY,
    IN_CONTROL,
    WITHIN,
    control_rate,
    rise,
)
from latepower_spec.model.definitions import VARIANCES
from latepower_spec.model.language import E
from latepower_spec.model.symbols import always_takers, p, pi


def at_its_share(trial: Trial, rising: bool) -> Theorem:
    """Bound the Wald variance. Unless the effect is `rising`, swap events and non-events."""
    variance, first_stage = iv_variance(trial, WALD)
    facts = trial.assume(BINARY)
    variances, at_least_zero, at_most_one = facts[:4], facts[4:8], facts[8:]
    rates = [x.relation.left if rising else 1 - x.relation.left for x in at_least_zero]
    if rising:
        sign = suppose(trial, "no-fall", s.tau, ">=", 0)
    else:
        (sign,), at_least_zero, at_most_one = (
            trial.assume(assumed.NEGATIVE_EFFECT),
            at_most_one,
            at_least_zero,
        )
    define(trial, control_rate, IN_CONTROL if rising else 1 - IN_CONTROL)
    define(trial, rise, s.tau if rising else -s.tau)
    trial.show("Sign of d", rise, ">=", 0, sign, [rise])
    known = [*variances, control_rate, rise]
    within = define(trial, s.within_variance, VARIANCES[s.within_variance])
    sd = trial.evaluate("The rates fix the SD", within.right, WITHIN, trial.model, known)
    past = (pi * rates[1] + always_takers * rates[3], always_takers * rates[3])
    value = p * q * OF_WALD.factor(always_takers, *past)
    exact = trial.evaluate("Numerator of the variance", WEIGHTED, value, trial.model, known)
    trial.key("Work out the variance", exact)
    free = (1 - pi - always_takers) * at_most_one[0]
    spills = (
        trial.show(
            "Events that the never-takers cannot account for",
            always_takers - OF_WALD.kinks[0],
            "<=",
            past[0],
            free,
            known,
        ),
        trial.show(
            "Events that only always-takers can account for",
            always_takers - OF_WALD.kinks[1],
            "<=",
            past[1],
            free + pi * at_most_one[2],
            known,
        ),
    )
    spill, signs = spilt_events(trial, always_takers, 0), (pi * at_least_zero[1], 0)
    gaps = [
        at_most(trial, symbol, choice, limit, fact, extra + always_takers * at_least_zero[3])
        for symbol, choice, limit, fact, extra in zip(*spill, past, spills, signs, strict=True)
    ]
    for gap in gaps:
        trial.key("Allocate the control arm's events to the strata", gap)
    bound = trial.show(
        "Bound at this share of always-takers",
        SCALED,
        "<=",
        OF_WALD.factor(always_takers, *spill.events),
        2 * rise * (q * gaps[0] + p * gaps[1]),
        [variance, first_stage, exact],
    )
    fixed = trial.show("The rates fix the SD", s.within_variance, "=", WITHIN, sd, [within])
    return Theorem(trial, (fixed, trial.key("Conclude", bound)))


def at_a_null(trial: Trial, above: bool) -> Theorem:
    """Bound the Anderson-Rubin variance. `above` says that the null is not negative.

    For a negative null, swap events and non-events, which negates both the null and the
    effect.
    """
    variance, first_stage = iv_variance(trial, anderson_rubin.AT_NULL)
    facts = trial.assume(BINARY)
    variances, at_least_zero, at_most_one = facts[:4], facts[4:8], facts[8:]
    rates = [x.relation.left if above else 1 - x.relation.left for x in at_least_zero]
    if above:
        sign = suppose(trial, "null-not-negative", s.null, ">=", 0)
    else:
        sign, at_least_zero, at_most_one = (
            suppose(trial, "negative-null", s.null, "<", 0),
            at_most_one,
            at_least_zero,
        )
    define(trial, control_rate, IN_CONTROL if above else 1 - IN_CONTROL)
    define(trial, change, s.tau if above else -s.tau)
    define(trial, margin, s.null if above else -s.null)
    trial.show("Sign of d_0", margin, ">=", 0, sign, [margin])
    known = [*variances, control_rate, change, margin]

    # The compliers' rates in both arms must lie in [0, 1], which limits their rate under control.
    falls = greatest(trial, fall, -change, S.Zero)

    def fall_is_at_most(limit: Expr, *certificates: Fact) -> Fact:
        candidates = zip((-change, S.Zero), certificates, strict=True)
        gaps = [
            trial.show("Bound on one argument", x, "<=", limit, by, [change])
            for x, by in candidates
        ]
        return above_greatest(trial, "The compliers' range", fall, falls, gaps)

    over_least = fall_is_at_most(rates[1], at_least_zero[2], at_least_zero[1])
    under_most = fall_is_at_most(1 - rates[2], at_most_one[1], at_most_one[2])

    past = (pi * (rates[1] - fall) + always_takers * rates[3], always_takers * rates[3])
    weighted = E(residual() ** 2 * (s.Z - E(s.Z)) ** 2)
    value = p * q * AT_NULL.factor(always_takers, *past)
    exact = trial.evaluate("Numerator of the variance", weighted, value, trial.model, known)
    trial.key("Work out the variance", exact)

    free = (1 - pi - always_takers) * at_most_one[0]
    spill, gaps = spilt_events(trial, always_takers, 0, AT_NULL), []
    reasons = ((free, pi * over_least), (free + pi * under_most, 0))
    for symbol, choice, kink, events, (has_room, extra) in zip(
        *spill, AT_NULL.kinks, past, reasons, strict=True
    ):
        spilt = trial.show(
            "Events that the earlier strata cannot account for",
            always_takers - kink,
            "<=",
            events,
            has_room,
            known,
        )
        gap = at_most(
            trial, symbol, choice, events, spilt, extra + always_takers * at_least_zero[3]
        )
        gaps.append(trial.key("Allocate the control arm's events to the strata", gap))
    scaled, own = s.N * p * q * pi**2 * V_null, AT_NULL.factor(always_takers, *past)
    largest = AT_NULL.factor(always_takers, *spill.events)
    equal = trial.show(
        "The scaled variance", scaled, "=", own, using=[variance, first_stage, exact]
    )
    gain = 2 * margin * (q * gaps[0] + p * gaps[1])
    placed = trial.show("Fewer events among the treated add variance", own, "<=", largest, gain)
    bound = trial.show(
        "Bound at this share of always-takers", scaled, "<=", largest, placed - equal
    )
    return Theorem(trial, (trial.key("Conclude", bound),))
