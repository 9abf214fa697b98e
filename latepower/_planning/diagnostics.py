"""Judges a design by the rules for warnings, which the spec declares."""

import math
from functools import cache
from typing import NamedTuple

from latepower._generated.warning_rules import APPROXIMATION_INPUTS, RULES, Rule, approximate
from latepower._numerics.operations import Condition, Real
from latepower._planning import bounds
from latepower._planning.features import binary, clusters
from latepower._planning.inputs import changed, first_value
from latepower._planning.noncentrality import signal
from latepower._planning.significance import independent_units
from latepower._planning.study import Study
from latepower_spec.keywords import SOLVES_FOR, Question
from latepower_spec.variant import Variant

# These warnings say that the bound itself can fail.
UNSAFE_IDS = frozenset(rule.id for rule in RULES if rule.unsafe)


class PlanWarning(NamedTuple):
    """A reason to distrust a plan's answer.

    Attributes
    ----------
    id : str
        The permanent name of the rule that gave the warning, such as "weak-first-stage".
    message : str
        What is wrong, and what to do about it.

    Examples
    --------
    >>> import latepower
    >>> plan = latepower.plan("power", effect=1, compliance=0.2, n=800)
    >>> "weak-first-stage" in [warning.id for warning in plan.warnings]
    True
    """

    id: str
    message: str


def warnings_about(study: Study) -> list[PlanWarning]:
    """Return every warning for a complete design."""
    measures = _measures(study)
    measures |= _finite_sample_measures(study, measures)
    return _judge(study, _rules_for(study.variant, unsafe_only=False), measures, has_answer=True)


def unsafe_warnings(question: Question, study: Study, answer: Real) -> list[PlanWarning]:
    """Return the warnings that the bound itself is known to fail. The answer may be infinite."""
    rules = _rules_for(study.variant, True)
    if not rules:
        return []
    has_answer = answer < math.inf
    # Any possible value will do where there is no answer, since those places are not judged.
    filled_in = {SOLVES_FOR[question]: study.ops.where(has_answer, answer, 0.5)}
    complete = study._replace(design=changed(study.design, filled_in))
    measures = _measures(complete) if any(rule.parameters for rule in rules) else {}
    return _judge(complete, rules, measures, has_answer)


def figure_of(rule_id: str, study: Study) -> float:
    """Return the number that this rule's message would show for one complete design."""
    (rule,) = (rule for rule in RULES if rule.id == rule_id)
    measures = _measures(study)
    _, figure = rule.judge(study.ops, *(measures[name] for name in rule.parameters))
    return float(figure)


@cache
def _rules_for(variant: Variant, unsafe_only: bool) -> list[Rule]:
    return [
        rule
        for rule in RULES
        if (rule.unsafe or not unsafe_only)
        and all(getattr(variant, field) == value for field, value in rule.designs.items())
    ]


def _judge(
    study: Study, rules: list[Rule], measures: dict[str, Real], has_answer: Condition
) -> list[PlanWarning]:
    ops, warnings = study.ops, []
    for rule in rules:
        applies, figure = rule.judge(ops, *(measures[name] for name in rule.parameters))
        if rule.parameters:
            applies = applies & has_answer
        if ops.any(applies):
            message = rule.message.format(figure=float(first_value(ops, applies, figure)))
            warnings.append(PlanWarning(rule.id, message))
    return warnings


def _measures(study: Study) -> dict[str, Real]:
    """Return the design's numbers that the rules take as arguments, by name."""
    design = study.design
    # The first stage is judged at its weakest, whatever is assumed about the strata.
    any_strata = study._replace(
        design=design._replace(noncompliance="two-sided", always_takers=None),
        variant=Variant("sharp"),
    )
    return {
        **design._asdict(),
        "late": design.effect,
        "p_z": study.p_z,
        "largest_uptake_sd": bounds.uptake_ceiling(any_strata, design.compliance),
        "least_relative_factor": bounds.least_relative_factor(study, design.compliance),
        **clusters.warning_measures(study),
        **binary.warning_measures(study),
    }


def _finite_sample_measures(study: Study, measures: dict[str, Real]) -> dict[str, Real]:
    """Return the results of the approximation to the real level and power."""
    design = study.design
    fewest, most = bounds.always_taker_range(study, design.compliance)
    _, se_factor = signal(study, effect=design.effect, compliance=design.compliance)
    inputs = {
        **measures,
        **{f"is_{field}": float(bool(value)) for field, value in study.variant._asdict().items()},
        # A continuous outcome has no rate, and the terms that use it are then left unused.
        "control_rate": 0.5 if design.control_rate is None else design.control_rate,
        "fewest_always_takers": fewest,
        "most_always_takers": most,
        "se_factor": se_factor,
        "tails": 2.0 if design.alternative == "two-sided" else 1.0,
        "units": independent_units(study, design.n),
    }
    return approximate(study.ops, *(inputs[name] for name in APPROXIMATION_INPUTS))
