"""Decides what a certificate claims about a plan, and refuses plans that cannot have one."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

from latepower._audit.verify import specified
from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._numerics.roots import first_crossing_of_floats
from latepower._planning.diagnostics import UNSAFE_IDS
from latepower._planning.inputs import changed
from latepower._planning.result import Plan
from latepower._planning.rounding import LARGEST_COUNT
from latepower._planning.study import study_of, variant_for
from latepower_spec.keywords import SOLVES_FOR, Question
from latepower_spec.variant import Variant

# The commands print an answer to this many digits.
_DIGITS = 4
_HIGHEST_POWER = 0.9999
# Coq computes Φ as one half plus an integral, which needs ever more digits far out in a tail.
_SMALLEST_TAIL = 1e-9
# A proof's intermediate numbers come from floats, so the plan's noncentrality must exceed the one
# that it needs by at least this margin.
LEAST_ROOM = 1e-11


class Promise(NamedTuple):
    """The claim that every trial with this complete design has at least the design's `power`."""

    question: Question
    design: Design

    @property
    def variant(self) -> Variant:
        return variant_for(self.design)

    @property
    def has_both_tails(self) -> bool:
        """True if rejections in both directions count: they do for power, but not for a target."""
        return self.question == "power" and self.design.alternative == "two-sided"

    def needed_noncentrality(self) -> float:
        def surplus(mean: float) -> float:
            chance = specified.rejection_chance(self.design, mean, both_tails=self.has_both_tails)
            return chance - self.design.power

        return first_crossing_of_floats(surplus, [0.0, *(2.0**power for power in range(60))])

    @property
    def answer(self) -> float:
        return float(getattr(self.design, SOLVES_FOR[self.question]))


def promise_of(plan: Plan) -> Promise:
    """Return the plan's promise, with its answer rounded in the safe direction as printed."""
    _refuse_what_is_not_proved(plan)
    _refuse_impossible_clusters(plan.design)
    question, design = plan.solve_for, plan.design
    if question == "n":
        answer = float(plan.clusters * design.cluster_size if plan.clusters else plan.n_total or 0)
    elif question == "power":
        answer = min(_rounded(plan.value, upwards=False), _HIGHEST_POWER)
    else:
        answer = _rounded(plan.value, upwards=question == "compliance" or plan.value > design.null)
    complete = changed(design, {SOLVES_FOR[question]: answer})
    if complete.effect == complete.null:
        raise _refusal("an `effect` that equals the null")
    # The paper's formulas accept effects that no trial can have, and the theorem would then be
    # vacuous.
    strictest = complete if complete.control_rate is not None else complete._replace(bound="sharp")
    if not specified.is_possible(strictest):
        raise _refusal("a design that no population has")
    if min(study_of(complete).design.alpha, 1 - complete.power) < _SMALLEST_TAIL:
        raise _refusal(
            f"an `alpha` below {_SMALLEST_TAIL:g}, or a `power` within {_SMALLEST_TAIL:g} of 1"
        )
    promise = Promise(question, complete)
    if abs(specified.noncentrality(complete) - promise.needed_noncentrality()) < LEAST_ROOM:
        raise _refusal(
            "a plan whose power differs from its target only in the twelfth digit, as happens "
            "with an extremely large N"
        )
    return promise


def _refuse_what_is_not_proved(plan: Plan) -> None:
    variant = variant_for(plan.design)
    if variant.bound == "optimistic":
        raise _refusal('`bound="optimistic"`, which guarantees nothing')
    if plan.value == math.inf or (plan.solve_for == "n" and plan.value >= LARGEST_COUNT):
        raise _refusal("a plan that has no answer")
    for warning in plan.warnings:
        if warning.id in UNSAFE_IDS:
            raise _refusal(
                f"a plan with the warning {warning.id}, because its bound can overstate power"
            )
    is_general = variant.covariates or (variant.equal and not variant.null)
    if variant.anderson_rubin and variant.binary and not is_general:
        raise _refusal(
            '`test="anderson-rubin"` with a `control_rate` and either a `null` or unequal arms; '
            "Coq checks that bound only as algebra"
        )


def _refuse_impossible_clusters(design: Design) -> None:
    """Refuse clusters that cannot exist, although planning accepts them as approximations."""
    # Whole-number sizes vary least if each is one of the two whole numbers nearest to their mean.
    fraction = design.cluster_size % 1
    least_cv = math.sqrt(fraction * (1 - fraction)) / design.cluster_size
    if design.cluster_size_cv < least_cv:
        raise _refusal(
            f"a mean `cluster_size` of {design.cluster_size:g} with a `cluster_size_cv` below "
            f"{least_cv * 1.005:.3g}, because whole-number sizes with that mean must vary more"
        )
    explained = (design.icc or 0.0) * design.r2_between
    if study_of(design).design.r2_yw < explained * (1 - 1e-12):
        raise _refusal(
            f"an `r2_yw` below {explained:.3g}, the share of the total variance that `r2_between` "
            "explains by itself"
        )


def _refusal(what: str) -> InputError:
    return InputError(f"there is no `certificate` for {what}")


def _rounded(value: float, upwards: bool) -> float:
    rounding = ROUND_CEILING if upwards else ROUND_FLOOR
    # Every digit before the point is printed.
    digits = max(_DIGITS, Decimal(value).adjusted() + 1)
    return float(Context(prec=digits, rounding=rounding).create_decimal(repr(value)))
