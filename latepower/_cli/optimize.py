"""The command optimize."""

from dataclasses import asdict
from pathlib import Path
from typing import Any, cast

import click

from latepower._cli.options import Grouped, design_options, require, settle_compliance, was_given
from latepower._cli.output import as_flags, json_option, print_json, print_notes
from latepower._cli.plot import image_writer
from latepower._errors import InputError
from latepower._generated.design import Design, Keywords
from latepower._planning import choice
from latepower._planning.costs import Problem, problem
from latepower._planning.explain import explain
from latepower._planning.inputs import written
from latepower._planning.whole_designs import WholeDesign, in_whole_numbers
from latepower._text import figure, paragraph, table

_NAMES = [x for x in written("n", Design(), every=True) if x not in ("bound", "p_z")]
_NAMES[2:2] = ["take_up"]


@click.command("optimize", cls=Grouped)
@design_options(*_NAMES)
@click.option("--p-z", type=float, help="Hold the share assigned to treatment at this.")
@click.option("--subject-cost", default=1.0, show_default=True, help="Of a subject in control.")
@click.option("--treated-subject-cost", type=float, help="By default the same.")
@click.option("--cluster-cost", default=0.0, help="Of a cluster in control, without its subjects.")
@click.option("--treated-cluster-cost", type=float, help="By default the same.")
@click.option("--budget", type=float, help="In place of --power: the most to spend.")
@click.option(
    "--plot", type=click.Path(path_type=Path), metavar="FILE", help="Draw how flat the optimum is."
)
@json_option
def optimize_command(as_json: bool, plot: Path | None, budget: float | None, **values: Any) -> None:
    """The cheapest split and cluster size, by the sharp bound.

    \b
    latepower optimize --effect 0.3 --compliance 0.5 --treated-subject-cost 9
    latepower optimize --effect 0.3 --compliance 0.5 --icc 0.05 --cluster-cost 50

    With --icc, whole clusters are assigned. A --p-z or a --cluster-size is held fixed. For a
    limit on their number, see latepower n --clusters.
    """
    write = plot and image_writer(plot, "plot")
    known = settle_compliance(values)
    require(values, "effect", "compliance")
    if budget is not None and was_given("power"):
        raise InputError("give `power` or `budget`, not both")
    costs = [(values.pop(f"treated_{x}"), values.pop(x)) for x in ("subject_cost", "cluster_cost")]
    given = {name: x for name, x in values.items() if was_given(name) or name == "compliance"}
    given |= {} if known is None else {"always_takers": known}
    posed = problem(cast("Keywords", given), costs[0], costs[1], budget)
    best = posed.best()
    whole, equal = in_whole_numbers(posed, best), _with_equal_arms(posed)
    answer = explain("power", whole.design)
    if write:
        from latepower._plots.costs import flatness

        write(flatness(posed, best))
    notes = answer.notes
    if as_json:
        others: dict[str, object] = {
            "equal_arms": equal and _fields(equal),
            "unrounded": asdict(posed.described(best)),
        }
        others |= {"power_at_ratio_2": answer.beside.get("ratio 2")}
        others |= {"power_at_any_ratio": answer.beside.get("any ratio")}
        said = {"assumptions": answer.assumptions, "notes": list(map(as_flags, notes))}
        saving = equal and 1 - whole.cost / equal.cost
        print_json({**_fields(whole), "saving": saving, **others, **said})
    else:
        click.echo(_report(posed, whole, equal, answer.beside))
    print_notes(notes)


def _with_equal_arms(posed: Problem) -> WholeDesign | None:
    even = posed._replace(design=posed.design._replace(p_z=0.5), free_split=False)
    try:
        return in_whole_numbers(even, even.best())
    except InputError:
        return None


def _fields(whole: WholeDesign) -> dict[str, float]:
    x = whole.design
    unit = "clusters" if x.cluster_size > 1 else "n"
    found = {"p_z": x.p_z, "cluster_size": x.cluster_size, "n": round(x.n)}
    found |= {f"{unit}_treated": whole.treated, f"{unit}_control": whole.control}
    return found | {"cost": whole.cost, "power": whole.power}


def _report(
    posed: Problem, whole: WholeDesign, equal: WholeDesign | None, beside: dict[str, float | None]
) -> str:
    rows = {"best": whole} | ({"equal arms": equal} if equal else {})
    header = ["design", *(name.replace("_", " ") for name in _fields(whole))]
    header[1:4] = ["p_z", "cluster size", "N"]
    cells = [[name, *map(figure, _fields(x).values())] for name, x in rows.items()]
    if whole.design.cluster_size == 1:
        for line in (header, *cells):
            del line[2]
    lines = [table(header, cells, left=[0]), ""]
    if equal and posed.budget is None:
        saved = equal.cost - whole.cost
        lines.append(f"Saving:  {figure(saved)} ({saved / equal.cost:.1%}) over equal arms")
    elif equal:
        lines.append(f"Gain:    {whole.power - equal.power:.3f} of power over equal arms")
    if others := [f'"{name}" {x:.3f}' for name, x in beside.items() if x is not None]:
        lines.append(paragraph(", ".join(others), "Power:   "))
    lines.append(paragraph(f"{choice.test(whole.design)}, α = {whole.design.alpha:g}", "Test:    "))
    return "\n".join([*lines, paragraph("; ".join(choice.assumptions(whole.design)), "Assumes: ")])
