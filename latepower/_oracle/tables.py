"""Read a table of another implementation's inputs and results."""

import math
import re
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._oracle.cases import Case
from latepower._oracle.grading import Reply
from latepower._planning.inputs import changed
from latepower._tables.columns import Column, Role
from latepower._tables.reader import Request, Table, no_column, read_table
from latepower._tables.sheets import key
from latepower._text import quoted
from latepower_spec.keywords import CORE, KEYWORDS, SOLVES_FOR, UNKNOWN, Domain, Question, Value

MOST_ROWS = 2_000_000
_COLUMNS = {
    "solve_for": (),
    "result": (),
    "kappa": (),
    **{x.name: x.other_columns for x in KEYWORDS.values()},
    # This column shows that the table came from `latepower vectors`. Its values are not read.
    "suite": (),
}
_SPELLINGS = {
    standard_name: list(
        dict.fromkeys(
            x for name in (standard_name, *others) for x in (name, re.sub("[._]", " ", name))
        )
    )
    for standard_name, others in _COLUMNS.items()
}
_EMPTY = Reply("skipped", detail="because the result is empty")
# The keywords that the first release did not have
_LATER_KEYWORDS = {keyword.name for keyword in KEYWORDS.values() if keyword not in CORE}
_VECTOR_COLUMNS = {"id", "expected", "tolerance", "claims", "flags", ""}
_QUESTIONS = {name: name for name in (*SOLVES_FOR, "kappa")}
_QUESTIONS |= {"sample-size": "n", "tau": "mdes", "effect": "mdes"}
_QUESTIONS |= {"pi": "compliance", "min-compliance": "compliance"}
_WORDS: dict[str, dict[str, Value]] = {
    x.name: {str(y): y for y in x.allowed} for x in KEYWORDS.values() if not x.is_number
}
_WORDS["solve_for"] = {**_QUESTIONS}
_WORDS["ordered_means"] = dict.fromkeys(("true", "t", "yes", "y", "1", "1-0"), True)
_WORDS["ordered_means"] |= dict.fromkeys(("false", "f", "no", "n", "0", "0-0"), False)
_REQUIRED = [x.name for x in KEYWORDS.values() if x.default is UNKNOWN]
_REFUSALS = ("error", "refuse", "refused", "not feasible")
# What a spreadsheet or a language prints for the root of a negative number
_INVALID = re.compile(r"[+-]?nan|#num!|#div/0!|#value!|.*\d ?(i|j|im)\)?")


class Results(NamedTuple):
    """The cases and replies in a table, with notes on how the file was read.

    `later_keywords` names the columns that were read as keywords added after the first release.
    """

    rows: list[tuple[Case, Reply]]
    notes: list[str]
    later_keywords: list[str]


def read_results(
    path: Path, decimal: str | None, sheet: str | None = None, ignored: Collection[str] = ()
) -> Results:
    """Read a table of results. The columns in `ignored` are never read as keywords."""
    unread = {x for names in _SPELLINGS.values() if {*names} & {*map(key, ignored)} for x in names}
    roles: dict[str, Role] = {
        name: _role(standard_name)
        for standard_name, spellings in _SPELLINGS.items()
        for name in spellings
        if name not in unread
    }
    table = read_table(path, Request(roles, ("result",), MOST_ROWS, decimal, sheet))
    columns = _by_our_names(table)
    if "solve_for" not in columns:
        raise no_column("solve_for", table.sheet)
    results, is_our_vectors = columns.pop("result"), columns.pop("suite", None) is not None
    replies, notes = list(_replies(results)), list(table.notes)
    for name in () if is_our_vectors else _unrelated_columns(columns, replies):
        notes.append(
            f"The column {quoted(columns.pop(name).name)} was ignored, since its values do not fit "
            "latepower's input of that name."
        )
    values = [_values(name, column) for name, column in columns.items()]
    rows = []
    # Some programs write NA as an empty cell. In a table of vectors, however, an empty result means
    # that the row has not been filled in.
    blank_is_missing = not is_our_vectors and not results.missing.all()
    for line, reply, *cells in zip(results.lines.tolist(), replies, *values, strict=True):
        inputs = {name: x for name, x in zip(columns, cells, strict=True) if x is not None}
        case = _case(f"row {line}", inputs, columns)
        declined = blank_is_missing and reply is _EMPTY and case.expected in (None, math.inf)
        rows.append((case, Reply("declined") if declined else reply))
    others = [x for x in table.sheet.header if key(x) not in {*roles, *_VECTOR_COLUMNS}]
    if others:
        notes.append(f"Ignored columns: {', '.join(map(quoted, others[:20]))}.")
    later_keywords = [] if is_our_vectors else [x for x in columns if x in _LATER_KEYWORDS]
    return Results(rows, notes, later_keywords)


def _role(name: str) -> Role:
    if name in (*_WORDS, "suite"):
        return "label"
    return "either" if name in _LATER_KEYWORDS else "number"


def _unrelated_columns(columns: dict[str, Column], replies: list[Reply]) -> list[str]:
    """Return the columns that have a later keyword's name, but cannot be that keyword.

    A table that was written before a keyword existed may use its name for something else.
    """
    values: dict[str, list[Value]] = {}
    unrelated = []
    for name in (x for x in columns if x in _LATER_KEYWORDS):
        try:
            values[name] = _values(name, columns[name])
        except InputError:
            unrelated.append(name)
    answered = [row for row, reply in enumerate(replies) if reply.kind == "answered"]
    for name, cells in values.items():
        keyword = KEYWORDS[name]
        used = [cells[row] for row in answered if cells[row] not in (None, keyword.default)]
        if not used:
            continue
        domain = keyword.allowed
        is_out_of_range = isinstance(domain, Domain) and not any(
            isinstance(value, float) and domain.holds(value) for value in used
        )
        # Some keywords only make sense together, such as icc and cluster_size.
        partners = keyword.needs or [
            x.name for x in KEYWORDS.values() if x.default is None and name in x.needs
        ]
        if is_out_of_range or (partners and values.keys().isdisjoint(partners)):
            unrelated.append(name)
    return unrelated


def passes_without(
    name: str, rows: list[tuple[Case, Reply]], passes: Callable[[Case, Reply], bool]
) -> bool:
    """Return True if every row would pass with this keyword at its default."""
    default = {name: KEYWORDS[name].default}
    return all(
        passes(Case.of(case.id, case.question, changed(case.design, default)), reply)
        for case, reply in rows
    )


def _by_our_names(table: Table) -> dict[str, Column]:
    """Return the table's columns under latepower's names for them."""
    columns = {}
    for name, spellings in _SPELLINGS.items():
        matches = [table.columns[x] for x in spellings if x in table.columns]
        if len(matches) > 1:
            raise InputError(
                f"columns {quoted(matches[0].name)} and {quoted(matches[1].name)} mean the same "
                "input; keep only one"
            )
        if matches:
            columns[name] = matches[0]
    return columns


def _values(name: str, column: Column) -> list[Value]:
    """Parse a column of inputs, with None for each missing cell."""
    if name not in _WORDS:
        column = column.as_plain_text()
        if column.is_text.any():
            raise column.complaint(column.is_text, "is not a number")
        return [None if math.isnan(x) else x for x in column.numbers.tolist()]
    cells, words = list(map(column.cell, range(len(column.lines)))), _WORDS[name]
    meanings = {cell: words.get(re.sub(r"[._ ,]", "-", cell.casefold())) for cell in set(cells)}
    values = [meanings[cell] for cell in cells]
    unknown = np.array([value is None for value in values]) & (
        ~column.missing | (name == "solve_for")
    )
    if unknown.any():
        allowed = ("TRUE", "FALSE") if name == "ordered_means" else words
        raise column.complaint(unknown, f"is not one of {', '.join(allowed)}")
    return values


def _replies(column: Column) -> Iterator[Reply]:
    column = column.as_plain_text()
    for index, (value, missing) in enumerate(
        zip(column.numbers.tolist(), column.missing.tolist(), strict=True)
    ):
        if not math.isnan(value):
            yield Reply("answered", value)
        elif (cell := column.cell(index).casefold()) in ("", "skip", "skipped"):
            yield Reply("skipped") if cell else _EMPTY
        elif _INVALID.fullmatch(cell):
            yield Reply("answered", math.nan)
        elif missing or cell in _REFUSALS:
            yield Reply("declined")
        else:
            cause = "is not a number, NA, Inf, NaN, error or skip"
            raise column.complaint(np.arange(len(column.lines)) == index, cause)


def _case(place: str, inputs: dict[str, Value], columns: dict[str, Column]) -> Case:
    asked, kappa = inputs.pop("solve_for"), inputs.pop("kappa", None)
    question = cast("Question", "mdes" if asked == "kappa" else asked)
    # Kappa is always in standard deviations, whatever else the row gives.
    if asked == "kappa" or (asked != "mdes" and "effect" not in inputs and kappa is not None):
        inputs |= {"effect": kappa, "outcome_sd": 1.0}
    elif "outcome_sd" not in inputs and "effect" in inputs and key(columns["effect"].name) == "tau":
        raise InputError(
            f'{place}, column "tau": this effect is in the outcome\'s units, so a column omega is '
            "needed for the outcome's standard deviation"
        )
    for name in (x for x in _REQUIRED if x not in inputs and x != SOLVES_FOR[question]):
        empty = name in columns and f"column {quoted(columns[name].name)} is empty"
        where = empty or f"there is no column {name}"
        raise InputError(f"{place}: {where}, and solving for {question} needs it")
    return Case.of(place, question, changed(Design(), inputs))
