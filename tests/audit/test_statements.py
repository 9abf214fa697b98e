"""A theorem is held to its statement: every conclusion, definition, hypothesis and case."""

from collections import defaultdict
from dataclasses import replace

import pytest

from latepower._audit import matching
from latepower._audit.matching import established
from latepower._audit.registry import ENTRIES, SIMULATED, audit
from latepower_derivations.checker.facts import ProofError
from latepower_derivations.theorems import catalogue
from latepower_spec.model.language import Relation
from latepower_spec.model.symbols import p, pi
from latepower_spec.ours import answers, sharp


@pytest.fixture(scope="module")
def statements():
    ids = [id for id, x in ENTRIES.items() if x.section != SIMULATED and id != "finite-sample"]
    return list(dict.fromkeys(x for each in audit(ids) for x in (*each.statements, *each.cites)))


def fails(statement, **changes):
    try:
        established(replace(statement, **changes))
    except ProofError:
        return True
    return False


def test_every_theorem_and_each_of_its_conclusions_is_stated(statements):
    cases = [case for statement in statements for case in established(statement)]
    assert {case.name for case in cases} == set(catalogue.DERIVATIONS)
    used = {fact for case in cases for fact in case.facts}
    assert {x.name for x in cases if not used.issuperset(x.theorem.conclusions)} == set()


def test_an_id_names_one_hypothesis(statements):
    meanings = defaultdict(set)
    for statement in statements:
        for hypothesis in statement.hypotheses:
            meanings[hypothesis.id].add(hypothesis)
        for case in (x for x in established(statement) if x.conditions):
            for hypothesis in case.theorem.hypotheses - set(statement.hypotheses):
                meanings[f"case {hypothesis.id}"].add(hypothesis)
    assert [id for id, found in meanings.items() if len(found) > 1] == []


def test_another_conclusion_or_definition_is_not_established(statements):
    for statement in statements:
        for conclusion in statement.conclusions:
            assert fails(statement, conclusions=(replace(conclusion, right=conclusion.right + 1),))
        for symbol, value in statement.where.items():
            assert fails(statement, where={**statement.where, symbol: value + 1}), symbol


def test_a_hypothesis_that_is_used_must_be_stated_as_it_is_used(statements):
    for statement in statements:
        used = {x.id for case in established(statement) for f in case.facts for x in f.hypotheses}
        for hypothesis in (x for x in statement.hypotheses if x.id in used):
            rest = tuple(x for x in statement.hypotheses if x != hypothesis)
            assert fails(statement, hypotheses=rest), hypothesis.id
            if hypothesis.relations:
                first, *others = hypothesis.relations
                changed = (replace(first, right=first.right + 1), *others)
                assert fails(statement, hypotheses=(*rest, replace(hypothesis, relations=changed)))


def test_a_statement_is_about_one_subject():
    assert fails(sharp.valid(False, False, False), subject="every trial with doses")
    assert fails(sharp.attained(False, False), subject="every trial")


def test_an_answer_depends_only_on_its_inputs():
    statement = answers.SAMPLE_SIZE[0]
    ((answer, inputs),) = statement.answers.items()
    assert fails(statement, answers={answer: inputs[1:]})


@pytest.mark.parametrize("missing", catalogue.cases("attained-sharp"))
def test_no_case_may_be_left_out(missing, monkeypatch):
    monkeypatch.delitem(catalogue.DERIVATIONS, missing)
    assert fails(sharp.attained(False, False))


@pytest.mark.parametrize(
    ("cases", "covers"),
    [
        ([[]], True),
        ([[(pi, "<", 1)], [(pi, ">=", 1)]], True),
        ([[(pi, "<", 1)], [(1, "<", pi)], [(pi, "=", 1)]], True),
        ([[(pi, "<", 1)], [(pi, ">", 1)]], False),
        ([[(p, "<=", 1 - p)], [(p, "<=", 1 - p)]], False),
        ([[(pi, "<", 1), (p, "<", 1)], [(pi, ">=", 1), (p, ">=", 1)]], False),
    ],
)
def test_cases_cover_only_if_no_signs_are_left(cases, covers):
    assert matching._cover([[Relation(*x) for x in case] for case in cases]) is covers
