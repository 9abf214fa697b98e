"""Answers the four planning questions, for any number type."""

from latepower._numerics.operations import Real
from latepower._planning import significance
from latepower._planning.least_compliance import least_compliance
from latepower._planning.least_effect import least_effect
from latepower._planning.noncentrality import noncentrality, require_possible_design, signal
from latepower._planning.study import Study
from latepower_spec.keywords import Question


def solve(question: Question, study: Study) -> Real:
    """Each number of the design must already have been checked against its own domain."""
    if question == "mdes":
        return least_effect(study)
    if question == "compliance":
        return least_compliance(study)
    require_possible_design(study)
    if question == "power":
        return significance.power_at(study, noncentrality(study))
    design = study.design
    distance, se_factor = signal(study, effect=design.effect, compliance=design.compliance)
    return significance.sample_size(study, distance=distance, se_factor=se_factor)
