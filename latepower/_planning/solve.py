"""Answers the four planning questions, for any number type and one kind of design."""

import math
from collections.abc import Iterator
from itertools import chain

from latepower._errors import InputError
from latepower._generated import paper, targets
from latepower._generated.design import Design
from latepower._numerics.operations import FLOATS, Real
from latepower._numerics.roots import first_crossing
from latepower._planning.bounds import FEASIBLE_SLACK, SharpBound, UnitBound
from latepower._planning.inputs import first_where
from latepower._planning.noise import (
    as_a_rise,
    floor,
    largest_effect,
    require_possible,
    require_rates,
    signal,
)
from latepower._planning.significance import multiplier, power_at, remaining, subjects
from latepower_spec.keywords import Question

# A target that is met exactly at full compliance must not be missed for rounding.
_REACHED_SLACK = 1 + 1e-14
_COARSE_GRID, _FINE_GRID = 8, 256
# Of compliance. An effect whose square nears overflow leaves no more than this possible.
_NEXT_TO_NONE = 1e-200


def solve(question: Question, bound: UnitBound) -> Real:
    """Each number of the bound's design has been checked against its own domain."""
    if question == "mdes":
        return _least_effect(bound)
    _require_the_right_side(bound)
    if question == "compliance":
        return _least_compliance(bound)
    if question == "power":
        return power_at(bound, noncentrality(bound))
    return subjects(bound, *_planned(bound))


def _planned(bound: UnitBound) -> tuple[Real, Real]:
    x = bound.design
    require_possible(bound, x.effect, x.compliance)
    if bound.kind.binary:
        require_rates(bound, x.compliance)
        require_possible(bound, x.null, x.compliance, "null")
    return signal(bound, x.effect, x.compliance)


def noncentrality(bound: UnitBound) -> Real:
    x = bound.design
    given = (*_planned(bound), x.compliance, bound.p_z)
    return targets.noncentrality(bound.ops, *given, remaining(bound, x.n))


def side(bound: UnitBound) -> Real:
    """1 where the effect is looked for above the null, and -1 where below it."""
    x = bound.design
    if x.direction == "auto":
        return bound.ops.where(x.null > 0, -1, 1)
    return 1 if x.direction == "rise" else -1


def _require_the_right_side(bound: UnitBound) -> None:
    ops, x = bound.ops, bound.design
    if x.direction == "auto" and not (x.alternative == "one-sided" and "null" in bound.kind.uses):
        return
    if ops.any(wrong := side(bound) * (x.effect - x.null) < 0):
        at = first_where(ops, wrong, {"effect": x.effect, "null": x.null, "side": side(bound)})
        looks, other = ("above", "fall") if at["side"] == "1" else ("below", "rise")
        raise InputError(
            f"`effect` {at['effect']} is on the wrong side of `null` {at['null']}: the test looks "
            f'{looks} it. If the other side is meant, give `direction="{other}"`'
        )


def _allowance(bound: UnitBound, compliance: Real) -> Real:
    n = remaining(bound, bound.design.n)
    return targets.allowance(bound.ops, compliance, bound.p_z, n, multiplier(bound))


def _has_closed_forms(bound: UnitBound) -> bool:
    return bound.kind.uses.isdisjoint(("cluster_size", "control_rate", "null"))


def _least_effect(bound: UnitBound) -> Real:
    ops, x, sign = bound.ops, bound.design, side(bound)
    allowance = _allowance(bound, x.compliance)
    require_possible(bound, x.null, x.compliance, "null")
    if _has_closed_forms(bound):
        size = x.outcome_sd * bound.mdes(allowance, x.compliance)
        return ops.finite_if(size < math.inf, -size) if x.direction == "fall" else size

    def surplus(distance: Real) -> Real:
        size, noise = signal(bound, x.null + sign * distance, x.compliance)
        return allowance * size - noise

    most = largest_effect(bound, sign, x.compliance) - sign * x.null
    if not bound.kind.binary:
        # The noise rises no faster than its floor, which puts an end to the search.
        slope, margin = floor(bound, x.compliance), abs(x.null)
        start = signal(bound, 0, x.compliance)[1] * x.outcome_sd + margin * slope
        crossed = ops.divide(start * 1.001, allowance - slope)
        most = ops.minimum(
            most, ops.where(allowance > slope, crossed, 2 * margin + 4 * x.outcome_sd)
        )
    found = first_crossing(ops, surplus, _grid(0, most, _COARSE_GRID))
    return ops.finite_if(found < math.inf, x.null + sign * found)


def _grid(low: Real, high: Real, steps: int) -> Iterator[Real]:
    return chain((low + (high - low) * step / steps for step in range(steps)), [high])


def most_compliance(bound: UnitBound) -> Real:
    """What the always-takers and the rates leave room for."""
    ops, x = bound.ops, bound.design
    most = 1.0 if x.always_takers is None else 1 - x.always_takers
    if bound.kind.binary:
        rate, rise = as_a_rise(bound, x.effect)
        most = ops.minimum(most, ops.divide(1 - rate, rise))
    return most


def _least_compliance(bound: UnitBound) -> Real:
    ops, x, closed = bound.ops, bound.design, bound.kind.formulas.compliance
    reach, most = _allowance(bound, 1), most_compliance(bound)
    if bound.kind.binary:
        require_possible(bound, x.effect, ops.where(most > 0, most, 1.0))
        require_rates(bound, most)
    distance, full = signal(bound, x.effect, most)
    if not (closed and _has_closed_forms(bound)):
        least = _searched(bound, reach)
    elif bound.kind.equal:
        least = closed(ops, distance, reach, x.r2_dw, x.r2_yw)
    else:
        least = paper.compliance_at_fixed_noise(ops, distance, full, reach)
    require_possible(bound, x.effect, capped := ops.minimum(least, most))
    reached = distance * reach * most * _REACHED_SLACK >= full
    return ops.finite_if(distance > 0, ops.where(reached, capped, least))


def _searched(bound: UnitBound, reach: Real, far: bool = False) -> Real:
    """There is no closed form, so the first crossing is found by search."""
    ops, effect, most = bound.ops, bound.design.effect, most_compliance(bound)

    def surplus(compliance: Real) -> Real:
        distance, noise = signal(bound, effect, compliance)
        return distance * reach * compliance - noise

    near, start = (ops.minimum(x, most) for x in _stretches(bound))
    if far:
        return first_crossing(ops, surplus, _grid(start, most, _FINE_GRID))
    steps = 1 if _has_closed_forms(bound) and bound.design.always_takers is None else _COARSE_GRID
    least = first_crossing(ops, surplus, _grid(_NEXT_TO_NONE * bound.kind.binary, near, steps))
    if not ops.any(rest := (least == math.inf) & (near < most)):
        return least
    if ops.any is FLOATS.any:
        return _searched(bound, reach, far=True)
    from latepower._planning.arrays import patched

    def of_part(design: Design) -> Real:
        part = SharpBound(ops, design, bound.kind)
        return _searched(part, _allowance(part, 1), far=True)

    return patched(least, rest, bound.design, of_part)


def _stretches(bound: UnitBound) -> tuple[Real, Real]:
    """Where the first stretch of compliance to search ends, and where the second starts.

    No population has this effect between them. In the first, each term of F / pi² falls with
    compliance, so it has one crossing at most. Only an effect near the largest leaves a second.
    """
    if bound.kind.binary or not isinstance(bound, SharpBound):
        return 1.0, 1.0
    ops, size = bound.ops, abs(bound.design.effect) / bound.design.outcome_sd

    def excess(compliance: Real) -> Real:
        return size / bound.largest_effect(compliance) - 1

    steady = ops.minimum(ops.divide(0.5, ops.square(excess(0.5) + 1)), 1.0)
    if not ops.any(gap := steady < 0.5):
        return steady, steady
    if ops.any(hopeless := steady < _NEXT_TO_NONE):
        require_possible(bound, ops.where(hopeless, bound.design.effect, 0), 0.5)
    edge = ops.minimum(first_crossing(ops, excess, (0.0, 0.5)), 0.5)
    # Near 1, floats are too coarse to land on the mirrored edge.
    far = ops.minimum(1 - edge + 2**-52 * (excess(1 - edge) > FEASIBLE_SLACK - 1), 1.0)
    return ops.where(gap, edge, steady), ops.where(gap, far, steady)
