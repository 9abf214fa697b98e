"""Tests that the checker refuses ill-formed terms and other ways of reaching a false fact."""

import re

import pytest
from sympy import Abs, Float, Pow, S, Symbol, sqrt

from latepower_derivations.checker import terms
from latepower_derivations.checker.definitions import capped_ratio, define, greatest, least, root
from latepower_derivations.checker.facts import Fact, ProofError, Reason
from latepower_derivations.checker.proof import Proof
from latepower_derivations.toolkit.tactics import suppose
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import Trial
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Cov, E, Latent, Least, Relation, Scalar, Variable
from latepower_spec.model.population import Cell, Noise, Population
from latepower_spec.model.symbols import D, Y, Z, is_never_taker, never_taker_mean, p, tau
from support import ROOT

x, new = Scalar("x"), Scalar("new")
ILL_FORMED = [
    sqrt(x),
    Abs(x),
    Least(x, 1),
    Float(0.5) * x,
    S.ImaginaryUnit,
    S.Infinity,
    2**x,
    Symbol("signed", positive=True),
    Latent("hidden"),
    Noise("noise"),
    Fact("", Relation(1, ">", 0), Reason("square")),
    E(1 / (1 + Z)),
    E(Y**3),
    Cov(Y**2, Y),
    1 / x,
    Pow(0, -1, evaluate=False),
]
HIDING_PLACES = {
    "bare": lambda term: term,
    "moment": lambda term: E((term * (Z + 1) - term * Z) ** 2),
    "covariance": lambda term: Cov(term + Z, Z),
    "variable": lambda term: E(Variable("v", definition=term)),
    "nested": lambda term: E(Variable("w", definition=Z * E(Variable("v", definition=term)))),
}
RULES = {
    "assume": lambda proof, term: suppose(proof, "", term, ">=", 0),
    "show": lambda proof, term: proof.show("", term, "=", term),
    "certificate": lambda proof, term: proof.show(
        "", 0, "=", 0, by=term * proof.show("", tau, "=", tau)
    ),
    "evaluate": lambda proof, term: proof.evaluate("", term, term, ()),
    "contradiction": lambda proof, term: proof.by_contradiction("", term, "=", term, lambda x: x),
    "define": lambda proof, term: define(proof, new, term),
    "root": lambda proof, term: root(proof, new, term**2 + 1),
    "least": lambda proof, term: least(proof, new, term, S.One),
    "greatest": lambda proof, term: greatest(proof, new, S.One, term),
    "capped": lambda proof, term: capped_ratio(proof, new, S.One, S.One, term**2 + 1),
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("place", HIDING_PLACES)
def test_no_rule_takes_an_ill_formed_term_at_any_depth(rule, place):
    hide = HIDING_PLACES[place]
    assert RULES[rule](Trial(), hide(x))
    for term in ILL_FORMED:
        # SymPy simplifies the squares of these terms, and a certificate is allowed to cite a fact.
        gone = place == "bare" and rule in ("root", "capped") and term in (sqrt(x), S.ImaginaryUnit)
        if not gone:
            with pytest.raises(ProofError):
                RULES[rule](Trial(), hide(term))


def test_the_gate_hands_over_every_denominator():
    inner = Variable("v", definition=Z / (x + 1 / tau))
    assert terms.number(E(inner) / E(Y)).denominators == {x + 1 / tau, tau, E(Y)}


@pytest.mark.parametrize(
    "target",
    [E(Z**2), x + 1, S.One, Y, Latent("E[dose_0 dose_0]"), Symbol("plain"), Noise("noise")],
    ids=str,
)
@pytest.mark.parametrize("rule", [define, root])
def test_only_a_scalar_is_defined(rule, target):
    with pytest.raises(ProofError, match="not a scalar"):
        rule(Trial(binary=False), target, S.One)


def test_a_scalar_with_the_name_of_a_noises_moment_is_not_that_moment():
    trial = Trial(binary=False)
    spread = E(((1 - Z) * (D - Scalar("always_takers"))) ** 2)
    (moment,) = trial.expectation(spread, assumed.RANDOMISED).expand().free_symbols - {p}
    zero = define(trial, Scalar(moment.name), S.Zero)
    with pytest.raises(ProofError, match="differ"):
        trial.evaluate("", spread, 0, assumed.RANDOMISED, [zero])


def test_a_population_is_not_exhibited_cell_by_cell():
    with pytest.raises(ProofError, match="a trial has"):
        Proof().exhibit(Population((Cell(S.One, {Y: S.Zero}),), {p: S(2)}), {})


def test_without_exclusion_a_stratums_mean_is_not_its_mean_in_control():
    trial = Trial()
    zero = suppose(trial, "", never_taker_mean, "=", 0)
    claim = (E((1 - Z) * is_never_taker * Y), 0)
    assert trial.evaluate("", *claim, assumed.STRATA, [zero])
    with pytest.raises(ProofError, match="differ"):
        trial.evaluate("", *claim, (*assumed.RANDOMISED, assumed.MONOTONICITY), [zero])


def test_an_assumptions_id_does_not_stand_in_for_it():
    forged = [Hypothesis(each.id, "") for each in assumed.STRATA]
    with pytest.raises(ProofError, match="differ"):
        Trial().evaluate("", Cov(Y, Z), tau * Cov(D, Z), forged)


@pytest.mark.parametrize("rule", ["square", "hypothesis", "certificate"])
def test_a_fact_that_no_rule_made_is_not_cited_or_concluded(rule):
    trial, forged = Trial(), Fact("", Relation(0, ">=", 1), Reason(rule))
    with pytest.raises(ProofError, match="another proof"):
        trial.show("", 0, ">=", 1, by=forged)
    with pytest.raises(ProofError, match="another proof"):
        Theorem(trial, (forged,))


def test_facts_definitions_and_rules_cannot_be_changed():
    trial = Trial()
    fact = define(trial, x, S.One)
    with pytest.raises(ProofError, match="cannot be changed"):
        fact.hypotheses = frozenset()
    with pytest.raises(TypeError):
        trial.definitions[x] = S.Zero
    with pytest.raises(ProofError, match="cannot be replaced"):
        type("Lenient", (Proof,), {"_require_zero": lambda *_: ()})


def test_nothing_outside_the_checker_reaches_into_it():
    private = {
        name for name in (*vars(Proof), *vars(Proof())) if re.fullmatch("_[a-z][a-z_]+", name)
    }
    pattern = re.compile(rf"\.({'|'.join(private)})\b|__dict__|\b(vars|setattr)\(")
    sources = (ROOT / "derivations").rglob("*.py")
    outside = [path for path in sources if path.parent.name != "checker"]
    assert [path.name for path in outside if pattern.search(path.read_text())] == []


def test_a_theorem_has_no_formula_that_it_does_not_speak_of():
    trial = Trial()
    define(trial, x, tau**2), define(trial, new, 2 * x)
    theorem = Theorem(trial, (trial.show("", x, ">=", 0, by=x),))
    assert theorem.formula(x).value == tau**2
    for request in ((new,), (2 * x,), (x, (), [Relation(x, ">", 1)])):
        with pytest.raises(ProofError, match="says nothing"):
            theorem.formula(*request)
