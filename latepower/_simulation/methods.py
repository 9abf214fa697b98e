"""The power that other planning formulas would report for a population."""

from collections.abc import Callable, Mapping
from inspect import signature

from latepower._generated import populations
from latepower._numerics.operations import FLOATS, Real
from latepower._planning.significance import normal_power
from latepower._populations.population import Population

_NONCENTRALITIES: dict[str, Callable[..., Real]] = {
    "ate": populations.ate,
    "itt": populations.itt,
    "scaled_ate": populations.scaled_ate,
    "freeman": populations.freeman,
    "brion": populations.brion,
}


def other_methods(
    population: Population, n: float, p_z: float, alpha: float, alternative: str = "two-sided"
) -> dict[str, float | None]:
    control_sd, treated_sd = population.complier_sd
    moments = {
        **population._moments(p_z, n),
        "compliance": population.compliance,
        "late": population.late,
        "control_variance": control_sd**2,
        "treated_variance": treated_sd**2,
    }
    return from_moments({**moments, "n": n, "p_z": p_z, "alpha": alpha}, alternative)


def from_moments(moments: Mapping[str, float], alternative: str) -> dict[str, float | None]:
    """Return each method's power, computed from a population's moments.

    The Anderson-Rubin entry is None if the test is one-sided, if n is at most 2, or if the outcome
    is constant.
    """

    def apply(formula: Callable[..., Real]) -> float:
        _, *names = signature(formula).parameters
        return float(formula(FLOATS, *(moments[name] for name in names)))

    # With no effect and a constant outcome, the formulas give 0 / 0. The noncentrality is then 0.
    is_constant = not moments["late"] and not moments["within_variance"]
    powers: dict[str, float | None] = {}
    for name, formula in _NONCENTRALITIES.items():
        has_no_signal = is_constant or (not moments["late"] and name != "brion")
        noncentrality = 0.0 if has_no_signal else abs(apply(formula))
        powers[name] = normal_power(noncentrality, moments["alpha"], alternative)
    testable = alternative == "two-sided" and moments["n"] > 2 and not is_constant
    return powers | {
        "anderson_rubin": apply(populations.anderson_rubin_power) if testable else None
    }
