"""Translates a theorem into Coq as pure algebra, with its moments as unknowns.

Coq then checks every step again. Each property of expectations that the checker relies on becomes a
hypothesis: linearity, that a mean square is not negative, and the value of each moment in the
population.
"""

from collections.abc import Iterable
from graphlib import TopologicalSorter
from typing import NamedTuple

from sympy import Expr, S, Symbol, ordered

from latepower_derivations.checker.facts import Fact, Sign
from latepower_derivations.codegen.coq import expectations
from latepower_derivations.codegen.coq.expectations import Equation, outer_parts
from latepower_derivations.codegen.coq.syntax import comment, identifier, term
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.typesetting.printing import Printer
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.language import Cov, E

_KINDS = {Sign.ZERO: "Zero", Sign.NONNEGATIVE: "NotNegative", Sign.POSITIVE: "Positive"}
# Every Coq statement assumes these. A fact about a more general population also holds under them.
MODEL = (*assumed.STRATA, assumed.BASELINE_COVARIATES)


class Defined(NamedTuple):
    symbol: Symbol
    value: Expr


# Something that Coq knows, by proof or by hypothesis
Known = Fact | Equation | Defined


class Algebra:
    """One theorem's Coq module.

    `grounds` maps each known item to the hypotheses that it depends on, in order of declaration.
    """

    def __init__(self, theorem: Theorem) -> None:
        self.theorem = theorem
        self.unknowns: dict[Expr, str] = {}
        self.numbers: dict[Known, int] = {}
        self.grounds: dict[Known, list[Known]] = {}
        self._claims: list[str] = []
        self._steps: list[str] = []
        for fact in theorem.steps:
            self._prove(fact)

    def text(self) -> str:
        unknowns = [
            f"Definition {id} := Unknown {place}. {comment(Printer()(x))}"
            for place, (x, id) in enumerate(self.unknowns.items(), start=1)
        ]
        facts = [f"@{self.proof_of(fact)}" for fact in self.theorem.conclusions]
        return "\n".join(
            [
                "Require Import Rules.\n",
                *unknowns,
                "",
                *self._claims,
                "\nSection Steps.\nVariable at_ : positive -> R.",
                *self._steps,
                "End Steps.\n",
                f"Definition conclusions := ({', '.join(facts)}).\n",
            ]
        )

    def proof_of(self, known: Known) -> str:
        return f"fact_{self.numbers[known]}"

    def _prove(self, fact: Fact) -> None:
        reason = fact.reason
        if fact.rule in ("hypothesis", "square"):
            self._assume(fact, self._claim(fact), fact.label)
            return
        equations = [] if reason.symbol is not None else self._equations(fact)
        for each in equations:
            if isinstance(each, Equation):
                self._assume(each, f"Zero {self._difference(*each)}", "an expectation")
        if reason.symbol is not None:
            equations = [self._define(reason.symbol)]
        claim = self._declare(fact, self._claim(fact))
        known = self._listed(fact.premises)
        if reason.symbol is not None:
            rule = f"by_definition {claim} {known} {self.proof_of(equations[0])}"
        else:
            certificate = term(reason.certificate or S.Zero, lambda x: self._leaf(x, fact))
            name = "by_contradiction" if fact.rule == "contradiction" else "by_certificate"
            rule = f"{name} {claim} {certificate} {known} {self._listed(equations)}"
        self._steps.append(
            f"Lemma {self.proof_of(fact)} : true_at at_ {claim}. {comment(fact.label)}\n"
            f"Proof. refine ({rule} _); check. Qed."
        )
        under = {x for each in (*fact.premises, *equations) for x in self.grounds[each]}
        self.grounds[fact] = sorted(under, key=self.numbers.__getitem__)

    def _equations(self, fact: Fact) -> list[Known]:
        """Return the equations that a step substitutes, in order of dependency."""
        cited = {x.relation.left: x for x in fact.reason.equations}
        evaluating = fact.rule == "expectation"
        derived: dict[Expr, Fact | Equation] = {}
        seen: set[Expr] = set()
        pending = [fact.relation.slack, *fact.relation.sides, S(fact.reason.certificate or 0)]
        pending += [x.right for x in cited.values()]
        while pending:
            for part in ordered(x for x in outer_parts(pending.pop()) - seen if _is_unknown(x)):
                seen.add(part)
                step = self._evaluated(part) if evaluating else None
                if isinstance(part, Fact):
                    pending += part.relation.sides
                elif step := step or (None if part in cited else expectations.by_linearity(part)):
                    derived[part] = step
                    pending.append(step.right)
        return _in_order(cited | derived)

    def _evaluated(self, part: Expr) -> Equation | None:
        return expectations.in_population(part, self.theorem.proof.population(MODEL))

    def _define(self, symbol: Symbol) -> Defined:
        defined = Defined(symbol, value := self.theorem.proof.definitions[symbol])
        if defined not in self.numbers:
            kind, parts = kind_of(value)
            meaning = f"({kind} {' '.join(term(x, self._leaf) for x in parts)})"
            self.numbers[defined], self.grounds[defined] = len(self.numbers), [defined]
            self._steps.append(
                f"Hypothesis {self.proof_of(defined)} : defines at_ {self._leaf(symbol)} {meaning}."
            )
        return defined

    def _assume(self, known: Fact | Equation, claim: str, label: str) -> None:
        if known not in self.numbers:
            name, self.grounds[known] = self._declare(known, claim), [known]
            self._steps.append(
                f"Hypothesis {self.proof_of(known)} : true_at at_ {name}. {comment(label)}"
            )

    def _declare(self, known: Known, claim: str) -> str:
        self.numbers[known] = number = len(self.numbers)
        self._claims.append(f"Definition claim_{number} := {claim}.")
        return f"claim_{number}"

    def _claim(self, fact: Fact) -> str:
        relation = fact.relation
        if relation.operator == "=":
            return f"Zero {self._difference(*relation.sides)}"
        return f"{_KINDS[Sign.of(relation)]} {term(relation.slack, self._leaf)}"

    def _difference(self, left: Expr, right: Expr) -> str:
        return f"({term(left, self._leaf)} - {term(right, self._leaf)})"

    def _listed(self, known: Iterable[Known]) -> str:
        return f"({' & '.join([*map(self.proof_of, known), 'done'])})"

    def _leaf(self, leaf: Expr, step: Fact | None = None) -> str:
        if step is not None and leaf == step.reason.denial:
            return f"(slack (denial claim_{self.numbers[step]}))"
        if isinstance(leaf, Fact):
            return f"(slack claim_{self.numbers[leaf]})"
        name = f"moment_{len(self.unknowns) + 1}" if isinstance(leaf, E | Cov) else ""
        return self.unknowns.setdefault(leaf, name or f"{identifier(leaf.name)}_")


def _is_unknown(part: Expr) -> bool:
    return isinstance(part, Symbol | E | Cov)


def kind_of(value: Expr) -> tuple[str, tuple[Expr, ...]]:
    """Return a definition's constructor in Terms.v, and its arguments."""
    if value.is_Pow and value.exp == S.Half:
        return "Root", (value.base,)
    if value.is_Function and not isinstance(value, E | Cov):
        return type(value).__name__, value.args
    return "Equal", (value,)


def _in_order(equations: dict[Expr, Fact | Equation]) -> list[Known]:
    """Sort equations by dependency, with the equations for square roots last.

    Roots are eliminated from the numerator that remains after the other substitutions.
    """

    def is_root(left: Expr) -> bool:
        return bool(left.is_Pow and left.base.is_Symbol)

    def needs(equation: Fact | Equation) -> list[Expr]:
        parts = outer_parts(equation.right)
        return [x for x in equations if (x.base if is_root(x) else x) in parts]

    order = TopologicalSorter({left: needs(x) for left, x in equations.items()}).static_order()
    return [equations[left] for left in sorted(order, key=is_root)]
