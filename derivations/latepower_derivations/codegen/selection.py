"""Which generated formula serves which design. Python and R both follow these tables."""

from itertools import product
from typing import NamedTuple

from latepower_derivations.theorems.targets import POWER
from latepower_derivations.typesetting.presentation import Variant
from latepower_spec.keywords import BOUNDS
from latepower_spec.model.assumptions import NONCOMPLIANCE

Key = tuple[str | bool, ...]


class Selection(NamedTuple):
    """Each row has a function for each of the `columns`, as module.name."""

    name: str
    keys: str
    columns: tuple[str, ...]
    rows: dict[Key, tuple[str | None, ...]]


def _bound(variant: Variant) -> tuple[str | None, ...]:
    if variant.bound == "sharp":
        family = variant.family.replace("-", "_")
        return f"sharp.noise_{family}", f"sharp.mdes_{family}", None
    return tuple(f"paper.{x}_{variant.kind}" for x in ("noise", "mdes", "compliance"))


_FLAGS = (False, True)
SELECTIONS = (
    Selection(
        "formulas",
        "bound, ordered means, covariates",
        ("noise", "mdes", "compliance"),
        {
            (bound, ordered, covariates): _bound(variant)
            for bound, ordered, covariates in product(BOUNDS, _FLAGS, _FLAGS)
            if (variant := Variant(bound, ordered, covariates=covariates)).exists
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
        ("critical", "power"),
        {(x.replace("_", "-"),): (f"targets.critical_{x}", f"targets.power_{x}") for x in POWER},
    ),
)


def in_python() -> str:
    parts = [
        '"""Which formula serves which design."""\n\n'
        "from collections.abc import Callable\nfrom typing import NamedTuple\n\n"
        "from latepower._generated import paper, sharp, targets\n"
        "from latepower._numerics.operations import Real"
    ]
    for name, keys, columns, rows in SELECTIONS:
        kind = name.title()
        optional = [None in column for column in zip(*rows.values(), strict=True)]
        fields = zip(columns, optional, strict=True)
        parts.append(
            f"class {kind}(NamedTuple):"
            + "".join(f"\n    {x}: Callable[..., Real]{' | None' * none}" for x, none in fields)
        )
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
