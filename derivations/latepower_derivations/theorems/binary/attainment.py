"""Proves that some trial with a binary outcome attains the bound, at any always-taker share."""

from collections.abc import Iterable

from sympy import Expr, S, Symbol

from latepower_derivations.checker.definitions import capped_ratio, define
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.binary.terms import (
    OF_WALD,
    SCALED,
    WEIGHTED,
    at_most,
    q,
    spilt_events,
)
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.theorem import Theorem
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import symbols as s
from latepower_spec.model.binary import (
    BINARY,
    IN_CONTROL,
    POSSIBLE_SHARE,
    RATES,
    control_rate,
    rise,
)
from latepower_spec.model.definitions import VARIANCES
from latepower_spec.model.language import Cov, Relation, Scalar
from latepower_spec.model.population import Noise
from latepower_spec.model.quantities import share
from latepower_spec.model.strata import Stratum
from latepower_spec.model.symbols import V, Z, always_takers, p, pi


def attained(withheld: Iterable[str]) -> Theorem:
    proof = Argument(withheld)
    proof.assume(assumed.DESIGN)
    *_, fits = proof.assume(RATES)
    _, room = proof.assume(POSSIBLE_SHARE)
    (t, u), (first, second) = spilt_events(proof, share, 0)
    apart, never = pi * (1 - rise), 1 - pi - share
    within = at_most(proof, t, first, control_rate, room, control_rate)
    nested = at_most(proof, u, second, t, first.first + apart, t)
    holds = at_most(proof, t, first, u + apart, second.first, u + apart)
    last = at_most(proof, u, second, share, fits, share)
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
                "The rate gives the stratum's events",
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
        proof.show("The rate lies in [0, 1]", level, ">=", 0, low, [complier])
        proof.show("The rate lies in [0, 1]", level, "<=", 1, high, [complier])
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
    return Theorem(proof, _conclusions(proof, (t, u), counts, complier, rates))


def _conclusions(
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
        proof.show("The outcome is binary", x.left, x.operator, x.right, _value(x, rules), known)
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
    value = OF_WALD.factor(share, *events).xreplace(own)
    exact = proof.evaluate("Numerator of the variance", WEIGHTED, p * q * value, ())
    # This trial's variance equals the bound once both are written in the strata's shares of events.
    held = proof.show(
        "The control arm's rate", control_rate, "=", own[control_rate], -sum(counts), [complier]
    )
    spilt = (
        proof.show("Events", past[0], "=", events[0], -counts[1], [complier]),
        proof.show("Events", past[1], "=", events[1], -counts[1]),
    )
    using = [variance, stage, exact, held, *spilt]
    met = proof.show(
        "The bound is attained", SCALED, "=", OF_WALD.factor(share, *past), using=using
    )
    named = (x for x in known if x.relation.left in (always_takers, s.tau))
    return (*binary, *named, rate, proof.key("Conclude", met))


def _value(relation: Relation, rules: dict[Expr, Expr]) -> Expr:
    return S.Zero if relation.operator == "=" else relation.slack.xreplace(rules)
