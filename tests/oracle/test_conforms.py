import math

import pytest

import latepower
from latepower._oracle.mistakes import MISTAKES
from latepower.testing import assert_conforms
from support.implementation import implementation

PAPER = {"suite": "paper", "valid_only": True, "search": 30}


def failure_message(**arguments):
    with pytest.raises(AssertionError) as caught:
        assert_conforms(**arguments)
    return " ".join(str(caught.value).split())


def test_latepower_conforms_on_every_case():
    names = ("power", "mdes", "sample_size", "min_compliance")
    report = assert_conforms(**{name: getattr(latepower, name) for name in names})
    assert (report.ok, report.skipped) == (True, 0)
    assert report.passed > 2800


def test_an_independent_implementation_passes_what_it_offers():
    report = assert_conforms(**implementation(), **PAPER)
    assert min(report.passed, report.skipped) > 500


@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda mistake: mistake.id)
def test_each_mistake_is_caught_and_named_alone(mistake):
    text = failure_message(**implementation(mistake.id), **PAPER)
    assert f"Diagnosis: {mistake.title} " in text
    assert (text.count("Diagnosis:"), "Unexplained" in text) == (1, False)


def test_an_unknown_mistake_is_unexplained_and_shrunk():
    text = failure_message(**implementation("unknown"), **PAPER)
    assert ("Unexplained" in text, "Diagnosis:" in text) == (True, False)
    assert "at effect=0.5, compliance=0.5," in text.partition("Simplest failing input:")[2]


def test_an_implementation_must_refuse_bad_input_unless_told_otherwise():
    assert "expected a refusal" in failure_message(
        power=implementation()["power"], suite="paper", search=0
    )


def test_hints_fit_the_failures():
    def no_covariates(**design):
        if design["r2_dw"] or design["r2_yw"]:
            raise ValueError("no covariates")
        return latepower.power(**design)

    texts = {
        "Bad input was accepted": failure_message(
            power=lambda **x: latepower.power(**x | {"compliance": min(x["compliance"], 1)}),
            search=0,
        ),
        "Good input was refused": failure_message(power=no_covariates, search=0),
        "Some answers are close": failure_message(
            power=lambda **x: round(latepower.power(**x), 3), search=0
        ),
    }
    for hint in texts:
        assert [name for name, text in texts.items() if hint in text] == [hint]


def test_a_near_miss_with_all_its_digits_is_not_blamed_on_rounding():
    text = failure_message(power=lambda **x: latepower.power(**x) * (1 - math.pi / 100), search=0)
    assert "Some answers are close" not in text


def test_skips_are_explained():
    (hint,) = assert_conforms(**implementation(), **PAPER).hints
    assert "because no function was given" in hint
    assert "because the function lacks the keyword alternative" in hint


def test_rounding_is_graded_by_option():
    def rounded_up(**design):
        n = latepower.sample_size(**design)
        return math.ceil(n) if n < math.inf else n

    assert assert_conforms(sample_size=rounded_up, whole_n=True, search=30).passed > 600
    assert (
        assert_conforms(
            power=lambda **x: round(latepower.power(**x), 4), decimals=4, search=0
        ).passed
        > 600
    )
    assert (
        assert_conforms(
            mdes=lambda **x: float(f"{latepower.mdes(**x):.5g}"), digits=5, search=0
        ).passed
        > 600
    )


def test_crashes_and_skips_are_not_passes():
    def unfinished(**design):
        raise NotImplementedError

    assert "Nothing was checked" in failure_message(power=unfinished, search=0)
    assert "ZeroDivisionError" in failure_message(power=lambda **design: 1 / 0)
    assert "which is not a number" in failure_message(power=lambda **design: None)
    with pytest.raises(ValueError, match='needs an argument "kappa"'):
        assert_conforms(power=lambda kappa, n: 0.5)
    with pytest.raises(ValueError, match="give a function"):
        assert_conforms()
    with pytest.raises(ValueError, match="`suite`"):
        assert_conforms(power=latepower.power, suite="mine")
