"""Coq accepts the sample size that a command prints, and rejects a smaller one."""

import subprocess

import latepower
from latepower._audit.coq.build import build, plans_for, texts_of
from latepower._audit.coq.certificate import certificate_text
from latepower._audit.coq.certificate.check import check_certificates
from latepower._audit.coq.certificate.promise import promise_of
from latepower._audit.coq.compiler import compile_modules
from latepower._audit.registry import ENTRIES
from latepower._generated import designs
from support import run

BINARY = {"control_rate": 0.1, "effect": -0.05, "compliance": 0.6}
UNEQUAL_SIZES = {"effect": 0.3, "compliance": 0.5, "cluster_size": 30, "icc": 0.05}
UNEQUAL_SIZES |= {"cluster_size_cv": 1.0}


def test_the_command_writes_and_checks_the_readmes_binary_example(coq, tmp_path):
    line = "n --control-rate 0.10 --effect -0.05 --take-up 0.6,0"
    result = run(f"{line} --certificate", tmp_path / "proof")
    assert (result.status, result.out) == (0, run(line).out)
    assert "Coq accepts the certificate" in result.said
    assert ("In the theorem, N is 3108.") in result.said

    # The files must also work with Coq's own makefile, for a reader who builds them by hand.
    for command in ("coq_makefile -f _CoqProject -o Makefile", "make -n"):
        done = subprocess.run(command.split(), cwd=tmp_path / "proof", capture_output=True)
        assert done.returncode == 0


def test_the_audits_sample_plans_assume_nothing_unexpected(built):
    plans = plans_for(ENTRIES)
    assert check_certificates(built, plans, lambda done, total: None) == (set(plans), [])


def test_plans_at_the_edges_are_accepted(project):
    full = {"effect": 0.4, "compliance": 1, "clusters": 21, "icc": 0.05, "p_z": 10 / 21}
    edges = {
        "Barely_above_alpha": latepower.plan("power", effect=0.01, compliance=0.3, n=100),
        "Everyone_complies": latepower.plan("n", **full, bound="sharp"),
    }
    for module, plan in edges.items():
        # Listing the assumptions would take most of the time.
        text = certificate_text([promise_of(plan)]).partition("Definition checked")[0]
        (project / f"{module}.v").write_text(text)
    built, errors = compile_modules(project, edges)
    assert (built.issuperset(edges), errors) == (True, [])


def test_one_subject_or_one_cluster_fewer_is_rejected(project):
    tight = {
        "Paper": {"effect": 0.5, "compliance": 0.5},
        "Sharp": {"effect": 0.2, "compliance": 0.4, "p_z": 0.3, "bound": "sharp"},
        "Binary": BINARY,
        "Margin": {"effect": 0, "null": -0.2, "compliance": 0.7, "attrition": 0.1},
        "Villages": UNEQUAL_SIZES,
    }
    for module, design in tight.items():
        plan = latepower.plan("n", **design)
        promise = promise_of(plan)
        fewer = promise.answer - plan.design.cluster_size
        if plan.clusters and fewer >= plan.value:  # each arm was rounded up
            fewer -= plan.design.cluster_size
        assert fewer < plan.value <= fewer + plan.design.cluster_size
        smaller = promise._replace(design=promise.design._replace(n=fewer))
        (project / f"{module}.v").write_text(certificate_text([smaller], module))

    built, errors = compile_modules(project, tight)
    assert built.isdisjoint(tight)
    for module, error in zip(sorted(tight), errors, strict=True):
        # The step that fails must be the last one, which compares the numbers.
        lines = (project / f"{module}.v").read_text().splitlines()
        assert f'{module}.v", line {lines.index("Qed.")},' in error
        assert "Numerical evaluation failed" in error


def test_a_wrong_formula_in_the_library_costs_its_claim_the_verdict(project, monkeypatch):
    right, needed = designs.se_factor_clustered, latepower.plan("n", **UNEQUAL_SIZES).n_total

    def with_half_the_squared_cv(ops, **given):
        return right(ops, **given | {"cluster_size_cv": given["cluster_size_cv"] / 2**0.5})

    monkeypatch.setattr(designs, "se_factor_clustered", with_half_the_squared_cv)
    plan = latepower.plan("n", **UNEQUAL_SIZES)
    assert plan.n_total < 0.85 * needed
    plans = {"Planted": [promise_of(plan)]}
    (project / "Planted.v").write_text(texts_of(plans)["Planted"])

    checked = build(project, ["clusters", "sharp"], [], plans)
    assert set(checked.statements) == {"sharp"}
    (failure,) = checked.failures
    assert "Planted.v" in failure
    assert "Numerical evaluation failed" in failure


def test_an_admitted_certificate_is_not_accepted(project):
    text = certificate_text([promise_of(latepower.plan("n", effect=0.5, compliance=0.5))])
    (project / "Plan.v").write_text(
        text.partition("Proof.\n")[0] + "Admitted." + text.partition("Qed.")[2]
    )
    assert check_certificates(project, ["Plan"], lambda done, total: None) == (
        set(),
        ["Plan assumes plan."],
    )
