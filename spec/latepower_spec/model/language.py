"""The symbols, functions and relations in which statements are written.

No symbol carries a SymPy assumption such as `positive=True`, because that would be a hypothesis
that no proof records.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Self, get_args

from sympy import Expr, Function, Symbol, exp, pi, sqrt, sympify


class Named(Symbol):  # type: ignore[misc]
    """A symbol with three names: for generated code, for a terminal and for LaTeX."""

    __slots__ = ("tex", "text")

    def __new__(cls, name: str, text: str = "", tex: str = "") -> Self:
        symbol: Self = Symbol.__xnew__(cls, name)
        symbol.text = text or name
        symbol.tex = tex or symbol.text
        return symbol


class Scalar(Named):
    """A real number."""

    __slots__ = ()


class Latent(Named):
    """An unknown number inside a population, which no statement may mention or define."""

    __slots__ = ()


class Variable(Named):
    """A random variable: one that a population assigns, or one defined from others."""

    __slots__ = ("definition",)

    def __new__(cls, name: str, text: str = "", tex: str = "", definition: Expr = None) -> Self:
        variable = super().__new__(cls, name, text, tex)
        variable.definition = None if definition is None else sympify(definition, strict=True)
        return variable

    def _hashable_content(self) -> tuple[object, ...]:
        defined = () if self.definition is None else (self.definition,)
        return (*super()._hashable_content(), *defined)


class E(Function):  # type: ignore[misc]
    """The expectation over units and assignment."""

    nargs = 1


class Cov(Function):  # type: ignore[misc]
    """Cov(x, y) = E[xy] - E[x] E[y]."""

    nargs = 2


class Phi(Function):  # type: ignore[misc]
    """The standard normal distribution function. SymPy's own, built on erf, loses the tails."""

    nargs = 1

    def fdiff(self, argindex: int = 1) -> Expr:
        return exp(-(self.args[0] ** 2) / 2) / sqrt(2 * pi)

    def inverse(self, argindex: int = 1) -> Callable[[Expr], Expr]:
        return PhiInverse


class PhiInverse(Function):  # type: ignore[misc]
    """The standard normal quantile function."""

    nargs = 1


class Least(Function):  # type: ignore[misc]
    """The smaller of two numbers."""

    nargs = 2


class Greatest(Function):  # type: ignore[misc]
    """The larger of two numbers."""

    nargs = 2


class CappedRatio(Function):  # type: ignore[misc]
    """CappedRatio(x, y, cap) = min(cap, x / y) for x, y, cap >= 0; it is cap where y = 0."""

    @classmethod
    def eval(cls, top: Expr, bottom: Expr, cap: Expr) -> Expr:
        return cap if bottom == 0 else None


class IfNegative(Function):  # type: ignore[misc]
    """IfNegative(x, a, b) is a where x < 0, and b elsewhere."""

    nargs = 3


class StudentTail(Function):  # type: ignore[misc]
    """StudentTail(c, df, z) is the chance that a t variable with noncentrality z exceeds c."""

    nargs = 3


class StudentCritical(Function):  # type: ignore[misc]
    """StudentCritical(a, df) is the value that a central t variable exceeds with chance a."""

    nargs = 2


class FTestPower(Function):  # type: ignore[misc]
    """FTestPower(noncentrality, df, alpha): the power of a level-alpha F(1, df) test."""

    nargs = 3


Operator = Literal["=", "<=", "<", ">=", ">"]


@dataclass(frozen=True)
class Relation:
    """An equation or inequality that, unlike SymPy's, never evaluates itself."""

    left: Expr
    operator: Operator
    right: Expr

    def __post_init__(self) -> None:
        if self.operator not in get_args(Operator):
            raise ValueError(f"{self.operator!r} is not a relation")
        object.__setattr__(self, "left", sympify(self.left, strict=True))
        object.__setattr__(self, "right", sympify(self.right, strict=True))

    @property
    def slack(self) -> Expr:
        """What the relation says is zero, non-negative or positive."""
        return self.right - self.left if "<" in self.operator else self.left - self.right

    @property
    def sides(self) -> tuple[Expr, Expr]:
        return self.left, self.right

    def mapped(self, change: Callable[[Expr], Expr]) -> "Relation":
        return Relation(change(self.left), self.operator, change(self.right))
