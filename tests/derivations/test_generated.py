import shutil
import subprocess
import sys
from statistics import NormalDist

import pytest
from sympy import lambdify, sqrt

import latepower
from latepower_derivations.codegen.__main__ import main
from latepower_derivations.typesetting.presentation import planning_formula
from latepower_derivations.typesetting.printing import Printer
from latepower_spec.model import symbols
from latepower_spec.variant import VARIANTS
from support import ROOT

GENERATED = ROOT / "latepower" / "_generated"


def test_the_committed_code_is_what_the_derivations_give():
    assert main([str(GENERATED), "--check"]) == 0, "run: python -m latepower_derivations.codegen"


def test_an_edit_is_stale_and_writing_mends_it(tmp_path, capsys):
    folder = shutil.copytree(GENERATED, tmp_path / "copy")
    edited = folder / "paper.py"
    edited.write_text(edited.read_text().replace("/ 4", "/ 5"))
    assert main([str(folder), "--check"]) == 1
    assert "/ 5" in edited.read_text()
    assert "stale" in capsys.readouterr().out
    assert main([str(folder)]) == 0
    assert edited.read_text() == (GENERATED / "paper.py").read_text()


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("from support import run; run('n --effect 0.2 --compliance 0.5')", "sympy"),
        (
            "import latepower as lp; lp.simulate(lp.worst_case(effect=1, compliance=.5), n=99)",
            "sympy",
        ),
        ("import latepower._cli.planning, latepower as lp; lp.mdes(compliance=.5, n=99)", "numpy"),
    ],
)
def test_planning_and_simulation_stay_light(code, absent):
    script = f"import sys; {code}; sys.exit({absent!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT / "tests").returncode == 0


def numeric(formula, values):
    """Return a formula's value, computed with Python's own arithmetic."""
    functions = {"Least": min, "Greatest": max, "Phi": NormalDist().cdf}
    functions["CappedRatio"] = lambda top, bottom, cap: min(cap, top / bottom)
    return lambdify(list(values), formula.closed(), [functions, "math"])(*values.values())


@pytest.mark.filterwarnings("ignore::latepower.UnsafeBoundWarning")
@pytest.mark.parametrize("variant", VARIANTS, ids=lambda variant: variant.name)
def test_the_library_picks_the_formula_that_is_shown(variant):
    design = {
        "compliance": 0.6,
        "p_z": 0.5 if variant.equal else 0.3,
        "r2_dw": 0.1 * variant.covariates,
        "r2_yw": 0.2 * variant.covariates,
    }
    named = (symbols.pi, symbols.p, symbols.r2_dw, symbols.r2_yw)
    values = {symbol: design[symbol.name] for symbol in named}
    values |= {symbols.kappa: 0.3, symbols.N: 900, symbols.inverse_ratio: 1 / 3}
    values |= {symbols.critical: 1.959963984540054, symbols.M: 2.801585218112968}
    design |= {"bound": variant.bound, "ordered_means": variant.ordered}
    design |= {"noncompliance": variant.noncompliance, "variance_ratio": 3 if variant.ratio else 1}
    answers = {
        "power": latepower.power(effect=0.3, n=900, **design),
        "mdes": latepower.mdes(n=900, **design),
        "n": latepower.sample_size(effect=0.3, **design),
    }
    for quantity, answer in answers.items():
        assert numeric(planning_formula(variant, quantity), values) == pytest.approx(
            answer, rel=1e-12
        )


def test_text_reads_in_a_natural_order():
    k, pi, p, n = symbols.kappa, symbols.pi, symbols.p, symbols.N
    assert Printer()(-(pi**2) + 1) == "1 - π²"
    assert Printer()(sqrt(n) * pi * k / (k + 2)) == "κ π √N / (2 + κ)"
    assert (
        Printer()(n * (1 - p) * p * pi**2 - k * (1 - p) / 2)
        == "π² p_z (1 - p_z) N - κ (1 - p_z) / 2"
    )
