"""Today's product against the record of each release. It may have more, but never less."""

import json
import shlex
import sys
from pathlib import Path

import observe
import pytest

import latepower
from support import run

HERE = Path(__file__).parent


RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(HERE.glob("release-*.json"))}


@pytest.fixture(params=RELEASES)
def release(request):
    return RELEASES[request.param]


def test_every_call_still_binds(release):
    today = observe.signatures()
    for name, parameters in release["signatures"].items():
        old, new = parameters.split(), today[name].split()
        positional = [x for x in old if x[0] != "*"]
        assert new[: len(positional)] == positional, name
        assert set(old) <= set(new), name
        assert all("=" in x or x[:2] == "**" for x in set(new) - set(old)), name


# The commands are slow, so each of their tests takes every release and runs a command only once.
def test_every_flag_is_still_there():
    for release in RELEASES.values():
        for name, flags in release["flags"].items():
            assert set(flags.split()) <= set(observe.flags(name).split()), name


def test_json_keeps_its_keys_and_values():
    for release in RELEASES.values():
        for line, old in release["json"].items():
            new = observe.printed(line)
            for path, value in old.items():
                same = pytest.approx(value, rel=1e-12) if isinstance(value, float) else value
                assert new[path] == same, (line, path)
        for line, keys in release["keys"].items():
            assert set(keys.split()) <= set(observe.keys(line)), line


def test_the_functions_give_the_same_answers(release):
    for name, old in release["answers"].items():
        assert observe.answers(name)[: len(old)] == pytest.approx(old, rel=1e-14)


def test_the_vectors_are_the_same():
    for release in RELEASES.values():
        assert observe.vectors() == release["vectors"]
        for suite, digests in release.get("suites", {}).items():
            assert observe.vectors(f"--suite {suite}") == digests


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("distribution", ("lognormal", "lognormal")),
        ("distribution", ("t", "gamma")),
        ("direction", ("up", "down")),
        ("test", ("first", "second")),
        ("null", ("H0: no effect", "")),
        ("attrition", ("15", "20")),
        ("icc", ("0.05", "0.1")),
        ("cluster_size", ("30", "30")),
    ],
)
def test_a_stored_table_may_have_its_own_column_under_a_later_keywords_name(
    tmp_path, column, values
):
    lines = (HERE / "own-distribution.csv").read_text().splitlines()
    cells = zip(lines, (column, *values), strict=True)
    (tmp_path / "a.csv").write_text("\n".join(f"{x.rpartition(',')[0]},{y}" for x, y in cells))
    for path in (HERE / "own-distribution.csv", tmp_path / "a.csv"):
        result = run("check --json", path)
        assert (result.status, result.json["passed"]) == (0, 2)
    assert f'"{column}"' in result.err


def test_a_column_that_could_be_the_keyword_is_read_as_it_until_told_otherwise(tmp_path):
    text = (HERE / "own-distribution.csv").read_text()
    path = tmp_path / "a.csv"
    path.write_text(text.replace("distribution", "attrition").replace("lognormal", "0.2"))
    result = run("check", path)
    assert (result.status, "--ignore-column attrition" in result.said) == (1, True)
    assert run("check --ignore-column attrition", path).status == 0


def test_an_adapter_for_protocol_1_passes():
    found = run("check --json --run", shlex.join([sys.executable, str(HERE / "adapter.py")])).json
    assert (found["ok"], found["skipped"]) == (True, 0)
    assert found["passed"] > RELEASES["release-48177c2"]["vectors"]["count"]


def test_a_function_that_takes_any_keyword_is_given_no_new_one():
    first = json.loads((HERE / "release-48177c2.json").read_text())["signatures"]
    known = {x.strip("*").partition("=")[0] for x in first["latepower.power"].split()}
    seen = set()

    def power(**given):
        seen.update(given)
        return latepower.power(**given)

    latepower.testing.assert_conforms(power=power)
    assert seen == known
