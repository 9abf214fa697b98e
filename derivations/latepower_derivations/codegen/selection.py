"""Generates the tables by which Python and R choose the formula for a design."""

from itertools import product
from typing import NamedTuple

from latepower_spec.keywords import BOUNDS
from latepower_spec.model.assumptions import NONCOMPLIANCE
from latepower_spec.model.significance import TAILS
from latepower_spec.variant import Variant

Key = tuple[str | bool, ...]


class Selection(NamedTuple):
    """A lookup table whose rows name a function, as module.name, for each of the `columns`."""

    name: str
    keys: str
    columns: tuple[str, ...]
    rows: dict[Key, tuple[str | None, ...]]


def _bound(variant: Variant) -> tuple[str | None, ...]:
    theorem = variant.theorem.replace("-", "_")
    if variant.bound == "sharp":
        return f"sharp.se_factor_{theorem}", f"sharp.mdes_{theorem}", None
    return tuple(f"paper.{x}_{theorem}" for x in _ANSWERS)


_ANSWERS = ("se_factor", "mdes", "compliance")
_TEST = ("critical", "power", "t_critical", "t_power")
_FLAGS = (False, True)
SELECTIONS = (
    Selection(
        "formulas",
        "bound, ordered means, covariates",
        _ANSWERS,
        {
            (bound, ordered, covariates): _bound(variant)
            for bound, ordered, covariates in product(BOUNDS, _FLAGS, _FLAGS)
            if (variant := Variant(bound, ordered, covariates=covariates)).is_proved
        },
    ),
    Selection(
        "ceilings",
        "equal arms",
        ("ceiling",),
        {(True,): ("paper.ceiling_equal",), (False,): ("paper.ceiling_unequal",)},
    ),
    Selection(
        "ranges",
        "noncompliance",
        ("always_takers",),
        {(x,): (f"sharp.range_{x.replace('-', '_')}",) for x in NONCOMPLIANCE},
    ),
    Selection(
        "tests",
        "alternative",
        _TEST,
        {
            (sides,): tuple(f"significance.{x}_{sides.replace('-', '_')}" for x in _TEST)
            for sides in TAILS
        },
    ),
)


def in_python() -> str:
    parts = [
        '"""Which formula serves which design."""\n\n'
        "from collections.abc import Callable\nfrom typing import NamedTuple\n\n"
        "from latepower._generated import paper, sharp, significance\n"
        "from latepower._numerics.operations import Real"
    ]
    for name, keys, columns, rows in SELECTIONS:
        kind = name.title()
        record = [f"class {kind}(NamedTuple):"]
        for column, functions in zip(columns, zip(*rows.values(), strict=True), strict=True):
            returns = "tuple[Real, Real]" if column == "always_takers" else "Real"
            optional = " | None" if None in functions else ""
            record.append(f"    {column}: Callable[..., {returns}]{optional}")
        parts.append("\n".join(record))
        lines = (f"    {key}: {kind}({', '.join(map(str, row))})," for key, row in rows.items())
        declared = f"{name.upper()}: dict[tuple[str | bool, ...], {kind}]"
        parts.append("\n".join([f"# By {keys}", f"{declared} = {{", *lines, "}"]))
    return "\n\n\n".join(parts) + "\n"


def in_r() -> str:
    parts = []
    for name, keys, columns, rows in SELECTIONS:
        lines = []
        for key, row in rows.items():
            spelt = " ".join(x if isinstance(x, str) else str(x).upper() for x in key)
            cells = (f"{x} = {y.replace('.', '_')}" for x, y in zip(columns, row, strict=True) if y)
            lines.append(f'  "{spelt}" = list({", ".join(cells)})')
        parts.append(f"# By {keys}\n{name} <- list(\n" + ",\n".join(lines) + "\n)")
    return "\n\n".join(parts)
