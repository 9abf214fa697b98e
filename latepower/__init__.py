"""Sample size and power for randomised trials in which not every subject complies.

Start with :func:`plan`, which answers a planning question and says what the answer assumes.
:func:`pilot` estimates its inputs from earlier data, and :func:`simulate_plan` checks a plan by
simulation.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from latepower._errors import UnsafeBoundWarning
from latepower._generated.public import mdes, min_compliance, power, sample_size

if TYPE_CHECKING:
    from latepower._latex.render import latex
    from latepower._pilot.functions import pilot, pilot_from_cells
    from latepower._pilot.result import Pilot
    from latepower._planning.cost_problem import optimal_design
    from latepower._planning.costs import OptimalDesign
    from latepower._planning.diagnostics import PlanWarning
    from latepower._planning.request import plan
    from latepower._planning.result import Alternative, Plan
    from latepower._populations.clustered import ClusteredPopulation
    from latepower._populations.population import Population
    from latepower._populations.worst_case import worst_case
    from latepower._simulation.plan_check import PlanSimulation, simulate_plan
    from latepower._simulation.run import Simulation, simulate

__version__ = "0.3.0"

__all__ = [  # noqa: RUF022 (the reference lists them in this order)
    "power",
    "mdes",
    "sample_size",
    "min_compliance",
    "plan",
    "Plan",
    "Alternative",
    "PlanWarning",
    "optimal_design",
    "OptimalDesign",
    "UnsafeBoundWarning",
    "Population",
    "ClusteredPopulation",
    "worst_case",
    "simulate",
    "Simulation",
    "simulate_plan",
    "PlanSimulation",
    "pilot",
    "pilot_from_cells",
    "Pilot",
    "latex",
]

# These names are imported on first use, so that planning starts without NumPy or SymPy.
_HOMES = {
    "latex": "_latex.render",
    "plan": "_planning.request",
    "Plan": "_planning.result",
    "Alternative": "_planning.result",
    "PlanWarning": "_planning.diagnostics",
    "optimal_design": "_planning.cost_problem",
    "OptimalDesign": "_planning.costs",
    "ClusteredPopulation": "_populations.clustered",
    "Pilot": "_pilot.result",
    "pilot": "_pilot.functions",
    "pilot_from_cells": "_pilot.functions",
    "Population": "_populations.population",
    "Simulation": "_simulation.run",
    "simulate": "_simulation.run",
    "simulate_plan": "_simulation.plan_check",
    "PlanSimulation": "_simulation.plan_check",
    "worst_case": "_populations.worst_case",
}
_MODULES = ("precise", "strategies", "symbolic", "testing")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return import_module(f"latepower.{name}")
        if name in _HOMES:
            return getattr(import_module(f"latepower.{_HOMES[name]}"), name)
        raise AttributeError(f"module 'latepower' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted([*__all__, *_MODULES, "__version__"])
