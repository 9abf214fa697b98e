"""The command simulate."""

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
from latepower._populations.worst_case import against_the_test, attaining_population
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
    "late": "The compliers' mean effect.",
    "always_takers": "Their share. Never-takers are the rest.  [default: 0]",
    "complier_mean": "The compliers' mean under control.  [default: 0]",
    "never_taker_mean": "Needed if there are never-takers.",
    "never_taker_sd": "Needed if there are never-takers.",
    "always_taker_mean": "Needed if there are always-takers.",
    "always_taker_sd": "Needed if there are always-takers.",
}
_WORST = (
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
@click.option("--complier-sd", type=Numbers(), metavar="CONTROL[,TREATED]", help="[default: 1]")
@click.option("--binary", is_flag=True, help="The outcome is 0 or 1: give means and no SDs.")
@click.option(
    "--worst-case", "worst", is_flag=True, help="Use the population that attains the sharp bound."
)
@design_options(*_WORST)
@click.option(
    "--reps",
    type=float,
    default=20_000,
    show_default=True,
    metavar="INTEGER",
    help="Trials to simulate.",
)
@click.option(
    "--seed", type=int, default=1, show_default=True, help="The same seed gives the same result."
)
@json_option
def simulate_command(
    as_json: bool, worst: bool, binary: bool, reps: int, seed: int, **values: Any
) -> None:
    """Simulate trials, and print their power beside the bounds and the other methods.

    \b
    latepower simulate --worst-case --effect 0.3 --compliance 0.6 --n 1200
    latepower simulate --late 0.3 --compliance 1 --n 400

    Give --worst-case with a plan's flags, to check its N. Or describe the strata. With clusters,
    the worst case is the hardest population that a search finds.
    """
    if (known := settle_compliance(values)) is not None and not worst:
        values["always_takers"] = known
    elif known is not None and values["always_takers"] is None:
        how = f'`always_takers="{known:g}"`'
        print_notes([f"Only the difference in `take_up` is used. To use both shares, add {how}."])
    settle_n(values)
    require(values, "n", "compliance")
    if was_given("clusters"):
        values["n"] = round(values["n"])
    population = _worst(values, binary) if worst else _in_clusters(values, binary)
    given = {name: values[name] for name in _TEST}
    run, test = simulate(population, reps=reps, seed=seed, **given), design_from(given)
    assumed = design_from(values) if worst else None
    if test.test == "anderson-rubin":
        lines = compare_anderson_rubin(population, test, assumed)
    elif isinstance(population, Population):
        lines = compare(population, test, assumed)
    else:
        lines = compare_clustered(population, test, assumed)
    if as_json:
        formulas = {line.name: {"power": line.power, "remark": line.remark} for line in lines}
        facts = {**_facts(population, test.p_z), "population": asdict(population)}
        print_json({**asdict(run), **given, "seed": seed, **facts, "formulas": formulas})
    else:
        click.echo(_report(population, test, run, lines))
    if run.empty_arm or (run.zero_first_stage and test.test == "wald"):
        print_notes(
            [
                f"{counted(run.empty_arm, 'sample')} had an empty arm, and "
                f"{run.zero_first_stage:,} a zero first stage. They count as tests that did not "
                "reject."
            ]
        )


def _worst(values: dict[str, Any], binary: bool) -> Population | ClusteredPopulation:
    described = (x for x in (*_STRATA, "complier_sd") if x != "always_takers")
    if given := [name for name in described if values[name] is not None] + ["binary"] * binary:
        raise InputError(
            f"`worst_case` chooses the strata itself; give `effect` and leave out `{given[0]}`"
        )
    require(values, "effect")
    if (design := against_the_test(design_from(values))).cluster_size == 1:
        return attaining_population(design)
    from latepower._populations.hard_clusters import hard_clusters

    return hard_clusters(design._replace(test="wald"))


def _in_clusters(values: dict[str, Any], binary: bool) -> Population | ClusteredPopulation:
    population, given = _described(values, binary), {x: values[x] for x in (*_CLUSTERS, "p_z")}
    if not variant_for(design_from(given)).clustered:
        return population
    return ClusteredPopulation.of(population, **given)


def _facts(x: Population | ClusteredPopulation, p_z: float) -> dict[str, float]:
    if isinstance(x, Population):
        return {"effect_size": x.effect_size(p_z)}
    size = float(FLOATS.divide(x.late, x.outcome_sd(p_z)))
    return {"effect_size": size, "icc": x.icc(p_z), "uptake_icc": x.uptake_icc(p_z)}


def _described(values: dict[str, Any], binary: bool) -> Population:
    if stray := [
        name
        for name in _WORST
        if values[name] != (None if name == "effect" else KEYWORDS[name].default)
    ]:
        raise InputError(
            f"`{stray[0]}` goes with `worst_case`; without it, give `late` and the strata"
        )
    require(values, "late", *["complier_mean"] * binary)
    given = {x: values[x] for x in ("compliance", *_STRATA, "complier_sd") if values[x] is not None}
    if not binary:
        if len(given.get("complier_sd", ())) == 1:
            given["complier_sd"] *= 2
        return Population(**given)
    if spreads := [name for name in given if name.endswith("_sd")]:
        raise InputError(f"a `binary` outcome's means fix its spreads; leave out `{spreads[0]}`")
    return Population.binary(**given)


def _makeup(x: Population | ClusteredPopulation) -> str:
    if isinstance(x, ClusteredPopulation):
        kinds: defaultdict[tuple[float, float], list[tuple[float, float]]] = defaultdict(list)
        for share, kind in zip(x.shares or (), x.kinds, strict=True):
            kinds[kind.compliance, kind.always_takers].append((share, share * kind.late))
        totals = {strata: np.sum(parts, axis=0) for strata, parts in kinds.items()}
        rows = ((share, *strata, effect / share) for strata, (share, effect) in totals.items())
        shown = [[figure(round(value, 9), 3) for value in row] for row in rows]
        return table(("share of clusters", "compliers", "always-takers", "LATE"), shown)
    strata = [
        ("never-takers", x.never_takers, x.never_taker_mean, x.never_taker_sd),
        ("compliers, control", x.compliance, x.complier_mean, x.complier_sd[0]),
        ("compliers, treated", x.compliance, x.complier_mean + x.late, x.complier_sd[1]),
        ("always-takers", x.always_takers, x.always_taker_mean, x.always_taker_sd),
    ]
    described = [(name, *map(figure, figures)) for name, *figures in strata if figures[0]]
    return table(("stratum", "share", "mean", "SD"), described, left=[0])


def _report(
    x: Population | ClusteredPopulation, test: Design, run: Simulation, lines: list[Line]
) -> str:
    p_z, facts, among = test.p_z, _facts(x, test.p_z), ""
    if isinstance(x, Population):
        variance = x.variance(test.n * (1 - test.attrition), p_z)
    else:
        variance = x.variance(test.n, p_z, test.attrition)
        among = (
            f" in {round(test.n / x.cluster_size):,} clusters (ICC {facts['icc']:.3g}; of uptake "
            f"{facts['uptake_icc']:.3g})"
        )
    powers = [
        (f"{test.test.title()} test, simulated", f"{run.power:.3f}", f"± {run.power_se:.3f}"),
        ("ITT test, simulated", f"{run.itt_power:.3f}", f"± {run.itt_power_se:.3f}"),
        *(
            (line.title, "-" if line.power is None else f"{line.power:.3f}", line.remark)
            for line in lines
        ),
    ]
    intervals = "their intervals" if test.test == "wald" else "the Anderson-Rubin confidence sets"
    summary = (
        f"{counted(run.reps, 'trial')} of {test.n:.0f} subjects{among}, with p_z = {p_z:g}, κ = "
        f"{figure(facts['effect_size'], 3)} and a {test.alternative} α of {test.alpha:g}. The "
        f"Wald estimates have median bias {figure(run.bias, 3)} and spread "
        f"{figure(run.spread, 3)} (asymptotically "
        f"{figure(variance**0.5, 3)}); {intervals} cover in "
        f"{run.coverage:.1%}."
    )
    return "\n\n".join(
        [
            _makeup(x),
            table(("method", "power", ""), powers, left=[0, 2]),
            paragraph(summary),
        ]
    )
