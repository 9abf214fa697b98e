"""Generates the Python and R code of the rules for warnings."""

import json
from textwrap import indent

from sympy import Expr, S, Symbol

from latepower_derivations.codegen.languages import Python, R
from latepower_derivations.codegen.signatures import r_list, r_value
from latepower_spec.model.finite_sample import DEFINITIONS
from latepower_spec.model.warning_rules import RULES, Rule

_PYTHON_HEAD = '''"""The rules for warnings, from `latepower_spec.model.warning_rules`."""

from collections.abc import Callable
from typing import NamedTuple

from latepower._numerics.operations import Condition, Operations, Real


class Rule(NamedTuple):
    id: str
    summary: str
    # Fields of `Variant`, with the values that they must have
    designs: dict[str, str | bool]
    unsafe: bool
    message: str
    # The names of the numbers that `judge` takes after the operations
    parameters: tuple[str, ...]
    # Returns whether to warn, and the figure for the message.
    judge: Callable[..., tuple[Condition, Real]]'''


def _parameters(rule: Rule) -> list[Symbol]:
    terms = (_figure(rule), *(S(side) for pair in rule.below for side in pair))
    return sorted(set().union(*(term.free_symbols for term in terms)), key=lambda x: x.name)


def _figure(rule: Rule) -> Expr:
    return S.Zero if rule.figure is None else rule.figure


def _conditions(rule: Rule, code: Python | R) -> str:
    return " & ".join(code.call("is_below", pair) for pair in rule.below)


def _approximation() -> tuple[list[Symbol], list[Symbol]]:
    """Return the inputs of the finite-sample approximation, and the results that rules use."""
    used = set().union(*(value.free_symbols for value in DEFINITIONS.values()))
    wanted = {symbol for rule in RULES for symbol in _parameters(rule)}
    inputs = sorted(used - DEFINITIONS.keys(), key=lambda symbol: symbol.name)
    return inputs, [symbol for symbol in DEFINITIONS if symbol in wanted]


def _approximation_in_python(code: Python) -> str:
    inputs, results = _approximation()
    lines = [
        code.header("approximate", inputs, "dict[str, Real]"),
        *(f"    {code(name)} = {code(value)}" for name, value in DEFINITIONS.items()),
        "    return {",
        *(f'        "{code(name)}": {code(name)},' for name in results),
        "    }",
    ]
    names = "".join(f'    "{code(name)}",\n' for name in inputs)
    return "\n".join(lines) + f"\n\n\nAPPROXIMATION_INPUTS = (\n{names})"


def _approximation_in_r(code: R) -> str:
    inputs, results = _approximation()
    lines = [
        f"approximate <- function({', '.join(map(code, inputs))}) {{",
        *(f"  {code(name)} <- {code(value)}" for name, value in DEFINITIONS.items()),
        f"  list({', '.join(f'{code(name)} = {code(name)}' for name in results)})",
        "}",
    ]
    return "\n".join(lines)


def in_python() -> str:
    code, entries = Python(), []
    functions = [_approximation_in_python(code)]
    for rule in RULES:
        name, parameters = rule.id.replace("-", "_"), _parameters(rule)
        lines = [
            code.header(name, parameters, "tuple[Condition, Real]"),
            f"    applies = {_conditions(rule, code) or True}",
            f"    return applies, {code(_figure(rule))}",
        ]
        functions.append("\n".join(lines))
        message = rule.message.replace("{figure}", f"{{figure:{rule.figure_format}}}")
        names = tuple(symbol.name for symbol in parameters)
        fields = (rule.id, rule.summary, dict(rule.designs), rule.unsafe, message, names)
        listed = "".join(f"    {field},\n" for field in (*map(repr, fields), name))
        entries.append(indent(f"Rule(\n{listed}),", "    "))
    table = "\n".join(["RULES = (", *entries, ")"])
    return "\n\n\n".join([_PYTHON_HEAD, *functions, table]) + "\n"


def in_r() -> str:
    code, entries = R(), []
    for rule in RULES:
        designs = ", ".join(f"{field} = {r_value(x)}" for field, x in rule.designs.items())
        formals = ", ".join(symbol.name for symbol in _parameters(rule))
        judged = f"list({_conditions(rule, code) or 'TRUE'}, {code(_figure(rule))})"
        fields = [
            f"designs = list({designs})",
            f"unsafe = {r_value(rule.unsafe)}",
            f"message = {r_value(rule.message)}",
            f"figure_format = {r_value('%' + rule.figure_format)}",
            f"judge = function({formals}) {judged}",
        ]
        entries.append(f"{json.dumps(rule.id)} = {r_list(fields)}")
    return f"{_approximation_in_r(code)}\n\nwarning_rules <- {r_list(entries)}"
