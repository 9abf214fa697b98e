import re
import subprocess
import sys

import pytest

import latepower
from latepower._audit.report.outline import symbol_meanings
from latepower._latex.formulas import FORMULAS, full_display
from latepower._latex.render import NAMES
from latepower_spec.model.language import CappedRatio, Least
from refresh import on_a_terminal
from support import refused, run
from support.tex_parser import parse

pytestmark = pytest.mark.usefixtures("remembered_audit")

HOSTILE = r"Müller & Çelik: 100% {x} \input{secret} $5 #1 a_b ^~ <|> -- `q' [ok] 日本 κ €"
PLANS = [
    "n --effect 0.1 --pi 0.63 --p-z 0.67 --ordered-means",
    "n --effect 1800 --outcome-sd 16759 --pi 0.6 --p-z 0.3 --bound sharp --variance-ratio inf "
    "--alternative one-sided",
    "n --effect 0.2 --pi 0.6 --r2-dw 0.1 --r2-yw 0.3 --ordered-means --alpha 5e-8",
    "n --effect 0.05:0.5:0.01 --pi 0.63 --ordered-means no,yes",
    "n --effect 0 --pi 0.5",
    "mdes --pi 0.2 --n 100,1000",
    "mdes --pi 0.5 --n 900 --bound sharp --r2-yw 0.3 --r2-dw 0.1 --ordered-means",
    "power --effect 0.2 --pi 0.5 --n 900 --bound optimistic",
    "compliance --effect 0.3 --n 2000",
    "n --effect 0 --null -0.04 --control-rate 0.3 --compliance 0.7 --bound sharp --attrition 0.1",
    "n --effect 0.3 --compliance 0.5 --clusters 200 --icc 0.05 --uptake-icc 0.2 --r2-between 0.3",
    "mdes --compliance 0.5 --clusters 200 --cluster-size 9 --icc 0.05 --bound sharp --p-z 0.3",
    "mdes --compliance 0.5 --n 3000 --control-rate 0.1",
    "n --effect 0.3 --compliance 0.5 --clusters 20,200 --icc 0.05",
    "n --effect 0.3 --compliance 0.5 --cluster-size 1,10,30 --icc 0.05",
    "power --effect 0.5 --compliance 0.9 --n 60 --distribution t --covariate-count 2",
]


@pytest.fixture
def compiled(pdflatex, tmp_path):
    """The text of the PDF. An error, a missing character or an overfull line fails."""

    def compile(source):
        (tmp_path / "out.tex").write_text(source)
        line = [
            pdflatex,
            "-interaction=nonstopmode",
            "-halt-on-error",
            "-no-shell-escape",
            "out.tex",
        ]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-1500:]
        log = (tmp_path / "out.log").read_text(errors="replace")
        assert re.findall(r"Overfull.*\n.*|Missing character.*", log) == []
        text = subprocess.run(
            ["pdftotext", "out.pdf", "-"], cwd=tmp_path, capture_output=True, text=True
        ).stdout
        return " ".join(text.split())

    return compile


def document(body):
    packages = r"\usepackage{amsmath,booktabs,longtable}\usepackage[margin=1in]{geometry}"
    return rf"\documentclass{{article}}{packages}\begin{{document}}{body}\end{{document}}"


@pytest.mark.parametrize("name", FORMULAS)
def test_a_formula_parses_back_to_its_expression(name):
    shown = full_display(*FORMULAS[name])
    expressions = [shown.relation.right, *(value for _, value in reversed(shown.where))]
    lines = [x for x in latepower.latex(name).splitlines()[1:-1] if "aligned" not in x]
    assert len(lines) == len(expressions)
    for line, expression in zip(lines, expressions, strict=True):
        tex = re.split(r"&?(?:=|\\ge|\\le) ", line.removesuffix(r" \\"), maxsplit=1)[1]
        wanted = expression.doit().replace(CappedRatio, lambda x, y, cap: Least(cap, x / y))
        parsed = parse(tex, expression.free_symbols)
        # Only a root of a fraction is set otherwise than it is held: as a fraction of roots.
        split = wanted.is_Pow and wanted.exp.q == 2 and parsed.could_extract_minus_sign() is False
        assert (parsed - wanted).expand() == 0 or (split and (parsed**2 - wanted**2).expand() == 0)
        assert not re.search(r"\d\.0\b|\{-\\|\(-\\|\\frac\{[^{}]*\\frac", tex)


def test_formulas_look_as_a_mathematician_sets_them():
    expected = (
        r"\frac{\tau}{\sqrt{V}} \ge \frac{\kappa \pi \sqrt{N}}{2 + \kappa \sqrt{1 - \pi^{2}}}"
    )
    assert latepower.latex("proposition-2") == f"\\[\n{expected}\n\\]"
    assert run("latex proposition-2 --markdown").out == f"$$\n{expected}\n$$\n"
    assert run("latex table-1 --markdown").out.count("| --- |") >= 1


def test_the_whole_audit_compiles_with_every_derivation(compiled):
    text = compiled(latepower.latex(steps=True))
    assert "6 lemmas and 5 propositions hold" in text
    assert "Cauchy-Schwarz inequality, by contradiction" in text


def test_the_whole_audit_compiles_in_outline(compiled):
    text = compiled(latepower.latex(outline=True))
    assert "Lemma 2, from 3; uses exclusion" in text
    assert "Take this population" in text
    assert "with the certificate" not in text


def test_every_fragment_compiles(compiled):
    design = {"effect": [1000, 2000], "outcome_sd": 16759, "compliance": 0.63, "p_z": 0.67}
    assert "Sharp, ordered" in compiled(document(latepower.latex(*NAMES, **design, notation=True)))


def test_every_plan_compiles(compiled):
    assert "8967 subjects" in compiled(
        document("\n\n".join(run(f"{line} --latex").out for line in PLANS))
    )


def test_a_plan_has_its_formula_inputs_assumptions_answer_and_citation():
    text = run(f"{PLANS[0]} --latex").out
    for part in (
        r"N &= \frac{M^{2} (4 + \kappa^{2})}",
        r"\pi = 0.63",
        "no defiers",
        "$N = 8967$",
        "Statistical Science",
    ):
        assert part in text
    assert "ordered means do not ensure that" in run(f"{PLANS[2]} --latex").out
    assert r"\Phi^{-1}(\alpha)" in run(f"{PLANS[1]} --latex").out


def test_the_users_table_has_the_librarys_sizes():
    table = run("latex sample-sizes --markdown --effect 0.05:0.5:0.05 --pi 0.63 --p-z 0.67").out
    assert "| $0.1$ | $9861$ | $8967$ | $9545$ | $8950$ |" in table


def test_a_units_signs_are_set(compiled):
    text = compiled(document(run(f"{PLANS[0]} --latex --outcome-name", "µg at 20 °C").out))
    assert re.search(r"[µμ]g at 20 ?[°◦] ?C", text)


def test_the_users_text_stays_text(compiled):
    titled = compiled(latepower.latex("lemma-1", title=HOSTILE))
    planned = compiled(document(run(f"{PLANS[0]} --latex --outcome-name", HOSTILE).out))
    for text in (titled, planned):
        assert r"100% {x} \input{secret}" in text
        assert "[U+65E5][U+672C]" in text
    assert latepower.latex("lemma-1", markdown=True, title="<b>*$x$*").startswith(
        r"# \<b\>\*\$x\$\*"
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("n:sharp-equl", "try n:sharp-equal"),
        ("n:sharp-equal --steps", "--steps goes with claims"),
        ("lemma-1 --outline --steps", "not both"),
        ("lemma-1 --effect 0.2", "--effect has no use here"),
        ("sample-sizes --effect 0.2", "needs --effect and --compliance"),
        ("sample-sizes --effect 0.2 --pi 63", "did you mean 0.63?"),
    ],
)
def test_a_bad_request_is_refused(flags, message):
    assert message in refused(f"latex {flags}")


def test_the_notation_explains_a_formulas_symbols_and_no_others():
    plain = latepower.latex("proposition-2")
    formula, _, sentence = run("latex proposition-2 --notation").out.partition("\n\n")
    assert formula == plain
    explained = re.findall(r"\$([^$]+)\$ is ", sentence)
    assert sorted(explained) == sorted([r"\tau", "V", r"\kappa", r"\pi", "N"])


@pytest.mark.parametrize("name", FORMULAS)
def test_every_symbol_of_a_formula_is_defined_or_explained(name):
    shown = full_display(*FORMULAS[name])
    used = set().union(*(side.free_symbols for line in shown.lines for side in line.sides))
    defined = {symbol for symbol, _ in shown.where}
    assert used - defined <= symbol_meanings([shown]).keys()


@pytest.mark.parametrize(
    "name", ["power:sharp-equal", "n:sharp-equal", "table-1", "table-1-sharp", "power-formula"]
)
def test_the_notation_explains_phi(name):
    explanation = r"$\Phi$ is the standard normal distribution function"
    assert explanation in run(f"latex {name} --notation").out


def test_the_list_has_every_name():
    assert tuple(run("latex --list").out.split()) == NAMES


def test_on_a_terminal_the_list_is_grouped_and_loses_no_name():
    shown = on_a_terminal([sys.executable, "-m", "latepower", "latex", "--list"])
    words = set(re.findall(r"[\w-]+", shown))
    assert all(set(name.split(":")) <= words for name in NAMES)
    assert len(shown.splitlines()) < len(NAMES) / 3
