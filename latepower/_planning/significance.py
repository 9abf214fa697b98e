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


def critical_value(xp: Operations, alpha: Real, alternative: str) -> Real:
    return TESTS[alternative,].critical(xp, alpha)


def normal_power(xp: Operations, noncentrality: Real, alpha: Real, alternative: str) -> Real:
    test = TESTS[alternative,]
    return test.power(xp, noncentrality, test.critical(xp, alpha))


def _normal_multiplier(xp: Operations, design: Design) -> Real:
    power, alpha = design.power, design.alpha
    if xp.any(low := power <= alpha):
        at = first_where(xp, low, {"power": power, "alpha": alpha})
        raise InputError(f"`power` must be above `alpha`, {at['alpha']}; got {at['power']}")
    # Rounding must not turn a target just above alpha into a negative multiplier.
    critical = critical_value(xp, alpha, design.alternative)
    return xp.maximum(targets.multiplier(xp, critical, power), 0.0)


def remaining(bound: UnitBound, n: Real) -> Real:
    lost = "attrition" in bound.kind.uses
    return designs.remaining(bound.xp, n, bound.design.attrition) if lost else n


def units(bound: UnitBound, n: Real) -> Real:
    """The independent ones: clusters, or else the subjects who remain."""
    return n / bound.design.cluster_size if bound.kind.clustered else remaining(bound, n)


def freedom(bound: UnitBound, n: Real) -> Real:
    return units(bound, n) - 2 - bound.design.covariate_count


def _fewest_units(bound: UnitBound) -> Real:
    """One in the smaller arm; and for a t test, enough to leave a degree of freedom."""
    count = bound.design.covariate_count
    if bound.xp.any(count % 1 != 0):
        raise InputError("`covariate_count` must be a whole number")
    xp, p_z = bound.xp, bound.p_z
    return xp.maximum(1 / xp.minimum(p_z, 1 - p_z), (count + 3) * bound.kind.student)


def _require_a_test(bound: UnitBound) -> None:
    if bound.kind.student or bound.kind.clustered:
        given = {"units": units(bound, bound.design.n), "fewest": _fewest_units(bound)}
        if bound.xp.any(few := given["units"] * FEASIBLE_SLACK < given["fewest"]):
            at, what = first_where(bound.xp, few, given), ("subjects", "clusters")
            raise InputError(
                f"{at['units']} {what[bound.kind.clustered]} are too few for any test: it needs "
                f"at least {at['fewest']}"
            )


def _t_critical(bound: UnitBound, df: Real) -> Real:
    x = bound.design
    return bound.xp.t_critical(x.alpha / (2 if x.alternative == "two-sided" else 1), df)


def power_at(bound: UnitBound, noncentrality: Real) -> Real:
    xp, x = bound.xp, bound.design
    _require_a_test(bound)
    if not bound.kind.student:
        return normal_power(xp, noncentrality, x.alpha, x.alternative)
    critical = _t_critical(bound, df := freedom(bound, x.n))
    near = xp.t_tail(critical, df, noncentrality)
    if x.alternative == "one-sided":
        return near
    return xp.minimum(near + xp.t_tail(critical, df, -noncentrality), 1.0)


def multiplier(bound: UnitBound) -> Real:
    """The noncentrality at which the design's test has its target power."""
    xp, x = bound.xp, bound.design
    _require_a_test(bound)
    normal = _normal_multiplier(xp, x)
    if not bound.kind.student:
        return normal
    critical = _t_critical(bound, df := freedom(bound, x.n))
    points = (normal + step for step in _steps(1 + abs(critical)))
    return first_crossing(xp, lambda z: xp.t_tail(critical, df, z) - x.power, points)


def subjects(bound: UnitBound, distance: Real, noise: Real) -> Real:
    """The least N to recruit. It is never so small that there is no test."""
    xp, x, kind = bound.xp, bound.design, bound.kind
    given = (distance, noise, x.compliance, bound.p_z)
    normal = targets.sample_size(xp, *given, _normal_multiplier(xp, x))
    if "attrition" in kind.uses:
        normal = normal / remaining(bound, 1)
    if not (kind.student or kind.clustered):
        return normal
    fewest = _fewest_units(bound) / units(bound, 1)
    if not kind.student:
        return xp.maximum(normal, fewest)
    # No t test needs fewer than the normal one.
    start = xp.where(normal < math.inf, xp.maximum(normal, fewest), fewest)

    def surplus(n: Real) -> Real:
        df, z = freedom(bound, n), targets.noncentrality(xp, *given, remaining(bound, n))
        found = xp.t_tail(_t_critical(bound, df), df, z) - x.power
        return xp.where(normal < math.inf, found, 0 * found)

    points = (start + step for step in _steps(fewest + start / 64))
    return xp.finite_if(normal < math.inf, first_crossing(xp, surplus, points))


def _steps(first: Real) -> Iterator[Real]:
    yield 0
    yield from (first * 4.0**power for power in range(500))
