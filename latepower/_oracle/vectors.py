"""The test vectors, as JSON and as CSV."""

import csv
import hashlib
import io
import json
import math
import warnings
from functools import cache
from typing import Any, NamedTuple

import mpmath

from latepower import precise
from latepower._errors import InputError, UnsafeBoundWarning
from latepower._oracle.cases import TOLERANCE, Case, tolerance
from latepower._oracle.designs import GROUPS
from latepower._oracle.diagnosis import exposes
from latepower._oracle.grading import Rounding
from latepower._oracle.mistakes import MISTAKES
from latepower._planning.explain import Choice
from latepower._planning.inputs import DEFAULTS, DOMAINS

FORMAT_VERSION = 1
DIGITS = 30
SUITES = ("all", "paper", "sharp")
_COLUMNS = ("id", "suite", "solve_for", "effect", "compliance", "n", "power", *DEFAULTS)
_COLUMNS += ("expected", "tolerance", "claims", "flags", "result")


class Vector(NamedTuple):
    """`written` holds the inputs with numbers as text. `expected` is exact for those decimals."""

    case: Case
    group: str
    written: dict[str, Any]
    expected: str

    @property
    def suite(self) -> str:
        sharp_only = {"noncompliance", "variance_ratio"} & self.case.unusual.keys()
        return "sharp" if sharp_only or self.written["bound"] == "sharp" else "paper"

    @property
    def claims(self) -> list[str]:
        return [] if self.case.expected is None else Choice.of(self.case.inputs).claims

    @property
    def flags(self) -> list[str]:
        """The known mistakes that would miss this case by a wide margin."""
        if self.case.expected is None:
            return []
        wide = 10 * tolerance(self.case)
        return [
            x.id for x in MISTAKES if any(exposes(f, self.case, wide, Rounding()) for f in x.forms)
        ]


def vectors(suite: str = "all", valid_only: bool = False) -> list[Vector]:
    if suite not in SUITES:
        raise InputError(f"`suite` must be one of {', '.join(SUITES)}; got {suite!r}")
    chosen = (vector for vector in _all_vectors() if suite in ("all", vector.suite))
    return [vector for vector in chosen if not valid_only or vector.case.expected is not None]


@cache
def _all_vectors() -> list[Vector]:
    found: dict[str, Vector] = {}
    for group, designs in GROUPS.items():
        for question, design in designs():
            case = Case.of("", question, design)
            written = {name: _written(name, value) for name, value in case.inputs.items()}
            # Defaults are left out, so that a later argument cannot change an id.
            named = json.dumps({name: written[name] for name in case.unusual}, sort_keys=True)
            id = f"{question}-{hashlib.sha256(named.encode()).hexdigest()[:10]}"
            # A fault in an argument that this question does not take is no fault.
            if id not in found and (group != "invalid" or case.expected is None):
                found[id] = _vector(case._replace(id=id), group, written)
    return list(found.values())


def _written(name: str, value: Any) -> Any:
    return repr(float(value)).removesuffix(".0") if name in DOMAINS else value


def exact_answer(question: str, written: dict[str, Any], digits: int) -> str:
    """The answer to DIGITS digits, computed with `digits`; or "inf", or "refuse"."""
    try:
        with warnings.catch_warnings(action="ignore", category=UnsafeBoundWarning):
            value = precise._BY_QUESTION[question](**written, digits=digits)
    except InputError:
        return "refuse"
    return "inf" if value == math.inf else str(mpmath.nstr(value, DIGITS, strip_zeros=False))


def _vector(case: Case, group: str, written: dict[str, Any]) -> Vector:
    text = exact_answer(case.question, written, DIGITS + 5)
    # A power of ten, so that the last bits of a platform's floats do not reach the file.
    allowed = tolerance(case)
    allowed = TOLERANCE if allowed == TOLERANCE else float(f"1e{math.ceil(math.log10(allowed))}")
    expected = None if text == "refuse" else float(text)
    return Vector(case._replace(expected=expected, tolerance=allowed), group, written, text)


def as_json(chosen: list[Vector]) -> str:
    """One case to a line."""
    head = {
        "format": "latepower-vectors",
        "version": FORMAT_VERSION,
        "flags": {mistake.id: f"{mistake.title}. {mistake.remedy}" for mistake in MISTAKES},
    }
    cases = (
        {
            "id": x.case.id,
            "suite": x.suite,
            "group": x.group,
            "solve_for": x.case.question,
            "inputs": x.written,
            "expected": x.expected,
            "tolerance": f"{x.case.tolerance:.0e}",
            "claims": x.claims,
            "flags": x.flags,
        }
        for x in chosen
    )
    lines = ",\n".join(f"    {json.dumps(case)}" for case in cases)
    return json.dumps(head, indent=2).removesuffix("\n}") + f',\n  "cases": [\n{lines}\n  ]\n}}\n'


def as_csv(chosen: list[Vector]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS, lineterminator="\n")
    writer.writeheader()
    for x in chosen:
        row = {"id": x.case.id, "suite": x.suite, "solve_for": x.case.question, **x.written}
        row |= {"ordered_means": str(row["ordered_means"]).upper(), "expected": x.expected}
        lists = {"claims": " ".join(x.claims), "flags": " ".join(x.flags)}
        writer.writerow(row | lists | {"tolerance": f"{x.case.tolerance:.0e}"})
    return text.getvalue()
