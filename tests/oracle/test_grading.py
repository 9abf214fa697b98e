import math

import pytest

from latepower._generated.design import Design
from latepower._oracle import diagnosis
from latepower._oracle.cases import TOLERANCE, Case, _nudged, tolerance
from latepower._oracle.grading import Reply, Rounding, agrees, grade
from latepower._oracle.mistakes import Mistake
from latepower._oracle.report import summarise
from latepower._planning.answer import evaluate
from latepower._planning.limits import least_n

BASE = {"effect": 0.2, "compliance": 0.5, "n": 5000, "power": 0.8}
LEAST_N = least_n(Design(**BASE | {"compliance": 0.2}))
EXACT, DECLINED = Rounding(), Reply("declined")


def case(question="n", **changes):
    return Case.of("id", question, Design(**BASE | changes))


def answered(value):
    return Reply("answered", float(value))


def status(asked, reply, rounding=EXACT):
    return grade(asked, reply if isinstance(reply, Reply) else answered(reply), rounding).status


@pytest.mark.parametrize("question", ["power", "mdes", "n", "compliance"])
def test_the_tolerance_is_one_in_a_billion_and_the_unsafe_side_is_known(question):
    asked = case(question)
    for side in (1, -1):
        assert status(asked, asked.expected * (1 + side * 0.99e-9)) == "passed"
        wrong = grade(asked, answered(asked.expected * (1 + side * 1.01e-9)), EXACT)
        assert (wrong.status, wrong.unsafe) == ("failed", (side > 0) == (question == "power"))
    assert not grade(asked, answered(asked.expected * (1 - 1e-10)), EXACT).unsafe
    assert not grade(asked, DECLINED, EXACT).unsafe


@pytest.mark.parametrize(
    ("asked", "right", "wrong"),
    [
        (case(), [], [DECLINED, math.inf, math.nan, -3706.884872]),
        (case(effect=0), [DECLINED, math.inf], [1e300, -math.inf, math.nan]),
        (case(compliance=63), [DECLINED], [1, math.inf, math.nan]),
        (case(effect=5, bound="sharp"), [DECLINED], [1]),
        (case(effect=2, p_z=0.3, bound="optimistic"), [0, 1e-25], [1e-12, -1e-25, DECLINED]),
        (
            case("mdes", compliance=0.2, n=LEAST_N),
            [DECLINED, math.inf, 1e9, 1001],
            [1000, -1e15, math.nan],
        ),
        (case("mdes", compliance=0.2, n=LEAST_N * (1 - 1e-15)), [math.inf, 1e9], [5]),
        (
            case("compliance", n=evaluate("n", Design(0.2, 1))),
            [math.inf, 1, 0.9999995],
            [0.999998],
        ),
    ],
)
def test_special_answers(asked, right, wrong):
    assert {status(asked, reply) for reply in right} <= {"passed"}
    assert {status(asked, reply) for reply in wrong} == {"failed"}


def test_a_wrong_answer_to_bad_input_has_no_side():
    assert not grade(case(compliance=63), answered(1), EXACT).unsafe


@pytest.mark.parametrize("kind", ["skipped", "crashed"])
def test_a_skip_or_a_crash_is_neither_right_nor_wrong(kind):
    assert status(case(), Reply(kind)) == status(case(compliance=63), Reply(kind)) == kind


def test_the_tolerance_grows_with_the_conditioning():
    assert (
        tolerance(case()) == tolerance(case(compliance=1)) == tolerance(case(power=80)) == TOLERANCE
    )
    assert tolerance(case(p_z=0.5 + 0.9e-12)) == tolerance(case(p_z=0.5 + 1.001e-12)) == TOLERANCE
    assert tolerance(case()._replace(tolerance=0.1)) == 0.1
    near = case("mdes", compliance=0.2, n=LEAST_N * (1 + 1e-8))
    assert 4e-6 < tolerance(near) < 6e-6
    assert [status(near, near.expected * (1 + error)) for error in (1e-6, 1e-5)] == [
        "passed",
        "failed",
    ]


@pytest.mark.parametrize(
    "asked",
    [
        case(r2_yw=1 - 1e-9, effect=1e-9),
        case(r2_dw=1 - 1e-12, r2_yw=1 - 1e-15, effect=1e6),
        case(power=1 - 1e-9),
        case(p_z=1 - 1e-9),
        case(alpha=0.5, power=0.5 + 1e-9, alternative="one-sided"),
        case(effect=2 - 1e-8, p_z=0.3, bound="optimistic"),
    ],
)
def test_each_input_counts_towards_the_conditioning(asked):
    assert 1e-7 < tolerance(asked) < 0.1


@pytest.mark.parametrize(
    ("rounding", "right", "wrong"),
    [
        (Rounding(digits=3), [3710, 3702], [3700, 3712]),
        (Rounding(decimals=1), [3706.9, 3706.84], [3706.8, 3706.94]),
        (Rounding(decimals=0), [3707], [3706]),
        (Rounding(digits=6, decimals=1), [3706.9], [3706.8]),
        (Rounding(whole_n=True), [3707], [3706, 3708, 3706.884872, 3706.95]),
    ],
)
def test_rounded_results(rounding, right, wrong):
    assert {status(case(), x, rounding) for x in right} == {"passed"}
    assert {status(case(), x, rounding) for x in wrong} == {"failed"}


def test_every_input_is_nudged_once_towards_a_stronger_design():
    inputs = case("power", r2_dw=0.2, r2_yw=0.3, p_z=0.7).design
    moved = _nudged(inputs, 0.01)
    ratios = {
        name: y / x for name, x, y in zip(Design._fields, inputs, moved, strict=True) if y != x
    }
    stronger = dict.fromkeys(("effect", "compliance", "n", "alpha", "r2_dw", "r2_yw"), 1.01)
    assert ratios == pytest.approx(stronger | {"power": 0.99, "p_z": 0.99})
    assert _nudged(inputs._replace(compliance=0.999), 0.01).compliance == 0.999


def test_a_nearly_infinite_answer_has_a_lower_limit():
    def near(question, value, expected):
        return agrees(question, answered(value), expected, math.inf, EXACT)

    assert (near("mdes", 5.001, 5000), near("mdes", 4.999, 5000)) == (True, False)
    assert (near("compliance", 1, math.inf), near("compliance", 0.99, math.inf)) == (True, False)


def test_a_case_shows_only_the_inputs_that_are_not_defaults():
    assert case(alpha=0.01).non_default_inputs == {
        "effect": 0.2,
        "compliance": 0.5,
        "power": 0.8,
        "alpha": 0.01,
    }


def test_rounding_has_its_limits():
    assert status(case("mdes"), case("mdes").expected, Rounding(whole_n=True)) == "passed"
    assert agrees("n", answered(101), 100.5, 0, Rounding(decimals=0))
    power = case("power")
    assert status(power, power.expected, Rounding(whole_n=True)) == "passed"
    assert [status(case("mdes"), x, Rounding(decimals=0)) for x in (0, -0.1)] == [
        "passed",
        "failed",
    ]
    assert [
        agrees("n", answered(n), 100, 1e-9, Rounding(whole_n=True)) for n in (99, 100, 101, 102)
    ] == [False, True, True, False]
    assert Rounding(digits=3).allowance(0) == 0
    assert Rounding(digits=1, decimals=30) != Rounding(digits=30, decimals=0)
    for wrong in ({"digits": 0}, {"digits": 31}, {"decimals": -1}, {"digits": 2.5}):
        with pytest.raises(ValueError, match=f"`{next(iter(wrong))}`"):
            Rounding(**wrong)


def graded(rows, rounding=EXACT):
    return summarise([grade(asked, answered(value), rounding) for asked, value in rows], rounding)


def named(report):
    return {x.id: x.explains for x in report.diagnoses}, report.unexplained


SIZES = [case(effect=step / 20) for step in range(1, 11)]


def test_a_mistake_in_one_function_is_named_though_the_others_pass():
    powers = [case("power", effect=step / 100) for step in range(1, 30)]
    report = graded([(x, x.expected / 2) for x in SIZES] + [(x, x.expected) for x in powers])
    assert named(report) == ({"n-per-arm": 10}, 0)
    assert (report.passed, report.failed, report.unsafe, report.ok) == (29, 10, 10, False)


@pytest.mark.parametrize(("halved", "expected"), [(4, ({}, 4)), (5, ({"n-per-arm": 5}, 0))])
def test_a_mistake_must_fit_half_the_cases_that_it_would_change(halved, expected):
    assert (
        named(graded([(x, x.expected / (2 if i < halved else 1)) for i, x in enumerate(SIZES)]))
        == expected
    )


def test_two_mistakes_and_an_unexplained_failure_are_kept_apart():
    sizes = [(x, x.expected / 2) for x in SIZES]
    unreachable = [(case("mdes", compliance=0.2, n=n), -1) for n in (20, 30)]
    assert named(graded([*sizes, *unreachable, (case("power"), 0.123)])) == (
        {"n-per-arm": 10, "invalid-mdes": 2},
        1,
    )


def test_an_infinite_answer_alone_names_no_mistake_that_other_cases_contradict():
    lost = (case(alpha=1e-20), math.inf)
    assert named(graded([lost])) == ({"alpha-cancellation": 1}, 0)
    assert named(graded([lost, (case(alpha=1e-14), case(alpha=1e-14).expected)])) == ({}, 1)


def test_a_mistake_is_named_through_rounding():
    rows = [(x, math.ceil(x.expected / 2)) for x in SIZES]
    assert named(graded(rows, Rounding(whole_n=True))) == ({"n-per-arm": 10}, 0)
    assert named(graded([(x, round(x.expected / 2, 1)) for x in SIZES], Rounding(decimals=1))) == (
        {"n-per-arm": 10},
        0,
    )


@pytest.mark.parametrize(
    ("question", "value", "reply"),
    [
        ("n", 7.2, answered(8)),
        ("n", math.inf, answered(math.inf)),
        ("n", None, DECLINED),
        *((question, 0.123, answered(0.123)) for question in ("power", "mdes", "compliance")),
    ],
)
def test_only_a_finite_n_is_rounded_up_in_a_prediction(question, value, reply):
    rounding = Rounding(whole_n=True)
    assert diagnosis.exposes(lambda _: value, case(question), TOLERANCE, rounding) == reply


def diagnosed(monkeypatch, rows, **forms):
    """Diagnose the rows against made-up mistakes, each a function that predicts a case's reply."""
    mistakes = [Mistake(name, "", "", (form,)) for name, form in forms.items()]
    monkeypatch.setattr(diagnosis, "MISTAKES", tuple(mistakes))
    replies = [(x, y if isinstance(y, Reply) else answered(y)) for x, y in rows]
    return named(summarise([grade(x, reply, EXACT) for x, reply in replies], EXACT))


@pytest.mark.parametrize(
    ("predicted", "matching", "other"),
    [
        (None, [DECLINED], [5, math.inf, math.nan]),
        (math.nan, [DECLINED, math.inf, math.nan, -1], [0, 0.5, 5]),
        (5, [5], [5.1, DECLINED]),
    ],
)
def test_what_matches_a_prediction(monkeypatch, predicted, matching, other):
    def unexplained(reply):
        return diagnosed(monkeypatch, [(case(), reply)], made_up=lambda _: predicted)[1]

    assert {unexplained(reply) for reply in matching} == {0}
    assert {unexplained(reply) for reply in other} == {1}


def test_a_loose_tolerance_does_not_make_every_mistake_match(monkeypatch):
    rows = [(case()._replace(tolerance=0.1), 5.1)]
    assert diagnosed(monkeypatch, rows, made_up=lambda _: 5) == ({}, 1)


@pytest.mark.parametrize(("value", "left"), [(0, 1), (1, 1), (math.inf, 1), (2, 0)])
def test_a_contradicted_mistake_needs_a_match_other_than_0_1_or_infinity(monkeypatch, value, left):
    rows = [(SIZES[0], value), (SIZES[1], SIZES[1].expected)]
    assert diagnosed(monkeypatch, rows, made_up=lambda _: value)[1] == left


def test_of_two_mistakes_that_fit_the_less_contradicted_is_named(monkeypatch):
    rows = [(x, 5) for x in SIZES[:3]] + [(x, x.expected) for x in SIZES[3:5]]
    result = diagnosed(
        monkeypatch, rows, broad=lambda _: 5, narrow=lambda x: 5 if x in SIZES[:4] else x.expected
    )
    assert result == ({"narrow": 3}, 0)


def test_no_failure_leaves_nothing_to_explain():
    assert named(graded([(x, x.expected) for x in SIZES])) == ({}, 0)


def test_many_failures_are_diagnosed_from_an_even_sample(monkeypatch):
    monkeypatch.setattr(diagnosis, "MOST_FAILURES", 4)
    rows = [(x, x.expected / 2) for x in SIZES] + [(case("power"), 0.123)] * 10
    assert named(graded(rows)) == ({"n-per-arm": 2}, 2)


def test_a_pass_on_refusals_alone_is_pointed_out():
    refusal = grade(case(compliance=63), DECLINED, EXACT)
    answer = grade(case(), answered(case().expected), EXACT)
    assert "Only refusals passed" in str(summarise([refusal], EXACT))
    assert not summarise([refusal, answer], EXACT).hints


def test_nothing_checked_is_not_a_pass():
    skipped = summarise([grade(case(), Reply("skipped"), EXACT)], EXACT)
    assert (skipped.ok, "Nothing was checked" in str(skipped)) == (False, True)
    right = [grade(case(), answered(case().expected), EXACT)]
    assert (summarise(right, EXACT).ok, summarise(right, EXACT, not_run=1).ok) == (True, False)
    assert not summarise([*right, grade(case(), Reply("crashed"), EXACT)], EXACT).ok
