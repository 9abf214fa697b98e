"""No binary trial breaks the bound at its own share of always-takers."""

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
    variance, first_stage = iv_variance(trial, WALD)
    facts = trial.assume(BINARY)
    spreads, some, room = facts[:4], facts[4:8], facts[8:]
    rates = [x.relation.left if rising else 1 - x.relation.left for x in some]
    if rising:
        sign = suppose(trial, "no-fall", s.tau, ">=", 0)
    else:
        (sign,), some, room = trial.assume(assumed.NEGATIVE_EFFECT), room, some
    define(trial, control_rate, IN_CONTROL if rising else 1 - IN_CONTROL)
    define(trial, rise, s.tau if rising else -s.tau)
    trial.show("Sign of d", rise, ">=", 0, sign, [rise])
    known = [*spreads, control_rate, rise]
    within = define(trial, s.within_variance, VARIANCES[s.within_variance])
    sd = trial.evaluate("The rates fix the SD", within.right, WITHIN, trial.model, known)
    past = (pi * rates[1] + always_takers * rates[3], always_takers * rates[3])
    value = p * q * OF_WALD.factor(always_takers, *past)
    exact = trial.evaluate("The arms' variances", WEIGHTED, value, trial.model, known)
    trial.key("Work out the variance", exact)
    free = (1 - pi - always_takers) * room[0]
    spills = (
        trial.show(
            "Room among never-takers", always_takers - OF_WALD.kinks[0], "<=", past[0], free, known
        ),
        trial.show(
            "Room among compliers",
            always_takers - OF_WALD.kinks[1],
            "<=",
            past[1],
            free + pi * room[2],
            known,
        ),
    )
    spill, signs = spilt_events(trial, always_takers, 0), (pi * some[1], 0)
    gaps = [
        at_most(trial, symbol, choice, limit, fact, extra + always_takers * some[3])
        for symbol, choice, limit, fact, extra in zip(*spill, past, spills, signs, strict=True)
    ]
    for gap in gaps:
        trial.key("Place the events", gap)
    bound = trial.show(
        "Bound at this share",
        SCALED,
        "<=",
        OF_WALD.factor(always_takers, *spill.events),
        2 * rise * (q * gaps[0] + p * gaps[1]),
        [variance, first_stage, exact],
    )
    fixed = trial.show("The rates fix the SD", s.within_variance, "=", WITHIN, sd, [within])
    return Theorem(trial, (fixed, trial.key("Conclude", bound)))


def at_a_null(trial: Trial, above: bool) -> Theorem:
    """The same for the Anderson-Rubin test. For a negative null, the events change places."""
    variance, first_stage = iv_variance(trial, anderson_rubin.AT_NULL)
    facts = trial.assume(BINARY)
    spreads, some, room = facts[:4], facts[4:8], facts[8:]
    rates = [x.relation.left if above else 1 - x.relation.left for x in some]
    if above:
        sign = suppose(trial, "null-not-negative", s.null, ">=", 0)
    else:
        sign, some, room = suppose(trial, "negative-null", s.null, "<", 0), room, some
    define(trial, control_rate, IN_CONTROL if above else 1 - IN_CONTROL)
    define(trial, change, s.tau if above else -s.tau)
    define(trial, margin, s.null if above else -s.null)
    trial.show("Sign of d_0", margin, ">=", 0, sign, [margin])
    known = [*spreads, control_rate, change, margin]

    # Both of the compliers' rates lie in [0, 1], which leaves their rate in control a range.
    falls = greatest(trial, fall, -change, S.Zero)

    def fall_is_at_most(limit: Expr, *why: Fact) -> Fact:
        candidates = zip((-change, S.Zero), why, strict=True)
        gaps = [trial.show("A candidate", x, "<=", limit, by, [change]) for x, by in candidates]
        return above_greatest(trial, "The compliers' range", fall, falls, gaps)

    over_least = fall_is_at_most(rates[1], some[2], some[1])
    under_most = fall_is_at_most(1 - rates[2], room[1], room[2])

    past = (pi * (rates[1] - fall) + always_takers * rates[3], always_takers * rates[3])
    weighted = E(residual() ** 2 * (s.Z - E(s.Z)) ** 2)
    value = p * q * AT_NULL.factor(always_takers, *past)
    exact = trial.evaluate("The arms' variances", weighted, value, trial.model, known)
    trial.key("Work out the variance", exact)

    free = (1 - pi - always_takers) * room[0]
    spill, gaps = spilt_events(trial, always_takers, 0, AT_NULL), []
    reasons = ((free, pi * over_least), (free + pi * under_most, 0))
    for symbol, choice, kink, events, (has_room, extra) in zip(
        *spill, AT_NULL.kinks, past, reasons, strict=True
    ):
        spilt = trial.show(
            "Room for the events", always_takers - kink, "<=", events, has_room, known
        )
        gap = at_most(trial, symbol, choice, events, spilt, extra + always_takers * some[3])
        gaps.append(trial.key("Place the events", gap))
    scaled, own = s.N * p * q * pi**2 * V_null, AT_NULL.factor(always_takers, *past)
    largest = AT_NULL.factor(always_takers, *spill.events)
    equal = trial.show(
        "The scaled variance", scaled, "=", own, using=[variance, first_stage, exact]
    )
    gain = 2 * margin * (q * gaps[0] + p * gaps[1])
    placed = trial.show("Fewer events among the treated add variance", own, "<=", largest, gain)
    bound = trial.show("Bound at this share", scaled, "<=", largest, placed - equal)
    return Theorem(trial, (trial.key("Conclude", bound),))
