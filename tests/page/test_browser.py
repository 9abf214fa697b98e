"""Each test runs twice: against `latepower serve`, and against the exported file offline."""

import csv
import re
from urllib.parse import parse_qs, quote
from xml.etree import ElementTree

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import latepower
from latepower._planning.replacement import replacement_for
from latepower._planning.summary import summarise
from latepower._web.wording import as_labels, as_settings
from latepower_spec.keywords import KEYWORDS
from support import run
from support.page import PHONE, Calculator, as_query, seeded_designs

EXAMPLE = {"effect": 0.3, "compliance": 0.6}
VILLAGES = {"effect": -0.05, "take_up": (0.6, 0), "control_rate": 0.1}
VILLAGES |= {"cluster_size": 25, "icc": 0.02}
EVERY_KIND_OF_FIELD = (
    "solve_for=mdes&power=90%25&test=anderson-rubin&take_up=0.7,0.1&cluster_size=20&icc=0.1"
    "&clusters=60&alternative=one-sided&bound=sharp"
)


def test_it_opens_on_a_worked_example_with_three_fields(calculator):
    assert calculator.page.get_by_role("textbox").count() == 3
    assert calculator.text("#headline") == f"{latepower.plan('n', **EXAMPLE).n_total} subjects"
    for question in ("Power", "Smallest effect", "Least compliance"):
        calculator.choose(question)
        assert calculator.page.get_by_role("textbox").count() == 3
        assert 0 < float(calculator.text("#headline")) < 1


def test_a_planner_goes_from_the_example_to_a_paragraph(calculator, capsys):
    calculator.switch("Binary outcome")
    calculator.type("Rate in the control arm", "10%")
    calculator.type("Effect on compliers", "−0.05")
    calculator.switch("Uptake in each arm")
    calculator.type("Treated arm", "60 %")
    calculator.page.get_by_role("textbox", name="Control arm", exact=True).fill("0")
    calculator.switch("Clusters")
    calculator.type("Cluster size", "25")
    calculator.type("ICC of the outcome", "0.02")

    plan = latepower.plan("n", **VILLAGES)
    assert calculator.text("#headline") == f"{plan.clusters} clusters"
    assert calculator.copy("Paragraph") == plan.paragraph()
    assert calculator.copy("Paragraph in LaTeX") == plan.paragraph("latex")
    command = calculator.copy("Command").removeprefix("latepower ")
    assert calculator.text("#sentence") in run(f"{command} --format summary").said
    exec(calculator.copy("Python call"))
    assert capsys.readouterr().out == f"{plan}\n"

    calculator.switch("Clusters", on=False)
    alone = latepower.plan("n", effect=-0.05, take_up=(0.6, 0), control_rate=0.1)
    assert calculator.text("#headline") == f"{alone.n_total} subjects"


def test_a_switch_that_changes_the_effects_units_asks_for_it_again(calculator):
    calculator.switch("Binary outcome")
    assert calculator.text("#sentence") == "“Effect on compliers” is required."
    calculator.type("Effect on compliers", "0.08")
    assert "rises by 8 percentage points" in calculator.text("#sentence")


def test_an_answer_becomes_an_input_of_the_next_question(calculator):
    calculator.type("Effect on compliers", "0.2")
    n = calculator.text("#headline").split()[0]
    calculator.choose("Power")
    assert calculator.field("Sample size").input_value() == n
    assert float(calculator.text("#headline")) == pytest.approx(0.8, abs=0.001)


def test_a_hundred_seeded_designs_match_the_library(calculator):
    seen = set()
    for question, design, asked in seeded_designs(100):
        seen |= design.keys()
        query = as_query(question, design)
        calculator.follow(query)
        # The form, and not only the link, must hold the design.
        calculator.page.dispatch_event("#design", "input")
        calculator.settle()
        shown, value = calculator.page.evaluate(
            "[document.getElementById('results').innerText, headline.value]"
        )
        summary = summarise(asked, as_settings)
        lines = [as_labels(line) for lines in summary.sections.values() for line in lines]
        assert [x for x in (summary.answer, *lines) if x not in shown] == [], query
        replacement = replacement_for(asked)
        plan = replacement.plan if replacement else asked
        assert float(value) == pytest.approx(plan.value, rel=1e-11), query
    assert seen == {*KEYWORDS, "take_up", "clusters"}


def test_a_link_restores_its_design_in_a_new_tab(calculator, browser):
    calculator.follow(EVERY_KIND_OF_FIELD)
    calculator.type("ICC of the outcome", "0.08")
    link = calculator.copy("Link")
    expected = parse_qs(EVERY_KIND_OF_FIELD) | {"icc": ["0.08"]}
    assert parse_qs(link.partition("#")[2]) == expected

    other = Calculator(browser, link)
    assert other.text("#results").startswith(calculator.text("#verdict"))
    assert other.field("Number of clusters").input_value() == "60"
    assert other.page.get_by_role("radio", name="Anderson-Rubin").is_checked()
    assert other.page.get_by_role("combobox", name="Sides").input_value() == "one-sided"
    other.close()


@pytest.mark.parametrize(
    ("label", "text", "message"),
    [
        ("Compliance", "60", "did you mean 0.6?"),
        ("Compliance", "", "“Compliance” is required."),
        ("Target power", "2%", "must be above “Significance level”"),
        ("Effect on compliers", "20%", "cannot be a percentage"),
        ("Effect on compliers", "<b id=injected>0.3</b>", '"<b id=injected>0.3</b>"'),
    ],
)
def test_a_bad_value_gets_its_message_and_leaves_no_answer(calculator, label, text, message):
    earlier, good = calculator.text("#headline"), calculator.field(label).input_value()
    calculator.type(label, text)
    expect(calculator.field(label)).to_have_attribute("aria-invalid", "true")
    expect(calculator.field(label)).to_have_accessible_description(re.compile(re.escape(message)))
    assert earlier.split()[0] not in calculator.text("body")
    assert (
        calculator.page.locator("#injected, #results svg:visible, #results button:visible").count()
        == 0
    )

    calculator.type(label, good)
    assert calculator.text("#headline") == earlier
    assert calculator.page.locator("[aria-invalid], .error:visible").count() == 0


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("attrtion=0.2", 'names "attrtion"'),
        ("test=score", "must be wald or anderson-rubin"),
        ("n=500", "is what is being solved for"),
        ("effect=0.4", "more than once"),
        (f"solve_for={quote('<img id=injected src=x>')}", "<img id=injected src=x>"),
        (f"{quote('<img id=injected src=x>')}=1", "<img id=injected src=x>"),
    ],
)
def test_a_link_that_the_form_cannot_hold_is_refused(calculator, extra, message):
    calculator.follow(f"effect=0.3&compliance=0.6&{extra}")
    assert calculator.text("#headline") == "No answer"
    assert message in calculator.text("#sentence")
    assert calculator.page.locator("#injected").count() == 0


def test_only_the_last_of_several_quick_changes_is_answered(calculator):
    calculator.page.evaluate(
        """() => { const input = document.getElementById("effect-input");
        for (const text of ["0.1", "x", "0.2", "0.45"]) {
            input.value = text; input.dispatchEvent(new Event("input", {bubbles: true})); } }"""
    )
    calculator.settle()
    plan = latepower.plan("n", effect=0.45, compliance=0.6)
    assert calculator.text("#headline") == f"{plan.n_total} subjects"


def test_a_warning_stands_beside_the_answer(calculator):
    calculator.follow("effect=2.5&compliance=0.3&test=anderson-rubin")
    plan = latepower.plan("n", effect=2.5, compliance=0.3, test="anderson-rubin")
    assert as_labels(plan.warnings[0].message) in calculator.text("#verdict")


def test_the_curve_is_read_by_keyboard_and_by_pointer(calculator):
    n = latepower.plan("n", **EXAMPLE).n_total
    calculator.page.get_by_role("slider").focus()
    assert calculator.text("#readout").startswith(f"{n:,} subjects")
    calculator.page.keyboard.press("End")
    power = latepower.power(**EXAMPLE, n=2 * n)
    assert f"{2 * n:,} subjects This plan {power:.3f}" in " ".join(
        calculator.text("#readout").split()
    )
    calculator.page.hover("#plot circle")
    assert calculator.text("#readout").startswith(f"{n:,} subjects")


def test_an_alternative_or_a_setback_becomes_the_plan(calculator):
    for name, changes in (
        ("Sharp bound", {"bound": "sharp"}),
        ("Compliance is 0.48", {"bound": "sharp", "compliance": 0.48}),
    ):
        calculator.page.get_by_role("link", name=name).click()
        plan = latepower.plan("n", **EXAMPLE | changes)
        expect(calculator.page.locator("#headline")).to_have_text(f"{plan.n_total} subjects")
    assert calculator.field("Compliance").input_value() == "0.48"


def test_the_chart_and_its_data_download(calculator):
    rows = list(csv.DictReader(calculator.download("Chart data").splitlines()))
    assert len(rows) >= 25
    for row in rows:
        given = EXAMPLE | {"n": float(row["subjects"])}
        assert float(row["This plan"]) == pytest.approx(latepower.power(**given))
        assert float(row["Sharp bound"]) == pytest.approx(latepower.power(**given, bound="sharp"))
    picture = calculator.download("Chart (SVG)")
    assert len(ElementTree.fromstring(picture).findall("{*}polyline")) == 3
    assert "Anderson-Rubin test: " in picture
    assert "var(" not in picture


def test_a_design_can_be_changed_by_keyboard_alone(calculator):
    keyboard = calculator.page.keyboard
    calculator.page.get_by_role("radio", name="Sample size").focus()
    for key in ("ArrowRight", "Tab", "Tab", "Tab"):
        keyboard.press(key)
    keyboard.type("800")
    for key in ("Enter", "Tab", "Tab", "Space"):
        keyboard.press(key)
    calculator.settle()
    power = latepower.plan("power", effect=0.3, take_up=(0.7, 0.1), n=800).value
    assert calculator.text("#headline") == f"{power:.4g}"


@pytest.mark.parametrize(
    ("query", "scheme", "is_phone"),
    [
        ("", "light", False),
        (EVERY_KIND_OF_FIELD, "dark", True),
        ("effect=2.5&compliance=0.3&p_z=0.45", "light", True),
        ("effect=2.5&compliance=0.3&p_z=0.45", "dark", False),
        ("effect=0.3&compliance=60", "light", False),
        ("effect=0.3&compliance=60", "dark", True),
    ],
)
def test_axe_finds_no_violation(calculator, query, scheme, is_phone):
    calculator.page.emulate_media(color_scheme=scheme)
    if is_phone:
        calculator.page.set_viewport_size(PHONE)
    calculator.follow(query)
    results = Axe().run(calculator.page)
    assert results.violations_count == 0, results.generate_report()
    assert calculator.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_printed_page_has_the_inputs_and_the_answer_without_the_controls(calculator):
    calculator.follow(EVERY_KIND_OF_FIELD)
    calculator.page.emulate_media(media="print")
    printed = calculator.text("body")
    assert all(x in printed for x in ("Number of clusters", "minimum detectable effect", "Basis"))
    assert not any(x in printed for x in ("Binary outcome", "Python call", "Least compliance"))
