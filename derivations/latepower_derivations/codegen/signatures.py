"""Writes the keywords out as the record `Design`, as the public functions, and as R's checks."""

import json
import re
from textwrap import fill, indent

from latepower_derivations.codegen.docstrings import PUBLIC, docstring
from latepower_spec import keywords
from latepower_spec.combinations import COVARIATES, REFUSALS, SWITCHES, Refusal
from latepower_spec.keywords import (
    KEYWORDS,
    SOLVES_FOR,
    UNKNOWN,
    Domain,
    Keyword,
    Question,
    Value,
)


def _type(keyword: Keyword, number: str = "float") -> str:
    if keyword.is_number:
        return f"{number} | None" if keyword.default is None else number
    return "bool" if isinstance(keyword.default, bool) else _type_alias(keyword)


def _type_alias(keyword: Keyword) -> str:
    return keyword.name.title().replace("_", "")


def _choice_keywords() -> list[Keyword]:
    return [x for x in KEYWORDS.values() if isinstance(x.default, str)]


def _as_python(value: Value) -> str:
    return "UNKNOWN" if value is UNKNOWN else repr(value).replace("'", '"')


def _switch(keyword: Keyword) -> str:
    value, default = f"design.{keyword.name}", _as_python(keyword.default)
    if keyword.default is False:
        return value
    if keyword.within:
        return f"abs({value} - {default}) > {keyword.within}"
    return f"{value} {'is not' if keyword.default is None else '!='} {default}"


def design() -> str:
    every = KEYWORDS.values()
    lines = [
        '"""A design: every keyword of the planning functions."""\n',
        "from typing import Literal, NamedTuple, TypedDict\n",
        "from latepower_spec.keywords import UNKNOWN\n",
        *(f"{_type_alias(x)} = Literal{json.dumps(x.allowed)}" for x in _choice_keywords()),
        "\n\nclass Design(NamedTuple):",
        '    """The inputs of one plan. In the solver, a number may be an array or an mpf."""\n',
        *(f"    {x.name}: {_type(x)} = {_as_python(x.default)}" for x in every),
        "\n\nclass Keywords(TypedDict, total=False):",
        '    """Some of a design\'s keywords, with new values for them."""\n',
        *(f"    {x.name}: {_type(x)}" for x in every),
        "\n\ndef switches(design: Design) -> tuple[bool, ...]:",
        '    """Return whether each keyword in SWITCHES differs from its default."""\n    return (',
        *(f"        {_switch(KEYWORDS[name])}," for name in SWITCHES),
        "    )",
    ]
    return "\n".join(lines) + "\n"


_PUBLIC_HEAD = '''"""The four planning functions, with their keywords spelt out for editors."""

from __future__ import annotations

from typing import TYPE_CHECKING, overload

from latepower._generated.design import (
{aliases})
from latepower._planning.answer import answer
from latepower_spec.keywords import UNKNOWN

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray'''
_ARRAY = "NDArray[np.float64]"


def public() -> str:
    aliases = "".join(f"    {alias},\n" for alias in sorted(map(_type_alias, _choice_keywords())))
    parts = [_PUBLIC_HEAD.format(aliases=aliases)]
    for question, (name, *_) in PUBLIC.items():
        taken = keywords.taken_by(question)
        for_floats = _signature(name, taken, "float", "float")
        for_arrays = _signature(name, taken, "ArrayLike", _ARRAY)
        parts += [f"@overload\n{for_floats} ...", f"@overload\n{for_arrays} ..."]

        lines = [_signature(name, taken, "ArrayLike", f"float | {_ARRAY}")]
        lines.append(docstring(question))
        given = ", ".join(
            x.name if x in taken else _as_python(x.default) for x in KEYWORDS.values()
        )
        lines.append(_wrapped(f'return answer("{question}", ({given}))', 4))
        parts.append("\n".join(lines))
    return "\n\n\n".join(parts) + "\n"


def _signature(name: str, taken: list[Keyword], number: str, returns: str) -> str:
    lines = [f"def {name}(", "    *,"]
    for keyword in taken:
        default = "" if keyword.default is UNKNOWN else f" = {_as_python(keyword.default)}"
        lines.append(f"    {keyword.name}: {_type(keyword, number)}{default},")
    return "\n".join([*lines, f") -> {returns}:"])


def _wrapped(text: str, hang: int = 0) -> str:
    return fill(
        text,
        100,
        initial_indent=" " * 4,
        subsequent_indent=" " * (4 + hang),
        break_on_hyphens=False,
    )


def r_value(value: object) -> str:
    if isinstance(value, tuple):
        return f"c({', '.join(map(r_value, value))})"
    if isinstance(value, bool) or value is None:
        return {True: "TRUE", False: "FALSE", None: "NULL"}[value]
    if isinstance(value, str):
        return json.dumps(re.sub(r"`", "", value))
    return repr(value).replace("inf", "Inf").replace("nan", "NA").removesuffix(".0")


def _r_keyword(keyword: Keyword) -> str:
    allowed = keyword.allowed
    fields: dict[str, object] = {"default": keyword.default, "within": keyword.within}
    fields |= {"needs": keyword.needs} if keyword.needs else {}
    fields |= allowed._asdict() if isinstance(allowed, Domain) else {"choices": allowed}
    return f"{keyword.name} = list({', '.join(f'{x} = {r_value(y)}' for x, y in fields.items())})"


def _r_refusal(refusal: Refusal) -> str:
    fields = (
        f"list({', '.join(map(r_value, x))})" if name == "when" else r_value(x)
        for name, x in refusal._asdict().items()
    )
    return f"list({', '.join(map(' = '.join, zip(refusal._fields, fields, strict=True)))})"


def r_list(items: list[str]) -> str:
    return "list(\n" + ",\n".join(indent(item, "  ") for item in items) + "\n)"


def r_declarations() -> str:
    return "\n\n".join(
        [
            f"keywords <- {r_list([_r_keyword(x) for x in KEYWORDS.values()])}",
            f"covariate_keywords <- {r_value(COVARIATES)}",
            f"refusals <- {r_list([_r_refusal(x) for x in REFUSALS])}",
        ]
    )


def r_functions() -> str:
    functions = []
    for question, (name, *_) in PUBLIC.items():
        unknown = r_value(SOLVES_FOR[question])
        functions.append(_r_function(name, question, f"answer({unknown}, solve_{question}, given)"))
    return r_list([*functions, _r_function("warnings", "power", "all_warnings(one_design(given))")])


def _r_function(name: str, question: Question, call: str) -> str:
    formals = ", ".join(
        keyword.name if keyword.default is UNKNOWN else f"{keyword.name}={r_value(keyword.default)}"
        for keyword in keywords.taken_by(question)
    )
    # The spaces around each = come after wrapping, so that no line breaks there.
    head = fill(
        f"{name}=function({formals}) {{", 80, subsequent_indent="    ", break_on_hyphens=False
    )
    return f"{head.replace('=', ' = ')}\n  given <- as.list(environment())\n  {call}\n}}"
