"""Checks every planning formula that is printed against the specification."""

from collections.abc import Iterator, Sequence
from functools import cache

from sympy import Expr

from latepower._audit.finding import Check, Finding, from_checks
from latepower._audit.verify import specified
from latepower._audit.verify.arithmetic import Values, agree, value
from latepower._audit.verify.displays import QUANTITIES, normal_test, planning_display
from latepower._audit.verify.formula_parser import is_set_faithfully, reads_as
from latepower._generated.design import Design
from latepower._generated.solutions import LATEX, NORMAL_TEST, SOLUTIONS
from latepower._generated.statements import PIECES, STATEMENTS
from latepower._planning.description import piece_keys
from latepower_derivations.toolkit.theorem import Formula
from latepower_derivations.typesetting import pieces
from latepower_derivations.typesetting.presentation import SUBJECTS
from latepower_derivations.typesetting.printing import Printer
from latepower_derivations.typesetting.tex import TexPrinter
from latepower_spec.claim import Claim
from latepower_spec.extensions import anderson_rubin, binary
from latepower_spec.keywords import Question
from latepower_spec.model import symbols
from latepower_spec.model.input_changes import NEW_VALUES
from latepower_spec.model.language import Relation
from latepower_spec.model.quantities import candidate, share
from latepower_spec.model.significance import TAILS, units
from latepower_spec.specification import specification
from latepower_spec.variant import VARIANTS, Variant, variant_of


def judge_typesetting(claim: Claim) -> Finding:
    what = (
        "formulas have the stated values, and parse back correctly from both plain text and LaTeX"
    )
    return from_checks(claim, _checks(), what)


def _checks() -> Iterator[Check]:
    for alternative in TAILS:
        test = normal_test(alternative.replace("-", "_"))
        defined = (SUBJECTS["power"], symbols.M, symbols.critical)
        lines = [Relation(symbol, "=", test[symbol]) for symbol in defined]
        yield Check(f"the {alternative} test", _are_stored(NORMAL_TEST[alternative], lines))
    for variant in VARIANTS:
        lines_of = {quantity: planning_display(variant, quantity).lines for quantity in QUANTITIES}
        is_stored = _are_stored(STATEMENTS[variant.name], lines_of["noncentrality"])
        yield Check(f"bound:{variant.name}", is_stored)
        # The first line, for power itself, belongs to the test and was checked above.
        lines_of["power"] = lines_of["power"][1:]
        for quantity in SUBJECTS:
            stored = SOLUTIONS[f"{quantity} {variant.name}"]
            yield Check(f"{quantity}:{variant.name}", _are_stored(stored, lines_of[quantity]))


def _are_stored(texts: Sequence[str], lines: Sequence[Relation]) -> bool:
    """Return True if the text and LaTeX that are stored for printing parse to these relations."""
    return len(texts) == len(lines) and all(map(_is_stored, texts, lines))


@cache
def _is_stored(text: str, line: Relation) -> bool:
    # The printed bound has |τ|, to allow an effect of either sign.
    plain = text.replace("|τ| / √V", "τ / √V").replace("≲", "≤")
    is_read_alike = reads_as(plain, line, Printer()) and text in LATEX
    return is_read_alike and reads_as(LATEX[text], line, TexPrinter()) and is_set_faithfully(line)


def is_the_specified_formula(texts: Sequence[str], design: Design) -> bool:
    """Return True if these lines, as a command printed them, give the design's noncentrality."""
    variant = variant_of(design._asdict())
    if variant.is_core:
        return list(texts) == STATEMENTS[variant.name]
    lines = _lines_of_pieces(variant)
    texts, changes = texts[: len(lines)], texts[len(lines) :]
    if list(changes) != [" stands for ".join(x) for x in _changes(variant, Printer())]:
        return False
    formula = Formula(symbols.z, tuple((line.left, line.right) for line in reversed(lines)))
    known = specified.values(design)
    known[symbols.always_takers] = design.always_takers or 0.0
    if variant.is_sharp_binary:
        slope = design.null if variant.anderson_rubin else design.effect
        known[share] = _worst_share(known, variant) if slope else known[symbols.most_always_takers]
    printed_value = value(formula, {symbol: known[symbol] for symbol in formula.inputs})
    return _are_stored(texts, lines) and agree(printed_value, specified.noncentrality(design))


def _changes(variant: Variant, printer: Printer) -> list[tuple[str, ...]]:
    return [tuple(map(printer, NEW_VALUES[name])) for name in variant.input_changes]


def _lines_of_pieces(variant: Variant) -> list[Relation]:
    lines = [line for key in piece_keys(variant) for line in pieces.PIECES[key]()]
    return list(dict.fromkeys(reversed(lines)))[::-1]


@cache
def _factor_at_share(at_null: bool) -> Expr:
    return anderson_rubin.binary_factor_at(share) if at_null else binary.factor(share)


def _worst_share(known: Values, variant: Variant) -> float:
    def factor_at(always_takers: float) -> float:
        known[share] = always_takers
        return known.of(_factor_at_share(variant.anderson_rubin))

    return max((known[candidate(stretch)] for stretch in (1, 2, 3)), key=factor_at)


def displays_its_formula(paragraph: str, question: Question, design: Design) -> bool:
    """Return True if a paragraph in LaTeX has the design's formula and degrees of freedom."""
    variant = variant_of(design._asdict())
    changes = _changes(variant, TexPrinter(stacking=False))
    if not all(
        f"${value}$ takes the place of ${symbol}$" in paragraph for symbol, value in changes
    ):
        return False
    if variant.student and f"${_degrees_of_freedom(design)}$ degrees of freedom" not in paragraph:
        return False
    display = paragraph.partition("\\[\n")[2].partition("\n\\]")[0]
    rows = (row for row in display.splitlines() if "{aligned}" not in row)
    printed_lines = {row.removesuffix(r" \\").replace("&", "") for row in rows}
    return printed_lines == {
        LATEX[line].replace("&", "") for line in _expected_lines(question, design)
    }


def _expected_lines(question: Question, design: Design) -> list[str]:
    variant = variant_of(design._asdict())
    if not variant.is_core:
        return [line for key in piece_keys(variant) for line in PIECES[key]]
    if variant.student:
        return STATEMENTS[variant.name]
    power, multiplier, critical_value = NORMAL_TEST[design.alternative]
    solved = SOLUTIONS[f"{'n' if question == 'compliance' else question} {variant.name}"]
    return [*solved, power if question == "power" else multiplier, critical_value]


def _degrees_of_freedom(design: Design) -> str:
    test = specification(design._asdict())
    unused = (x for x in (symbols.attrition, symbols.covariate_count) if not test.where[x])
    df = test.degrees_of_freedom.xreplace({units: test.where[units]})
    return TexPrinter(stacking=False)(df.xreplace(dict.fromkeys(unused, 0)))
