"""The command `latepower simulate`."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import click
import numpy as np

from latepower._cli.options import (
    Grouped,
    Numbers,
    design_from,
    design_options,
    require,
    settle_compliance,
    settle_n,
    was_given,
)
from latepower._cli.output import json_option, print_json, print_notes
from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._numerics.operations import FLOATS
from latepower._planning.study import variant_for
from latepower._populations.clustered import ClusteredPopulation
from latepower._populations.population import Population
from latepower._populations.worst_case import attaining_population, with_unfavourable_sign
from latepower._simulation.comparison import (
    Line,
    compare,
    compare_anderson_rubin,
    compare_clustered,
)
from latepower._simulation.run import Simulation, simulate
from latepower._text import counted, figure, flag, paragraph, table
from latepower_spec.keywords import KEYWORDS

_STRATA = {
    "late": "The mean effect of treatment on the compliers, in the outcome's units.",
    "always_takers": "The share of always-takers. All other noncompliers are never-takers.  "
    "[default: 0, or the least favourable share with --worst-case]",
    "complier_mean": "The mean outcome of untreated compliers.  [default: 0]",
    "never_taker_mean": "The mean outcome of never-takers. It is required if there are any.",
    "never_taker_sd": "The standard deviation of the never-takers' outcome. It is required if "
    "there are any, unless the outcome is binary.",
    "always_taker_mean": "The mean outcome of always-takers. It is required if there are any.",
    "always_taker_sd": "The standard deviation of the always-takers' outcome. It is required if "
    "there are any, unless the outcome is binary.",
}
# The keywords that apply only with --worst-case
_WORST_CASE_ONLY = (
    "effect",
    "outcome_sd",
    "ordered_means",
    "noncompliance",
    "variance_ratio",
    "control_rate",
)
_TEST = ("n", "p_z", "alpha", "alternative", "attrition", "null", "test")
_CLUSTERS = ("cluster_size", "cluster_size_cv", "icc", "uptake_icc")


def _strata_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, text in reversed(_STRATA.items()):
        command = click.option(flag(name), type=float, help=text)(command)
    return command


@click.command("simulate", cls=Grouped)
@design_options("compliance", "take_up", *_TEST, "clusters", *_CLUSTERS)
@_strata_options
@click.option(
    "--complier-sd",
    type=Numbers(),
    metavar="CONTROL[,TREATED]",
    help="The standard deviations of the outcome of untreated and of treated compliers. A single "
    "number is used for both.  [default: 1]",
)
@click.option(
    "--binary",
    is_flag=True,
    help="The outcome is 0 or 1. Give each mean as an event rate, and no standard deviations.",
)
@click.option(
    "--worst-case",
    "worst",
    is_flag=True,
    help="Simulate the least favourable population for the design, which attains the sharp bound.",
)
@design_options(*_WORST_CASE_ONLY)
@click.option(
    "--reps",
    type=float,
    default=20_000,
    show_default=True,
    metavar="INTEGER",
    help="The number of trials to simulate.",
)
@click.option(
    "--seed",
    type=int,
    default=1,
    show_default=True,
    help="The seed of the random numbers. The same seed gives the same result.",
)
@json_option
def simulate_command(
    as_json: bool, worst: bool, binary: bool, reps: int, seed: int, **values: Any
) -> None:
    """Simulate a trial, and compare its power with the bounds and other formulas.

    \b
    latepower simulate --worst-case --effect 0.3 --compliance 0.6 --n 1200
    latepower simulate --late 0.3 --compliance 1 --n 400

    To check a plan's sample size, give its flags with --worst-case. With clusters, that uses the
    least favourable population that a numerical search finds.

    To simulate a population of your own, give --late, and the outcome's mean and standard deviation
    in each stratum: compliers, never-takers and always-takers.
    """
    if (control_uptake := settle_compliance(values)) is not None and not worst:
        values["always_takers"] = control_uptake
    elif control_uptake is not None and values["always_takers"] is None:
        suggestion = f'`always_takers="{control_uptake:g}"`'
        print_notes(
            [
                "Only the difference between the two `take_up` rates is used. To fix the control "
                f"arm's rate too, add {suggestion}."
            ]
        )
    settle_n(values)
    require(values, "n", "compliance")
    if was_given("clusters"):
        values["n"] = round(values["n"])
    population = (
        _worst_case_population(values, binary) if worst else _users_population(values, binary)
    )
    analysis = {name: values[name] for name in _TEST}
    run, test = simulate(population, reps=reps, seed=seed, **analysis), design_from(analysis)
    assumed = design_from(values) if worst else None
    if test.test == "anderson-rubin":
        lines = compare_anderson_rubin(population, test, assumed)
    elif isinstance(population, Population):
        lines = compare(population, test, assumed)
    else:
        lines = compare_clustered(population, test, assumed)
    if as_json:
        formulas = {line.name: {"power": line.power, "remark": line.remark} for line in lines}
        facts = {**_summary_figures(population, test.p_z), "population": asdict(population)}
        print_json({**asdict(run), **analysis, "seed": seed, **facts, "formulas": formulas})
    else:
        click.echo(_report(population, test, run, lines))
    if run.empty_arm or (run.zero_first_stage and test.test == "wald"):
        print_notes(
            [
                f"{counted(run.empty_arm, 'simulated trial')} had an empty arm, and "
                f"{run.zero_first_stage:,} had the same uptake in both arms. A trial in which the "
                "test cannot be computed counts as not rejecting."
            ]
        )


def _worst_case_population(
    values: dict[str, Any], binary: bool
) -> Population | ClusteredPopulation:
    strata_names = (name for name in (*_STRATA, "complier_sd") if name != "always_takers")
    conflicts = [name for name in strata_names if values[name] is not None]
    if binary:
        conflicts.append("binary")
    if conflicts:
        raise InputError(
            "`worst_case` chooses the population itself; give `effect` and leave out "
            f"`{conflicts[0]}`"
        )
    require(values, "effect")
    if (design := with_unfavourable_sign(design_from(values))).cluster_size == 1:
        return attaining_population(design)
    from latepower._populations.hard_clusters import hard_clusters

    return hard_clusters(design._replace(test="wald"))


def _users_population(values: dict[str, Any], binary: bool) -> Population | ClusteredPopulation:
    """Return the population that the flags describe, grouped into clusters if they ask for it."""
    population = _described_subjects(values, binary)
    clustering = {name: values[name] for name in (*_CLUSTERS, "p_z")}
    if not variant_for(design_from(clustering)).clustered:
        return population
    return ClusteredPopulation.of(population, **clustering)


def _summary_figures(population: Population | ClusteredPopulation, p_z: float) -> dict[str, float]:
    if isinstance(population, Population):
        return {"effect_size": population.effect_size(p_z)}
    effect_size = float(FLOATS.divide(population.late, population.outcome_sd(p_z)))
    return {
        "effect_size": effect_size,
        "icc": population.icc(p_z),
        "uptake_icc": population.uptake_icc(p_z),
    }


def _described_subjects(values: dict[str, Any], binary: bool) -> Population:
    if misplaced := [
        name
        for name in _WORST_CASE_ONLY
        if values[name] != (None if name == "effect" else KEYWORDS[name].default)
    ]:
        raise InputError(
            f"`{misplaced[0]}` goes with `worst_case`; to describe a population of your own, give "
            "`late` and the strata's means and standard deviations"
        )
    required = ("late", "complier_mean") if binary else ("late",)
    require(values, *required)
    parameters = {
        name: values[name]
        for name in ("compliance", *_STRATA, "complier_sd")
        if values[name] is not None
    }
    if not binary:
        if len(parameters.get("complier_sd", ())) == 1:
            parameters["complier_sd"] *= 2
        return Population(**parameters)
    if sd_names := [name for name in parameters if name.endswith("_sd")]:
        raise InputError(
            "the standard deviations of a `binary` outcome follow from its means; leave out "
            f"`{sd_names[0]}`"
        )
    return Population.binary(**parameters)


def _population_table(population: Population | ClusteredPopulation) -> str:
    if isinstance(population, ClusteredPopulation):
        kinds: defaultdict[tuple[float, float], list[tuple[float, float]]] = defaultdict(list)
        for share, kind in zip(population.shares or (), population.kinds, strict=True):
            kinds[kind.compliance, kind.always_takers].append((share, share * kind.late))
        totals = {strata: np.sum(parts, axis=0) for strata, parts in kinds.items()}
        rows = ((share, *strata, effect / share) for strata, (share, effect) in totals.items())
        cells = [[figure(round(value, 9), 3) for value in row] for row in rows]
        return table(("share of clusters", "compliers", "always-takers", "LATE"), cells)
    strata = [
        (
            "never-takers",
            population.never_takers,
            population.never_taker_mean,
            population.never_taker_sd,
        ),
        (
            "compliers, control",
            population.compliance,
            population.complier_mean,
            population.complier_sd[0],
        ),
        (
            "compliers, treated",
            population.compliance,
            population.complier_mean + population.late,
            population.complier_sd[1],
        ),
        (
            "always-takers",
            population.always_takers,
            population.always_taker_mean,
            population.always_taker_sd,
        ),
    ]
    described = [(name, *map(figure, figures)) for name, *figures in strata if figures[0]]
    return table(("stratum", "share", "mean", "SD"), described, left=[0])


def _report(
    population: Population | ClusteredPopulation, test: Design, run: Simulation, lines: list[Line]
) -> str:
    p_z, figures, in_clusters = test.p_z, _summary_figures(population, test.p_z), ""
    if isinstance(population, Population):
        variance = population.variance(test.n * (1 - test.attrition), p_z)
    else:
        variance = population.variance(test.n, p_z, test.attrition)
        in_clusters = (
            f" in {round(test.n / population.cluster_size):,} clusters (outcome ICC "
            f"{figures['icc']:.3g}, uptake ICC {figures['uptake_icc']:.3g})"
        )
    powers = [
        (f"{test.test.title()} test, simulated", f"{run.power:.3f}", f"± {run.power_se:.3f}"),
        ("ITT test, simulated", f"{run.itt_power:.3f}", f"± {run.itt_power_se:.3f}"),
        *(
            (line.title, "-" if line.power is None else f"{line.power:.3f}", line.remark)
            for line in lines
        ),
    ]
    intervals = "confidence intervals" if test.test == "wald" else "Anderson-Rubin confidence sets"
    summary = (
        f"Simulated {counted(run.reps, 'trial')} of {test.n:.0f} subjects{in_clusters}, with a "
        f"share of {p_z:g} assigned to treatment, a standardised effect of "
        f"{figure(figures['effect_size'], 3)} and a {test.alternative} α of "
        f"{test.alpha:g}. Each ± is a Monte Carlo standard error. The Wald estimates have a "
        f"median bias of {figure(run.bias, 3)} and a spread (IQR / 1.349) of "
        f"{figure(run.spread, 3)}; their asymptotic standard error is "
        f"{figure(variance**0.5, 3)}. The {intervals} cover the true effect in "
        f"{run.coverage:.1%} of the trials."
    )
    return "\n\n".join(
        [
            _population_table(population),
            table(("method", "power", ""), powers, left=[0, 2]),
            paragraph(summary),
        ]
    )
