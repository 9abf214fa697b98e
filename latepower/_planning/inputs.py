"""What each argument may be."""

import math
from collections.abc import Mapping
from decimal import Decimal
from itertools import product
from numbers import Real as RealNumber
from typing import Any, NamedTuple

from latepower._errors import InputError
from latepower._operations import FLOATS, Operations, Real


class Domain(NamedTuple):
    low: float
    high: float
    text: str
    has_low: bool = False
    has_high: bool = False

    def holds(self, value: Real) -> Any:
        above = value >= self.low if self.has_low else value > self.low
        return above & (value <= self.high if self.has_high else value < self.high)


FINITE = Domain(-math.inf, math.inf, "a finite number")
POSITIVE = Domain(0, math.inf, "positive and finite")
_OPEN_SHARE = Domain(0, 1, "in (0, 1)")
_FIT = Domain(0, 1, "in [0, 1)", has_low=True)
DOMAINS = {
    "effect": FINITE,
    "outcome_sd": POSITIVE,
    "compliance": Domain(0, 1, "in (0, 1]", has_high=True),
    "n": POSITIVE,
    "power": _OPEN_SHARE,
    "p_z": _OPEN_SHARE,
    # Below this, alpha / 2 loses digits as a float.
    "alpha": Domain(1e-307, 1, "in [1e-307, 1)", has_low=True),
    "r2_dw": _FIT,
    "r2_yw": _FIT,
    "variance_ratio": Domain(
        1, math.inf, "at least 1, the larger variance over the smaller", True, True
    ),
}
CHOICES: dict[str, tuple[Any, ...]] = {
    "alternative": ("two-sided", "one-sided"),
    "ordered_means": (False, True),
    "bound": ("paper", "optimistic", "sharp"),
    "noncompliance": ("two-sided", "no-always-takers", "no-never-takers"),
}
DEFAULTS: dict[str, Any] = {
    "outcome_sd": 1,
    "p_z": 0.5,
    "alpha": 0.05,
    "r2_dw": 0,
    "r2_yw": 0,
    "variance_ratio": 1,
    **{name: choices[0] for name, choices in CHOICES.items()},
}
# The arguments that each question takes besides those
QUESTIONS = {
    "power": ("effect", "compliance", "n"),
    "mdes": ("compliance", "n", "power"),
    "n": ("effect", "compliance", "power"),
    "compliance": ("effect", "n", "power"),
}
DEFAULT_POWER = 0.8
ALL_DEFAULTS = DEFAULTS | {"power": DEFAULT_POWER}
MOST_ROWS = 100_000


def combinations(question: str, given: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Every argument of the question, for each combination of those that are given as lists."""
    values = ALL_DEFAULTS | dict(given)
    names = [*QUESTIONS[question], *DEFAULTS]
    lists = [x if isinstance(x := values[name], list) else [x] for name in names]
    if (rows := math.prod(map(len, lists))) > MOST_ROWS:
        raise InputError(f"these lists make {rows:,} rows; the limit is {MOST_ROWS:,}")
    return [dict(zip(names, row, strict=True)) for row in product(*lists)]


def check_choice(name: str, value: object) -> None:
    try:
        if value in CHOICES[name]:
            return
    except ValueError:  # an array
        pass
    allowed = ", ".join(map(repr, CHOICES[name]))
    raise InputError(f"`{name}` must be one of {allowed}; got {value!r}")


def refuse(name: str, value: Real, domain: Domain) -> InputError:
    message = f"`{name}` must be {domain.text}; got {shown(value)}"
    if domain.high == 1 and 1 < value <= 100 and domain.holds(value / 100):
        message += f". It is a share, not a percentage: did you mean {shown(value / 100)}?"
    return InputError(message)


def shown(value: Real) -> str:
    short = f"{float(value):.12g}"
    # Digits are only dropped where that cannot make a refused value look like an end of its range.
    return short if short not in ("0", "1") or value in (0, 1) else str(value)


def number(name: str, value: object, domain: Domain | None = None) -> float:
    """One real number in its domain."""
    domain = domain or DOMAINS[name]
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


def read_floats(arguments: dict[str, Any]) -> bool:
    """Check the arguments and turn the scalars into floats. Returns whether all were scalars."""
    scalars = True
    for name, value in arguments.items():
        domain = DOMAINS.get(name)
        if domain is None:
            check_choice(name, value)
        elif type(value) is float and domain.low < value < domain.high:
            continue
        elif type(value) is int and -(2**53) < value < 2**53 and domain.holds(value):
            arguments[name] = float(value)
        elif isinstance(value, RealNumber | Decimal | str) or value is None:
            arguments[name] = number(name, value)
        else:
            scalars = False
    return scalars


def read_arrays(arguments: dict[str, Any]) -> tuple[int, ...]:
    """Check the arguments that are not floats and turn them into arrays. Returns their shape."""
    import numpy as np

    shapes = {}
    for name in [x for x in arguments if x in DOMAINS and not isinstance(arguments[x], float)]:
        arguments[name] = values = _array(name, arguments[name])
        shapes[name] = values.shape
        for extreme in (values.min(), values.max()) if values.size else ():
            number(name, extreme)
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"`{name}` {shape}" for name, shape in shapes.items())
        raise InputError(f"these shapes do not broadcast: {listed}") from None


def _array(name: str, value: object) -> Any:
    import numpy as np

    try:
        values = np.asarray(
            np.ma.filled(value.astype(float), np.nan)
            if isinstance(value, np.ma.MaskedArray)
            else value
        )
    except ValueError:
        raise InputError(f"`{name}` must be a number or a rectangular array of numbers") from None
    if values.dtype.kind in "iuf":
        return values.astype(float, copy=False)
    return np.array([number(name, x) for x in values.ravel().tolist()]).reshape(values.shape)


def first_where(xp: Operations, condition: Any, values: Mapping[str, Real]) -> dict[str, str]:
    """The values at the first place where the condition holds, for a message."""
    if xp.any is FLOATS.any:
        return {name: shown(value) for name, value in values.items()}
    import numpy as np

    where, *spread = np.broadcast_arrays(condition, *values.values())
    return {name: shown(x[where][0]) for name, x in zip(values, spread, strict=True)}
