"""The power that each formula gives for one population, to print beside its simulated power."""

import math
from functools import partial
from typing import NamedTuple, Unpack

from latepower._generated import populations
from latepower._generated.design import Design, Keywords
from latepower._numerics.operations import FLOATS
from latepower._planning import bounds
from latepower._planning.answer import attempt, evaluate
from latepower._planning.features.clusters import other_members
from latepower._planning.inputs import unclustered
from latepower._planning.significance import normal_power, power_at
from latepower._planning.study import has_equal_arms, study_of
from latepower._populations.clustered import ClusteredPopulation
from latepower._populations.population import Population
from latepower._simulation.methods import other_methods

_METHODS = {
    "ate": "ATE, as if everyone complied",
    "itt": "ITT formula",
    "scaled_ate": "Scaled ATE (the 1/π² rule)",
    "freeman": "Freeman et al. 2013",
    "brion": "Brion et al. 2013",
    "anderson_rubin": "Anderson-Rubin (Wang et al. 2018)",
}

_NOT_A_BOUND = "not a bound; may overstate power"


class Line(NamedTuple):
    """One formula's power. `name` is its key in JSON, and `title` its label in the table."""

    name: str
    title: str
    power: float | None
    remark: str = ""


def compare(population: Population, test: Design, assumed: Design | None = None) -> list[Line]:
    """Return each formula's power for the Wald test with independent subjects.

    `test` supplies n, p_z, alpha, alternative, attrition and null. The sharp bound is that of the
    `assumed` design if there is one, and otherwise uses the population's own variance ratio.
    """
    arguments = (test.n * (1 - test.attrition), test.p_z, test.alpha, test.alternative)
    lines = [_asymptotic(population.late, population.variance(*arguments[:2]), test)]
    if math.isfinite(effect_size := population.effect_size(test.p_z)):
        design = test._replace(effect=effect_size, compliance=population.compliance)
        if test.null:
            design = _in_outcome_units(design, population.late, population.outcome_sd(test.p_z))
        lines += _bounds(population, design, assumed and _in_the_effects_direction(assumed))
    if test.null:
        return lines
    methods = other_methods(population, *arguments)
    remarks = dict.fromkeys(("ate", "scaled_ate"), "uses only the compliers' SDs")
    return lines + [
        Line(name, title, methods[name], remarks.get(name, "")) for name, title in _METHODS.items()
    ]


def _asymptotic(late: float, variance: float, test: Design) -> Line:
    distance = abs(late - test.null)
    z = distance and FLOATS.divide(distance, math.sqrt(variance))
    return Line(
        "asymptotic",
        f"{test.test.title()} test, asymptotic",
        normal_power(z, test.alpha, test.alternative),
    )


def _in_the_effects_direction(design: Design) -> Design:
    """Set `direction` to the side of the true effect, as in a simulated one-sided test."""
    return design._replace(direction="fall" if design.effect < design.null else "rise")


def _in_outcome_units(design: Design, late: float, sd: float) -> Design:
    return _in_the_effects_direction(design._replace(effect=late, outcome_sd=sd))


def compare_clustered(
    population: ClusteredPopulation, test: Design, assumed: Design | None = None
) -> list[Line]:
    """Return each formula's power for the Wald test with clusters.

    The bounds are those of the `assumed` design if there is one, and otherwise use the population's
    own parameters.
    """
    p_z = test.p_z
    lines = [_asymptotic(population.late, population.variance(test.n, p_z, test.attrition), test)]
    if not population.outcome_sd(p_z) or population.cluster_size == 1:
        return lines
    design = _in_the_effects_direction(assumed or _design_of(population, test))
    paper = design._replace(noncompliance="two-sided", variance_ratio=1, always_takers=None)
    paper_remark = "" if has_equal_arms(p_z) else "assumes equal variances in the two arms"
    others_in_cluster = float(other_members(design))
    effective_n = test.n / (1 + others_in_cluster * (design.icc or 0))
    design_effect_power = evaluate("power", unclustered(paper), n=effective_n)
    noncentrality = populations.encourage_power(
        FLOATS,
        distance=abs(design.effect - design.null) / design.outcome_sd,
        effect_size=abs(design.effect) / design.outcome_sd,
        larger_uptake_sd=math.sqrt(population._cells.uptake.variances.max()),
        compliance=population.compliance,
        p_z=p_z,
        n=effective_n * (1 - test.attrition),
    )
    encourage_power = float(power_at(study_of(paper), noncentrality))
    return [
        *lines,
        Line("paper", "Bound for clusters, on the paper's", evaluate("power", paper), paper_remark),
        Line(
            "sharp",
            "Bound for clusters, on the sharp one",
            evaluate("power", design, bound="sharp"),
        ),
        Line(
            "design_effect",
            "The paper's, with the design effect",
            design_effect_power,
            _NOT_A_BOUND,
        ),
        Line("encourage_power", "Encourage_Power's upper variance", encourage_power, _NOT_A_BOUND),
    ]


def _design_of(population: ClusteredPopulation, test: Design) -> Design:
    """Return a design with the population's own parameters that allows any variance ratio."""
    design = test._replace(
        compliance=min(population.compliance, 1),
        icc=population.icc(test.p_z),
        uptake_icc=population.uptake_icc(test.p_z),
        cluster_size=population.cluster_size,
        cluster_size_cv=population.cluster_size_cv,
        variance_ratio=math.inf,
    )
    return _in_outcome_units(design, population.late, population.outcome_sd(test.p_z))


def compare_anderson_rubin(
    population: Population | ClusteredPopulation, test: Design, assumed: Design | None = None
) -> list[Line]:
    """Return the Anderson-Rubin test's bound, and its asymptotic power if there are no clusters.

    The bound is that of the `assumed` design if there is one, and otherwise uses the population's
    own parameters.
    """
    lines, sd = [], population.outcome_sd(test.p_z)
    if isinstance(population, Population):
        variance = population.anderson_rubin_variance(
            test.n * (1 - test.attrition), test.p_z, null=test.null
        )
        lines.append(_asymptotic(population.late, variance, test))
        design = test._replace(
            compliance=population.compliance, variance_ratio=_variance_ratio(population)
        )
        design = _in_outcome_units(design, population.late, sd)
    else:
        design = _design_of(population, test)
    bound = attempt("power", _in_the_effects_direction(assumed or design))
    return [*lines, Line("anderson_rubin_bound", "Lower bound for this test", bound)]


def _variance_ratio(population: Population) -> float:
    low, high = sorted(population.complier_sd)
    return float(FLOATS.square(FLOATS.divide(high, low))) if high else 1.0


def _bounds(population: Population, design: Design, assumed: Design | None) -> list[Line]:
    """Return the bounds, each with a remark if the population violates its assumptions."""

    def line(name: str, title: str, violations: list[str], **choice: Unpack[Keywords]) -> Line:
        remark = f"does not apply: {' and '.join(violations)}" if violations else ""
        return Line(name, title, evaluate("power", design, **choice), remark)

    can_pool_variances = has_equal_arms(design.p_z) or population.is_homoskedastic()
    unequal_variances = [] if can_pool_variances else ["complier variances differ"]
    unordered = [] if population.has_ordered_means(design.p_z) else ["means are not ordered"]
    floor = bounds.least_relative_factor(study_of(design), population.compliance)
    too_large = (
        ["the effect is too large"] if abs(design.effect) / design.outcome_sd * floor > 1 else []
    )
    optimistic = partial(
        line,
        "optimistic",
        "Paper's optimistic bound",
        unequal_variances + too_large,
        bound="optimistic",
    )
    sharp_design = assumed or design._replace(variance_ratio=_variance_ratio(population))
    return [
        line("paper", "Paper's lower bound", unequal_variances),
        line(
            "paper_ordered",
            "Paper's, with ordered means",
            unequal_variances + unordered,
            ordered_means=True,
        ),
        Line("sharp", "Sharp lower bound", evaluate("power", sharp_design, bound="sharp")),
        *(() if design.null else [optimistic()]),
    ]
