"""Answers the four planning questions, for any number type and one kind of design."""

import math
from itertools import chain

from latepower._errors import InputError
from latepower._generated import paper, targets
from latepower._generated.design import Design
from latepower._operations import FLOATS, Operations, Real
from latepower._planning.bounds import FEASIBLE_SLACK, SharpBound, UnitBound
from latepower._planning.roots import first_crossing
from latepower._planning.significance import normal_multiplier, normal_power
from latepower_spec.keywords import Question

# A target that is met exactly at full compliance must not be missed for rounding.
_REACHED_SLACK = 1 + 1e-14
_GRID = 256
# An effect so large that its square nears overflow leaves next to no compliance possible.
_ONLY_FULL_COMPLIANCE = 1e-200


def solve(question: Question, bound: UnitBound) -> Real:
    """Each number of the bound's design has been checked against its own domain."""
    xp, x = bound.xp, bound.design
    if question == "mdes":
        allowance = targets.allowance(xp, x.compliance, bound.p_z, x.n, normal_multiplier(xp, x))
        bound.require_possible(0, x.compliance)
        return x.outcome_sd * bound.mdes(allowance, x.compliance)
    size = effect_size(xp, x)
    if question == "compliance":
        return xp.finite_if(size > 0, _least_compliance(bound, size))
    bound.require_possible(size, x.compliance)
    given = (size, bound.noise(size, x.compliance), x.compliance, bound.p_z)
    if question == "n":
        return targets.sample_size(xp, *given, normal_multiplier(xp, x))
    return normal_power(xp, targets.noncentrality(xp, *given, x.n), x.alpha, x.alternative)


def effect_size(xp: Operations, design: Design) -> Real:
    size = abs(design.effect) / design.outcome_sd
    if xp.any(size == math.inf):
        raise InputError("`effect` over `outcome_sd` must be finite; it overflows")
    return size


def _reach(bound: UnitBound) -> Real:
    xp, x = bound.xp, bound.design
    return targets.allowance(xp, 1, bound.p_z, x.n, normal_multiplier(xp, x))


def _least_compliance(bound: UnitBound, size: Real) -> Real:
    xp, x, reach = bound.xp, bound.design, _reach(bound)
    full, closed = bound.noise(size, 1), bound.kind.formulas.compliance
    if isinstance(bound, SharpBound):
        least = _searched(bound)
        # Without noncompliers, any design is possible.
        bound.require_possible(size, xp.minimum(least, 1.0))
    elif bound.kind.equal and closed:
        least = closed(xp, size, reach, x.r2_dw, x.r2_yw)
    else:
        least = paper.compliance_at_fixed_noise(xp, size, full, reach)
    return xp.where(size * reach * _REACHED_SLACK >= full, xp.minimum(least, 1.0), least)


def _searched(bound: SharpBound, far: bool = False) -> Real:
    """There is no closed form, so the first crossing is found by search."""
    xp, size = bound.xp, effect_size(bound.xp, bound.design)
    gain = size * _reach(bound)

    def surplus(compliance: Real) -> Real:
        return gain * compliance - bound.noise(size, compliance)

    near, start = _stretches(bound, size)
    if far:
        steps = (start + (1 - start) * step / _GRID for step in range(_GRID))
        return first_crossing(xp, surplus, chain(steps, [1.0]))
    least = first_crossing(xp, surplus, (0.0, near))
    if not xp.any(rest := (least == math.inf) & (near < 1)):
        return least
    if xp.any is FLOATS.any:
        return _searched(bound, far=True)
    from latepower._planning.arrays import patched

    return patched(
        least, rest, bound.design, lambda x: _searched(SharpBound(xp, x, bound.kind), far=True)
    )


def _stretches(bound: SharpBound, size: Real) -> tuple[Real, Real]:
    """Where the first stretch of compliance to search ends, and where the second starts.

    No population has this effect between them. In the first, each term of F / pi² falls with
    compliance, so it has one crossing at most. Only an effect near the largest leaves a second.
    """
    xp = bound.xp

    def excess(compliance: Real) -> Real:
        return size / bound.largest_effect(compliance) - 1

    steady = xp.minimum(xp.divide(0.5, xp.square(excess(0.5) + 1)), 1.0)
    if not xp.any(gap := steady < 0.5):
        return steady, steady
    bound.require_possible(xp.where(steady < _ONLY_FULL_COMPLIANCE, size, 0), 0.5)
    edge = xp.minimum(first_crossing(xp, excess, (0.0, 0.5)), 0.5)
    # Near 1, floats are too coarse to land on the mirrored edge.
    far = xp.minimum(1 - edge + 2**-52 * (excess(1 - edge) > FEASIBLE_SLACK - 1), 1.0)
    return xp.where(gap, edge, steady), xp.where(gap, far, steady)
