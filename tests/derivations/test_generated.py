import shutil
import subprocess
import sys

import pytest
from sympy import Rational, S, erfc, sqrt

import latepower
from latepower_derivations.codegen.__main__ import main
from latepower_derivations.presentation import VARIANTS, planning_formula
from latepower_derivations.printing import Printer
from latepower_spec.model import symbols
from latepower_spec.model.language import CappedRatio, Greatest, Least, Phi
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


def numeric(expression):
    expression = expression.replace(CappedRatio, lambda x, y, cap: min(cap, x / y))
    expression = expression.replace(Least, min).replace(Greatest, max)
    return float(expression.replace(Phi, lambda x: erfc(-x / sqrt(2)) / 2))


@pytest.mark.filterwarnings("ignore::latepower.UnsafeBoundWarning")
@pytest.mark.parametrize("variant", VARIANTS, ids=lambda variant: variant.name)
def test_the_library_picks_the_formula_that_is_shown(variant):
    design = {
        "compliance": 0.6,
        "p_z": 0.5 if variant.equal else 0.3,
        "r2_dw": 0.1 * variant.covariates,
        "r2_yw": 0.2 * variant.covariates,
    }
    values = {
        getattr(symbols, {"compliance": "pi", "p_z": "p"}.get(k, k)): S(v)
        for k, v in design.items()
    }
    values |= {symbols.kappa: S(0.3), symbols.N: S(900), symbols.likeness: Rational(1, 3)}
    values |= {symbols.critical: S(1.959963984540054), symbols.M: S(2.801585218112968)}
    design |= {"bound": variant.bound, "ordered_means": variant.ordered}
    design |= {"noncompliance": variant.noncompliance, "variance_ratio": 3 if variant.ratio else 1}
    answers = {
        "power": latepower.power(effect=0.3, n=900, **design),
        "mdes": latepower.mdes(n=900, **design),
        "n": latepower.sample_size(effect=0.3, **design),
    }
    for quantity, answer in answers.items():
        shown = planning_formula(variant, quantity).closed(values).doit()
        assert numeric(shown) == pytest.approx(answer, rel=1e-12)


def test_text_reads_in_a_natural_order():
    k, pi, p, n = symbols.kappa, symbols.pi, symbols.p, symbols.N
    assert Printer()(-(pi**2) + 1) == "1 - π²"
    assert Printer()(sqrt(n) * pi * k / (k + 2)) == "κ π √N / (2 + κ)"
    assert (
        Printer()(n * (1 - p) * p * pi**2 - k * (1 - p) / 2)
        == "π² p_z (1 - p_z) N - κ (1 - p_z) / 2"
    )
