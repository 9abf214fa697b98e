"""Checks all that one planning command prints: its JSON, its table and its paragraph."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from latepower._audit.finding import Check
from latepower._audit.self_checks import put_back, screen
from latepower._audit.self_checks.screen import Json, number, shows
from latepower._audit.self_checks.typesetting import displays_its_formula, is_the_specified_formula
from latepower._audit.verify import specified
from latepower._generated.design import Design, Keywords
from latepower._planning.inputs import changed
from latepower._text import as_flags
from latepower_spec.keywords import KEYWORDS, SOLVES_FOR, Question
from latepower_spec.variant import RefusedDesignError, variant_of

_PLAIN_SHARP: Keywords = {
    "bound": "sharp",
    "r2_dw": 0.0,
    "r2_yw": 0.0,
    "r2_between": 0.0,
    "baselines": 0.0,
}
# For each alternative's key in JSON: its heading in a table, and the inputs that the manual says it
# changes
_ALTERNATIVES: dict[str, tuple[str, Keywords]] = {
    "sharp": ("sharp {}", {"bound": "sharp"}),
    "sharp_take_up": ("known take-up", {"bound": "sharp"}),
    "sharp_ratio_2": ("ratio 2", {**_PLAIN_SHARP, "variance_ratio": 2.0}),
    "sharp_any_ratio": ("any ratio", {**_PLAIN_SHARP, "variance_ratio": math.inf}),
    "typical_uptake_icc": ("uptake ICC 0.2", {"uptake_icc": 0.2}),
    "anderson_rubin": (
        "Anderson-Rubin",
        {"test": "anderson-rubin", "bound": "sharp", "ordered_means": False},
    ),
}
_HEADINGS = {"n": "N", "mdes": "MDES", "power": "power", "compliance": "compliance"}
_ARMS = re.compile(r"assign (\d+)( clusters)? to [\w ]*treatments? and (\d+) to control")


class Request(NamedTuple):
    """A question about a design, and the flags with which it is asked."""

    question: Question
    design: Design
    # With --take-up, the control arm's uptake
    control_uptake: float | None = None
    # With --clusters, their number
    clusters: int | None = None

    @property
    def solves_for_size(self) -> bool:
        return self.question == "n" and self.clusters is not None

    @property
    def inputs(self) -> dict[str, object]:
        keywords = screen.arguments(self.question, self.design)
        if self.solves_for_size:
            del keywords["cluster_size"]
        return keywords

    @property
    def words(self) -> list[str]:
        keywords = self.inputs
        if self.control_uptake is not None:
            keywords = screen.with_take_up(keywords, self.design, self.control_uptake)
        if self.clusters is not None:
            keywords.pop("n", None)
            keywords["clusters"] = self.clusters
        return [self.question, *screen.flags(keywords)]


def checks(request: Request, every_format: bool) -> Iterator[Check]:
    command = f"latepower {' '.join(request.words)}"
    try:
        for what, holds in _checks(request, every_format):
            yield Check(f"{what} of {command}", holds)
    except screen.CommandError:
        yield Check(f"the refusal of {command}", holds=False)


def _checks(request: Request, every_format: bool) -> Iterator[tuple[str, bool]]:
    entries = screen.run_json(*request.words)["results"]
    if len(entries) == 2:
        # A binary outcome's MDES is given as a rise and then as a fall.
        for entry, direction in zip(entries, ("rise", "fall"), strict=True):
            design = changed(request.design, {"direction": direction})
            yield from _json_checks(request._replace(design=design), entry)
        return
    (entry,) = entries
    yield from _json_checks(request, entry)
    if every_format:
        yield from _table_checks(request, entry)
        yield from _paragraph_checks(request, entry)


def _json_checks(request: Request, entry: Json) -> Iterator[tuple[str, bool]]:
    question, design, value = request.question, request.design, number(entry["value"])
    yield "the inputs", all(number(entry.get(name)) == x for name, x in request.inputs.items())
    yield "the answer", _is_right(request, design, value)
    yield "the other test", ("anderson_rubin" in entry) == (design.test == "wald")
    yield "the formula", is_the_specified_formula(entry["formula"], design)
    for key, other in _alternatives(request, entry).items():
        yield f"the alternative {key}", _is_right_alternative(request, other, entry[key])
    if value == math.inf:
        return

    complete, actual_share = changed(design, {SOLVES_FOR[question]: value}), None
    if question == "n":
        if request.solves_for_size:
            complete = complete._replace(cluster_size=entry["cluster_size"])
        yield "the whole numbers", _are_right_counts(request, complete, entry)
        treated, control = _units(entry)
        complete = complete._replace(n=_total(design, (treated, control)) * complete.cluster_size)
        actual_share = treated / (treated + control)
    elif design.cluster_size > 1:
        yield "the clusters", math.isclose(entry["clusters"] * design.cluster_size, design.n)
    if design.attrition:
        expected = entry.get("n_total", design.n) * (1 - design.attrition)
        yield "the number remaining", abs(entry["n_remaining"] - expected) <= 0.5

    expected_warnings = {
        id: as_flags(x) for id, x in specified.warnings(complete, actual_share).items()
    }
    printed = {warning["id"]: warning["message"] for warning in entry["warnings"]}
    yield (
        "the warnings",
        printed == expected_warnings and set(expected_warnings.values()) <= set(entry["notes"]),
    )


def _alternatives(request: Request, entry: Json) -> dict[str, Design]:
    designs = {}
    for key, (_, changes) in _ALTERNATIVES.items():
        if key in entry:
            designs[key] = request.design._replace(**changes)
    if "sharp_take_up" in designs:
        designs["sharp_take_up"] = designs["sharp"]._replace(always_takers=request.control_uptake)
    if "anderson_rubin" in designs and request.design.control_rate and request.design.p_z != 0.5:
        designs["anderson_rubin"] = designs["anderson_rubin"]._replace(**_PLAIN_SHARP)
    is_measured_once = {key for key, x in designs.items() if x.follow_ups == 1 and not x.baselines}
    return designs | {key: designs[key]._replace(autocorrelation=None) for key in is_measured_once}


def _is_right_alternative(request: Request, design: Design, value: float | None) -> bool:
    """Check an alternative's answer, which is null if it is refused, impossible or unreachable."""
    try:
        variant_of(design._asdict())
    except RefusedDesignError:
        return value is None
    if value is None and not specified.is_possible(design):
        return True
    return _is_right(request, design, number(value))


def _is_right(request: Request, design: Design, value: float) -> bool:
    if not (request.clusters and request.solves_for_size):
        return put_back.is_right(request.question, design, value)
    treated = round(request.clusters * design.p_z / _total(design, (design.p_z, 1 - design.p_z)))
    arms = (treated, request.clusters - int(design.treatment_arms) * treated)
    if value == math.inf:
        return not put_back.arms_will_do(design._replace(cluster_size=1e6), *arms)
    size = value / request.clusters
    return size.is_integer() and put_back.is_least_size(design._replace(cluster_size=size), *arms)


def _total(design: Design, arms: Sequence[float]) -> float:
    return design.treatment_arms * arms[0] + arms[1]


def _units(entry: Json) -> tuple[int, int]:
    unit = "clusters" if "clusters" in entry else "n"
    return entry[f"{unit}_treated"], entry[f"{unit}_control"]


def _are_right_counts(request: Request, design: Design, entry: Json) -> bool:
    subjects, units = (entry["n_treated"], entry["n_control"]), _units(entry)
    if _total(design, subjects) != entry["n_total"]:
        return False
    if design.cluster_size == 1:
        judge = (
            put_back.are_least_arms if design.treatment_arms > 1 else put_back.are_least_subjects
        )
        return judge(design, *subjects)
    members = tuple(math.ceil(count * design.cluster_size) for count in units)
    if subjects != members or _total(design, units) != entry["clusters"]:
        return False
    if request.solves_for_size:
        return _total(design, units) == request.clusters and put_back.is_least_size(design, *units)
    return put_back.are_least_arms(design, *units)


def _table_checks(request: Request, entry: Json) -> Iterator[tuple[str, bool]]:
    output, heading = screen.run(*request.words), _HEADINGS[request.question]
    (row,) = screen.table_rows(output.out)
    unit = "clusters" if "clusters" in entry else "n"
    keys = {
        heading: "n_total" if request.question == "n" else "value",
        "remaining": "n_remaining",
        "cluster size": "cluster_size" if request.solves_for_size else "",
        "clusters": "clusters",
        "treated": f"{unit}_treated",
        "control": f"{unit}_control",
    }
    for title, key in keys.items():
        if key in entry:
            digits = 4 if key == "value" else 12
            yield f"the table's {title}", shows(row.pop(title, ""), entry[key], digits)
    for key, other in _alternatives(request, entry).items():
        if key != "sharp" or variant_of(request.design._asdict()).bound != "sharp":
            cell = row.pop(_ALTERNATIVES[key][0].format(heading), "")
            yield f"the table's {key}", _shows_alternative(request, other, cell, entry[key])
    numbers = {name: cell for name, cell in row.items() if cell != "yes"}
    yield "the table's inputs", all(shows(x, entry.get(name), 9) for name, x in numbers.items())
    legend = " ".join(output.out.split())
    is_its_level = re.findall(r"α = (\S+)", legend) == [f"{request.design.alpha:g}"]
    yield "the legend", is_its_level and _name_of_test(request.design) in legend
    yield "the notes", all(" ".join(note.split()) in output.err for note in entry["notes"])


def _name_of_test(design: Design) -> str:
    variant = variant_of(design._asdict())
    errors = "cluster-robust" if variant.clustered else "robust"
    name = "Wald t" if variant.student else "Wald"
    if variant.anderson_rubin:
        name = "Anderson-Rubin t" if variant.student else "Anderson-Rubin"
    return f"{design.alternative} {name} test with {errors}"


def _shows_alternative(request: Request, design: Design, cell: str, value: float | None) -> bool:
    if request.question != "n" or value is None:
        return shows(cell, value)
    if not cell.isdigit():
        return False
    if design.cluster_size == 1 and design.treatment_arms == 1:
        splits = (math.floor(int(cell) * design.p_z), math.ceil(int(cell) * design.p_z))
        return any(put_back.are_least_subjects(design, x, int(cell) - x) for x in splits)
    if request.solves_for_size:
        return int(cell) == value
    shares, fewest = (design.p_z, 1 - design.p_z), 2 if design.cluster_size > 1 else 1
    compared = value / design.cluster_size / _total(design, shares)
    arms = (max(math.ceil(compared * share - 1e-9), fewest) for share in shares)
    return int(cell) == _total(design, [math.ceil(count * design.cluster_size) for count in arms])


def _paragraph_checks(request: Request, entry: Json) -> Iterator[tuple[str, bool]]:
    question, design = request.question, request.design
    text = screen.run(*request.words, "--latex").out

    def states(name: str, value: float | None, digits: int) -> bool:
        values = screen.latex_values(text, KEYWORDS[name].symbol)
        return len(values) == 1 and shows(values[0], value, digits)

    stated = request.inputs | {"p_z": design.p_z, "alpha": design.alpha}
    if question != "power":
        stated["power"] = design.power
    numbers = {name: value for name, value in stated.items() if isinstance(value, float)}
    yield "the paragraph's inputs", all(states(name, x, 9) for name, x in numbers.items())
    yield "the paragraph's test", _name_of_test(design) in text
    yield "the paragraph's formula", displays_its_formula(text, question, design)

    if entry["value"] is None:
        yield "the paragraph's answer", "has no solution" in text
    elif question != "n":
        yield "the paragraph's answer", states(SOLVES_FOR[question], entry["value"], 4)
    else:
        yield "the paragraph's answer", states("n", entry["n_total"], 12)
        arms = [((int(x), int(y)), bool(unit)) for x, unit, y in _ARMS.findall(text)]
        yield "the paragraph's arms", arms == [(_units(entry), "clusters" in entry)]
        if "clusters" in entry:
            is_counted = f"randomise {entry['clusters']} clusters" in text
            has_size = states("cluster_size", entry["cluster_size"], 9)
            yield "the paragraph's clusters", is_counted and has_size
        if design.attrition:
            yield "the paragraph's remainder", f"expect {entry['n_remaining']} to remain" in text
