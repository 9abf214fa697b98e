"""The sharp bound for a binary outcome.

The variance is largest where the control arm's events go to never-takers first, then to compliers,
and then to always-takers. What is left is concave in the share of always-takers.
"""

from collections.abc import Iterable
from typing import NamedTuple

from sympy import Expr, S, Symbol

from latepower_derivations.checker.definitions import Choice, capped_ratio, define, greatest, least
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.paper.variance import WALD, iv_variance
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.tactics import above_greatest, below_least, maximiser, suppose
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import Trial
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols as s
from latepower_spec.model.binary import (
    BINARY,
    IN_CONTROL,
    POSSIBLE_SHARE,
    RATES,
    WITHIN,
    control_rate,
    rise,
)
from latepower_spec.model.definitions import VARIANCES, epsilon
from latepower_spec.model.language import Cov, E, Relation, Scalar
from latepower_spec.model.population import Noise
from latepower_spec.model.quantities import binary_factor, candidate, share
from latepower_spec.model.strata import Stratum
from latepower_spec.model.symbols import N, V, Z, always_takers, p, pi

q = 1 - p
FEWEST, MOST = s.fewest_always_takers, s.most_always_takers
_RATES = (control_rate, control_rate + pi * rise)
# The shares of always-takers past which events spill over to compliers, and then to always-takers
_KINKS = (1 - pi - control_rate, 1 - pi - control_rate + pi * (1 - rise))
_SCALED = N * p * q * pi**2 * V
_WEIGHTED = E(epsilon**2 * (Z - E(Z)) ** 2)


class Spill(NamedTuple):
    """At a share of always-takers, the events past each kink."""

    events: tuple[Symbol, ...]
    choices: tuple[Choice, ...]


def _factor(always: Expr, past_never_takers: Expr, past_compliers: Expr) -> Expr:
    """p Var(ε | control) + q Var(ε | treated), each as Var(Y) + d² Var(D) - 2 d Cov(Y, D)."""
    with_uptake = (past_compliers, past_never_takers + pi * rise)
    arms = zip((p, q), _RATES, (always, always + pi), with_uptake, strict=True)
    return sum(
        weight * (y * (1 - y) + rise**2 * d * (1 - d) - 2 * rise * (both - y * d))
        for weight, y, d, both in arms
    )


def _spill(proof: Argument, always: Expr, place: int) -> Spill:
    events = tuple(
        Scalar(f"past_{name}_{place}", f"{x}_{place}", f"{x}_{{{place}}}")
        for name, x in (("never_takers", "t"), ("compliers", "u"))
    )
    pairs = zip(events, _KINKS, strict=True)
    return Spill(events, tuple(greatest(proof, x, always - kink, S.Zero) for x, kink in pairs))


def _at_most(proof: Argument, symbol: Symbol, choice: Choice, limit: Expr, *why: Expr) -> Fact:
    """A greatest is at most the limit. Each of `why` certifies that of one of its candidates."""
    candidates = zip(proof.definitions[symbol].args, why, strict=True)
    gaps = [proof.show("A candidate", x, "<=", limit, by) for x, by in candidates]
    return above_greatest(proof, "Each candidate is under it", symbol, choice, gaps)


def _at_least(proof: Argument, symbol: Symbol, choice: Choice, limit: Expr, *why: Expr) -> Fact:
    candidates = zip(proof.definitions[symbol].args, why, strict=True)
    gaps = [proof.show("A candidate", limit, "<=", x, by) for x, by in candidates]
    return below_least(proof, "Each candidate is over it", symbol, choice, gaps)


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
    value = p * q * _factor(always_takers, *past)
    exact = trial.evaluate("The arms' variances", _WEIGHTED, value, trial.model, known)
    trial.key("Work out the variance", exact)
    free = (1 - pi - always_takers) * room[0]
    spills = (
        trial.show(
            "Room among never-takers", always_takers - _KINKS[0], "<=", past[0], free, known
        ),
        trial.show(
            "Room among compliers",
            always_takers - _KINKS[1],
            "<=",
            past[1],
            free + pi * room[2],
            known,
        ),
    )
    spill, signs = _spill(trial, always_takers, 0), (pi * some[1], 0)
    gaps = [
        _at_most(trial, symbol, choice, limit, fact, extra + always_takers * some[3])
        for symbol, choice, limit, fact, extra in zip(*spill, past, spills, signs, strict=True)
    ]
    for gap in gaps:
        trial.key("Place the events", gap)
    bound = trial.show(
        "Bound at this share",
        _SCALED,
        "<=",
        _factor(always_takers, *spill.events),
        2 * rise * (q * gaps[0] + p * gaps[1]),
        [variance, first_stage, exact],
    )
    fixed = trial.show("The rates fix the SD", s.within_variance, "=", WITHIN, sd, [within])
    return Theorem(trial, (fixed, trial.key("Conclude", bound)))


class _Stretch:
    """The worst share of always-takers past `place` kinks and short of the next, kept in range."""

    def __init__(self, proof: Argument, place: int, ordered: Fact) -> None:
        self.proof, self.place, self.worst = proof, place, candidate(place + 1)
        start, end, raised, self.clipped, self.value = (
            Scalar(f"{name}_{place + 1}", f"{x}_{place + 1}", f"{x}_{{{place + 1}}}")
            for name, x in zip(
                ("start", "end", "raised", "clipped", "factor"), "lhijW", strict=True
            )
        )
        self.starts = greatest(proof, start, _KINKS[place - 1], FEWEST) if place else None
        self.ends = least(proof, end, _KINKS[place], MOST) if place < 2 else None
        self.start, self.end = start if self.starts else FEWEST, end if self.ends else MOST
        parabola = _factor(share, *self.spilt(share)).expand()
        self.raised = greatest(proof, raised, maximiser(parabola, share).apart(rise), self.start)
        self.lowered = least(proof, self.clipped, raised, self.end)
        self.kept = greatest(proof, self.worst, self.clipped, FEWEST)
        under = self.lowered.second + (self.ends.second if self.ends else 0)
        self.in_range = (
            proof.show("In range", self.worst, ">=", FEWEST, self.kept.second),
            _at_most(proof, self.worst, self.kept, MOST, under, ordered),
        )
        self.spill = _spill(proof, self.worst, place + 1)
        define(proof, self.value, _factor(self.worst, *self.spill.events))

    def spilt(self, always: Expr) -> list[Expr]:
        return [(always - kink) * int(i < self.place) for i, kink in enumerate(_KINKS)]

    def bound(self, own: Spill, above: Fact, below: Fact) -> Fact:
        """For a trial whose own share lies on this stretch."""
        proof, place, a = self.proof, self.place, always_takers
        after, before = above, below
        if self.starts:
            past = suppose(proof, f"past-kink-{place}", a, ">=", _KINKS[place - 1])
            after = _at_most(proof, self.start, self.starts, a, past, above)
        if self.ends:
            short = suppose(proof, f"short-of-kink-{place + 1}", a, "<=", _KINKS[place])
            before = _at_least(proof, self.end, self.ends, a, short, below)
        raised, lowered = self.raised, self.lowered
        inside = _at_least(proof, self.clipped, lowered, self.start, raised.second, after + before)
        in_range = inside + (self.starts.second if self.starts else 0)
        same = proof.by_contradiction(
            "It is in range already",
            self.worst,
            "=",
            self.clipped,
            lambda gap: gap + self.kept.first * in_range - self.kept.product,
        )
        apart, gaps = pi * (1 - rise), []
        for i, (symbol, choice, line) in enumerate(
            zip(*self.spill, self.spilt(self.worst), strict=True)
        ):
            if self.starts and i < place:
                why = (0, self.kept.first + inside + self.starts.first + apart * (place - 1 - i))
            else:
                assert self.ends
                why = (lowered.second + self.ends.first - same + apart * (i - place), 0)
            least_own = own.choices[i].first if i < place else own.choices[i].second
            gaps.append(_at_most(proof, symbol, choice, line, *why) + least_own)
        # Clipping never moves a point away from anything on the stretch.
        towards = lowered.first * before + raised.first * (after + lowered.first)
        nearer = (self.clipped - a) ** 2 + 2 * (towards - lowered.product - raised.product)
        return proof.show(
            "The peak of the parabola",
            _factor(a, *own.events),
            "<=",
            self.value,
            rise**2 * nearer + 2 * rise * (q * gaps[0] + p * gaps[1]),
            [self.value, same],
        )


def worst_share(withheld: Iterable[str], place: int) -> Theorem:
    proof = Argument(withheld)
    proof.assume(assumed.DESIGN), proof.assume(RATES)
    above, below = proof.assume(assumed.ALWAYS_TAKER_RANGE)
    ordered = proof.show("The range is not empty", FEWEST, "<=", MOST, above + below)
    stretches = [_Stretch(proof, each, ordered) for each in range(3)]
    larger = Scalar("larger_factor", "W_12", "W_{12}")
    first = greatest(proof, larger, stretches[0].value, stretches[1].value)
    second = greatest(proof, binary_factor, larger, stretches[2].value)
    over = (first.first + second.first, first.second + second.first, second.second)[place]
    own = stretches[place].bound(_spill(proof, always_takers, 0), above, below)
    proof.key("Find the worst share", own)
    bound = proof.show("The worst of three", own.relation.left, "<=", binary_factor, own + over)
    in_range = (fact for each in stretches for fact in each.in_range)
    return Theorem(proof, (*in_range, proof.key("Conclude", bound)))


def attained(withheld: Iterable[str]) -> Theorem:
    proof = Argument(withheld)
    proof.assume(assumed.DESIGN)
    *_, fits = proof.assume(RATES)
    _, room = proof.assume(POSSIBLE_SHARE)
    (t, u), (first, second) = _spill(proof, share, 0)
    apart, never = pi * (1 - rise), 1 - pi - share
    within = _at_most(proof, t, first, control_rate, room, control_rate)
    nested = _at_most(proof, u, second, t, first.first + apart, t)
    holds = _at_most(proof, t, first, u + apart, second.first, u + apart)
    last = _at_most(proof, u, second, share, fits, share)
    rates, signs, counts = [], [], []
    for name, events, size, spare in (
        ("never", within.relation.slack, never, first.first),
        ("always", u, share, last),
    ):
        rates.append(
            rate := Scalar(f"{name}_rate", f"y_{name[0].upper()}T", f"y_{{{name[0].upper()}T}}")
        )
        under, left, product = capped_ratio(proof, rate, events, size, S.One)
        signs.append(under)
        counts.append(
            proof.by_contradiction(
                "The stratum holds its events",
                size * rate,
                "=",
                events,
                lambda gap, x=left * spare - size * product: gap + x,  # type: ignore[misc]
            )
        )
    define(proof, complier := Scalar("complier_rate", "y_C", "y_{C}"), (t - u) / pi)
    levels = [rates[0], complier, complier + rise, rates[1]]
    some = [rates[0], nested / pi, nested / pi + rise, rates[1]]
    rest = [signs[0], holds / pi + rise, holds / pi, signs[1]]
    for level, low, high in zip(levels, some, rest, strict=True):
        proof.show("It is a rate", level, ">=", 0, low, [complier])
        proof.show("It is a rate", level, "<=", 1, high, [complier])
    noises = [Noise(f"event_{place}") for place in range(4)]
    outcomes = [level + noise for level, noise in zip(levels, noises, strict=True)]
    proof.exhibit(
        [
            Stratum("never_taker", never, (outcomes[0],) * 2),
            Stratum("complier", pi, (outcomes[1], outcomes[2])),
            Stratum("always_taker", share, (outcomes[3],) * 2),
        ],
        {noise: x * (1 - x) for noise, x in zip(noises, levels, strict=True)},
    )
    return Theorem(proof, _of_the_trial(proof, (t, u), counts, complier, rates))


def _of_the_trial(
    proof: Argument,
    past: tuple[Symbol, ...],
    counts: list[Fact],
    complier: Symbol,
    rates: list[Symbol],
) -> tuple[Fact, ...]:
    known = [
        proof.evaluate("A parameter", symbol, value, ())
        for symbol, value in proof.population().parameters.items()
        if symbol not in (s.gamma, s.complier_mean)
    ]
    rules = {x.relation.left: x.right for x in known}
    binary = [
        proof.show("It is binary", x.left, x.operator, x.right, _value(x, rules), known)
        for x in BINARY.relations
    ]
    rate = proof.show(
        "The control arm's rate", IN_CONTROL, "=", control_rate, sum(counts), [*known, complier]
    )
    stage = proof.evaluate("First stage", Cov(s.D, Z), pi * p * q, ())
    proof.show("The instrument is relevant", Cov(s.D, Z), ">", 0, stage.right, [stage])
    variance = define(proof, V, VARIANCES[V])
    events = (pi * complier + share * rates[1], share * rates[1])
    own = {control_rate: IN_CONTROL.xreplace(rules)}
    value = _factor(share, *events).xreplace(own)
    exact = proof.evaluate("The arms' variances", _WEIGHTED, p * q * value, ())
    # Written through the three strata's counts of events, the two factors are one.
    held = proof.show(
        "The control arm's rate", control_rate, "=", own[control_rate], -sum(counts), [complier]
    )
    spilt = (
        proof.show("Events", past[0], "=", events[0], -counts[1], [complier]),
        proof.show("Events", past[1], "=", events[1], -counts[1]),
    )
    using = [variance, stage, exact, held, *spilt]
    met = proof.show("The bound is met", _SCALED, "=", _factor(share, *past), using=using)
    named = (x for x in known if x.relation.left in (always_takers, s.tau))
    return (*binary, *named, rate, proof.key("Conclude", met))


def _value(relation: Relation, rules: dict[Expr, Expr]) -> Expr:
    return S.Zero if relation.operator == "=" else relation.slack.xreplace(rules)
