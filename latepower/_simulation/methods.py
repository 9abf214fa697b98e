"""The power that other methods of analysis would report for a population."""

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
    """Anderson-Rubin's is None where there is no such test: one-sided, or with n at most 2."""

    def apply(formula: Callable[..., Real]) -> float:
        _, *names = signature(formula).parameters
        return float(formula(FLOATS, *(moments[name] for name in names)))

    # With no effect and no noise a formula reads 0 / 0; the test then has nothing to find.
    flat = not moments["late"] and not moments["within_variance"]
    powers: dict[str, float | None] = {}
    for name, formula in _NONCENTRALITIES.items():
        idle = flat or (not moments["late"] and name != "brion")
        noncentrality = 0.0 if idle else abs(apply(formula))
        powers[name] = normal_power(noncentrality, moments["alpha"], alternative)
    testable = alternative == "two-sided" and moments["n"] > 2 and not flat
    return powers | {
        "anderson_rubin": apply(populations.anderson_rubin_power) if testable else None
    }
