"""That each bound is solved correctly for N, for the effect size and for compliance."""

from collections.abc import Mapping
from functools import cache

from sympy import Expr, sqrt

from latepower_spec.extensions import sharp
from latepower_spec.extensions.bounds import SIGNAL, Kind, noise, small_effect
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
_NOISE = condition("positive-noise", "the bound on the variance is positive", f, ">", 0)
_ALLOWANCE = condition("positive-allowance", "the target allows some noise", P, ">", 0)
_REACH = condition("positive-reach", "it does so at π = 1", full_limit, ">", 0)
_CEILING = condition("ceiling", "s is not negative", s, ">=", 0)
_PAST_THE_POLE = condition("past-the-pole", "P exceeds the floor of f / κ", P, ">", w)
_PARTS = Hypothesis(
    "parts", "G and H are not negative", (Relation(G, ">=", 0), Relation(H, ">=", 0))
)


def _about_numbers(
    theorem: str,
    given: tuple[Hypothesis, ...],
    *conclusions: Relation,
    where: Mapping[Scalar, Expr] | None = None,
    answers: Mapping[Scalar, tuple[Scalar, ...]] | None = None,
) -> Statement:
    return Statement(theorem, given, conclusions, "all numbers", where or {}, answers or {})


def _exactly_when(
    theorem: str,
    given: tuple[Hypothesis, ...],
    target: tuple[Expr, Expr],
    threshold: tuple[Expr, Scalar],
    where: Mapping[Scalar, Expr] | None = None,
    answers: Mapping[Scalar, tuple[Scalar, ...]] | None = None,
) -> tuple[Statement, ...]:
    """The target's first side reaches its second exactly when the threshold's does."""
    sides: dict[str, Operator] = {"at-least": ">=", "under": "<"}
    name = threshold[1].name.replace("_", "-")
    return tuple(
        _about_numbers(
            theorem,
            (*given, condition(f"{side}-{name}", "this case", threshold[0], op, threshold[1])),
            Relation(target[0], op, target[1]),
            where=where,
            answers=answers,
        )
        for side, op in sides.items()
    )


# The exponents of the two densities whose difference is the slope of power in z
POWER_RISES = _about_numbers(
    "normal-test",
    (
        condition("positive-z", "the effect is measured in its own direction", z, ">=", 0),
        condition("positive-critical-value", "α is under 1", critical, ">=", 0),
    ),
    Relation(-((z + critical) ** 2) / 2, "<=", -((z - critical) ** 2) / 2),
)
SAMPLE_SIZE = _exactly_when(
    "required-n",
    (*_PLAN, a.TARGET, _NOISE),
    (z**2, M**2),
    (N, q.sample_size),
    {z: SIGNAL / f},
    {q.sample_size: (kappa, f, pi, p, M)},
)
# So the other answers need only compare κ P with f.
ALLOWANCE = _exactly_when(
    "required-n",
    (*_PLAN, a.TARGET, _NOISE),
    (z, M),
    (kappa * P, f),
    {z: SIGNAL / f, P: SIGNAL / (kappa * M)},
)


@cache
def published_mdes(kind: Kind) -> tuple[Statement, ...]:
    theorem, given = f"mdes-{kind}", (a.PLAN, a.PARTIAL_FIT, _CEILING, _ALLOWANCE)
    target, where = (kappa**2 * P**2, noise(kind, True) ** 2), {w: s * sqrt(1 - r2_dw)}
    limit = small_effect(True) if kind == "optimistic" else _PAST_THE_POLE
    answers = {q.mdes: (P, s, r2_dw, r2_yw)}
    solved = _exactly_when(theorem, (*given, limit), target, (kappa, q.mdes), where, answers)
    if kind == "optimistic":
        return solved
    before = condition("before-the-pole", "P does not exceed the floor", P, "<=", w)
    never = Relation(target[0], "<", target[1])
    return (*solved, _about_numbers(theorem, (*given, before), never, where=where))


@cache
def sharp_mdes(covariates: bool, ordered: bool) -> tuple[Statement, ...]:
    theorem, where = f"mdes-{sharp.name(covariates, ordered)}", sharp.factor(covariates, ordered)
    design = a.PARTIAL_FIT if covariates else a.LIKENESS_RANGE
    given = (*_PLAN, _PARTS, _ALLOWANCE, design, *sharp.possible(covariates))
    answers = {q.mdes: (P, G, H, *((r2_dw, r2_yw) if covariates else (p, inverse_ratio)))}
    target = (kappa**2 * P**2, F)
    under = condition("under-the-floor", "P is under the floor of f / κ", P, "<", w)
    return (
        *_exactly_when(theorem, (*given, _PAST_THE_POLE), target, (kappa, q.mdes), where, answers),
        _about_numbers(theorem, (*given, under), Relation(target[0], "<", F), where=where),
    )


# Where the library stops accepting a design for the sharp bound
LIMITS = (
    *_exactly_when(
        "possible-designs",
        (a.PLAN, a.PARTIAL_FIT, condition("positive-within", "π is under 1", H, ">", 0)),
        (kappa**2 * H, 1 - r2_yw),
        (kappa, q.largest_effect),
        answers={q.largest_effect: (H, r2_yw)},
    ),
    *_exactly_when(
        "possible-designs",
        (_PARTS, condition("positive-within", "π is under 1", H, ">", 0)),
        (r2_dw * H, (1 - r2_dw) * G),
        (r2_dw, q.largest_r2_dw),
        answers={q.largest_r2_dw: (G, H)},
    ),
)


@cache
def published_compliance(kind: Kind) -> tuple[Statement, ...]:
    """With equal arms the target is a quadratic in s, of discriminant Δ and larger root s*."""
    theorem, given = f"compliance-{kind}", (a.PLAN, a.PARTIAL_FIT, _REACH)
    least, largest = q.least_compliance, q.largest_ceiling
    answers = dict.fromkeys((q.discriminant, largest, least), (kappa, full_limit, r2_dw, r2_yw))
    needed = noise(kind, True) ** 2 / kappa**2
    met = (
        _CEILING,
        condition("equal-ceiling", "s is Lemma 5's ceiling", s**2, "=", (1 - pi**2) / 4),
        condition(f"{kind}-target-met", "the target is met", needed, "<=", full_limit**2 * pi**2),
    )
    real = condition("real-root", "the quadratic in s has a root", q.discriminant, ">=", 0)
    return (
        _about_numbers(
            theorem,
            (*given, real),
            Relation(least, ">=", 0),
            Relation(least**2, "=", 1 - 4 * largest**2),
            Relation(full_limit**2 * least**2, "=", needed.subs(s, largest)),
            answers=answers,
        ),
        _about_numbers(theorem, (*given, *met), *real.relations, answers=answers),
        _about_numbers(
            theorem,
            (*given, *met, real),
            Relation(largest, ">=", 0),
            Relation(least, "<=", pi),
            answers=answers,
        ),
    )


# With unequal arms, f does not depend on π.
_WITHIN_REACH = condition("within-reach", "full compliance is enough", f / kappa, "<=", full_limit)
_FIXED = {q.least_compliance: (kappa, f, full_limit)}
FIXED_NOISE_COMPLIANCE = (
    *_exactly_when(
        "compliance-fixed",
        (a.PLAN, _REACH),
        (kappa * full_limit * pi, f),
        (pi, q.least_compliance),
        answers=_FIXED,
    ),
    _about_numbers(
        "compliance-fixed",
        (a.PLAN, _REACH, _WITHIN_REACH),
        Relation(q.least_compliance, "<=", 1),
        answers=_FIXED,
    ),
)

# Either ceiling s is at most 1/2.
_AT_MOST_HALF = condition("either-ceiling", "s is one of the paper's", 2 * s, "<=", 1)
UNDER_TWO = _about_numbers(
    "moderate-effects",
    (a.PLAN, _AT_MOST_HALF, condition("effect-under-2", "κ is under 2", kappa, "<", 2)),
    *small_effect(False).relations,
)
# Where the MDES is negative or not real, even the optimistic bound misses the target.
UNDER_ONE = _about_numbers(
    "moderate-effects",
    (
        a.PLAN,
        _AT_MOST_HALF,
        condition("effect-under-1", "κ is under 1", kappa, "<", 1),
        condition("no-mdes", "N is at the pole or under it", P, "<=", s),
    ),
    *small_effect(False).relations,
    Relation(kappa * P, "<", 1 - kappa * s),
)
