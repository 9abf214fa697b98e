"""The rules of inference. Each returns a `Fact` or raises `ProofError`."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from types import MappingProxyType

from sympy import Expr, Symbol, sympify

from latepower_derivations.checker import terms
from latepower_derivations.checker.algebra import in_population, vanishes
from latepower_derivations.checker.facts import Fact, ProofError, Reason, Sign
from latepower_derivations.checker.signs import Signed, sign_of
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Operator, Relation, Scalar, Variable
from latepower_spec.model.population import Noise, Population
from latepower_spec.model.statement import Subject
from latepower_spec.model.strata import (
    FITS,
    UPTAKE,
    Stratum,
    particular_trial,
    principal_strata,
    variable_treatment,
)
from latepower_spec.model.symbols import pi

Populations = Callable[[frozenset[Hypothesis]], Population]
# Equations to substitute. A defined symbol stands for its defining equation.
Using = Sequence[Fact | Symbol]

MODELS: Mapping[Subject, Populations] = MappingProxyType(
    {"every trial": principal_strata, "every trial with doses": variable_treatment}
)
_DENIALS: dict[Operator, Operator] = {"<=": ">", "<": ">=", ">=": "<", ">": "<="}


class Proof:
    """The facts established so far about one subject: all numbers, every trial, or one trial.

    A hypothesis whose id is `withheld` is replaced by 0 = 0. Tests use this to show that each
    hypothesis is needed.
    """

    def __init__(self, withheld: Iterable[str] = ()) -> None:
        self.withheld = frozenset(withheld)
        self.equations: dict[Symbol, Fact] = {}
        self._subject: Subject = "all numbers"
        self._populations: Populations | None = None
        self._definitions: dict[Symbol, Expr] = {}
        # For each defined symbol: the symbols in its definition, and the facts that make it valid
        self._made_of: dict[Symbol, frozenset[Symbol]] = {}
        self._conditions: dict[Symbol, tuple[Fact, ...]] = {}
        self._mentioned: set[Symbol] = set()
        self._facts: set[Fact] = set()
        self._by_slack: dict[Expr, Fact] = {}
        self._grounds: list[Fact] = []

    def __init_subclass__(cls) -> None:
        if changed := [x for x in vars(cls) if x in vars(Proof) and not x.startswith("__")]:
            raise ProofError(f"the rules cannot be replaced: {changed}")

    @property
    def subject(self) -> Subject:
        return self._subject

    @property
    def definitions(self) -> Mapping[Symbol, Expr]:
        return MappingProxyType(self._definitions)

    def population(self, given: Iterable[Hypothesis] = ()) -> Population:
        """Return the exhibited population, or else the most general one that `given` allows."""
        if self._populations is None:
            raise ProofError("this proof concerns no population")
        return self._populations(frozenset(given))

    def concerns(self, populations: Populations) -> None:
        """Take expectations in one of the model's populations, leaving its parameters free."""
        subjects = [subject for subject, model in MODELS.items() if model is populations]
        if not subjects:
            raise ProofError("any other population has to be exhibited")
        symbols = populations(frozenset()).symbols
        self._fix(subjects[0], populations, symbols & self._definitions.keys())
        self._mentioned |= symbols

    def exhibit(
        self,
        strata: Sequence[Stratum],
        variances: Mapping[Symbol, Expr] = MappingProxyType({}),
        using: Using = (),
    ) -> None:
        """Show that a trial with these strata exists, and take expectations in it from now on.

        This fixes every moment and parameter. So the proof must not have mentioned any of them
        before, and may assume nothing about them afterwards.
        """
        parts = _parts_of_trial(strata, variances)
        population = particular_trial(strata, variances)
        own = frozenset().union(*(part.symbols for part in parts))
        taken = (self._mentioned | own) & population.parameters.keys()
        taken |= {symbol for symbol in self._mentioned if isinstance(symbol, Variable)}
        label, weights = "The population exists", [cell.weight for cell in population.cells]
        sizes = dict.fromkeys([*weights, *variances.values()])
        grounds = [self.show(label, size, ">=", 0, by=size) for size in sizes]
        grounds.append(self.show(label, sum(weights), "=", 1, using=using))
        grounds += self._nonzero_denominators(label, *parts)
        self._fix("some trial", lambda _: population, taken)
        self._mentioned |= own | population.parameters.keys()
        self._grounds = grounds

    def assume(self, hypothesis: Hypothesis) -> tuple[Fact, ...]:
        relations = hypothesis.relations
        if hypothesis.id in self.withheld:
            relations = tuple(Relation(0, "=", 0) for _ in relations)
        if self._subject == "some trial":
            fixed = self.population().parameters
            symbols = self._symbols(terms.number(side) for x in relations for side in x.sides)
            if any(x in fixed or isinstance(x, Variable) for x in symbols):
                raise ProofError(f"{hypothesis.id}: the exhibited trial settles that")
        reason = Reason("hypothesis", hypotheses=(hypothesis,))
        return tuple(self._record(hypothesis.id, relation, reason) for relation in relations)

    def expectation(self, expression: Expr, given: Sequence[Hypothesis]) -> Expr:
        """Return the expression's value in the population, without recording a fact."""
        terms.number(expression)
        return in_population(expression, self.population(given))

    def evaluate(
        self, label: str, left: Expr, right: Expr, given: Sequence[Hypothesis], using: Using = ()
    ) -> Fact:
        """Prove an equation that becomes an identity once every expectation is taken."""
        claim = _claim(left, "=", right)
        granted = [each for each in given if each.id not in self.withheld]
        equations = self._require_zero(label, self.expectation(claim.slack, granted), using)
        reason = Reason("expectation", equations, tuple(given), equations=equations)
        return self._record(label, claim, reason)

    def show(
        self, label: str, left: Expr, op: Operator, right: Expr, by: Expr = 0, using: Using = ()
    ) -> Fact:
        """Prove a relation by showing that its slack equals the certificate `by`.

        The certificate's form must show that it has the sign that the relation requires.
        """
        claim, by = _claim(left, op, right), sympify(by, strict=True)
        premises = self._certified(label, by, Sign.of(claim))
        equations = self._require_zero(label, claim.slack - by, using)
        reason = Reason("certificate", (*premises, *equations), (), by, equations)
        return self._record(label, claim, reason)

    def by_contradiction(
        self,
        label: str,
        left: Expr,
        op: Operator,
        right: Expr,
        by: Callable[[Fact], Expr],
        using: Using = (),
    ) -> Fact:
        """Prove a relation by refuting its negation.

        `by` takes the negation as a fact. It must return a certificate that is positive by its
        form, and yet identically zero.
        """
        claim = _claim(left, op, right)
        opposite = (
            Relation(claim.slack**2, ">", 0) if op == "=" else Relation(left, _DENIALS[op], right)
        )
        denial = Fact("Denial", opposite, Reason("hypothesis"))
        certificate = sympify(by(denial), strict=True)
        premises = [x for x in self._certified(label, certificate, Sign.POSITIVE) if x != denial]
        equations = self._require_zero(label, certificate, using)
        reason = Reason(
            "contradiction", (*premises, *equations), (), certificate, equations, denial=denial
        )
        return self._record(label, claim, reason)

    def sign(self, term: Expr) -> Signed | None:
        """Return the sign that a well-formed term's form shows, without recording a fact."""
        return sign_of(term, self._by_slack)

    def require_own(self, label: str, facts: Iterable[Fact]) -> None:
        if not self._facts.issuperset(facts):
            raise ProofError(f"{label}: cites a fact from another proof")

    def _fix(self, subject: Subject, populations: Populations, taken: Set[Symbol]) -> None:
        if self._populations is not None:
            raise ProofError("a proof concerns one population")
        if taken:
            raise ProofError(f"{', '.join(sorted(map(str, taken)))} already has a meaning")
        self._subject, self._populations = subject, populations

    def _introduce(
        self, symbol: Scalar, value: Expr, parts: Sequence[Expr], reason: Reason
    ) -> None:
        """Give a fresh scalar a value that is a function of these parts."""
        inside = self._symbols(map(terms.number, parts))
        if type(symbol) is not Scalar:
            raise ProofError(f"{symbol} is not a scalar, so it cannot be defined")
        if symbol in self._mentioned or symbol in inside:
            raise ProofError(f"{symbol} already has a meaning")
        self._mentioned |= inside | {symbol}
        self._definitions[symbol], self._made_of[symbol] = value, inside
        self._conditions[symbol] = reason.premises

    def _symbols(self, parts: Iterable[terms.Term]) -> frozenset[Symbol]:
        """Return the symbols in the terms, and the symbols in their definitions."""
        direct = frozenset().union(*(part.symbols for part in parts))
        return direct.union(*(self._made_of.get(symbol, ()) for symbol in direct))

    def _record(self, label: str, relation: Relation, reason: Reason) -> Fact:
        sides = [terms.number(side) for side in relation.sides]
        # Check the cited facts' denominators again, so that this step can be verified on its own.
        cited = [*reason.equations, *sympify(reason.certificate or 0).atoms(Fact)]
        others = [terms.number(side) for fact in cited for side in fact.relation.sides]
        nonzero = self._nonzero_denominators(label, *sides, *others)
        premises = [*reason.premises, *self._grounds, *nonzero]
        # A fact about a root or a ratio also depends on the hypotheses under which that exists.
        assumed = frozenset().union(*(each.hypotheses for each in premises))
        needed = (x for symbol in self._symbols(sides) for x in self._conditions.get(symbol, ()))
        premises += sorted(
            (x for x in needed if x.hypotheses - assumed), key=lambda x: x.dummy_index
        )
        self.require_own(label, premises)
        fact = Fact(label, relation, replace(reason, premises=tuple(dict.fromkeys(premises))))
        self._mentioned |= sides[0].symbols | sides[1].symbols
        self._facts.add(fact)
        earlier = self._by_slack.get(relation.slack)
        if Sign.of(relation) > (Sign.of(earlier.relation) if earlier else Sign.ZERO):
            self._by_slack[relation.slack] = fact
        return fact

    def _certified(self, label: str, certificate: Expr, wanted: Sign) -> list[Fact]:
        """Return the facts that show a certificate to be defined and to have the wanted sign."""
        term = terms.number(certificate, citing=True)
        cited = sorted(certificate.atoms(Fact), key=lambda fact: fact.dummy_index)
        signs = self._signed(label, certificate, wanted)
        return [*signs, *cited, *self._nonzero_denominators(label, term)]

    def _signed(self, label: str, term: Expr, wanted: Sign) -> list[Fact]:
        signed = self.sign(term)
        if signed is None or wanted not in (signed.sign, Sign.NONNEGATIVE):
            raise ProofError(f"{label}: {term} is not evidently {wanted.name.lower()}")
        return [*signed.premises, *map(self._square, signed.squares)]

    def _square(self, mean: Expr) -> Fact:
        return self._record("Mean of a square", Relation(mean, ">=", 0), Reason("square"))

    def _require_zero(self, label: str, difference: Expr, using: Using) -> tuple[Fact, ...]:
        """Check that the difference is zero, and return the equations substituted into it."""
        equations = tuple(dict.fromkeys(self.equations.get(each, each) for each in using))
        if not all(isinstance(each, Fact) and each.relation.operator == "=" for each in equations):
            raise ProofError(f"{label}: only equations can be used for rewriting")
        slacks = {fact: fact.relation.slack for fact in difference.atoms(Fact)}
        if not vanishes(difference.xreplace(slacks), tuple(each.relation for each in equations)):
            raise ProofError(f"{label}: the two sides differ")
        return equations

    def _nonzero_denominators(self, label: str, *parts: terms.Term) -> list[Fact]:
        denominators = frozenset().union(*(part.denominators for part in parts))
        facts = [fact for each in denominators for fact in self._signed(label, each, Sign.POSITIVE)]
        return sorted(facts, key=lambda fact: fact.dummy_index)


def _claim(left: Expr, op: Operator, right: Expr) -> Relation:
    claim = Relation(left, op, right)
    for side in claim.sides:
        terms.number(side)
    return claim


def _parts_of_trial(
    strata: Sequence[Stratum], variances: Mapping[Symbol, Expr]
) -> list[terms.Term]:
    names = [x.name for x in strata if type(x) is Stratum] if isinstance(strata, Sequence) else []
    if names != list(UPTAKE)[:3] or len(strata) != 3 or strata[1].share != pi:
        raise ProofError("a trial has never-takers, a share π of compliers, and always-takers")
    if {frozenset(each.covariates) for each in strata} not in ({frozenset()}, {frozenset(FITS)}):
        raise ProofError("either every stratum has both fits or none has any")
    values = [x for each in strata for x in (*each.outcomes, *each.covariates.values())]
    sizes = [*(each.share for each in strata), *variances.values()]
    parts = [terms.unit_value(x, noisy=True) for x in values]
    noises = {x for part in parts for x in part.symbols if isinstance(x, Noise)}
    if not noises <= variances.keys():
        raise ProofError("each noise of an exhibited trial needs its variance")
    return parts + [terms.unit_value(x, noisy=False) for x in sizes]
