"""The command pilot."""

import csv
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from latepower._cli.options import decimal_option, design_options, require, sheet_option
from latepower._cli.output import json_option, print_json, print_notes
from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._pilot.files import Layout, pilot_from_file
from latepower._pilot.findings import check_bounds, findings
from latepower._pilot.follow_up import FollowUp, dose_span, follow_up, planned_on
from latepower._pilot.functions import pilot_from_cells
from latepower._pilot.recommendation import flags_to_add, recommend
from latepower._pilot.result import Pilot
from latepower._pilot.trial import Coding
from latepower._planning.rounding import format_n
from latepower._text import figure, paragraph, quoted, table

_FROM_FILE = (
    "outcome",
    "uptake",
    "assignment",
    "covariates",
    "factors",
    "cluster",
    "blocks",
    "treated_assignment",
    "treated_uptake",
    "control_assignment",
    "event",
    "blank_is_untreated",
    "missing",
    "sheet",
    "decimal_mark",
)
_FROM_CELLS = ("counts", "means", "outcome_sd", "binary")


@click.command("pilot")
@click.argument("file", type=click.Path(path_type=Path), required=False)
@click.option("--outcome", metavar="COLUMN", help="A column of numbers, or of two words.")
@click.option("--uptake", metavar="COLUMN", help="Who took the treatment, or their doses.")
@click.option("--assignment", metavar="COLUMN", help="Who was assigned to it.")
@click.option(
    "--covariates",
    metavar="A,B,C",
    multiple=True,
    help="Baseline columns. Text becomes indicators.",
)
@click.option(
    "--factors", metavar="A,B,C", multiple=True, help="Covariates whose numbers are labels."
)
@click.option(
    "--cluster",
    metavar="A,B",
    multiple=True,
    help="Each subject's cluster, such as a village; several columns if it takes them all.",
)
@click.option("--blocks", metavar="COLUMN", help="The groups within which assignment was drawn.")
@click.option(
    "--treated-assignment",
    metavar="LABEL",
    help="The label of the treated arm, if it is not plain.",
)
@click.option(
    "--treated-uptake", metavar="LABEL", help="The label for taking the treatment, likewise."
)
@click.option(
    "--control-assignment", metavar="LABEL", help="The control arm's label, to use two of several."
)
@click.option(
    "--event", metavar="LABEL", help="The value of a binary outcome that counts as the event."
)
@click.option(
    "--blank-is-untreated", is_flag=True, default=None, help="Read a blank uptake as untreated."
)
@click.option(
    "--missing", metavar="CODES", multiple=True, help="Values that mean missing, such as -99,UNK."
)
@sheet_option
@decimal_option
@click.option(
    "--counts", metavar="A,B,C,D", help="In place of FILE: Z=0 D=0, Z=0 D=1, Z=1 D=0, Z=1 D=1."
)
@click.option("--means", metavar="A,B,C,D", help="Those cells' mean outcomes; NA for an empty one.")
@click.option("--outcome-sd", type=float, help="With --counts: the outcome's SD within arms.")
@click.option("--binary", is_flag=True, default=None, help="With --counts: the outcome is 0 or 1.")
@click.option(
    "--effect",
    type=float,
    help="The effect to plan for, in the outcome's units; with doses, for one unit.",
)
@click.option(
    "--p-z",
    type=float,
    help="The follow-up's treated share.  [default: the pilot's, to two places]",
)
@design_options("power", "alpha")
@json_option
def pilot_command(file: Path | None, as_json: bool, effect: float | None, **values: Any) -> None:
    """Estimate the inputs of a plan from a pilot, and size a study that follows it.

    FILE is delimited text; or with the data extra, a workbook or a file of Stata, SPSS, SAS, R or
    Parquet. It may be compressed, and - is standard input.
    """
    pilot = _estimates(file, values)
    p_z = values["p_z"] if values["p_z"] is not None else min(max(round(pilot.p_z, 2), 0.01), 0.99)
    design = Design(p_z=p_z, power=values["power"], alpha=values["alpha"])
    plans = follow_up(pilot, effect, design)
    notes, counted_as = _notes(pilot, plans, effect, p_z), _counted_as(pilot)
    if as_json:
        check = check_bounds(pilot)
        extra = {"bounds": check and {**check._asdict(), "undercut": check.undercut}}
        fields = {name: x for name, x in asdict(pilot).items() if not name.startswith("_")}
        # The JSON describes the trial, and is the same however the file spells its values.
        del fields["counted_as"]
        recommended = recommend(plans).plan.name if plans else None
        sizes = {"follow_up": [plan.to_dict() for plan in plans], "recommended": recommended}
        print_json({**fields, **extra, "findings": findings(pilot), **sizes})
        notes = counted_as + notes
    else:
        parts = [*_tables(pilot), *map(paragraph, counted_as + findings(pilot))]
        click.echo("\n\n".join(parts + ([_plans(plans, design)] if plans else [])))
    print_notes(notes)


def _counted_as(pilot: Pilot) -> list[str]:
    if not (values := pilot.counted_as):
        return []
    parts = [f"{values.treated} was taken as the treated arm"]
    parts.append(f"{values.uptake} as uptake" if values.uptake else "uptake as a dose")
    if values.event:
        parts.append(f"{values.event} as the event")
    return [f"The value {', '.join(parts[:-1])} and {parts[-1]}."]


def _estimates(file: Path | None, values: dict[str, Any]) -> Pilot:
    if file is None and values["counts"] is None:
        raise InputError("give a FILE, or a published table's `counts` and `means`")
    if stray := [
        name for name in (_FROM_CELLS if file else _FROM_FILE) if values[name] not in (None, ())
    ]:
        raise InputError(f"`{stray[0]}` {'does not go with' if file else 'needs'} a FILE")
    if file is None:
        require(values, "means")
        cells = {name: _cells(name, values[name]) for name in ("counts", "means")}
        return pilot_from_cells(
            **cells, outcome_sd=values["outcome_sd"], binary=bool(values["binary"])
        )
    require(values, *_FROM_FILE[:3])
    layout = Layout(
        values["outcome"],
        values["uptake"],
        values["assignment"],
        covariates=_names(values["covariates"]),
        factors=_names(values["factors"]),
        blocks=values["blocks"],
        cluster=_names(values["cluster"]),
        sheet=values["sheet"],
        decimal_mark=values["decimal_mark"],
        blank_is_untreated=bool(values["blank_is_untreated"]),
    )
    said = Coding(
        treated_assignment=values["treated_assignment"],
        control_assignment=values["control_assignment"],
        treated_uptake=values["treated_uptake"],
        missing=_names(values["missing"]),
        event=values["event"],
    )
    return pilot_from_file(file, layout, said)


def _names(lists: tuple[str, ...]) -> list[str]:
    rows = csv.reader((" ".join(text.splitlines()) for text in lists), skipinitialspace=True)
    return [name for row in rows for name in row if name.strip()]


def _cells(name: str, text: str) -> list[Any]:
    try:
        return [None if x.strip().upper() in ("", "NA", ".") else float(x) for x in text.split(",")]
    except ValueError:
        raise InputError(
            f"`{name}` must be four numbers with commas between; got {quoted(text)}"
        ) from None


def _tables(pilot: Pilot) -> list[str]:
    doses = pilot.dose_range is not None
    estimates = {
        "subjects": pilot.n,
        "rows dropped for a missing value": pilot.dropped or None,
        "share assigned to treatment (p_z)": pilot.p_z,
        "first stage, rescaled (π)" if doses else "compliance (π)": pilot.compliance,
        "first-stage F": pilot.first_stage_f,
        "ITT": pilot.itt,
        "average causal response, whole range" if doses else "LATE": pilot.late,
        "  robust SE": pilot.se,
        "  cluster-robust SE": pilot.se_cluster,
        "outcome SD within arms": pilot.outcome_sd,
        "effect size (κ)": pilot.effect_size,
        "covariates and indicators": pilot.regressors or None,
        "R²_DW": pilot.r2_dw,
        "R²_YW": pilot.r2_yw,
        "2SLS with the covariates": pilot.late_adjusted,
        "  its corrected SE": pilot.se_corrected,
        "  its robust SE": pilot.se_adjusted,
        "  its cluster-robust SE": pilot.se_cluster_adjusted,
        "clusters": pilot.clusters,
        "  their mean size": pilot.cluster_size,
        "  the sizes' SD over that": pilot.cluster_size_cv,
        "ICC of the outcome": pilot.icc,
        "  its SE": pilot.icc_se,
        "ICC of uptake": pilot.uptake_icc,
        "  its SE ": pilot.uptake_icc_se,
    }
    rows = [(name, figure(value, 5)) for name, value in estimates.items() if value is not None]
    tables = [table(("estimate", "value"), rows, left=[0])]
    if strata := pilot.strata:
        cells = [
            (str(x.assigned), str(x.took_up), str(x.count), figure(x.mean, 5)) for x in pilot.cells
        ]
        means = [
            ("never-takers", figure(strata.never_takers), figure(strata.never_taker_mean, 5)),
            ("compliers", figure(pilot.compliance), figure(strata.complier_mean, 5)),
            ("always-takers", figure(strata.always_takers), figure(strata.always_taker_mean, 5)),
        ]
        tables.append(table(("assigned", "took up", "count", "mean outcome"), cells))
        tables.append(table(("stratum", "share", "implied mean"), means, left=[0]))
    return tables


def _plans(plans: list[FollowUp], design: Design) -> str:
    chosen, reason = recommend(plans)
    lines = [
        f"For a follow-up with power {design.power:g} and p_z {design.p_z:g}, we recommend:",
        f"  {_size(chosen)}",
        f"      {chosen.command}",
        paragraph(reason, "  "),
    ]
    others = [plan for plan in plans if plan is not chosen]
    if others:
        lines += ["", "The other plans change that command as shown:"]
    for plan in others:
        flags = flags_to_add(chosen, plan)
        if flags is None:
            lines += [f"  {_size(plan)}", f"      {plan.command}"]
        else:
            lines.append(f"  {_size(plan)} ({flags or 'no change'})")
    return "\n".join(lines)


def _size(plan: FollowUp) -> str:
    among = f" in {plan.clusters} clusters" if plan.clusters else ""
    return f"N = {format_n(plan.n_total or plan.n)}{among} by {plan.title}"


def _notes(pilot: Pilot, plans: list[FollowUp], effect: float | None, p_z: float) -> list[str]:
    notes = list(pilot.notes)
    if pilot.clusters is None:
        notes.append("Subjects are taken as independent. If groups were assigned, give `cluster`.")
    if pilot.outcome_sd is None:
        return [*notes, "For κ and sample sizes, give `outcome_sd`, or `binary` for a 0/1 outcome."]
    if effect is None:
        late, error = (
            (pilot.late_per_unit, pilot.se_per_unit) if pilot.dose_range else (pilot.late, pilot.se)
        )
        if pilot.confounders or pilot.clusters:
            span = dose_span(pilot)
            error = ((pilot.se_corrected if pilot.confounders else pilot.se_cluster) or 0) / span
            late = planned_on(pilot)[0] / span
        spread = (
            f" ({figure(late, 3)} with a standard error of {figure(error, 3)})" if error else ""
        )
        notes.append(
            f"These sizes plan for the pilot's own effect, which is noisy{spread}. Set the "
            "smallest effect that matters with `effect`."
        )
    if pilot.regressors:
        notes.append("The sizes use adjusted R² values, which leave out what is fitted by chance.")
    notes += dict.fromkeys(note for plan in plans for note in plan.notes)
    if p_z != 0.5:
        notes.append(
            "With unequal arms, a size without a variance ratio assumes one variance in both arms, "
            'after any adjustment. With `p_z="0.5"` no such assumption is needed.'
        )
    return notes
