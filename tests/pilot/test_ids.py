"""Cluster and block ids must give the same results however they are stored, spelt or numbered."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest

import latepower
from support import refused, run

DESIGN = "--cluster village --blocks district --effect 3"
LONG = 10**17


@pytest.fixture
def as_clean(piloted, districts):
    """Return a function that checks a file against the clean trial, and returns the output."""

    def check(data, flags=DESIGN, write=None, clean=districts):
        result, expected = piloted(data, flags, write), piloted(clean, DESIGN).json
        assert result.status == 0, result.err
        assert result.json["clusters"] == 40
        assert result.json["se_cluster"] == pytest.approx(expected["se_cluster"], rel=1e-9)
        assert result.json["follow_up"][0]["n_total"] == expected["follow_up"][0]["n_total"]
        return result.said

    return check


def from_python(data, cluster, **more):
    return latepower.pilot(
        outcome=data.y, uptake=data.d, assignment=data.z, cluster=cluster, **more
    )


def number_in_district(data):
    return (data.village - 1) % 10 + 1


def number_in_arm(data, *within):
    return data.groupby(["z", *within]).village.rank(method="dense").astype(int)


def test_the_clean_trial_needs_no_note(piloted, districts):
    assert piloted(districts, DESIGN).json["notes"] == []


@pytest.mark.parametrize(
    ("convert", "write"),
    [
        (int, None),
        (int, pd.DataFrame.to_parquet),
        (Decimal, pd.DataFrame.to_parquet),
        (int, lambda x, path: x.astype({"village": "category"}).to_parquet(path)),
        (str, pyreadstat.write_dta),
        (str, lambda x, path: x.to_excel(open(path, "wb"), engine="openpyxl")),  # noqa: PTH123, SIM115
    ],
)
def test_a_long_id_keeps_its_digits_in_a_file(as_clean, districts, convert, write):
    ids = [convert(LONG + x) for x in districts.village.tolist()]
    assert "digits" not in as_clean(districts.assign(village=ids), write=write)


@pytest.mark.parametrize(
    "column",
    [
        list,
        lambda ids: pd.Series(ids, dtype="Int64"),
        lambda ids: pd.array(ids, dtype="UInt64"),
        lambda ids: pd.Series(ids, dtype="int64[pyarrow]"),
        lambda ids: pd.Series(ids, dtype="Int64").astype("category"),
        pa.array,
        lambda ids: [x and np.int64(x) for x in ids],
        lambda ids: [Decimal(x or "NaN") for x in ids],
        lambda ids: np.ma.masked_equal([x or 0 for x in ids], 0),
    ],
)
def test_a_long_id_keeps_its_digits_beside_a_missing_one(districts, column):
    ids = [None, *(LONG + x for x in districts.village.tolist()[1:])]
    actual, expected = from_python(districts, column(ids)), districts[1:]
    assert (actual.clusters, actual.dropped) == (40, 1)
    assert actual.se_cluster == pytest.approx(from_python(expected, expected.village).se_cluster)


def test_ids_that_were_rounded_before_they_were_read_are_named(piloted, districts):
    as_floats = from_python(districts, (LONG + 8 * districts.village).astype(float))
    assert "cannot hold all their digits" in " ".join(as_floats.notes)
    exported = districts.assign(village=[f"1.{x:05}E+17" for x in districts.village])
    assert "cannot hold all their digits" in piloted(exported, DESIGN).said


def test_a_long_missing_code_does_not_take_its_neighbours(piloted, districts):
    actual = piloted(
        districts.assign(village=LONG + districts.village), f"--missing {LONG + 1} {DESIGN}"
    )
    assert (actual.json["clusters"], actual.json["dropped"]) == (39, 10)


@pytest.mark.parametrize(
    ("usual", "other"),
    [
        ("Village {}", "Village  {}"),
        ("Village {}", "Village\xa0{}"),
        ("Village {}", "Village {} "),
        ("S\xe3o {}", "Sa\u0303o {}"),
        ("A-{}", "A\u2013{}\u200b"),
        ("Village {}", "village {}"),
        ("Village {}", "Village{}"),
        ("{}", "{:03}"),
        ("V{}", "v{:02}"),
        ("{}", "{}.0"),
        ("{}.5", "{}.50"),
    ],
)
@pytest.mark.parametrize("rows", [slice(None, None, 2), slice(3, 4)], ids=["half", "one"])
def test_two_spellings_of_one_id_are_merged_with_a_note(as_clean, districts, usual, other, rows):
    ids = [usual.format(x) for x in districts.village]
    ids[rows] = [other.format(x) for x in districts.village[rows]]
    assert "were read as one, such as" in as_clean(districts.assign(village=ids))


@pytest.mark.parametrize(
    "spell",
    [
        lambda v: f"{(v - 1) // 10 + 1}.{(v - 1) % 10 + 1}",
        lambda v: f"{(v - 1) // 20 * 10 + 1}_{(v - 1) % 20 + 1}",
        lambda v: f"{(v + 1) // 2}" if v % 2 else f"0{v // 2}",
        lambda v: f"k{(v + 1) // 2}{'aA'[v % 2]}",
        lambda v: f"{(v + 1) // 2}e1" if v % 2 else f"{v // 2}0",
    ],
)
@pytest.mark.parametrize("flags", [DESIGN, "--cluster village --effect 3"])
def test_different_ids_that_are_spelt_alike_stay_apart(as_clean, districts, spell, flags):
    assert "read as one" not in as_clean(
        districts.assign(village=districts.village.map(spell)), flags
    )


def test_sizes_decide_where_the_arms_do_not(as_clean, districts):
    first, second = districts.village[districts.z == 1].unique()[:2]
    for pair in (("7.1", "7.10"), ("Bo", "BO")):
        ids = districts.village.astype(str).replace({str(first): pair[0], str(second): pair[1]})
        assert "as many rows" in as_clean(districts.assign(village=ids))


def test_one_real_difference_does_not_split_the_misspelt_ids(as_clean, districts):
    ids = [f"{'vV'[row % 2]}{x}" for row, x in enumerate(districts.village)]
    for arm, name in enumerate(("bo", "BO")):
        ids = np.where(districts.village == districts.village[districts.z == arm].min(), name, ids)
    output = as_clean(districts.assign(village=ids))
    assert ("read as one" in output, "kept apart" in output) == (True, True)


def test_two_codes_with_one_label_are_two_clusters(as_clean, districts):
    labels = {"village": dict.fromkeys(range(1, 41), "Newtown")}
    as_clean(districts, write=lambda x, p: pyreadstat.write_sav(x, p, variable_value_labels=labels))


@pytest.mark.parametrize("flag", ["--blocks", "--factors"])
def test_blocks_and_factors_are_labels_too(piloted, districts, flag):
    pairs = districts.assign(group=np.arange(400) % 20 + 1)
    expected = piloted(pairs, f"{flag} group").json
    for ids in (
        [f"1.{x}" for x in pairs.group],
        [f"G{' ' * (1 + i % 3)}{x}" for i, x in enumerate(pairs.group)],
    ):
        actual = piloted(pairs.assign(group=ids), f"{flag} group").json
        assert actual["regressors"] == 19
        assert actual["late_adjusted"] == pytest.approx(expected["late_adjusted"])


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize(
    "flags",
    [DESIGN, "--cluster village --factors district --effect 3", "--cluster village --effect 3"],
)
@pytest.mark.parametrize(
    "number",
    [
        number_in_district,
        lambda x: 2 * number_in_arm(x, "district") - x.z,
        lambda x: number_in_arm(x),
    ],
    ids=["in districts", "following the arms", "in arms"],
)
def test_numbers_that_restart_are_nested_with_a_note(as_clean, districts, number, flags, shuffled):
    data = districts.assign(village=number(districts))
    assert "nested" in as_clean(data.sample(frac=1, random_state=1) if shuffled else data, flags)


def test_numbers_may_restart_in_each_arm_of_each_block(as_clean, districts):
    assert "nested" in as_clean(districts.assign(village=number_in_arm(districts, "district")))


def test_many_numbers_that_follow_the_arms_are_nested_by_their_outcomes(as_clean, districts):
    halves = districts.assign(district=(districts.district + 1) // 2)
    restarted = halves.assign(village=2 * number_in_arm(halves, "district") - halves.z)
    assert "nested" in as_clean(restarted, clean=halves)


@pytest.mark.parametrize("arm", [0, 1])
def test_one_name_in_two_districts_is_two_clusters(as_clean, districts, arm):
    first = districts.village[(districts.district == 1) & (districts.z == 0)].min()
    second = districts.village[(districts.district == 2) & (districts.z == arm)].min()
    assert "nested" in as_clean(districts.assign(village=districts.village.replace(second, first)))


def test_one_id_for_a_cluster_in_each_arm_is_two_clusters(as_clean, districts):
    first, second = districts[districts.district == 1].groupby("z").village.min()
    data = districts.assign(village=districts.village.replace(second, first))
    assert "two clusters" in as_clean(data)


def test_several_columns_may_name_a_cluster(as_clean, districts):
    data = districts.assign(village=number_in_district(districts), in_arm=number_in_arm(districts))
    for columns in ("district,village", "district --cluster village", "z,in_arm"):
        assert "nested" not in as_clean(data, f"--cluster {columns} --effect 3")
    for cluster in (data[["district", "village"]], {"a": data.district, "b": data.village}):
        assert from_python(data, cluster).clusters == 40


@pytest.mark.parametrize("columns", ["z", "y,village", "village,village"])
def test_a_cluster_column_cannot_have_another_role(piloted, districts, columns):
    assert "given twice" in piloted(districts, f"--cluster {columns}", command=refused)


def test_blocks_that_cut_across_the_clusters_do_not_split_them(as_clean, districts):
    stray = districts.district.mask(districts.index == 0, 4)
    for blocks in (np.arange(400) % 2, stray):
        assert "still taken as one cluster" in as_clean(districts.assign(district=blocks))


@pytest.mark.parametrize("rows", [[0], [0, 1, 57, 399], list(range(0, 400, 20))], ids=len)
def test_slips_in_assignment_are_named_and_keep_the_clustered_plan(piloted, districts, rows):
    clean = piloted(districts, DESIGN).json["follow_up"][0]["n_total"]
    districts.loc[rows, "z"] = 1 - districts.z[rows]
    result = piloted(districts, DESIGN)
    assert result.json["mixed_clusters"] == districts.village[rows].nunique()
    assert f'"1" (row{"s 2, 3" if 1 in rows else " 2"})' in result.said
    assert result.json["follow_up"][0]["clusters"]
    assert result.json["follow_up"][0]["n_total"] > 0.9 * clean


def test_a_slip_does_not_hide_clusters_that_restart_or_were_not_named(piloted, districts):
    districts.loc[0, "z"] = 1 - districts.z[0]
    restarted = piloted(districts.assign(village=number_in_district(districts)), DESIGN)
    assert (restarted.json["clusters"], '"1/1" (row 2)' in restarted.said) == (40, True)
    assert 'within a value of "village"' in piloted(districts).said


def test_an_individual_plan_is_never_given_quietly(piloted, districts):
    for ids in (np.arange(400), np.arange(400) % 10):
        result = piloted(districts.assign(village=ids), "--cluster village")
        assert result.json["follow_up"][0]["clusters"] is None
        assert "assign subjects individually" in " ".join(result.json["notes"])


def test_sites_that_hold_both_arms_are_seldom_taken_for_restarted_ids():
    rng, site, nested = np.random.default_rng(2), np.repeat(np.arange(20), 20), 0
    for _ in range(200):
        z = rng.integers(2, size=400)
        y = rng.normal(0, 0.5, 20)[site] + z * rng.normal(0.3, 0.2, 20)[site] + rng.normal(size=400)
        nested += latepower.pilot(outcome=y, uptake=z, assignment=z, cluster=site).cluster_assigned
    assert nested <= 4


@pytest.mark.parametrize("column", ["village", "district", "d", "z", "y", "sex"])
@pytest.mark.parametrize("blank", ["", " ", "\xa0"])
def test_a_blank_level_of_a_factor_is_missing(districts, column, blank):
    data = districts.assign(sex=np.resize(["f", "m"], 400))
    gaps = data.index % 10 == 3

    def analysed(x):
        return from_python(x, x.village, blocks=x.district, covariates=x[["sex"]])

    actual = analysed(
        data.assign(**{column: data[column].astype(str).mask(gaps, blank).astype("category")})
    )
    assert (actual.n, actual.dropped, actual.clusters) == (360, 40, 40)
    assert actual.se_corrected == pytest.approx(analysed(data[~gaps]).se_corrected)


@pytest.mark.parametrize("code", ["-999", "-1", "9999", "unknown"])
@pytest.mark.parametrize("prefix", ["", "V"])
@pytest.mark.parametrize(
    ("column", "flags"),
    [
        ("village", DESIGN),
        ("district", DESIGN),
        ("district", "--cluster village --factors district"),
    ],
)
def test_a_missing_code_among_ids_is_named(piloted, districts, column, flags, code, prefix):
    gaps = districts.index % 10 == 3
    coded = districts.assign(**{column: (prefix + districts[column].astype(str)).mask(gaps, code)})
    result = piloted(coded, flags)
    assert f"give --missing {code}" in result.said
    assert result.json["follow_up"][0]["clusters"]
    declared, expected = (
        piloted(coded, f"{flags} --missing {code}"),
        piloted(districts[~gaps], flags),
    )
    assert declared.json["se_corrected"] == pytest.approx(expected.json["se_corrected"])


@pytest.mark.parametrize("word", ["#DIV/0!", "inf", "about 1"])
def test_a_stray_word_among_numbered_clusters_is_named(piloted, districts, word):
    ids = districts.village.astype(str).mask(districts.index == 0, word)
    assert f'has "{word}" in 1 row' in piloted(districts.assign(village=ids), DESIGN).said


AS_BASE = {"clusters": 40, "late": -0.728671, "se_cluster": 2.062590, "n_total": 1640}
SAME_TRIAL = "base.csv id-within-block.csv id-underscore.csv id-dotted.csv decimal-id.parquet "
SAME_TRIAL += "id-dblspace.csv id-nbsp.csv lab-rev.sav base.csv.gz raw.rds rsep.csv usd.csv"


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        *((name, DESIGN, AS_BASE) for name in SAME_TRIAL.split()),
        ("id-within-block.csv", "--cluster village --effect 3", AS_BASE),
        ("one-slip.csv", DESIGN, {"clusters": 40, "mixed_clusters": 1, "n_total": 1660}),
        ("factor-blank.rds", DESIGN, {"n": 360, "se_cluster": 2.132064}),
        ("factor-blank-d.rds", DESIGN, {"n": 360, "se_cluster": 2.132064}),
        ("matched-pairs.csv", "--blocks pair", {"se_corrected": 0.315115}),
        (
            "restarting-cluster-numbers.csv",
            "--cluster unit --blocks site",
            {"se_cluster": 0.376372},
        ),
        ("distinct-ids.csv", "--cluster cl", {"clusters": 24, "se_cluster": 0.571618}),
        ("missing-code-in-group.csv", "--blocks g --missing -999", {"n": 66}),
        ("labelled-outcome.sav", "", {"late": 0.16129, "control_rate": 0.425}),
        ("two-word-outcome.csv", "", {"late": 0.16129}),
        ("two-members.xpt", "", {"n": 60, "late": -0.126364}),
        ("workspace.RData", "", {"late": -0.020476}),
    ],
)
def test_files_modelled_on_bug_reports(shared, name, flags, expected):
    path = shared / "cases" / "groups" / name
    actual = run(f"pilot --outcome y --uptake d --assignment z {flags} --json", path).json
    actual["n_total"] = actual["follow_up"][0]["n_total"]
    assert {key: actual[key] for key in expected} == pytest.approx(expected, abs=1e-6)
