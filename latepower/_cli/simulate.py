"""The command simulate."""

from dataclasses import asdict
from typing import Any

import click

from latepower._cli.options import Numbers, design_from, design_options, require, settle_compliance
from latepower._cli.output import json_option, print_json, print_notes
from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._simulation.comparison import Line, compare
from latepower._simulation.population import Population
from latepower._simulation.run import Simulation, simulate
from latepower._simulation.worst_case import worst_case
from latepower._text import counted, figure, paragraph, table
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
_WORST = ("effect", "outcome_sd", "ordered_means", "noncompliance", "variance_ratio")


def _strata_options(command: Any) -> Any:
    for name, text in reversed(_STRATA.items()):
        command = click.option(f"--{name.replace('_', '-')}", type=float, help=text)(command)
    return command


@click.command("simulate")
@design_options("n", "compliance", "take_up", "p_z", "alpha", "alternative")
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

    Describe the strata, from --late to --binary. Or give --worst-case with the design's flags,
    from --effect to --variance-ratio, to check a recommended N.
    """
    if (take_up := values["take_up"]) and not worst:
        if values["always_takers"] is not None:
            raise InputError("`take_up` fixes the always-takers' share; leave out `always_takers`")
        values["always_takers"] = take_up[-1]
    settle_compliance(values)
    if take_up and worst:
        print_notes(
            ["Only the difference in `take_up` is used; `noncompliance` rules a stratum out."]
        )
    require(values, "n", "compliance")
    population = _worst(values, binary) if worst else _described(values, binary)
    given = {name: values[name] for name in ("n", "p_z", "alpha", "alternative")}
    run, test = simulate(population, reps=reps, seed=seed, **given), design_from(given)
    lines = compare(population, test, design_from(values) if worst else None)
    if as_json:
        facts = {
            "effect_size": population.effect_size(test.p_z),
            "population": asdict(population),
        }
        formulas = {line.name: {"power": line.power, "remark": line.remark} for line in lines}
        print_json({**asdict(run), **given, "seed": seed, **facts, "formulas": formulas})
    else:
        click.echo(_report(population, test, run, lines))
    if run.empty_arm or run.zero_first_stage:
        print_notes(
            [
                f"{counted(run.empty_arm, 'sample')} had an empty arm, and "
                f"{run.zero_first_stage:,} a zero first stage. They count as tests that did not "
                "reject."
            ]
        )


def _worst(values: dict[str, Any], binary: bool) -> Population:
    given = [name for name in (*_STRATA, "complier_sd") if values[name] is not None] + [
        "binary"
    ] * binary
    if given:
        raise InputError(
            f"`worst_case` chooses the strata itself; give `effect` and leave out `{given[0]}`"
        )
    require(values, "effect")
    return worst_case(**{name: values[name] for name in (*_WORST, "compliance", "p_z")})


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


def _report(population: Population, test: Design, run: Simulation, lines: list[Line]) -> str:
    x, p_z = population, test.p_z
    strata = [
        ("never-takers", x.never_takers, x.never_taker_mean, x.never_taker_sd),
        ("compliers, control", x.compliance, x.complier_mean, x.complier_sd[0]),
        ("compliers, treated", x.compliance, x.complier_mean + x.late, x.complier_sd[1]),
        ("always-takers", x.always_takers, x.always_taker_mean, x.always_taker_sd),
    ]
    described = [(name, *map(figure, figures)) for name, *figures in strata if figures[0]]
    powers = [
        ("Wald test, simulated", f"{run.power:.3f}", f"± {run.power_se:.3f}"),
        ("ITT test, simulated", f"{run.itt_power:.3f}", f"± {run.itt_power_se:.3f}"),
        *(
            (line.title, "-" if line.power is None else f"{line.power:.3f}", line.remark)
            for line in lines
        ),
    ]
    summary = (
        f"{counted(run.reps, 'trial')} of {test.n:.0f} subjects, with p_z = {p_z:g}, κ = "
        f"{figure(x.effect_size(p_z), 3)} and a {test.alternative} α of {test.alpha:g}. The "
        f"Wald estimates have median bias {figure(run.bias, 3)} and spread "
        f"{figure(run.spread, 3)} (asymptotically "
        f"{figure(x.variance(test.n, p_z) ** 0.5, 3)}); their intervals cover in "
        f"{run.coverage:.1%}."
    )
    return "\n\n".join(
        [
            table(("stratum", "share", "mean", "SD"), described, left=[0]),
            table(("method", "power", ""), powers, left=[0, 2]),
            paragraph(summary),
        ]
    )
