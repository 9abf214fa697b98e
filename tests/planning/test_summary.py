"""What the planning commands print: the summary, CSV and the paragraph."""

import csv
import io
import re
import sys

import pytest

import latepower
from refresh import on_a_terminal
from support import refused, run

SIMPLE = "n --effect 0.5 --compliance 0.5"
RARE = "--control-rate 0.02 --effect 0.05 --compliance 0.8 --p-z 0.2"


def summary(line):
    """Return the opening sentences, and the items of each section."""
    result = run(f"{line} --format summary")
    assert result.status == 0
    opening, *blocks = result.out.split("\n\n")
    sections = {}
    for block in blocks:
        title, *items = block.split("\n  - ")
        sections[title.removesuffix(":")] = [" ".join(item.split()) for item in items]
    return " ".join(opening.split()), sections


def test_a_terminal_gets_a_short_summary_and_a_pipe_the_table(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    command = [sys.executable, "-m", "latepower", *SIMPLE.split()]
    shown = on_a_terminal(command)
    assert shown.startswith("For a power of 0.8, recruit 744 subjects: 372 to treatment and 372 to")
    assert len(shown.splitlines()) <= 15
    assert run(SIMPLE).out.split()[:4] == ["effect", "compliance", "power", "N"]
    assert on_a_terminal([*command, "--format", "table"]) == run(SIMPLE).out
    assert on_a_terminal([*command, "--power", "0.8,0.9"]).startswith("effect  compliance")


@pytest.mark.parametrize(
    "line",
    [
        "n --effect 0.2 --take-up 0.4,0 --p-z 0.3",
        "n --effect 0.3 --compliance 0.5 --cluster-size 30 --icc 0.05 --p-z 0.4",
        "n --effect 0.3 --compliance 0.6 --p-z 0.3 --r2-yw 0.2 --treatment-arms 2",
        "n --effect 0.3 --compliance 0.6 --ordered-means --attrition 0.2",
        "mdes --take-up 0.7,0.1 --n 1000 --p-z 0.3",
        "compliance --effect 0.3 --n 2000 --p-z 0.3",
    ],
)
def test_each_alternatives_flags_give_its_answer(line):
    alternatives = summary(line)[1]["Alternatives"]
    assert len(alternatives) >= 2
    for item in alternatives:
        number, flags = re.fullmatch(r"([\d.]+) .*\((--.*)\)\.", item).groups()
        assert re.search(rf" {number}[ .,]", summary(f"{line} {flags}")[0])


@pytest.mark.parametrize(
    "line",
    [
        "n --effect 0.3 --compliance 0.6 --r2-yw 0.3 --ordered-means",
        f"n {RARE}",
        f"n {RARE} --r2-yw 0.2",
        f"n {RARE} --cluster-size 100 --icc 0.05",
        f"n {RARE} --cluster-size 100 --icc 0.05 --test anderson-rubin",
        f"power {RARE} --clusters 200 --cluster-size 100 --icc 0.05",
        "mdes --control-rate 0.02 --compliance 0.8 --p-z 0.2 --n 20000 --cluster-size 100 "
        "--icc 0.05 --direction rise",
    ],
)
def test_an_unsafe_answer_gives_way_to_a_safe_one(line):
    opening, sections = summary(line)
    flags, answer = re.fullmatch(
        r"The bound that you asked for is unsafe .*? uses (--.*?)\. ([A-Z].*)", opening
    ).groups()
    assert all(item.startswith("Unsafe") for item in sections["Why the bound was changed"])
    assert summary(f"{line} {flags}")[0] == answer
    assert "Unsafe" not in run(f"{line} {flags}").err


def test_where_only_the_sharp_bound_has_an_answer_the_summary_gives_it():
    opening, _ = summary("n --effect 0.4 --compliance 1 --clusters 21 --icc 0.05 --p-z 10/21")
    assert opening.startswith("The bound that you asked for has no answer")
    assert "uses --bound sharp. For a power of 0.8, recruit 21 clusters of 21" in opening


def test_where_nothing_will_do_the_summary_says_why():
    opening, sections = summary("mdes --compliance 0.2 --n 100")
    assert opening == "This bound cannot guarantee a power of 0.8."
    assert "N must be at least 189" in sections["Notes"][0]


def test_the_summary_promises_nothing_that_is_not_proved():
    clustered = summary(f"{SIMPLE} --cluster-size 30 --icc 0.05")[1]["Alternatives"]
    assert "sharp" not in " ".join(clustered).replace("--bound sharp", "")
    optimistic = summary("power --effect 0.3 --compliance 0.5 --n 900 --bound optimistic")[0]
    assert ("guarantees nothing" in optimistic, "at least" in optimistic) == (True, False)


def test_the_summary_holds_the_warnings():
    line = "n --effect 1.5 --compliance 0.9"
    (entry,) = run(f"{line} --json").json["results"]
    assert summary(line)[1]["Warnings"] == [each["message"] for each in entry["warnings"]] != []


def test_csv_has_the_numbers_of_the_json():
    line = (
        "n --effect 0,1.5 --compliance 0.9 --bound sharp --variance-ratio 1,inf --attrition 0,0.1"
    )
    rows = list(csv.DictReader(io.StringIO(run(f"{line} --format csv").out)))
    entries = run(f"{line} --json").json["results"]
    assert (len(rows), any(row["warnings"] for row in rows)) == (8, True)
    for row, entry in zip(rows, entries, strict=True):
        assert (float(row["value"]) if row["value"] else None) == entry["value"]
        assert float(row["attrition"]) == entry.get("attrition", 0)
        assert row["warnings"].split() == [each["id"] for each in entry["warnings"]]
    assert {row["variance_ratio"] for row in rows} == {"1.0", "inf"}


@pytest.mark.parametrize(("flag", "markup"), [("", "text"), ("markdown", "markdown")])
def test_the_paragraph_is_the_plans(flag, markup):
    plan = latepower.plan("n", effect=0.5, compliance=0.5)
    shown = run(f"{SIMPLE} --paragraph {flag} --outcome-name a_b").out
    assert shown == plan.paragraph(markup, "a_b") + "\n"


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--format csv --json", "give --json or --format, not both"),
        ("--latex --paragraph", "give --latex or --paragraph, not both"),
        ("--power 0.8,0.9 --format summary", "--format summary is for one design"),
        ("--power 0.8,0.9 --paragraph", "--paragraph describes one design"),
    ],
)
def test_outputs_that_do_not_fit_are_refused(more, message):
    assert message in refused(f"{SIMPLE} {more}")


def test_a_clustered_table_says_sharp_only_to_a_program():
    line = "n --effect 0.3,0.4 --compliance 0.5 --cluster-size 30 --icc 0.05"
    assert "sharp N" in run(line).out
    heading = run(f"{line} --format table").out.splitlines()[0]
    assert "tighter N" in heading
    assert "sharp" not in heading


def test_it_says_where_a_zero_r2_for_uptake_is_not_cautious():
    design = {"effect": 0.5, "compliance": 0.5, "ordered_means": True, "r2_yw": 0.5}
    sizes = latepower.sample_size(**design, bound="sharp", r2_dw=[0, 0.3])
    assert sizes[0] < sizes[1]
    assert "0 is not a cautious guess" in " ".join(repr(latepower.plan("n", **design)).split())


def test_a_binary_plan_spells_out_its_rates():
    plan = latepower.plan("n", control_rate=0.12, effect=-0.04, take_up=(0.65, 0.05))
    words = "falls by 4 percentage points, so the rate is 12% in the control arm and 9.6% in the"
    assert words in " ".join(repr(plan).split())
    assert words in plan.paragraph()
    assert words.replace("%", r"\%") in plan.paragraph("latex")
    line = "n --control-rate 0.12 --take-up 0.65,0.05 --effect -0.04"
    assert f"Rates: The compliers' rate {words}" in run(line).said
    assert f"Rates: Row 1: The compliers' rate {words}" in run(f"{line},-0.05").said
    assert "Rates:" not in run(SIMPLE).said


def test_a_binary_outcomes_smallest_effect_is_summarised_for_a_rise_and_a_fall():
    said = run("mdes --control-rate 0.12 --compliance 0.6 --n 3000 --format summary").said
    assert re.findall("rises|falls", said) == ["rises", "falls"]


def test_the_other_test_is_not_said_to_need_more_subjects_when_it_needs_fewer():
    plan = latepower.plan("n", effect=0.3, null=0.2, compliance=0.6)
    other = plan.alternative("anderson_rubin")
    assert other.value < plan.value
    assert "more subjects" not in other.meaning
