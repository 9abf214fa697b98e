"""The variance at one share of always-takers, written alike in every proof about it."""

from typing import NamedTuple

from sympy import Expr, S, Symbol

from latepower_derivations.checker.definitions import Choice, greatest
from latepower_derivations.checker.facts import Fact
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.tactics import above_greatest, below_least
from latepower_spec.model import symbols as s
from latepower_spec.model.binary import (
    control_rate,
    rise,
)
from latepower_spec.model.definitions import epsilon
from latepower_spec.model.language import E, Scalar
from latepower_spec.model.symbols import N, V, Z, p, pi

q = 1 - p
FEWEST, MOST = s.fewest_always_takers, s.most_always_takers
_RATES = (control_rate, control_rate + pi * rise)
# The shares of always-takers past which events spill over to compliers, and then to always-takers
KINKS = (1 - pi - control_rate, 1 - pi - control_rate + pi * (1 - rise))
SCALED = N * p * q * pi**2 * V
WEIGHTED = E(epsilon**2 * (Z - E(Z)) ** 2)


class Spill(NamedTuple):
    """At a share of always-takers, the events past each kink."""

    events: tuple[Symbol, ...]
    choices: tuple[Choice, ...]


def factor(always: Expr, past_never_takers: Expr, past_compliers: Expr) -> Expr:
    """p Var(ε | control) + q Var(ε | treated), each as Var(Y) + d² Var(D) - 2 d Cov(Y, D)."""
    with_uptake = (past_compliers, past_never_takers + pi * rise)
    arms = zip((p, q), _RATES, (always, always + pi), with_uptake, strict=True)
    return sum(
        weight * (y * (1 - y) + rise**2 * d * (1 - d) - 2 * rise * (both - y * d))
        for weight, y, d, both in arms
    )


def spilt_events(proof: Argument, always: Expr, place: int) -> Spill:
    events = tuple(
        Scalar(f"past_{name}_{place}", f"{x}_{place}", f"{x}_{{{place}}}")
        for name, x in (("never_takers", "t"), ("compliers", "u"))
    )
    pairs = zip(events, KINKS, strict=True)
    return Spill(events, tuple(greatest(proof, x, always - kink, S.Zero) for x, kink in pairs))


def at_most(proof: Argument, symbol: Symbol, choice: Choice, limit: Expr, *why: Expr) -> Fact:
    """A greatest is at most the limit. Each of `why` certifies that of one of its candidates."""
    candidates = zip(proof.definitions[symbol].args, why, strict=True)
    gaps = [proof.show("A candidate", x, "<=", limit, by) for x, by in candidates]
    return above_greatest(proof, "Each candidate is under it", symbol, choice, gaps)


def at_least(proof: Argument, symbol: Symbol, choice: Choice, limit: Expr, *why: Expr) -> Fact:
    candidates = zip(proof.definitions[symbol].args, why, strict=True)
    gaps = [proof.show("A candidate", limit, "<=", x, by) for x, by in candidates]
    return below_least(proof, "Each candidate is over it", symbol, choice, gaps)
