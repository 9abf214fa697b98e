"""The least compliance at which a design reaches its target power."""

import math

from latepower._generated import paper
from latepower._generated.design import Design
from latepower._numerics.operations import ROUNDING_SLACK, Real
from latepower._numerics.roots import even_grid, first_crossing
from latepower._planning import bounds
from latepower._planning.features import binary, null
from latepower._planning.noncentrality import has_closed_forms, require_possible, signal
from latepower._planning.significance import largest_relative_factor
from latepower._planning.study import Study

# A target that is met exactly at full compliance must not be missed for rounding.
_REACHED_SLACK = 1 + 1e-14
_COARSE_STEPS, _FINE_STEPS = 8, 256
# If an effect is so large that its square nearly overflows, compliance must be below this.
_NEXT_TO_NONE = 1e-200


def least_compliance(study: Study) -> Real:
    """Return the least compliance that reaches the target, or infinity if none does."""
    ops, design, variant = study.ops, study.design, study.variant
    null.require_the_right_side(study)
    # The limit on the relative factor is proportional to compliance.
    full_limit = largest_relative_factor(study, 1)
    most = largest_compliance(study)
    if variant.binary:
        require_possible(study, effect=design.effect, compliance=ops.where(most > 0, most, 1.0))
        binary.require_a_testable_outcome(study, most)

    distance, factor_at_most = signal(study, effect=design.effect, compliance=most)
    closed_form = study.formulas.compliance
    if closed_form is None or not has_closed_forms(study):
        least = _search(study, full_limit)
    elif variant.equal:
        least = closed_form(
            ops,
            effect_size=distance,
            largest_at_full_compliance=full_limit,
            r2_dw=design.r2_dw,
            r2_yw=design.r2_yw,
        )
    else:
        least = paper.compliance_at_fixed_factor(
            ops,
            effect_size=distance,
            se_factor=factor_at_most,
            largest_at_full_compliance=full_limit,
        )

    capped = ops.minimum(least, most)
    require_possible(study, effect=design.effect, compliance=capped)
    if variant.binary:
        # Where there is no answer, the null is refused only if no compliance allows it.
        judged_at = ops.where(least < math.inf, capped, _NEXT_TO_NONE)
        require_possible(study, effect=design.null, compliance=judged_at, keyword="null")
    is_reached_at_most = distance * full_limit * most * _REACHED_SLACK >= factor_at_most
    return ops.finite_if(distance > 0, ops.where(is_reached_at_most, capped, least))


def largest_compliance(study: Study) -> Real:
    """Return the highest compliance that the share of always-takers and the rates allow."""
    known = study.design.always_takers
    most = 1.0 if known is None else 1 - known
    if study.variant.binary:
        return study.ops.minimum(most, binary.largest_compliance(study))
    return most


def _search(study: Study, full_limit: Real) -> Real:
    """Search the lower interval of possible compliance, and then the upper one if need be."""
    ops, most = study.ops, largest_compliance(study)
    low_end, _ = _possible_intervals(study)
    low_end = ops.minimum(low_end, most)
    crosses_once = has_closed_forms(study) and study.design.always_takers is None
    start = _NEXT_TO_NONE if study.variant.binary else 0.0
    least = _first_enough(study, full_limit, start, low_end, 1 if crosses_once else _COARSE_STEPS)

    is_unsettled = (least == math.inf) & (low_end < most)
    if not ops.any(is_unsettled):
        return least
    if not ops.on_arrays:
        return _search_upper_interval(study)

    from latepower._planning.arrays import patched

    def of_part(part: Design) -> Real:
        p_z = 0.5 if study.variant.equal else part.p_z
        return _search_upper_interval(study._replace(design=part, p_z=p_z))

    return patched(least, is_unsettled, study.design, of_part)


def _search_upper_interval(study: Study) -> Real:
    most = largest_compliance(study)
    _, high_start = _possible_intervals(study)
    start = study.ops.minimum(high_start, most)
    return _first_enough(study, largest_relative_factor(study, 1), start, most, _FINE_STEPS)


def _first_enough(study: Study, full_limit: Real, start: Real, end: Real, steps: int) -> Real:
    def surplus(compliance: Real) -> Real:
        distance, se_factor = signal(study, effect=study.design.effect, compliance=compliance)
        return distance * full_limit * compliance - se_factor

    return first_crossing(study.ops, surplus, even_grid(start, end, steps))


def _possible_intervals(study: Study) -> tuple[Real, Real]:
    """Return where the lower interval of possible compliance ends, and the upper one starts.

    A very large effect is impossible at middling compliance, which leaves two intervals. In the
    lower one, each term of f² / pi² falls as compliance rises, so power crosses its target at most
    once.
    """
    if study.variant.binary or study.variant.bound != "sharp":
        return 1.0, 1.0
    ops, design = study.ops, study.design
    effect_size = abs(design.effect) / design.outcome_sd

    def excess(compliance: Real) -> Real:
        return effect_size / bounds.largest_effect_size(study, compliance) - 1

    falls_until = ops.minimum(ops.divide(0.5, ops.square(excess(0.5) + 1)), 1.0)
    has_a_gap = falls_until < 0.5
    if not ops.any(has_a_gap):
        return falls_until, falls_until
    is_hopeless = falls_until < _NEXT_TO_NONE
    if ops.any(is_hopeless):
        require_possible(study, effect=ops.where(is_hopeless, design.effect, 0), compliance=0.5)
    gap_start = ops.minimum(first_crossing(ops, excess, (0.0, 0.5)), 0.5)
    # The gap is symmetric about one half. Near 1, floats are too coarse to land on its end.
    lands_inside = excess(1 - gap_start) > ROUNDING_SLACK - 1
    gap_end = ops.minimum(1 - gap_start + ops.where(lands_inside, 2**-52, 0.0), 1.0)
    return ops.where(has_a_gap, gap_start, falls_until), ops.where(has_a_gap, gap_end, falls_until)
