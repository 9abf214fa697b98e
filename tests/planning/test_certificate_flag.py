"""Tests what --certificate writes and refuses. The tests that run Coq are in tests/coq."""

import os
import re
from fractions import Fraction

import pytest

import latepower
from latepower._audit.coq.certificate import certificate_text
from latepower._audit.coq.certificate.inputs import exact, number
from latepower._audit.coq.certificate.promise import promise_of
from latepower._audit.coq.certificate.route import route_of
from latepower._audit.coq.certificate.samples import every_promise, sample_promises
from latepower._audit.coq.compiler import compile_modules
from latepower._errors import InputError
from support import refused, run

SIMPLE = "n --effect 0.5 --compliance 0.5"


@pytest.fixture
def fake_coqc(monkeypatch, tmp_path):
    """Return a function that puts a shell script in the place of Coq's compiler."""

    def install(script):
        (tmp_path / "coqc").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "coqc").chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}/bin")

    return install


def theorem(question, **design):
    text = certificate_text([promise_of(latepower.plan(question, **design))])
    return " ".join(re.search(r"Theorem.*?\.\n(?=Proof)", text, re.DOTALL)[0].split())


def test_the_theorem_has_the_users_numbers_and_the_answer():
    assert theorem("n", effect=0.5, compliance=0.5) == (
        "Theorem plan : forall (T : trial) (c : R), "
        "N = 744 -> p = 0.5 -> pi = 0.5 -> tau = 0.5 -> within = 1 -> "
        "0 < V -> Phi (- c) = 0.05 / 2 -> 0.8 <= Phi (Rabs tau / sqrt V - c)."
    )


@pytest.mark.parametrize(
    ("question", "design", "part"),
    [
        # The unrounded answers are 0.80035, 0.49974 and 0.49984.
        ("power", {"effect": 0.5, "compliance": 0.5, "n": 744}, "0.8003 <= both_tails"),
        ("mdes", {"compliance": 0.5, "n": 744}, "tau = 0.4998 "),
        ("mdes", {"compliance": 0.5, "n": 744, "direction": "fall"}, "tau = (-0.4998) "),
        ("compliance", {"effect": 0.5, "n": 744}, "pi = 0.4999 "),
        ("power", {"effect": 0.5, "compliance": 0.5, "n": 74400}, "0.9999 <= both_tails"),
        ("n", {"effect": -0.3, "compliance": 0.5, "ordered_means": True}, "falling_means"),
        ("n", {"effect": 0.3, "compliance": 0.5, "p_z": 2 / 3}, "p = (2 / 3) "),
        ("n", {"effect": 0.3, "compliance": 0.6, "treatment_arms": 3}, "= (1 / 60) / 2"),
    ],
)
def test_an_answer_is_rounded_the_safe_way_and_inputs_are_exact(question, design, part):
    assert part in theorem(question, **design)


@pytest.mark.parametrize("value", [0.1, -2.5, 1e-300, 1e22, 123456.789, 0.1 + 0.2])
def test_a_number_is_written_exactly(value):
    assert Fraction(number(value).strip("()")) == exact(value)
    assert float(exact(value)) == value


def test_with_a_t_test_the_file_says_what_is_not_proved():
    plan = latepower.plan("n", effect=0.3, compliance=0.5, cluster_size=30, icc=0.05)
    text = " ".join(certificate_text([promise_of(plan)]).split())
    assert "is computed, and not proved" in text
    assert "2.8134947 <= Rabs tau / sqrt (cluster_variance eps)." in text


def test_the_audits_sample_takes_every_route():
    routes = {route_of(each)[:2] for each in sample_promises()}
    assert routes == {route_of(each)[:2] for each in every_promise()}
    assert len(routes) == 17


def test_without_coq_the_project_is_written_with_only_what_it_needs(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", "")
    result = run(f"{SIMPLE} --certificate", tmp_path / "proof")
    assert (result.status, result.out) == (0, run(SIMPLE).out)
    assert "not checked yet, because the program coqc was not found" in result.said
    assert "coq_makefile" in result.said
    names = {path.name for path in (tmp_path / "proof").iterdir()}
    assert {"Plan.v", "Power.v", "Model.v", "Proof_proposition_2.v"} <= names
    assert [name for name in names if name.startswith("Algebra")] == [
        "Algebra_conservative_equal.v"
    ]
    assert "Pairs.v" not in names


def test_a_missing_library_is_not_a_rejected_proof(fake_coqc, tmp_path):
    fake_coqc('! grep -q Interval "$1"')
    result = run(f"{SIMPLE} --certificate", tmp_path / "proof")
    assert (result.status, "rejects" in result.said) == (0, False)
    assert "the Coq library Interval was not found" in result.said
    assert "the Coq library Interval, which was not found" in refused("audit --coq lemma-1")


def test_a_compiler_that_is_killed_gives_no_verdict(fake_coqc, tmp_path):
    fake_coqc("kill -9 $$")
    (tmp_path / "A.v").write_text("")
    with pytest.raises(InputError, match="Coq has no verdict"):
        compile_modules(tmp_path, ["A"])


def test_a_rejection_fails_the_command(fake_coqc, tmp_path):
    fake_coqc(
        """test "$1" = Probe.v || { printf 'File "x", line 1:\\nError: no\\n' >&2; exit 1; }"""
    )
    result = run(f"{SIMPLE} --certificate", tmp_path / "proof")
    assert (result.status, "Coq rejects the certificate" in result.said) == (1, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{SIMPLE} --bound optimistic", "--bound optimistic, which guarantees nothing"),
        (f"{SIMPLE} --ordered-means --r2-yw 0.3", "ordered-means-with-covariates"),
        ("mdes --compliance 0.1 --n 20", "a plan that has no answer"),
        ("n --effect 5 --compliance 0.5", "a design that no population has"),
        ("power --effect 0 --compliance 0.5 --n 100", "equals the null"),
        ("n --effect 1e-4 --compliance 0.1", "only in the twelfth digit"),
        (f"{SIMPLE} --cluster-size 12.5 --icc 0.1", "--cluster-size-cv below 0.0402"),
        (f"{SIMPLE} --cluster-size 9 --icc 0.1 --r2-between 0.3", "--r2-yw below 0.03"),
        (f"{SIMPLE} --alpha 1e-12", "--alpha below 1e-09"),
        (
            "n --effect 0 --null 0.05 --control-rate 0.2 --compliance 0.8 --test anderson-rubin",
            "only as algebra",
        ),
        ("n --effect 0.1:0.5:0.01 --compliance 0.5", "at most 10 designs"),
    ],
)
def test_a_plan_without_a_certificate_is_refused_by_name(line, message, tmp_path):
    assert message in refused(f"{line} --certificate", tmp_path / "proof")
    assert not (tmp_path / "proof").exists()


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert "holds other files" in refused(f"{SIMPLE} --certificate", tmp_path)


def test_each_summary_of_a_rise_and_a_fall_is_certified_as_it_is_shown(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", "")
    design = {"control_rate": 0.1, "compliance": 0.6, "n": 3000, "p_z": 0.8}
    line = "mdes --control-rate 0.1 --compliance 0.6 --n 3000 --p-z 0.8 --format summary"
    result = run(f"{line} --certificate", tmp_path / "proof")
    assert (result.status, result.said.count("This plan uses --bound sharp")) == (0, 1)
    shown = [
        latepower.plan("mdes", **design, direction="rise"),
        latepower.plan("mdes", **design, direction="fall", bound="sharp"),
    ]
    written = (tmp_path / "proof" / "Plan.v").read_text()
    assert written == certificate_text([promise_of(plan) for plan in shown])
