import os
import re
from dataclasses import replace

import pytest

from latepower._audit import counterexamples, registry, summary
from latepower._audit.registry import ENTRIES, audit, judge
from latepower._audit.report import overview
from latepower._audit.self_checks import answers, corners
from latepower._audit.summary import Summary
from latepower._planning import diagnostics
from latepower_spec.paper.examples import Readings
from latepower_spec.paper.inventory import INVENTORY
from latepower_spec.paper.simulations import Row
from support import refused, run

EXPECTED = {
    "refuted": """tightness upper-tightness negative-effect covariates-ordered-means
        approximate-upper-bound""",
    "discrepancy": """covariates-unequal-assignment lemma-1-proof lemma-3-proof lemma-6-proof
        scaled-ate-necessity jtpa-low-compliance""",
    "reproduced": """table-2 table-3 section-6-figures table-c1 table-c2 table-c3 far-tail
        jtpa-ordering table-rounding table-b4-scaled-ate appendix-d section-3-3 table-b1 table-b2
        table-b3 table-b4 finite-sample corner-cases model calculator typesetting simulator
        further-designs cluster-slack few-clusters wald-surplus proposition-1-footnote section-4-6
        appendix-e""",
    "proved": """lemma-1 lemma-2 lemma-3 lemma-4 lemma-5 lemma-6 proposition-1 proposition-2
        proposition-3 proposition-4 proposition-5 definition-2 covariate-variance covariate-bounds
        variable-treatments power-formula equal-formulas equal-ordered-formulas unequal-formulas
        unequal-ordered-formulas optimistic-formulas table-1 full-compliance wald-ratio ate-variance
        scaled-ate proof-steps lemma-5-maximum nine-parameters equal-variances table-1-jump
        table-1-full-compliance sparse-stratum dose-rescaling one-sided-noncompliance
        undetectable-effect sharp sharp-ordered sharp-covariates sharp-covariates-ordered
        sample-size least-effect least-compliance sharp-mdes published-variants exact-moments
        clusters design-effect binary no-effect anderson-rubin anderson-rubin-covariates
        anderson-rubin-binary repeated-measures""",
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


@pytest.mark.usefixtures("remembered_audit")
def test_the_report_says_first_that_the_propositions_hold():
    result = run("audit")
    assert result.out.startswith("The paper's 6 lemmas and 5 propositions hold.")
    assert all(id in result.out for id in ENTRIES)
    assert "accepted manuscript" in result.said


def test_an_unknown_id_gets_the_nearest():
    assert "proposition-2" in refused("audit propositon-2")


@pytest.mark.parametrize("number", range(1, 6))
def test_each_proposition_uses_exactly_the_assumptions_it_lists(number):
    (finding,) = audit([f"proposition-{number}"])
    used = {x for x in finding.hypotheses if x.id.startswith("assumption-")}
    assert used == set(finding.claim.listed)


def test_the_processes_and_the_plain_loop_agree(monkeypatch):
    work = [["lemma-5", "table-2"], ["tightness"]]
    pooled = sorted((x for batch in summary.judged(work) for x in batch), key=lambda x: x.id)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0}, raising=False)
    assert pooled == [x for batch in summary.judged(work) for x in batch]
    assert sorted(id for batch in summary.batches() for id in batch) == sorted(ENTRIES)


@pytest.mark.parametrize(
    ("tool", "opened"),
    [
        ("model", {"proved", "refuted", "discrepancy"}),
        ("calculator", {"refuted", "discrepancy"}),
        ("simulator", {"refuted", "discrepancy"}),
    ],
)
def test_no_verdict_rests_on_a_tool_of_ours_that_fails(tool, opened, monkeypatch):
    monkeypatch.setitem(ENTRIES, tool, ENTRIES[tool]._replace(judge=lambda claim: 1 / 0))
    ids = {"proved": "lemma-5", "refuted": "tightness", "discrepancy": "lemma-1-proof"}
    findings = dict(zip(ids, audit(list(ids.values())), strict=True))
    assert {x for x in findings if findings[x].verdict == "open"} == opened
    verdicts = {id: verdict for verdict, ids in EXPECTED.items() for id in ids.split()}
    whole = [Summary(id, "", "", x, "") for id, x in (verdicts | {tool: "open"}).items()]
    assert {verdicts[x.id] for x in summary.settled(whole) if f"`{tool}`" in x.evidence} == opened


def test_a_failing_proposition_heads_the_report():
    failing = Summary("lemma-5", "", "", "open", "")
    assert overview.headline([failing]).startswith("Not established: lemma-5")


def test_a_number_that_is_not_reproduced_is_never_a_small_slip():
    table = ENTRIES["table-2"].claim.data
    for column, wrong in ((1, "837.99"), (2, "37589"), (3, "35798"), (2, "375880")):
        first = tuple(wrong if i == column else x for i, x in enumerate(table.rows[0]))
        changed = table._replace(rows=(first, *table.rows[1:]))
        assert rejudged("table-2", data=changed).verdict == "open"
    simulations = ENTRIES["table-b1"].claim.data._replace(rows=(Row({"n": 1000}, "0.48"),))
    assert rejudged("table-b1", data=simulations).verdict == "open"
    assert rejudged("table-c3", numbers={"compliers' mean": "-0.16"}).verdict == "open"
    assert rejudged("table-b4-scaled-ate", numbers={"power": "0.88"}).verdict == "open"
    assert rejudged("appendix-d", data=Readings(1000, {0.8: "0.3"})).verdict == "open"
    study = ENTRIES["jtpa-low-compliance"].claim.data
    assert rejudged("jtpa-low-compliance", data=study | {"n": 112040}).verdict == "open"
    sides = ENTRIES["section-4-6"].claim.data | {"ordered": (4, 5), "unordered": (1, 2)}
    assert rejudged("section-4-6", data=sides).verdict == "open"
    jtpa = ENTRIES["jtpa-ordering"].claim.data
    richer = jtpa._replace(means=(*jtpa.means[:2], 20000, jtpa.means[3]))
    assert rejudged("jtpa-ordering", data=richer).verdict == "open"


def test_a_limited_refutation_is_counted_with_its_limit():
    result = run("audit approximate-upper-bound")
    assert "refuted, only for κ above 2" in result.out
    (finding,) = audit(["approximate-upper-bound"])
    assert "1 refuted (one only for κ above 2)" in overview.headline([Summary.of(finding)])


@pytest.mark.parametrize(
    ("id", "name"),
    [
        ("negative-effect", "FALLING_EFFECT"),
        ("covariates-ordered-means", "HIDDEN_SELECTION"),
        ("covariates-unequal-assignment", "ONE_SIDED_FIT"),
        ("covariates-unequal-assignment", "EVENED_BY_FIT"),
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


@pytest.mark.parametrize("id", ["finite-sample", "few-clusters"])
def test_the_search_breaks_the_promise_if_the_rules_are_taken_away(id, monkeypatch):
    monkeypatch.setattr(diagnostics, "RULES", [x for x in diagnostics.RULES if x.unsafe])
    monkeypatch.setattr(diagnostics, "_rules_for", diagnostics._rules_for.__wrapped__)
    finding = audit([id])[0]
    assert finding.verdict == "open"
    assert re.search(r"and [1-9]\d* broke the promise", finding.evidence)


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
        x for n in "1234" for row in ENTRIES[f"table-b{n}"].claim.data.rows for x in row[1:3] if x
    ]
    powers.insert(-2, ENTRIES["table-b4-scaled-ate"].claim.numbers["power"])
    assert re.findall(r"\\bf\{(0\.\d\d)\}", text) == powers


def test_without_r_the_audit_says_that_the_r_file_was_not_checked(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(answers, "_feature_checks", lambda: [("a check", True)])
    assert "R is not installed" in audit(["further-designs"])[0].evidence


def _die(ids):
    os._exit(9)


def test_a_killed_worker_is_reported_in_one_line(monkeypatch):
    monkeypatch.setattr(summary, "processors", lambda: 2)
    monkeypatch.setattr(summary, "_judge_batch", _die)
    assert "was killed" in refused("audit")
