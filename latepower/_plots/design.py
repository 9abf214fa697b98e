"""Curves for a user's own design."""

import math
from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from latepower._errors import InputError
from latepower._estimation.estimator import Array
from latepower._generated.design import Design
from latepower._planning.answer import attempt, evaluate
from latepower._planning.diagnostics import PlanWarning, unsafe_warnings
from latepower._planning.features import anderson_rubin
from latepower._planning.features.null import side
from latepower._planning.inputs import changed, written
from latepower._planning.limits import least_n
from latepower._planning.noncentrality import largest_effect, outcome_sd
from latepower._planning.plan import plan_for
from latepower._planning.study import study_of, variant_for
from latepower._plots import style
from latepower_spec.keywords import CORE, KEYWORDS, Question

_POINTS = 300
_UNREACHABLE = {"facecolor": "none", "edgecolor": "0.6", "hatch": "///", "linewidth": 0}
_NAMES = {"paper": "The paper's bound", "optimistic": "Optimistic bound", "sharp": "Sharp bound"}


def power_curve(design: Design) -> Figure:
    """Draw power against N, for the design's effect."""
    needed = _finite(evaluate("n", design))
    sizes = np.linspace(0, max(2 * needed, 1.2 * _or_zero(design.n)), _POINTS)[1:]
    figure, axes = _curves("power", "n", sizes, design)
    axes.axhline(
        design.power,
        color="0.4",
        linestyle=":",
        label=f"Target, reached at $N = {math.ceil(needed)}$",
    )
    _mark_out_of_reach(axes, design)
    axes.set(ylim=(0, 1.02))
    return style.finish(figure, 2)


def mdes_curve(design: Design) -> Figure:
    """Draw the minimum detectable effect against N."""
    usual = evaluate("n", design, effect=design.null + _usual_distance(design, 0.25), r2_yw=0)
    sizes = np.linspace(0, 1.5 * _or_zero(design.n) or _finite(usual), _POINTS)[1:]
    figure, axes = _curves("mdes", "n", sizes, design)
    last = evaluate("mdes", design, n=sizes[-1])
    _mark_out_of_reach(axes, design)
    reach = 6 * (last - design.null) if last < math.inf else _usual_distance(design, 1)
    axes.set(ylim=sorted((design.null, design.null + reach)))
    return style.finish(figure, 2)


def n_curve(design: Design) -> Figure:
    """Draw N against the effect."""
    centre = _or_zero(design.effect - design.null) or _usual_distance(design, 0.4)
    effects = design.null + np.linspace(centre / 4, 2.5 * centre, _POINTS)
    figure, axes = _curves("n", "effect", effects, design)
    axes.set_yscale("log")
    if 0 < (least := _least_useful_n(design)) < math.inf:
        axes.axhspan(least / 2, least, label=_out_of_reach_label(least, design.bound)).set(
            **_UNREACHABLE
        )
        axes.set_ylim(bottom=least / 2)
    return style.finish(figure, 2)


def warnings_on_curve(design: Design, cluster_count: float | None = None) -> list[PlanWarning]:
    """Return the warnings that a planning command would give for what is known of the design.

    With a `cluster_count`, the clusters' size is what is solved for.
    """
    has_effect, has_n = not math.isnan(design.effect), not math.isnan(design.n)
    question: Question = "n"
    if has_n and not cluster_count:
        question = "power" if has_effect else "mdes"
    if has_effect or has_n:
        # The design's own point may be impossible where the rest of its curve is not.
        with suppress(InputError):
            plan = plan_for(
                question, design, cluster_count=cluster_count, alternatives_shown="sharp"
            )
            if plan.value < math.inf:
                return list(plan.warnings)
    return _unsafe_on_curve(design)


def _unsafe_on_curve(design: Design) -> list[PlanWarning]:
    """Judge the design at its own effect, or at a usual one if the curve varies the effect."""
    if math.isnan(design.effect):
        design = design._replace(effect=design.null + _usual_distance(design, sds=0.25))
    return unsafe_warnings("n", study_of(design), attempt("n", design) or math.inf)


def _usual_distance(design: Design, sds: float) -> float:
    """Return a typical signed distance from the null, for choosing the range of an axis."""
    study = study_of(design)
    sign = float(side(study))
    room = float(largest_effect(study, sign))
    sd = float(outcome_sd(study, effect=design.null, compliance=design.compliance))
    return float(sign * min(sds * (sd or 1), room / 2.5))


def _curves(question: Question, across: str, grid: Array, design: Design) -> tuple[Figure, Axes]:
    # A fault in the design is raised here; points that no population has are left out below.
    evaluate(question, changed(design, {across: float(grid[-1 if across == "n" else 0])}))
    figure, (axes,) = style.panels(title(question, design))
    for curve, look in curves_for(design):
        values = [attempt(question, changed(curve, {across: float(x)})) for x in grid]
        axes.plot(grid, np.array(values, float), **look)
    if not math.isnan(own := getattr(design, across)):
        axes.axvline(own, color="0.4", linewidth=0.8, label="This design")
    own_units = (
        {"effect": "Effect", "mdes": "Minimum detectable effect"}
        if design.outcome_sd != 1 or design.control_rate is not None
        else {}
    )
    labels = style.LABELS | own_units
    axes.set(
        xlabel=labels[across],
        ylabel=labels[question],
        xlim=sorted((0 if across == "n" else design.null, grid[-1])),
    )
    return figure, axes


def curves_for(design: Design) -> list[tuple[Design, style.Look]]:
    """Return the designs to draw, each with the look of its line."""
    curves = []
    if design.test == "wald":
        for bound in dict.fromkeys((design.bound, "sharp")):
            look = style.SHARP if bound == "sharp" else style.BOUNDS[0][1]
            curves.append(
                (changed(design, {"bound": bound}), look | style.Look(label=_NAMES[bound]))
            )
    variations = anderson_rubin.variations(study_of(design))
    other_test = design._replace(**variations[0].changes) if variations else design
    return [*curves, (other_test, style.ANDERSON_RUBIN)]


def _or_zero(value: float) -> float:
    return 0.0 if math.isnan(value) else value


def _finite(n: float) -> float:
    if not 0 < n < 1e15:
        raise InputError(f"this design needs {n:g} subjects, so there is no curve to draw")
    return n


def _least_useful_n(design: Design) -> float:
    """Return the N below which no effect is detectable, or 0 if there is no such N."""
    has_none = design.bound == "optimistic" or design.null or design.control_rate is not None
    return 0.0 if has_none or design.test == "anderson-rubin" else least_n(design)


def _out_of_reach_label(least: float, bound: str) -> str:
    return f"$N < {math.floor(least) + 1}$: out of reach for {_NAMES[bound].lower()}"


def _mark_out_of_reach(axes: Axes, design: Design) -> None:
    if 0 < (least := _least_useful_n(design)) < math.inf:
        axes.axvspan(0, least, label=_out_of_reach_label(least, design.bound)).set(**_UNREACHABLE)


def title(question: Question, design: Design, varying: str = "") -> str:
    variant = variant_for(design)
    held = [f"$\\pi = {design.compliance:g}$", f"$p_z = {design.p_z:g}$"]
    held += [f"{design.alternative} $\\alpha = {design.alpha:g}$"]
    held += [f"effect {design.effect:g}" if question == "power" else f"power {design.power:g}"]
    more = []
    if design.outcome_sd != 1:
        more.append(f"outcome SD {design.outcome_sd:g}")
    if variant.ordered:
        more.append("ordered means")
    if not (variant.equal or variant.ratio or variant.is_sharp_binary):
        more.append("the same variance in both arms")
    if variant.covariates:
        more.append(f"$R^2_{{DW}} = {design.r2_dw:g}$, $R^2_{{YW}} = {design.r2_yw:g}$")
    if design.noncompliance != "two-sided":
        more.append(design.noncompliance.replace("-", " ", 1))
    if variant.ratio:
        more.append(f"variance ratio {design.variance_ratio:g}")
    for name, value in written(question, design).items():
        if (keyword := KEYWORDS[name]) not in CORE and name != varying:
            more.append(f"${keyword.symbol} = {value:g}$" if keyword.symbol else f"{name} {value}")
    lines = [held, *(more[start : start + 4] for start in range(0, len(more), 4))]
    return "\n".join(", ".join(line) for line in lines)
