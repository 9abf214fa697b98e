"""The commands n, power, mdes and compliance."""

import math
from typing import Any

import click

from latepower._cli import answers
from latepower._cli.options import (
    Grouped,
    design_options,
    require,
    settle_compliance,
    was_given,
    whole_clusters,
)
from latepower._cli.output import json_option, print_json, print_notes
from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning.explain import Answer, explain
from latepower._planning.inputs import MOST_ROWS, combinations, written
from latepower_spec.keywords import UNKNOWN, Question, taken_by

_LISTS = """Each number may be a list (0.1,0.2) or a range with its end (0.1:0.5:0.1). There is a
row for every combination."""
_UNEVEN = "These clusters do not divide in the share `p_z`. Give the share that you will use."
_EXAMPLES: dict[Question, tuple[str, ...]] = {
    "n": (
        "--effect 0.3 --compliance 0.6",
        "--control-rate 0.10 --effect -0.05 --take-up 0.6,0",
        "--effect 0.3 --compliance 0.6 --cluster-size 30 --icc 0.05",
    ),
    "power": ("--effect 0.3 --compliance 0.6 --n 500,1000",),
    "mdes": ("--compliance 0.6 --clusters 80 --cluster-size 30 --icc 0.05",),
    "compliance": ("--effect 0.3 --n 2000",),
}


def _answers(question: Question, values: dict[str, Any]) -> list[Answer]:
    """An answer for each combination of the flags' values."""
    always_takers, counts = settle_compliance(values, lists=True), values.pop("clusters")
    if counts:
        values |= _placeholders(question, counts)
    require(values, *(x.name for x in taken_by(question) if x.default is UNKNOWN))
    if question == "mdes" and values["control_rate"] and not was_given("direction"):
        values["direction"] = ["auto"] if was_given("null") else ["rise", "fall"]
    designs = combinations(question, values)
    if len(designs) * len(counts or ()) > MOST_ROWS:
        raise InputError(f"these lists make more rows than the limit of {MOST_ROWS:,}")
    found = []
    for design in designs:
        for count in counts or [None]:
            fixed = count if question == "n" else None
            given = design._replace(n=count * design.cluster_size) if count else design
            found.append(explain(question, given, always_takers=always_takers, clusters=fixed))
            if count and not fixed and abs(math.remainder(count * design.p_z, 1)) > 1e-9:
                found[-1].notes.append(_UNEVEN)
    return found


def _placeholders(question: Question, counts: list[float]) -> dict[str, float]:
    """For the keyword that the number of clusters decides."""
    list(map(whole_clusters, counts))
    if question == "n":
        if was_given("cluster_size"):
            raise InputError("`clusters` and `cluster_size` fix N; give one, and get the other")
        return {"cluster_size": 2.0}
    if was_given("n"):
        raise InputError("give `n` or `clusters`, not both")
    if not was_given("cluster_size"):
        raise InputError("`clusters` needs a `cluster_size`")
    return {"n": 1.0}


def _command(question: Question, summary: str) -> click.Command:
    names = [*written(question, Design(), every=True), "clusters"]
    names[2:2] = ["take_up"] * (question != "compliance")
    examples = "\n".join(f"latepower {question} {flags}" for flags in _EXAMPLES[question])

    @click.command(question, cls=Grouped, help=f"{summary}\n\n\b\n{examples}\n\n{_LISTS}")
    @design_options(*names, lists=True)
    @json_option
    @click.option(
        "--latex", is_flag=True, help="Print a paragraph for a pre-analysis plan, or a table."
    )
    @click.option("--outcome-name", metavar="TEXT", help="With --latex: what the outcome is.")
    def command(as_json: bool, latex: bool, outcome_name: str | None, **values: Any) -> None:
        if outcome_name is not None and not latex:
            raise InputError("`outcome_name` goes with `latex`")
        if as_json and latex:
            raise InputError("give `json` or `latex`, not both")
        found = _answers(question, values)
        if as_json:
            print_json({"solve_for": question, "results": list(map(answers.as_json, found))})
        elif latex:
            from latepower._latex.plans import plan

            click.echo(plan(question, found, outcome_name))
            if any(answer.beside.keys() - {"sharp"} for answer in found):
                # A note may speak of this table's columns.
                click.echo(answers.as_table(found), err=True)
        else:
            click.echo(f"{answers.as_table(found)}\n\n{answers.legend(found)}")
        print_notes(answers.gathered(found))

    return command


n_command = _command("n", "The sample size at which the bound reaches the target power.")
power_command = _command("power", "The bound on the power of the Wald test.")
mdes_command = _command("mdes", "The least effect at which the bound reaches the target power.")
compliance_command = _command(
    "compliance", "The least compliance at which the bound reaches the target power."
)
