"""Writes expressions as LaTeX mathematics."""

from collections.abc import Mapping, Sequence

from sympy import Expr, Mul, Symbol

from latepower_derivations.checker.facts import Fact
from latepower_derivations.typesetting.printing import Printer, split_fraction
from latepower_spec.model.language import Named, Relation

_OPERATORS = {"<=": r"\le", ">=": r"\ge"}
_FUNCTIONS = {
    "Phi": r"\Phi",
    "PhiInverse": r"\Phi^{-1}",
    "Least": r"\min",
    "Greatest": r"\max",
    "Cov": r"\mathrm{Cov}",
}


class TexPrinter(Printer):
    """Prints LaTeX. With `stacking`, fractions are stacked unless nested or within brackets."""

    def __init__(self, stacking: bool = True) -> None:
        self.stacking = stacking

    def relation(self, relation: Relation) -> str:
        operator = _OPERATORS.get(relation.operator, relation.operator)
        return f"{self(relation.left)} {operator} {self(relation.right)}"

    def symbol(self, symbol: Symbol) -> str:
        return str(symbol.tex if isinstance(symbol, Named) else symbol.name)

    def fraction(self, top: Sequence[Expr], bottom: Sequence[Expr]) -> str:
        if not self.stacking:
            return super().fraction(top, bottom)
        flat = TexPrinter(stacking=False)
        above, below = (flat(x[0]) if len(x) == 1 else flat.factors(x) for x in (top, bottom))
        return rf"\frac{{{above}}}{{{below}}}"

    def bracket(self, text: str) -> str:
        return rf"\bigl({text}\bigr)" if r"\sqrt" in text or "(" in text else f"({text})"

    def operand(self, expression: Expr) -> str:
        return self.bracket(self._flat(expression)) if expression.is_Add else self(expression)

    def base(self, base: Expr) -> str:
        return self(base) if base.is_Symbol or base.is_Function else self.bracket(self._flat(base))

    def power(self, base: Expr, exponent: int) -> str:
        text = self.base(base)
        if base.is_Symbol and text.endswith("^{*}"):
            return f"{text[:-1]}{exponent}}}"
        if (
            base.is_Symbol
            and text[0] != "("
            and any(mark in text for mark in ("^", "'", "/", "sqrt"))
        ):
            text = self.bracket(text)
        return f"{text}^{{{exponent}}}"

    def root(self, radicand: Expr) -> str:
        if radicand.is_Pow and radicand.exp == 2:
            return rf"\bigl\lvert {self._flat(radicand.base)} \bigr\rvert"
        top, bottom = split_fraction(radicand)
        if bottom and self.stacking:
            above = self.root(Mul(*top)) if top else "1"
            return rf"\frac{{{above}}}{{{self.simplest_root(Mul(*bottom))}}}"
        return rf"\sqrt{{{self._flat(radicand)}}}"

    def call(self, name: str, arguments: Sequence[Expr]) -> str:
        if name == "E":
            return f"E[{self._flat(arguments[0])}]"
        if name == "CappedRatio":
            top, bottom, cap = arguments
            ratio = TexPrinter(stacking=False).fraction([top], [bottom])
            return rf"\min({self._flat(cap)}, {ratio})"
        listed = ", ".join(map(self._flat, arguments))
        has_brackets = len(arguments) == 1 and arguments[0].is_Symbol and listed[0] == "("
        return _FUNCTIONS[name] + (listed if has_brackets else self.bracket(listed))

    def _flat(self, expression: Expr) -> str:
        return TexPrinter(stacking=False)(expression) if self.stacking else self(expression)


class TexStepPrinter(TexPrinter):
    """Prints a proof's steps inline, so that lines can break. [3] cites step 3."""

    times = r" \allowbreak "

    def __init__(self, numbers: Mapping[Fact, int]) -> None:
        super().__init__(stacking=False)
        self.numbers = numbers

    def symbol(self, symbol: Symbol) -> str:
        if isinstance(symbol, Fact):
            return "[" + str(self.numbers.get(symbol, r"\neg")) + "]"
        return super().symbol(symbol)


def aligned_row(relation: Relation) -> str:
    tex, operator = TexPrinter(), _OPERATORS.get(relation.operator, relation.operator)
    return f"{tex(relation.left)} &{operator} {tex(relation.right)}"


def aligned(relations: Sequence[Relation]) -> str:
    """Return the relations one under another, aligned at their operators."""
    if len(relations) == 1:
        return TexPrinter().relation(relations[0])
    rows = " \\\\\n".join(map(aligned_row, relations))
    return f"\\begin{{aligned}}\n{rows}\n\\end{{aligned}}"
