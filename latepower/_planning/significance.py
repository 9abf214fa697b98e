"""Converts between a test's noncentrality, its power and the sample size.

When solving for a target power, only the tail on the side of the effect is counted. The other tail
can only add power, so this is safe.
"""

import math
from collections.abc import Iterator

from latepower._errors import InputError
from latepower._generated import significance as formulas
from latepower._generated import targets
from latepower._generated.selection import TESTS
from latepower._numerics.operations import FLOATS, ROUNDING_SLACK, Real
from latepower._numerics.roots import first_crossing
from latepower._planning.features import attrition, clusters, several_arms
from latepower._planning.inputs import first_where
from latepower._planning.study import Study


def critical_value(alpha: float, alternative: str) -> float:
    """Return the critical value of a normal test."""
    return float(TESTS[alternative,].critical(FLOATS, alpha))


def normal_power(noncentrality: Real, alpha: float, alternative: str) -> float:
    critical = critical_value(alpha, alternative)
    return float(TESTS[alternative,].power(FLOATS, noncentrality, critical))


def power_at(study: Study, noncentrality: Real) -> Real:
    """Return the power of the design's test at this noncentrality."""
    ops, design = study.ops, study.design
    test = TESTS[design.alternative,]
    _require_enough_units(study)
    if not study.variant.student:
        critical = test.critical(ops, design.alpha)
        return test.power(ops, noncentrality=noncentrality, critical_value=critical)
    df = _degrees_of_freedom(study, design.n)
    critical = test.t_critical(ops, alpha=design.alpha, degrees_of_freedom=df)
    power = test.t_power(
        ops, noncentrality=noncentrality, critical_value=critical, degrees_of_freedom=df
    )
    # The two tails are rounded separately.
    return ops.minimum(power, 1.0)


def largest_relative_factor(study: Study, compliance: Real) -> Real:
    """Return the largest f / kappa at which the design's N reaches the target power."""
    return targets.largest_relative_factor(
        study.ops,
        compliance=compliance,
        p_z=study.p_z,
        n=attrition.remaining(study, study.design.n),
        multiplier=needed_noncentrality(study),
    )


def sample_size(study: Study, *, distance: Real, se_factor: Real) -> Real:
    """Return the least N to recruit. It is never so small that there is no test."""
    return several_arms.in_all_arms(study, _size_of_a_comparison(study, distance, se_factor))


def _size_of_a_comparison(study: Study, distance: Real, se_factor: Real) -> Real:
    ops, variant = study.ops, study.variant
    analysed = targets.sample_size(
        ops,
        effect_size=distance,
        se_factor=se_factor,
        compliance=study.design.compliance,
        p_z=study.p_z,
        multiplier=_normal_multiplier(study),
    )
    for_normal_test = attrition.to_recruit(study, analysed)
    if not (variant.student or variant.clustered):
        return for_normal_test
    fewest = _fewest_units(study) / independent_units(study, 1)
    if not variant.student:
        return ops.maximum(for_normal_test, fewest)

    is_reachable = for_normal_test < math.inf

    def surplus(n: Real) -> Real:
        noncentrality = targets.noncentrality(
            ops,
            effect_size=distance,
            se_factor=se_factor,
            compliance=study.design.compliance,
            p_z=study.p_z,
            n=attrition.remaining(study, n),
        )
        df = _degrees_of_freedom(study, n)
        # Where no N will do, a surplus of zero ends the search at once.
        return ops.where(is_reachable, _t_surplus(study, noncentrality, df), 0.0)

    # A t test never needs fewer subjects than a normal test.
    start = ops.where(is_reachable, ops.maximum(for_normal_test, fewest), fewest)
    points = (start + step for step in _growing_steps(fewest + start / 64))
    return ops.finite_if(is_reachable, first_crossing(ops, surplus, points))


def _normal_multiplier(study: Study) -> Real:
    """Return the noncentrality at which a normal test reaches the target power."""
    ops, power, alpha = study.ops, study.design.power, study.design.alpha
    is_too_low = power <= alpha
    if ops.any(is_too_low):
        at = first_where(ops, is_too_low, power=power, alpha=alpha)
        raise InputError(f"`power` must be above `alpha`, {at['alpha']}; got {at['power']}")
    critical = TESTS[study.design.alternative,].critical(ops, alpha)
    # Rounding must not turn a target just above alpha into a negative multiplier.
    return ops.maximum(formulas.multiplier(ops, critical_value=critical, power=power), 0.0)


def needed_noncentrality(study: Study) -> Real:
    """Return the noncentrality at which the design's test reaches the target power."""
    _require_enough_units(study)
    for_normal_test = _normal_multiplier(study)
    if not study.variant.student:
        return for_normal_test
    df = _degrees_of_freedom(study, study.design.n)
    first_step = 1 + study.ops.absolute(_t_critical(study, df))
    points = (for_normal_test + step for step in _growing_steps(first_step))
    return first_crossing(study.ops, lambda z: _t_surplus(study, z, df), points)


def _t_critical(study: Study, df: Real) -> Real:
    test = TESTS[study.design.alternative,]
    return test.t_critical(study.ops, alpha=study.design.alpha, degrees_of_freedom=df)


def _t_surplus(study: Study, noncentrality: Real, df: Real) -> Real:
    """Return the t test's power on the side of the effect, less the target."""
    near_tail = formulas.t_near_tail(
        study.ops,
        noncentrality=noncentrality,
        critical_value=_t_critical(study, df),
        degrees_of_freedom=df,
    )
    return near_tail - study.design.power


def independent_units(study: Study, n: Real) -> Real:
    """Return the number of independent units: clusters, or else the subjects who remain."""
    if study.variant.clustered:
        return clusters.count(study, n)
    return attrition.remaining(study, n)


def _degrees_of_freedom(study: Study, n: Real) -> Real:
    count = study.design.covariate_count
    return formulas.degrees_of_freedom(
        study.ops, units=independent_units(study, n), covariate_count=count
    )


def _fewest_units(study: Study) -> Real:
    if not study.variant.student:
        return formulas.fewest_units(study.ops, p_z=study.p_z)
    count = study.design.covariate_count
    return formulas.fewest_units_for_t(study.ops, p_z=study.p_z, covariate_count=count)


def _require_enough_units(study: Study) -> None:
    if not (study.variant.student or study.variant.clustered):
        return
    units, fewest = independent_units(study, study.design.n), _fewest_units(study)
    are_too_few = units * ROUNDING_SLACK < fewest
    if study.ops.any(are_too_few):
        at = first_where(study.ops, are_too_few, units=units, fewest=fewest)
        noun = "clusters" if study.variant.clustered else "subjects"
        raise InputError(
            f"{at['units']} {noun} are too few for any test: it needs at least {at['fewest']}"
        )


def _growing_steps(first: Real) -> Iterator[Real]:
    yield 0
    yield from (first * 4.0**power for power in range(500))
