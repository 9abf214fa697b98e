"""Writes the notes beside an answer, and the explanation when there is no answer."""

import math

from latepower._generated.design import Design
from latepower._planning.answer import attempt
from latepower._planning.cluster_size import clusters_needed
from latepower._planning.least_compliance import largest_compliance
from latepower._planning.limits import highest_power, least_n
from latepower._planning.rounding import LARGEST_COUNT, format_n, whole_numbers
from latepower._planning.study import study_of, variant_for
from latepower._text import figure
from latepower_spec.keywords import Question

# The paper's N jumps when arms become unequal. A note says so if p_z is this near to one half,
# and if N jumps by more than this factor.
_NEARLY_EQUAL, _STEP = 0.1, 1.05
UNEVEN_SPLIT = "These clusters do not divide in the share `p_z`. Give the share that you will use."


def on_the_bound(design: Design) -> list[str]:
    """Return the notes on the bound for a design that has its answer filled in."""
    notes = []
    if variant_for(design).ordered and design.effect < 0:
        notes.append(
            "For a negative effect, ordered means must fall: never-takers must have the highest "
            "mean outcome, and always-takers the lowest (see latepower audit negative-effect)."
        )
    variant = variant_for(design)
    if variant.ordered and variant.covariates and variant.bound == "sharp":
        notes.append(
            "With ordered means, covariates that also predict uptake can lower power, so `r2_dw` "
            "must be right, and 0 is not a cautious guess. If in doubt, leave out `ordered_means`."
        )
    if _is_just_past_the_jump(design):
        notes.append(
            "The paper's bound jumps as soon as the arms are unequal, because it then uses a "
            "looser limit on the variance of uptake (see latepower audit table-1-jump). The sharp "
            "bound has no such jump."
        )
    return notes


def _is_just_past_the_jump(design: Design) -> bool:
    is_near = not variant_for(design).equal and abs(design.p_z - 0.5) <= _NEARLY_EQUAL
    if variant_for(design).bound != "paper" or not is_near:
        return False
    with_equal_arms = attempt("n", design._replace(p_z=0.5))
    just_past = attempt("n", design._replace(p_z=0.5 + 1e-9))
    return bool(with_equal_arms and just_past and just_past > _STEP * with_equal_arms)


def why_unreachable(question: Question, design: Design) -> str:
    if question == "mdes":
        return _why_no_effect(design)
    if design.effect == design.null:
        return f"An effect of {design.null:g} is never detected more often than the test's level."
    if question == "n":
        return "The sample size is too large to represent."
    most = float(largest_compliance(study_of(design)))
    at_most = design._replace(compliance=most)
    even = "full compliance" if most == 1 else f"the most, {most:.3g},"
    text = f"No compliance is enough for an effect of {design.effect:g} at N {design.n:g}."
    power, needed = attempt("power", at_most), attempt("n", at_most)
    if power is None:  # the null is impossible at that compliance
        return text
    return f"{text} Even {even} gives a power of {power:.3f}, and needs N {format_n(needed)}."


def why_no_cluster_size(design: Design, clusters: float, sharp_size: float | None) -> str:
    """Explain why no cluster size is enough.

    `sharp_size` is the size that the sharp bound needs, if that bound has an answer.
    """
    fewest = clusters_needed(design)
    if fewest == math.inf:
        return why_unreachable("n", design)
    needed = whole_numbers(design, (fewest + 1e-9) * design.cluster_size).clusters
    assert needed is not None
    if sharp_size is not None:
        return (
            f'Clusters of {sharp_size:g} will do, by the sharp bound; give `bound="sharp"` for '
            f"that plan. The paper's looser bound would ask for at least {needed.total:,} clusters."
        )
    return (
        f"No cluster size is enough with {clusters:g} clusters. It takes at least "
        f"{needed.total:,} clusters, even if they are very large."
    )


def _why_no_effect(design: Design) -> str:
    text = (
        f"No effect is guaranteed a power of {design.power:g} at compliance "
        f"{design.compliance:g} and N {design.n:g}."
    )
    if design.control_rate is not None:
        return f"{text} The change that it would take moves the rate out of the range from 0 to 1."
    if design.null or design.test == "anderson-rubin":
        return text
    too_few = least_n(design)
    if too_few < design.n:
        return text
    enough = math.floor(too_few) + 1 if too_few < LARGEST_COUNT else figure(too_few)
    return (
        f"{text} N must be at least {enough}. With N at {design.n:g}, the guaranteed power "
        f"cannot pass "
        f"{highest_power(design):.3f}."
    )
