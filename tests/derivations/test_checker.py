"""Tests each of the checker's rules, including the steps that it must refuse."""

from dataclasses import replace
from itertools import pairwise

import pytest
from sympy import Float, Rational, S, sqrt

from latepower_derivations.checker.algebra import linearise, vanishes
from latepower_derivations.checker.definitions import capped_ratio, define, greatest, least, root
from latepower_derivations.checker.facts import ProofError, Sign, steps
from latepower_derivations.checker.proof import Proof
from latepower_derivations.toolkit.tactics import suppose
from latepower_derivations.toolkit.trial import Trial
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.definitions import nu, zeta
from latepower_spec.model.language import (
    CappedRatio,
    Cov,
    E,
    Greatest,
    Least,
    Relation,
    Scalar,
    Variable,
)
from latepower_spec.model.population import Noise
from latepower_spec.model.strata import (
    Stratum,
    principal_strata,
    variable_treatment,
)
from latepower_spec.model.symbols import (
    D,
    Y,
    Z,
    always_takers,
    complier_control_mean,
    complier_mean,
    control_variance,
    gamma,
    is_complier,
    p,
    pi,
    tau,
    unit_effect,
    uptake_fit,
)

x, y, r, free = (Scalar(name) for name in ("x", "y", "r", "free"))


@pytest.fixture
def proof():
    """Return a proof that assumes x > 0 and y >= 0."""
    proof = Proof()
    suppose(proof, "x", x, ">", 0)
    suppose(proof, "y", y, ">=", 0)
    return proof


def ids(fact):
    return {hypothesis.id for hypothesis in fact.hypotheses}


@pytest.mark.parametrize(
    ("term", "sign"),
    [
        (S(0), Sign.ZERO),
        (Rational(1, 3), Sign.POSITIVE),
        (Rational(-1, 3), None),
        (x, Sign.POSITIVE),
        (y, Sign.NONNEGATIVE),
        (free, None),
        (x + y, Sign.POSITIVE),
        (x * y, Sign.NONNEGATIVE),
        (x - y, None),
        (x + free, None),
        (x * free, None),
        (free**2, Sign.NONNEGATIVE),
        (free**3, None),
        (free**-2, None),
        (y**2, Sign.NONNEGATIVE),
        (y**3, Sign.NONNEGATIVE),
        (x**2, Sign.POSITIVE),
        (x**-3, Sign.POSITIVE),
        (1 / y, None),
        (sqrt(x), None),
        (E(Y**2), Sign.NONNEGATIVE),
        (E(Y**2 * (D - free) ** 2), Sign.NONNEGATIVE),
        (E(Y**2 * D), None),
        (E(Y**3), None),
        (E(Y**-2), None),
        (Cov(Y**2, D), None),
    ],
    ids=str,
)
def test_signs_are_read_off_the_shape(proof, term, sign):
    found = proof.sign(term)
    assert (found and found.sign) is sign


def test_a_square_needs_no_hypothesis_but_an_odd_power_does(proof):
    assert ids(proof.show("", y**2, ">=", 0, by=y**2)) == set()
    assert ids(proof.show("", y**3, ">=", 0, by=y**3)) == {"y"}


def test_an_equation_times_anything_is_zero_but_plus_anything_is_not(proof):
    equation = suppose(proof, "equal", x, "=", y)
    assert ids(proof.show("", free * x, "=", free * y, by=free * equation)) == {"equal"}
    assert proof.sign(free + equation) is None
    assert proof.sign(x - y) is None


@pytest.mark.parametrize(
    ("claim", "certificate", "problem"),
    [
        ((x + y, ">", 0), x, "the two sides differ"),
        ((y, ">", 0), y, "not evidently positive"),
        ((x, "=", 0), x, "not evidently zero"),
        ((free, ">=", 0), free, "not evidently nonnegative"),
        ((x, "<=", 0), x, "the two sides differ"),
        ((x / y, ">=", x / y), 0, "y is not evidently positive"),
        ((sqrt(x), ">=", sqrt(x)), 0, "not a rational function"),
        ((Float(0.1), ">=", Float(0.1)), 0, "not a rational function"),
        ((Y, ">=", Y), 0, "not a rational function"),
        ((E(1 / (1 + Z)), "=", E(1 / (1 + Z))), 0, "not"),
    ],
    ids=str,
)
def test_show_refuses(proof, claim, certificate, problem):
    with pytest.raises(ProofError, match=f"^the step: .*{problem}|{problem}"):
        proof.show("the step", *claim, by=certificate)


def test_a_certificate_may_not_divide_by_what_could_be_zero(proof):
    equation = suppose(proof, "zero", free, "=", 0)
    with pytest.raises(ProofError, match="free is not evidently positive"):
        proof.show("", 1, "=", 0, by=equation / free)


def test_a_denominator_brings_its_hypothesis(proof):
    assert ids(proof.show("", 1 / x, "=", 1 / x)) == {"x"}
    assert ids(proof.show("", 1, ">", 0, by=1 / (x + 1) + x / (x + 1))) == {"x"}


@pytest.mark.parametrize(
    ("operator", "denied"), [("<=", ">"), ("<", ">="), (">=", "<"), (">", "<="), ("=", ">")]
)
def test_the_denial_is_the_exact_opposite(proof, operator, denied):
    denials = []
    with pytest.raises(ProofError):
        proof.by_contradiction("", r, operator, free, lambda denial: denials.append(denial) or 1)
    sides = ((r - free) ** 2, 0) if operator == "=" else (r, free)
    assert denials[0].relation == Relation(sides[0], denied, sides[1])


def test_a_contradiction_must_be_strict(proof):
    with pytest.raises(ProofError, match="not evidently positive"):
        proof.by_contradiction("", y, ">", 0, lambda denial: denial + y)
    fact = proof.by_contradiction("", x + y, ">", 0, lambda denial: denial + x + y)
    assert (ids(fact), fact.rule, fact.relation) == (
        {"x", "y"},
        "contradiction",
        Relation(x + y, ">", 0),
    )
    assert all(each.label != "Denial" for each in steps([fact]))


def test_a_denial_cannot_be_used_outside_its_contradiction(proof):
    def leak(denial):
        return proof.show("", x, "<=", 0, by=denial)

    with pytest.raises(ProofError, match="another proof"):
        proof.by_contradiction("", x, ">", 0, leak)


def test_facts_do_not_cross_between_proofs(proof):
    foreign = suppose(Proof(), "foreign", free, ">", 0)
    with pytest.raises(ProofError, match="another proof"):
        proof.show("", free, ">", 0, by=foreign)


def test_only_equations_rewrite(proof):
    inequality = suppose(proof, "order", x, "<=", y)
    for wrong in (inequality, free):
        with pytest.raises(ProofError, match="only equations"):
            proof.show("", x, "=", y, using=[wrong])


def test_rewriting_records_its_equations_and_follows_chains(proof):
    first, second = suppose(proof, "a", free, "=", r + 1), suppose(proof, "b", r, "=", x)
    assert ids(proof.show("", free, "=", x + 1, using=[second, first])) == {"a", "b"}


def test_the_stronger_sign_is_kept_whichever_came_first(proof):
    suppose(proof, "weak", x, ">=", 0)
    suppose(proof, "strong", y, ">", 0)
    suppose(proof, "again", y, ">", 0)
    assert ids(proof.show("", x * y, ">", 0, by=x * y)) == {"x", "strong"}


def test_a_withheld_hypothesis_says_nothing():
    proof = Proof(withheld=["x"])
    assert suppose(proof, "x", x, ">", 0).relation == Relation(0, "=", 0)
    assert proof.sign(x) is None


@pytest.mark.parametrize(
    "rule",
    [
        lambda proof, symbol: define(proof, symbol, S.One),
        lambda proof, symbol: root(proof, symbol, S.One),
        lambda proof, symbol: least(proof, symbol, S.One, S.Zero),
        lambda proof, symbol: greatest(proof, symbol, S.One, S.Zero),
        lambda proof, symbol: capped_ratio(proof, symbol, S.One, S.One, S.One),
    ],
)
def test_a_symbol_is_defined_once_and_never_a_parameter(proof, rule):
    rule(proof, r)
    for used, where in ((r, proof), (x, proof), (tau, Trial()), (gamma, Trial())):
        with pytest.raises(ProofError, match="already has a meaning"):
            rule(where, used)


def test_a_definition_is_not_circular(proof):
    with pytest.raises(ProofError, match="already has a meaning"):
        define(proof, r, r + 1)


@pytest.mark.parametrize("rule", [define, root])
@pytest.mark.parametrize(("value", "sign"), [(x, Sign.POSITIVE), (y, Sign.NONNEGATIVE)], ids=str)
def test_a_defined_symbol_inherits_its_sign_and_its_hypotheses(proof, rule, value, sign):
    equation = rule(proof, r, value)
    assert equation.relation == Relation(r if rule is define else r**2, "=", value)
    assert proof.definitions[r] == (value if rule is define else sqrt(value))
    signed = proof.sign(r)
    assert (signed.sign, ids(signed.premises[0])) == (sign, {value.name})
    assert ids(equation) == (set() if rule is define else {value.name})


def test_roots_and_ratios_need_signs(proof):
    with pytest.raises(ProofError, match="the root r"):
        root(proof, r, free)
    for parts in ((free, y, x), (y, free, x), (y, x, free)):
        with pytest.raises(ProofError, match="the ratio r"):
            capped_ratio(proof, r, *parts)


@pytest.mark.parametrize(
    ("rule", "parts", "value", "slacks"),
    [
        (least, (x, y), Least(x, y), (x - r, y - r)),
        (greatest, (x, y), Greatest(x, y), (r - x, r - y)),
        (capped_ratio, (x, y, x + 1), CappedRatio(x, y, x + 1), (x + 1 - r, x - y * r)),
    ],
)
def test_a_choice_states_two_slacks_and_their_product(proof, rule, parts, value, slacks):
    choice = rule(proof, r, *parts)
    expected = [
        Relation(slacks[0], ">=", 0),
        Relation(slacks[1], ">=", 0),
        Relation(slacks[0] * slacks[1], "=", 0),
    ]
    assert [fact.relation for fact in choice] == expected
    assert proof.definitions[r] == value
    if rule is capped_ratio:
        assert all(ids(fact) == {"x", "y"} for fact in (*choice, proof.sign(r).premises[0]))
        assert proof.sign(r).sign is Sign.NONNEGATIVE


def test_expectations_are_linear():
    assert linearise(E(2 * x * Y + D * E(Y) + 3)) == 2 * x * E(Y) + E(D) * E(Y) + 3
    assert linearise(Cov(Y + 1, D)).expand() == E(D * Y) - E(D) * E(Y)
    assert linearise(E((Y - D) ** 2)) == E(Y**2) - 2 * E(D * Y) + E(D**2)


def test_algebra_is_exact():
    assert vanishes(1 / x + 1 / y - (x + y) / (x * y), ())
    assert vanishes((1 + 1 / x) ** -2 - x**2 / (1 + x) ** 2, ())
    assert vanishes(S.Zero, ())
    assert not vanishes(Rational(1, 10**40), ())
    assert not vanishes(1 / x - 1 / x**2, ())
    nested = (Relation(y**2, "=", free / 2), Relation(r**2, "=", y + 1))
    assert vanishes((r**2 - 1) ** 2 - free / 2, nested)
    assert not vanishes(r - y, (Relation(r**2, "=", y**2),))


@pytest.mark.parametrize("equation", [Relation(r**2, "=", r + 1), Relation(r**2, "=", x * r**2)])
def test_a_root_that_stands_on_both_sides_is_refused(equation):
    with pytest.raises(ProofError, match="cannot eliminate"):
        vanishes(r**2, (equation,))


def test_evaluate_checks_the_population_and_records_what_built_it():
    trial = Trial()
    fact = trial.evaluate("", Cov(D, Z), pi * p * (1 - p), assumed.RANDOMISED)
    assert (ids(fact), fact.rule) == ({"assumption-1", "assumption-2"}, "expectation")
    with pytest.raises(ProofError, match="differ"):
        trial.evaluate("", Cov(D, Z), pi * p, assumed.RANDOMISED)


@pytest.mark.parametrize("missing", assumed.STRATA, ids=lambda hypothesis: hypothesis.id)
def test_the_wald_ratio_needs_each_structural_assumption(missing):
    claim = (Cov(Y, Z), tau * Cov(D, Z))
    assert Trial().evaluate("", *claim, assumed.STRATA)
    with pytest.raises(ProofError, match="differ"):
        Trial().evaluate("", *claim, [each for each in assumed.STRATA if each != missing])
    with pytest.raises(ProofError, match="differ"):
        Trial([missing.id]).evaluate("", *claim, assumed.STRATA)


def test_a_proof_concerns_exactly_one_population():
    with pytest.raises(ProofError, match="no population"):
        Proof().evaluate("", E(Z), p, ())
    with pytest.raises(ProofError, match="one population"):
        Trial().concerns(variable_treatment)
    with pytest.raises(ProofError, match="exhibited"):
        Proof().concerns(lambda _: compliers())


def test_no_moment_beyond_the_second_is_available():
    with pytest.raises(ProofError, match="only variances are finite"):
        Trial().expectation(E(zeta**3 * nu), assumed.STRATA)


def test_steps_come_in_order_and_once(proof):
    first = proof.show("first", x + y, ">", 0, by=x + y)
    last = proof.show("last", (x + y) * x, ">", 0, by=first * x)
    assert [fact.label for fact in steps([last, first])] == ["x", "y", "first", "last"]
    assert (last.reason.certificate, last.right, last.rule) == (first * x, 0, "certificate")


def test_a_root_that_rewriting_puts_on_both_sides_is_refused():
    proof = Proof()
    define(proof, x, S.One), define(proof, r, S.One), define(proof, y, r * x**2)
    square = proof.show("", x**2, "=", y, using=[y, r])
    with pytest.raises(ProofError, match="cannot eliminate"):
        proof.show("", x**2, "=", 0, using=[square, y])


def test_a_random_variable_cannot_hide_a_symbol():
    hiding = Variable("hiding", definition=x)
    with pytest.raises(ProofError, match="already has a meaning"):
        define(Trial(), x, E(hiding) + 1)
    trial = Trial()
    trial.show("", E(hiding), "=", E(hiding))
    with pytest.raises(ProofError, match="already has a meaning"):
        define(trial, x, S.One)


def test_a_fact_under_a_square_is_still_a_premise(proof):
    fact = proof.show("", x + y, ">", 0, by=x + y)
    assert ids(proof.show("", (x + y - 1) ** 2, ">=", 0, by=(fact - 1) ** 2)) == {"x", "y"}


def test_random_variables_with_one_name_and_two_definitions_differ():
    trial = Trial()
    assert trial.evaluate("", E(Variable("w", definition=Z)), p, assumed.STRATA)
    with pytest.raises(ProofError, match="differ"):
        trial.evaluate("", E(Variable("w", definition=D)), p, assumed.STRATA)


def test_a_variable_that_the_population_lacks_has_no_moments():
    with pytest.raises(ValueError, match="gives no values"):
        Trial(binary=False).expectation(E(uptake_fit), ())


def test_the_stratum_means_are_unknown_without_exclusion():
    claim = (complier_mean, complier_control_mean + p * tau)
    assert Trial().evaluate("", *claim, assumed.STRATA)
    with pytest.raises(ProofError, match="differ"):
        Trial().evaluate("", *claim, (*assumed.RANDOMISED, assumed.MONOTONICITY))


def test_an_unknown_relation_is_refused():
    with pytest.raises(ValueError, match="not a relation"):
        Relation(1, "==", 0)


def test_a_parameter_cannot_be_defined_before_its_population_is_named():
    proof = Proof()
    define(proof, pi, S(2))
    with pytest.raises(ProofError, match="already has a meaning"):
        proof.concerns(principal_strata)


def compliers(share=1 - pi, variance=y, known=True):
    """Return the strata and the variances of a trial to exhibit."""
    noise, nothing = Noise("noise"), (S.Zero, S.Zero)
    strata = [
        Stratum("never_taker", share, nothing),
        Stratum("complier", pi, (noise, noise + r)),
        Stratum("always_taker", S.Zero, nothing),
    ]
    return strata, {noise: variance} if known else {}


@pytest.fixture
def planned(proof):
    proof.assume(assumed.DESIGN), proof.assume(assumed.PLAN)
    return proof


def test_an_exhibited_population_brings_the_grounds_of_its_existence(planned):
    planned.exhibit(*compliers())
    fact = planned.evaluate("", E((1 - Z) * Y**2), pi * (1 - p) * y, ())
    assert (ids(fact), planned.subject) == ({"design", "plan", "y"}, "some trial")
    assert planned.evaluate("", tau + control_variance + always_takers, r + y, ())
    for symbol in (r, tau):
        with pytest.raises(ProofError, match="already has a meaning"):
            define(planned, symbol, S.One)
    with pytest.raises(ProofError, match="one population"):
        planned.exhibit(*compliers())


@pytest.mark.parametrize(
    ("population", "problem"),
    [
        (compliers(variance=S(-1)), "not evidently nonnegative"),
        (compliers(share=x), "the two sides differ"),
        (compliers(known=False), "needs its variance"),
        ((compliers()[0][1:], compliers()[1]), "a trial has never-takers"),
    ],
)
def test_a_population_that_cannot_exist_is_not_exhibited(planned, population, problem):
    with pytest.raises(ProofError, match=problem):
        planned.exhibit(*population)


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"share": x}, "a share π of compliers"),
        ({"covariates": {Z: S.One}}, "both fits or none"),
        ({"outcomes": (Noise("noise") ** 2, x)}, "multiples of noises"),
        ({"outcomes": (E(Y) + 1, x)}, "multiples of noises"),
        ({"outcomes": (Variable("v", definition=Noise("noise")), x)}, "multiples of noises"),
        ({"outcomes": (x + Variable("v", definition=x), x)}, "multiples of noises"),
        ({"outcomes": (Z, x)}, "multiples of noises"),
        ({"outcomes": (1 / y, x)}, "y is not evidently positive"),
        ({"outcomes": (sqrt(free), x)}, "not a rational function"),
        ({"outcomes": (S.Zero, tau + 1)}, "already has a meaning"),
    ],
    ids=str,
)
def test_only_a_true_trial_is_exhibited(planned, changes, problem):
    strata, variances = compliers()
    strata[1] = replace(strata[1], **changes)
    with pytest.raises(ProofError, match=problem):
        planned.exhibit(strata, variances)


def test_an_exhibited_population_cannot_be_changed_afterwards(planned):
    strata, variances = compliers()
    planned.exhibit(strata, variances)
    variances[Noise("noise")] = S(-1)
    assert planned.evaluate("", E((1 - Z) * Y**2), pi * (1 - p) * y, ())
    with pytest.raises(TypeError):
        planned.population().cells[0].values[Y] = S.One


def test_without_randomisation_subjects_may_select_on_their_gains():
    gains = [E(arm * is_complier * unit_effect) for arm in (Z, 1 - Z)]
    claim = (gains[0] * E((1 - Z) * is_complier), gains[1] * E(Z * is_complier))
    assert Trial().evaluate("", *claim, assumed.STRATA)
    with pytest.raises(ProofError, match="differ"):
        Trial().evaluate("", *claim, ())


@pytest.mark.parametrize("term", [tau, always_takers, control_variance, E(Y)], ids=str)
def test_nothing_may_have_been_said_of_a_population_before_it_is_exhibited(planned, term):
    suppose(planned, "earlier", term, ">", 5)
    with pytest.raises(ProofError, match="already has a meaning"):
        planned.exhibit(*compliers())


@pytest.mark.parametrize("power", [-2, 3])
def test_only_a_square_root_is_eliminated(power):
    with pytest.raises(ProofError, match="cannot eliminate"):
        vanishes(r**power - x, (Relation(r**power, "=", x),))


def test_rewriting_follows_a_long_chain():
    chain = [Scalar(f"link{i}") for i in range(8)]
    links = tuple(Relation(this, "=", following + 1) for this, following in pairwise(chain))
    assert vanishes(chain[0] - chain[-1] - 7, links)


def test_the_mean_of_a_square_is_only_known_not_to_be_negative(proof):
    (square,) = proof.show("", E(Y**2) + 1, ">", 0, by=E(Y**2) + 1).premises
    assert square.relation == Relation(E(Y**2), ">=", 0)


@pytest.mark.parametrize("operator", ["<", "<=", ">", ">="])
def test_no_inequality_is_used_as_an_equation(proof, operator):
    inequality = suppose(proof, "order", r, operator, free)
    with pytest.raises(ProofError, match="only equations"):
        proof.show("", r, "=", free, using=[inequality])


def test_a_derived_fact_of_another_proof_is_refused(proof):
    foreign = Proof().show("", free**2, ">=", 0, by=free**2)
    with pytest.raises(ProofError, match="another proof"):
        proof.show("", free**2 + 1, ">", 0, by=foreign + 1)
