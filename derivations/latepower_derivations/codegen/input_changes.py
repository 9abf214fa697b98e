"""Generates Python and R code for features that only change an input of a simpler design."""

import json

from latepower_derivations.codegen.functions import Function
from latepower_derivations.codegen.languages import Python, R
from latepower_derivations.codegen.signatures import r_list, r_value
from latepower_derivations.toolkit.theorem import Formula
from latepower_derivations.typesetting.printing import Printer
from latepower_derivations.typesetting.tex import TexPrinter
from latepower_spec.combinations import INPUT_CHANGES, InputChange
from latepower_spec.model.input_changes import NEW_VALUES

_PYTHON_HEAD = '''"""The changes of input, from `latepower_spec.model.input_changes`."""

from collections.abc import Callable
from typing import NamedTuple

from latepower._numerics.operations import Operations, Real


class Change(NamedTuple):
    keyword: str
    # The keywords whose values `new_value` takes after the operations
    parameters: tuple[str, ...]
    new_value: Callable[..., Real]
    # The input's symbol and its new value, in plain text and in LaTeX
    text: tuple[str, str]
    latex: tuple[str, str]'''


def _function(change: InputChange) -> Function:
    _, value = NEW_VALUES[change.name]
    parameters = sorted(value.free_symbols, key=lambda symbol: symbol.name)
    return Function(
        change.name, f"Return the new value of {change.keyword}.", parameters, Formula(value)
    )


def in_python() -> str:
    functions, entries = list(map(_function, INPUT_CHANGES)), []
    for change, function in zip(INPUT_CHANGES, functions, strict=True):
        names = tuple(symbol.name for symbol in function.parameters)
        text, latex = (
            tuple(map(x, NEW_VALUES[change.name])) for x in (Printer(), TexPrinter(stacking=False))
        )
        fields = f"{change.keyword!r}, {names}, {change.name}, {text}, {latex}"
        entries.append(f"    {json.dumps(change.name)}: Change({fields}),")
    table = "\n".join(["CHANGES: dict[str, Change] = {", *entries, "}"])
    return "\n\n\n".join([_PYTHON_HEAD, *map(Python().function, functions), table]) + "\n"


def in_r() -> str:
    entries = []
    for change in INPUT_CHANGES:
        function = _function(change)
        formals = ", ".join(symbol.name for symbol in function.parameters)
        fields = [
            f"{name} = {r_value(getattr(change, name))}" for name in ("keyword", "when", "unless")
        ]
        fields.append(f"new_value = function({formals}) {R()(function.formula.value)}")
        entries.append(f"{change.name} = {r_list(fields)}")
    return f"input_changes <- {r_list(entries)}"
