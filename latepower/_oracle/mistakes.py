"""Known mistakes, each as the answers that an implementation with that mistake would give."""

import math
from collections.abc import Callable
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design, Keywords
from latepower._generated.selection import CEILINGS
from latepower._numerics.operations import FLOATS, Real
from latepower._oracle.cases import Case
from latepower._planning.answer import attempt
from latepower._planning.solve import solve
from latepower._planning.study import has_equal_arms, study_of
from latepower_spec.keywords import Question

# What one form of a mistake gives for a case that has an answer. NaN stands for any invalid number.
Form = Callable[[Case], float | None]


class Mistake(NamedTuple):
    id: str
    title: str
    remedy: str
    forms: tuple[Form, ...]


def with_inputs(change: Callable[[Design], Keywords]) -> Form:
    """The right formula on changed inputs."""

    def form(case: Case) -> float | None:
        design = case.design._replace(**change(case.design))
        return case.expected if design == case.design else attempt(case.question, design)

    return form


def scaled_n(factor: float) -> Form:
    def form(case: Case) -> float | None:
        if case.question == "n":
            return case.expected and case.expected / factor
        return with_inputs(lambda x: {"n": x.n * factor})(case)

    return form


def _far_tail_dropped(case: Case) -> float | None:
    if case.question != "power" or case.design.alternative != "two-sided":
        return case.expected
    return with_inputs(lambda x: {"alternative": "one-sided", "alpha": x.alpha / 2})(case)


def _cell(ordered: bool | None = None, equal: bool | None = None, halves: bool = False) -> Form:
    """Table 1's row and column as given, whatever the design says. `halves` ignores p_z too."""

    def form(case: Case) -> float | None:
        design = case.design._replace(p_z=0.5) if halves else case.design
        if ordered is not None and design.bound != "optimistic":
            design = design._replace(ordered_means=ordered)
        if equal is None or design.bound == "sharp":
            return attempt(case.question, design)
        return _with_ceiling(case.question, design, equal, CEILINGS[equal,].ceiling)

    return form


def _rows_swapped(case: Case) -> float | None:
    return _cell(ordered=not case.design.ordered_means)(case)


def _columns_swapped(case: Case) -> float | None:
    return _cell(equal=not has_equal_arms(case.design.p_z))(case)


def _exact_half(case: Case) -> float | None:
    return _cell(equal=False)(case) if 0 < abs(case.design.p_z - 0.5) < 1e-11 else case.expected


def _inverse_square_rule(case: Case) -> float | None:
    plain = case.design._replace(bound="paper", noncompliance="two-sided", variance_ratio=1.0)
    return _with_ceiling(case.question, plain, equal=False, ceiling=lambda ops, compliance: 0.0)


def _with_ceiling(
    question: Question, design: Design, equal: bool, ceiling: Callable[..., Real]
) -> float | None:
    """Return the paper's answer with another ceiling on uptake's standard deviation."""
    try:
        study = study_of(design)
        variant = study.variant._replace(equal=equal)
        return float(solve(question, study._replace(variant=variant, paper_ceiling=ceiling)))
    except InputError:
        return None


def _rounded_n(rounding: Callable[[float], int]) -> Form:
    def form(case: Case) -> float | None:
        whole = case.question == "n" and case.expected is not None and case.expected < math.inf
        return float(rounding(case.expected or 0)) if whole else case.expected

    return form


def _cancelled_alpha(case: Case) -> float | None:
    sides = 2 if case.design.alternative == "two-sided" else 1
    survivor = sides * (1 - (1 - case.design.alpha / sides))
    if survivor:
        return with_inputs(lambda _: {"alpha": survivor})(case)
    # The critical value is infinite.
    return {"power": 0.0, "n": math.inf}.get(case.question, math.nan)


def _rounded_quantiles(places: int) -> Form:
    """As with 1.96 and 0.84: the right formula at the level and the power that those stand for."""

    def change(design: Design) -> Keywords:
        def rounded(share: float) -> float:
            return float(FLOATS.normal_cdf(round(float(FLOATS.normal_quantile(share)), places)))

        sides = 2 if design.alternative == "two-sided" else 1
        return {"alpha": sides * rounded(design.alpha / sides), "power": rounded(design.power)}

    return with_inputs(change)


def _invalid_mdes(case: Case) -> float | None:
    return math.nan if case.question == "mdes" and case.expected == math.inf else case.expected


# Where two explain the same failures, the earlier is named.
MISTAKES = (
    Mistake(
        "r2-squared-twice",
        "R² squared twice",
        "r2_dw and r2_yw are already squares. Use 1 - r2, not 1 - r2^2.",
        (with_inputs(lambda x: {"r2_dw": x.r2_dw**2, "r2_yw": x.r2_yw**2}),),
    ),
    Mistake(
        "r2-swapped",
        "the two R² values swapped",
        "r2_dw is for uptake and scales the term in κ. r2_yw is for the outcome.",
        (with_inputs(lambda x: {"r2_dw": x.r2_yw, "r2_yw": x.r2_dw}),),
    ),
    Mistake(
        "n-per-arm",
        "N per arm for total N",
        "N counts both arms together.",
        (scaled_n(2), scaled_n(0.5)),
    ),
    Mistake(
        "variance-for-sd",
        "variance for standard deviation",
        "κ is the effect over the outcome's standard deviation, not over its variance.",
        (
            with_inputs(lambda x: {"outcome_sd": x.outcome_sd * x.outcome_sd}),
            with_inputs(lambda x: {"outcome_sd": math.sqrt(x.outcome_sd)}),
        ),
    ),
    Mistake(
        "one-sided-critical-value",
        "the one-sided critical value",
        "A two-sided test takes the normal quantile at alpha / 2, and a one-sided test at alpha.",
        (
            with_inputs(lambda x: {"alpha": x.alpha * (1 + (x.alternative == "two-sided"))}),
            with_inputs(lambda x: {"alternative": "one-sided"}),
            with_inputs(lambda x: {"alternative": "two-sided"}),
        ),
    ),
    Mistake(
        "far-tail-dropped",
        "the far tail dropped",
        "Two-sided power is Φ(z - c) + Φ(-z - c). Only N and the MDES leave out the second term.",
        (_far_tail_dropped,),
    ),
    Mistake(
        "p-z-compared-exactly",
        "p_z compared exactly with 0.5",
        "A computed share such as 0.7 - 0.2 is not exactly 0.5. Allow 1e-12 either way.",
        (_exact_half,),
    ),
    Mistake(
        "inverse-square-rule",
        "the 1/π² rule",
        "Dividing the ATE's N by π² leaves out the noise from uptake, the term in κ s.",
        (_inverse_square_rule,),
    ),
    Mistake(
        "wrong-cell",
        "the wrong cell of Table 1",
        "The row is for ordered means, and the column for whether p_z is 0.5.",
        (
            *(_cell(ordered=row) for row in (False, True)),
            *(_cell(equal=column) for column in (False, True)),
            _cell(halves=True),
            *(_cell(row, column, column) for row in (False, True) for column in (False, True)),
            _rows_swapped,
            _columns_swapped,
        ),
    ),
    Mistake(
        "n-rounded",
        "N rounded",
        "Return the real-valued N. If it is rounded up on purpose, grade it with `whole_n`; "
        "never round it down.",
        (_rounded_n(math.ceil), _rounded_n(round), _rounded_n(math.floor)),
    ),
    Mistake(
        "rounded-quantiles",
        "rounded normal quantiles",
        "Compute the quantiles. 1.96 and 0.84 are too coarse: at the usual targets N is 0.1% "
        "short.",
        tuple(map(_rounded_quantiles, (2, 3, 4))),
    ),
    Mistake(
        "invalid-mdes",
        "a negative or NaN MDES passed on",
        "Where the denominator is not positive, no effect is guaranteed: answer infinity.",
        (_invalid_mdes,),
    ),
    Mistake(
        "alpha-cancellation",
        "cancellation at tiny alpha",
        "1 - alpha / 2 rounds alpha away. Take minus the quantile at alpha / 2.",
        (_cancelled_alpha,),
    ),
)
