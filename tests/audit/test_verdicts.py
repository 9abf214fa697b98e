import re
from dataclasses import replace

import pytest

from latepower._audit import corners, counterexamples, registry, report
from latepower._audit.registry import ENTRIES, audit, judge
from latepower._planning import cautions
from latepower_derivations.checker.facts import ProofError
from latepower_derivations.theorems import catalogue
from latepower_spec.paper.claim import assumptions
from latepower_spec.paper.inventory import INVENTORY
from latepower_spec.paper.simulations import Row
from support import refused, run

EXPECTED = {
    "refuted": """tightness negative-effect covariates-ordered-means covariates-unequal-assignment
        approximate-upper-bound undetectable-effect""",
    "discrepancy": """lemma-1-proof lemma-3-proof lemma-6-proof proposition-1-footnote jtpa-ordering
        table-rounding scaled-ate-necessity jtpa-low-compliance table-b4-scaled-ate appendix-d
        section-4-6 appendix-e""",
    "reproduced": """table-2 table-3 section-6-figures table-c1 table-c2 table-c3 far-tail
        section-3-3 table-b1 table-b2 table-b3 table-b4 finite-sample corner-cases""",
    "proved": """lemma-1 lemma-2 lemma-3 lemma-4 lemma-5 lemma-6 proposition-1 proposition-2
        proposition-3 proposition-4 proposition-5 definition-2 covariate-variance covariate-bounds
        variable-treatments power-formula equal-formulas equal-ordered-formulas unequal-formulas
        unequal-ordered-formulas optimistic-formulas table-1 full-compliance wald-ratio ate-variance
        scaled-ate proof-steps lemma-5-maximum nine-parameters equal-variances table-1-jump
        table-1-full-compliance sparse-stratum dose-rescaling
        sharp sharp-ordered sharp-covariates sharp-covariates-ordered least-compliance""",
}


def rejudged(id, **changes):
    entry = ENTRIES[id]
    return judge(entry._replace(claim=replace(entry.claim, **changes)))


def test_every_permanent_id_has_its_verdict():
    result = run("audit --json")
    verdicts = {claim["id"]: claim["verdict"] for claim in result.json["claims"]}
    assert verdicts == {id: verdict for verdict, ids in EXPECTED.items() for id in ids.split()}
    assert result.status == 0
    assert "asymptotically normal" in " ".join(result.json["taken_as_given"])


def test_the_report_says_first_that_the_propositions_hold():
    result = run("audit")
    assert result.out.startswith("The paper's 6 lemmas and 5 propositions hold.")
    assert all(id in result.out for id in ENTRIES)
    assert "accepted manuscript" in result.said


def test_one_claim_shows_its_derivation():
    result = run("audit proposition-2")
    for part in (
        "Cauchy-Schwarz",
        "Lemma 5",
        "certificate:",
        "assumption-6",
        "ν = D -",
        "Taken as given",
    ):
        assert part in result.out
    (claim,) = run("audit proposition-2 --json").json["claims"]
    assert claim["lemmas"] == [f"Lemma {number}" for number in range(1, 6)]
    assert claim["steps"][-1]["label"] == "Proposition 2"
    assert all(
        source < number for number, x in enumerate(claim["steps"], 1) for source in x["from"]
    )


def test_every_claim_can_be_shown_in_full():
    assert all(report.detail(x).startswith(x.claim.id) for x in audit())


def test_an_unknown_id_gets_the_nearest():
    assert "proposition-2" in refused("audit propositon-2")


@pytest.mark.parametrize("number", range(1, 6))
def test_each_proposition_uses_exactly_the_assumptions_it_lists(number):
    (finding,) = audit([f"proposition-{number}"])
    used = {x.id for x in finding.hypotheses if x.id.startswith("assumption-")}
    assert used == finding.claim.listed


def test_an_assumption_that_the_paper_did_not_list_leaves_the_claim_open():
    finding = rejudged("proposition-3", listed=assumptions(1, 2, 3, 4, 5, 6))
    assert (finding.verdict, "assumption-7" in finding.evidence) == ("open", True)


@pytest.mark.parametrize("id", [id for id, entry in ENTRIES.items() if entry.claim.relations])
def test_a_relation_that_is_printed_the_other_way_round_is_caught(id):
    relations = ENTRIES[id].claim.relations
    for name, (subject, operator) in relations.items():
        for wrong in ((subject, ">=" if operator == "<=" else "<="), (2 * subject, operator)):
            assert rejudged(id, relations={**relations, name: wrong}).verdict == "open"


def test_a_failed_certificate_leaves_the_claim_open_and_the_audit_fails(monkeypatch):
    def broken(name, withheld):
        raise ProofError("Lemma 5: the two sides differ")

    monkeypatch.setattr(catalogue, "_derive", broken)
    result = run("audit lemma-5 sharp tightness --json")
    assert (result.status, {x["verdict"] for x in result.json["claims"]}) == (1, {"open"})
    assert report.headline(audit(["lemma-5"])).startswith("Not established: lemma-5")


def test_a_wrong_printed_number_is_a_discrepancy():
    table = ENTRIES["table-2"].claim.data
    for column, wrong in ((1, "837.99"), (2, "37589"), (3, "35798")):
        first = tuple(wrong if i == column else x for i, x in enumerate(table.rows[0]))
        changed = table._replace(rows=(first, *table.rows[1:]))
        assert rejudged("table-2", data=changed).verdict == "discrepancy"
    simulations = ENTRIES["table-b1"].claim.data._replace(rows=(Row({"n": 1000}, "0.48"),))
    assert rejudged("table-b1", data=simulations).verdict == "discrepancy"
    assert rejudged("table-c3", numbers={"compliers' mean": "-0.16"}).verdict == "discrepancy"
    sides = ENTRIES["section-4-6"].claim.data | {"ordered": (4, 5), "unordered": (1, 2)}
    assert "statement fails" in rejudged("section-4-6", data=sides).evidence
    assert all("statement holds" in x.evidence for x in audit(["section-4-6", "appendix-e"]))


def test_a_right_printed_number_is_no_discrepancy():
    assert rejudged("appendix-d", numbers={"MDES at π = 0.8": "0.22"}).verdict == "reproduced"
    assert rejudged("jtpa-ordering", data=ENTRIES["table-c2"].claim.data).verdict == "reproduced"


@pytest.mark.parametrize(
    ("id", "name"),
    [
        ("negative-effect", "FALLING_EFFECT"),
        ("covariates-ordered-means", "HIDDEN_SELECTION"),
        ("covariates-unequal-assignment", "ONE_SIDED_FIT"),
        ("approximate-upper-bound", "OUTCOME_FOLLOWS_UPTAKE"),
        ("undetectable-effect", "OUTCOME_FOLLOWS_UPTAKE"),
        ("equal-variances", "NOISY_SMALL_ARM"),
    ],
)
def test_a_population_that_breaks_nothing_refutes_nothing(id, name, monkeypatch):
    units = (
        "1/4 never-taker -1 -1 0",
        "1/4 never-taker 1 1 1",
        "1/4 complier -1 -1/2 1",
        "1/4 complier 1 3/2 0",
    )
    harmless = counterexamples._population(getattr(counterexamples, name)["p_z"], *units)
    monkeypatch.setattr(counterexamples, name, harmless)
    assert registry.judge(ENTRIES[id]).verdict == "open"


@pytest.mark.parametrize(
    "threshold", ["LEAST_POWER", "LEAST_FIRST_STAGE_F", "LEAST_NONCOMPLIERS", "LEAST_ARM"]
)
def test_the_map_needs_each_of_the_notes(threshold, monkeypatch):
    monkeypatch.setattr(cautions, threshold, 0)
    assert audit(["finite-sample"])[0].verdict == "open"


def test_the_corners_can_fail(monkeypatch):
    monkeypatch.setattr(corners, "TOLERANCE", 1e-17)
    assert audit(["corner-cases"])[0].verdict == "open"


def test_the_inventory_names_every_claim_of_the_paper_and_no_other():
    named = {id for item in INVENTORY for id in item.claims.split()}
    ours = {id for id, entry in ENTRIES.items() if "our statements" in entry.section}
    assert set(ENTRIES) - ours <= named <= set(ENTRIES)
    assert all(bool(item.claims) != bool(item.reason) for item in INVENTORY)


def test_the_inventory_has_every_display_of_the_manuscript_once(shared):
    text = (shared / "paper" / "bansak-2020.tex").read_text().partition(r"\begin{document}")[2]
    count = len(re.findall(r"\$\$.*?\$\$|\\begin\{eqnarray\}", text, re.DOTALL))
    assert sorted(x for item in INVENTORY for x in item.displays) == list(range(1, count + 1))


def test_the_transcribed_tables_are_the_manuscripts(shared):
    text = (shared / "paper" / "bansak-2020.tex").read_text()
    rows = re.findall(r"^(0\.\d\d) +& ([\d.]+) +& (\d+) +& (\d+) ", text, re.MULTILINE)
    assert rows == [row for id in ("table-2", "table-3") for row in ENTRIES[id].claim.data.rows]
    powers = [
        x for n in "1234" for row in ENTRIES[f"table-b{n}"].claim.data.rows for x in row[1:] if x
    ]
    powers.insert(-2, ENTRIES["table-b4-scaled-ate"].claim.numbers["power"])
    assert re.findall(r"\\bf\{(0\.\d\d)\}", text) == powers
