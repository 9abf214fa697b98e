"""A binary plan's event rates in words, so that a rate typed in place of a change is noticed."""

import math

from latepower._generated import designs
from latepower._numerics.operations import FLOATS
from latepower._planning.result import Plan


def rates_in_words(plan: Plan) -> str:
    """Return a sentence on the arms' rates. It is empty if the plan has no rates or no answer."""
    design = plan.complete_design
    if design.control_rate is None or plan.value == math.inf:
        return ""
    treated_rate = designs.treated_arm_rate(
        FLOATS, control_rate=design.control_rate, late=design.effect, compliance=design.compliance
    )
    change = "does not change"
    if design.effect:
        way = "falls" if design.effect < 0 else "rises"
        change = f"{way} by {100 * abs(design.effect):.4g} percentage points"
    return (
        f"The compliers' rate {change}, so the rate is {100 * design.control_rate:.4g}% in the "
        f"control arm and {100 * treated_rate:.4g}% in the treated arm."
    )
