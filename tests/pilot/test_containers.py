"""Compressed files, archives, standard input, and files that hold more than one table."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import zipfile
from pathlib import Path

import pyreadstat
import pytest

from latepower._tables import formats
from support import refused, run

ROLES = "pilot --outcome score --uptake took --assignment arm"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def plain(frame):
    frame.to_csv("plain.csv", index=False)
    return Path("plain.csv").read_bytes()


def same_trial(name, flags=""):
    result, expected = run(f"{ROLES} {name} {flags} --json"), run(f"{ROLES} plain.csv --json")
    assert result.status == 0, result.err
    for field in ("n", "late", "se"):
        assert result.json[field] == pytest.approx(expected.json[field], rel=1e-12)
    return result


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped({"trial/data": data}),
}


@pytest.mark.parametrize("suffix", PACKERS)
def test_a_compressed_file_is_read_whole_or_refused(frame, plain, suffix):
    frame.to_stata("plain.dta")
    for contents in (plain, Path("plain.dta").read_bytes()):
        packed = PACKERS[suffix](contents)
        Path(f"a.{suffix}").write_bytes(packed)
        same_trial(f"a.{suffix}")
        Path(f"a.{suffix}").write_bytes(packed[:-30])
        assert "damaged" in refused(f"{ROLES} a.{suffix}")


@pytest.mark.parametrize("suffix", PACKERS)
def test_the_unpacked_size_is_limited(plain, suffix, monkeypatch):
    Path("a").write_bytes(PACKERS[suffix](plain))
    monkeypatch.setattr(formats, "MOST_BYTES", len(plain) - 1)
    assert "unpacks to more than the limit" in refused(f"{ROLES} a")
    monkeypatch.setattr(formats, "MOST_BYTES", len(plain))
    same_trial("a")


def test_an_archive_gives_its_one_table_with_the_columns(plain):
    extras = {"README.txt": "A pilot.", "codebook.pdf": "%PDF-1.7", "__MACOSX/._a.csv": plain}
    Path("a.zip").write_bytes(zipped({**extras, "a.csv": plain}))
    assert 'Read the sheet "a.csv"' in same_trial("a.zip").said
    Path("a.zip").write_bytes(zipped({"old.csv": plain[: plain.index(b"\n", 900)], "a.csv": plain}))
    assert "choose a --sheet" in refused(f"{ROLES} a.zip")
    same_trial("a.zip", "--sheet a.csv")


def test_an_archive_without_a_table_says_why(plain):
    for data, cause in (
        (zipped({}), "is empty"),
        (zipped({"a.pdf": "%PDF-1.7"}), "a PDF"),
        (gzip.compress(gzip.compress(gzip.compress(plain))), "archive within an archive"),
    ):
        Path("a.zip").write_bytes(data)
        assert cause in refused(f"{ROLES} a.zip")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_dash_is_standard_input(plain, pack, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(pack(plain))))
    same_trial("-")


@pytest.mark.parametrize("version", [5, 8])
def test_the_data_sets_of_a_transport_file_stay_apart(frame, plain, version):
    def data_set(rows, name):
        pyreadstat.write_xport(rows, "one.xpt", table_name=name, file_format_version=version)
        return Path("one.xpt").read_bytes()

    numbers, library_header = frame.drop(columns="site"), 240
    main, extra = data_set(numbers, "MAIN"), data_set(numbers[:100], "EXTRA")
    Path("a.xpt").write_bytes(main + extra[library_header:])
    assert 'Read the sheet "MAIN". The file also holds "EXTRA"' in same_trial("a.xpt").said
    assert run(f"{ROLES} a.xpt --sheet extra --json").json["n"] == 100
    Path("a.xpt").write_bytes(data_set(numbers[["base"]], "OTHER") + main[library_header:])
    same_trial("a.xpt")


def in_r(rscript, script):
    prelude = 'trial <- read.csv("plain.csv", encoding = "UTF-8")'
    subprocess.run([rscript, "-e", f"{prelude}; {script}"], check=True, capture_output=True)


def test_a_workspace_is_read_whatever_else_it_holds(plain, rscript):
    in_r(
        rscript,
        """trial$bytes <- as.raw(1); saveRDS(trial, "a.rds")
        fit <- glm(took ~ arm, binomial, trial); average <- mean; bytes <- as.raw(0:255)
        stats <- as.environment("package:stats"); twice <- compiler::cmpfun(function(x) 2 * x)
        for (i in 1:1500) assign(paste0("v", i), i)
        save.image("a.RData"); save.image("b.RData", compress = FALSE)""",
    )
    for name in ("a.rds", "a.RData", "b.RData"):
        same_trial(name)
    Path("b.RData").write_bytes(Path("b.RData").read_bytes()[:-999])
    assert "damaged" in refused(f"{ROLES} b.RData")


def test_a_sound_r_file_that_cannot_be_read_is_not_called_damaged(plain, rscript):
    in_r(rscript, 'bytes <- as.raw(1); save(bytes, trial, file = "a.RData", ascii = TRUE)')
    message = refused(f"{ROLES} a.RData")
    assert ("saveRDS" in message, "damaged" in message) == (True, False)


@pytest.mark.parametrize("options", ["", ", quote = FALSE"])
def test_rs_row_names_are_skipped_between_commas(plain, rscript, options):
    in_r(rscript, f'write.table(trial, "a.csv", sep = ","{options})')
    same_trial("a.csv")


def test_a_decimal_comma_is_not_taken_for_a_row_name(frame):
    rows = (f"{i},{x.took},{x.arm},{x.score:.2f}".replace(".", ",") for i, x in frame.iterrows())
    Path("a.csv").write_text("\n".join(["id,took,arm,score", *rows]))
    assert "decimal comma" in refused(f"{ROLES} a.csv")
