"""Draws the cost, or the power, of the designs around the best one."""

import numpy as np
from matplotlib.figure import Figure

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning.costs import Problem
from latepower._planning.inputs import changed
from latepower._plots import style


def flatness(problem: Problem, best: Design) -> Figure:
    size = best.cluster_size
    grids = {"p_z": np.linspace(min(0.05, best.p_z / 2), max(0.95, 0.5 + best.p_z / 2), 91)}
    grids |= {"cluster_size": np.geomspace(max(size / 5, 1.001), 5 * size, 60)} if size > 1 else {}
    labels = {"p_z": "Share assigned to treatment $p_z$", "cluster_size": "Cluster size $m$"}
    aim = "Cost of the target power" if problem.budget is None else "Power within the budget"
    title = f"{aim}, by the sharp bound"
    figure, panels = style.panels(title, 1, len(grids), height=4.2, sharey=True)
    least = problem.described(best).cost

    def worth(design: Design) -> float:
        try:
            design = problem.sized(design)
            outcome = problem.described(design)
        except InputError:
            return np.nan
        if problem.has_too_many_clusters(design):
            return np.nan
        return outcome.cost / least if problem.budget is None else outcome.power

    for axes, (name, grid) in zip(panels, grids.items(), strict=True):
        axes.plot(grid, [worth(changed(best, {name: float(x)})) for x in grid], color=style.BLUE)
        axes.plot(getattr(best, name), worth(best), "o", color="black", label="The best design")
        axes.set(xlabel=labels[name], xscale="linear" if name == "p_z" else "log")
        if problem.budget is None:
            axes.axhline(1.05, color="0.4", linestyle=":", label="5% dearer")
            axes.set_ylim(0.97, 1.5)
    panels[0].set_ylabel("Cost over the least" if problem.budget is None else "Power")
    return style.finish(figure)
