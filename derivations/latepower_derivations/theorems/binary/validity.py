"""No binary trial breaks the bound: first at its own share of always-takers, then at the worst."""

from collections.abc import Iterable

from sympy import Expr

from latepower_derivations.checker.definitions import define, greatest, least
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.binary.terms import (
    FEWEST,
    KINKS,
    MOST,
    SCALED,
    WEIGHTED,
    Spill,
    at_least,
    at_most,
    factor,
    q,
    spilt_events,
)
from latepower_derivations.theorems.paper.variance import WALD, iv_variance
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.tactics import maximiser, suppose
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import Trial
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols as s
from latepower_spec.model.binary import (
    BINARY,
    IN_CONTROL,
    RATES,
    WITHIN,
    control_rate,
    rise,
)
from latepower_spec.model.definitions import VARIANCES
from latepower_spec.model.language import Scalar
from latepower_spec.model.quantities import binary_factor, candidate, share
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
    value = p * q * factor(always_takers, *past)
    exact = trial.evaluate("The arms' variances", WEIGHTED, value, trial.model, known)
    trial.key("Work out the variance", exact)
    free = (1 - pi - always_takers) * room[0]
    spills = (
        trial.show("Room among never-takers", always_takers - KINKS[0], "<=", past[0], free, known),
        trial.show(
            "Room among compliers",
            always_takers - KINKS[1],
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
        factor(always_takers, *spill.events),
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
        self.starts = greatest(proof, start, KINKS[place - 1], FEWEST) if place else None
        self.ends = least(proof, end, KINKS[place], MOST) if place < 2 else None
        self.start, self.end = start if self.starts else FEWEST, end if self.ends else MOST
        parabola = factor(share, *self.spilt(share)).expand()
        self.raised = greatest(proof, raised, maximiser(parabola, share).apart(rise), self.start)
        self.lowered = least(proof, self.clipped, raised, self.end)
        self.kept = greatest(proof, self.worst, self.clipped, FEWEST)
        under = self.lowered.second + (self.ends.second if self.ends else 0)
        self.in_range = (
            proof.show("In range", self.worst, ">=", FEWEST, self.kept.second),
            at_most(proof, self.worst, self.kept, MOST, under, ordered),
        )
        self.spill = spilt_events(proof, self.worst, place + 1)
        define(proof, self.value, factor(self.worst, *self.spill.events))

    def spilt(self, always: Expr) -> list[Expr]:
        return [(always - kink) * int(i < self.place) for i, kink in enumerate(KINKS)]

    def bound(self, own: Spill, above: Fact, below: Fact) -> Fact:
        """For a trial whose own share lies on this stretch."""
        proof, place, a = self.proof, self.place, always_takers
        after, before = above, below
        if self.starts:
            past = suppose(proof, f"past-kink-{place}", a, ">=", KINKS[place - 1])
            after = at_most(proof, self.start, self.starts, a, past, above)
        if self.ends:
            short = suppose(proof, f"short-of-kink-{place + 1}", a, "<=", KINKS[place])
            before = at_least(proof, self.end, self.ends, a, short, below)
        raised, lowered = self.raised, self.lowered
        inside = at_least(proof, self.clipped, lowered, self.start, raised.second, after + before)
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
            gaps.append(at_most(proof, symbol, choice, line, *why) + least_own)
        # Clipping never moves a point away from anything on the stretch.
        towards = lowered.first * before + raised.first * (after + lowered.first)
        nearer = (self.clipped - a) ** 2 + 2 * (towards - lowered.product - raised.product)
        return proof.show(
            "The peak of the parabola",
            factor(a, *own.events),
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
    own = stretches[place].bound(spilt_events(proof, always_takers, 0), above, below)
    proof.key("Find the worst share", own)
    bound = proof.show("The worst of three", own.relation.left, "<=", binary_factor, own + over)
    in_range = (fact for each in stretches for fact in each.in_range)
    return Theorem(proof, (*in_range, proof.key("Conclude", bound)))
