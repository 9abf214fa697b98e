"""Theorems, which hold checked conclusions, and the formulas that can be taken from them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from sympy import Expr, S, Symbol, Tuple
from sympy.core.symbol import Str

from latepower_derivations.checker.facts import Fact, ProofError, steps
from latepower_derivations.toolkit.argument import Argument
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Relation

Steps = tuple[tuple[Symbol, Expr], ...]


@dataclass(frozen=True)
class Formula:
    """A value, with the definitions that lead to it. It is infinite where a guard fails."""

    value: Expr
    steps: Steps = ()
    guards: tuple[Relation, ...] = ()

    @property
    def inputs(self) -> set[Symbol]:
        parts = (self.value, *dict(self.steps).values(), *(guard.slack for guard in self.guards))
        return set().union(*(part.free_symbols for part in parts)) - set(dict(self.steps))

    def closed(self, values: Mapping[Symbol, Expr] | None = None) -> Expr:
        """Return the value as one expression, with `values` substituted for its inputs."""
        value = self.value
        for symbol, definition in reversed(self.steps):
            value = value.xreplace({symbol: definition.doit(deep=False)})
        return S(value.xreplace(values or {}))


def needed_steps(
    definitions: Mapping[Symbol, Expr], values: Iterable[Expr], inputs: Collection[Symbol] = ()
) -> Steps:
    """Return the definitions that the values need, in order, treating `inputs` as known."""
    needed, used = set().union(*(S(value).free_symbols for value in values)), []
    for symbol, definition in reversed(list(definitions.items())):
        if symbol in needed and symbol not in inputs:
            used.append((symbol, definition))
            needed |= definition.free_symbols
    return tuple(reversed(used))


@dataclass(frozen=True)
class Theorem:
    proof: Argument
    conclusions: tuple[Fact, ...]

    def __post_init__(self) -> None:
        self.proof.require_own("A conclusion", self.conclusions)

    @property
    def hypotheses(self) -> frozenset[Hypothesis]:
        return frozenset().union(*(fact.hypotheses for fact in self.conclusions))

    @cached_property
    def steps(self) -> list[Fact]:
        return steps(self.conclusions)

    def formula(
        self, symbol: Symbol, inputs: Collection[Symbol] = (), guards: Iterable[Relation] = ()
    ) -> Formula:
        """Return the definition of a symbol that the theorem's conclusions or hypotheses use.

        Each guard must be one of those conclusions or hypotheses. These checks keep a formula that
        the theorem says nothing about out of the generated code.
        """
        stated = {x.relation for x in self.conclusions}
        stated |= {x for hypothesis in self.hypotheses for x in hypothesis.relations}
        spoken = dict(needed_steps(self.proof.definitions, (x.slack for x in stated)))
        guards = tuple(guards)
        if symbol not in spoken or not stated.issuperset(guards):
            raise ProofError(f"the theorem says nothing of {symbol}, or of a guard on it")
        values = (spoken[symbol], *(guard.slack for guard in guards))
        return Formula(spoken[symbol], needed_steps(spoken, values, inputs), guards)

    def formulas(self, symbols: Mapping[str, Symbol]) -> Formula:
        """Return several named values as one formula with shared intermediate definitions.

        Each symbol must be defined in the proof, or be a parameter of the trial that it exhibits.
        """
        exhibited = self.proof.population().parameters if self.proof.subject == "some trial" else {}
        values = {
            name: exhibited[symbol] if symbol in exhibited else self.formula(symbol).value
            for name, symbol in symbols.items()
        }
        named = Tuple(*(Tuple(Str(name), value) for name, value in values.items()))
        return Formula(named, needed_steps(self.proof.definitions, values.values()))
