"""Proves that the worst share of always-takers for a binary outcome is one of three values.

Two kinks divide the shares into three intervals, and the variance is a parabola on each.
"""

from collections.abc import Iterable

from sympy import Expr, S

from latepower_derivations.checker.definitions import define, greatest, least
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.binary.terms import (
    FEWEST,
    MOST,
    OF_WALD,
    Form,
    Spill,
    at_least,
    at_most,
    q,
    spilt_events,
)
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.tactics import maximiser, suppose
from latepower_derivations.toolkit.theorem import Theorem
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.language import Scalar
from latepower_spec.model.quantities import binary_factor, candidate, share
from latepower_spec.model.symbols import always_takers, p


class _Interval:
    """The worst share of always-takers in interval number `place`, clipped to the range."""

    def __init__(self, proof: Argument, place: int, ordered: Fact, form: Form) -> None:
        self.proof, self.place, self.form = proof, place, form
        self.worst = candidate(place + 1)
        start, end, raised, self.clipped, self.value = (
            Scalar(f"{name}_{place + 1}", f"{x}_{place + 1}", f"{x}_{{{place + 1}}}")
            for name, x in zip(
                ("start", "end", "raised", "clipped", "factor"), "lhijW", strict=True
            )
        )
        self.starts = greatest(proof, start, form.kinks[place - 1], FEWEST) if place else None
        self.ends = least(proof, end, form.kinks[place], MOST) if place < 2 else None
        self.start, self.end = start if self.starts else FEWEST, end if self.ends else MOST
        parabola = form.factor(share, *self.spilt(share)).expand()
        self.raised = greatest(proof, raised, maximiser(parabola, share).apart(form.t), self.start)
        self.lowered = least(proof, self.clipped, raised, self.end)
        self.kept = greatest(proof, self.worst, self.clipped, FEWEST)
        under = self.lowered.second + (self.ends.second if self.ends else 0)
        self.in_range = (
            proof.show("In range", self.worst, ">=", FEWEST, self.kept.second),
            at_most(proof, self.worst, self.kept, MOST, under, ordered),
        )
        self.spill = spilt_events(proof, self.worst, place + 1, form)
        define(proof, self.value, form.factor(self.worst, *self.spill.events))

    def spilt(self, always: Expr) -> list[Expr]:
        return [
            always - kink if i < self.place else S.Zero for i, kink in enumerate(self.form.kinks)
        ]

    def bound(self, own: Spill, above: Fact, below: Fact) -> Fact:
        """Bound the variance of a trial whose share of always-takers lies in this interval."""
        proof, place, a = self.proof, self.place, always_takers
        form = self.form
        after, before = above, below
        if self.starts:
            past = suppose(proof, f"{form.prefix}past-kink-{place}", a, ">=", form.kinks[place - 1])
            after = at_most(proof, self.start, self.starts, a, past, above)
        if self.ends:
            short = suppose(
                proof, f"{form.prefix}short-of-kink-{place + 1}", a, "<=", form.kinks[place]
            )
            before = at_least(proof, self.end, self.ends, a, short, below)
        raised, lowered = self.raised, self.lowered
        inside = at_least(proof, self.clipped, lowered, self.start, raised.second, after + before)
        in_range = inside + (self.starts.second if self.starts else 0)
        same = proof.by_contradiction(
            "The clipped maximiser is in range",
            self.worst,
            "=",
            self.clipped,
            lambda gap: gap + self.kept.first * in_range - self.kept.product,
        )
        apart, gaps = form.complier_room, []
        for i, (symbol, choice, line) in enumerate(
            zip(*self.spill, self.spilt(self.worst), strict=True)
        ):
            if self.starts and i < place:
                certificates = (
                    0,
                    self.kept.first + inside + self.starts.first + apart * (place - 1 - i),
                )
            else:
                assert self.ends
                certificates = (lowered.second + self.ends.first - same + apart * (i - place), 0)
            least_own = own.choices[i].first if i < place else own.choices[i].second
            gaps.append(at_most(proof, symbol, choice, line, *certificates) + least_own)
        # Clipping the maximiser to the interval moves it closer to every point of the interval.
        towards = lowered.first * before + raised.first * (after + lowered.first)
        nearer = (self.clipped - a) ** 2 + 2 * (towards - lowered.product - raised.product)
        return proof.show(
            "Maximum of a concave quadratic in the share",
            form.factor(a, *own.events),
            "<=",
            self.value,
            form.t**2 * nearer + 2 * form.t * (q * gaps[0] + p * gaps[1]),
            [self.value, same],
        )


def worst_share(withheld: Iterable[str], place: int, form: Form = OF_WALD) -> Theorem:
    proof = Argument(withheld)
    proof.assume(assumed.DESIGN)
    proof.assume(form.hypothesis)
    above, below = proof.assume(assumed.ALWAYS_TAKER_RANGE)
    ordered = proof.show("The range is not empty", FEWEST, "<=", MOST, above + below)
    intervals = [_Interval(proof, each, ordered, form) for each in range(3)]
    larger = Scalar("larger_factor", "W_12", "W_{12}")
    first = greatest(proof, larger, intervals[0].value, intervals[1].value)
    second = greatest(proof, binary_factor, larger, intervals[2].value)
    over = (first.first + second.first, first.second + second.first, second.second)[place]
    own = intervals[place].bound(spilt_events(proof, always_takers, 0, form), above, below)
    proof.key("Find the worst share of always-takers", own)
    bound = proof.show(
        "The largest of the three maxima", own.relation.left, "<=", binary_factor, own + over
    )
    in_range = (fact for each in intervals for fact in each.in_range)
    return Theorem(proof, (*in_range, proof.key("Conclude", bound)))
