"""The specification, which maps a complete design to the test that its trial will run.

Every computed answer is checked against the one function `specification`. An answer is right if its
test reaches the target power, and the test of the next smaller design does not. The function adds
no mathematics: it only combines the bounds that `extensions` states.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple, cast

from sympy import Expr, S, powdenest, sqrt

from latepower_spec.extensions import anderson_rubin, binary, clusters, sharp
from latepower_spec.extensions.bounds import SIGNAL, Kind, published_bound
from latepower_spec.model import symbols as s
from latepower_spec.model.anderson_rubin import change, fall, margin, null_size
from latepower_spec.model.assumptions import NONCOMPLIANCE
from latepower_spec.model.binary import WITHIN, control_rate, rise
from latepower_spec.model.input_changes import NEW_VALUES
from latepower_spec.model.language import IfNegative, Scalar
from latepower_spec.model.quantities import F, binary_factor, f, unit_factor
from latepower_spec.model.significance import (
    CLUSTER_COUNT,
    DEGREES_OF_FREEDOM,
    SUBJECT_COUNT,
    TAILS,
    units,
)
from latepower_spec.model.statement import Statement
from latepower_spec.variant import Variant, variant_of

Definitions = dict[Scalar, Expr]

# These keywords enter the formulas unchanged. Each symbol has the name of its keyword.
_AS_GIVEN = (s.pi, s.N, s.p, s.alpha, s.r2_dw, s.r2_yw, s.covariate_count, s.attrition, s.null)
_OF_CLUSTERS = (s.cluster_size, s.size_cv, s.icc, s.uptake_icc, s.r2_between)
given_rate = Scalar("given_control_rate")


class Test(NamedTuple):
    """A test whose statistic is noncentral t, or normal if its degrees of freedom are infinite.

    The test has the given `level` and one or two `tails`. The noncentrality is the smallest that
    any population with this design can have. `where` defines every symbol in the other fields.
    """

    noncentrality: Expr
    degrees_of_freedom: Expr
    level: Expr
    tails: int
    where: Definitions


def specification(design: Mapping[str, Expr]) -> Test:
    """Return the test for a design, which must give every keyword a value or a symbol."""
    variant = variant_of(design)
    return Test(
        noncentrality=_noncentrality(),
        degrees_of_freedom=DEGREES_OF_FREEDOM if variant.student else S.Infinity,
        level=s.alpha,
        tails=TAILS[design["alternative"]],
        where=_inputs(design, variant) | _definitions(variant),
    )


@cache
def _noncentrality() -> Expr:
    """Return the effect's distance from the null, divided by the bound on its standard error."""
    (bound_on_variance,) = clusters.ANY_ARMS.conclusions
    return abs(s.tau - s.null) * powdenest(1 / sqrt(bound_on_variance.right), force=True)


def _inputs(design: Mapping[str, Expr], variant: Variant) -> Definitions:
    inputs = {symbol: design[symbol.name] for symbol in (*_AS_GIVEN, *_OF_CLUSTERS, s.outcome_sd)}
    inputs[s.tau] = design["effect"]
    inputs[s.inverse_ratio] = 1 / design["variance_ratio"]
    inputs[given_rate] = design["control_rate"]
    if variant.noncompliance == "known":
        fewest = most = design["always_takers"]
    else:
        fewest, most = NONCOMPLIANCE[variant.noncompliance]
    for name in variant.input_changes:
        replaced, value = NEW_VALUES[name]
        aliases = {symbol: as_given(symbol) for symbol in value.free_symbols}
        inputs |= {alias: design[symbol.name] for symbol, alias in aliases.items()}
        inputs[replaced] = value.xreplace(aliases)
    return inputs | {s.fewest_always_takers: fewest, s.most_always_takers: most}


def as_given(symbol: Scalar) -> Scalar:
    """Return the symbol for an input as the planner gave it, before any change of inputs."""
    return Scalar(f"given_{symbol.name}")


@cache
def _definitions(variant: Variant) -> Definitions:
    # Both tests define f_1, the standard-error factor for independent subjects.
    where = _anderson_rubin_test(variant) if variant.anderson_rubin else _wald_test(variant)
    if variant.binary:
        where[s.outcome_sd] = sqrt(WITHIN)
    if variant.bound == "sharp":
        where |= clusters.SHARP_CEILING.where

    if not variant.clustered:
        return where | {f: unit_factor, units: SUBJECT_COUNT}
    where |= {**clusters.ANY_ARMS.where, units: CLUSTER_COUNT}
    if variant.anderson_rubin:
        # The theorem for clusters holds for the residual of Y - t D at any t, including the null.
        where[f] = where[f].xreplace({s.kappa: abs(null_size)})
    return where


def _wald_test(variant: Variant) -> Definitions:
    statement = bound_for_independent_subjects(variant)
    (bound_on_ratio,) = statement.conclusions
    where = {s.kappa: abs(s.tau) / s.outcome_sd, **statement.where}
    where[unit_factor] = (SIGNAL / bound_on_ratio.right).xreplace({f: where.get(f, f)})
    if variant.binary:
        # For a negative effect, swap events and non-events so that the effect is positive.
        where[control_rate] = IfNegative(s.tau, 1 - given_rate, given_rate)
        where[rise] = abs(s.tau)
    if variant.is_sharp_binary:
        where |= binary.WORST_SHARE.where
        # At an effect of zero the factor is 1, as the claim `no-effect` proves.
        where[unit_factor] = IfNegative(-rise, sqrt(binary_factor) / s.outcome_sd, 1)
    return where


def _anderson_rubin_test(variant: Variant) -> Definitions:
    where = {s.kappa: s.tau / s.outcome_sd, null_size: s.null / s.outcome_sd, unit_factor: sqrt(F)}
    where |= anderson_rubin.ADJUSTED_FACTOR if variant.covariates else anderson_rubin.FACTOR
    if variant.binary:
        # For a negative null, swap events and non-events so that the null is positive.
        where[control_rate] = IfNegative(s.null, 1 - given_rate, given_rate)
        where[change] = where[rise] = IfNegative(s.null, -s.tau, s.tau)
        where |= {margin: abs(s.null), fall: anderson_rubin.BINARY_ABOVE.where[fall]}
    if variant.is_sharp_binary:
        where |= anderson_rubin.BINARY_WORST
        # At a null of zero, every share of always-takers gives the same variance.
        at_zero = anderson_rubin.binary_factor_at(S.Zero).xreplace({margin: S.Zero})
        where[unit_factor] = sqrt(IfNegative(-margin, binary_factor, at_zero)) / s.outcome_sd
    return where


def bound_for_independent_subjects(variant: Variant) -> Statement:
    if variant.bound == "sharp":
        needs_equal_arms = variant.covariates and variant.equal
        return sharp.valid(variant.covariates, variant.ordered, needs_equal_arms)
    return published_bound(cast("Kind", variant.theorem), variant.equal, variant.covariates)
