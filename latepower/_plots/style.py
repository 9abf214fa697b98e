"""What all figures share."""

from typing import TypedDict

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from latepower._generated.design import Keywords


class Look(TypedDict, total=False):
    label: str
    color: str
    linestyle: str
    linewidth: float


# Okabe and Ito's palette, whose colours can be told apart with colour blindness
BLUE, ORANGE, GREEN, VERMILION, PURPLE = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7"
SERIES = tuple(zip((BLUE, GREEN, PURPLE, ORANGE, VERMILION), "os^Dv", strict=True))
LABELS = {
    "effect": "Effect size $\\kappa$",
    "mdes": "MDES $\\kappa$",
    "n": "Sample size $N$",
    "power": "Power",
    "compliance": "Compliance $\\pi$",
}
ANDERSON_RUBIN: Look = {"label": "Anderson-Rubin test", "color": GREEN, "linestyle": "-."}
# The paper's three curves: each one's keywords, and its look
BOUNDS: tuple[tuple[Keywords, Look], ...] = (
    ({}, {"label": "Conservative bound", "color": "black", "linewidth": 1.8}),
    ({"ordered_means": True}, {"label": "With ordered means", "color": "black", "linestyle": "--"}),
    ({"bound": "optimistic"}, {"label": "Optimistic bound", "color": "0.55", "linewidth": 1.2}),
)
SHARP: Look = {"label": "Sharp bound", "color": BLUE, "linestyle": "-.", "linewidth": 1.8}


def panels(
    title: str,
    rows: int = 1,
    columns: int = 1,
    height: float = 4.6,
    sharex: bool = False,
    sharey: bool = False,
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(7.5, height), layout="constrained")
    figure.suptitle(title, fontsize=11)
    axes = list(figure.subplots(rows, columns, squeeze=False, sharex=sharex, sharey=sharey).flat)
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.grid(color="0.92", linewidth=0.7)
        each.set_axisbelow(True)
    return figure, axes


def finish(figure: Figure, columns: int = 3) -> Figure:
    """Add one legend for all panels, below them."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(),
        list(entries),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=9,
    )
    return figure
