"""Every formula's power for one population, with a remark where a bound does not apply to it."""

import math
from typing import NamedTuple, Unpack

from latepower._generated.design import Design, Keywords
from latepower._operations import FLOATS
from latepower._planning.answer import evaluate
from latepower._planning.bounds import PaperBound
from latepower._planning.kinds import has_equal_arms
from latepower._simulation.methods import other_methods
from latepower._simulation.population import Population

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
    """`test` has n, p_z, alpha and alternative. The sharp bound is that of the `assumed` design,
    or else takes the population's own variance ratio."""
    given = (test.n, test.p_z, test.alpha, test.alternative)
    lines = [Line("asymptotic", "Wald test, asymptotic", population.power(*given))]
    if math.isfinite(size := population.effect_size(test.p_z)):
        design = test._replace(effect=size, compliance=population.compliance)
        lines += _bounds(population, design, assumed)
    methods = other_methods(population, *given)
    remarks = dict.fromkeys(("ate", "scaled_ate"), "from the compliers' SDs alone")
    return lines + [Line(x, title, methods[x], remarks.get(x, "")) for x, title in _METHODS.items()]


def _bounds(population: Population, design: Design, assumed: Design | None) -> list[Line]:
    def line(name: str, title: str, faults: list[str], **choice: Unpack[Keywords]) -> Line:
        remark = f"does not apply: {' and '.join(faults)}" if faults else ""
        return Line(name, title, evaluate("power", design, **choice), remark)

    pooled = has_equal_arms(design.p_z) or population.is_homoskedastic()
    uneven = [] if pooled else ["complier variances differ"]
    unordered = [] if population.has_ordered_means(design.p_z) else ["means are not ordered"]
    floor = PaperBound(FLOATS, design).floor(population.compliance)
    huge = ["κ s is over 1"] if abs(design.effect) * floor > 1 else []
    low, high = sorted(population.complier_sd)
    own = assumed or design._replace(
        variance_ratio=FLOATS.square(FLOATS.divide(high, low)) if high else 1
    )
    return [
        line("paper", "Paper's lower bound", uneven),
        line(
            "paper_ordered", "Paper's, with ordered means", uneven + unordered, ordered_means=True
        ),
        Line("sharp", "Sharp lower bound", evaluate("power", own, bound="sharp")),
        line("optimistic", "Paper's optimistic bound", uneven + huge, bound="optimistic"),
    ]
