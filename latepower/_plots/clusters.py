"""Power against the number of clusters, and against their size."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from latepower._errors import InputError
from latepower._estimation.estimator import Array
from latepower._generated.design import Design
from latepower._planning.answer import attempt, evaluate
from latepower._planning.features.clusters import TYPICAL_UPTAKE_ICC
from latepower._planning.study import variant_for
from latepower._plots import style
from latepower._plots.design import curves_for, title

_POINTS = 150


def by_number(design: Design) -> Figure:
    if not (needed := evaluate("n", design) / design.cluster_size) < 1e15:
        raise InputError("no number of clusters is enough, so there is no curve to draw")
    counts = np.linspace(4, 2 * max(needed, 5), _POINTS)
    label = "Clusters in all arms together"
    return _power(design, counts, label, lambda x, count: x._replace(n=count * x.cluster_size))


def by_size(clusters: float, design: Design) -> Figure:
    def at(x: Design, size: float) -> Design:
        return x._replace(cluster_size=size, n=clusters * size)

    sizes = np.geomspace(2, max(1000, 2 * design.cluster_size), _POINTS)
    evaluate("power", start := at(design, 2.0))
    figure = _power(start, sizes, f"Subjects in each of {clusters:g} clusters", at, "cluster_size")
    figure.axes[0].set_xscale("log")
    return figure


def _power(
    design: Design,
    grid: Array,
    label: str,
    at: Callable[[Design, float], Design],
    varying: str = "",
) -> Figure:
    figure, (axes,) = style.panels(title("power", design, varying))
    curves = curves_for(design)
    if design.uptake_icc == 1 and design.compliance < 1 and variant_for(design).has_uptake_noise:
        name = f"At an uptake ICC of {TYPICAL_UPTAKE_ICC}"
        look = style.Look(label=name, color=style.VERMILION, linestyle="--")
        curves.append((design._replace(uptake_icc=TYPICAL_UPTAKE_ICC), look))
    for each, look in curves:
        axes.plot(grid, np.array([attempt("power", at(each, x)) for x in grid], float), **look)
    axes.axhline(design.power, color="0.4", linestyle=":", label="Target")
    axes.set(xlabel=label, ylabel="Power", ylim=(0, 1.02))
    return style.finish(figure, 2)
