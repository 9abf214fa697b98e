"""z3 confirms each step from its premises alone. A time-out is a failure."""

from functools import cache

import pytest
import z3
from sympy import S

from latepower_derivations.checker.definitions import capped_ratio, greatest, least
from latepower_derivations.checker.facts import steps
from latepower_derivations.checker.proof import Proof
from latepower_derivations.theorems.catalogue import DERIVATIONS, theorem
from latepower_derivations.toolkit.tactics import suppose
from latepower_spec.model.language import Relation, Scalar
from support.second_checker import formula, term, verdict


@cache
def follows(relation, premises):
    return verdict([*map(formula, premises), z3.Not(formula(relation))]) == z3.unsat


@cache
def satisfiable(relations):
    return verdict(list(map(formula, relations))) == z3.sat


def relations(facts):
    return tuple(sorted({fact.relation for fact in facts}, key=str))


@pytest.mark.parametrize("name", DERIVATIONS)
def test_every_certified_step_follows_from_consistent_premises(name):
    certified = [x for x in steps(theorem(name).conclusions) if x.reason.certificate is not None]
    assert certified or all(x.rule == "expectation" for x in theorem(name).conclusions)
    assert [x.label for x in certified if not follows(x.relation, relations(x.premises))] == []
    assert [x.label for x in certified if not satisfiable(relations(x.premises))] == []


@pytest.mark.parametrize("name", DERIVATIONS)
def test_the_hypotheses_of_each_conclusion_can_hold_together(name):
    for conclusion in theorem(name).conclusions:
        assumed = [x for x in steps([conclusion]) if x.rule == "hypothesis"]
        assert satisfiable(relations(assumed)), conclusion.label


def test_z3_rejects_a_step_that_is_too_strong_or_lacks_a_premise():
    (fact,) = (x for x in steps(theorem("lemma-3").conclusions) if x.label.endswith("inequality"))
    premises = relations(fact.premises)
    assert follows(fact.relation, premises)
    assert not follows(Relation(fact.relation.left, "<", fact.right), premises)
    assert not follows(fact.relation, premises[:1])
    assert not satisfiable((fact.relation, Relation(fact.relation.left, ">", fact.right)))


@pytest.mark.parametrize("rule", [least, greatest, capped_ratio])
def test_a_choice_says_exactly_what_its_function_means(rule):
    proof, symbols = Proof(), [Scalar(name) for name in "abcm"]
    signs = [formula(suppose(proof, x.name, x, ">=", S.Zero).relation) for x in symbols[:3]]
    a, b, c, m = map(term, symbols)
    meaning = {
        least: z3.If(a < b, a, b),
        greatest: z3.If(a > b, a, b),
        capped_ratio: z3.If(a < b * c, a / b, c),
    }[rule]
    choice = rule(proof, symbols[3], *symbols[: 2 + (rule is capped_ratio)])
    stated = z3.And(*(formula(fact.relation) for fact in choice))
    assert verdict([*signs, m == meaning, z3.Not(stated)]) == z3.unsat
    # At 0 / 0 the defining facts do not fix the ratio. The code and the proofs then use the cap.
    assert verdict([*signs, stated, a + b > 0, m != meaning]) == z3.unsat
