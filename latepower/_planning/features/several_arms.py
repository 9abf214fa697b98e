"""Treatment arms that share one control arm. `study` reduces them to one comparison."""

from latepower._generated.design import Design
from latepower._generated.input_changes import one_comparison
from latepower._numerics.operations import FLOATS, Operations, Real
from latepower._planning.study import Study


def in_one_comparison(design: Design, total: Real, ops: Operations = FLOATS) -> Real:
    """Return how many of these subjects or clusters are in one treatment arm or in control."""
    return one_comparison(ops, n=total, p_z=design.p_z, treatment_arms=design.treatment_arms)


def in_all_arms(study: Study, compared: Real) -> Real:
    """Return the size of a whole trial in which each comparison has this size."""
    if "one_comparison" not in study.variant.input_changes:
        return compared
    return compared / in_one_comparison(study.design, 1, study.ops)


def assumptions(study: Study) -> list[str]:
    if study.design.treatment_arms == 1:
        return []
    return ["no one taking another arm's treatment", "the same inputs for every comparison"]


def treated_arm(design: Design) -> str:
    """Return the words for where the treated subjects go."""
    if design.treatment_arms == 1:
        return "treatment"
    return f"each of the {design.treatment_arms:g} treatments"


def comparisons(study: Study) -> str:
    """Return the words that follow the test's name, to say how often it is made."""
    design = study.design
    if design.treatment_arms == 1:
        return ""
    correction = "Bonferroni's" if design.correction == "bonferroni" else "no"
    return (
        f", of each of {design.treatment_arms:g} treatment arms against control, with {correction} "
        "correction and with the power for each comparison"
    )
