"""A theorem must match its statement in every conclusion, definition, hypothesis and case."""

from collections import defaultdict
from dataclasses import replace

import pytest
from sympy import S, sqrt

from latepower._audit.registry import ENTRIES, SIMULATED, audit
from latepower._audit.verify import matching
from latepower._audit.verify.matching import established
from latepower_derivations.checker.definitions import define, root
from latepower_derivations.checker.facts import ProofError
from latepower_derivations.theorems import catalogue
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.tactics import suppose
from latepower_derivations.toolkit.theorem import Theorem
from latepower_spec.extensions import answers, sharp
from latepower_spec.model.assumptions import DESIGN, PLAN
from latepower_spec.model.language import E, Relation, Scalar
from latepower_spec.model.statement import Statement
from latepower_spec.model.strata import Stratum
from latepower_spec.model.symbols import M, Y, kappa, p, pi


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
    assert [id for id, hypotheses in meanings.items() if len(hypotheses) > 1] == []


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


x, r = Scalar("x"), Scalar("r")
NOTHING = [
    Stratum(name, share, (S.Zero, -S.One))
    for name, share in (("never_taker", 1 - pi), ("complier", pi), ("always_taker", S.Zero))
]


def through_a_root(proof):
    """Prove r² ≥ 0 for a root r, which looks like a proof that its radicand is not negative."""
    suppose(proof, "any", -1 - M**2, ">=", 0)
    root(proof, r, -1 - M**2)
    return proof.show("", r**2, ">=", 0, by=r**2)


def with_a_design_defined(proof):
    define(proof, M, S.One)
    return proof.show("", M, "=", 1, using=[M])


def with_a_negative_root(proof):
    root(proof, r, kappa**2)
    return proof.show("", r - kappa, "=", r - kappa)


def assuming_of_an_exhibited_trial(proof):
    proof.assume(DESIGN), proof.assume(PLAN), proof.exhibit(NOTHING)
    define(proof, x, E(Y))
    return suppose(proof, "case", x, ">", 0)


@pytest.mark.parametrize(
    ("derive", "conclusion", "subject", "problem"),
    [
        (through_a_root, (-1 - M**2, ">=", 0), "all numbers", "assumes more than is stated"),
        (with_a_design_defined, (M, "=", M), "all numbers", "which is left free"),
        (with_a_negative_root, (sqrt(kappa**2), "=", kappa), "all numbers", "does not conclude"),
        (assuming_of_an_exhibited_trial, (0, ">", 1), "some trial", "settles that"),
    ],
)
def test_a_true_theorem_does_not_pass_for_a_false_statement(
    derive, conclusion, subject, problem, monkeypatch
):
    def derivation(_):
        proof = Argument()
        return Theorem(proof, (derive(proof),))

    monkeypatch.setitem(catalogue.DERIVATIONS, derive.__name__, derivation)
    with pytest.raises(ProofError, match=problem):
        established(Statement(derive.__name__, (), (Relation(*conclusion),), subject))
