"""The variance for a binary outcome at a given share of always-takers, shared by its proofs.

In the worst case, the control arm's events go to never-takers first, then to compliers, and then to
always-takers. The variance has a kink at each share of always-takers where a stratum fills up.
"""

from typing import NamedTuple

from sympy import Expr, S, Symbol

from latepower_derivations.checker.definitions import Choice, greatest
from latepower_derivations.checker.facts import Fact
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.tactics import above_greatest, below_least
from latepower_spec.model import symbols as s
from latepower_spec.model.anderson_rubin import RATES_AT_NULL, change, fall, margin
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.binary import (
    RATES,
    control_rate,
    rise,
)
from latepower_spec.model.definitions import epsilon
from latepower_spec.model.language import E, Scalar
from latepower_spec.model.symbols import N, V, Z, p, pi

q = 1 - p
FEWEST, MOST = s.fewest_always_takers, s.most_always_takers
SCALED = N * p * q * pi**2 * V
WEIGHTED = E(epsilon**2 * (Z - E(Z)) ** 2)


class Form(NamedTuple):
    """The variance of Y - t D for t >= 0, which serves the Wald and the Anderson-Rubin test."""

    t: Expr
    effect: Expr
    # max(-effect, 0). The compliers' event rate under control cannot be lower than this.
    fall: Expr
    hypothesis: Hypothesis
    # Each form has its own kinks, so the hypotheses about them need their own ids.
    prefix: str = ""

    @property
    def complier_room(self) -> Expr:
        """The range of the compliers' control-arm events, as a share of all subjects."""
        return pi * (1 - self.effect - 2 * self.fall)

    @property
    def kinks(self) -> tuple[Expr, Expr]:
        """The always-taker shares above which events overflow to compliers and always-takers."""
        first = 1 - pi - control_rate + pi * self.fall
        return first, first + self.complier_room

    def factor(self, always: Expr, past_never_takers: Expr, past_compliers: Expr) -> Expr:
        """Return p Var(control) + q Var(treated) for Y - t D.

        Each arm's variance is Var(Y) + t² Var(D) - 2 t Cov(Y, D).
        """
        rates = (control_rate, control_rate + pi * self.effect)
        with_uptake = (past_compliers, past_never_takers + pi * (self.effect + self.fall))
        arms = zip((p, q), rates, (always, always + pi), with_uptake, strict=True)
        return sum(
            weight * (y * (1 - y) + self.t**2 * d * (1 - d) - 2 * self.t * (both - y * d))
            for weight, y, d, both in arms
        )


OF_WALD = Form(t=rise, effect=rise, fall=S.Zero, hypothesis=RATES)
AT_NULL = Form(t=margin, effect=change, fall=fall, hypothesis=RATES_AT_NULL, prefix="null-")


class Spill(NamedTuple):
    """The events that overflow the never-takers, and those that overflow the compliers too."""

    events: tuple[Symbol, ...]
    choices: tuple[Choice, ...]


def spilt_events(proof: Argument, always: Expr, place: int, form: Form = OF_WALD) -> Spill:
    events = tuple(
        Scalar(f"past_{name}_{place}", f"{x}_{place}", f"{x}_{{{place}}}")
        for name, x in (("never_takers", "t"), ("compliers", "u"))
    )
    pairs = zip(events, form.kinks, strict=True)
    return Spill(events, tuple(greatest(proof, x, always - kink, S.Zero) for x, kink in pairs))


def at_most(
    proof: Argument, symbol: Symbol, choice: Choice, limit: Expr, *certificates: Expr
) -> Fact:
    """Prove max(a, b) <= limit. The certificates are for a <= limit and b <= limit."""
    candidates = zip(proof.definitions[symbol].args, certificates, strict=True)
    gaps = [proof.show("Bound on one argument", x, "<=", limit, by) for x, by in candidates]
    return above_greatest(proof, "Upper bound on a maximum", symbol, choice, gaps)


def at_least(
    proof: Argument, symbol: Symbol, choice: Choice, limit: Expr, *certificates: Expr
) -> Fact:
    """Prove min(a, b) >= limit. The certificates are for a >= limit and b >= limit."""
    candidates = zip(proof.definitions[symbol].args, certificates, strict=True)
    gaps = [proof.show("Bound on one argument", limit, "<=", x, by) for x, by in candidates]
    return below_least(proof, "Lower bound on a minimum", symbol, choice, gaps)
