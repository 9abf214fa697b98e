"""Ways to misread a file, checked against the Wald ratio that pandas computes from its rows."""

import gzip
import re
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt

import latepower
from support import refused, run

ROLES = "pilot --outcome score --uptake took --assignment arm"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def reads_as(name, frame, flags=""):
    result = run(f"{ROLES} {name} {flags} --json")
    assert result.status == 0, result.err
    gaps = frame[["score", "took", "arm"]].astype(float).groupby("arm").mean().diff().iloc[1]
    assert result.json["n"] == len(frame)
    assert result.json["late"] == pytest.approx(gaps.score / gaps.took, rel=1e-12)
    return result


def with_remarks(frame, remarks):
    lines = frame.assign(remark="ok").to_csv(index=False).splitlines()
    for row, remark in remarks.items():
        lines[row - 1] = lines[row - 1].removesuffix("ok") + remark
    Path("a.csv").write_text("\n".join(lines), encoding="utf-8")


def edit_workbook(name, pattern, replacement):
    with zipfile.ZipFile(name) as archive:
        members = {x: archive.read(x) for x in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet], count = re.subn(pattern, replacement, members[sheet], count=1)
    assert count
    with zipfile.ZipFile(name, "w") as archive:
        for member, content in members.items():
            archive.writestr(member, content)


@pytest.mark.parametrize("row", [2, 60, 401])
def test_an_unclosed_quote_is_refused_with_its_row(frame, row):
    with_remarks(frame, {row: '"left early'})
    assert f"row {row}: a quotation mark is opened" in refused(f"{ROLES} a.csv")


@pytest.mark.parametrize("second", [101, 150])
def test_ditto_marks_do_not_swallow_rows(frame, second):
    with_remarks(frame, {100: '"', second: '"'})
    assert f"row 100: a quoted field runs on to row {second}" in refused(f"{ROLES} a.csv")


def test_a_remark_may_have_line_breaks_and_inches(frame):
    with_remarks(frame, {9: '"moved,\nthen came back"', 20: '6" tall'})
    reads_as("a.csv", frame)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "dta", "parquet"])
def test_a_label_does_not_decide_the_decimal_mark(frame, suffix):
    frame = frame.assign(score=frame.score / 8, site=np.resize(["1,2", "K", "3-5"], 400))
    frame["score"] = frame.score.round(3)
    write = {"csv": "to_csv", "xlsx": "to_excel", "dta": "to_stata", "parquet": "to_parquet"}
    getattr(frame, write[suffix])(f"a.{suffix}")
    assert reads_as(f"a.{suffix}", frame, "--covariates site").json["regressors"] == 2


def test_a_typed_number_ignores_the_decimal_mark(frame):
    frame.to_excel("a.xlsx")
    reads_as("a.xlsx", frame, "--decimal-mark comma")


def test_a_workbooks_recorded_size_and_far_cells_are_ignored(frame):
    frame.to_excel("a.xlsx", index=False)
    edit_workbook("a.xlsx", rb'<dimension ref="[^"]*"', b'<dimension ref="A1:E101"')
    far = b'<row r="1048576"><c r="XFD1048576" s="1"/></row></sheetData>'
    edit_workbook("a.xlsx", rb"</sheetData>", far)
    reads_as("a.xlsx", frame)


def test_the_sheet_is_the_one_visible_that_has_the_columns(frame):
    def write(*visible):
        with pd.ExcelWriter("a.xlsx") as book:
            for name, rows in {"about": frame[["site"]], "old": frame[:99], "new": frame}.items():
                rows.to_excel(book, sheet_name=name)
                book.sheets[name].sheet_state = "visible" if name in visible else "hidden"

    write("about", "new")
    assert 'Read the sheet "new"' in reads_as("a.xlsx", frame).said
    reads_as("a.xlsx", frame[:99], "--sheet old")
    assert 'it has "about", "old", "new"' in refused(f"{ROLES} a.xlsx --sheet other")
    write("about", "old", "new")
    assert "choose a --sheet" in refused(f"{ROLES} a.xlsx")
    write("about")
    assert "only the hidden sheet" in refused(f"{ROLES} a.xlsx")


def test_a_formula_needs_its_saved_value(frame):
    frame.to_excel("a.xlsx", index=False)
    book = openpyxl.load_workbook("a.xlsx")
    book.active["A7"] = "=2+3"
    book.save("a.xlsx")
    assert 'row 7, column "score": the formula has no saved value' in refused(f"{ROLES} a.xlsx")
    edit_workbook("a.xlsx", rb"</f><v ?(/>|></v>)", b"</f><v>5</v>")
    frame.loc[5, "score"] = 5
    reads_as("a.xlsx", frame)


@pytest.mark.parametrize(
    "labels",
    [{1: "north"}, {1: "a", 2: "a", 3: "b"}, {1: "10", 2: "20", 3: "5"}, {1: "NA", 2: "EU"}],
)
@pytest.mark.parametrize("suffix", ["dta", "sav"])
def test_value_labels_make_categories(frame, labels, suffix):
    frame = frame.assign(site=np.resize([1, 2, 3], 400), other=1)
    every = {"site": labels, "other": {1: "same", 2: "same"}}
    getattr(pyreadstat, f"write_{suffix}")(frame, f"a.{suffix}", variable_value_labels=every)
    frame.to_csv("a.csv")
    report = reads_as(f"a.{suffix}", frame, "--covariates site").json
    expected = reads_as("a.csv", frame, "--factors site").json
    assert (report["regressors"], report["late_adjusted"]) == (2, expected["late_adjusted"])


@pytest.mark.parametrize(("column", "code"), [("score", -99), ("score", 999), ("took", -1)])
def test_a_missing_code_is_named_until_it_is_declared(frame, column, code):
    coded = frame.assign(**{column: frame[column].mask(frame.index < 5, code)})
    coded.to_csv("a.csv")
    assert f'"{column}" has {code} in 5 rows' in run(f"{ROLES} a.csv").said
    assert "counted as a value" not in reads_as("a.csv", frame[5:], f"--missing {code},UNK").said
    columns = {"outcome": coded.score, "uptake": coded.took, "assignment": coded.arm}
    assert latepower.pilot(**columns, missing=[code]).dropped == 5


def test_a_word_for_missing_is_refused_with_the_remedy(frame):
    frame.assign(score=frame.score.astype(object).mask(frame.index < 5, "UNK")).to_csv("a.csv")
    assert "--missing" in refused(f"{ROLES} a.csv")
    reads_as("a.csv", frame[5:], "--missing unk")


def test_a_files_own_missing_codes_are_honoured(frame):
    coded = frame.assign(score=frame.score.mask(frame.index < 5, -98))
    pyreadstat.write_sav(coded, "a.sav", missing_ranges={"score": [{"lo": -99, "hi": -97}]})
    reads_as("a.sav", frame[5:])


def test_two_arms_of_several(frame):
    arms = np.where(frame.index < 90, "food", np.array(["none", "cash"])[frame.arm])
    frame.assign(arm=arms).to_csv("a.csv")
    assert "--control-assignment" in refused(f"{ROLES} a.csv")
    flags = "--control-assignment none --treated-assignment cash"
    assert 'Left out 90 rows of other arms: "food"' in reads_as("a.csv", frame[90:], flags).said


@pytest.mark.parametrize("labels", [(0, 1), ("no", "yes")])
def test_uptake_left_blank_in_control(frame, labels):
    frame["took"] *= frame.arm
    frame.assign(took=pd.Series(np.array(labels)[frame.took]).where(frame.arm == 1)).to_csv("a.csv")
    assert "--blank-is-untreated" in refused(f"{ROLES} a.csv")
    reads_as("a.csv", frame, "--blank-is-untreated")


def test_a_survey_exports_further_headings_are_skipped(frame):
    extra = [[f"What is your {x}?" for x in frame], [f'{{"ImportId":"{x}"}}' for x in frame]]
    pd.concat([pd.DataFrame(extra, columns=frame.columns), frame]).to_csv("a.csv", index=False)
    assert "Skipped 2 rows" in reads_as("a.csv", frame).said


def write_xls(frame, name):
    book = xlwt.Workbook()
    sheet = book.add_sheet("trial")
    for row, cells in enumerate([list(frame), *frame.astype(object).to_numpy().tolist()]):
        for place, cell in enumerate(cells):
            sheet.write(row, place, cell)
    book.save(name)


WRITERS = {
    "sav": pyreadstat.write_sav,
    "xpt": pyreadstat.write_xport,
    "dta": pyreadstat.write_dta,
    "parquet": pd.DataFrame.to_parquet,
    "xlsx": pd.DataFrame.to_excel,
    "ods": pd.DataFrame.to_excel,
    "xls": write_xls,
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_each_format_is_read_whole_or_refused(frame, suffix, tmp_path):
    path = tmp_path / f"a.{suffix}"
    WRITERS[suffix](frame, path.name)
    assert reads_as(path.name, frame, "--covariates base,site").json["regressors"] == 2
    data = path.read_bytes()
    for share in (0.1, 0.503, 0.9):
        path.write_bytes(data[: int(share * len(data)) | 1])
        assert "damaged" in refused(f"{ROLES} {path.name}")


def test_the_files_that_r_writes(frame, rscript):
    frame.to_csv("a.csv", index=False)
    script = """
        x <- read.csv("a.csv", stringsAsFactors = TRUE, encoding = "UTF-8")
        x$id <- seq_len(nrow(x)); x$day <- Sys.Date(); x$nested <- as.list(x$id)
        x$took <- x$took == 1; x$arm <- factor(x$arm, 1:0, c("treatment", "control"))
        x$score[1:2] <- c(NA, -99)
        x$score <- structure(x$score, na_values = -99, class = "haven_labelled_spss")
        saveRDS(x, "a.rds"); saveRDS(x, "b.rds", compress = "xz", version = 2)
        other <- 1:3; save(other, x, file = "a.rda"); saveRDS(other, "vector.rds")"""
    subprocess.run([rscript, "-e", script], check=True)
    for name in ("a.rds", "b.rds", "a.rda"):
        assert reads_as(name, frame[2:], "--covariates site,id").json["regressors"] == 2
    assert "no data frame" in refused(f"{ROLES} vector.rds")


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (gzip.compress(bytes(257) + b"ustar\0" + bytes(249)), "a tar archive"),
        (b"%PDF-1.7\n\xe2\xe3", "a PDF"),
        (b"SQLite format 3\0" + bytes(99), "an SQLite database"),
        (np.random.default_rng(0).bytes(5000), "binary"),
        (b"1," * 2**22, "a line is longer"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_any_other_file_is_refused_by_name(tmp_path, data, kind):
    (tmp_path / "a.csv").write_bytes(data)
    message = refused(f"{ROLES} a.csv")
    assert (kind in message, message.isascii()) == (True, True)


FIRST = "--outcome score --uptake attended --assignment offered"
SECOND = "--outcome y --uptake d --assignment z"
ARMS = "--outcome y --uptake d --assignment arm --control-assignment control"


@pytest.mark.parametrize(
    ("names", "flags", "field", "value"),
    [
        ("dim_stale.xlsx hidden.xlsx far_cell.xlsx dup_labels.dta", FIRST, "late", 5.47105),
        ("comma_text.csv comma_text.xlsx", f"{FIRST} --covariates grades", "late", 0.547105),
        (
            "partial_labels.dta na_label.dta",
            f"{FIRST} --covariates region",
            "late_adjusted",
            5.44456,
        ),
        (
            "clean.csv qualtrics.csv second-sheet.xlsx pilot.rds pilot.parquet",
            SECOND,
            "late",
            3.04839,
        ),
        ("outcome-minus99.csv", f"{SECOND} --missing -99", "late", 2.91667),
        ("pilot.sav", SECOND, "late", 2.91667),
        ("redcap-unk.csv", f"{SECOND} --missing UNK", "late", 3.08197),
        ("three-arms.csv", f"{ARMS} --treated-assignment cash", "late", 3.08065),
    ],
)
def test_files_that_others_wrote(shared, names, flags, field, value):
    for name in names.split():
        report = run(f"pilot {flags} --json", shared / "cases" / "files" / name).json
        assert report[field] == pytest.approx(value, rel=2e-6), name


def test_a_check_does_not_pass_over_swallowed_rows(shared):
    assert "quotation mark" in refused("check", shared / "cases" / "files" / "check_open_quote.csv")
