"""Evaluates a design's power and warnings from the specification, without any generated code."""

import math
from functools import cache

import numpy as np
from scipy import special
from sympy import Symbol

from latepower._audit.verify.arithmetic import NORMAL, Values
from latepower._estimation.estimator import Array
from latepower._generated.design import Design
from latepower_spec.extensions import sharp as sharp_bounds
from latepower_spec.model import finite_sample, quantities, significance, symbols, warning_rules
from latepower_spec.model.binary import control_rate
from latepower_spec.model.clusters import VARIANCE, other_members
from latepower_spec.specification import Test, as_given, specification
from latepower_spec.variant import variant_of

_ROUNDING = 1e-12


def values(design: Design, actual_share: float | None = None) -> Values:
    """Return the values of the specification's symbols for a design.

    With an `actual_share`, the design's own formula is evaluated at that proportion treated.
    """
    where = specification(design._asdict()).where
    if actual_share is not None:
        where[symbols.p] = where[as_given(symbols.p)] = actual_share
    return Values(where)


def noncentrality(design: Design) -> float:
    test = specification(design._asdict())
    return Values(test.where).of(test.noncentrality)


def is_possible(design: Design) -> bool:
    """Return True if some population has this design, and there are enough units for its test."""
    return power(design) > 0


def power(design: Design, *, both_tails: bool = True, actual_share: float | None = None) -> float:
    """Return the specified power, or 0 for a design that is impossible.

    Without `both_tails`, only rejections on the side of the effect count, as they do for a target.
    """
    test = specification(design._asdict())
    if actual_share is not None:
        test.where[symbols.p] = actual_share
    known = Values(test.where)
    try:
        mean, df = known.of(test.noncentrality), known.of(test.degrees_of_freedom)
    except ValueError:
        return 0.0
    if not (_has_a_population(design, known) and _has_enough_units(design, known, df)):
        return 0.0
    return _power_at(mean, df, known, test, both_tails)


def rejection_chance(design: Design, mean: float, *, both_tails: bool) -> float:
    """Return the power of the design's test if its statistic had this noncentrality."""
    test = specification(design._asdict())
    known = Values(test.where)
    return _power_at(mean, known.of(test.degrees_of_freedom), known, test, both_tails)


def _power_at(mean: float, df: float, known: Values, test: Test, both_tails: bool) -> float:
    tail = known.of(test.level) / test.tails
    if both_tails and test.tails == 2:
        return _rejects(mean, df, tail) + _rejects(-mean, df, tail)
    return _rejects(mean, df, tail)


def _has_a_population(design: Design, known: Values) -> bool:
    if known[symbols.most_always_takers] > 1 - design.compliance + _ROUNDING:
        return False
    if design.control_rate is not None:
        treated_rate = design.control_rate + design.compliance * design.effect
        return max(abs(design.effect), abs(2 * treated_rate - 1)) <= 1 + _ROUNDING
    variant = variant_of(design._asdict())
    limits = sharp_bounds.possible(variant.covariates) if variant.bound == "sharp" else ()
    return all(known.of(x.slack) >= -_ROUNDING for limit in limits for x in limit.relations)


def _has_enough_units(design: Design, known: Values, df: float) -> bool:
    if df == math.inf and design.cluster_size == 1:
        return True
    fewest = significance.FEWEST_UNITS if df == math.inf else significance.FEWEST_UNITS_FOR_T
    return known[significance.units] >= known.of(fewest) * (1 - _ROUNDING)


def _rejects(mean: float, df: float, tail: float) -> float:
    """Return the chance that the statistic passes its upper critical value."""
    if df == math.inf:
        return NORMAL.cdf(mean + NORMAL.inv_cdf(tail))
    critical, scales, weights = _t_distribution(df, tail)
    return float(weights @ special.ndtr(mean - critical * scales))


@cache
def _t_distribution(df: float, tail: float) -> tuple[float, Array, Array]:
    """Return the critical value, and a quadrature rule for the statistic's denominator.

    A t statistic is a normal variable divided by s, where s² is a chi-squared variable divided by
    its degrees of freedom. The trapezoid rule in log s converges fast, and is independent of the
    series that the library uses.
    """
    width = 9 / math.sqrt(2 * df)
    logs = np.linspace(-width - 32 / df, min(width, 2.5), 200 + round(4000 / df))
    weights = np.exp(df * (logs - np.expm1(2 * logs) / 2))
    weights /= weights.sum()
    critical = float(-special.stdtrit(df, tail))
    if not math.isclose(weights @ special.ndtr(-critical * np.exp(logs)), tail, rel_tol=1e-9):
        raise ArithmeticError(f"the t test with {df} degrees of freedom does not have its level")
    return critical, np.exp(logs), weights


def warnings(design: Design, actual_share: float | None = None) -> dict[str, str]:
    """Return the message of each rule that applies to a complete design, by the rule's id."""
    variant, known = variant_of(design._asdict()), Values(_measures(design, actual_share))
    messages = {}
    for rule in warning_rules.RULES:
        if any(getattr(variant, field) != value for field, value in rule.designs.items()):
            continue
        if all(known.of(low) * (1 + _ROUNDING) < known.of(high) for low, high in rule.below):
            figure = format(known.of(rule.figure or 0), rule.figure_format)
            messages[rule.id] = rule.message.replace("{figure}", figure)
    return messages


def _measures(design: Design, actual_share: float | None) -> dict[Symbol, float]:
    known, variant = values(design, actual_share), variant_of(design._asdict())
    plain = Design(design.effect, design.compliance, p_z=design.p_z, bound="sharp")
    plain = plain._replace(control_rate=design.control_rate)
    sharp = values(plain, actual_share)
    measures = {
        **known.definitions,
        symbols.power: design.power,
        symbols.icc: design.icc or 0.0,
        symbols.outcome_sd: known[symbols.outcome_sd],
        other_members: VARIANCE[other_members],
        finite_sample.variance_ratio: design.variance_ratio,
        finite_sample.tails: significance.TAILS[design.alternative],
        **{flag: float(getattr(variant, field)) for field, flag in finite_sample.FLAGS.items()},
        quantities.f: known[quantities.f],
        control_rate: 0.5,
        **finite_sample.DEFINITIONS,
        warning_rules.largest_uptake_sd: sharp[quantities.s],
    }
    if variant.bound != "sharp":
        measures[quantities.floor] = known[quantities.s] * math.sqrt(1 - design.r2_dw)
    elif variant.anderson_rubin:
        measures[quantities.floor] = sharp_bounds.valid(True, False, False).where[quantities.floor]
    if design.control_rate is not None:
        paper = plain._replace(bound="paper", ordered_means=design.ordered_means)
        measures[control_rate] = design.control_rate
        measures[warning_rules.sharp_factor] = sharp[quantities.unit_factor]
        measures[warning_rules.paper_factor] = values(paper, actual_share)[quantities.unit_factor]
    return measures
