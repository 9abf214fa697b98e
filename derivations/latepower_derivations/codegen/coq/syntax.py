"""Prints terms for Coq. The same text is valid for real numbers and in the language of Terms.v."""

from collections.abc import Callable

from sympy import Expr, S

from latepower_derivations.checker.facts import Sign
from latepower_spec.model.language import Cov, E

Leaf = Callable[[Expr], str]


def term(expression: Expr, leaf: Leaf) -> str:
    """Return the expression with SymPy's own grouping, because facts are matched by their form."""
    x = S(expression)
    if x.is_Symbol or isinstance(x, E | Cov):
        return leaf(x)
    if x.is_Rational:
        top = str(x.p) if x.p >= 0 else f"({x.p})"
        return top if x.q == 1 else f"({top} * / {x.q})"
    if x.is_Add or x.is_Mul:
        return f"({(' + ' if x.is_Add else ' * ').join(term(each, leaf) for each in x.args)})"
    if not (x.is_Pow and x.exp.is_Integer):
        raise ValueError(f"{x} is not a rational function")
    base = term(x.base, leaf) if x.exp > 0 else f"(/ {term(x.base, leaf)})"
    return base if abs(x.exp) == 1 else f"({base} ^ {abs(x.exp)})"


def real_claim(sign: Sign, slack: str) -> str:
    return (f"{slack} = 0", f"0 <= {slack}", f"0 < {slack}")[sign]


def identifier(name: str) -> str:
    return "".join(x if x.isascii() and x.isalnum() else "_" for x in name)


def comment(text: str) -> str:
    return f"(* {text.replace('*)', '* )').replace('(*', '( *').replace(chr(34), chr(39))} *)"
