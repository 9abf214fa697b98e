"""Generates the text of the formulas shown with an answer, so that planning needs no SymPy."""

import json
from collections.abc import Mapping, Sequence
from itertools import product

from latepower_derivations.typesetting import presentation
from latepower_derivations.typesetting.pieces import PIECES
from latepower_derivations.typesetting.printing import Printer
from latepower_derivations.typesetting.tex import TexPrinter, aligned_row
from latepower_spec.model.language import Relation
from latepower_spec.model.significance import TAILS
from latepower_spec.variant import VARIANTS


def _table(comment: str, name: str, rows: Mapping[str, Sequence[str]]) -> str:
    lines = [f"# {comment}", f"{name} = {{"]
    for key, texts in rows.items():
        lines += [f'    "{key}": [', *(f'        "{text}",' for text in texts), "    ],"]
    return "\n".join([*lines, "}"])


def _as_text(rows: Mapping[str, Sequence[Relation]]) -> dict[str, list[str]]:
    return {key: list(map(Printer().relation, lines)) for key, lines in rows.items()}


def _pieces() -> dict[str, list[Relation]]:
    return {key: piece() for key, piece in PIECES.items()}


def statements() -> str:
    bounds = {variant.name: presentation.statement(variant) for variant in VARIANTS}
    parts = [
        '"""Each bound as lines of plain text."""',
        _table("By the name of the variant", "STATEMENTS", bounds),
        _table(
            "Any other design's bound is put together from these.", "PIECES", _as_text(_pieces())
        ),
    ]
    return "\n\n".join(parts) + "\n"


def solutions() -> str:
    solved = {
        f"{quantity} {variant.name}": presentation.solution_lines(variant, quantity)
        for variant in VARIANTS
        for quantity in presentation.SUBJECTS
    }
    tests = {sides: presentation.normal_test_lines(sides) for sides in TAILS}
    all_lines = (*_pieces().values(), *solved.values(), *tests.values())
    in_latex = {
        Printer().relation(line): aligned_row(line) for lines in all_lines for line in lines
    }
    for variant in VARIANTS:
        lines = presentation.bound_lines(variant)
        in_latex |= zip(presentation.statement(variant), map(aligned_row, lines), strict=True)
    rows = (f'    "{text}": {json.dumps(row)},' for text, row in in_latex.items())
    inline = TexPrinter(stacking=False)
    degrees_of_freedom = (
        f"    {flags}: {json.dumps(inline(presentation.degrees_of_freedom(*flags)))},"
        for flags in product((False, True), repeat=3)
    )
    parts = [
        '"""Each bound solved for a quantity, and every line of a formula in LaTeX."""',
        _table("By the quantity and the name of the variant", "SOLUTIONS", _as_text(solved)),
        _table("Power, the multiplier and the critical value", "NORMAL_TEST", _as_text(tests)),
        "\n".join(
            [
                "# In LaTeX, by clusters, attrition and covariates",
                "DEGREES_OF_FREEDOM = {",
                *degrees_of_freedom,
                "}",
            ]
        ),
        "\n".join(["# Each line as a row of an `aligned` environment", "LATEX = {", *rows, "}"]),
    ]
    return "\n\n".join(parts) + "\n"
