"""The command `latepower pilot`."""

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
@click.option(
    "--outcome", metavar="COLUMN", help="The outcome: numbers, or two labels if it is binary."
)
@click.option(
    "--uptake", metavar="COLUMN", help="Whether each subject took the treatment, or the dose taken."
)
@click.option(
    "--assignment", metavar="COLUMN", help="Whether each subject was assigned to treatment."
)
@click.option(
    "--covariates",
    metavar="A,B,C",
    multiple=True,
    help="Baseline covariates to adjust for. Text columns are treated as categorical.",
)
@click.option(
    "--factors",
    metavar="A,B,C",
    multiple=True,
    help="Covariates to treat as categorical even if they are numbers, such as site codes.",
)
@click.option(
    "--cluster",
    metavar="A,B",
    multiple=True,
    help="The column of cluster ids, such as villages, or several columns that together identify "
    "a cluster.",
)
@click.option(
    "--blocks", metavar="COLUMN", help="The blocks within which assignment was randomised."
)
@click.option(
    "--treated-assignment",
    metavar="LABEL",
    help="The value of --assignment that marks the treated arm, if the labels are ambiguous.",
)
@click.option(
    "--treated-uptake",
    metavar="LABEL",
    help="The value of --uptake that means the treatment was taken, if the labels are ambiguous.",
)
@click.option(
    "--control-assignment",
    metavar="LABEL",
    help="The value of --assignment that marks the control arm. With --treated-assignment, it "
    "selects two of several arms.",
)
@click.option(
    "--event", metavar="LABEL", help="The value of a binary outcome that counts as the event."
)
@click.option(
    "--blank-is-untreated",
    is_flag=True,
    default=None,
    help="Read a blank in --uptake as not taking the treatment, instead of dropping the row.",
)
@click.option(
    "--missing",
    metavar="CODES",
    multiple=True,
    help="Codes that mark a missing value in any column, such as -99,UNK.",
)
@sheet_option
@decimal_option
@click.option(
    "--counts",
    metavar="A,B,C,D",
    help="Instead of FILE, the numbers of subjects in four cells: the control arm without and "
    "with uptake, then the treated arm without and with uptake.",
)
@click.option(
    "--means",
    metavar="A,B,C,D",
    help="With --counts: the mean outcome in each cell, or NA for an empty cell.",
)
@click.option("--outcome-sd", type=float, help="With --counts: the outcome's SD within arms.")
@click.option("--binary", is_flag=True, default=None, help="With --counts: the outcome is 0 or 1.")
@click.option(
    "--effect",
    type=float,
    help="The effect that the follow-up should detect, in the outcome's units. With doses, it is "
    "the effect of one unit of dose.  [default: the pilot's estimate]",
)
@click.option(
    "--p-z",
    type=float,
    help="The proportion of the follow-up to assign to treatment.  [default: the pilot's, to two "
    "decimal places]",
)
@design_options("power", "alpha")
@json_option
def pilot_command(file: Path | None, as_json: bool, effect: float | None, **values: Any) -> None:
    """Estimate planning inputs from a pilot, and size a follow-up trial.

    FILE has one row for each subject, in delimited text such as CSV. With latepower's data extra
    installed, it can also be a workbook or a Stata, SPSS, SAS, R or Parquet file. It may be
    compressed. Use - to read standard input.
    """
    pilot = _analyse(file, values)
    p_z = values["p_z"] if values["p_z"] is not None else min(max(round(pilot.p_z, 2), 0.01), 0.99)
    design = Design(p_z=p_z, power=values["power"], alpha=values["alpha"])
    plans = follow_up(pilot, effect, design)
    notes, counted_as = _notes(pilot, plans, effect, p_z), _describe_coding(pilot)
    if as_json:
        check = check_bounds(pilot)
        extra = {"bounds": check and {**check._asdict(), "undercut": check.undercut}}
        fields = {name: x for name, x in asdict(pilot).items() if not name.startswith("_")}
        # The JSON must not depend on how the file spells its labels.
        del fields["counted_as"]
        recommended = recommend(plans).plan.name if plans else None
        sizes = {"follow_up": [plan.to_dict() for plan in plans], "recommended": recommended}
        print_json({**fields, **extra, "findings": findings(pilot), **sizes})
        notes = counted_as + notes
    else:
        parts = [*_format_tables(pilot), *map(paragraph, counted_as + findings(pilot))]
        click.echo("\n\n".join(parts + ([_format_plans(plans, design)] if plans else [])))
    print_notes(notes)


def _describe_coding(pilot: Pilot) -> list[str]:
    if not (values := pilot.counted_as):
        return []
    parts = [f"{values.treated} was taken as the treated arm"]
    parts.append(f"{values.uptake} as uptake" if values.uptake else "uptake as a dose")
    if values.event:
        parts.append(f"{values.event} as the event")
    return [f"The value {', '.join(parts[:-1])} and {parts[-1]}."]


def _analyse(file: Path | None, values: dict[str, Any]) -> Pilot:
    if file is None and values["counts"] is None:
        raise InputError("give a FILE, or a published table's `counts` and `means`")
    if stray := [
        name for name in (_FROM_CELLS if file else _FROM_FILE) if values[name] not in (None, ())
    ]:
        raise InputError(f"`{stray[0]}` {'does not go with' if file else 'needs'} a FILE")
    if file is None:
        require(values, "means")
        cells = {name: _parse_cells(name, values[name]) for name in ("counts", "means")}
        return pilot_from_cells(
            **cells, outcome_sd=values["outcome_sd"], binary=bool(values["binary"])
        )
    require(values, *_FROM_FILE[:3])
    layout = Layout(
        values["outcome"],
        values["uptake"],
        values["assignment"],
        covariates=_split_names(values["covariates"]),
        factors=_split_names(values["factors"]),
        blocks=values["blocks"],
        cluster=_split_names(values["cluster"]),
        sheet=values["sheet"],
        decimal_mark=values["decimal_mark"],
        blank_is_untreated=bool(values["blank_is_untreated"]),
    )
    coding = Coding(
        treated_assignment=values["treated_assignment"],
        control_assignment=values["control_assignment"],
        treated_uptake=values["treated_uptake"],
        missing=_split_names(values["missing"]),
        event=values["event"],
    )
    return pilot_from_file(file, layout, coding)


def _split_names(lists: tuple[str, ...]) -> list[str]:
    rows = csv.reader((" ".join(text.splitlines()) for text in lists), skipinitialspace=True)
    return [name for row in rows for name in row if name.strip()]


def _parse_cells(name: str, text: str) -> list[Any]:
    try:
        return [None if x.strip().upper() in ("", "NA", ".") else float(x) for x in text.split(",")]
    except ValueError:
        raise InputError(
            f"`{name}` must be four numbers with commas between; got {quoted(text)}"
        ) from None


def _format_tables(pilot: Pilot) -> list[str]:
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


def _format_plans(plans: list[FollowUp], design: Design) -> str:
    chosen, reason = recommend(plans)
    lines = [
        f"For a follow-up with power {design.power:g} and p_z {design.p_z:g}, we recommend:",
        f"  {_format_size(chosen)}",
        f"      {chosen.command}",
        paragraph(reason, "  "),
    ]
    others = [plan for plan in plans if plan is not chosen]
    if others:
        lines += [
            "",
            "Other plans, each with the flags or the command that gives it:",
        ]
    for plan in others:
        flags = flags_to_add(chosen, plan)
        if flags is None:
            lines += [f"  {_format_size(plan)}", f"      {plan.command}"]
        else:
            lines.append(f"  {_format_size(plan)} ({flags or 'no change'})")
    return "\n".join(lines)


def _format_size(plan: FollowUp) -> str:
    in_clusters = f" in {plan.clusters} clusters" if plan.clusters else ""
    return f"N = {format_n(plan.n_total or plan.n)}{in_clusters} by {plan.title}"


def _notes(pilot: Pilot, plans: list[FollowUp], effect: float | None, p_z: float) -> list[str]:
    notes = list(pilot.notes)
    if pilot.clusters is None:
        notes.append(
            "Subjects are assumed independent. If whole groups were assigned, give `cluster`."
        )
    if pilot.outcome_sd is None:
        notes.append(
            "To get the effect size and sample sizes, give `outcome_sd`, or `binary` for a 0/1 "
            "outcome."
        )
        return notes
    if effect is None:
        late, error = (
            (pilot.late_per_unit, pilot.se_per_unit) if pilot.dose_range else (pilot.late, pilot.se)
        )
        if pilot.confounders or pilot.clusters:
            span = dose_span(pilot)
            error = ((pilot.se_corrected if pilot.confounders else pilot.se_cluster) or 0) / span
            late = planned_on(pilot)[0] / span
        estimate = (
            f" ({figure(late, 3)} with a standard error of {figure(error, 3)})" if error else ""
        )
        notes.append(
            f"These sample sizes use the pilot's estimate of the effect, which is imprecise"
            f"{estimate}. Use `effect` to set the smallest effect that matters."
        )
    if pilot.regressors:
        notes.append(
            "Plans with covariates use adjusted R² values, which exclude what is fitted by chance."
        )
    notes += dict.fromkeys(note for plan in plans for note in plan.notes)
    if p_z != 0.5:
        notes.append(
            "With unequal arms, a plan without a variance ratio assumes equal variances in the two "
            'arms, after any adjustment. With `p_z="0.5"` that assumption is not needed.'
        )
    return notes
