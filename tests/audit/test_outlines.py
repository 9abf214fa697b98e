from dataclasses import replace

import pytest
from sympy import sqrt

import latepower
from latepower._audit.registry import audit
from latepower._audit.report.detail import detail
from latepower._audit.report.outline import outline
from latepower._audit.verify.formula_parser import is_set_faithfully, reads_as
from latepower_derivations.typesetting.printing import Printer
from latepower_derivations.typesetting.tex import TexPrinter
from latepower_spec.model.language import E, Least, Relation
from latepower_spec.model.symbols import N, kappa, pi
from support import refused, run

pytestmark = pytest.mark.usefixtures("remembered_audit")


@pytest.mark.parametrize("columns", ["80", "100"])
@pytest.mark.parametrize(("id", "most"), [("proposition-2", 70), ("sharp", 150)])
def test_an_outline_is_short_and_states_its_bound_first(id, most, columns, monkeypatch):
    monkeypatch.setenv("COLUMNS", columns)
    lines = run(f"audit {id}").out.splitlines()
    (claim,) = run(f"audit {id} --json").json["claims"]
    assert len(lines) <= most
    before_the_proof = [
        line.removeprefix("Then").strip() for line in lines[: lines.index("Proof.")]
    ]
    assert claim["formulas"][0][0] in before_the_proof
    assert lines[-1].strip() == claim["outline"][-1]["statement"]
    assert 5 <= len(claim["outline"]) <= 12


@pytest.mark.parametrize("number", range(1, 6))
def test_an_outline_is_made_of_checked_steps_and_loses_no_assumption(number):
    (finding,) = audit([f"proposition-{number}"])
    steps = [step for part in outline(finding) for step in part.steps]
    checked = {fact.relation for fact in finding.steps} | {x.relation for x in finding.displays}
    assert 5 <= len(steps) <= 12
    assert {step.relation for step in steps} <= checked
    named = {name for step in steps for name in step.assumptions}
    assert named == {x.name for x in finding.hypotheses} - {"SUTVA", "design"}


def test_one_sees_where_exclusion_enters():
    (claim,) = run("audit proposition-2 --json").json["claims"]
    assert [x["label"] for x in claim["outline"] if "exclusion" in x["uses"]] == ["Lemma 2"]


def test_the_sharp_outline_shows_the_population_and_its_cases():
    said = run("audit sharp").said
    for part in ("never-takers: share n*", "θ = y / w", "(π ≥ 1, 1 - p_z ≤ p_z)", "v_0 ≥ v_1 ℓ"):
        assert part in said


@pytest.mark.parametrize(
    ("id", "covariance_bound"), [("sharp", "r ω² w_κ"), ("anderson-rubin", "")]
)
def test_cauchy_schwarz_and_the_maximisation_are_separate_checked_steps(id, covariance_bound):
    (finding,) = audit([id])
    steps = outline(finding)[0].steps
    (covariance,) = (step for step in steps if "Cauchy-Schwarz" in step.heading)
    (maximum,) = (step for step in steps if step.heading.startswith("Maximise"))
    assert Printer().relation(covariance.relation).startswith(f"E[η ξ] ≤ {covariance_bound}")
    assert not maximum.relation.slack.has(E)
    assert maximum.number == covariance.number + 1
    assert {covariance.number, maximum.number} <= set(steps[-1].sources)
    assert {covariance.relation, maximum.relation} <= {fact.relation for fact in finding.steps}


@pytest.mark.parametrize("flag", ["", "--steps"])
def test_the_cluster_bound_comes_before_its_lemmas_and_explains_its_symbols(flag):
    opening, _, lemmas = run(f"audit clusters {flag}").said.partition("Statement 1 (")
    assert "The result: V_C ≤ f² ω² / (π² (1 - λ) p_z (1 - p_z) N)" in opening
    assert all(f" {symbol} is " in opening for symbol in ("V_C", "f_1", "s", "ω", "m", "ICC_D"))
    assert "The result" not in lemmas


def test_the_cluster_bound_comes_first_in_latex():
    opening, _, lemmas = latepower.latex("clusters", outline=True).partition("Statement 1 (")
    assert "The result." in opening
    assert r"V_{C} &\le" in opening
    assert "intraclass correlation of uptake" in opening
    assert "The result." not in lemmas


def test_a_result_is_not_repeated_when_the_first_statement_gives_it():
    assert "The result" not in run("audit proposition-2").out


def test_each_of_several_statements_has_a_title_of_its_own():
    for finding in audit():
        titles = [statement.title for statement in finding.statements]
        if len(titles) > 1:
            assert "" not in titles, finding.claim.id
            assert len(set(titles)) == len(titles), finding.claim.id
    assert "Statement 3 (the bound is attained). For every design" in run("audit sharp").said


def test_no_step_cites_one_that_needs_an_assumption_that_its_statement_lacks():
    for finding in audit():
        needs = {}
        for part in outline(finding):
            assumed = {*part.recalled, *(x.name for x in part.hypotheses)}
            for step in part.steps:
                needs[step.number] = set(step.assumptions).union(*map(needs.get, step.sources))
                assert needs[step.number] <= assumed, (finding.claim.id, step.number)


def symbols_of(parts):
    """Return the symbols that an outline uses, and those that it defines or explains."""
    relations, notations, terms, introduced = [], [], [], set()
    for part in parts:
        relations += [x for hypothesis in part.hypotheses for x in hypothesis.relations]
        relations += [*part.conclusions, *(step.relation for step in part.steps)]
        notations += [part.notation, *(step.notation for step in part.steps)]
        if part.exhibit:
            notations.append(part.exhibit.notation)
            terms += [x for row in part.exhibit.strata.values() for x in row]
            introduced.update(part.exhibit.variances)
    for definitions, meanings in notations:
        relations += definitions
        introduced.update(meanings, (x.left for x in definitions))
    terms += [side for relation in relations for side in relation.sides]
    return set().union(*(term.free_symbols for term in terms)), introduced


def test_an_outline_introduces_every_symbol_and_gives_no_two_the_same_letter():
    # These are printed as their own definitions.
    plain = {"(1 - π)", "E[Var(Y|Z)]", "|κ_0|", "√G"}
    for finding in audit():
        used, introduced = symbols_of(outline(finding))
        assert {x.text for x in used - introduced} <= plain, finding.claim.id
        assert len({x.text for x in used}) == len(used), finding.claim.id


def test_steps_gives_everything():
    result = run("audit proposition-2 --steps")
    for part in ("Cauchy-Schwarz", "Lemma 5", "certificate:", "assumption-6", "Taken as given"):
        assert part in result.out
    (claim,) = run("audit proposition-2 --json").json["claims"]
    assert claim["lemmas"] == [f"Lemma {number}" for number in range(1, 6)]
    assert claim["steps"][-1]["label"] == "Proposition 2"
    assert all(x["statement"] in result.said for x in claim["steps"])
    assert all(source < i for i, x in enumerate(claim["steps"], 1) for source in x["from"])
    assert "--steps goes with" in refused("audit --steps")


def test_every_claim_can_be_shown_and_every_step_reads_back():
    for finding in audit():
        assert all(detail(finding, x).startswith(finding.claim.id) for x in (False, True))
        # The symbol for the noncompliers' share prints as (1 - π), so it reads back as that.
        relations = [x.relation for x in finding.steps if "noncompliers" not in str(x.relation)]
        assert [x for x in relations if not is_set_faithfully(x)] == []


BOUND = Relation(N, ">=", Least(kappa, pi) * sqrt(1 - pi**2) / (2 + kappa))


@pytest.mark.parametrize(
    ("notation", "old", "new"),
    [
        (Printer(), "(2 + κ)", "2 + κ"),
        (Printer(), "√(1 - π²)", "√1 - π²"),
        (Printer(), "²", "³"),
        (Printer(), "min", "max"),
        (Printer(), "≥", "≤"),
        (Printer(), "N", "M"),
        (TexPrinter(), r"\sqrt", ""),
        (TexPrinter(), r"\ge", r"\le"),
        (TexPrinter(), "1 -", "1 +"),
        (TexPrinter(), r"{2 + \kappa}", r"{2} + \kappa"),
    ],
)
def test_a_formula_that_is_set_wrongly_does_not_read_back(notation, old, new):
    text = notation.relation(BOUND)
    assert reads_as(text, BOUND, notation)
    assert not reads_as(text.replace(old, new), BOUND, notation)
    assert not reads_as(text, replace(BOUND, right=2 * BOUND.right), notation)
