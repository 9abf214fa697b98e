"""States that each bound is solved correctly for N, for the effect size and for compliance.

A design reaches its target power when κ P ≥ f, where f is the bound's standard-error factor and P =
π √(p_z (1 - p_z) N) / M. The ratio f / κ has a lower limit w, so no effect is detectable if P is
below w.
"""

from collections.abc import Mapping
from functools import cache

from sympy import Expr, sqrt

from latepower_spec.extensions import sharp
from latepower_spec.extensions.bounds import BOUND_NAMES, SIGNAL, Kind, se_factor, small_effect
from latepower_spec.model import assumptions as a
from latepower_spec.model import quantities as q
from latepower_spec.model.assumptions import Hypothesis, condition
from latepower_spec.model.language import Operator, Relation, Scalar
from latepower_spec.model.quantities import F, G, H, f, full_limit, s
from latepower_spec.model.quantities import floor as w
from latepower_spec.model.quantities import relative_limit as P
from latepower_spec.model.statement import Statement
from latepower_spec.model.symbols import (
    M,
    N,
    critical,
    inverse_ratio,
    kappa,
    p,
    pi,
    r2_dw,
    r2_yw,
    z,
)

_PLAN = (a.DESIGN, a.PLAN)
_POSITIVE_FACTOR = condition("positive-noise", "the bound on the variance is positive", f, ">", 0)
_POSITIVE_LIMIT = condition(
    "positive-allowance",
    "P, the largest f / κ that reaches the target power, is positive",
    P,
    ">",
    0,
)
_POSITIVE_FULL_LIMIT = condition(
    "positive-reach", "P is positive at full compliance", full_limit, ">", 0
)
_CEILING = condition("ceiling", "s is not negative", s, ">=", 0)
_ABOVE_THE_FLOOR = condition("past-the-pole", "P exceeds the lower limit of f / κ", P, ">", w)
_PARTS = Hypothesis(
    "parts", "G and H are not negative", (Relation(G, ">=", 0), Relation(H, ">=", 0))
)
_CASES = {"at-least": "at or above it", "under": "below it"}


def _about_numbers(
    theorem: str,
    title: str,
    hypotheses: tuple[Hypothesis, ...],
    *conclusions: Relation,
    where: Mapping[Scalar, Expr] | None = None,
    answers: Mapping[Scalar, tuple[Scalar, ...]] | None = None,
) -> Statement:
    return Statement(
        theorem, hypotheses, conclusions, "all numbers", where or {}, answers or {}, title
    )


def _exactly_when(
    theorem: str,
    title: str,
    hypotheses: tuple[Hypothesis, ...],
    target: tuple[Expr, Expr],
    threshold: tuple[Expr, Scalar],
    where: Mapping[Scalar, Expr] | None = None,
    answers: Mapping[Scalar, tuple[Scalar, ...]] | None = None,
) -> tuple[Statement, ...]:
    """State that target[0] ≥ target[1] if and only if threshold[0] ≥ threshold[1]."""
    sides: dict[str, Operator] = {"at-least": ">=", "under": "<"}
    name = threshold[1].name.replace("_", "-")
    return tuple(
        _about_numbers(
            theorem,
            f"{title}: {_CASES[side]}",
            (
                *hypotheses,
                condition(
                    f"{side}-{name}", "the case under consideration", threshold[0], op, threshold[1]
                ),
            ),
            Relation(target[0], op, target[1]),
            where=where,
            answers=answers,
        )
        for side, op in sides.items()
    )


# Two-sided power does not fall as z grows.
POWER_RISES = _about_numbers(
    "normal-test",
    "the slope of power in z is φ(z - c*) - φ(z + c*), and this compares the exponents",
    (
        condition("positive-z", "the effect is measured in its own direction", z, ">=", 0),
        condition("positive-critical-value", "α is under 1", critical, ">=", 0),
    ),
    Relation(-((z + critical) ** 2) / 2, "<=", -((z - critical) ** 2) / 2),
)
SAMPLE_SIZE = _exactly_when(
    "required-n",
    "the required N",
    (*_PLAN, a.TARGET, _POSITIVE_FACTOR),
    (z**2, M**2),
    (N, q.sample_size),
    {z: SIGNAL / f},
    {q.sample_size: (kappa, f, pi, p, M)},
)
# The target is reached exactly when κ P ≥ f, so the other answers need only solve that inequality.
ALLOWANCE = _exactly_when(
    "required-n",
    "the threshold for κ P",
    (*_PLAN, a.TARGET, _POSITIVE_FACTOR),
    (z, M),
    (kappa * P, f),
    {z: SIGNAL / f, P: SIGNAL / (kappa * M)},
)


@cache
def published_mdes(kind: Kind) -> tuple[Statement, ...]:
    theorem, hypotheses = f"mdes-{kind}", (a.PLAN, a.PARTIAL_FIT, _CEILING, _POSITIVE_LIMIT)
    target, where = (kappa**2 * P**2, se_factor(kind, True) ** 2), {w: s * sqrt(1 - r2_dw)}
    limit = small_effect(True) if kind == "optimistic" else _ABOVE_THE_FLOOR
    answers = {q.mdes: (P, s, r2_dw, r2_yw)}
    title = f"the MDES by {BOUND_NAMES[kind]}"
    solved = _exactly_when(
        theorem, title, (*hypotheses, limit), target, (kappa, q.mdes), where, answers
    )
    if kind == "optimistic":
        return solved
    before = condition("before-the-pole", "P does not exceed the lower limit of f / κ", P, "<=", w)
    never = Relation(target[0], "<", target[1])
    return (
        *solved,
        _about_numbers(
            theorem, f"{title}: when there is none", (*hypotheses, before), never, where=where
        ),
    )


@cache
def sharp_mdes(covariates: bool, ordered: bool) -> tuple[Statement, ...]:
    theorem, where = f"mdes-{sharp.name(covariates, ordered)}", sharp.factor(covariates, ordered)
    design = a.PARTIAL_FIT if covariates else a.LIKENESS_RANGE
    hypotheses = (*_PLAN, _PARTS, _POSITIVE_LIMIT, design, *sharp.possible(covariates))
    answers = {q.mdes: (P, G, H, *((r2_dw, r2_yw) if covariates else (p, inverse_ratio)))}
    target = (kappa**2 * P**2, F)
    under = condition("under-the-floor", "P is below the lower limit of f / κ", P, "<", w)
    title = "the sharp MDES"
    if covariates:
        title += " with covariates"
    if ordered:
        title += " under ordered means"
    return (
        *_exactly_when(
            theorem, title, (*hypotheses, _ABOVE_THE_FLOOR), target, (kappa, q.mdes), where, answers
        ),
        _about_numbers(
            theorem,
            f"{title}: when there is none",
            (*hypotheses, under),
            Relation(target[0], "<", F),
            where=where,
        ),
    )


# The largest effect size and R²_DW that the library accepts for the sharp bound
LIMITS = (
    *_exactly_when(
        "possible-designs",
        "the largest effect size",
        (a.PLAN, a.PARTIAL_FIT, condition("positive-within", "π is under 1", H, ">", 0)),
        (kappa**2 * H, 1 - r2_yw),
        (kappa, q.largest_effect),
        answers={q.largest_effect: (H, r2_yw)},
    ),
    *_exactly_when(
        "possible-designs",
        "the largest R²_DW",
        (_PARTS, condition("positive-within", "π is under 1", H, ">", 0)),
        (r2_dw * H, (1 - r2_dw) * G),
        (r2_dw, q.largest_r2_dw),
        answers={q.largest_r2_dw: (G, H)},
    ),
)


@cache
def published_compliance(kind: Kind) -> tuple[Statement, ...]:
    """State the lowest compliance that reaches the target with equal arms.

    The target is then a quadratic in s, with discriminant Δ and larger root s*.
    """
    theorem, hypotheses = f"compliance-{kind}", (a.PLAN, a.PARTIAL_FIT, _POSITIVE_FULL_LIMIT)
    least, largest = q.least_compliance, q.largest_ceiling
    answers = dict.fromkeys((q.discriminant, largest, least), (kappa, full_limit, r2_dw, r2_yw))
    needed = se_factor(kind, True) ** 2 / kappa**2
    met = (
        _CEILING,
        condition(
            "equal-ceiling",
            "s is Lemma 5's upper bound on the standard deviation of ν",
            s**2,
            "=",
            (1 - pi**2) / 4,
        ),
        condition(f"{kind}-target-met", "the target is met", needed, "<=", full_limit**2 * pi**2),
    )
    real = condition("real-root", "the quadratic in s has a root", q.discriminant, ">=", 0)
    title = f"{BOUND_NAMES[kind]} with equal arms"
    return (
        _about_numbers(
            theorem,
            f"{title}: π* solves the squared equation, and meets the target if s* ≥ 0",
            (*hypotheses, real),
            Relation(least, ">=", 0),
            Relation(least**2, "=", 1 - 4 * largest**2),
            Relation(full_limit**2 * least**2, "=", needed.subs(s, largest)),
            answers=answers,
        ),
        _about_numbers(
            theorem,
            f"{title}: if some π meets the target, then Δ ≥ 0",
            (*hypotheses, *met),
            *real.relations,
            answers=answers,
        ),
        _about_numbers(
            theorem,
            f"{title}: no π below π* meets the target",
            (*hypotheses, *met, real),
            Relation(largest, ">=", 0),
            Relation(least, "<=", pi),
            answers=answers,
        ),
    )


# With unequal arms, f does not depend on π.
_ATTAINABLE = condition(
    "within-reach", "the target power is reached at full compliance", f / kappa, "<=", full_limit
)
_FIXED = {q.least_compliance: (kappa, f, full_limit)}
_WITH_UNEQUAL_ARMS = "the least compliance with unequal arms"
FIXED_FACTOR_COMPLIANCE = (
    *_exactly_when(
        "compliance-fixed",
        _WITH_UNEQUAL_ARMS,
        (a.PLAN, _POSITIVE_FULL_LIMIT),
        (kappa * full_limit * pi, f),
        (pi, q.least_compliance),
        answers=_FIXED,
    ),
    _about_numbers(
        "compliance-fixed",
        f"{_WITH_UNEQUAL_ARMS}: when it exists",
        (a.PLAN, _POSITIVE_FULL_LIMIT, _ATTAINABLE),
        Relation(q.least_compliance, "<=", 1),
        answers=_FIXED,
    ),
)

# Both of the paper's upper bounds s on the SD of uptake are at most 1/2.
_AT_MOST_HALF = condition(
    "either-ceiling", "s is at most 1/2, as both of the paper's upper bounds are", 2 * s, "<=", 1
)
UNDER_TWO = _about_numbers(
    "moderate-effects",
    "an effect size under 2",
    (a.PLAN, _AT_MOST_HALF, condition("effect-under-2", "κ is under 2", kappa, "<", 2)),
    *small_effect(False).relations,
)
# If the MDES is negative or not real, even the optimistic bound misses the target for κ < 1.
UNDER_ONE = _about_numbers(
    "moderate-effects",
    "an effect size under 1",
    (
        a.PLAN,
        _AT_MOST_HALF,
        condition("effect-under-1", "κ is under 1", kappa, "<", 1),
        condition("no-mdes", "N is too small for the formula to give a finite MDES", P, "<=", s),
    ),
    *small_effect(False).relations,
    Relation(kappa * P, "<", 1 - kappa * s),
)
