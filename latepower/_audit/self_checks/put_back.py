"""Puts an answer back into the specification. It must reach the target, and nothing less may."""

import math
from collections.abc import Callable

from latepower._audit.verify import specified
from latepower._audit.verify.arithmetic import agree
from latepower._generated.design import Design
from latepower_spec.keywords import Question
from latepower_spec.thresholds import FEWEST_CLUSTERS_IN_AN_ARM, SPLIT_TOLERANCE

# A real-valued answer must be right to this share of itself.
_TOLERANCE = 1e-9
_LESSER_SHARES = (0.3, 0.7, 1 - _TOLERANCE)


def reaches_target(design: Design) -> bool:
    return specified.power(design, both_tails=False) >= design.power


def is_right(question: Question, design: Design, answer: float) -> bool:
    """Judge a real-valued answer. The design's own value for the unknown is ignored."""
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
    # At the end of its range, an answer has nothing above it.
    is_reached = answer > 0 and (is_enough(answer * (1 + _TOLERANCE)) or is_enough(answer))
    return is_reached and not any(is_enough(answer * share) for share in _LESSER_SHARES)


def are_least_subjects(design: Design, treated: int, control: int) -> bool:
    """Judge whole subjects: they reach the target as they are split, and one fewer would not."""

    def will_do(treated: int, control: int) -> bool:
        total = treated + control
        is_planned_split = min(treated, control) > 0 and abs(treated - total * design.p_z) < 1
        whole = design._replace(n=float(total))
        if not (is_planned_split and reaches_target(whole)):
            return False
        as_split = specified.power(whole, actual_share=treated / total)
        return as_split >= design.power - SPLIT_TOLERANCE

    fewer = ((treated - 1, control), (treated, control - 1))
    return will_do(treated, control) and not any(will_do(*arms) for arms in fewer)


def arms_will_do(design: Design, treated: int, control: int) -> bool:
    """Return True if each arm has its share of a number of units that reaches the target."""
    compared = min(treated / design.p_z, control / (1 - design.p_z)) * (1 + 1e-12)
    in_all_arms = compared * (1 + (design.treatment_arms - 1) * design.p_z)
    return reaches_target(design._replace(n=in_all_arms * design.cluster_size))


def are_least_arms(design: Design, treated: int, control: int) -> bool:
    """Judge whole clusters, or subjects in several arms: they will do, and no arm has a spare."""
    fewest = FEWEST_CLUSTERS_IN_AN_ARM if design.cluster_size > 1 else 1
    fewer = ((treated - 1, control), (treated, control - 1))
    has_spare = any(min(arms) >= fewest and arms_will_do(design, *arms) for arms in fewer)
    return (
        min(treated, control) >= fewest and arms_will_do(design, treated, control) and not has_spare
    )


def is_least_size(design: Design, treated: int, control: int) -> bool:
    """Judge the design's cluster size for these clusters: it will do, and one fewer would not."""
    smaller = design._replace(cluster_size=design.cluster_size - 1)
    has_spare = smaller.cluster_size >= 2 and arms_will_do(smaller, treated, control)
    return arms_will_do(design, treated, control) and not has_spare
