"""A finding's proofs as a paper would give them: each statement, then the steps that carry it.

The steps are checked facts that the proof marked as key. What each uses is read off its premises.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sympy import Add, Expr, Symbol

from latepower._audit.finding import Finding
from latepower._audit.verify.displays import Display, as_derived, legible
from latepower._audit.verify.matching import Case, established
from latepower_derivations.checker.facts import Fact, steps
from latepower_derivations.typesetting.printing import Printer
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Relation
from latepower_spec.model.meanings import MEANINGS
from latepower_spec.model.population import Population
from latepower_spec.model.statement import Statement
from latepower_spec.model.strata import FITS
from latepower_spec.model.symbols import Y, within_variance
from latepower_spec.paper.results import RESULT

HOW_TO_READ = (
    "Each step names the assumptions that it uses beyond those of the steps that it cites."
)
_OPENINGS = {
    "every trial": "In every trial",
    "every trial with doses": "In every trial with doses",
    "some trial": "For every design",
    "all numbers": "For all numbers",
}
# Nearly every step uses these, so only the statement names them.
_UNSAID = {x.id for x in (assumed.NO_INTERFERENCE, assumed.DESIGN, assumed.PLAN)}


class Notation(NamedTuple):
    """Symbols that are new at this point."""

    definitions: list[Relation]
    meanings: dict[Symbol, str]


class Step(NamedTuple):
    number: int
    heading: str
    label: str
    relation: Relation
    notation: Notation
    sources: list[int]
    assumptions: list[str]

    @property
    def grounds(self) -> str:
        uses = f"; uses {', '.join(self.assumptions)}" * bool(self.assumptions)
        return (
            self.label + f", from {', '.join(map(str, self.sources))}" * bool(self.sources) + uses
        )


class Exhibit(NamedTuple):
    """A stratum's share, and its outcome in each arm, then any fits; and the noises' variances."""

    columns: list[str]
    strata: dict[str, list[Expr]]
    variances: dict[Symbol, Expr]
    notation: Notation


class Part(NamedTuple):
    opening: str
    # Hypotheses that an earlier part spelt out, by name, and the rest
    recalled: list[str]
    hypotheses: list[Hypothesis]
    notation: Notation
    then: str
    conclusions: list[Relation]
    cases: list[Sequence[Relation]]
    exhibit: Exhibit | None
    steps: list[Step]


@dataclass
class _Reader:
    """What has been shown so far."""

    hypotheses: set[Hypothesis] = field(default_factory=set)
    symbols: set[tuple[Symbol, Expr]] = field(default_factory=set)
    numbers: dict[tuple[Relation, str], int] = field(default_factory=dict)

    def meet(self, terms: Iterable[Expr], definitions: Mapping[Symbol, Expr]) -> Notation:
        terms = list(terms)
        found = {x: y for term in terms for x, y in _defined(term, definitions).items()}
        new = [x for x in found.items() if x not in self.symbols]
        values = (*terms, *(value for _, value in new))
        meant = [
            (x, x) for x in MEANINGS if (x, x) not in self.symbols and any(y.has(x) for y in values)
        ]
        self.symbols |= {*new, *meant}
        return Notation(
            [legible(Relation(x, "=", value)) for x, value in new if not _names_itself(x, value)],
            {x: MEANINGS[x] for x, _ in meant},
        )


def outline(finding: Finding) -> list[Part]:
    # The paper's own formulas are shown tidied, as their findings display them.
    reader, neat = _Reader(), finding.claim.id in RESULT
    return [_part(statement, reader, neat) for statement in finding.statements]


def closing(finding: Finding, parts: Sequence[Part]) -> Sequence[Display]:
    """The displays to end on, unless the last step is the only one."""
    last = [Display(step.relation) for part in parts[-1:] for step in part.steps[-1:]]
    return () if list(finding.displays) == last else finding.displays


def _part(statement: Statement, reader: _Reader, neat: bool) -> Part:
    cases = established(statement)
    recalled = [x.name for x in statement.hypotheses if x in reader.hypotheses]
    new = [x for x in statement.hypotheses if x not in reader.hypotheses]
    reader.hypotheses.update(new)
    conclusions = list(map(legible, [as_derived(statement)] if neat else statement.conclusions))
    relations = [*(legible(x) for each in new for x in each.relations), *conclusions]
    sides = [side for relation in relations for side in relation.sides]
    # A statement's own symbols are as it defines them; any other is as the proof does.
    definitions = {**cases[0].theorem.proof.definitions, **statement.definitions}
    notation = reader.meet(sides, definitions)
    exhibit = None
    if statement.subject == "some trial":
        exhibit = _exhibit(cases[0].theorem.proof.population(), reader, definitions)
    return Part(
        _OPENINGS[statement.subject],
        recalled,
        new,
        notation,
        "Then some trial has" if exhibit else "Then",
        conclusions,
        [case.conditions for case in cases if case.conditions],
        exhibit,
        list(_steps(statement, cases[0], conclusions[-1], reader, definitions)),
    )


def _steps(
    statement: Statement,
    case: Case,
    conclusion: Relation,
    reader: _Reader,
    definitions: Mapping[Symbol, Expr],
) -> Iterator[Step]:
    headings, last = case.theorem.proof.headings, case.facts[-1]
    chosen = [x for x in steps(case.facts) if x in headings and x != last] + [last]
    numbers: dict[Fact, int] = {}
    for fact in chosen:
        relation = conclusion if fact == last else legible(fact.relation)
        if (key := (relation, fact.label)) not in reader.numbers or fact == last:
            reader.numbers[key] = max(reader.numbers.values(), default=0) + 1
            sources = _sources(fact, numbers)
            used = {x.id for x in fact.hypotheses.difference(*(x.hypotheses for x in sources))}
            yield Step(
                reader.numbers[key],
                "Conclude" if fact == last else headings[fact],
                fact.label,
                relation,
                reader.meet(relation.sides, definitions),
                sorted({numbers[x] for x in sources}),
                [x.name for x in statement.hypotheses if x.id in used - _UNSAID],
            )
        numbers[fact] = reader.numbers[key]


def _sources(fact: Fact, shown: Collection[Fact]) -> set[Fact]:
    """The earlier steps of the outline that a step rests on directly."""
    found, pending = set[Fact](), list(fact.premises)
    while pending:
        if (each := pending.pop()) not in found:
            found.add(each)
            pending += each.premises if each not in shown else ()
    return found.intersection(shown)


def _exhibit(trial: Population, reader: _Reader, definitions: Mapping[Symbol, Expr]) -> Exhibit:
    fits = [fit for fit in FITS if fit in trial.cells[0].values]
    names = ("never-takers", "compliers", "always-takers")
    strata = {
        name: [
            Add(control.weight, treated.weight).expand(),
            *(cell.values[Y] for cell in (control, treated)),
            *(control.values[fit] for fit in fits),
        ]
        for name, control, treated in zip(names, trial.cells[::2], trial.cells[1::2], strict=True)
    }
    terms = [*(x for row in strata.values() for x in row), *trial.variances.values()]
    columns = ["share", "outcome in control", "if assigned", *(f"fit {x.text}" for x in fits)]
    return Exhibit(columns, strata, dict(trial.variances), reader.meet(terms, definitions))


def _defined(term: Expr, definitions: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
    """The defined symbols in a term, each after those that it is made of."""
    found: dict[Symbol, Expr] = {}
    for symbol in sorted(term.free_symbols, key=str):
        if (value := definitions.get(symbol, getattr(symbol, "definition", None))) is not None:
            found |= _defined(value, definitions) | {symbol: value}
    return found


def _names_itself(symbol: Symbol, value: Expr) -> bool:
    return bool(symbol == within_variance or symbol.text.strip("()") == Printer()(value))
