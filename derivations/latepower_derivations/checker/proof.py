"""The rules of inference. Each returns a `Fact` or raises `ProofError`."""

from collections.abc import Callable, Iterable, Sequence, Set
from typing import Any

from sympy import Expr, S, Symbol

from latepower_derivations.checker.algebra import (
    denominators,
    in_population,
    leaves,
    linearise,
    unfolded,
    vanishes,
)
from latepower_derivations.checker.facts import Fact, ProofError, Rule, Sign
from latepower_derivations.checker.signs import Signed, sign_of
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Operator, Relation
from latepower_spec.model.population import Noise, Population
from latepower_spec.model.strata import principal_strata, variable_treatment

Populations = Callable[[frozenset[str]], Population]
# An equation to rewrite with, or a defined symbol, which stands for its defining equation.
Using = Sequence[Fact | Symbol]

_DENIALS: dict[Operator, Operator] = {"<=": ">", "<": ">=", ">=": "<", ">": "<="}


class Proof:
    """The facts established so far about one population.

    Hypotheses whose ids are `withheld` say nothing. That is how tests show that each is needed.
    """

    def __init__(self, withheld: Iterable[str] = ()) -> None:
        self.withheld = frozenset(withheld)
        self.definitions: dict[Symbol, Expr] = {}
        self.equations: dict[Symbol, Fact] = {}
        self.mentioned: set[Symbol] = set()
        self.lemmas: dict[Any, Any] = {}
        self._facts: set[Fact] = set()
        self._by_slack: dict[Expr, Fact] = {}
        self._populations: Populations | None = None
        self._grounds: list[Fact] = []

    def concerns(self, populations: Populations) -> None:
        """Let E refer to one of the model's populations, whose parameters then stay free."""
        if populations not in (principal_strata, variable_treatment):
            raise ProofError("any other population has to be exhibited")
        symbols = populations(frozenset()).symbols
        self._fix(populations, symbols)
        self.mentioned |= symbols

    def exhibit(self, population: Population, using: Using = ()) -> None:
        """Let E refer to one population, in this proof's symbols, once it is shown to exist."""
        weights = [cell.weight for cell in population.cells]
        noises = {symbol for symbol in population.symbols if isinstance(symbol, Noise)}
        if not (population.uncorrelated and noises <= population.variances.keys()):
            raise ProofError("an exhibited population has uncorrelated noises of known variance")
        label = "The population exists"
        sizes = dict.fromkeys([*weights, *population.variances.values()])
        grounds = [self.show(label, size, ">=", 0, by=size) for size in sizes]
        grounds.append(self.show(label, sum(weights), "=", 1, using=using))
        self._fix(lambda _: population, population.parameters.keys())
        self.mentioned |= population.symbols
        self._grounds = grounds

    def _fix(self, populations: Populations, parameters: Set[Symbol]) -> None:
        if self._populations is not None:
            raise ProofError("a proof concerns one population")
        if taken := parameters & self.definitions.keys():
            raise ProofError(f"{taken} already has a meaning")
        self._populations = populations

    def assume(self, hypothesis: Hypothesis) -> tuple[Fact, ...]:
        relations = hypothesis.relations
        if hypothesis.id in self.withheld:
            relations = tuple(Relation(0, "=", 0) for _ in relations)
        return tuple(
            self.record(hypothesis.id, relation, "hypothesis", hypotheses=[hypothesis])
            for relation in relations
        )

    def expectation(self, expression: Expr, given: Sequence[Hypothesis]) -> Expr:
        """The expression's value in the most general population that `given` allows."""
        if self._populations is None:
            raise ProofError("this proof concerns no population")
        return in_population(expression, self._populations(frozenset(each.id for each in given)))

    def evaluate(
        self, label: str, left: Expr, right: Expr, given: Sequence[Hypothesis], using: Using = ()
    ) -> Fact:
        """An equation that holds once every expectation is taken."""
        claim = Relation(left, "=", right)
        granted = [each for each in given if each.id not in self.withheld]
        premises = self._require_zero(label, self.expectation(claim.slack, granted), using)
        return self.record(label, claim, "expectation", premises, hypotheses=given)

    def show(
        self, label: str, left: Expr, op: Operator, right: Expr, by: Expr = 0, using: Using = ()
    ) -> Fact:
        """A relation whose slack equals the certificate `by`, which evidently has its sign."""
        claim = Relation(left, op, right)
        signed = self.require_sign(label, S(by), Sign.of(claim))
        premises = self._require_zero(label, claim.slack - by, using, S(by))
        return self.record(label, claim, "certificate", [*signed.premises, *premises], S(by))

    def by_contradiction(
        self,
        label: str,
        left: Expr,
        op: Operator,
        right: Expr,
        by: Callable[[Fact], Expr],
        using: Using = (),
    ) -> Fact:
        """A relation whose denial makes `by(denial)` evidently positive, yet identically zero."""
        claim = Relation(left, op, right)
        opposite = (
            Relation(claim.slack**2, ">", 0) if op == "=" else Relation(left, _DENIALS[op], right)
        )
        denial = Fact("Denial", opposite, "hypothesis")
        certificate = S(by(denial))
        signed = self.require_sign(label, certificate, Sign.POSITIVE)
        premises = [*signed.premises, *self._require_zero(label, certificate, using)]
        premises = [fact for fact in premises if fact != denial]
        return self.record(label, claim, "contradiction", premises, certificate)

    def sign(self, term: Expr) -> Signed | None:
        return sign_of(term, self._by_slack)

    def require_sign(self, label: str, term: Expr, wanted: Sign) -> Signed:
        signed = self.sign(term)
        if signed is None or wanted not in (signed.sign, Sign.NONNEGATIVE):
            raise ProofError(f"{label}: {term} is not evidently {wanted.name.lower()}")
        return signed

    def record(
        self,
        label: str,
        relation: Relation,
        rule: Rule,
        premises: Iterable[Fact] = (),
        certificate: Expr = None,
        hypotheses: Iterable[Hypothesis] = (),
    ) -> Fact:
        """Enter a fact. Only the rules in this package may call it."""
        sides = (relation.left, relation.right)
        premises = [*premises, *self._grounds, *self._nonzero_denominators(label, *sides)]
        if any(fact not in self._facts and fact.rule != "square" for fact in premises):
            raise ProofError(f"{label}: cites a fact from another proof")
        for side in sides:
            leaves(linearise(side))
            self.mentioned |= unfolded(side).free_symbols
        fact = Fact(label, relation, rule, premises, hypotheses, certificate)
        self._facts.add(fact)
        earlier = self._by_slack.get(relation.slack)
        if Sign.of(relation) > (Sign.of(earlier.relation) if earlier else Sign.ZERO):
            self._by_slack[relation.slack] = fact
        return fact

    def _require_zero(self, label: str, difference: Expr, using: Using, *parts: Expr) -> list[Fact]:
        equations = [self.equations.get(each, each) for each in using]
        if not all(isinstance(each, Fact) and each.relation.operator == "=" for each in equations):
            raise ProofError(f"{label}: only equations can be used for rewriting")
        slacks = {fact: fact.relation.slack for fact in difference.atoms(Fact)}
        if not vanishes(difference.xreplace(slacks), tuple(each.relation for each in equations)):
            raise ProofError(f"{label}: the two sides differ")
        cited = (*slacks.values(), *(each.relation.slack for each in equations))
        nonzero = self._nonzero_denominators(label, difference, *parts, *cited)
        return [*equations, *slacks, *nonzero]

    def _nonzero_denominators(self, label: str, *expressions: Expr) -> list[Fact]:
        return [
            fact
            for denominator in frozenset().union(*map(denominators, expressions))
            for fact in self.require_sign(label, denominator, Sign.POSITIVE).premises
        ]
