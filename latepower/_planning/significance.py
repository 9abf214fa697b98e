"""The test: its power at a noncentrality, and the noncentrality or the N that a target needs.

A target is met by the near tail alone. The far tail only adds power.
"""

import math
from collections.abc import Iterator

from latepower._errors import InputError
from latepower._generated import designs, targets
from latepower._generated.design import Design
from latepower._generated.selection import TESTS
from latepower._numerics.operations import Operations, Real
from latepower._numerics.roots import first_crossing
from latepower._planning.bounds import FEASIBLE_SLACK, UnitBound
from latepower._planning.inputs import first_where


def critical_value(ops: Operations, alpha: Real, alternative: str) -> Real:
    return TESTS[alternative,].critical(ops, alpha)


def normal_power(ops: Operations, noncentrality: Real, alpha: Real, alternative: str) -> Real:
    test = TESTS[alternative,]
    return test.power(ops, noncentrality, test.critical(ops, alpha))


def _normal_multiplier(ops: Operations, design: Design) -> Real:
    power, alpha = design.power, design.alpha
    if ops.any(low := power <= alpha):
        at = first_where(ops, low, {"power": power, "alpha": alpha})
        raise InputError(f"`power` must be above `alpha`, {at['alpha']}; got {at['power']}")
    # Rounding must not turn a target just above alpha into a negative multiplier.
    critical = critical_value(ops, alpha, design.alternative)
    return ops.maximum(targets.multiplier(ops, critical, power), 0.0)


def remaining(bound: UnitBound, n: Real) -> Real:
    lost = "attrition" in bound.kind.uses
    return designs.remaining(bound.ops, n, bound.design.attrition) if lost else n


def units(bound: UnitBound, n: Real) -> Real:
    """The independent ones: clusters, or else the subjects who remain."""
    return n / bound.design.cluster_size if bound.kind.clustered else remaining(bound, n)


def freedom(bound: UnitBound, n: Real) -> Real:
    return units(bound, n) - 2 - bound.design.covariate_count


def _fewest_units(bound: UnitBound) -> Real:
    """One in the smaller arm; and for a t test, enough to leave a degree of freedom."""
    count = bound.design.covariate_count
    if bound.ops.any(count % 1 != 0):
        raise InputError("`covariate_count` must be a whole number")
    ops, p_z = bound.ops, bound.p_z
    return ops.maximum(1 / ops.minimum(p_z, 1 - p_z), (count + 3) * bound.kind.student)


def _require_a_test(bound: UnitBound) -> None:
    if bound.kind.student or bound.kind.clustered:
        given = {"units": units(bound, bound.design.n), "fewest": _fewest_units(bound)}
        if bound.ops.any(few := given["units"] * FEASIBLE_SLACK < given["fewest"]):
            at, what = first_where(bound.ops, few, given), ("subjects", "clusters")
            raise InputError(
                f"{at['units']} {what[bound.kind.clustered]} are too few for any test: it needs "
                f"at least {at['fewest']}"
            )


def _t_critical(bound: UnitBound, df: Real) -> Real:
    x = bound.design
    return bound.ops.t_critical(x.alpha / (2 if x.alternative == "two-sided" else 1), df)


def power_at(bound: UnitBound, noncentrality: Real) -> Real:
    ops, x = bound.ops, bound.design
    _require_a_test(bound)
    if not bound.kind.student:
        return normal_power(ops, noncentrality, x.alpha, x.alternative)
    critical = _t_critical(bound, df := freedom(bound, x.n))
    near = ops.t_tail(critical, df, noncentrality)
    if x.alternative == "one-sided":
        return near
    return ops.minimum(near + ops.t_tail(critical, df, -noncentrality), 1.0)


def multiplier(bound: UnitBound) -> Real:
    """The noncentrality at which the design's test has its target power."""
    ops, x = bound.ops, bound.design
    _require_a_test(bound)
    normal = _normal_multiplier(ops, x)
    if not bound.kind.student:
        return normal
    critical = _t_critical(bound, df := freedom(bound, x.n))
    points = (normal + step for step in _steps(1 + abs(critical)))
    return first_crossing(ops, lambda z: ops.t_tail(critical, df, z) - x.power, points)


def subjects(bound: UnitBound, distance: Real, noise: Real) -> Real:
    """The least N to recruit. It is never so small that there is no test."""
    ops, x, kind = bound.ops, bound.design, bound.kind
    given = (distance, noise, x.compliance, bound.p_z)
    normal = targets.sample_size(ops, *given, _normal_multiplier(ops, x))
    if "attrition" in kind.uses:
        normal = normal / remaining(bound, 1)
    if not (kind.student or kind.clustered):
        return normal
    fewest = _fewest_units(bound) / units(bound, 1)
    if not kind.student:
        return ops.maximum(normal, fewest)
    # No t test needs fewer than the normal one.
    start = ops.where(normal < math.inf, ops.maximum(normal, fewest), fewest)

    def surplus(n: Real) -> Real:
        df, z = freedom(bound, n), targets.noncentrality(ops, *given, remaining(bound, n))
        found = ops.t_tail(_t_critical(bound, df), df, z) - x.power
        return ops.where(normal < math.inf, found, 0 * found)

    points = (start + step for step in _steps(fewest + start / 64))
    return ops.finite_if(normal < math.inf, first_crossing(ops, surplus, points))


def _steps(first: Real) -> Iterator[Real]:
    yield 0
    yield from (first * 4.0**power for power in range(500))
