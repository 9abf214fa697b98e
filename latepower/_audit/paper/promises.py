"""A finite population, set against what one of the paper's formulas promises for it."""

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
    stored: Stored
    variant: Variant

    @cached_property
    def population(self) -> FinitePopulation:
        return FinitePopulation.from_json(self.stored)

    @property
    def inputs(self) -> dict[Expr, Expr]:
        x = self.population
        exact = {pi: x.compliance, p: x.p_z, r2_dw: x.r2_dw, r2_yw: x.r2_yw}
        size = sqrt(Rational(x.late**2 / x.outcome_variance))
        return {kappa: size} | {symbol: Rational(value) for symbol, value in exact.items()}

    @property
    def true_ratio(self) -> Fraction:
        """tau² / V, for one subject."""
        x = self.population
        return x.late**2 / (x.adjusted if self.variant.covariates else x.wald).variance

    @property
    def margin(self) -> Expr:
        """The true tau² / V less the formula's, exactly."""
        bound = planning_display(self.variant, "noncentrality").formula
        return Rational(self.true_ratio) - bound.closed({**self.inputs, N: 1}).doit() ** 2

    @property
    def breaks_it(self) -> bool:
        """Whether it has the formula's kind of arms, and falls on the wrong side of the bound."""
        side = -1 if self.variant.bound == "optimistic" else 1
        fits = self.variant.equal == (self.population.p_z == Fraction(1, 2))
        return fits and bool((side * self.margin).is_negative)

    @property
    def design(self) -> Design:
        design = {symbol.name: float(value) for symbol, value in self.inputs.items()}
        design["effect"] = design.pop(kappa.name)
        return changed(
            Design(ordered_means=self.variant.ordered), {**design, "bound": self.variant.bound}
        )

    def powers(self, n: int | None = None) -> dict[str, float]:
        """At n, or else at the N that the formula recommends for a power of 0.8."""
        n = n or math.ceil(evaluate("n", self.design))
        true = normal_power(math.sqrt(n * self.true_ratio), 0.05, "two-sided")
        return {"n": n, "promised_power": evaluate("power", self.design, n=n), "true_power": true}

    def described(self, n: int | None = None) -> str:
        design, powers = self.design, self.powers(n)
        fits = f", R²_DW = {design.r2_dw:.2f}, R²_YW = {design.r2_yw:.2f}" * self.variant.covariates
        return (
            f"At |κ| = {design.effect:.2f}, π = {design.compliance:g}, p_z = "
            f"{design.p_z:g}{fits} and N = {powers['n']}, the formula gives a power of "
            f"{powers['promised_power']:.3f}; the true asymptotic power is "
            f"{powers['true_power']:.3f}."
        )


def rising_means(population: FinitePopulation) -> bool:
    """Assumption 7 as it is printed."""
    means = list(population.stratum_means.values())
    return means == sorted(means)
