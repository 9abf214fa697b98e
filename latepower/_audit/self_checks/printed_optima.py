"""Checks that the design from `latepower optimize` meets its aim, and no neighbour is better."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from latepower._audit.finding import Check
from latepower._audit.self_checks import screen
from latepower._audit.self_checks.screen import Json
from latepower._audit.verify import specified
from latepower._audit.verify.arithmetic import Values, agree
from latepower._generated.design import Design
from latepower_spec.model import symbols
from latepower_spec.model.binary import ARM_VARIANCES, control_rate
from latepower_spec.thresholds import FEWEST_CLUSTERS_IN_AN_ARM


class _Problem(NamedTuple):
    """A problem for `optimize`. An ICC with a cluster size of 1 means that the size is chosen."""

    design: Design
    # Each pair holds the cost in the treatment arm, and then the cost in the control arm.
    subject_costs: tuple[float, float]
    cluster_costs: tuple[float, float] = (0.0, 0.0)
    budget: float | None = None
    # With --take-up, the control arm's uptake
    control_uptake: float | None = None


class _Layout(NamedTuple):
    treated: int
    control: int
    size: float


_PROBLEMS = (
    _Problem(
        Design(0.3, 0.5, r2_yw=0.2, attrition=0.1, power=0.9, treatment_arms=3.0),
        (9, 2),
        control_uptake=0.1,
    ),
    _Problem(Design(0.25, 0.7, variance_ratio=2.0, test="anderson-rubin"), (25, 1), budget=9000),
    _Problem(
        Design(0.08, 0.8, control_rate=0.03, cluster_size=40.0, icc=0.05, uptake_icc=0.1),
        subject_costs=(30, 2),
        cluster_costs=(900, 100),
    ),
    _Problem(
        Design(0.2, 0.8, control_rate=0.3, variance_ratio=3.0, cluster_size=20.0, icc=0.05),
        subject_costs=(30, 2),
        cluster_costs=(50, 50),
    ),
    _Problem(
        Design(0.41, 0.87, icc=0.0034, uptake_icc=0.05, cluster_size_cv=0.6),
        subject_costs=(5.4, 5.4),
        cluster_costs=(8800, 4400),
    ),
)


def checks() -> Iterator[Check]:
    for problem in _PROBLEMS:
        words = _words(problem)
        try:
            for what, holds in _checks(problem, words):
                yield Check(f"{what} of latepower {' '.join(words)}", holds)
        except screen.CommandError:
            yield Check(f"the refusal of latepower {' '.join(words)}", holds=False)


def _words(problem: _Problem) -> list[str]:
    keywords = screen.arguments("n", problem.design)
    for unit, costs in (("subject", problem.subject_costs), ("cluster", problem.cluster_costs)):
        treated, keywords[f"{unit}_cost"] = costs
        # If both arms cost the same, leave out the treatment arm's cost to test its default.
        if treated != keywords[f"{unit}_cost"]:
            keywords[f"treated_{unit}_cost"] = treated
    if problem.budget is not None:
        keywords["budget"] = problem.budget
    if problem.control_uptake is not None:
        keywords = screen.with_take_up(keywords, problem.design, problem.control_uptake)
    return ["optimize", *screen.flags(keywords)]


def _checks(problem: _Problem, words: list[str]) -> Iterator[tuple[str, bool]]:
    best = screen.run_json(*words)
    equal = best["equal_arms"]
    for name, entry in (("the best design", best), ("the design with equal arms", equal)):
        layout = _layout(entry)
        units = layout.treated + layout.control
        yield f"the cost of {name}", agree(entry["cost"], _cost(problem, layout))
        yield f"the power of {name}", agree(entry["power"], _power(problem, layout))
        yield f"N in {name}", entry["n"] == round(sum(_arms(problem, layout)) * layout.size)
        yield f"the split of {name}", agree(entry["p_z"], layout.treated / units)
        yield f"the aim of {name}", _merit(problem, layout) > -math.inf
    yield "the equal arms", equal["p_z"] == 0.5
    yield "the saving", math.isclose(best["saving"], 1 - best["cost"] / equal["cost"], abs_tol=1e-9)
    rivals, merit = [_layout(equal), *_neighbours(problem, best)], _merit(problem, _layout(best))
    yield "the optimum", all(_merit(problem, rival) <= merit for rival in rivals)

    if _size_is_free(problem):
        return  # its table is printed like the others, and its search is the slow one
    for row, entry in zip(screen.table_rows(screen.run(*words).out), (best, equal), strict=True):
        del row["design"]
        cells = ((cell, entry[title.lower().replace(" ", "_")]) for title, cell in row.items())
        yield "the table", all(screen.shows(cell, value) for cell, value in cells)


def _size_is_free(problem: _Problem) -> bool:
    return problem.design.cluster_size == 1 and problem.design.icc is not None


def _layout(entry: Json) -> _Layout:
    unit = "clusters" if entry["cluster_size"] > 1 else "n"
    return _Layout(entry[f"{unit}_treated"], entry[f"{unit}_control"], entry["cluster_size"])


def _neighbours(problem: _Problem, entry: Json) -> Iterator[_Layout]:
    layout, steps = _layout(entry), (-2, -1, 0, 1, 2)
    for treated, control, size in product(steps, steps, steps if _size_is_free(problem) else [0]):
        other = _Layout(layout.treated + treated, layout.control + control, layout.size + size)
        if min(other.treated, other.control) >= FEWEST_CLUSTERS_IN_AN_ARM:
            yield other


def _merit(problem: _Problem, layout: _Layout) -> float:
    """Return minus the cost, or the power if there is a budget, or -inf if the aim is missed."""
    cost, power = _cost(problem, layout), _power(problem, layout)
    if problem.budget is None:
        return -round(cost, 6) if power >= problem.design.power else -math.inf
    return power if cost <= problem.budget else -math.inf


def _arms(problem: _Problem, layout: _Layout) -> tuple[float, float]:
    """Return the units in all of the treatment arms, and those in control."""
    return problem.design.treatment_arms * layout.treated, layout.control


def _cost(problem: _Problem, layout: _Layout) -> float:
    arms = zip(_arms(problem, layout), problem.subject_costs, problem.cluster_costs, strict=True)
    return sum(count * (subject * layout.size + cluster) for count, subject, cluster in arms)


def _power(problem: _Problem, layout: _Layout) -> float:
    units = layout.treated + layout.control
    design = problem.design._replace(
        n=sum(_arms(problem, layout)) * layout.size,
        p_z=layout.treated / units,
        cluster_size=layout.size,
        bound="sharp",
        always_takers=problem.control_uptake,
    )
    if design.control_rate is not None and layout.size > 1:
        # The variances between clusters are taken to have the same ratio as the arms' variances.
        rates = {control_rate: design.control_rate, symbols.pi: design.compliance}
        variances = [Values(rates | {symbols.tau: design.effect}).of(x) for x in ARM_VARIANCES]
        ratio = max(design.variance_ratio, max(variances) / min(variances))
        design = design._replace(variance_ratio=ratio)
    return specified.power(design)
