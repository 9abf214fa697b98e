"""Checks that a proved theorem says what the spec states.

Both are rewritten in the statement's symbols. A symbol that both define must have the same value in
both, and any other defined symbol is replaced by its definition. The theorem must then have each
stated conclusion under the stated hypotheses. A theorem may be split into cases that assume more,
provided that together they cover every design.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from sympy import Expr, S, Symbol, Tuple, sqrt

from latepower._audit.verify.equality import RANGED, SHARES, same
from latepower_derivations.checker.algebra import unfolded
from latepower_derivations.checker.facts import Fact, ProofError, Sign
from latepower_derivations.theorems import catalogue
from latepower_derivations.toolkit.theorem import Formula, Theorem, needed_steps
from latepower_derivations.typesetting.printing import Printer
from latepower_spec.model.assumptions import EQUAL_ASSIGNMENT, Hypothesis
from latepower_spec.model.definitions import RATIO, RATIO_2SLS
from latepower_spec.model.language import Relation, Variable
from latepower_spec.model.statement import Statement
from latepower_spec.model.symbols import V, V_2sls, p, pi

# A proof multiplies through by these denominators, so that it also covers a variance of zero.
_DENOMINATORS = {RATIO: sqrt(V), RATIO_2SLS: sqrt(V_2sls)}


class Case(NamedTuple):
    """A theorem, the fact that proves each conclusion, and what it assumes beyond the statement."""

    name: str
    theorem: Theorem
    facts: tuple[Fact, ...]
    conditions: tuple[Relation, ...]


@cache
def established(statement: Statement) -> tuple[Case, ...]:
    """Return the cases that prove the statement. Raise ProofError if they do not prove it."""
    cases = tuple(_case(statement, name) for name in catalogue.cases(statement.theorem))
    if not cases:
        raise ProofError(f"there is no theorem {statement.theorem}")
    if not _cover([case.conditions for case in cases]):
        needed = dict.fromkeys(Printer().relation(x) for case in cases for x in case.conditions)
        raise ProofError(
            f"the theorem {statement.theorem} assumes more than is stated: {'; '.join(needed)}"
        )
    return cases


class _Comparison:
    """Compares the terms of a statement with those of a theorem, in the symbols that they share."""

    def __init__(self, statement: Statement, theorem: Theorem) -> None:
        self.statement, self.proved = statement, theorem.proof.definitions
        self.stated = statement.definitions
        self.shared = {*(self.stated.keys() & self.proved.keys()), *statement.answers}
        self.known = {p: S.Half} if EQUAL_ASSIGNMENT in statement.hypotheses else {}
        self.in_range = frozenset(x for x in RANGED if self._is_in_range(theorem, x))

    def _is_in_range(self, theorem: Theorem, symbol: Symbol) -> bool:
        """Return True if the proof shows the symbol's range from exactly the stated hypotheses."""
        stated = {(x.id, x.relations) for x in self.statement.hypotheses}
        signs = [theorem.proof.sign(x) for x in (symbol, 1 - symbol)[: 1 + (symbol in SHARES)]]
        facts = [fact for signed in signs if signed for fact in signed.premises]
        return all(signs) and {(x.id, x.relations) for y in facts for x in y.hypotheses} <= stated

    def same(self, proved: Expr, stated: Expr) -> bool:
        return same(self.in_proof(proved), self.in_statement(stated), self.in_range)

    def in_statement(self, term: Expr) -> Expr:
        return _closed(term, self.stated, self.shared).xreplace(self.known)

    def in_proof(self, term: Expr) -> Expr:
        return _closed(term, self.proved, self.shared).xreplace(self.known)

    def says(self, proved: Relation, stated: Relation) -> bool:
        if Sign.of(proved) is not Sign.of(stated):
            return False
        wanted = stated.slack
        if stated.left in _DENOMINATORS:
            root = _DENOMINATORS[stated.left]
            wanted = stated.mapped(lambda side: side * root).slack
        ways = (1, -1) if stated.operator == "=" else (1,)
        return any(self.same(way * proved.slack, wanted) for way in ways)

    def not_granted(self, hypotheses: Iterable[Hypothesis]) -> list[Hypothesis]:
        """Return the hypotheses that the statement does not grant."""
        return [x for x in hypotheses if not self._granted(x)]

    def _granted(self, assumed: Hypothesis) -> bool:
        for stated in (x for x in self.statement.hypotheses if x.id == assumed.id):
            # With p_z set to 1/2, the equal-arms relation reads 0 = 0, so compare the hypotheses
            # themselves.
            if not assumed.relations or stated == EQUAL_ASSIGNMENT:
                return assumed == stated
            return all(any(self.says(x, y) for y in stated.relations) for x in assumed.relations)
        return False


def _case(statement: Statement, name: str) -> Case:
    theorem = catalogue.theorem(name)
    if theorem.proof.subject != statement.subject:
        raise ProofError(f"{name} is about {theorem.proof.subject}, not {statement.subject}")
    comparison = _Comparison(statement, theorem)
    _check_definitions(name, comparison)
    facts = []
    for stated in statement.conclusions:
        matching = [x for x in theorem.conclusions if comparison.says(x.relation, stated)]
        if not matching:
            raise ProofError(f"{name} does not conclude that {Printer().relation(stated)}")
        facts.append(min(matching, key=lambda fact: len(comparison.not_granted(fact.hypotheses))))
    extra = sorted(comparison.not_granted({x for fact in facts for x in fact.hypotheses}), key=str)
    conditions = [x.mapped(comparison.in_proof) for each in extra for x in each.relations]
    # Each case defines its own answers, so a case's conditions must not depend on an answer.
    if not all(x.relations for x in extra) or any(
        x.slack.has(*statement.answers) for x in conditions
    ):
        ids = ", ".join(x.id for x in extra)
        raise ProofError(f"{name} assumes more than is stated, under the name {ids}")
    return Case(name, theorem, tuple(facts), tuple(conditions))


def _check_definitions(name: str, comparison: _Comparison) -> None:
    if fixed := _free_symbols(comparison.statement) & comparison.proved.keys():
        raise ProofError(f"{name} defines {', '.join(sorted(map(str, fixed)))}, which is left free")
    for symbol in (x for x in comparison.stated if x in comparison.shared):
        stated, proved = comparison.stated[symbol], comparison.proved[symbol]
        if not comparison.same(proved, stated):
            raise ProofError(f"{name} does not define {symbol.text} as is stated")
    for symbol, inputs in comparison.statement.answers.items():
        if not Formula(symbol, needed_steps(comparison.proved, [symbol])).inputs <= set(inputs):
            raise ProofError(f"{name} has no closed form for {symbol.text}")


def _free_symbols(statement: Statement) -> set[Symbol]:
    """Return the free symbols, including p_z, π and those inside a random variable's definition."""
    relations = [*statement.conclusions, *(x for y in statement.hypotheses for x in y.relations)]
    whole = Tuple(*(x for each in relations for x in each.sides), *statement.definitions.values())
    hidden = Tuple(*map(unfolded, whole.atoms(Variable))).free_symbols
    own = {p, pi} if statement.subject != "all numbers" else set()
    return {*(whole.free_symbols - {*statement.definitions, *statement.answers}), *hidden, *own}


def _closed(term: Expr, definitions: Mapping[Symbol, Expr], kept: Collection[Symbol]) -> Expr:
    return Formula(term, needed_steps(definitions, [term], kept)).closed()


def _cover(cases: Sequence[Sequence[Relation]]) -> bool:
    """Return True if some case applies, whatever the signs of the slacks in their conditions."""
    slacks: list[Expr] = []

    def placed(condition: Relation) -> tuple[int, set[int]]:
        """Return the index of the condition's slack, and the signs for which it holds."""
        signs = {Sign.ZERO: {0}, Sign.NONNEGATIVE: {0, 1}, Sign.POSITIVE: {1}}[Sign.of(condition)]
        for (place, slack), way in product(enumerate(slacks), (1, -1)):
            if same(condition.slack, way * slack, frozenset()):
                return place, {way * sign for sign in signs}
        slacks.append(condition.slack)
        return len(slacks) - 1, signs

    needs = [[placed(condition) for condition in case] for case in cases]
    return all(
        any(all(signs[place] in allowed for place, allowed in case) for case in needs)
        for signs in product((-1, 0, 1), repeat=len(slacks))
    )
