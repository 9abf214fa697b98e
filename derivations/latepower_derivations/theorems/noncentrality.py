"""Turns a bound on the variance into a bound on tau / sqrt(V)."""

from sympy import Expr, Symbol

from latepower_derivations.checker.definitions import define, root
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.paper.variance import SCALE
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.names import information, omega
from latepower_derivations.toolkit.tactics import (
    compare_roots,
    factored,
    monomial_root,
    once,
    solutions,
)
from latepower_derivations.toolkit.trial import Trial, standardised_effect
from latepower_spec.model.language import Scalar
from latepower_spec.model.quantities import f
from latepower_spec.model.symbols import N, kappa, p, z

signal = Scalar("signal", "κ_f", r"\kappa_{f}")
standard_error = Scalar("standard_error", "√V", r"\sqrt{V}")


def variance_at(factor: Expr) -> Expr:
    """Return the variance for a squared standard-error factor f². Every bound has this form."""
    return omega**2 * factor * SCALE


@once
def noncentrality(proof: Argument) -> Fact:
    """Define z as what tau / sqrt(V) would be if the variance equalled its bound."""
    root(proof, information, p * (1 - p) * N)
    define(proof, signal, kappa / f)
    (square,) = solutions(z**2 * variance_at(f**2) - (signal * f * omega) ** 2, z**2)
    return define(proof, z, monomial_root(factored(square.subs(N, information**2 / (p * (1 - p))))))


def bound_noncentrality(trial: Trial, label: str, variance: Symbol, bound: Fact) -> Fact:
    """Prove z sqrt(V) <= tau from V <= variance_at(f²), or the same with both reversed.

    The conclusion does not divide by sqrt(V), so it also holds where V = 0.
    """
    noncentrality(trial)
    scaled = standardised_effect(trial)
    trial.show("Sign of V", variance, ">=", 0, by=trial.definitions[variance], using=[variance])
    root(trial, standard_error, variance)
    sides = [z * standard_error, scaled.relation.left]
    small, large = sides if bound.relation.left == variance else reversed(sides)
    using = [scaled, z, signal, information, standard_error]
    return trial.key("Conclude", compare_roots(trial, label, small, large, z**2 * bound, using))
