"""The sharp bound for a binary outcome. It needs no assumption about variances."""

from collections.abc import Callable

from sympy import Expr, S

from latepower_spec.model import assumptions as a
from latepower_spec.model.binary import (
    BINARY,
    IN_CONTROL,
    POSSIBLE_SHARE,
    RATES,
    TREATED_RATE,
    WITHIN,
    control_rate,
    rise,
)
from latepower_spec.model.language import Greatest, Least, Relation, Scalar
from latepower_spec.model.quantities import binary_factor, candidate, share
from latepower_spec.model.statement import Statement
from latepower_spec.model.symbols import (
    N,
    V,
    always_takers,
    fewest_always_takers,
    most_always_takers,
    p,
    pi,
    tau,
    within_variance,
)

_q = 1 - p
_SCALED = N * p * _q * pi**2 * V


def factor(always: Expr) -> Expr:
    """Return the maximum of N p (1 - p) π² V for this share of always-takers."""
    # In the worst case, the control arm's events fall on never-takers first, then on compliers.
    # `overflow` is the rate of events that the never-takers cannot account for.
    overflow = control_rate - (1 - pi - always)
    events = (Greatest(overflow - pi * (1 - rise), 0), _q * Greatest(overflow, 0))
    among_treated = p * events[0] + events[1] + _q * pi * rise

    def of_arm(rate: Expr, uptake: Expr) -> Expr:
        return rate * (1 - rate) + rise**2 * uptake * (1 - uptake) + 2 * rise * rate * uptake

    arms = p * of_arm(control_rate, always) + _q * of_arm(TREATED_RATE, always + pi)
    return arms - 2 * rise * among_treated


def _at_its_share(rising: bool) -> Statement:
    sign = a.condition("no-fall", "the effect is not negative", tau, ">=", 0)
    where = {control_rate: IN_CONTROL, rise: tau}
    if not rising:
        sign, where = a.NEGATIVE_EFFECT, {control_rate: 1 - IN_CONTROL, rise: -tau}
    return Statement(
        f"binary-{'rise' if rising else 'fall'}",
        (*a.STRATA, a.FIRST_STAGE, a.DESIGN, BINARY, sign),
        (Relation(within_variance, "=", WITHIN), Relation(_SCALED, "<=", factor(always_takers))),
        where=where,
        title="a rise in the rate"
        if rising
        else "a fall, by counting non-events in place of events",
    )


RISE, FALL = _at_its_share(True), _at_its_share(False)


def worst_of_three(
    factor_at: Callable[[Expr], Expr], kinks: tuple[Expr, Expr], peak: Callable[[Expr], Expr]
) -> dict[Scalar, Expr]:
    """Define three candidates for the worst share of always-takers, and the largest factor.

    The factor is concave in the share. Its two kinks divide the range into three intervals, on each
    of which it is a parabola. `peak` returns the top of a parabola, given the rate at which events
    among the treated grow with the share on that interval.
    """
    fewest, most = fewest_always_takers, most_always_takers
    starts = (fewest, *(Greatest(x, fewest) for x in kinks))
    ends = (*(Least(x, most) for x in kinks), most)
    candidates = {}
    for place, (slope, start, end) in enumerate(zip((0, _q, 1), starts, ends, strict=True), 1):
        candidates[candidate(place)] = Greatest(Least(Greatest(peak(slope), start), end), fewest)
    first, second, third = map(factor_at, candidates)
    return candidates | {binary_factor: Greatest(Greatest(first, second), third)}


def _peak(slope: Expr) -> Expr:
    return S.Half - _q * pi + (control_rate + _q * pi * rise - slope) / rise


_FULL = 1 - pi - control_rate
WORST = worst_of_three(factor, (_FULL, _FULL + pi * (1 - rise)), _peak)
WORST_SHARE = Statement(
    "binary-worst",
    (a.DESIGN, RATES, a.ALWAYS_TAKER_RANGE),
    (
        *(Relation(candidate(x), ">=", fewest_always_takers) for x in (1, 2, 3)),
        *(Relation(candidate(x), "<=", most_always_takers) for x in (1, 2, 3)),
        Relation(factor(always_takers), "<=", binary_factor),
    ),
    "all numbers",
    WORST,
    title="the worst share of always-takers",
)
ATTAINED = Statement(
    "binary-attained",
    (a.DESIGN, RATES, POSSIBLE_SHARE),
    (
        *BINARY.relations,
        Relation(always_takers, "=", share),
        Relation(tau, "=", rise),
        Relation(IN_CONTROL, "=", control_rate),
        Relation(_SCALED, "=", factor(share)),
    ),
    "some trial",
    title="the bound is attained",
)
