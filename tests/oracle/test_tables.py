import subprocess

import pytest

from latepower._oracle import tables
from latepower._tables import formats
from support import refused, run

HEADER = [
    "solve_for",
    "pZ",
    "pi",
    "N",
    "kappa",
    "tau",
    "omega",
    "sig.level",
    "power",
    "assume.ord.means",
    "result",
]
ROWS = [
    ["N", "0.67", "0.63", "NA", "0.1", "NA", "NA", "0.05", "0.8", "TRUE", "8966.484754455534"],
    ["N", "0.5", "0.5", "NA", "NA", "1000", "5000", "0.05", "0.8", "FALSE", "3706.884872"],
    ["kappa", "0.5", "0.2", "100", "NA", "NA", "NA", "0.05", "0.8", "FALSE", "NA"],
    ["tau", "0.5", "0.2", "1000", "NA", "NA", "10", "0.05", "0.8", "FALSE", "15.65317838"],
    ["power", "0.5", "0.5", "1000", "0.2", "NA", "NA", "0.05", "NA", "FALSE", "0.3"],
]


def text(delimiter=",", newline="\n", cell=str, name=str):
    lines = [map(name, HEADER), *(map(cell, row) for row in ROWS)]
    return "".join(delimiter.join(line) + newline for line in lines)


def comma(cell):
    return cell.replace(".", ",")


FORMS = {
    "clean": text().encode(),
    "byte-order mark": text().encode("utf-8-sig"),
    "utf-16": text("\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": text().encode("utf-16-be"),
    "windows-1252": ("Größe “plan”\n" + text()).encode("cp1252"),
    "semicolons and decimal commas": text(";", cell=comma).encode(),
    "semicolons and points": text(";").encode(),
    "quoted decimal commas": text(cell=lambda x: f'"{comma(x)}"').encode(),
    "thousands": text(
        cell=lambda x: {"1000": '"1,000"', "3706.884872": '"3,706.884872"'}.get(x, x)
    ).encode(),
    "german thousands": text(";", cell=lambda x: {"1000": "1.000"}.get(x, comma(x))).encode(),
    "percentages": text(cell=lambda x: {"0.8": "80%", "0.05": "5 %"}.get(x, x)).encode(),
    "old mac": text(newline="\r").encode(),
    "title and gaps": ("sep=,\nMy results,,\n\n" + text(newline="\n,,,\n\n")).encode(),
    "case and padding": text(
        cell=lambda x: f" {x.lower()} ", name=lambda x: f"  {x.upper()} "
    ).encode(),
    "stata": text(
        cell=lambda x: {"NA": ".", "TRUE": "1", "FALSE": "0"}.get(x, x),
        name=lambda x: x.replace(".", ""),
    ).encode(),
    "pandas": text(cell=lambda x: {"NA": ""}.get(x, x.title() if x.isupper() else x)).encode(),
    "extra columns": text(newline=',"a, b\nc",\n').encode(),
    "names as words": text(name=lambda x: x.replace("_", " ").replace(".", " ").title()).encode(),
    "spaces": text(" ").encode(),
}


@pytest.fixture
def check(tmp_path):
    def checked(content, flags="--json", command=run):
        path = tmp_path / "results.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return command(f"check {flags}", path)

    return checked


def counts(result):
    return [result.json[name] for name in ("passed", "failed", "skipped")]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_files_result(check, form):
    result = check(FORMS[form])
    assert (result.status, counts(result)) == (1, [4, 1, 0])
    assert result.json["failures"][0]["expected"] == pytest.approx(0.30715358270731624)


def test_rs_own_write_csv(check, rscript):
    script = (
        'x <- read.csv(file("stdin")); x$result[3] <- Inf; write.csv(x); write.csv2(x, stderr())'
    )
    process = subprocess.run([rscript, "-e", script], input=text().encode(), capture_output=True)
    assert counts(check(process.stdout)) == counts(check(process.stderr)) == [4, 1, 0]


def test_our_own_names_and_defaults(check):
    content = "solve_for,effect,compliance,n,bound,alternative,note,result\n"
    content += (
        "sample_size,0.5,0.5,,sharp,two.sided,,686.38409575\ncompliance,0.3,,2000,,,,0.4728356561\n"
    )
    content += (
        "n,0.5,63,,,,,error\nmdes,,0.2,100,,,,NaN\nmdes,,0.2,100,,,,0+2.1i\nn,0.2,0.5,,,,,skip\n"
    )
    result = check(content)
    assert (counts(result), [x["id"] for x in result.json["diagnoses"]]) == (
        [3, 2, 1],
        ["invalid-mdes"],
    )
    assert 'Ignored columns: "note"' in result.err


def test_rounded_results_pass_by_option(check):
    content = "solve_for,effect,compliance,n,result\nn,0.2,0.5,,3707\npower,0.2,0.5,1000,0.3072\n"
    assert (check(content).status, check(content, "--whole-n --digits 4").status) == (1, 0)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("solve_for,result\n", "no rows"),
        (
            "solve_for,effect,compliance,reslt\nn,1,1,1\n",
            'no column "result"; the nearest names are "reslt"',
        ),
        ("solve_for,effect,result\nn,1,1\n", "row 2: there is no column compliance"),
        ("solve_for,effect,pi,result\nn,1,,1\n", 'row 2: column "pi" is empty'),
        ("solve_for,effect,pi,result\nn,1,half,1\n", 'row 2, column "pi": "half" is not a number'),
        (
            "solve_for,effect,pi,result\nsize,1,1,1\n",
            'row 2, column "solve_for": "size" is not one of',
        ),
        (
            "solve_for,effect,pi,result\nn,1,1,\x1b[2Jlots\n",
            r'column "result": "\x1b[2Jlots" is not a number',
        ),
        (
            "solve_for,effect,pi,result\nn,0,2,0,5,3706,88\n",
            "row 2 has 7 fields where the header has 4 (an unquoted decimal",
        ),
        ("solve_for,effect,pi,result\nn,1,1,1\nn,1\n", "row 3 has 2 fields"),
        (
            "solve_for;effect;pi;result\nn;1;1;1.234\n",
            'row 2, column "result": "1.234" could be 1.234 or 1234; give --decimal',
        ),
        (
            "solve_for;effect;pi;result\nn;0,2;0.5;1\n",
            'column "pi": "0.5" is not a number: its decimal mark',
        ),
        ("solve_for,pi,compliance,result\nn,1,1,1\n", "mean the same"),
        ("solve_for,pi,pi,result\nn,1,1,1\n", "columns 2 and 3 are each named"),
        ("solve_for,tau,pi,result\nn,1,1,1\n", "omega is needed"),
        ('solve_for,effect,pi,result\nn,"' + "1," * 100_000, "quotation mark"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"solve_for\x00\x01\x02\x03\x04\x05\x06", "not text"),
    ],
    ids=lambda value: repr(value)[:50],
)
def test_what_cannot_be_read_is_named(check, content, message):
    assert message in check(content, "", refused)


def test_an_ambiguous_number_is_settled_by_option(check):
    content = "solve_for;effect;pi;n;result\npower;1;1;1.234;1\n"
    assert [check(content, f"--decimal-mark {mark}").status for mark in ("comma", "point")] == [
        0,
        1,
    ]


def test_limits_and_missing_files(check, monkeypatch, tmp_path):
    assert "No such file" in refused("check", tmp_path / "absent.csv")
    assert "Is a directory" in refused("check", tmp_path)
    monkeypatch.setattr(tables, "MOST_ROWS", 4)
    assert "limit of 4 rows" in check(text(), "", refused)
    monkeypatch.setattr(formats, "MOST_BYTES", 100)
    assert "larger than the limit" in check(text(), "", refused)


@pytest.mark.parametrize(
    ("name", "expected", "causes"),
    [
        ("0.1.2", [710, 0, 0], {}),
        ("0.1.1", [2, 60, 0], {"r2-squared-twice": 60}),
        ("0.1.2-edges", [0, 29, 0], {"alpha-cancellation": 17, "p-z-compared-exactly": 12}),
    ],
)
def test_the_authors_package(shared, name, expected, causes):
    result = run("check --json", shared / "data" / "powerlate" / f"{name}.csv")
    assert (result.status, counts(result), result.json["unexplained"]) == (
        bool(causes),
        expected,
        0,
    )
    assert {x["id"]: x["explains"] for x in result.json["diagnoses"]} == causes
