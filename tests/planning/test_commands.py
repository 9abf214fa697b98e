import os
import subprocess
import sys

import pytest

import latepower
from latepower._cli import _COMMANDS
from latepower_spec.paper.examples import TABLE_2
from support import refused, run


def test_table_2_is_one_command():
    rows = run("n --kappa 0.05:0.5:0.05 --pi 0.63 --p-z 0.67 --ordered-means no,yes --json").json[
        "results"
    ]
    assert [str(round(row["value"])) for row in rows] == [
        n for row in TABLE_2.data.rows for n in row[2:]
    ]
    assert [row["effect"] for row in rows[::2]] == [float(row[0]) for row in TABLE_2.data.rows]


def test_n_is_rounded_up_split_and_explained():
    result = run("n --effect 0.1 --compliance 0.63 --p-z 0.67 --ordered-means")
    assert result.out.splitlines()[2].split()[-7:] == [
        "8967",
        "6008",
        "2959",
        "8950",
        "11235",
        "18160",
        "9241",
    ]
    for part in ("Proposition 5", "|τ| / √V ≥", "subjects in both arms together", "means ordered"):
        assert part in result.said
    assert "Note" not in result.out
    assert '"ratio 2" lets one variance be twice the other' in result.said


def test_unequal_arms_show_the_sharp_answers_at_other_variance_ratios():
    design = {"effect": 0.1, "compliance": 0.63, "p_z": 2 / 3, "bound": "sharp"}
    (row,) = run("n --effect 0.1 --compliance 0.63 --p-z 2/3 --json").json["results"]
    assert row["sharp_ratio_2"] == latepower.sample_size(**design, variance_ratio=2)
    assert row["sharp_any_ratio"] == latepower.sample_size(**design, variance_ratio=float("inf"))
    assert "ratio" not in run("n --effect 0.1 --compliance 0.63").out.splitlines()[0]


def test_a_fraction_is_a_number_and_a_percentage_gets_a_hint():
    plain = run("n --effect 0.25 --take-up 0.7,0.1 --json").json
    assert run("n --effect 1/4 --take-up 0.7,0.1 --json").json == plain
    assert "did you mean 0.7,0.1?" in refused("n --effect 0.25 --take-up 70%,10%")
    assert "1/0" in refused("n --effect 1/0 --compliance 0.5")


def test_a_repeated_flag_is_pointed_out():
    twice = run("n --effect 0.1 --effect 0.2 --compliance 0.5")
    once = run("n --effect 0.2 --compliance 0.5")
    assert (twice.out, "--effect" in twice.err, "--effect" in once.err) == (once.out, True, False)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (
            "power --effect 3 --outcome-sd 10 --take-up 0.9,0.1 --n 500",
            latepower.power(effect=0.3, compliance=0.8, n=500),
        ),
        (
            "mdes --pi 0.5 --n 900 --bound optimistic",
            latepower.mdes(compliance=0.5, n=900, bound="optimistic"),
        ),
        ("compliance --effect -0.3 --n 2000", latepower.min_compliance(effect=0.3, n=2000)),
        (
            "n --effect 0.1 --pi 0.63 --p-z 0.67 --bound sharp --variance-ratio inf",
            latepower.sample_size(
                effect=0.1, compliance=0.63, p_z=0.67, bound="sharp", variance_ratio=float("inf")
            ),
        ),
    ],
)
def test_json_holds_the_unrounded_value(line, expected):
    (row,) = run(f"{line} --json").json["results"]
    assert row["value"] == pytest.approx(expected, rel=1e-15)
    assert {"formula", "assumptions", "units", "sharp", "notes", "p_z"} <= row.keys()
    assert run(line).status == 0


def test_an_unreachable_target_is_explained():
    result = run("mdes --compliance 0.2 --n 100 --json")
    assert (result.status, result.json["results"][0]["value"]) == (0, None)
    assert "N must be at least 189" in result.said
    assert "cannot pass 0.532" in result.said
    assert "needs N 785" in run("compliance --effect 0.2 --n 500").said
    assert "effect of 0" in run("n --effect 0 --compliance 0.5").said


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("n --effect 1.5 --compliance 1", "An arm has too few subjects"),
        ("power --effect 1 --compliance 0.1 --n 2000", "first stage is too weak"),
        ("n --effect 0.2 --compliance 0.5 --power 0.3", "Power is under 0.5"),
        ("n --effect 0.5 --compliance 0.95 --p-z 0.2 --bound sharp", "very few noncompliers"),
        ("n --effect -0.2 --compliance 0.5 --ordered-means", "must fall"),
        (
            "n --effect 0.2 --compliance 0.5 --ordered-means --r2-yw 0.3",
            "the safe alternative is --bound sharp",
        ),
        ("n --effect 3 --compliance 0.5 --bound optimistic", "this is no bound"),
        ("n --effect 5 --compliance 0.5", "largest possible is 4"),
        ("n --effect 0.2 --compliance 0.5 --p-z 0.3 --r2-yw 0.3", "equally well in both arms"),
        ("n --effect 0.2,1.5 --compliance 1", "Row 2:"),
        ("mdes --compliance 0.2 --n 10:150:5", "more notes"),
    ],
)
def test_an_answer_that_should_not_be_trusted_gets_a_note(line, note):
    assert note in " ".join(run(line).err.split())


def test_an_ordinary_design_gets_no_note():
    assert run("n --effect 0.2 --compliance 0.5").err == ""


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--effect 0.2 --compliance 63", "did you mean 0.63?"),
        ("--effect 0.2 --compliance 63%", "did you mean 0.63?"),
        ("--effect 0.2 --compliance 0.5 --power 80", "did you mean 0.8?"),
        ("--effect 0.2 --take-up 90,10", "did you mean 0.9,0.1?"),
        ("--effect 0.2 --take-up 0.1,0.9", "higher in the treated arm"),
        ("--effect 0.2 --take-up 0.9", "two shares"),
        ("--effect 0.2 --take-up 0.9,0.1 --compliance 0.8", "not both"),
        (
            "--effect 0.2 --take-up 0.9,0.1 --bound sharp --noncompliance no-always-takers",
            "contradicts",
        ),
        ("--effect 0.2", "--compliance or --take-up is required"),
        ("--effect nan --compliance 0.5", "--effect must be a finite number"),
        ("--effect 0.5:0.1:0.1 --compliance 0.5", "step"),
        ("--effect 0:1:1e-9 --compliance 0.5", "more than 100,000"),
        ("--effect 0:1:0.001 --compliance 0.001:1:0.001", "the limit is 100,000"),
        ("--effect 1,000 --compliance 0.5", "comma inside a number"),
        ("--effect 0.1:0.2 --compliance 0.5", "not a number"),
        ("--effect 0.2 --compliance 0.5 --variance-ratio 2", "use --bound sharp"),
        ("--effect 0.2 --compliance 0.5 --json --latex", "not both"),
        ("--efect 0.2", "--effect"),
    ],
)
def test_bad_input_is_one_line(flags, message):
    assert message in refused(f"n {flags}")


@pytest.mark.parametrize("command", _COMMANDS)
def test_every_command_has_help(command):
    assert f"Usage: latepower {command}" in run(f"{command} --help").out
    assert command in run("--help").out


def test_the_module_runs_in_any_locale_and_survives_a_closed_pipe():
    line = [sys.executable, "-m", "latepower", "n", "--compliance", "0.5", "--effect"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert (
        "κ" in subprocess.run([*line, "0.2"], env=environment, capture_output=True).stdout.decode()
    )
    with subprocess.Popen(
        [*line, "0.1:0.5:0.0001"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
