"""Substitutes an answer into the specification.

The answer must reach the target power, and no smaller answer may reach it.
"""

import math
from collections.abc import Callable

from latepower._audit.verify import specified
from latepower._audit.verify.arithmetic import agree
from latepower._generated.design import Design
from latepower_spec.keywords import Question
from latepower_spec.thresholds import FEWEST_CLUSTERS_IN_AN_ARM, SPLIT_TOLERANCE

# The relative error allowed in a real-valued answer
_TOLERANCE = 1e-9
_LESSER_SHARES = (0.3, 0.7, 1 - _TOLERANCE)


def reaches_target(design: Design) -> bool:
    return specified.power(design, both_tails=False) >= design.power


def is_right(question: Question, design: Design, answer: float) -> bool:
    """Return True if a real-valued answer is right. The design's own value for it is ignored."""
    if question == "power":
        return agree(answer, specified.power(design))
    if question == "n":
        return _is_least(lambda n: reaches_target(design._replace(n=n)), answer, largest=1e9)
    if question == "compliance":
        return _is_least(lambda x: reaches_target(design._replace(compliance=x)), answer, largest=1)

    looks_below = design.direction == "fall" or (design.direction == "auto" and design.null > 0)
    sign = -1 if looks_below else 1

    def is_detected(gap: float) -> bool:
        return reaches_target(design._replace(effect=design.null + sign * gap))

    gap = math.inf if answer == math.inf else sign * (answer - design.null)
    largest = 1 if design.control_rate is not None else 64 * design.outcome_sd
    return _is_least(is_detected, gap, largest)


def _is_least(is_enough: Callable[[float], bool], answer: float, largest: float) -> bool:
    if answer == math.inf:
        return not any(is_enough(largest / 2**halvings) for halvings in range(8))
    # An answer at the top of its range cannot be raised by the tolerance, so try it unchanged too.
    is_reached = answer > 0 and (is_enough(answer * (1 + _TOLERANCE)) or is_enough(answer))
    return is_reached and not any(is_enough(answer * share) for share in _LESSER_SHARES)


def are_least_subjects(design: Design, treated: int, control: int) -> bool:
    """Return True if these arm sizes reach the target, and one subject fewer would not."""

    def is_enough(treated: int, control: int) -> bool:
        total = treated + control
        is_planned_split = min(treated, control) > 0 and abs(treated - total * design.p_z) < 1
        whole = design._replace(n=float(total))
        if not (is_planned_split and reaches_target(whole)):
            return False
        as_split = specified.power(whole, actual_share=treated / total)
        return as_split >= design.power - SPLIT_TOLERANCE

    fewer = ((treated - 1, control), (treated, control - 1))
    return is_enough(treated, control) and not any(is_enough(*arms) for arms in fewer)


def arms_will_do(design: Design, treated: int, control: int) -> bool:
    """Return True if each arm has at least its share of a total that reaches the target."""
    compared = min(treated / design.p_z, control / (1 - design.p_z)) * (1 + 1e-12)
    in_all_arms = compared * (1 + (design.treatment_arms - 1) * design.p_z)
    return reaches_target(design._replace(n=in_all_arms * design.cluster_size))


def are_least_arms(design: Design, treated: int, control: int) -> bool:
    """Return True if these arms reach the target, and would not with one unit fewer in either.

    The units are clusters, or subjects in a trial with several treatment arms.
    """
    fewest = FEWEST_CLUSTERS_IN_AN_ARM if design.cluster_size > 1 else 1
    fewer = ((treated - 1, control), (treated, control - 1))
    has_spare = any(min(arms) >= fewest and arms_will_do(design, *arms) for arms in fewer)
    return (
        min(treated, control) >= fewest and arms_will_do(design, treated, control) and not has_spare
    )


def is_least_size(design: Design, treated: int, control: int) -> bool:
    """Return True if the cluster size reaches the target, and one subject fewer would not."""
    smaller = design._replace(cluster_size=design.cluster_size - 1)
    has_spare = smaller.cluster_size >= 2 and arms_will_do(smaller, treated, control)
    return arms_will_do(design, treated, control) and not has_spare
