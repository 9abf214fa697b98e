"""Known mistakes, each modelled by the answers that an implementation with it would give."""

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

# One way of making a mistake, as a function from a valid case to the resulting answer. None stands
# for a refusal, and NaN for any invalid number.
Form = Callable[[Case], float | None]


class Mistake(NamedTuple):
    id: str
    title: str
    remedy: str
    forms: tuple[Form, ...]


def with_inputs(change: Callable[[Design], Keywords]) -> Form:
    """Return a mistake that applies the correct formula to changed inputs."""

    def form(case: Case) -> float | None:
        design = case.design._replace(**change(case.design))
        return case.expected if design == case.design else attempt(case.question, design)

    return form


def scaled_n(factor: float) -> Form:
    """Return a mistake that treats N subjects as `factor` times as many."""

    def form(case: Case) -> float | None:
        if case.question == "n":
            return case.expected and case.expected / factor
        return with_inputs(lambda x: {"n": x.n * factor})(case)

    return form


def _far_tail_dropped(case: Case) -> float | None:
    if case.question != "power" or case.design.alternative != "two-sided":
        return case.expected
    return with_inputs(lambda x: {"alternative": "one-sided", "alpha": x.alpha / 2})(case)


def _fixed_cell(
    ordered: bool | None = None, equal: bool | None = None, halves: bool = False
) -> Form:
    """Return a mistake that always uses one row or column of the paper's Table 1.

    `ordered` fixes the row (ordered means or not), and `equal` the column (equal arms or not). If
    `halves` is True, p_z is also taken to be 0.5.
    """

    def form(case: Case) -> float | None:
        design = case.design._replace(p_z=0.5) if halves else case.design
        if ordered is not None and design.bound != "optimistic":
            design = design._replace(ordered_means=ordered)
        if equal is None or design.bound == "sharp":
            return attempt(case.question, design)
        return _with_ceiling(case.question, design, equal, CEILINGS[equal,].ceiling)

    return form


def _rows_swapped(case: Case) -> float | None:
    return _fixed_cell(ordered=not case.design.ordered_means)(case)


def _columns_swapped(case: Case) -> float | None:
    return _fixed_cell(equal=not has_equal_arms(case.design.p_z))(case)


def _exact_half(case: Case) -> float | None:
    return (
        _fixed_cell(equal=False)(case) if 0 < abs(case.design.p_z - 0.5) < 1e-11 else case.expected
    )


def _inverse_square_rule(case: Case) -> float | None:
    plain = case.design._replace(bound="paper", noncompliance="two-sided", variance_ratio=1.0)
    return _with_ceiling(case.question, plain, equal=False, ceiling=lambda ops, compliance: 0.0)


def _with_ceiling(
    question: Question, design: Design, equal: bool, ceiling: Callable[..., Real]
) -> float | None:
    """Return the paper's answer with a different upper limit on uptake's standard deviation."""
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
    rounded_alpha = sides * (1 - (1 - case.design.alpha / sides))
    if rounded_alpha:
        return with_inputs(lambda _: {"alpha": rounded_alpha})(case)
    # The critical value is infinite.
    return {"power": 0.0, "n": math.inf}.get(case.question, math.nan)


def _rounded_quantiles(places: int) -> Form:
    """Return a mistake that rounds the normal quantiles, for example to 1.96 and 0.84.

    It applies the correct formula at the level and power that the rounded quantiles stand for.
    """

    def change(design: Design) -> Keywords:
        def rounded(share: float) -> float:
            return float(FLOATS.normal_cdf(round(float(FLOATS.normal_quantile(share)), places)))

        sides = 2 if design.alternative == "two-sided" else 1
        return {"alpha": sides * rounded(design.alpha / sides), "power": rounded(design.power)}

    return with_inputs(change)


def _invalid_mdes(case: Case) -> float | None:
    return math.nan if case.question == "mdes" and case.expected == math.inf else case.expected


# If two mistakes explain the same failures equally well, the earlier one is reported.
MISTAKES = (
    Mistake(
        "r2-squared-twice",
        "R² is squared a second time",
        "r2_dw and r2_yw are already squares. Use 1 - r2, not 1 - r2^2.",
        (with_inputs(lambda x: {"r2_dw": x.r2_dw**2, "r2_yw": x.r2_yw**2}),),
    ),
    Mistake(
        "r2-swapped",
        "the two R² values are swapped",
        "r2_dw is the R² of uptake, and belongs in the term that contains the effect size. r2_yw "
        "is the R² of the outcome.",
        (with_inputs(lambda x: {"r2_dw": x.r2_yw, "r2_yw": x.r2_dw}),),
    ),
    Mistake(
        "n-per-arm",
        "N per arm is confused with total N",
        "N counts both arms together.",
        (scaled_n(2), scaled_n(0.5)),
    ),
    Mistake(
        "variance-for-sd",
        "the variance is confused with the standard deviation",
        "The effect size is the effect divided by the outcome's standard deviation, not by its "
        "variance.",
        (
            with_inputs(lambda x: {"outcome_sd": x.outcome_sd * x.outcome_sd}),
            with_inputs(lambda x: {"outcome_sd": math.sqrt(x.outcome_sd)}),
        ),
    ),
    Mistake(
        "one-sided-critical-value",
        "one-sided and two-sided tests are confused",
        "A two-sided test takes the normal quantile at alpha / 2, and a one-sided test at alpha.",
        (
            with_inputs(lambda x: {"alpha": x.alpha * (1 + (x.alternative == "two-sided"))}),
            with_inputs(lambda x: {"alternative": "one-sided"}),
            with_inputs(lambda x: {"alternative": "two-sided"}),
        ),
    ),
    Mistake(
        "far-tail-dropped",
        "two-sided power leaves out the opposite tail",
        "Two-sided power is Φ(z - c) + Φ(-z - c), where z is the mean of the test statistic and c "
        "is the critical value. Leave out the second term only when solving for N or the MDES.",
        (_far_tail_dropped,),
    ),
    Mistake(
        "p-z-compared-exactly",
        "p_z is compared exactly with 0.5",
        "A computed share such as 0.7 - 0.2 is not exactly 0.5. Treat any p_z within 1e-12 "
        "of 0.5 as equal arms.",
        (_exact_half,),
    ),
    Mistake(
        "inverse-square-rule",
        "the usual N is only divided by the squared compliance",
        "This rule (1/π²) ignores the variance that comes from uptake. Add the term that "
        "multiplies the effect size by the standard deviation of uptake.",
        (_inverse_square_rule,),
    ),
    Mistake(
        "wrong-cell",
        "the wrong formula of the paper's Table 1 is used",
        "In Table 1 of Bansak (2020), choose the row by whether ordered means are assumed, and the "
        "column by whether p_z is 0.5.",
        (
            *(_fixed_cell(ordered=row) for row in (False, True)),
            *(_fixed_cell(equal=column) for column in (False, True)),
            _fixed_cell(halves=True),
            *(
                _fixed_cell(row, column, column)
                for row in (False, True)
                for column in (False, True)
            ),
            _rows_swapped,
            _columns_swapped,
        ),
    ),
    Mistake(
        "n-rounded",
        "N is rounded",
        "Return N without rounding. If you round it up on purpose, say so with `whole_n`. Never "
        "round it down.",
        (_rounded_n(math.ceil), _rounded_n(round), _rounded_n(math.floor)),
    ),
    Mistake(
        "rounded-quantiles",
        "the normal quantiles are rounded",
        "Compute the quantiles in full precision. With 1.96 and 0.84, N is about 0.1% too small.",
        tuple(map(_rounded_quantiles, (2, 3, 4))),
    ),
    Mistake(
        "invalid-mdes",
        "a negative or NaN MDES is returned",
        "If the denominator of the minimum detectable effect is not positive, no effect is sure to "
        "reach the target power. Return infinity.",
        (_invalid_mdes,),
    ),
    Mistake(
        "alpha-cancellation",
        "precision is lost at a very small alpha",
        "Computing 1 - alpha / 2 loses the digits of a very small alpha. For the critical value, "
        "use minus the normal quantile at alpha / 2.",
        (_cancelled_alpha,),
    ),
)
