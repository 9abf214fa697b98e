"""What a planner is told beside an answer."""

import math

from latepower._generated.design import Design
from latepower._numerics.operations import FLOATS
from latepower._planning.answer import attempt, evaluate
from latepower._planning.bounds import select_bound
from latepower._planning.cautions import cautions
from latepower._planning.cluster_size import clusters_needed
from latepower._planning.kinds import kind_of
from latepower._planning.limits import highest_power, least_n
from latepower._planning.rounding import rounded, whole
from latepower._planning.solve import most_compliance
from latepower._text import figure
from latepower_spec.keywords import Question

# The step between Table 1's columns is worth a note this near to equal arms, and at this size.
_NEARLY_EQUAL, _STEP = 0.1, 1.05


def on_design(design: Design) -> list[str]:
    """The design has its answer filled in."""
    notes, kind = list(cautions(design).values()), kind_of(design)
    if design.ordered_means and design.effect < 0:
        notes.append(
            "For a negative effect, ordered means must fall: never-takers highest, always-takers "
            "lowest (claim negative-effect)."
        )
    if design.bound == "optimistic":
        bound = select_bound(FLOATS, design)
        size = abs(design.effect) / design.outcome_sd
        if size * bound.floor(design.compliance) >= bound.noise(0, 1):
            notes.append("At so large an effect this is no bound (claim approximate-upper-bound).")
    if design.bound == "paper" and not kind.equal and abs(design.p_z - 0.5) <= _NEARLY_EQUAL:
        at, near = (attempt("n", design._replace(p_z=share)) for share in (0.5, 0.5 + 1e-9))
        if at and near and near > _STEP * at:
            notes.append(
                "The paper's bound jumps as soon as p_z is not 0.5, since its Table 1 then takes a "
                "looser ceiling on uptake's variance (claim table-1-jump). The sharp one does not."
            )
    return notes


def on_ratios(design: Design) -> list[str]:
    kind = kind_of(design)
    what = "of the compliers' outcomes" + ", and that between clusters," * kind.clustered
    return [
        f"With unequal arms, this assumes that treatment leaves the variance {what} as it is, "
        'which is unsafe if the smaller arm is the noisier. "ratio 2" and "any ratio" are the '
        'sharp answers for a variance ratio of 2 and for any (`bound="sharp"` `variance_ratio`).'
        + (
            " Those two leave out the covariates, which help only if they predict equally well in "
            "both arms."
        )
        * kind.covariates
    ]


def on_uptake_icc(heading: str) -> list[str]:
    return [
        f'This lets all of a cluster take up, or none. "{heading}" is the answer at a more typical '
        "value. If a pilot or the design gives you one, set `uptake_icc`."
    ]


def unreachable(question: Question, design: Design, clusters: float | None) -> str:
    if question == "mdes":
        return _no_effect(design)
    if design.effect == design.null:
        return f"An effect of {design.null:g} is never detected more often than the test's level."
    if clusters:
        least = whole(design, (clusters_needed(design) + 1e-9) * design.cluster_size).clusters
        return (
            f"No cluster size will do with {clusters:g} clusters. It takes at least "
            f"{sum(least):,}, and those would have to be large."
        )
    if question == "n":
        return "The sample size is too large to represent."
    most = design._replace(compliance=most_compliance(select_bound(FLOATS, design)))
    even = "full compliance" if most.compliance == 1 else f"the most, {most.compliance:.3g},"
    return (
        f"No compliance is enough for an effect of {design.effect:g} at N {design.n:g}. Even "
        f"{even} gives a power of {evaluate('power', most):.3f}, and needs N "
        f"{rounded('n', evaluate('n', most))}."
    )


def _no_effect(design: Design) -> str:
    text = (
        f"No effect is guaranteed a power of {design.power:g} at compliance "
        f"{design.compliance:g} and N {design.n:g}."
    )
    if design.control_rate is not None:
        return f"{text} No rate can move that far."
    if design.null or (pole := least_n(design)) < design.n:
        return text
    least = math.floor(pole) + 1 if pole < 1e15 else figure(pole)
    return (
        f"{text} N must be at least {least}; at this N the guaranteed power cannot pass "
        f"{highest_power(design):.3f}."
    )
