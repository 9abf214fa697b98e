"""The bounds on finite populations, in exact rationals. Nothing here comes from the derivations.

A bound with a root in it is a + 2 sqrt(b), and is compared by squaring.
"""

from fractions import Fraction

HALF = Fraction(1, 2)


def kappa_squared(population):
    return population.late**2 / population.outcome_variance


def factor(population, adjusted=False):
    """The true F in  tau² / V = kappa² pi² p q N / F."""
    moments = population.adjusted if adjusted else population.wald
    design = population.compliance**2 * population.p_z * (1 - population.p_z)
    return moments.variance * design / population.outcome_variance


def ceiling(population):
    return (1 - population.compliance**2) / 4 if population.p_z == HALF else Fraction(1, 4)


def at_most_root_sum(value, first, second):
    """value <= (sqrt(first) + sqrt(second))²"""
    excess = value - first - second
    return excess <= 0 or excess**2 <= 4 * first * second


def at_least_root_difference(value, first, second):
    """value >= (sqrt(first) - sqrt(second))²"""
    shortfall = first + second - value
    return shortfall <= 0 or shortfall**2 <= 4 * first * second


def design_of(population, adjusted=False):
    """The planning functions' keywords for this population."""
    design = {
        "effect": float(kappa_squared(population)) ** 0.5,
        "compliance": float(population.compliance),
        "p_z": float(population.p_z),
    }
    fits = {"r2_dw": float(population.r2_dw), "r2_yw": float(population.r2_yw)} if adjusted else {}
    return design | fits


def true_n(population, adjusted=False):
    """The N at which tau / sqrt(V) is the usual multiplier."""
    moments = population.adjusted if adjusted else population.wald
    return 2.801585218112968**2 * float(moments.variance / population.late**2)


def noncompliance_of(population):
    means = population.stratum_means
    if "always-taker" not in means:
        return "no-always-takers"
    return "two-sided" if "never-taker" in means else "no-never-takers"


def variance_ratio_of(population):
    compliers = [unit for unit in population.units if unit.uptake == (0, 1)]
    variances = []
    for arm in (0, 1):
        mean = sum(x.share * x.outcome[arm] for x in compliers) / population.compliance
        variances.append(sum(x.share * (x.outcome[arm] - mean) ** 2 for x in compliers))
    low, high = sorted(variances)
    return float(high / low) if low else float("inf") if high else 1.0
