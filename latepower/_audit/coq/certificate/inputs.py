"""Converts a design's numbers to exact fractions, and writes those in Coq's syntax."""

from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from sympy import Rational

from latepower._generated.design import Design
from latepower._planning.study import variant_for
from latepower_spec.model.input_changes import NEW_VALUES

# A float with more digits than this may have been typed as a fraction, such as 2/3.
_TYPED_DIGITS, _LARGEST_DENOMINATOR = 13, 10_000


class Inputs(NamedTuple):
    """The numbers of one comparison with control, after any change of inputs."""

    n: Fraction
    p_z: Fraction
    alpha: Fraction
    variance: Fraction
    r2_yw: Fraction


def exact(value: float) -> Fraction:
    """Return the number that was typed, and not the float that is nearest to it."""
    decimal = Decimal(repr(float(value)))
    simple = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    is_a_fraction = len(decimal.as_tuple().digits) > _TYPED_DIGITS and float(simple) == value
    return simple if is_a_fraction else Fraction(decimal)


def number(value: float | Fraction) -> str:
    """Return a decimal if that is exact, and otherwise a fraction. Coq reads both exactly."""
    rational = value if isinstance(value, Fraction) else exact(value)
    decimal = Context(prec=400).divide(rational.numerator, rational.denominator)
    if Fraction(decimal) != rational:
        return f"({rational.numerator} / {rational.denominator})"
    return f"({decimal:f})" if rational < 0 else f"{decimal:f}"


def inputs_of(design: Design) -> Inputs:
    variant = variant_for(design)
    keywords = design._replace(p_z=0.5 if variant.equal else design.p_z)._asdict()
    values = {
        name: Rational(exact(keywords[name])) for name in ("n", "alpha", "outcome_sd", "r2_yw")
    }
    for change in variant.input_changes:
        replaced, formula = NEW_VALUES[change]
        point = {symbol: Rational(exact(keywords[symbol.name])) for symbol in formula.free_symbols}
        values[replaced.name] = formula.xreplace(point)

    def fraction(value: Rational) -> Fraction:
        return Fraction(int(value.p), int(value.q))

    p_z, variance = exact(keywords["p_z"]), fraction(values["outcome_sd"] ** 2)
    if design.control_rate is not None:
        control = exact(design.control_rate)
        treated = control + exact(design.compliance) * exact(design.effect)
        variance = p_z * treated * (1 - treated) + (1 - p_z) * control * (1 - control)
    n, alpha, r2_yw = (fraction(values[name]) for name in ("n", "alpha", "r2_yw"))
    return Inputs(n, p_z, alpha, variance, r2_yw)
