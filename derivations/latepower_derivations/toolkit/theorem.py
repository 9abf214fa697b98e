"""What a derivation hands back: checked facts, and the formulas that they are about."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from sympy import Expr, S, Symbol, Tuple
from sympy.core.symbol import Str

from latepower_derivations.checker.facts import Fact
from latepower_derivations.checker.proof import Proof
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Relation


@dataclass(frozen=True)
class Formula:
    """A value, with the definitions that lead to it. It is infinite where a guard fails."""

    value: Expr
    steps: tuple[tuple[Symbol, Expr], ...] = ()
    guards: tuple[Relation, ...] = ()

    @classmethod
    def of(
        cls,
        proof: Proof,
        value: Expr,
        inputs: Collection[Symbol] = (),
        guards: Sequence[Relation] = (),
    ) -> "Formula":
        """Collect the proof's definitions that the value needs, going back as far as `inputs`."""
        needed = S(value).free_symbols.union(*(guard.slack.free_symbols for guard in guards))
        steps = []
        for symbol, definition in reversed(proof.definitions.items()):
            if symbol in needed and symbol not in inputs:
                steps.append((symbol, definition))
                needed |= definition.free_symbols
        return cls(S(value), tuple(reversed(steps)), tuple(guards))

    @property
    def inputs(self) -> set[Symbol]:
        parts = (self.value, *dict(self.steps).values(), *(guard.slack for guard in self.guards))
        return set().union(*(part.free_symbols for part in parts)) - set(dict(self.steps))

    @classmethod
    def of_several(cls, proof: Proof, values: Mapping[str, Expr]) -> "Formula":
        """Named values that share their steps."""
        return cls.of(proof, Tuple(*(Tuple(Str(name), value) for name, value in values.items())))

    def closed(self, values: Mapping[Symbol, Expr] | None = None) -> Expr:
        """The value as one expression, with `values` in place of those inputs."""
        value = self.value
        for symbol, definition in reversed(self.steps):
            value = value.xreplace({symbol: definition.doit(deep=False)})
        return S(value.xreplace(values or {}))


@dataclass(frozen=True)
class Theorem:
    conclusions: tuple[Fact, ...]
    formulas: Mapping[str, Formula] = field(default_factory=dict)

    @property
    def hypotheses(self) -> frozenset[Hypothesis]:
        return frozenset().union(*(fact.hypotheses for fact in self.conclusions))
