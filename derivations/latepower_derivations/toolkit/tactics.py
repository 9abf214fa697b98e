"""Common proof steps. They need no trust, because the checker verifies what they propose."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cache, wraps
from itertools import combinations
from typing import Any, TypeVar, cast

from sympy import Add, Expr, Mul, Pow, Symbol, factor, powdenest, solve, sqrt

from latepower_derivations.checker.definitions import Choice
from latepower_derivations.checker.facts import Fact
from latepower_derivations.checker.proof import Proof, Using
from latepower_derivations.toolkit.argument import Argument
from latepower_spec.model.assumptions import condition
from latepower_spec.model.language import E, Operator

Lemma = TypeVar("Lemma", bound=Callable[..., Any])


def once(lemma: Lemma) -> Lemma:
    """Decorate a lemma so that it is proved on its first use in a proof, and reused after that."""

    @wraps(lemma)
    def cited(proof: Argument, *arguments: Hashable) -> Any:
        if (key := (lemma, arguments)) not in proof.lemmas:
            proof.lemmas[key] = lemma(proof, *arguments)
        return proof.lemmas[key]

    return cast(Lemma, cited)


def suppose(proof: Proof, id: str, left: Expr, op: Operator, right: Expr) -> Fact:
    """Assume a relation in this proof's own symbols. The theorem's statement must list it too."""
    return proof.assume(condition(id, "", left, op, right))[0]


def rewrite(expression: Expr, *equations: Fact) -> Expr:
    for equation in equations:
        expression = expression.xreplace({equation.relation.left: equation.right})
    return expression


@cache
def solutions(equation: Expr, unknown: Expr) -> tuple[Expr, ...]:
    """Return SymPy's solutions of equation = 0."""
    return tuple(solve(equation, unknown, check=False, simplify=False))


@cache
def factored(expression: Expr) -> Expr:
    """Factor, writing 1 - x where SymPy writes -(x - 1), so that signs can be read off."""
    parts = []
    for part in Mul.make_args(factor(expression, fraction=_has_fraction(expression))):
        base, exponent = part.as_base_exp()
        flip = base.is_Add and base.as_coeff_Add()[0] < 0
        parts += [(-1) ** exponent, (-base) ** exponent] if flip else [part]
    return Mul(*parts)


def _has_fraction(expression: Expr) -> bool:
    return any(power.exp.is_negative for power in expression.atoms(Pow))


@cache
def monomial_root(monomial: Expr) -> Expr:
    return powdenest(sqrt(monomial), force=True)


def maximiser(concave: Expr, variable: Symbol) -> Expr:
    (stationary,) = solutions(concave.diff(variable), variable)
    return stationary


def pairwise_covariance(
    shares: Sequence[Expr], first: Sequence[Expr], second: Sequence[Expr]
) -> Expr:
    """Return the covariance of two variables across groups, as a sum over pairs of groups."""
    return Add(
        *(
            Mul(shares[i], shares[j], first[j] - first[i], second[j] - second[i])
            for i, j in combinations(range(len(shares)), 2)
        )
    )


def compare_roots(
    proof: Proof, label: str, small: Expr, large: Expr, squares: Expr, using: Using = ()
) -> Fact:
    """Prove small <= large from `squares`, a certificate for large² - small² >= 0.

    `large` must be known not to be negative.
    """
    return proof.by_contradiction(
        label, small, "<=", large, lambda excess: excess * (excess + 2 * large) + squares, using
    )


def below_least(proof: Proof, label: str, least: Symbol, choice: Choice, gaps: list[Fact]) -> Fact:
    """Prove x <= min(a, b) from `gaps`, which are the facts x <= a and x <= b."""
    first, second = gaps
    return proof.by_contradiction(
        label,
        first.relation.left,
        "<=",
        least,
        lambda excess: (first + excess) * (second + excess) - choice.product,
    )


def above_greatest(
    proof: Proof, label: str, most: Symbol, choice: Choice, gaps: list[Fact]
) -> Fact:
    """Prove max(a, b) <= x from `gaps`, which are the facts a <= x and b <= x."""
    first, second = gaps
    return proof.by_contradiction(
        label,
        most,
        "<=",
        first.relation.right,
        lambda excess: (first + excess) * (second + excess) - choice.product,
    )


def cauchy_schwarz(proof: Proof, norms: Mapping[Expr, tuple[Expr, Fact]]) -> tuple[Fact, Fact]:
    """Prove -xy <= E[XY] and E[XY] <= xy, and return both facts.

    `norms` maps X to the pair of x and the fact that E[X²] <= x², and likewise for Y.
    """
    (first, (x, x_room)), (second, (y, y_room)) = norms.items()
    a, b, c = E(first**2), E(second**2), E(first * second)
    # The certificate has two mean squares, so that E[X²] = 0 is not a separate case.
    determinant = proof.by_contradiction(
        "Cauchy-Schwarz inequality",
        c**2,
        "<=",
        a * b,
        lambda excess: (
            excess * E(((b + 1) * first - c * second) ** 2)
            + (b + 1) ** 2 * E((c * first - a * second) ** 2)
            + excess * (b + 2) * (excess + a * b)
        ),
    )
    squares = x_room * y**2 + a * y_room + determinant
    return (
        compare_roots(proof, "Cauchy-Schwarz lower bound", -c, x * y, squares),
        compare_roots(proof, "Cauchy-Schwarz upper bound", c, x * y, squares),
    )
