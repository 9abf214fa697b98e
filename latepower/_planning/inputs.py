"""Checks a caller's arguments and turns them into a design."""

import math
from collections.abc import Mapping, Sequence, Set
from decimal import Decimal
from itertools import product
from numbers import Real as RealNumber
from typing import cast

from latepower._errors import InputError
from latepower._generated.design import Design, switches
from latepower._numerics.operations import Condition, Operations, Real
from latepower_spec.combinations import SWITCHES
from latepower_spec.keywords import (
    CLUSTERS,
    CORE,
    KEYWORDS,
    SOLVES_FOR,
    UNKNOWN,
    Domain,
    Keyword,
    Question,
    Value,
    taken_by,
)

MOST_ROWS = 100_000
_DEPENDENT = [keyword for keyword in KEYWORDS.values() if keyword.needs]


def _float_range(keyword: Keyword) -> tuple[float, float]:
    """Return the least and the greatest float that the keyword allows."""
    if not isinstance(domain := keyword.allowed, Domain):
        return math.inf, -math.inf
    if domain.whole:
        # No range holds only whole numbers, so any other value takes the full check.
        return domain.low, domain.low
    return (
        domain.low if domain.has_low else math.nextafter(domain.low, math.inf),
        domain.high if domain.has_high else math.nextafter(domain.high, -math.inf),
    )


# These ranges give a fast path for the usual call, whose arguments are all valid floats.
_CHECKS: dict[Question, list[tuple[int, float, float, Keyword]]] = {
    question: [(Design._fields.index(x.name), *_float_range(x), x) for x in taken_by(question)]
    for question in SOLVES_FOR
}


def read(question: Question, given: Sequence[object]) -> tuple[Design, bool]:
    """Check one value for each keyword, and return the design and whether all were scalars.

    Arrays are passed through unchecked, for `arrays.read_arrays` to read.
    """
    values, scalars = list(given), True
    for place, least, most, keyword in _CHECKS[question]:
        value = values[place]
        if type(value) is float and least <= value <= most:
            continue
        if value is keyword.default is not UNKNOWN:
            continue
        if least > most:
            check_choice(keyword.name, value)
        elif type(value) is int and least <= value <= most and abs(value) < 2**53:
            values[place] = float(value)
        elif isinstance(value, RealNumber | Decimal | str) or value is None:
            values[place] = number(keyword.name, value)
        else:
            scalars = False
    return tuple.__new__(Design, values), scalars


def checked(question: Question, design: Design) -> Design:
    """Return the design with a float for each number, or raise an error that names the fault."""
    design, scalars = read(question, design)
    if not scalars:
        for keyword in (x for x in taken_by(question) if x.is_number):
            if not isinstance(value := getattr(design, keyword.name), float | None):
                number(keyword.name, value)
    return design


def changed(design: Design, changes: Mapping[str, object]) -> Design:
    """Return the design with new values for some keywords, without checking them."""
    return design._replace(**changes)  # type: ignore[arg-type]


def combinations(question: Question, given: Mapping[str, object]) -> list[Design]:
    """Return a design for each combination of the values that are given as lists."""
    names = [name for name in written(question, Design(), every=True) if name in given]
    lists = [x if isinstance(x := given[name], list) else [x] for name in names]
    if (rows := math.prod(map(len, lists))) > MOST_ROWS:
        raise InputError(f"these lists make {rows:,} rows; the limit is {MOST_ROWS:,}")
    grid = (dict(zip(names, row, strict=True)) for row in product(*lists))
    designs = [checked(question, changed(Design(), row)) for row in grid]
    in_use = [
        {x for x, is_set in zip(SWITCHES, switches(y), strict=True) if is_set} for y in designs
    ]
    anywhere = set[str]().union(*in_use)
    return [without_idle(x, here, anywhere) for x, here in zip(designs, in_use, strict=True)]


def without_idle(design: Design, in_use: Set[str], in_use_anywhere: Set[str]) -> Design:
    """Drop the keywords that other designs of a grid need and this one does not.

    Among designs with clusters, for example, one of size 1 has no use for an ICC.
    """
    idle = {
        keyword.name: keyword.default
        for keyword in _DEPENDENT
        if in_use.isdisjoint(keyword.needs) and not in_use_anywhere.isdisjoint(keyword.needs)
    }
    return changed(design, idle) if idle else design


def unclustered(design: Design) -> Design:
    """Return the design with each keyword that describes clusters at its default."""
    return changed(design, {x.name: x.default for x in CLUSTERS})


# Numbers come before choices, and the keywords of protocol 1 before the others.
_ORDER = sorted(KEYWORDS.values(), key=lambda x: (x not in CORE, not x.is_number))
_WRITTEN = [(x.name, x.default, x in CORE) for x in _ORDER]


def written(question: Question | None, design: Design, every: bool = False) -> dict[str, Value]:
    """Return the question's inputs by keyword, in the order in which output lists them.

    A keyword that protocol 1 lacks is left out while it has its default, unless `every` is set.
    """
    unknown = question and SOLVES_FOR[question]
    return {
        name: getattr(design, name)
        for name, default, core in _WRITTEN
        if name != unknown and (core or every or getattr(design, name) != default)
    }


def is_usual(name: str, value: Value) -> bool:
    """Return True if the value is a default that tables may omit."""
    return name != "power" and value == KEYWORDS[name].default


def check_choice(name: str, value: object) -> None:
    choices = KEYWORDS[name].allowed
    try:
        if value in choices:
            return
    except ValueError:  # an array
        pass
    raise InputError(f"`{name}` must be one of {', '.join(map(repr, choices))}; got {value!r}")


def domain_of(name: str) -> Domain:
    return cast("Domain", KEYWORDS[name].allowed)


def refuse(name: str, value: float, domain: Domain) -> InputError:
    message = f"`{name}` must be {domain.text}; got {_in_a_message(value)}"
    if domain.high == 1 and 1 < value <= 100 and domain.holds(value / 100):
        message += f". It is a share, not a percentage: did you mean {_in_a_message(value / 100)}?"
    return InputError(message)


def _in_a_message(value: Real) -> str:
    short = f"{float(value):.12g}"
    # A refused value such as 1 + 1e-15 must not be shown as 1, which would look allowed.
    return short if short not in ("0", "1") or value in (0, 1) else str(value)


def number(name: str, value: object, domain: Domain | None = None) -> float:
    """Return the value as a float, or raise an error if it is not one number in its domain."""
    domain = domain or domain_of(name)
    if isinstance(value, bool) or not isinstance(value, RealNumber | Decimal):
        raise InputError(f"`{name}` must be a number; got {value!r}, a {type(value).__name__}")
    try:
        result = float(value)
    except OverflowError:
        raise InputError(
            f"`{name}` must be {domain.text}; got a number too large for a float"
        ) from None
    if not domain.holds(result):
        raise refuse(name, result, domain)
    return result


def first_value(ops: Operations, condition: Condition, value: Real) -> Real:
    """Return the value at the first place where the condition holds."""
    if not ops.on_arrays:
        return value
    import numpy as np

    where, spread = np.broadcast_arrays(condition, value)
    return float(spread[where][0])


def first_where(ops: Operations, condition: Condition, /, **values: Real) -> dict[str, str]:
    """Return the values at the first place where the condition holds, written for a message."""
    return {name: _in_a_message(first_value(ops, condition, x)) for name, x in values.items()}
