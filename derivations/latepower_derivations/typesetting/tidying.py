"""Rearranges a formula into a conventional form, without changing its value."""

from sympy import Abs, Add, Dummy, Expr, Mul, Pow, S, expand, factor_terms, fraction, together

from latepower_derivations.toolkit.tactics import factored
from latepower_derivations.typesetting.printing import is_negated
from latepower_spec.model.symbols import kappa, p, pi, r2_dw, r2_yw


class _Positive(Dummy):  # type: ignore[misc]
    """Stands for a positive expression that is to be kept whole."""

    content: Expr


def _whole(content: Expr) -> Expr:
    """Return a placeholder for a positive expression, so that `tidied` does not take it apart."""
    stand_in = _Positive(positive=True)
    stand_in.content = content
    return stand_in


def tidied(expression: Expr) -> Expr:
    """Return the expression as a single fraction, with the roots in each product merged.

    Every symbol is assumed to be positive.
    """
    expression = expression.subs((1 - pi) * (1 + pi), _whole(1 - pi**2))
    symbols = sorted(expression.free_symbols, key=lambda symbol: symbol.name)
    hidden = {x: _whole(x) for x in symbols if not isinstance(x, _Positive)}
    hidden |= {x: 1 - _whole(1 - x) for x in (r2_dw, r2_yw)}
    hidden[1 - p] = _whole(1 - p)
    # Multiplied out first, so that SymPy does not split a root of a product into two.
    roots = {x: expand(x.base.xreplace(hidden)) for x in expression.atoms(Pow) if _is_sum_root(x)}
    flat = expression.xreplace(
        hidden | {x: _with_common_factor(base) ** x.exp for x, base in roots.items()}
    )
    flat = flat.replace(Abs, _whole_inside)
    top, bottom = map(factor_terms, fraction(together(flat)))
    return _restored(top / bottom)


def product_form(polynomial: Expr) -> Expr:
    content, rest = polynomial.as_content_primitive()
    return (
        Mul(content, *Mul.make_args(factored(rest)), evaluate=False)
        if content != 1
        else factored(rest)
    )


def _is_sum_root(part: Expr) -> bool:
    """Return True for a square root with a factor under it that is a sum, other than 1 - p."""
    sums = [x for x in Mul.make_args(part.base) if x.is_Add and x != 1 - p]
    return abs(part.exp) == S.Half and bool(sums)


def _with_common_factor(expression: Expr) -> Expr:
    return factor_terms(together(expression))


def _whole_inside(inside: Expr) -> Expr:
    content, rest = inside.as_content_primitive()
    return content * Abs(rest)


def _restored(expression: Expr) -> Expr:
    if isinstance(expression, _Positive):
        return expression.content
    if isinstance(expression, Abs):
        return Pow(_restored(Pow(expression.args[0], 2, evaluate=False)), S.Half, evaluate=False)
    if not expression.args:
        return expression
    parts = [_restored(part) for part in expression.args]
    if expression.is_Pow and parts[1].is_even and _is_reversed_difference(parts[0]):
        parts[0] = _restored(-expression.base)
    if expression.is_Mul:
        parts = _with_roots_merged(_with_roots_merged(parts, S.Half), -S.Half)
    return expression.func(*parts, evaluate=False)


def _is_reversed_difference(base: Expr) -> bool:
    """Return True for a sum like kappa s - 1, where a reader expects 1 - kappa s."""
    return any(is_negated(term) and not term.has(kappa) for term in Add.make_args(base))


def _with_roots_merged(parts: list[Expr], exponent: Expr) -> list[Expr]:
    roots = [part for part in parts if part.is_Pow and part.exp == exponent]
    if len(roots) < 2:
        return parts
    merged = Pow(Mul(*(root.base for root in roots)), exponent, evaluate=False)
    return [*(part for part in parts if part not in roots), merged]
