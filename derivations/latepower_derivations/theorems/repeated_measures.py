"""Derives the variance of a mean of follow-up measurements, with and without baselines.

The baselines are adjusted for by least squares.
"""

from collections.abc import Iterable

from sympy import Expr

from latepower_derivations.checker.algebra import linearise
from latepower_derivations.checker.definitions import define
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.tactics import factored, rewrite, solutions
from latepower_derivations.toolkit.theorem import Theorem
from latepower_spec.model.language import E, Scalar
from latepower_spec.model.repeated_measures import (
    BASELINES,
    FOLLOW_UPS,
    after,
    autocorrelation,
    baselines,
    before,
    follow_ups,
)

_slope = Scalar("baseline_slope", "β", r"\beta")


def change_of_inputs(withheld: Iterable[str]) -> Theorem:
    proof = Argument(withheld)
    some_after, square = proof.assume(FOLLOW_UPS)
    some_before, positive, *of_baselines = proof.assume(BASELINES)
    moments = [square, *of_baselines]
    proof.show("There are follow-ups", follow_ups, ">", 0, some_after + 1)
    spread = 1 + (baselines - 1) * autocorrelation
    proof.show("The baselines vary", spread, ">", 0, some_before * positive + 1)

    mean = after / follow_ups
    residual = mean - _slope * before
    (least_squares,) = solutions(rewrite(linearise(E(residual * before)), *moments), _slope)
    define(proof, _slope, factored(least_squares * spread) / spread)

    def expanded(product: Expr) -> Expr:
        return rewrite(linearise(E(product)), *moments).xreplace({_slope: least_squares})

    using, unexplained = [*moments, _slope], factored(expanded(residual**2) * spread) / spread
    conclusions = (
        proof.show(
            "Variance of the mean of the follow-ups",
            E(mean**2),
            "=",
            expanded(mean**2),
            using=[square],
        ),
        proof.show("The slope is that of least squares", E(residual * before), "=", 0, using=using),
        proof.show("Residual variance", E(residual**2), "=", unexplained, using=using),
    )
    return Theorem(proof, tuple(proof.key("Expand the squares", fact) for fact in conclusions))
