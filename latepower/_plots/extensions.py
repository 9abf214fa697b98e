"""The paper's bound against the sharp one, and the finite-sample map."""

import numpy as np
from matplotlib.figure import Figure

from latepower._generated.design import Design, Keywords
from latepower._planning.answer import answer
from latepower._planning.inputs import changed
from latepower._plots import style
from latepower._simulation import finite_sample


def against_sharp() -> Figure:
    title = "Sample size for a power of 0.8, as a share of the paper's ($p_z = 0.5$)"
    figure, (left, right) = style.panels(title, 1, 2, height=4.2, sharey=True)
    effects, compliances = np.linspace(0.01, 1, 200), np.linspace(0.01, 1, 400)
    choices: tuple[tuple[Keywords, style.Look], ...] = (
        ({}, style.SHARP),
        (
            {"noncompliance": "no-always-takers"},
            {
                "label": "Sharp, one-sided noncompliance",
                "color": style.VERMILION,
                "linestyle": ":",
                "linewidth": 2.2,
            },
        ),
    )
    for axes, across, grid, design, held in (
        (left, "effect", effects, Design(compliance=0.5), "$\\pi = 0.5$"),
        (right, "compliance", compliances, Design(effect=0.5), "$\\kappa = 0.5$"),
    ):
        paper = answer("n", along := changed(design, {across: grid}))
        axes.plot(grid, paper / paper, label="Proposition 2", color="black", linewidth=1.8)
        for choice, look in choices:
            sharp = answer("n", along._replace(**choice)._replace(bound="sharp"))
            axes.plot(grid, sharp / paper, **look)
        axes.set_title(held, fontsize=10)
        axes.set(xlabel=style.LABELS[across], ylim=(0.6, 1.03))
    left.set_ylabel("$N$ over Proposition 2's $N$")
    return style.finish(figure)


def finite_sample_map() -> Figure:
    points = finite_sample.finite_sample_map(("paper",), (0.5,))
    title = (
        "Simulated power less its target, at the paper's $N$ on the worst population\n"
        f"$p_z = 0.5$, {finite_sample.REPS:,} trials in each cell; a star marks a warning"
    )
    figure, panels = style.panels(title, 2, 2, height=6.6, sharex=True, sharey=True)
    shape = (len(finite_sample.COMPLIANCES), len(finite_sample.EFFECTS))
    for axes, target in zip(panels, finite_sample.TARGETS, strict=True):
        cells = [point for point in points if point.target == target]
        shortfalls = np.reshape([point.shortfall for point in cells], shape)
        image = axes.imshow(
            shortfalls, cmap="Oranges", vmin=0, vmax=0.3, origin="lower", aspect="auto"
        )
        for (row, column), point in zip(np.ndindex(shape), cells, strict=True):
            text = f"${-point.shortfall:+.2f}$".replace("-0.00", "0.00").replace("+0.00", "0.00")
            colour = "white" if point.shortfall > 0.18 else "black"
            axes.text(
                column,
                row,
                f"{text}*" if point.cautions else text,
                ha="center",
                va="center",
                color=colour,
                fontsize=8.5,
            )
        axes.grid(False)
        axes.set_title(f"Target {target}", fontsize=10)
        axes.set_xticks(range(shape[1]), [f"{x:g}" for x in finite_sample.EFFECTS])
        axes.set_yticks(range(shape[0]), [f"{x:g}" for x in finite_sample.COMPLIANCES])
        axes.set(xlabel=style.LABELS["effect"], ylabel=style.LABELS["compliance"])
        axes.label_outer()
    figure.colorbar(image, ax=panels, label="Shortfall in power", shrink=0.7)
    return figure
