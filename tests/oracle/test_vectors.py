import csv
import hashlib
import io
import json
import math
import os
import subprocess
import sys
from collections import Counter

import jsonschema
import pytest

from latepower._audit.registry import ENTRIES
from latepower._generated import sharp
from latepower._generated.statements import STATEMENTS
from latepower._numerics.operations import FLOATS
from latepower._oracle.mistakes import MISTAKES
from latepower._oracle.vectors import exact_answer, vectors
from latepower._planning import bounds
from latepower._planning.study import study_of, variant_for
from latepower_spec.keywords import SOLVES_FOR
from support import refused, run

# The cases of the first release. New ones go after them, so this never changes.
RELEASED = (2698, "cb714317cc99d4e2")


@pytest.fixture(scope="module")
def vector_output():
    return run("vectors")


def test_the_json_follows_its_schema(vector_output):
    schema = run("vectors --schema").json
    jsonschema.validate(vector_output.json, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(
            vector_output.json | {"cases": [vector_output.json["cases"][0] | {"expected": 0.5}]},
            schema,
        )


def test_ids_and_answers_are_permanent(vector_output):
    cases = vector_output.json["cases"]
    assert len({case["id"] for case in cases}) == len(cases) >= 2000
    released = json.dumps([(x["id"], x["inputs"], x["expected"]) for x in cases[: RELEASED[0]]])
    assert hashlib.sha256(released.encode()).hexdigest()[:16] == RELEASED[1]


def test_another_process_writes_the_same_bytes(vector_output, tmp_path):
    line = [sys.executable, "-m", "latepower", "vectors", "-o", tmp_path / "v.json"]
    subprocess.run(line, check=True, env=os.environ | {"PYTHONHASHSEED": "123"})
    assert (tmp_path / "v.json").read_text() == vector_output.out


def test_answers_hold_at_twice_the_precision(vector_output):
    for case in vector_output.json["cases"]:
        assert exact_answer(case["solve_for"], case["inputs"], 60) == case["expected"]
        digits = case["expected"].partition("e")[0].replace(".", "").lstrip("0")
        assert case["expected"] in ("inf", "refuse") or len(digits) == 30


def test_every_formula_and_question_is_covered():
    valid = [x.case for x in vectors() if x.case.expected not in (None, math.inf)]
    assert {(variant_for(x.design).name, x.question) for x in valid} == {
        (v, q) for v in STATEMENTS for q in SOLVES_FOR
    }


def test_both_sides_of_every_choice_in_the_sharp_bounds_are_covered():
    seen = Counter()

    def spy(name):
        def operation(*arguments):
            result = getattr(FLOATS, name)(*arguments)
            caller = sys._getframe(1)
            if caller.f_code.co_filename == sharp.__file__:
                seen[caller.f_lineno, result == arguments[-1]] += 1
            return result

        return operation

    spying = FLOATS._replace(**{name: spy(name) for name in ("minimum", "maximum", "capped_ratio")})
    for case in (
        x.case for x in vectors("sharp", valid_only=True) if x.case.question in ("n", "mdes")
    ):
        study = study_of(case.design, spying)
        bounds.least_effect_size(study, 1.0 if case.question == "n" else 0.6)
        size = abs(case.inputs.get("effect", 0)) / case.inputs["outcome_sd"]
        bounds.se_factor(study, effect_size=size, compliance=case.inputs["compliance"])
    lines = {line for line, _ in seen}
    assert len(lines) == 10
    assert set(seen) == {(line, side) for line in lines for side in (False, True)}


def test_cases_name_real_claims_and_expose_every_mistake(vector_output):
    cases = vector_output.json["cases"]
    assert {claim for case in cases for claim in case["claims"]} <= set(ENTRIES)
    assert {flag for case in cases for flag in case["flags"]} == {
        mistake.id for mistake in MISTAKES
    }
    assert all(case["claims"] or case["expected"] == "refuse" for case in cases)
    assert sum(case["group"] == "tables" for case in cases) == 40
    pole = [case for case in cases if case["group"] == "pole"]
    assert 2 * sum(case["expected"] == "inf" for case in pole) == len(pole)
    assert {"1e-09", "1e-05"} <= {case["tolerance"] for case in pole}


def test_suites_split_the_cases(vector_output):
    paper, sharp_cases = (
        run(f"vectors --suite {suite}").json["cases"] for suite in ("paper", "sharp")
    )
    assert len(paper) + len(sharp_cases) == len(vector_output.json["cases"])
    assert {case["inputs"]["bound"] for case in paper} == {"paper", "optimistic"}
    assert "refuse" not in {case["expected"] for case in run("vectors --valid-only").json["cases"]}


def test_the_csv_is_a_table_to_fill_in(tmp_path):
    path = tmp_path / "vectors.csv"
    assert run("vectors -o", path).status == 0
    blank = run("check --json", path)
    assert (blank.status, blank.json["passed"], blank.json["skipped"]) == (1, 0, len(vectors()))
    rows = list(csv.DictReader(io.StringIO(path.read_text())))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(
            row | {"result": row["expected"] if row["suite"] == "paper" else ""} for row in rows
        )
    filled = run("check --json", path)
    assert (filled.status, filled.err, filled.json["passed"]) == (0, "", len(vectors("paper")))


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    assert "cannot write" in refused("vectors --schema -o", tmp_path / "missing" / "v.json")
    assert "cannot write" in refused("vectors --schema -o", tmp_path)
    assert list(tmp_path.iterdir()) == []
