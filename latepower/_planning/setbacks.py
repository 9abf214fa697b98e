"""How a plan's answer moves if compliance, the effect or the clusters are worse than was hoped."""

from collections.abc import Iterator
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Keywords
from latepower._planning.answer import attempt
from latepower._planning.plan import plan_for
from latepower._planning.replacement import replacement_for
from latepower._planning.result import Plan

_SHORTFALLS = (0.1, 0.2)
_ICC_MULTIPLES = (1.5, 2)
# No multiple of an ICC of zero is any worse.
_SMALL_ICCS = (0.01, 0.02)
_TYPICAL_SIZE_CV = 0.5


class Setback(NamedTuple):
    title: str
    changes: Keywords
    # The safe plan after the setback, or None if no population fits it
    plan: Plan | None
    # For the question "n", the power that the original plan would then have
    power_if_unchanged: float | None


def setbacks(plan: Plan) -> list[Setback]:
    return [_after(plan, title, changes) for title, changes in _worse_inputs(plan)]


def power_as_recruited(plan: Plan, changes: Keywords) -> float | None:
    """Return the power, after these changes, of the sample size that the plan found."""
    if plan.solve_for != "n" or plan.n_total is None:
        return None
    return attempt("power", plan.design._replace(**changes)._replace(n=float(plan.n_total)))


def _worse_inputs(plan: Plan) -> Iterator[tuple[str, Keywords]]:
    design = plan.design
    for shortfall in _SHORTFALLS:
        if plan.solve_for == "compliance":
            effect = _rounded(design.effect - shortfall * (design.effect - design.null))
            yield f"The effect is {effect:g}", {"effect": effect}
        else:
            compliance = _rounded(design.compliance * (1 - shortfall))
            yield f"Compliance is {compliance:g}", {"compliance": compliance}
    if design.icc is None:
        return
    higher = [_rounded(min(design.icc * multiple, 1.0)) for multiple in _ICC_MULTIPLES]
    for icc in dict.fromkeys(higher if design.icc else _SMALL_ICCS):
        if icc > design.icc:
            yield f"The ICC is {icc:g}", {"icc": icc}
    if not design.cluster_size_cv:
        title = f"Cluster sizes vary, with a coefficient of variation of {_TYPICAL_SIZE_CV}"
        yield title, {"cluster_size_cv": _TYPICAL_SIZE_CV}


def _rounded(number: float) -> float:
    """A row must be the answer for the very number that its title shows."""
    return float(f"{number:g}")


def _after(plan: Plan, title: str, changes: Keywords) -> Setback:
    try:
        worse = plan_for(
            plan.solve_for,
            plan.design._replace(**changes),
            cluster_count=plan.fixed_clusters,
            alternatives_shown="none",
        )
    except InputError:
        return Setback(title, changes, None, None)
    replacement = replacement_for(worse)
    if replacement:
        changes, worse = changes | replacement.changes, replacement.plan
    return Setback(title, changes, worse, power_as_recruited(plan, changes))
