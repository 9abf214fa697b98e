import sys

import numpy as np
import pytest

import latepower
from latepower._tables.cells import Cells
from latepower._tables.columns import Column
from support import refused, run

ROLES = "pilot --outcome score --uptake took --assignment arm"
JTPA = "pilot --counts 3663,54,2683,4804 --means 15062.99,13515.26,13979.93,17439.8"


@pytest.fixture
def pilot(tmp_path):
    def analysed(data, flags="--covariates base,site --json", command=run, suffix="csv", **options):
        path = tmp_path / f"pilot.{suffix}"
        {"csv": data.to_csv, "dta": data.to_stata, "xlsx": data.to_excel}[suffix](path, **options)
        return command(f"{ROLES} {flags}", path)

    return analysed


@pytest.mark.parametrize(
    "options",
    [
        {"sep": ";", "decimal": ",", "encoding": "cp1252"},
        {"sep": "\t", "encoding": "utf-16"},
        {"encoding": "utf-8-sig", "index": False, "lineterminator": "\r\n"},
        {"suffix": "dta", "version": 118},
        {"suffix": "xlsx", "startrow": 3, "startcol": 1},
    ],
    ids=str,
)
def test_every_format_gives_the_same_report(pilot, frame, options):
    frame.loc[5, "score"] = np.nan
    assert pilot(frame, **options).json == pilot(frame).json


@pytest.mark.parametrize(
    "labels", [("FALSE", "TRUE"), ("No", "YES"), ("control", " Treatment"), ("0.0", "1.0")]
)
def test_plain_labels_need_no_explaining(pilot, frame, labels):
    labelled = frame.assign(**{name: np.array(labels)[frame[name]] for name in ("took", "arm")})
    assert pilot(labelled).json == pilot(frame).json


def test_other_labels_are_asked_about(pilot, frame):
    labelled = frame.assign(arm=np.array(["placebo", "drug"])[frame.arm], took=2 - frame.took)
    assert "which is treated? Name it with --treated-assignment" in pilot(labelled, "", refused)
    assert "--treated-uptake" in pilot(labelled, "--treated-assignment drug", refused)
    assert '--treated-assignment is "pill"' in pilot(labelled, "--treated-assignment pill", refused)
    assert (
        pilot(labelled, "--treated-assignment Drug --treated-uptake 1 --json").json
        == pilot(frame, "--json").json
    )


def test_statas_value_labels_are_read_for_arms_and_covariates(pilot, frame):
    coded = frame.assign(
        arm=2 - frame.arm, site=(frame.site == "Süd") * 7, score=frame.score.round().astype(int)
    )
    labels = {
        "arm": {1: "treatment", 2: "control"},
        "site": {0: "Nord", 7: "Sud"},
        "score": {0: "none"},
    }
    expected = pilot(frame.assign(score=coded.score)).json
    report = pilot(coded, suffix="dta", value_labels=labels).json
    assert report | {"notes": []} == expected
    assert '0 (labelled "none")' in report["notes"][0]


def test_missing_rows_are_dropped_and_counted(pilot, frame):
    gaps = frame.astype(str)
    for row, (column, mark) in enumerate(
        [("score", "NA"), ("took", "."), ("arm", ""), ("base", "NaN"), ("site", "#N/A")]
    ):
        gaps.loc[row, column] = mark
    result = pilot(gaps)
    assert (result.json["dropped"], result.json["late"]) == (5, pilot(frame[5:]).json["late"])
    assert "Dropped 5 rows" in result.err


def test_each_printed_command_gives_its_size(pilot, frame):
    result = pilot(frame, "--covariates base --effect 2.5 --power 0.9 --json")
    plans = result.json["follow_up"]
    assert {"paper", "paper_covariates", "sharp", "sharp_covariates"} <= {
        plan["name"] for plan in plans
    }
    for plan in plans:
        (row,) = run(plan["command"].removeprefix("latepower") + " --json").json["results"]
        assert (row["value"], row["effect"], row["power"]) == (plan["n"], 2.5, 0.9)
    assert "imprecise" not in result.err
    assert "imprecise" in pilot(frame, "").err


def test_doses_are_planned_for_by_the_unit(pilot, frame):
    doses = frame.assign(took=10 + 3 * frame.took + (frame.base > 0))
    result = pilot(doses, "--effect 0.5 --json")
    assert (result.json["dose_range"], [x["name"] for x in result.json["follow_up"]]) == (
        [10, 14],
        ["paper"],
    )
    assert "--effect 2 " in result.json["follow_up"][0]["command"]
    assert "average causal response" in pilot(doses, "").out


def test_full_compliance_is_an_ordinary_trial(pilot, frame):
    result = pilot(frame.assign(took=frame.arm))
    assert (result.json["compliance"], result.json["first_stage_f"], result.json["r2_dw"]) == (
        1,
        None,
        0,
    )
    assert "Everyone complied" in pilot(frame.assign(took=frame.arm), "").out


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        (lambda x: x.rename(columns={"score": "scores"}), "", 'the nearest names are "scores"'),
        (lambda x: x.assign(arm=1), "", "one arm only"),
        (lambda x: x.assign(arm=x.index == 0), "", "single subject"),
        (lambda x: x.assign(took=0), "", "no first stage"),
        (lambda x: x.assign(took=1 - x.took), "", "first stage is negative"),
        (lambda x: x.assign(score=0.1), "", "is constant"),
        (lambda x: x.assign(score=x.arm), "", "constant within each arm"),
        (lambda x: x.assign(score=np.nan), "", 'no row is complete; column "score"'),
        (
            lambda x: x.assign(twice=2 * x.base + 1),
            "--covariates base,site,twice",
            '"twice" is collinear with "base"; drop',
        ),
        (lambda x: x.assign(base=3), "--covariates base", "collinear with the intercept"),
        (lambda x: x.assign(base=x.arm), "--covariates base", "collinear with assignment"),
        (lambda x: x.assign(base=x.score), "--covariates base", "collinear with the outcome"),
        (lambda x: x, "--covariates score", "given twice"),
        (
            lambda x: x.assign(site=[f"p{i}" for i in x.index]),
            "--covariates site",
            "400 different values",
        ),
        (
            lambda x: x.astype(object).assign(score=lambda y: y.score.mask(y.index == 7, "n.d.")),
            "",
            'row 9, column "score": "n.d." is text',
        ),
        (
            lambda x: x.astype(object).assign(base=lambda y: y.base.mask(y.index == 7, "<5")),
            "--covariates base",
            '"<5" is text',
        ),
        (lambda x: x.assign(score=x.score.mask(x.index == 7, np.inf)), "", "not a finite number"),
        (
            lambda x: x.assign(arm=x.arm.mask(x.index == 7, 9)),
            "",
            'row 9, column "arm": "9" is a third value',
        ),
        (
            lambda x: x.assign(arm=np.array(["[red]a", "\x1b[2J`b`"])[x.arm]),
            "",
            r"\x1b[2j'b'",
        ),
        (lambda x: x, "--counts 1,2,3,4", "does not go with a FILE"),
        (lambda x: x, "--power 80", "did you mean 0.8?"),
    ],
)
def test_what_is_wrong_is_named(pilot, frame, change, flags, message):
    assert message in pilot(change(frame), flags, refused)


@pytest.mark.parametrize("suffix", ["dta", "xlsx"])
def test_a_damaged_file_or_a_missing_extra_is_named(tmp_path, monkeypatch, suffix):
    path = tmp_path / f"pilot.{suffix}"
    path.write_text("not what it seems")
    assert "not a readable" in refused(ROLES, path)
    monkeypatch.setitem(sys.modules, {"dta": "pyreadstat", "xlsx": "openpyxl"}[suffix], None)
    assert 'pip install ".[data]"' in refused(ROLES, path)


def test_a_published_table_is_enough():
    result = run(f"{JTPA} --outcome-sd 16759 --json")
    assert (
        round(result.json["late"]),
        round(result.json["effect_size"], 2),
        result.json["se"],
    ) == (1849, 0.11, None)
    assert result.json["follow_up"][0]["n"] == pytest.approx(8258, abs=1)
    assert "give --outcome-sd" in run(JTPA).said
    assert run("pilot --counts 10733,0,1781,869 --means 0.442,NA,0.435,0.577 --binary --json").json[
        "se"
    ] == pytest.approx(0.0328, abs=1e-4)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "give a FILE"),
        ("--counts 1,2,3 --means 1,2,3", "four values"),
        ("--counts 9,2,3,9 --means 1,NA,3,4", "--means must be a number"),
        ("--counts 9,2.5,3,9 --means 1,2,3,4", "--counts must be a whole number"),
        ("--counts 9,2,3,9 --means 1,2,3,four", "four numbers"),
        ("--counts 9,2,3,9 --means 1,2,3,4 --binary", "for a binary outcome"),
    ],
)
def test_a_bad_table_is_refused(flags, message):
    assert message in refused(f"pilot {flags}")


def test_noise_covariates_do_not_shrink_the_follow_up(pilot, frame):
    rng, ratios = np.random.default_rng(5), []
    for _ in range(10):
        noise = {f"w{i}": rng.normal(size=len(frame)) for i in range(60)}
        report = pilot(frame.assign(**noise), f"--covariates {','.join(noise)} --json").json
        sizes = {plan["name"]: plan["n"] for plan in report["follow_up"]}
        assert report["r2_yw"] > 0.08
        ratios.append(sizes.get("paper_covariates", sizes["paper"]) / sizes["paper"])
    assert np.mean(ratios) > 0.97


def test_numeric_codes_can_be_labels(pilot, frame):
    codes = np.arange(len(frame)) % 4
    as_text = pilot(frame.assign(site=[f"s{x}" for x in codes])).json
    coded = frame.assign(site=codes)
    as_factor = pilot(coded, "--covariates base --factors site --json").json
    repeated = pilot(coded, "--covariates base --covariates site --json").json
    assert (as_text["regressors"], as_factor["regressors"], repeated["regressors"]) == (4, 4, 2)
    assert as_factor["r2_yw"] == pytest.approx(as_text["r2_yw"], rel=1e-12)
    category = latepower.pilot(
        outcome=coded.score,
        uptake=coded.took,
        assignment=coded.arm,
        covariates=coded[["base", "site"]].astype({"site": "category"}),
    )
    assert category.r2_yw == pytest.approx(as_text["r2_yw"], rel=1e-12)


def test_dropped_rows_are_counted_by_column_and_arm(pilot, frame):
    lost = frame.index[frame.arm == 1][:30]
    output = pilot(frame.assign(base=frame.base.drop(lost)), "--covariates base").said
    assert "Dropped 30 rows" in output
    assert f'0.0% of arm "0" and {30 / frame.arm.sum():.1%} of arm "1"' in output


def test_a_stray_code_in_uptake_is_pointed_out(pilot, frame):
    frame.loc[7, "took"] = 9
    assert 'all but 1 row, such as "9" in row 9' in pilot(frame, "").said


def test_r_row_names_are_not_a_column(pilot, frame):
    assert pilot(frame, sep=" ", index_label=False).json == pilot(frame).json


def test_an_outcome_sd_under_the_spread_of_the_cells_is_refused():
    assert "cannot be under" in refused(f"{JTPA} --outcome-sd 1")


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize(
    "odd", ["7", "", "NA", ".", ",", "nan", "-inf", "1_0", "5%", "x", "\uff15"]
)
def test_a_long_column_is_read_as_a_short_one_is(mark, odd):
    words = [odd, *(f"{i}{mark}5" for i in range(30_000))]
    long, short = (
        Column.read("", Cells.of_words(words[:n]), np.arange(n), mark) for n in (len(words), 5)
    )
    np.testing.assert_array_equal(long.numbers[:5], short.numbers)
    np.testing.assert_array_equal(long.missing[:5], short.missing)
    assert long.numbers[-1] == 29_999.5
