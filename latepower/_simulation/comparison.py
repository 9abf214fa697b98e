"""Every formula's power for one population, with a remark where a bound does not apply to it."""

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


class Line(NamedTuple):
    name: str
    title: str
    power: float | None
    remark: str = ""


def compare(population: Population, test: Design, assumed: Design | None = None) -> list[Line]:
    """`test` has n, p_z, alpha, alternative, attrition and null. The sharp bound is that of the
    `assumed` design, or else takes the population's own variance ratio."""
    given = (test.n * (1 - test.attrition), test.p_z, test.alpha, test.alternative)
    lines = [_asymptotic(population.late, population.variance(*given[:2]), test)]
    if math.isfinite(size := population.effect_size(test.p_z)):
        design = test._replace(effect=size, compliance=population.compliance)
        if test.null:
            design = _in_own_units(design, population.late, population.outcome_sd(test.p_z))
        lines += _bounds(population, design, assumed and _own_side(assumed))
    if test.null:
        return lines
    methods = other_methods(population, *given)
    remarks = dict.fromkeys(("ate", "scaled_ate"), "from the compliers' SDs alone")
    return lines + [Line(x, title, methods[x], remarks.get(x, "")) for x, title in _METHODS.items()]


def _asymptotic(late: float, variance: float, test: Design) -> Line:
    distance = abs(late - test.null)
    z = distance and FLOATS.divide(distance, math.sqrt(variance))
    return Line(
        "asymptotic",
        f"{test.test.title()} test, asymptotic",
        normal_power(z, test.alpha, test.alternative),
    )


def _own_side(design: Design) -> Design:
    """A simulated one-sided test looks where the effect is."""
    return design._replace(direction="fall" if design.effect < design.null else "rise")


def _in_own_units(design: Design, late: float, sd: float) -> Design:
    return _own_side(design._replace(effect=late, outcome_sd=sd))


def compare_clustered(
    population: ClusteredPopulation, test: Design, assumed: Design | None = None
) -> list[Line]:
    """The bounds are those of the `assumed` design, or else have the population's own figures."""
    p_z, x = test.p_z, population
    lines = [_asymptotic(x.late, x.variance(test.n, p_z, test.attrition), test)]
    if not x.outcome_sd(p_z) or x.cluster_size == 1:
        return lines
    design = _own_side(assumed or _own_design(x, test))
    paper = design._replace(noncompliance="two-sided", variance_ratio=1, always_takers=None)
    uneven = "assumes one variance in both arms" * (not has_equal_arms(p_z))
    mates = float(other_members(design))
    shrunk = test.n / (1 + mates * (design.icc or 0))
    usual = evaluate("power", unclustered(paper), n=shrunk)
    size, uptake = abs(design.effect) / design.outcome_sd, x._cells.uptake.own.max()
    distance = abs(design.effect - design.null) / design.outcome_sd
    given = (distance, size, math.sqrt(uptake), x.compliance, p_z, shrunk * (1 - test.attrition))
    rival = float(power_at(study_of(paper), populations.encourage_power(FLOATS, *given)))
    return [
        *lines,
        Line("paper", "Bound for clusters, on the paper's", evaluate("power", paper), uneven),
        Line(
            "sharp",
            "Bound for clusters, on the sharp one",
            evaluate("power", design, bound="sharp"),
        ),
        Line("design_effect", "The paper's, with the design effect", usual, "no bound"),
        Line("encourage_power", "Encourage_Power's upper variance", rival, "no bound"),
    ]


def _own_design(x: ClusteredPopulation, test: Design) -> Design:
    """Return the design with the population's own figures, and any variance ratio."""
    own = test._replace(
        compliance=min(x.compliance, 1),
        icc=x.icc(test.p_z),
        uptake_icc=x.uptake_icc(test.p_z),
        cluster_size=x.cluster_size,
        cluster_size_cv=x.cluster_size_cv,
        variance_ratio=math.inf,
    )
    return _in_own_units(own, x.late, x.outcome_sd(test.p_z))


def compare_anderson_rubin(
    population: Population | ClusteredPopulation, test: Design, assumed: Design | None = None
) -> list[Line]:
    """The bound is that of the `assumed` design, or else has the population's own figures."""
    x, lines, sd = population, [], population.outcome_sd(test.p_z)
    if isinstance(x, Population):
        variance = x.anderson_rubin_variance(
            test.n * (1 - test.attrition), test.p_z, null=test.null
        )
        lines.append(_asymptotic(x.late, variance, test))
        own = test._replace(compliance=x.compliance, variance_ratio=_variance_ratio(x))
        own = _in_own_units(own, x.late, sd)
    else:
        own = _own_design(x, test)
    bound = attempt("power", _own_side(assumed or own))
    return [*lines, Line("anderson_rubin_bound", "Lower bound for this test", bound)]


def _variance_ratio(population: Population) -> float:
    low, high = sorted(population.complier_sd)
    return float(FLOATS.square(FLOATS.divide(high, low))) if high else 1.0


def _bounds(population: Population, design: Design, assumed: Design | None) -> list[Line]:
    def line(name: str, title: str, faults: list[str], **choice: Unpack[Keywords]) -> Line:
        remark = f"does not apply: {' and '.join(faults)}" if faults else ""
        return Line(name, title, evaluate("power", design, **choice), remark)

    pooled = has_equal_arms(design.p_z) or population.is_homoskedastic()
    uneven = [] if pooled else ["complier variances differ"]
    unordered = [] if population.has_ordered_means(design.p_z) else ["means are not ordered"]
    floor = bounds.least_relative_factor(study_of(design), population.compliance)
    huge = ["κ s is over 1"] if abs(design.effect) / design.outcome_sd * floor > 1 else []
    optimistic = partial(
        line, "optimistic", "Paper's optimistic bound", uneven + huge, bound="optimistic"
    )
    own = assumed or design._replace(variance_ratio=_variance_ratio(population))
    return [
        line("paper", "Paper's lower bound", uneven),
        line(
            "paper_ordered", "Paper's, with ordered means", uneven + unordered, ordered_means=True
        ),
        Line("sharp", "Sharp lower bound", evaluate("power", own, bound="sharp")),
        *(() if design.null else [optimistic()]),
    ]
