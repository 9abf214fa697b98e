"""The command optimize."""

from dataclasses import asdict
from pathlib import Path
from typing import Any, cast

import click

from latepower._cli.options import Grouped, design_options, require, settle_compliance, was_given
from latepower._cli.output import json_option, print_json, print_notes
from latepower._cli.plan_simulation import report, simulate_option, simulate_recommended
from latepower._cli.plot import image_writer
from latepower._generated.design import Design, Keywords
from latepower._planning import description
from latepower._planning.cost_problem import pose
from latepower._planning.costs import Costs, Problem
from latepower._planning.inputs import written
from latepower._planning.whole_designs import Optimum, WholeDesign, find_optimum
from latepower._text import figure, paragraph, table

_NAMES = [x for x in written("n", Design(), every=True) if x not in ("bound", "p_z")]
_NAMES.insert(2, "take_up")
_COSTS = ("subject_cost", "treated_subject_cost", "cluster_cost", "treated_cluster_cost")


@click.command("optimize", cls=Grouped)
@design_options(*_NAMES)
@click.option("--p-z", type=float, help="Hold the share assigned to treatment at this value.")
@click.option(
    "--subject-cost",
    default=1.0,
    show_default=True,
    help="The cost of one subject in the control arm.",
)
@click.option(
    "--treated-subject-cost",
    type=float,
    help="The cost of one subject assigned to treatment. By default it is --subject-cost.",
)
@click.option(
    "--cluster-cost",
    default=0.0,
    help="The cost of one cluster in the control arm, apart from the cost of its subjects.",
)
@click.option(
    "--treated-cluster-cost",
    type=float,
    help="The cost of one cluster assigned to treatment. By default it is --cluster-cost.",
)
@click.option(
    "--budget", type=float, help="The most that can be spent. It takes the place of --power."
)
@click.option(
    "--max-clusters",
    type=float,
    help="The most clusters that can be recruited, in all arms together.",
)
@click.option(
    "--plot",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Draw the cost, or the power, of the designs around the best one.",
)
@simulate_option
@json_option
def optimize_command(
    as_json: bool,
    simulate: bool,
    plot: Path | None,
    budget: float | None,
    max_clusters: float | None,
    **values: Any,
) -> None:
    """Find the cheapest allocation and cluster size, by the sharp bound.

    \b
    latepower optimize --effect 0.3 --compliance 0.5 --treated-subject-cost 9
    latepower optimize --effect 0.3 --compliance 0.5 --icc 0.05 --cluster-cost 50

    With --icc, whole clusters are assigned. If you give --p-z or --cluster-size, that value is
    held fixed.
    """
    write = plot and image_writer(plot, "plot")
    known = settle_compliance(values)
    require(values, "effect", "compliance")
    costs = Costs.read(**{name: values.pop(name) for name in _COSTS})
    given = {name: x for name, x in values.items() if was_given(name) or name == "compliance"}
    if known is not None:
        given["always_takers"] = known
    problem = pose(cast("Keywords", given), costs, budget, max_clusters)
    optimum = find_optimum(problem)
    simulations = simulate_recommended([optimum.plan]) if simulate else []
    if write:
        from latepower._plots.costs import flatness

        write(flatness(problem, optimum.unrounded))
    if as_json:
        simulated = {"simulation": simulations[0].to_dict()} if simulations else {}
        print_json(_as_json(problem, optimum) | simulated)
    else:
        click.echo(_report(problem, optimum))
        if simulations:
            click.echo(f"\n{report(simulations)}")
    print_notes(optimum.plan.notes)


def _as_json(problem: Problem, optimum: Optimum) -> dict[str, object]:
    best, equal, plan = optimum.best, optimum.equal_arms, optimum.plan.to_dict()
    return {
        **_fields(best),
        "saving": 1 - best.cost / equal.cost if equal else None,
        "equal_arms": _fields(equal) if equal else None,
        "unrounded": asdict(problem.described(optimum.unrounded)),
        "power_at_ratio_2": plan.get("sharp_ratio_2"),
        "power_at_any_ratio": plan.get("sharp_any_ratio"),
        **{key: plan[key] for key in ("assumptions", "notes", "warnings")},
    }


def _fields(whole: WholeDesign) -> dict[str, float]:
    design = whole.design
    unit = "clusters" if design.cluster_size > 1 else "n"
    return {
        "p_z": design.p_z,
        "cluster_size": design.cluster_size,
        "n": round(design.n),
        f"{unit}_treated": whole.treated,
        f"{unit}_control": whole.control,
        "cost": whole.cost,
        "power": whole.power,
    }


def _report(problem: Problem, optimum: Optimum) -> str:
    best, equal, design = optimum.best, optimum.equal_arms, optimum.best.design
    keys = [key for key in _fields(best) if key != "cluster_size" or design.cluster_size > 1]
    header = [{"p_z": "p_z", "n": "N"}.get(key, key.replace("_", " ")) for key in keys]
    rows = [
        [name, *(figure(_fields(whole)[key]) for key in keys)]
        for name, whole in (("best", best), ("equal arms", equal))
        if whole
    ]
    lines = [table(["design", *header], rows, left=[0]), ""]
    if equal:
        lines.append(_against_equal_arms(problem, best, equal))
    others = [f'"{x.heading}" {x.value:.3f}' for x in optimum.plan.alternatives if x.value]
    if others:
        lines.append(paragraph(", ".join(others), "Power:   "))
    if design.treatment_arms > 1:
        lines.append("Arms:    the treated column counts each treatment arm")
    lines.append(paragraph(f"{description.test(design)}, α = {design.alpha:g}", "Test:    "))
    lines.append(paragraph("; ".join(optimum.plan.assumptions), "Assumes: "))
    return "\n".join(lines)


def _against_equal_arms(problem: Problem, best: WholeDesign, equal: WholeDesign) -> str:
    """Compare the best design with equal arms, which can win only if --p-z was held fixed."""
    if problem.budget is None:
        saved = equal.cost - best.cost
        if saved < 0:
            return f"Saving:  none; equal arms cost {figure(-saved)} less than this --p-z"
        return f"Saving:  {figure(saved)} ({saved / equal.cost:.1%}) over equal arms"
    gained = best.power - equal.power
    if gained < 0:
        return f"Gain:    none; equal arms have {-gained:.3f} more power than this --p-z"
    return f"Gain:    {gained:.3f} of power over equal arms"
