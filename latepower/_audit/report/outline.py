"""Turns a finding's proofs into outlines: each statement, then the main steps of its proof.

The main steps are checked facts that the proof marked with `key`. The steps and assumptions that
each one uses are read from its recorded premises.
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
from latepower_spec.model import symbols
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Phi, PhiInverse, Relation, Scalar
from latepower_spec.model.meanings import MEANINGS, MEANINGS_IF_UNDEFINED
from latepower_spec.model.population import Population
from latepower_spec.model.statement import Statement
from latepower_spec.model.strata import FITS
from latepower_spec.paper.results import RESULT

HOW_TO_READ = "A step lists only the assumptions that it adds to those of the steps that it cites."
AFTER_THE_RESULT = "The statements below give the assumptions and lead to this result."
_OPENINGS = {
    "every trial": "In every trial",
    "every trial with doses": "In every trial whose D is a dose, rescaled to [0, 1]",
    "some trial": "For every design",
    "all numbers": "As a matter of algebra",
}
# Nearly every step uses these assumptions, so only the statement names them.
_COMMON_ASSUMPTIONS = {x.id for x in (assumed.NO_INTERFERENCE, assumed.DESIGN, assumed.PLAN)}
# Φ is a function, so it needs a symbol to stand for it among the meanings.
_NORMAL_CDF = Scalar("Phi", "Φ", r"\Phi")


class Notation(NamedTuple):
    """The definitions and meanings of symbols that the reader has not yet seen."""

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
        """The step's label, the earlier steps that it cites, and the assumptions that it adds."""
        text = self.label
        if self.sources:
            text += f", from {', '.join(map(str, self.sources))}"
        if self.assumptions:
            text += f"; uses {', '.join(self.assumptions)}"
        return text


class Exhibit(NamedTuple):
    """The population that attains a bound, as a table with a row for each stratum.

    A row holds the stratum's share, its outcome in each arm and any fitted values. `variances`
    gives the variance of each error term in the table.
    """

    columns: list[str]
    strata: dict[str, list[Expr]]
    variances: dict[Symbol, Expr]
    notation: Notation


class Part(NamedTuple):
    """One statement, with the outline of its proof."""

    heading: str
    opening: str
    # The names of hypotheses that an earlier part gave in full. `hypotheses` has the new ones.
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
    """The hypotheses, symbols and steps shown so far, so that none is given twice."""

    hypotheses: set[Hypothesis] = field(default_factory=set)
    symbols: set[tuple[Symbol, Expr]] = field(default_factory=set)
    numbers: dict[tuple[Relation, str, frozenset[Hypothesis]], int] = field(default_factory=dict)

    def meet(self, terms: Iterable[Expr], definitions: Mapping[Symbol, Expr]) -> Notation:
        """Return the notation that these terms need and that is new, and record it as shown."""
        terms = list(terms)
        defined = {x: y for term in terms for x, y in _defined(term, definitions).items()}
        new = [x for x in defined.items() if x not in self.symbols]
        values = (*terms, *(value for _, value in new))
        self.symbols.update(new)
        known = {symbol for symbol, _ in self.symbols}
        undefined = {x: text for x, text in MEANINGS_IF_UNDEFINED.items() if x not in known}
        explained = {
            symbol: meaning
            for symbol, meaning in (MEANINGS | undefined).items()
            if (symbol, symbol) not in self.symbols and any(y.has(symbol) for y in values)
        }
        self.symbols.update((symbol, symbol) for symbol in explained)
        return Notation(
            [legible(Relation(x, "=", value)) for x, value in new if not _names_itself(x, value)],
            explained,
        )


def outline(finding: Finding) -> list[Part]:
    """Return one part for each of the finding's statements."""
    # The paper's results are rearranged for reading, to match the formulas in their findings.
    reader, tidy = _Reader(), finding.claim.id in RESULT
    statements = finding.statements
    headings = [f"Statement {place} ({x.title})" for place, x in enumerate(statements, start=1)]
    if len(statements) == 1:
        headings = ["Statement"]
    return [_part(*each, reader, tidy) for each in zip(statements, headings, strict=True)]


def opening_displays(finding: Finding, parts: Sequence[Part]) -> Sequence[Display]:
    """Return the results to show before the proofs, or none if the first statement says it all."""
    if parts and list(finding.displays) == [Display(parts[0].conclusions[-1])]:
        return ()
    return finding.displays


def symbol_meanings(displays: Sequence[Display]) -> dict[Symbol, str]:
    """Return the meanings of the symbols in these results, for a reader who starts there."""
    sides = [side for display in displays for line in display.lines for side in line.sides]
    meanings = {
        symbol: meaning
        for symbol, meaning in (MEANINGS | MEANINGS_IF_UNDEFINED).items()
        if any(side.has(symbol) for side in sides)
    }
    if any(side.has(Phi, PhiInverse) for side in sides):
        meanings[_NORMAL_CDF] = "the standard normal distribution function"
    return meanings


def _part(statement: Statement, heading: str, reader: _Reader, tidy: bool) -> Part:
    cases = established(statement)
    recalled = [x.name for x in statement.hypotheses if x in reader.hypotheses]
    new = [x for x in statement.hypotheses if x not in reader.hypotheses]
    reader.hypotheses.update(new)
    conclusions = list(map(legible, [as_derived(statement)] if tidy else statement.conclusions))
    relations = [*(legible(x) for each in new for x in each.relations), *conclusions]
    sides = [side for relation in relations for side in relation.sides]
    # Where the statement and the proof both define a symbol, show the statement's definition.
    definitions = {**cases[0].theorem.proof.definitions, **statement.definitions}
    notation = reader.meet(sides, definitions)
    exhibit = None
    if statement.subject == "some trial":
        exhibit = _exhibit(cases[0].theorem.proof.population(), reader, definitions)
    return Part(
        heading,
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
        # A step that was shown under other assumptions is shown again, and not cited.
        key = (relation, fact.label, frozenset(fact.hypotheses))
        if key not in reader.numbers or fact == last:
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
                [x.name for x in statement.hypotheses if x.id in used - _COMMON_ASSUMPTIONS],
            )
        numbers[fact] = reader.numbers[key]


def _sources(fact: Fact, outlined: Collection[Fact]) -> set[Fact]:
    """Return the earlier steps of the outline from which a fact follows directly."""
    visited, pending = set[Fact](), list(fact.premises)
    while pending:
        if (each := pending.pop()) not in visited:
            visited.add(each)
            pending += each.premises if each not in outlined else ()
    return visited.intersection(outlined)


def _exhibit(trial: Population, reader: _Reader, definitions: Mapping[Symbol, Expr]) -> Exhibit:
    fits = [fit for fit in FITS if fit in trial.cells[0].values]
    names = ("never-takers", "compliers", "always-takers")
    strata = {
        name: [
            Add(control.weight, treated.weight).expand(),
            *(cell.values[symbols.Y] for cell in (control, treated)),
            *(control.values[fit] for fit in fits),
        ]
        for name, control, treated in zip(names, trial.cells[::2], trial.cells[1::2], strict=True)
    }
    terms = [*(x for row in strata.values() for x in row), *trial.variances.values()]
    columns = ["share", "Y in control =", "Y if assigned =", *(f"fit {x.text}" for x in fits)]
    return Exhibit(columns, strata, dict(trial.variances), reader.meet(terms, definitions))


def _defined(term: Expr, definitions: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
    """Return the definitions that a term needs, each after those that it uses."""
    needed: dict[Symbol, Expr] = {}
    for symbol in sorted(term.free_symbols, key=str):
        if (value := definitions.get(symbol, getattr(symbol, "definition", None))) is not None:
            needed |= _defined(value, definitions) | {symbol: value}
    return needed


def _names_itself(symbol: Symbol, value: Expr) -> bool:
    """Return True if the symbol is printed as its own definition, which then adds nothing."""
    return bool(symbol == symbols.within_variance or symbol.text.strip("()") == Printer()(value))
