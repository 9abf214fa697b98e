"""The test vectors, as JSON and as CSV."""

import csv
import hashlib
import io
import json
import math
import warnings
from functools import cache
from typing import NamedTuple

import mpmath

from latepower import precise
from latepower._errors import InputError, UnsafeBoundWarning
from latepower._generated.design import Design
from latepower._oracle.cases import TOLERANCE, Case, tolerance
from latepower._oracle.default_suite import GROUPS
from latepower._oracle.diagnosis import exposes, known_mistakes
from latepower._oracle.grading import Rounding
from latepower._oracle.suites import LATER_SUITES, SUITES, keywords_of, later_suite
from latepower._planning.description import claims
from latepower._planning.inputs import written
from latepower_spec.keywords import KEYWORDS, Question, Value

FORMAT_VERSION = 1
DIGITS = 30


class Vector(NamedTuple):
    """A test case as it is written to a file.

    `input_texts` holds the inputs with their numbers as decimal text. `expected` is the answer for
    exactly those decimals, rather than for the nearest floats.
    """

    case: Case
    group: str
    input_texts: dict[str, Value]
    expected: str

    @property
    def suite(self) -> str:
        if later := later_suite(self.case.design):
            return later
        sharp_only = any(
            KEYWORDS[name].bounds == ("sharp",) for name in self.case.non_default_inputs
        )
        return "sharp" if sharp_only or self.case.design.bound == "sharp" else "paper"

    @property
    def claims(self) -> list[str]:
        return [] if self.case.expected is None else claims(self.case.design)

    @property
    def flags(self) -> list[str]:
        """The known mistakes that would miss this case by a wide margin."""
        if self.case.expected is None:
            return []
        wide = 10 * tolerance(self.case)
        return [
            x.id
            for x in known_mistakes(self.case.has_later_keywords)
            if any(exposes(f, self.case, wide, Rounding()) for f in x.forms)
        ]


def vectors(suite: str = "all", valid_only: bool = False) -> list[Vector]:
    if suite not in SUITES:
        raise InputError(f"`suite` must be one of {', '.join(SUITES)}; got {suite!r}")
    candidates = _all_vectors(suite if suite in LATER_SUITES else "all")
    chosen = (vector for vector in candidates if suite in ("all", vector.suite))
    return [vector for vector in chosen if not valid_only or vector.case.expected is not None]


@cache
def _all_vectors(suite: str) -> list[Vector]:
    by_id: dict[str, Vector] = {}
    groups = LATER_SUITES[suite].groups if suite in LATER_SUITES else GROUPS
    for group, designs in groups.items():
        for question, design in designs():
            case = Case.of("", question, design)
            texts = {name: _as_text(name, value) for name, value in case.inputs.items()}
            # Defaults are left out, so that a later argument cannot change an id.
            named = json.dumps(
                {name: texts[name] for name in case.non_default_inputs}, sort_keys=True
            )
            id = f"{question}-{hashlib.sha256(named.encode()).hexdigest()[:10]}"
            # Drop an "invalid" case if its invalid argument is one that the question does not take.
            if id not in by_id and (group != "invalid" or case.expected is None):
                by_id[id] = _vector(case._replace(id=id), group, texts)
    return list(by_id.values())


def _as_text(name: str, value: Value) -> Value:
    return repr(float(value or 0)).removesuffix(".0") if KEYWORDS[name].is_number else value


def exact_answer(question: Question, texts: dict[str, Value], digits: int) -> str:
    """Return the answer to DIGITS digits, "inf" or "refuse", working to `digits` digits."""
    try:
        with warnings.catch_warnings(action="ignore", category=UnsafeBoundWarning):
            value = precise._BY_QUESTION[question](**texts, digits=digits)
    except InputError:
        return "refuse"
    return "inf" if value == math.inf else str(mpmath.nstr(value, DIGITS, strip_zeros=False))


def _vector(case: Case, group: str, texts: dict[str, Value]) -> Vector:
    text = exact_answer(case.question, texts, DIGITS + 5)
    # Round the tolerance up to a power of ten, so that the file is the same on every platform.
    allowed = tolerance(case)
    allowed = TOLERANCE if allowed == TOLERANCE else float(f"1e{math.ceil(math.log10(allowed))}")
    expected = None if text == "refuse" else float(text)
    return Vector(case._replace(expected=expected, tolerance=allowed), group, texts, text)


def _any_has_later_keywords(chosen: list[Vector]) -> bool:
    return any(vector.case.has_later_keywords for vector in chosen)


def as_json(chosen: list[Vector]) -> str:
    """Return the vectors as a JSON document with one case on each line."""
    head = {
        "format": "latepower-vectors",
        "version": FORMAT_VERSION,
        "flags": {
            mistake.id: f"{mistake.title}. {mistake.remedy}"
            for mistake in known_mistakes(_any_has_later_keywords(chosen))
        },
    }
    cases = (
        {
            "id": vector.case.id,
            "suite": vector.suite,
            "group": vector.group,
            "solve_for": vector.case.question,
            "inputs": vector.input_texts,
            "expected": vector.expected,
            "tolerance": f"{vector.case.tolerance:.0e}",
            "claims": vector.claims,
            "flags": vector.flags,
        }
        for vector in chosen
    )
    lines = ",\n".join(f"    {json.dumps(case)}" for case in cases)
    return json.dumps(head, indent=2).removesuffix("\n}") + f',\n  "cases": [\n{lines}\n  ]\n}}\n'


def as_csv(chosen: list[Vector]) -> str:
    text = io.StringIO()
    known = set[str]().union(*map(keywords_of, {vector.suite for vector in chosen}))
    columns = ["id", "suite", "solve_for"]
    columns += [name for name in written(None, Design(), every=True) if name in known]
    columns += ["expected", "tolerance", "claims", "flags", "result"]
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    for vector in chosen:
        row: dict[str, Value] = {
            "id": vector.case.id,
            "suite": vector.suite,
            "solve_for": vector.case.question,
            **vector.input_texts,
        }
        row |= {"ordered_means": str(row["ordered_means"]).upper(), "expected": vector.expected}
        lists = {"claims": " ".join(vector.claims), "flags": " ".join(vector.flags)}
        writer.writerow(row | lists | {"tolerance": f"{vector.case.tolerance:.0e}"})
    return text.getvalue()
