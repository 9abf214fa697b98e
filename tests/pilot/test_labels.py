"""How labels decide which value means treated, took the treatment, or had the event."""

import subprocess
from functools import partial

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import latepower
from support import refused, run


@pytest.fixture
def trial(districts):
    return districts.assign(y=(districts.y > 50).astype(int))[["y", "d", "z"]]


def labelled(column, labels, write=pyreadstat.write_sav):
    return partial(write, variable_value_labels={column: labels})


def estimates(result):
    assert result.status == 0, result.err
    return {name: result.json[name] for name in ("n", "late", "compliance", "control_rate")}


PLAIN = [
    ("z", "Intervention", "Control"),
    ("z", "Treatment group", "Comparison group"),
    ("z", "1 - Offered", "2 - Not offered"),
    ("z", "T", "C"),
    ("d", "Attended", "No"),
    ("d", "Attended", "Did not attend"),
    ("d", "Y", "N"),
    ("y", "Yes", "No"),
    ("y", "TRUE", "FALSE"),
    ("y", "Relapse", "No relapse"),
    ("y", "Oui", "Non"),
]


@pytest.mark.parametrize(("column", "yes", "no"), PLAIN)
@pytest.mark.parametrize("codes", [(0, 1), (1, 0), (1, 2), (2, 1), ("0", "1"), None], ids=str)
def test_plain_labels_decide_whatever_their_codes(piloted, trial, column, yes, no, codes):
    yes_value, no_value = codes or (yes, no)
    data = trial.assign(**{column: np.where(trial[column], yes_value, no_value)})
    result = piloted(data, write=codes and labelled(column, {yes_value: yes, no_value: no}))
    assert estimates(result) == estimates(piloted(trial))
    assert f'"{yes}"' in result.said
    assert "sharp_binary" in [plan["name"] for plan in result.json["follow_up"]]


@pytest.mark.parametrize(
    ("column", "labels", "flag"),
    [
        ("z", {0: "Cash", 1: "Control"}, "--treated-assignment"),
        ("z", {0: "Intervention"}, "--treated-assignment"),
        ("z", {0: "Drug", 1: "Placebo"}, "--treated-assignment"),
        ("z", {0: "New treatment", 1: "Treatment as usual"}, "--treated-assignment"),
        ("d", {0: "Yes, fully", 1: "Dropped out"}, "--treated-uptake"),
        ("y", {0: "Yes", 1: "Other"}, "--event"),
    ],
)
def test_a_label_that_speaks_against_its_code_is_asked_about(piloted, trial, column, labels, flag):
    data, write = trial.assign(**{column: 1 - trial[column]}), labelled(column, labels)
    assert flag in piloted(data, write=write, command=refused)
    assert estimates(piloted(data, f'{flag} "{labels[0]}"', write)) == estimates(piloted(trial))


def test_other_labels_leave_it_to_the_codes(piloted, trial):
    for codes in ((0, 1), (1, 2)):
        data = trial.assign(y=trial.y + codes[0])
        write = labelled("y", dict(zip(codes, ("Alive", "Dead"), strict=True)))
        result = piloted(data, write=write)
        assert estimates(result) == estimates(piloted(trial))
        assert f'"Dead" (code "{codes[1]}") as the event' in result.said
        assert piloted(data, "--event alive", write).json["late"] == pytest.approx(
            -result.json["late"]
        )


@pytest.mark.parametrize("words", [("alive", "dead"), ("M", "F"), ("N", "S"), ("1", "x")])
def test_an_outcome_of_two_other_words_needs_its_event(piloted, trial, words):
    data = trial.assign(y=np.array(words)[trial.y])
    assert "--event" in piloted(data, command=refused)
    assert estimates(piloted(data, f"--event {words[1]}")) == estimates(piloted(trial))
    assert '--event is "other"' in piloted(data, "--event other", command=refused)
    actual = latepower.pilot(outcome=data.y, uptake=data.d, assignment=data.z, event=words[1])
    assert actual.counted_as.event == f'"{words[1]}"'


def test_a_third_answer_does_not_turn_yes_and_no_into_amounts(piloted, trial):
    data = trial.assign(y=(2 - trial.y).mask(trial.index < 5, 8))
    write = labelled("y", {1: "Yes", 2: "No", 8: "Don't know"})
    assert "--missing" in piloted(data, write=write, command=refused)
    assert estimates(piloted(data, "--missing 8", write)) == estimates(piloted(trial[5:]))
    words = trial.assign(y=pd.Series(np.array(["No", "Yes"])[trial.y]).mask(trial.index < 5, "UNK"))
    assert '"UNK" is a third value' in piloted(words, command=refused)


def test_a_blank_uptake_is_untreated_whatever_the_codes(piloted, trial):
    write = labelled("d", {0: "Yes", 1: "No"})
    for recorded in (trial.z == 1, trial.d == 1):
        data = trial.assign(d=(1 - trial.d).where(recorded))
        assert estimates(piloted(data, "--blank-is-untreated", write)) == estimates(piloted(trial))


def test_what_was_counted_is_always_printed(trial, tmp_path):
    trial.to_csv(tmp_path / "a.csv")
    sentence = 'The value "1" was taken as the treated arm, "1" as uptake and "1" as the event.'
    for flags in ("", "--json"):
        result = run(f"pilot --outcome y --uptake d --assignment z {flags}", tmp_path / "a.csv")
        assert sentence in result.said


def test_labels_and_blank_levels_in_r(piloted, trial, rscript):
    def write(data, path):
        data.to_csv(path, index=False)
        script = """
            x <- read.csv(commandArgs(TRUE))
            arms <- c(Intervention = "0", Control = "1")
            x$z <- structure(ifelse(x$z == 1, "0", "1"), labels = arms)
            x$d <- structure(1 - x$d, labels = c(Yes = 0, No = 1))
            x$y <- addNA(factor(c("", NA, "NA", c("no", "yes")[x$y[-(1:3)] + 1])))
            saveRDS(x, commandArgs(TRUE))"""
        subprocess.run([rscript, "-e", script, path], check=True)

    assert estimates(piloted(trial, write=write)) == estimates(piloted(trial[3:]))


@pytest.mark.parametrize(
    "spell",
    [
        lambda x: f"${x:,.2f}" if x >= 0 else f"-${-x:,.2f}",
        lambda x: f"£{x:.2f}" if x >= 0 else f"(£{-x:.2f})",
        lambda x: f"{x:.2f}\xa0€".replace(".", ","),
    ],
)
def test_amounts_of_money_are_numbers(piloted, districts, spell):
    data = districts.assign(y=(districts.y - 50) * 100, base=np.arange(400) % 97 - 9.5)
    money = data.assign(y=data.y.map(spell), base=data.base.map(spell))
    actual, expected = (piloted(x, "--covariates base") for x in (money, data))
    assert actual.json["late_adjusted"] == pytest.approx(expected.json["late_adjusted"])
    assert "amounts of money" in actual.said


def test_other_text_in_an_outcome_is_named_as_the_cause(piloted, districts):
    with_units = piloted(districts.assign(y=districts.y.map("{} kg".format)), command=refused)
    assert ("without units" in with_units, "--missing" in with_units) == (True, False)
    mixed = districts.assign(y=[f"{'$€'[row % 2]}{x}" for row, x in enumerate(districts.y)])
    assert "mixes the currencies" in piloted(mixed, command=refused)
