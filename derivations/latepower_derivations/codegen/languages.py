"""Prints a generated function in Python and in R."""

from collections.abc import Sequence

from sympy import Expr, Symbol, Tuple, sqrt

from latepower_derivations.codegen.functions import Function
from latepower_derivations.typesetting.printing import Printer, ordered_terms
from latepower_spec.model.language import Relation


class _Code(Printer):
    """Prints code, calling `prefix` operations for arithmetic that depends on the number type."""

    times = " * "
    prefix = ""
    names = {  # noqa: RUF012
        "Phi": "normal_cdf",
        "PhiInverse": "normal_quantile",
        "Least": "minimum",
        "Greatest": "maximum",
        "CappedRatio": "capped_ratio",
        "FTestPower": "f_test_power",
        "IfNegative": "if_negative",
        "StudentCritical": "t_critical",
        "StudentTail": "t_tail",
    }

    def symbol(self, symbol: Symbol) -> str:
        return str(symbol.name)

    def relation(self, relation: Relation) -> str:
        return f"({self(relation.left)} {relation.operator} {self(relation.right)})"

    def fraction(self, top: Sequence[Expr], bottom: Sequence[Expr]) -> str:
        if all(factor.is_Integer for factor in bottom):
            return super().fraction(top, bottom)
        above, below = (self(x[0]) if len(x) == 1 else self.factors(x) for x in (top, bottom))
        return f"{self.prefix}divide({above}, {below})"

    def power(self, base: Expr, exponent: int) -> str:
        if exponent == 3:
            return f"{self.operand(base)} * {self.call('square', [base])}"
        if exponent != 2:
            raise ValueError(f"no operation for the exponent {exponent}")
        return self.call("square", [base])

    def root(self, radicand: Expr) -> str:
        if radicand.is_Rational:
            return self(sqrt(radicand))
        bases = [_square_root(term) for term in ordered_terms(radicand)]
        # Squaring a huge effect would overflow, which abs and hypot avoid.
        if None not in bases and len(bases) <= 2:
            return self.call("hypot" if radicand.is_Add else "absolute", bases)
        return self.call("sqrt", [radicand])

    def call(self, name: str, arguments: Sequence[Expr]) -> str:
        return f"{self.prefix}{self.names.get(name, name)}({', '.join(map(self, arguments))})"

    def result(self, function: Function) -> str:
        value, guards = self(function.formula.value), function.formula.guards
        if not guards:
            return value
        return f"{self.prefix}finite_if({' & '.join(map(self.relation, guards))}, {value})"


def _square_root(term: Expr) -> Expr:
    powers = term.as_powers_dict()
    if any(exponent != 2 for exponent in powers.values()):
        return None
    return term.func(*powers) if term.is_Mul else term.base


class Python(_Code):
    prefix = "ops."

    def function(self, function: Function) -> str:
        value = function.formula.value
        if not isinstance(value, Tuple):
            returns, result = "Real", self.result(function)
        elif isinstance(value[0], Tuple):
            items = "".join(f'        "{name}": {self(x)},\n' for name, x in value)
            returns, result = "dict[str, Real]", f"{{\n{items}    }}"
        else:
            returns, result = "tuple[Real, Real]", ", ".join(map(self, value))
        header = self.header(function.name, function.parameters, returns)
        body = [f"{self(name)} = {self._wrapped(x)}" for name, x in function.formula.steps]
        return "\n    ".join([header, f'"""{function.summary}"""', *body, f"return {result}"])

    def header(self, name: str, symbols: Sequence[Symbol], returns: str) -> str:
        parameters = ["ops: Operations", *(f"{self(x)}: Real" for x in symbols)]
        header = f"def {name}({', '.join(parameters)}) -> {returns}:"
        if len(header) <= 100:
            return header
        listed = "".join(f"    {parameter},\n" for parameter in parameters)
        return f"def {name}(\n{listed}) -> {returns}:"

    def _wrapped(self, value: Expr) -> str:
        """Return the value's code, with one term on each line if it is a long sum."""
        if len(self(value)) <= 76 or not value.is_Add:
            return self(value)
        first, *rest = ordered_terms(value)
        lines = [self(first), *(self.join_terms([first, x])[len(self(first)) + 1 :] for x in rest)]
        return "(" + "".join(f"\n        {line}" for line in lines) + "\n    )"


class R(_Code):
    prefix = "op_"

    def function(self, function: Function, module: str) -> str:
        value = function.formula.value
        several = isinstance(value, Tuple)
        result = f"list({', '.join(map(self, value))})" if several else self.result(function)
        header = (
            f"{module}_{function.name} <- function({', '.join(map(self, function.parameters))}) {{"
        )
        body = [f"{self(name)} <- {self(x)}" for name, x in function.formula.steps]
        return f"# {function.summary}\n" + "\n  ".join([header, *body, result]) + "\n}"
