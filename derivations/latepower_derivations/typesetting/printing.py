"""Writes expressions in their conventional order, as in 1 - π² and κ π √N.

`Printer` writes plain text. The printers for LaTeX and code override the methods that differ.
"""

from collections.abc import Mapping, Sequence

from sympy import Add, Expr, Integer, Mul, Pow, S, Symbol, default_sort_key, sqrt

from latepower_derivations.checker.facts import Fact
from latepower_spec.model.language import E, Named, Relation, Variable

# Factors and terms are sorted in this order, then any other symbols, and then those in _LAST.
_ORDER = (
    "multiplier",
    "effect_size",
    "late",
    "itt",
    "largest_relative_factor",
    "noncentrality",
    "compliance",
    "se_factor",
)
_LAST = ("p_z", "n")
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_FUNCTIONS = {"Phi": "Φ", "PhiInverse": "Φ⁻¹", "Least": "min", "Greatest": "max"}


class Printer:
    times = " "

    def __call__(self, expression: Expr) -> str:
        expression = S(expression)
        if expression.is_Symbol:
            return self.symbol(expression)
        if expression.is_Integer:
            return str(expression)
        if expression.is_Add:
            return self.join_terms(ordered_terms(expression))
        if expression.is_Pow and expression.exp == S.Half:
            return self.simplest_root(expression.base)
        if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
            return self.power(expression.base, int(expression.exp))
        if expression.is_Mul or expression.is_Pow or expression.is_Rational:
            return self.product(expression)
        return self.call(type(expression).__name__, expression.args)

    def relation(self, relation: Relation) -> str:
        operator = {"<=": "≤", ">=": "≥"}.get(relation.operator, relation.operator)
        return f"{self(relation.left)} {operator} {self(relation.right)}"

    def symbol(self, symbol: Symbol) -> str:
        return str(symbol.text if isinstance(symbol, Named) else symbol.name)

    def join_terms(self, terms: Sequence[Expr]) -> str:
        first, *rest = terms
        signed = (
            f" - {self.operand(_negated(x))}" if is_negated(x) else f" + {self(x)}" for x in rest
        )
        return self(first) + "".join(signed)

    def product(self, expression: Expr) -> str:
        if is_negated(expression):
            return "-" + self.operand(_negated(expression))
        top, bottom = split_fraction(expression)
        return self.fraction(top, bottom) if bottom else self.factors(top)

    def factors(self, factors: Sequence[Expr]) -> str:
        return self.times.join(map(self.operand, factors)) or "1"

    def fraction(self, top: Sequence[Expr], bottom: Sequence[Expr]) -> str:
        below = self.factors(bottom)
        return f"{self.factors(top)} / {self.bracket(below) if len(bottom) > 1 else below}"

    def operand(self, expression: Expr) -> str:
        return self.bracket(self(expression)) if expression.is_Add else self(expression)

    def bracket(self, text: str) -> str:
        return f"({text})"

    def base(self, base: Expr) -> str:
        return self(base) if base.is_Symbol or base.is_Function else self.bracket(self(base))

    def power(self, base: Expr, exponent: int) -> str:
        text = self.base(base)
        if base.is_Symbol and not text[-1].isalnum() and text[-1] not in "*')]":
            text = self.bracket(text)
        return text + str(exponent).translate(_SUPERSCRIPTS)

    def simplest_root(self, radicand: Expr) -> str:
        """Return the square root's text, simplified if it is rational, as for 4."""
        if radicand.is_Rational and sqrt(radicand).is_Rational:
            return self(sqrt(radicand))
        return self.root(radicand)

    def root(self, radicand: Expr) -> str:
        if radicand.is_Pow and radicand.exp == 2:
            return f"|{self(radicand.base)}|"
        return "√" + self.base(radicand)

    def call(self, name: str, arguments: Sequence[Expr]) -> str:
        if name == "E":
            return f"E[{self(arguments[0])}]"
        if name == "CappedRatio":
            top, bottom, cap = arguments
            return f"min({self(cap)}, {self.fraction([top], [bottom])})"
        listed = ", ".join(map(self, arguments))
        has_brackets = len(arguments) == 1 and arguments[0].is_Symbol and listed[0] == "("
        return _FUNCTIONS.get(name, name) + (listed if has_brackets else self.bracket(listed))


class StepPrinter(Printer):
    """Prints certificates, with [3] for the slack of step 3 and [¬] for that of a denial."""

    def __init__(self, numbers: Mapping[Fact, int]) -> None:
        self.numbers = numbers

    def symbol(self, symbol: Symbol) -> str:
        if isinstance(symbol, Fact):
            return f"[{self.numbers.get(symbol, '¬')}]"
        return super().symbol(symbol)


def is_negated(term: Expr) -> bool:
    return bool(term.as_coeff_mul()[0] < 0)


def _negated(term: Expr) -> Expr:
    """Return -term, without multiplying a constant into a bracket."""
    coefficient, factors = term.as_coeff_mul()
    return Mul(*([] if coefficient == -1 else [-coefficient]), *factors, evaluate=False)


def split_fraction(product: Expr) -> tuple[list[Expr], list[Expr]]:
    """Return the factors of the numerator and of the denominator, each in printing order."""
    top, bottom = [], []
    for factor in sorted(Mul.make_args(product), key=_factor_key):
        base, exponent = factor.as_base_exp()
        if factor.is_Rational:
            if factor.p != 1:
                top.append(Integer(factor.p))
            if factor.q != 1:
                bottom.append(Integer(factor.q))
        elif exponent.is_negative:
            bottom.append(base if exponent == -1 else Pow(base, -exponent, evaluate=False))
        else:
            top.append(factor)
    return top, sorted(bottom, key=_factor_key)


def ordered_terms(total: Expr) -> list[Expr]:
    return sorted(Add.make_args(total), key=_term_key)


def _rank(expression: Expr) -> int:
    names = {symbol.name for symbol in expression.free_symbols}
    ranks = [i for i, name in enumerate(_ORDER) if name in names]
    ranks += [len(_ORDER) + 1 + i for i, name in enumerate(_LAST) if name in names]
    return min(ranks, default=len(_ORDER)) if names else -1


def _factor_key(factor: Expr) -> tuple[object, ...]:
    base, exponent = factor.as_base_exp()
    # A long bracket, a moment or a root reads best at the end; 1 - p stays beside p.
    late = (not exponent.is_Integer, base.is_Function, base.is_Add and len(base.free_symbols) > 1)
    rank = len(_ORDER) + len(_LAST) + 1 if isinstance(base, Variable) else _rank(base)
    return (*late, rank, base.is_Add, _minus_signs(base) == 0, default_sort_key(base))


def _term_key(term: Expr) -> tuple[object, ...]:
    effects = sum(symbol.name in ("effect_size", "late") for symbol in term.free_symbols)
    cross = any(len(moment.args[0].free_symbols) > 1 for moment in term.atoms(E))
    roots = sum(not factor.as_base_exp()[1].is_Integer for factor in Mul.make_args(term))
    # M leads a product, as in 2 M, but follows in a sum, as in pi sqrt(N) + M.
    correction = any(symbol.name == "multiplier" for symbol in term.free_symbols)
    key = (effects, correction, cross, roots if effects else 0, _rank(term), _minus_signs(term))
    # Code must compute 1 - R² before subtracting smaller terms, or rounding would lose them.
    return (
        is_negated(term),
        not term.is_number,
        not (-term).is_Symbol,
        *key,
        default_sort_key(term),
    )


def _minus_signs(expression: Expr) -> int:
    return sum(is_negated(term) for total in expression.atoms(Add) for term in total.args)
