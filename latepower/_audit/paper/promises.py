"""Compares a finite population's true power with what one of the paper's formulas promises."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from sympy import Expr, Rational, sqrt

from latepower._audit.counterexamples import Stored
from latepower._audit.verify.displays import planning_display
from latepower._generated.design import Design
from latepower._planning.answer import evaluate
from latepower._planning.inputs import changed
from latepower._planning.significance import normal_power
from latepower._populations.finite import FinitePopulation
from latepower_spec.model.symbols import N, kappa, p, pi, r2_dw, r2_yw
from latepower_spec.variant import Variant


@dataclass(frozen=True)
class Promise:
    """A stored population, and the variant of the formula that is applied to it."""

    stored: Stored
    variant: Variant

    @cached_property
    def population(self) -> FinitePopulation:
        return FinitePopulation.from_json(self.stored)

    @property
    def inputs(self) -> dict[Expr, Expr]:
        population = self.population
        exact = {
            pi: population.compliance,
            p: population.p_z,
            r2_dw: population.r2_dw,
            r2_yw: population.r2_yw,
        }
        size = sqrt(Rational(population.late**2 / population.outcome_variance))
        return {kappa: size} | {symbol: Rational(value) for symbol, value in exact.items()}

    @property
    def true_ratio(self) -> Fraction:
        """The population's exact squared noncentrality tau² / V, at N = 1."""
        population = self.population
        return (
            population.late**2
            / (population.adjusted if self.variant.covariates else population.wald).variance
        )

    @property
    def margin(self) -> Expr:
        """The true tau² / V minus the formula's, in exact arithmetic."""
        bound = planning_display(self.variant, "noncentrality").formula
        return Rational(self.true_ratio) - bound.closed({**self.inputs, N: 1}).doit() ** 2

    @property
    def breaks_it(self) -> bool:
        """True if the formula is meant for this population's arms, and its bound fails there."""
        side = -1 if self.variant.bound == "optimistic" else 1
        has_the_right_arms = self.variant.equal == (self.population.p_z == Fraction(1, 2))
        return has_the_right_arms and bool((side * self.margin).is_negative)

    @property
    def design(self) -> Design:
        design = {symbol.name: float(value) for symbol, value in self.inputs.items()}
        design["effect"] = design.pop(kappa.name)
        return changed(
            Design(ordered_means=self.variant.ordered), {**design, "bound": self.variant.bound}
        )

    def powers(self, n: int | None = None) -> dict[str, float]:
        """Return the promised and the true power, by default at the formula's N for power 0.8."""
        n = n or math.ceil(evaluate("n", self.design))
        true = normal_power(math.sqrt(n * self.true_ratio), 0.05, "two-sided")
        return {"n": n, "promised_power": evaluate("power", self.design, n=n), "true_power": true}

    def described(self, n: int | None = None) -> str:
        design, powers = self.design, self.powers(n)
        r2_values = ""
        if self.variant.covariates:
            r2_values = f", R²_DW = {design.r2_dw:.2f}, R²_YW = {design.r2_yw:.2f}"
        return (
            f"At |κ| = {design.effect:.2f}, π = {design.compliance:g}, p_z = "
            f"{design.p_z:g}{r2_values} and N = {powers['n']}, the formula gives a power of "
            f"{powers['promised_power']:.3f}, but that population's true large-sample power is "
            f"{powers['true_power']:.3f}."
        )


def rising_means(population: FinitePopulation) -> bool:
    """Return True if the population meets Assumption 7 (ordered means) as it is printed."""
    means = list(population.stratum_means.values())
    return means == sorted(means)
