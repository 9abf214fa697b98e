"""Plants errors in a copy of the source. Each must leave open the claims that it affects."""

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
# For each error: the file, the text to replace, its replacement, and the claims that must be open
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
        "calculator lemma-1-proof tightness",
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
        "simulator lemma-1-proof",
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
        "&{operator}",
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
        "return str(max(math.ceil(n), 2))",
        "return str(max(math.ceil(n), 2) - 1)",
        "calculator",
    ),
    "the arms are swapped": (
        "library/_planning/rounding.py",
        "total)) * design.p_z)",
        "total)) * (1 - design.p_z))",
        "calculator",
    ),
    "the warning is for unordered means": (
        "library/_generated/warning_rules.py",
        "'ordered': True",
        "'ordered': False",
        "calculator",
    ),
    "a subject is a member of its cluster twice": (
        "library/_generated/designs.py",
        "other_members = (1 - attrition) * (",
        "other_members = (1 - attrition) * (1 + ",
        "further-designs",
    ),
    "a fall is planned as a rise": (
        "library/_planning/features/binary.py",
        "is_a_fall, 1 - rate, rate",
        "is_a_fall, rate, rate",
        "further-designs",
    ),
    "the sizes' variation is halved in the spec": (
        "spec/model/clusters.py",
        "(1 + s.size_cv**2)",
        "(1 + s.size_cv**2 / 2)",
        "model clusters",
    ),
    "the t test has 22 more degrees of freedom": (
        "library/_generated/significance.py",
        "units - 2",
        "units + 20",
        "further-designs",
    ),
    "the spec gives it 22 more": ("spec/model/significance.py", "units - 2", "units + 20", "model"),
    "the search for N with a t test ignores attrition": (
        "library/_planning/significance.py",
        "n=attrition.remaining(study, n),",
        "n=n,",
        "further-designs",
    ),
    "clusters in an arm are rounded down": (
        "library/_planning/rounding.py",
        "_round_up(compared * design.p_z)",
        "int(compared * design.p_z)",
        "further-designs",
    ),
    "the size of a given number of clusters is rounded down": (
        "library/_planning/cluster_size.py",
        "math.ceil(size)",
        "math.floor(size)",
        "further-designs",
    ),
    "optimize drops a binary outcome's variance ratio": (
        "library/_planning/cost_problem.py",
        "max(design.variance_ratio, ratio)",
        "design.variance_ratio",
        "further-designs",
    ),
    "take-up ignores the control arm": (
        "library/_planning/take_up.py",
        "float(treated - control)",
        "float(treated)",
        "calculator",
    ),
    "the paragraph swaps the arms": (
        "library/_planning/paragraph/prose.py",
        "str(plan.n_treated), plan.n_control",
        "str(plan.n_control), plan.n_treated",
        "calculator",
    ),
    "R drops the sizes' variation": (
        "library/_generated/latepower.R",
        "d$cluster_size, d$cluster_size_cv, d$attrition, d$p_z",
        "d$cluster_size, 0, d$attrition, d$p_z",
        "further-designs",
    ),
    "the Anderson-Rubin test takes the pairs' term at the effect": (
        "library/_planning/noncentrality.py",
        "abs(study.design.null), sd)",
        "abs(study.design.effect), sd)",
        "further-designs",
    ),
    "a printed N is ten times off": ("spec/paper/examples.py", "37588 ", "375880 ", "table-2"),
}


@pytest.mark.parametrize("error", ERRORS)
def test_a_planted_error_fails_the_audit(error, tmp_path, request):
    place, old, new, ids = ERRORS[error]
    if place.endswith(".R"):
        request.getfixturevalue("rscript")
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
    # The audit must detect the error, and not merely crash on it.
    assert [x["evidence"] for x in claims if "judge failed" in x["evidence"]] == []
