"""R gives the warnings that Python gives."""

import json
import subprocess
import warnings

import pytest

import latepower
from latepower._audit.self_checks.r_file import r_call
from latepower._audit.self_checks.sample_designs import core_designs, featured_designs
from latepower._audit.self_checks.screen import arguments
from latepower._generated.design import Design
from latepower_derivations.codegen.docstrings import PUBLIC
from latepower_spec.model.warning_rules import RULES
from support import ROOT

RARE = Design(0.05, 0.8, 6000.0, control_rate=0.02, bound="sharp", cluster_size=100.0, icc=0.05)
DESIGNS = [
    *(x._replace(n=x.n * scale) for x in featured_designs() for scale in (1, 0.75)),
    *(designs[3] for designs in core_designs().values()),
    RARE._replace(p_z=0.2, variance_ratio=1.1),
    RARE._replace(p_z=0.8),
    RARE._replace(p_z=0.2, bound="paper"),
    Design(3.0, 0.3, 100.0, bound="optimistic"),
    Design(0.0, 0.3, 900.0, null=-0.6),
]


def lines_from_r(rscript, tmp_path, statements):
    source = f"source({json.dumps(str(ROOT / 'latepower/_generated/latepower.R'))})"
    (tmp_path / "a.R").write_text("\n".join([source, *statements]))
    done = subprocess.run([rscript, tmp_path / "a.R"], capture_output=True, text=True, check=True)
    return done.stdout.splitlines()


def test_each_rule_gives_the_same_id_and_message(rscript, tmp_path):
    calls = [r_call("warnings", arguments("power", design)) for design in DESIGNS]
    statements = [f'x <- {call}; cat(c(names(x), x, "\\n"), sep = "|")' for call in calls]
    seen = set()
    for design, line in zip(DESIGNS, lines_from_r(rscript, tmp_path, statements), strict=True):
        in_python = latepower.plan("power", **arguments("power", design)).warnings
        expected = [x.id for x in in_python] + [x.message.replace("`", "") for x in in_python]
        assert line.split("|")[:-1] == expected, design
        seen |= {x.id for x in in_python}
    assert seen == {rule.id for rule in RULES}


@pytest.mark.parametrize("question", PUBLIC)
def test_the_functions_warn_of_the_same_unsafe_designs(question, rscript, tmp_path):
    name = PUBLIC[question][0]
    handler = 'warning = function(w) { cat(conditionMessage(w), "|", sep = ""); '
    handler += 'invokeRestart("muffleWarning") }'
    statements = [
        f'x <- withCallingHandlers({r_call(name, arguments(question, x))}, {handler}); cat("\\n")'
        for x in DESIGNS
    ]
    lines = lines_from_r(rscript, tmp_path, statements)
    for design, line in zip(DESIGNS, lines, strict=True):
        with warnings.catch_warnings(record=True, action="always") as caught:
            getattr(latepower, name)(**arguments(question, design))
        assert line.split("|")[:-1] == [str(x.message).replace("`", "") for x in caught], design
    assert sum(map(bool, lines)) >= 5


def test_the_far_tail_is_right_beyond_the_reach_of_pt(rscript, tmp_path):
    design = {"effect": 0.76, "compliance": 1, "n": 10020, "cluster_size": 3340, "alpha": 0.001}
    design |= {"icc": 0, "uptake_icc": 0}
    (line,) = lines_from_r(rscript, tmp_path, [f"print({r_call('power', design)}, digits = 15)"])
    assert float(line.split()[1]) == pytest.approx(latepower.power(**design), rel=1e-9)
    assert round(latepower.power(**design), 4) == 0.0476
