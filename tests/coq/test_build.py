import re
from contextlib import nullcontext

import pytest

from latepower._audit.coq.build import build
from latepower._audit.coq.compiler import AXIOMS
from latepower._audit.registry import ENTRIES, REFUTED, audit
from latepower._audit.summary import Summary
from latepower._cli import audit as audit_command
from latepower_derivations.codegen.coq.project import statements
from latepower_derivations.theorems.catalogue import DERIVATIONS
from support import run

END_TO_END = """proposition-1 proposition-2 proposition-3 proposition-4 proposition-5
    covariate-bounds sharp sharp-ordered sharp-covariates sharp-covariates-ordered tightness
    upper-tightness negative-effect covariates-ordered-means approximate-upper-bound
    covariates-unequal-assignment clusters binary no-effect anderson-rubin
    anderson-rubin-covariates"""
FOR_CERTIFICATES = {"reversal", "binary-variance", "clusters-at-any-slope"}


def checked(folder, *ids):
    """Return how completely Coq checked each claim, and its failures."""
    claims = [Summary.of(finding) for finding in audit(ids)]
    result = build(folder, ids, [name for claim in claims for name in claim.theorems], {})
    return [result.reach(claim) for claim in claims], result.failures


def test_every_statement_and_theorem_is_checked_from_the_axioms_of_the_reals(built):
    stated = statements((built / "Statements.v").read_text())
    assert {name.replace("_", "-") for name in stated} == {*END_TO_END.split(), *FOR_CERTIFICATES}
    assert {id for id, x in ENTRIES.items() if x.section == REFUTED} <= set(END_TO_END.split())
    for name in (*stated, "algebra"):
        listed = re.findall(r"^(\S+)", (built / f"Check_{name}.out").read_text(), re.MULTILINE)
        assert {"Axioms:"} < set(listed) <= {"Axioms:", *AXIOMS}
    assert (built / "Check_algebra.v").read_text().count(".conclusions") == len(DERIVATIONS)
    sources = "".join(path.read_text() for path in built.glob("*.v"))
    assert re.findall(r"\b(?:Admitted|admit|Axiom|Parameter|Unset)\b", sources) == []


def test_the_audit_says_how_far_coq_got(project, monkeypatch):
    # The audit exports into a project that is already built, so only changed files are compiled.
    monkeypatch.setattr(audit_command, "TemporaryDirectory", lambda: nullcontext(project))
    result = run("audit --coq --json lemma-4 wald-ratio sharp-ordered")
    results = {x["id"]: (x["coq"], x["coq_rest_as_algebra"]) for x in result.json["claims"]}
    assert result.status == 0
    assert results == {
        "lemma-4": ("as algebra", []),
        "wald-ratio": ("not at all", []),
        "sharp-ordered": ("end to end", ["sharp", "attained-sharp-ordered"]),
    }
    assert re.search(r"certified the answers of \d+ sample plan", result.said)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("signal / (1 + kappa / 2))", "signal / (1 + kappa / 3))"),
        ("standing V /\\ homoskedastic eps ==>", "standing V ==>"),
        ("standing V /\\ homoskedastic eps ==>", "standing V /\\ homoskedastic eps /\\ 1 < pi ==>"),
    ],
    ids=["a tightened constant", "a dropped hypothesis", "a hypothesis that nothing meets"],
)
def test_another_statement_is_not_proved(edited, old, new):
    reach, failures = checked(edited("Statements.v", old, new), "proposition-4", "proposition-2")
    assert reach == ["as algebra", "end to end"]
    assert ["Proof_proposition_4.v" in failure for failure in failures] == [True]


def test_a_corrupted_certificate_fails(built, edited):
    name = "Algebra_conservative_equal.v"
    step = re.search(
        r"\(\* Lemma 5 \*\)\nProof. refine \(by_certificate \w+ ", (built / name).read_text()
    )
    rest = (built / name).read_text()[step.end() :]
    certificate = re.match(r"\(slack \w+\)", rest)[0]
    folder = edited(name, step[0] + certificate, f"{step[0]}(2 * {certificate})")
    reach, failures = checked(folder, "proposition-2", "proposition-4", "lemma-4")
    assert reach == ["not at all", "end to end", "as algebra"]
    assert [name in failure for failure in failures] == [True]


def test_an_admitted_proof_builds_and_does_not_count(edited):
    reach, failures = checked(edited("Proof_proposition_4.v", "Qed.", "Admitted."), "proposition-4")
    assert reach == ["as algebra"]
    assert failures == ["Check_proposition_4 assumes Proof_proposition_4.proof."]


@pytest.mark.parametrize(
    ("old", "new", "id"),
    [
        (" + kappa * s * sqrt uptake_icc) ^ 2", " + 0 * s) ^ 2", "clusters"),
        ("(rate + pi * d) (b + pi)", "rate (b + pi)", "binary"),
    ],
    ids=["the design effect alone", "one rate in both arms"],
)
def test_another_design_is_not_proved(edited, old, new, id):
    reach, failures = checked(edited("Statements.v", old, new), id)
    assert (reach, bool(failures)) == (["as algebra"], True)
