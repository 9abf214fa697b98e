"""The keywords, spelt out: as a record, as the public functions, and as R's argument checks."""

import json
import re
from textwrap import fill

from latepower_spec import keywords
from latepower_spec.keywords import KEYWORDS, UNKNOWN, Domain, Keyword, Question, Refusal, Value

_SAME = "The other arguments are those of :func:`power`."
# Each question's public function, and its documentation
PUBLIC: dict[Question, tuple[str, str, str]] = {
    "power": (
        "power",
        "The bound on the power of the Wald test.",
        "Scalars give a float. Array-likes broadcast and give an array. Input outside its domain, "
        "or a keyword that the bound cannot honour, raises ValueError.",
    ),
    "mdes": (
        "mdes",
        "The least effect at which the bound reaches `power`, in the units of `outcome_sd`.",
        f"It is inf where no effect does. {_SAME}",
    ),
    "n": (
        "sample_size",
        "The real-valued N, for both arms together, at which the bound reaches `power`.",
        f"Round it up. It is inf for an effect of 0. {_SAME}",
    ),
    "compliance": (
        "min_compliance",
        "The least compliance at which the bound reaches `power`.",
        f"It is inf where none does. {_SAME}",
    ),
}


def _type(keyword: Keyword, number: str = "float") -> str:
    if keyword.is_number:
        return number + " | None" * (keyword.default is None)
    return "bool" if isinstance(keyword.default, bool) else _alias(keyword)


def _alias(keyword: Keyword) -> str:
    return keyword.name.title().replace("_", "")


def _worded() -> list[Keyword]:
    return [x for x in KEYWORDS.values() if isinstance(x.default, str)]


def _python(value: Value) -> str:
    return "UNKNOWN" if value is UNKNOWN else repr(value).replace("'", '"')


def _switch(keyword: Keyword) -> str:
    value, default = f"design.{keyword.name}", _python(keyword.default)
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
        *(f"{_alias(x)} = Literal{json.dumps(x.allowed)}" for x in _worded()),
        "\n\nclass Design(NamedTuple):",
        '    """In the solver, a number may also be an array or an mpmath number."""\n',
        *(f"    {x.name}: {_type(x)} = {_python(x.default)}" for x in every),
        "\n\nclass Keywords(TypedDict, total=False):",
        '    """Changes to a design."""\n',
        *(f"    {x.name}: {_type(x)}" for x in every),
        "\n\ndef switches(design: Design) -> tuple[bool, ...]:",
        '    """For each of the SWITCHES, whether it is off its default."""\n    return (',
        *(f"        {_switch(KEYWORDS[name])}," for name in keywords.SWITCHES),
        "    )",
    ]
    return "\n".join(lines) + "\n"


def public() -> str:
    parts = [
        '"""The four planning functions, with their keywords spelt out for editors."""\n\n'
        "from __future__ import annotations\n\nfrom typing import TYPE_CHECKING\n\n"
        f"from latepower._generated.design import {', '.join(sorted(map(_alias, _worded())))}\n"
        "from latepower._numerics.operations import Real\n"
        "from latepower._planning.answer import answer\n"
        "from latepower_spec.keywords import UNKNOWN\n\n"
        "if TYPE_CHECKING:\n    from numpy.typing import ArrayLike"
    ]
    for question, (name, summary, more) in PUBLIC.items():
        taken = keywords.taken_by(question)
        listed = (f":param {x.name}: {keywords.described(x, in_full=True)}" for x in taken)
        given = ", ".join(x.name if x in taken else _python(x.default) for x in KEYWORDS.values())
        lines = [
            f"def {name}(\n    *,",
            *(
                f"    {x.name}: {_type(x, 'ArrayLike')}"
                + f" = {_python(x.default)}" * (x.default is not UNKNOWN)
                + ","
                for x in taken
            ),
            f') -> Real:\n    """{summary}\n\n{_wrapped(more)}',
            *(["", *(_wrapped(x, 4) for x in listed)] if question == "power" else []),
            '    """',
            _wrapped(f'return answer("{question}", ({given}))', 4),
        ]
        parts.append("\n".join(lines))
    return "\n\n\n".join(parts) + "\n"


def _wrapped(text: str, hang: int = 0) -> str:
    return fill(
        text,
        100,
        initial_indent=" " * 4,
        subsequent_indent=" " * (4 + hang),
        break_on_hyphens=False,
    )


def _r(value: object) -> str:
    if isinstance(value, tuple):
        return f"c({', '.join(map(_r, value))})"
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
    return f"{keyword.name} = list({', '.join(f'{x} = {_r(y)}' for x, y in fields.items())})"


def _r_refusal(refusal: Refusal) -> str:
    fields = (
        f"list({', '.join(map(_r, x))})" if name == "when" else _r(x)
        for name, x in refusal._asdict().items()
    )
    return f"list({', '.join(map(' = '.join, zip(refusal._fields, fields, strict=True)))})"


def _r_list(items: list[str]) -> str:
    return "list(\n" + ",\n".join(f"  {item}" for item in items) + "\n)"


def r_declarations() -> str:
    return "\n\n".join(
        [
            f"keywords <- {_r_list([_r_keyword(x) for x in KEYWORDS.values()])}",
            f"refusals <- {_r_list([_r_refusal(x) for x in keywords.REFUSALS])}",
            f"unsafe <- {_r_refusal(keywords.UNSAFE)}",
        ]
    )


def r_functions() -> str:
    found = []
    for question, (name, *_) in PUBLIC.items():
        formals = ", ".join(
            x.name + f"={_r(x.default)}" * (x.default is not UNKNOWN)
            for x in keywords.taken_by(question)
        )
        head = fill(
            f"{name}=function({formals})", 92, subsequent_indent=" " * 6, break_on_hyphens=False
        )
        body = f"answer(solve_{question}, as.list(environment()))"
        found.append(f"{head.replace('=', ' = ')}\n    {body}")
    return _r_list(found)
