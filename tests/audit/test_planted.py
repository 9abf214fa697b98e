"""Errors planted in a copy of the source. The audit must fail, at the claim that each concerns."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT

PACKAGES = {
    "library": "latepower",
    "spec": "spec/latepower_spec",
    "proofs": "derivations/latepower_derivations",
}
# The file, what is replaced and by what, and the claims that must be left open
ERRORS = {
    "the sharp bound is assumed": (
        "proofs/theorems/sharp/validity.py",
        "    _noise_is_positive(trial)\n",
        "    _noise_is_positive(trial)\n"
        '    bound = suppose(trial, "design", variance, "<=", bound.right)\n',
        "sharp sharp-covariates",
    ),
    "the least compliance is assumed": (
        "proofs/theorems/paper/inverses.py",
        "real, signed, least))",
        'real, signed, suppose(proof, "plan", _answer, "<=", pi)))',
        "least-compliance",
    ),
    "Lemma 5 is assumed under another id": (
        "proofs/theorems/paper/uptake.py",
        "    peak = peak_uptake_variance(trial)\n",
        "    peak = peak_uptake_variance(trial)\n"
        '    (peak,) = trial.assume(assumed.Hypothesis("design", "", (peak.relation,)))\n',
        "lemma-5 proposition-2",
    ),
    "Lemma 5 is made part of the design": (
        "spec/model/assumptions.py",
        'Relation(s.p, "<", 1)),',
        'Relation(s.p, "<", 1), Relation(E(nu**2), "<=", (1 - s.pi**2) / 4)),',
        "proposition-2",
    ),
    "both cases have one smaller arm": (
        "proofs/theorems/catalogue.py",
        '"-control": False',
        '"-control": True',
        "sharp sharp-ordered",
    ),
    "the covariates predict nothing": (
        "spec/model/strata.py",
        "uncorrelated=False",
        "uncorrelated=True",
        "model covariate-bounds sharp-covariates",
    ),
    "the theorem's bound is doubled on the way out": (
        "proofs/toolkit/theorem.py",
        "Formula(spoken[symbol],",
        'Formula(spoken[symbol] * (1 + (symbol.name == "noncentrality")),',
        "sharp equal-formulas typesetting",
    ),
    "tidying doubles": (
        "proofs/typesetting/tidying.py",
        "_restored(top / bottom)",
        "_restored(2 * top / bottom)",
        "proposition-2 sharp",
    ),
    "a clip is dropped from what is shown": (
        "proofs/typesetting/presentation.py",
        "peak if expand(2 * peak - low - high) == 0 else definition",
        "peak",
        "sharp",
    ),
    "a denominator loses its brackets": (
        "proofs/typesetting/printing.py",
        "self.bracket(self(expression)) if expression.is_Add else self(expression)",
        "self(expression)",
        "proposition-2",
    ),
    "LaTeX turns an inequality round": (
        "proofs/typesetting/tex.py",
        r'''">=": r"\ge"''',
        r'''">=": r"\le"''',
        "proposition-2",
    ),
    "the commands quote another formula": (
        "library/_generated/statements.py",
        "κ π √N / (2 + κ √(1 - π²))",
        "κ π √N / (1 + κ √(1 - π²))",
        "typesetting",
    ),
    "the generated ceiling is too low": (
        "library/_generated/paper.py",
        "/ 4)",
        "/ 5)",
        "calculator section-4-6 tightness",
    ),
    "the one-sided ranges are swapped": (
        "library/_generated/selection.py",
        "sharp.range_no_always_takers",
        "sharp.range_no_never_takers",
        "calculator",
    ),
    "the simulator's errors are too small": (
        "library/_estimation/estimator.py",
        "(deviations) / np.abs(divisor)",
        "(deviations) / np.abs(divisor) * 0.97",
        "simulator section-4-6",
    ),
    "the one-sided test shows its other tail": (
        "proofs/theorems/targets.py",
        '"one_sided": NEAR_TAIL',
        '"one_sided": FAR_TAIL',
        "typesetting",
    ),
    "another bound is the one attained": (
        "spec/extensions/claims.py",
        "attained(covariates, ordered)",
        "attained(covariates, False)",
        "sharp-ordered",
    ),
    "a symbol has another's name in LaTeX": (
        "spec/model/symbols.py",
        '"R^{2}_{DW}"',
        '"R^{2}_{WD}"',
        "covariate-bounds",
    ),
    "aligned lines are all equations": (
        "proofs/typesetting/tex.py",
        "&{_OPERATORS.get(x.operator, x.operator)}",
        "&=",
        "sharp",
    ),
    "the pole leaves out covariates": (
        "library/_generated/paper.py",
        "    return uptake_ceiling * uptake_left",
        "    return uptake_ceiling",
        "calculator",
    ),
    "an impossible fit is accepted": (
        "library/_generated/sharp.py",
        "between, between + within",
        "between, within",
        "calculator",
    ),
    "N is rounded down": (
        "library/_planning/rounding.py",
        "math.ceil(value)",
        "math.floor(value)",
        "calculator",
    ),
    "the arms are swapped": (
        "library/_planning/rounding.py",
        "total * p_z",
        "total * (1 - p_z)",
        "calculator",
    ),
    "the warning needs both fits": (
        "spec/keywords.py",
        '(COVARIATES, ("ordered_means",))',
        '(("r2_dw",), ("r2_yw",), ("ordered_means",))',
        "calculator",
    ),
    "a subject is its own cluster mate": (
        "library/_generated/designs.py",
        "mates = (1 - attrition) * (",
        "mates = (1 - attrition) * (1 + ",
        "further-designs",
    ),
    "a fall is planned as a rise": (
        "library/_planning/noise.py",
        "falls, 1 - rate, rate",
        "falls, rate, rate",
        "further-designs",
    ),
    "a printed N is ten times off": ("spec/paper/examples.py", "37588 ", "375880 ", "table-2"),
}


@pytest.mark.parametrize("error", ERRORS)
def test_a_planted_error_fails_the_audit(error, tmp_path):
    place, old, new, ids = ERRORS[error]
    copies = {
        name: shutil.copytree(ROOT / path, tmp_path / (ROOT / path).name)
        for name, path in PACKAGES.items()
    }
    package, _, inside = place.partition("/")
    path = copies[package] / inside
    assert path.read_text().count(old) == 1
    path.write_text(path.read_text().replace(old, new))
    done = subprocess.run(
        [sys.executable, "-m", "latepower", "audit", "--json", *ids.split()],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    claims = json.loads(done.stdout)["claims"]
    assert (done.returncode, {x["verdict"] for x in claims}) == (1, {"open"})
    # The error is seen, and does not merely break the program.
    assert [x["evidence"] for x in claims if "judge failed" in x["evidence"]] == []
