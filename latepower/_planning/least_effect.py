"""The minimum detectable effect."""

import math
from collections.abc import Iterator

from latepower._numerics.operations import Real
from latepower._numerics.roots import even_grid, first_crossing
from latepower._planning import bounds
from latepower._planning.features import null
from latepower._planning.noncentrality import (
    has_closed_forms,
    largest_effect,
    least_relative_factor,
    require_possible,
    signal,
)
from latepower._planning.significance import largest_relative_factor
from latepower._planning.study import Study

_GRID_STEPS, _MOST_DOUBLINGS = 8, 100


def least_effect(study: Study) -> Real:
    """Return the effect nearest to the null that reaches the target power, or infinity."""
    ops, design = study.ops, study.design
    limit = largest_relative_factor(study, design.compliance)
    require_possible(study, effect=design.null, compliance=design.compliance, keyword="null")

    if has_closed_forms(study):
        size = design.outcome_sd * bounds.least_effect_size(study, limit)
        return ops.finite_if(size < math.inf, -size) if design.direction == "fall" else size

    sign = null.side(study)

    def surplus(gap: Real) -> Real:
        effect = design.null + sign * gap
        distance, se_factor = signal(study, effect=effect, compliance=design.compliance)
        return limit * distance - se_factor

    widest_gap = largest_effect(study, sign) - sign * design.null
    if study.variant.binary:
        gaps = even_grid(0, widest_gap, _GRID_STEPS)
    elif study.variant.anderson_rubin:
        gaps = _doubling_gaps(study, limit, widest_gap)
    else:
        gaps = even_grid(0, ops.minimum(widest_gap, _end_of_search(study, limit)), _GRID_STEPS)
    gap = first_crossing(ops, surplus, gaps)
    return ops.finite_if(gap < math.inf, design.null + sign * gap)


def _doubling_gaps(study: Study, limit: Real, widest_gap: Real) -> Iterator[Real]:
    """Start near the answer that there would be if the factor did not change with the effect."""
    ops, design = study.ops, study.design
    _, factor_at_null = signal(study, effect=design.null, compliance=design.compliance)
    # The factor can vanish at the edge of what is possible.
    gap = ops.divide(design.outcome_sd * ops.maximum(factor_at_null, 1e-3), limit) * 0.7
    yield 0
    for _ in range(_MOST_DOUBLINGS):
        yield ops.minimum(gap, widest_gap)
        if not ops.any(gap < widest_gap):
            return
        gap = 2 * gap


def _end_of_search(study: Study, limit: Real) -> Real:
    """Return a gap between the effect and the null within which any answer must lie.

    The standard-error factor rises with the effect no faster than the least relative factor. If
    that slope is under the limit, the line with that slope shows where the target is surely met.
    Otherwise only an effect near zero can meet it, on the way there from the null.
    """
    ops, design = study.ops, study.design
    slope, margin = least_relative_factor(study), abs(design.null)
    _, factor_at_zero = signal(study, effect=0, compliance=design.compliance)
    intercept = factor_at_zero * design.outcome_sd + margin * slope
    surely_met = ops.divide(intercept * 1.001, limit - slope)
    return ops.where(limit > slope, surely_met, 2 * margin + 4 * design.outcome_sd)
