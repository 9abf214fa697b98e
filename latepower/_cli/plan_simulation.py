"""The flag --simulate, which the planning commands and optimize share."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, NamedTuple

import click

from latepower._errors import InputError
from latepower._generated.design import Keywords
from latepower._planning.flags import as_options
from latepower._planning.replacement import recommended
from latepower._planning.result import Plan
from latepower._text import paragraph
from latepower_spec.thresholds import PROMISED_LEVEL_RATIO

if TYPE_CHECKING:
    from latepower._simulation.plan_check import PlanSimulation

_MOST_PLANS = 10
simulate_option = click.option(
    "--simulate",
    is_flag=True,
    help="Check the plan by simulation, and print its real power and type I error rate. This "
    "takes a few seconds.",
)


class Simulated(NamedTuple):
    """The simulation of a plan. If the plan was unsafe, `changes` made it safe beforehand."""

    changes: Keywords
    result: "PlanSimulation"

    def to_dict(self) -> dict[str, object]:
        return {"changes": self.changes, **asdict(self.result)}


def simulate_recommended(plans: Sequence[Plan]) -> list[Simulated]:
    """Simulate each plan, or its safe replacement if it has one."""
    from latepower._simulation.plan_check import simulate_plan

    if len(plans) > _MOST_PLANS:
        raise InputError(
            f"`simulate` takes at most {_MOST_PLANS} designs, and these flags give {len(plans)}"
        )
    return [Simulated(changes, simulate_plan(plan)) for changes, plan in map(recommended, plans)]


def report(simulations: Sequence[Simulated]) -> str:
    blocks = []
    for row, (changes, result) in enumerate(simulations, start=1):
        title = "Simulation" if len(simulations) == 1 else f"Simulation of row {row}"
        if changes:
            title += f", with {as_options(changes)}"
        items = (paragraph(sentence, "  - ") for sentence in _findings(result))
        blocks.append("\n".join([f"{title}:", *items]))
    return "\n\n".join(blocks)


def _findings(result: "PlanSimulation") -> list[str]:
    planned = f"{result.planned_power:.3g}"
    findings = [
        f"The simulated power is {result.power:.3f} ± {result.power_se:.3f}, against a planned "
        f"{planned}. This is the lowest among the simulated populations. It occurs with "
        f"{result.power_population}."
    ]
    if result.level is None:
        findings.append(
            "The type I error rate was not simulated, since no population with these inputs has "
            "the effect of the null hypothesis."
        )
    else:
        findings.append(
            f"The simulated type I error rate is {result.level:.2g} ± {result.level_se:.1g}, "
            f"against a planned {result.alpha:.3g}. This is the highest among the simulated "
            f"populations. It occurs with {result.level_population}."
        )
    if not result.falls_short:
        findings.append("The plan reaches its target power, to within simulation error.")
    elif result.n_needed is None:
        findings.append(
            "The plan falls short of its target power, and the search found no sample size that "
            "reaches it."
        )
    else:
        in_clusters = f" in {result.clusters_needed} clusters" if result.clusters_needed else ""
        findings.append(
            f"The plan falls short. For a real power of {planned}, recruit {result.n_needed} "
            f"subjects{in_clusters}, with the same allocation ratio."
        )
    if (result.level or 0) > PROMISED_LEVEL_RATIO * result.alpha:
        findings.append(
            "The test rejects a true null hypothesis too often, which also inflates its power. "
            "Change the design as the warnings advise."
        )
    return findings
