"""The specification as SymPy expressions.

Each function takes the keywords of :func:`latepower.power`. Any number may be a SymPy symbol or
expression, and a float is read as the decimal that it prints as, so 0.1 is exactly a tenth. A
symbol is never taken to have its keyword's default: a symbolic `p_z` gives the formula for unequal
arms, and a symbolic `cluster_size` gives that for clusters.

A formula holds where its numbers are in their domains and some population has the design. Declare
symbols with `positive=True` where that is true, and the results are simpler.
"""

import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

import sympy
from sympy import Expr, Max, Min, Piecewise, Rational, S, Symbol

from latepower._errors import InputError
from latepower._planning.inputs import check_choice, number
from latepower_derivations.theorems import targets
from latepower_derivations.theorems.catalogue import formula
from latepower_derivations.theorems.paper.inverses import PAST_THE_POLE
from latepower_spec.keywords import KEYWORDS, SOLVES_FOR, UNKNOWN, Question
from latepower_spec.model import language, quantities, symbols
from latepower_spec.model.clusters import REMAINING
from latepower_spec.specification import Test, specification
from latepower_spec.variant import RefusedDesignError, Variant, variant_of

__all__ = ["degrees_of_freedom", "level", "mdes", "noncentrality", "power", "sample_size"]

_Input: TypeAlias = Expr | float | Fraction | Decimal | str | bool | None


def noncentrality(*, effect: _Input, compliance: _Input, n: _Input, **design: _Input) -> Expr:
    """Express the least mean that the test statistic can have.

    Parameters
    ----------
    effect : number or sympy.Expr
        The effect on compliers, in standard deviations unless `outcome_sd` or `control_rate` is
        given.
    compliance : number or sympy.Expr
        The share of compliers: uptake in the treated arm less uptake in the control arm.
    n : number or sympy.Expr
        The number of subjects recruited, in all arms together.
    **design
        Any other keyword of :func:`latepower.power`. Each number may be a SymPy expression.

    Returns
    -------
    sympy.Expr
        The lower bound on the noncentrality parameter.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import sympy
    >>> from latepower import symbolic
    >>> kappa, pi, N = sympy.symbols("kappa pi N", positive=True)
    >>> symbolic.noncentrality(effect=kappa, compliance=pi, n=N)
    sqrt(N)*kappa*pi/(2*(kappa*sqrt(1 - pi**2)/2 + 1))
    """
    test, _ = _test("power", effect=effect, compliance=compliance, n=n, **design)
    return _Expander(test.where)(test.noncentrality)


def degrees_of_freedom(*, n: _Input, **design: _Input) -> Expr:
    """Express the test's degrees of freedom.

    Parameters
    ----------
    n : number or sympy.Expr
        The number of subjects recruited, in all arms together.
    **design
        Any other keyword of :func:`latepower.power`. Each number may be a SymPy expression.

    Returns
    -------
    sympy.Expr
        The degrees of freedom. They are infinite for a normal test.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import sympy
    >>> from latepower import symbolic
    >>> N = sympy.Symbol("N", positive=True)
    >>> symbolic.degrees_of_freedom(n=N, cluster_size=30, icc=0.05)
    N/30 - 2
    """
    test, _ = _test("power", n=n, **design)
    return _Expander(test.where)(test.degrees_of_freedom)


def level(**design: _Input) -> Expr:
    """Express the chance of rejecting a true null hypothesis on the side of the effect.

    Parameters
    ----------
    **design
        Any keyword of :func:`latepower.power`. Each number may be a SymPy expression.

    Returns
    -------
    sympy.Expr
        The level of one tail of one comparison.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import sympy
    >>> from latepower import symbolic
    >>> alpha = sympy.Symbol("alpha", positive=True)
    >>> symbolic.level(alpha=alpha, treatment_arms=3)
    alpha/6
    """
    test, _ = _test("power", **design)
    return _Expander(test.where)(test.level) / test.tails


def power(*, effect: _Input, compliance: _Input, n: _Input, **design: _Input) -> Expr:
    """Express the lower bound on the power of a normal test.

    The power of a t test has no closed form, so a design with a t test is refused.

    Parameters
    ----------
    effect : number or sympy.Expr
        The effect on compliers, in standard deviations unless `outcome_sd` or `control_rate` is
        given.
    compliance : number or sympy.Expr
        The share of compliers: uptake in the treated arm less uptake in the control arm.
    n : number or sympy.Expr
        The number of subjects recruited, in all arms together.
    **design
        Any other keyword of :func:`latepower.power`. Each number may be a SymPy expression.

    Returns
    -------
    sympy.Expr
        The least chance of a significant result.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import sympy
    >>> from latepower import symbolic
    >>> N = sympy.Symbol("N", positive=True)
    >>> symbolic.power(effect=0.3, compliance=0.6, n=N).subs(N, 1200).evalf(3)
    0.795
    """
    test, variant = _test("power", effect=effect, compliance=compliance, n=n, **design)
    _require_a_normal_test(variant, "power")
    where = test.where | _normal_test(test) | {symbols.z: test.noncentrality}
    return _Expander(where)(targets.POWER[_sides(test)])


def sample_size(*, effect: _Input, compliance: _Input, **design: _Input) -> Expr:
    """Express the sample size at which a normal test reaches the target power.

    The sample size for a t test has no closed form, so a design with a t test is refused.

    Parameters
    ----------
    effect : number or sympy.Expr
        The effect on compliers, in standard deviations unless `outcome_sd` or `control_rate` is
        given.
    compliance : number or sympy.Expr
        The share of compliers: uptake in the treated arm less uptake in the control arm.
    **design
        Any other keyword of :func:`latepower.sample_size`. Each number may be a SymPy expression.

    Returns
    -------
    sympy.Expr
        The unrounded number of subjects to recruit, in all arms together.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import sympy
    >>> from latepower import symbolic
    >>> kappa = sympy.Symbol("kappa", positive=True)
    >>> symbolic.sample_size(effect=kappa, compliance=1).evalf(4)
    31.4/kappa**2
    """
    if "n" in design:
        raise TypeError("unexpected keyword argument 'n'")
    # The noncentrality grows as the root of N.
    test, variant = _test("n", effect=effect, compliance=compliance, n=1, **design)
    _require_a_normal_test(variant, "N")
    return _Expander(test.where | _normal_test(test))((symbols.M / test.noncentrality) ** 2)


def mdes(*, compliance: _Input, n: _Input, **design: _Input) -> Expr:
    """Express the minimum detectable effect of a normal test.

    There is no closed form for a t test, clusters, a binary outcome, a nonzero null or the
    Anderson-Rubin test, so those designs are refused.

    Parameters
    ----------
    compliance : number or sympy.Expr
        The share of compliers: uptake in the treated arm less uptake in the control arm.
    n : number or sympy.Expr
        The number of subjects recruited, in all arms together.
    **design
        Any other keyword of :func:`latepower.mdes`. Each number may be a SymPy expression.

    Returns
    -------
    sympy.Expr
        The smallest effect that is detected with the target power, or infinity if there is none.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import sympy
    >>> from latepower import symbolic
    >>> N = sympy.Symbol("N", positive=True)
    >>> symbolic.mdes(compliance=0.6, n=N).subs(N, 1200).evalf(3)
    0.302
    """
    test, variant = _test("mdes", compliance=compliance, n=n, **design)
    if variant.clustered or variant.binary or variant.null or variant.anderson_rubin:
        raise InputError(
            "no closed form is derived for the MDES with `cluster_size`, `control_rate`, `null` or "
            '`test="anderson-rubin"`'
        )
    _require_a_normal_test(variant, "the MDES")
    guards = [] if variant.bound == "optimistic" else [PAST_THE_POLE]
    inputs = (quantities.relative_limit, quantities.s, quantities.G, quantities.H)
    solved = formula(f"mdes-{variant.theorem}", quantities.mdes, inputs, guards)
    limit = formula("required-n", quantities.relative_limit).closed({symbols.N: REMAINING})
    expand = _Expander(
        test.where | _normal_test(test) | dict(solved.steps) | {quantities.relative_limit: limit}
    )
    is_reachable = sympy.And(*(expand(guard.slack) > 0 for guard in solved.guards))
    if is_reachable is S.false:
        return S.Infinity
    sign = -1 if design.get("direction") == "fall" else 1
    effect = sign * expand(symbols.outcome_sd * solved.value)
    return Piecewise((effect, is_reachable), (S.Infinity, True))


def _test(question: Question, /, **given: _Input) -> tuple[Test, Variant]:
    unknown = given.keys() - (KEYWORDS.keys() - ({SOLVES_FOR[question]} - {"n"}))
    if unknown:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    design = {name: _read(name, given.get(name, x.default)) for name, x in KEYWORDS.items()}
    try:
        variant = variant_of(design)
    except RefusedDesignError as refusal:
        raise InputError(str(refusal)) from None
    test = specification(design)
    test.where[symbols.power] = design["power"]
    return test, variant


def _read(name: str, value: _Input) -> _Input:
    keyword = KEYWORDS[name]
    if value is UNKNOWN:
        return sympy.Dummy(name)
    if not keyword.is_number:
        check_choice(name, value)
        return value
    if value is None and keyword.default is None:
        return None
    if isinstance(value, Expr) and not value.is_number:
        return value
    if isinstance(value, Expr) and not value.is_extended_real:
        raise InputError(f"`{name}` must be a real number; got {value}")
    as_float = number(name, float(value) if isinstance(value, Expr) else value)
    if not keyword.is_set_by(as_float):
        return Rational(str(keyword.default))
    if as_float == math.inf:
        return S.Infinity
    if isinstance(value, Expr):
        return value
    return Rational(str(value if isinstance(value, Fraction | Decimal | int) else as_float))


def _require_a_normal_test(variant: Variant, answer: str) -> None:
    if variant.student:
        raise InputError(
            f'{answer} has no closed form for a t test; give `distribution="normal"`, or use '
            "noncentrality and degrees_of_freedom"
        )


def _sides(test: Test) -> str:
    return "two_sided" if test.tails == 2 else "one_sided"


def _normal_test(test: Test) -> dict[Symbol, Expr]:
    return {
        symbols.critical: targets.critical_value(_sides(test)).value,
        symbols.M: targets.multiplier().value,
    }


class _Expander:
    """Replaces the spec's symbols by their definitions, and its functions by SymPy's own."""

    def __init__(self, where: Mapping[Symbol, Expr]) -> None:
        self.where = where
        self.expanded: dict[Expr, Expr] = {}

    def __call__(self, term: Expr) -> Expr:
        if term not in self.expanded:
            self.expanded[term] = self._expand(S(term))
        return self.expanded[term]

    def _expand(self, term: Expr) -> Expr:
        if isinstance(term, language.Scalar):
            return self(self.where[term])
        if not term.has(language.Scalar):
            return term
        if isinstance(term, language.IfNegative):
            # A branch that is not taken may have no value.
            test, if_negative, otherwise = term.args
            is_negative = self(test) < 0
            if is_negative in (S.true, S.false):
                return self(if_negative if is_negative else otherwise)
            return Piecewise((self(if_negative), is_negative), (self(otherwise), True))
        return _FUNCTIONS.get(term.func, term.func)(*map(self, term.args))


def _capped_ratio(top: Expr, bottom: Expr, cap: Expr) -> Expr:
    if bottom.is_zero:
        return cap
    return Piecewise((top / bottom, top < cap * bottom), (cap, True))


_FUNCTIONS = {
    language.Least: Min,
    language.Greatest: Max,
    language.CappedRatio: _capped_ratio,
    # Unlike erf, erfc keeps its digits in the lower tail.
    language.Phi: lambda x: sympy.erfc(-x / sympy.sqrt(2)) / 2,
    language.PhiInverse: lambda x: sympy.sqrt(2) * sympy.erfinv(2 * x - 1),
}
