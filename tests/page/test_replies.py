"""What the page is told, without a browser."""

import json
import math
import re
import subprocess
import sys
from dataclasses import fields

import pytest
from hypothesis import given
from hypothesis import strategies as st

import latepower
from latepower._web import calculator
from latepower._web.document import page_file
from latepower._web.form import form_html
from latepower._web.query import FIELDS, read_query
from support import run
from support.page import as_query, seeded_designs


def reply_to(query):
    return json.loads(calculator.respond(query.removeprefix("#")))


def test_the_form_has_each_keyword_once():
    assert sorted(re.findall(r'data-field="(\w+)"', form_html())) == sorted([*FIELDS, "solve_for"])


def test_javascript_declares_the_fields_that_python_sends():
    interfaces = re.findall(r"interface (\w+) \{(.*?)\n\}", page_file("reply.d.ts"), re.DOTALL)
    assert len(interfaces) == 5
    for name, body in interfaces:
        sent = {field.name for field in fields(getattr(calculator, name))}
        assert set(re.findall(r"^  (\w+):", body, re.MULTILINE)) == sent


@pytest.mark.parametrize(
    ("text", "value"),
    [("0.5", 0.5), (" 57% ", 0.57), ("7.1 %", 0.071), ("2/3", 2 / 3), (".5", 0.5), ("5E-1", 0.5)],
)
def test_a_share_may_be_typed_in_several_ways(text, value):
    assert read_query(as_query("n", {"p_z": text})).arguments == {"p_z": value}


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("compliance", "0,5", "such as 0.5 or 50%"),
        ("compliance", "150%", "more than 100%"),
        ("compliance", "1/0", "finite"),
        ("n", "2,000", "no comma"),
        ("n", "1_000", "must be a number"),
        ("n", "100:900:100", "must be a number"),
        ("n", "1e9999999", "finite"),
        ("effect", "nan", "must be a number"),
        ("ordered_means", "true", "no or yes"),
    ],
)
def test_other_text_is_refused_at_its_field(name, text, cause):
    reply = reply_to(as_query("power", {"effect": 0.3, "compliance": 0.5, "n": 900, name: text}))
    assert (reply["kind"], reply["field"]) == ("refusal", name)
    assert cause in reply["message"]


def test_each_link_command_and_call_gives_the_answer_that_stands_beside_it():
    for question, design, _ in seeded_designs(40, seed=2):
        reply = reply_to(as_query(question, design))
        others = [*reply["setbacks"], *(reply["chart"] or {}).get("series", [])]
        for other in (x for x in others if x["link"]):
            followed = reply_to(other["link"])
            if followed["kind"] == "refusal":
                assert other["answer"] == "Not possible", other
            else:
                assert followed["headline"] == other["answer"], other

        names = {"print": lambda plan: None}
        exec(reply["texts"]["python"], names)
        assert repr(names["plan"].value) == reply["value"]
        printed = run(reply["texts"]["command"].removeprefix("latepower "), "--json").json
        value = names["plan"].to_dict()["value"]
        assert printed["results"][0]["value"] == value


def test_the_marked_point_has_the_plans_power():
    for question, design, _ in seeded_designs(40, seed=3):
        reply = reply_to(as_query(question, design))
        if reply["chart"]:
            power = reply["chart"]["series"][0]["powers"][reply["chart"]["chosen"]]
            if question == "power":
                assert power == pytest.approx(float(reply["value"]))
            else:
                assert design["power"] - 1e-9 <= power < design["power"] + 0.12


def test_an_unsafe_plan_is_replaced_everywhere():
    design = {"effect": -0.08, "compliance": 0.9, "control_rate": 0.1, "p_z": 0.9}
    reply, safe = reply_to(as_query("n", design)), latepower.plan("n", **design, bound="sharp")
    assert safe.value > latepower.plan("n", **design).value
    assert "Why the bound was changed" in reply["cautions"]
    assert reply["headline"] == f"{safe.n_total} subjects"
    assert reply["texts"]["paragraph"] == safe.paragraph()
    assert reply["texts"]["command"].endswith("--bound sharp")


def test_a_binary_outcomes_smallest_effect_says_that_it_is_a_rise():
    reply = reply_to("solve_for=mdes&compliance=0.6&n=2000&control_rate=0.9")
    assert "“Direction: Fall”" in reply["cautions"]["Notes"][-1]


EXTREMES = st.sampled_from([0, 1, 2, 1e-300, 1e-9, 0.5, 1 - 1e-16, 1e15, 1e300, -0.3, math.inf])


@given(st.integers(0, 10**6), st.data())
def test_an_extreme_value_gets_an_answer_or_a_refusal(seed, data):
    ((question, design, _),) = seeded_designs(1, seed)
    numbers = sorted(name for name in design if FIELDS[name].is_number and name != "take_up")
    design |= data.draw(st.dictionaries(st.sampled_from(numbers), EXTREMES, min_size=1, max_size=2))
    reply = reply_to(as_query(question, design))
    assert reply["kind"] == "refusal" or not math.isnan(float(reply["value"]))


def test_planning_optimize_and_the_paragraph_load_no_numerical_library():
    code = """if True:
        import sys
        sys.modules.update(dict.fromkeys(["numpy", "scipy", "sympy", "mpmath"]))
        from latepower._cli import commands
        design = "--effect 0.3 --compliance 0.5 --icc 0.05"
        for line in ("n --cluster-size 30 --latex", "optimize --cluster-cost 100"):
            commands.main(f"{line} {design}".split(), standalone_mode=False)
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "230 clusters" in done.stdout
    assert "equal arms" in done.stdout
