"""The paper's figures, redrawn from their descriptions. The axes' ranges are our own choice."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.stats import norm

from latepower._audit.paper.simulations import CURVE_REPS, EFFECTS, curves
from latepower._estimation.estimator import Array
from latepower._generated.design import Design, Keywords
from latepower._planning.answer import answer
from latepower._planning.inputs import changed
from latepower._plots import style
from latepower._populations.population import Population
from latepower_spec.keywords import Question
from latepower_spec.paper.simulations import CURVES, EXAMPLE, SPECIFICATIONS

_COMPLIANCES = (0.2, 0.5, 0.8, 1.0)
_SIZES, _EFFECTS = np.linspace(20, 5000, 600), np.linspace(0.005, 1.2, 400)
# The question, its horizontal axis, what is held fixed, and the top of the vertical axis
_APPENDIX_D: dict[str, tuple[Question, str, Keywords, float]] = {
    "d1": ("power", "effect", {"n": 1000}, 1.02),
    "d2": ("power", "n", {"effect": 0.3}, 1.02),
    "d3": ("mdes", "n", {"power": 0.8}, 1.5),
    "d4": ("n", "effect", {"power": 0.8}, 5000),
}
_FIXED = {"n": "N", "effect": "\\kappa", "power": "\\mathrm{power}"}


def strata() -> Figure:
    x = Population(**EXAMPLE)
    groups = [
        ("Always-takers, treated", x.always_takers, x.always_taker_mean, x.always_taker_sd, ":"),
        ("Compliers, control", x.compliance, x.complier_mean, x.complier_sd[0], "--"),
        ("Compliers, treated", x.compliance, x.complier_mean + x.late, x.complier_sd[1], "-"),
        ("Never-takers, control", x.never_takers, x.never_taker_mean, x.never_taker_sd, "-."),
    ]
    figure, (axes,) = style.panels("Figure 1. Potential outcomes in the example of Section 3.3")
    outcomes = np.linspace(-16, 21, 500)
    colours = (style.VERMILION, style.BLUE, style.BLUE, style.GREEN)
    for (name, share, mean, sd, line), colour in zip(groups, colours, strict=True):
        density = share * norm.pdf(outcomes, mean or 0, sd or 0)
        axes.plot(outcomes, density, line, color=colour, label=f"{name} ({share:.0%})", linewidth=2)
    axes.set(
        xlabel="Potential outcome $Y(d)$",
        ylabel="Density times the stratum's share",
        ylim=(0, None),
    )
    return style.finish(figure, 2)


def simulated(index: int, name: str) -> Figure:
    n, p_z = CURVES[index].data["n"], CURVES[index].data["p_z"]
    compliance = SPECIFICATIONS[0]["compliance"]
    title = (
        f"Figure {name}. Simulated power and the bounds\n"
        f"$\\pi = {compliance}$, $N = {n}$, $p_z = {p_z}$, {CURVE_REPS:,} trials a point"
    )
    figure, (axes,) = style.panels(title, height=5.6)
    effects = np.linspace(0, EFFECTS[-1], 200)
    _draw_bounds(axes, "power", "effect", effects, Design(compliance=compliance, n=n, p_z=p_z))
    for curve, each, (colour, marker) in zip(
        curves(n, p_z), SPECIFICATIONS, style.SERIES, strict=True
    ):
        means = f"${each['never_taker_mean']}$, ${each['always_taker_mean']}$"
        powers = [power for _, power in curve]
        axes.plot(
            EFFECTS,
            powers,
            color=colour,
            marker=marker,
            linewidth=0.7,
            markersize=5,
            label=f"NT, AT means {means}",
        )
    axes.set(xlabel=style.LABELS["effect"], ylabel="Power", ylim=(0, 1.02))
    return style.finish(figure)


def by_compliance(name: str) -> Figure:
    question, across, fixed, top = _APPENDIX_D[name]
    ((held, value),) = fixed.items()
    title = f"Figure {name.upper()}. The bounds at ${_FIXED[held]} = {value}$"
    figure, panels = style.panels(title, 2, 2, height=6, sharex=True, sharey=True)
    grid = _SIZES if across == "n" else _EFFECTS
    for axes, compliance in zip(panels, _COMPLIANCES, strict=True):
        _draw_bounds(axes, question, across, grid, Design(compliance=compliance)._replace(**fixed))
        axes.set_title(f"$\\pi = {compliance:g}$", fontsize=10)
        axes.set(xlabel=style.LABELS[across], ylabel=style.LABELS[question], ylim=(0, top))
        axes.label_outer()
    return style.finish(figure)


def _draw_bounds(axes: Axes, question: Question, across: str, grid: Array, design: Design) -> None:
    for choice, look in style.BOUNDS:
        axes.plot(
            grid, answer(question, changed(design._replace(**choice), {across: grid})), **look
        )
