import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from latepower._oracle import interview
from latepower._oracle.grading import Reply, Rounding
from latepower._oracle.program import split_command
from latepower._oracle.vectors import vectors
from support import ROOT, refused, run


def command(*arguments):
    return shlex.join(
        [sys.executable, str(ROOT / "tests" / "support" / "program.py"), *map(str, arguments)]
    )


def check(*arguments, flags="--search 20"):
    return run(f"check --json {flags} --run", command(*arguments))


def alive(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return bool(state.strip()) and not state.strip().startswith("Z")


@pytest.mark.parametrize("fault", ["none", "noisy", "only-n"])
def test_a_right_program_passes(fault, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = check(fault)
    assert (result.status, result.json["failed"], bool(result.json["skipped"])) == (
        0,
        0,
        fault == "only-n",
    )
    assert list(tmp_path.iterdir()) == []


def test_a_program_that_skips_everything_does_not_pass():
    result = check("skip-all")
    assert (result.status, result.json["passed"], result.json["failed"]) == (1, 0, 0)


def test_the_search_finds_what_the_vectors_miss_and_shrinks_it():
    assert check("rare", flags="--search 0").status == 0
    result = check("rare", flags="")
    smallest = result.json["smallest"]
    assert (result.status, result.json["failed"], result.json["unexplained"]) == (1, 1, 1)
    assert smallest["inputs"]["compliance"] in (0.65, 0.641, 0.7)
    assert smallest["inputs"].keys() <= {"effect", "compliance", "n", "power"}


@pytest.mark.parametrize(
    ("arguments", "report"),
    [
        (["flood"], "flooded its output"),
        (["blank-flood"], "not a JSON object"),
        (
            ["print", "Welcome to \x1b[2J Stata"],
            r'printed "Welcome to \x1b[2J Stata", which is not a JSON object',
        ),
        (["print", "[" * 30_000], "not a JSON object"),
        (["print", '{"id": "other", "result": 1}'], "does not have the request's id"),
        (["print", '{"id": "ID"}'], "exactly one of"),
        (["print", '{"id": "ID", "result": 1, "skip": ""}'], "exactly one of"),
        (["print", '{"id": "ID", "result": true}'], "not a number"),
        (["print", '{"id": "ID", "result": "many"}'], "not a number"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_garbage_is_a_crash(arguments, report):
    result = check(*arguments)
    assert (result.status, result.json["crashed"], result.json["passed"]) == (1, 1, 0)
    assert report in result.json["failures"][0]["description"]


def test_a_crashed_program_is_restarted_three_times_at_most():
    result = run("check --run", command("crash"))
    assert "15 passed, 0 failed, 0 skipped, 3 crashed" in result.out
    assert r'exited with status 1; its stderr ended with "out of cheese \x1b[31m"' in result.said
    assert "\x1b" not in result.out


def test_a_hang_is_ended_with_its_children(tmp_path):
    result = check("hang", tmp_path / "pids", flags="--timeout 3")
    assert "no reply in 3 s" in result.json["failures"][0]["description"]
    assert [pid for pid in (tmp_path / "pids").read_text().split() if alive(pid)] == []


def test_ending_the_check_ends_the_program(tmp_path):
    pids = tmp_path / "pids"
    line = [
        sys.executable,
        "-m",
        "latepower",
        "check",
        "--timeout",
        "500",
        "--run",
        command("hang", pids),
    ]
    with subprocess.Popen(line) as checker:
        while checker.poll() is None and not (pids.exists() and pids.read_text()):
            time.sleep(0.05)
        checker.send_signal(signal.SIGTERM)
    assert [pid for pid in pids.read_text().split() if alive(pid)] == []


def test_a_slow_program_meets_the_time_limit():
    result = check("slow", flags="--time-limit 0.5")
    assert (result.status, result.json["failed"], result.json["not_run"] > 2000) == (1, 0, True)


def test_the_command_is_words_and_never_a_shell_line(tmp_path):
    marker = tmp_path / "marker"
    assert run("check --run", f"echo hello; touch {marker} $(touch {marker})").status == 1
    assert not marker.exists()
    assert "cannot run" in refused("check --run no-such-program")
    assert "cannot be split" in refused("check --run", "echo 'open")
    assert "needs a command" in refused("check --run", " ")
    assert "either a FILE or --run" in refused("check")
    assert "--suite goes with --run" in refused("check results.csv --suite paper")


def test_the_r_export_passes_under_rscript(rscript, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("latepower.R").write_text(run("export r").out)
    shutil.copy(ROOT / "docs" / "examples" / "adapter.R", ".")
    result = run("check --json --run", f"{rscript} adapter.R")
    assert (result.status, result.json["skipped"]) == (0, 0), result.json["failures"][:3]
    script = 'source("latepower.R"); cat(latepower$mdes(compliance = 0.2, n = c(188, 1000)))'
    assert (
        subprocess.run([rscript, "-e", script], capture_output=True, text=True).stdout
        == "Inf 1.565318"
    )


def test_a_search_that_the_time_limit_cuts_short_says_so(monkeypatch):
    asked = []
    monkeypatch.setattr(interview.time, "monotonic", lambda: len(asked))
    limit = len(vectors("paper")) + 10.5

    def ask(case):
        asked.append(case)
        return Reply("skipped")

    report = interview.interview(ask, Rounding(), "paper", False, 300, 0, limit)
    assert "it ran 11 of 300 cases" in " ".join(report.hints)


@pytest.mark.parametrize("flag", ["--timeout", "--time-limit"])
def test_nan_seconds_are_refused(flag):
    assert "got nan" in refused(f"check {flag} nan --run", command("none"))


def test_a_mistyped_command_is_refused_before_any_vector_is_computed(monkeypatch):
    monkeypatch.setattr(interview, "interview", None)
    assert "cannot run" in refused("check --run Rscirpt")


def test_an_ignored_hangup_stays_ignored():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    check("crash")
    assert signal.signal(signal.SIGHUP, before) == signal.SIG_IGN


def test_a_quoted_windows_path_is_one_word():
    path = r"C:\Program Files\R\bin\Rscript.exe"
    assert split_command(rf'"{path}" D:\it\a.R', windows=True) == [path, r"D:\it\a.R"]
