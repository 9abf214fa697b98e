"""Reads a formula's LaTeX back into SymPy, as a reader would: by the rules of notation alone."""

import re

from lark import Lark, Transformer, v_args
from sympy import Integer, Mul, Pow, sqrt

from latepower_spec.model.language import Greatest, Least, Phi, PhiInverse

_GRAMMAR = r"""
?sum: term | "-" term -> negative | sum "+" term -> plus | sum "-" term -> minus
?term: product | product "/" power -> over
product: power+
?power: atom | atom "^{" INT "}" -> raised
?atom: INT -> integer | NAME -> name | "(" sum ")"
    | "\\frac{" sum "}{" sum "}" -> over
    | "\\sqrt{" sum "}" -> root
    | "\\lvert" sum "\\rvert" -> absolute
    | "\\Phi(" sum ")" -> phi
    | "\\Phi^{-1}(" sum ")" -> phi_inverse
    | "\\min(" sum "," sum ")" -> least
    | "\\max(" sum "," sum ")" -> greatest
NAME: /@\d+;/
%import common.INT
%ignore " "
"""
_PARSER = Lark(_GRAMMAR, start="sum", parser="lalr")


@v_args(inline=True)
class _ToSympy(Transformer):
    def __init__(self, symbols):
        self.symbols = symbols

    def name(self, token):
        return self.symbols[int(token[1:-1])]

    integer = staticmethod(lambda token: Integer(int(token)))
    negative = staticmethod(lambda x: -x)
    plus = staticmethod(lambda x, y: x + y)
    minus = staticmethod(lambda x, y: x - y)
    over = staticmethod(lambda x, y: x / y)
    product = staticmethod(lambda *factors: Mul(*factors))
    raised = staticmethod(lambda x, exponent: Pow(x, int(exponent)))
    root = staticmethod(lambda x: sqrt(x))
    absolute = staticmethod(lambda x: sqrt(x**2))
    phi = staticmethod(lambda x: Phi(x))
    phi_inverse = staticmethod(lambda x: PhiInverse(x))
    least = staticmethod(lambda x, y: Least(x, y))
    greatest = staticmethod(lambda x, y: Greatest(x, y))


def parse(tex, symbols):
    """`symbols` are those that the formula may hold."""
    ordered = sorted(symbols, key=lambda symbol: -len(symbol.tex))
    places = {symbol.tex: index for index, symbol in enumerate(ordered)}
    tex = (
        re.sub(r"\\big[lr]", "", tex)
        .replace("^{*2}", "^{*}^{2}")
        .replace(r"^{-1}(1 - \beta)", r"^{-1}((1 - \beta))")
    )
    known = "|".join([*map(re.escape, places), r"\\[A-Za-z]+"])
    tex = re.sub(
        known, lambda found: f"@{places[found[0]]};" if found[0] in places else found[0], tex
    )
    return _ToSympy(ordered).transform(_PARSER.parse(tex))
