"""Proves the hypotheses about moments in a theorem's algebra, from the definitions in Model.v."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from sympy import Add, Dummy, Expr, Poly, S, Symbol, expand

from latepower_derivations.checker.algebra import linearise, unfolded
from latepower_derivations.codegen.coq import expectations
from latepower_derivations.codegen.coq.algebra import MODEL
from latepower_derivations.codegen.coq.expectations import Equation
from latepower_derivations.codegen.coq.syntax import term
from latepower_spec.model import definitions as model
from latepower_spec.model import symbols as s
from latepower_spec.model.language import Cov, E, Latent, Scalar, Variable
from latepower_spec.model.population import Noise
from latepower_spec.model.strata import principal_strata

_POPULATION = principal_strata(frozenset(MODEL))
_STRATA = {"never_taker": "NT", "complier": "CO", "always_taker": "AT"}
_MEASURED = {"0": "y0", "1": "y1", s.uptake_fit.name: "A", s.outcome_fit.name: "B"}
_VARIABLES = {
    **{x: x.name for x in (s.Y, s.D, s.Z, s.stratum_uptake, s.stratum_outcome)},
    **{x: x.name for x in (model.nu, model.zeta, model.nu_star, model.zeta_star)},
    model.epsilon: "eps",
    model.epsilon_star: "eps_star",
    s.is_never_taker: "(indicator NT)",
    s.is_complier: "(indicator CO)",
    s.is_always_taker: "(indicator AT)",
}
_SCALARS = {
    **{x: x.name for x in (s.never_taker_mean, s.always_taker_mean, s.r2_dw, s.r2_yw)},
    s.N: "N",
    s.V: "V",
    s.V_2sls: "V_2sls",
    s.within_variance: "within",
    s.kappa: "kappa",
    s.p: "p",
    s.pi: "pi",
    s.tau: "tau",
    s.always_takers: "(share AT)",
    s.complier_control_mean: "(mean_in CO y0)",
    s.fewest_always_takers: "fewest",
    s.most_always_takers: "most",
    s.inverse_ratio: "likeness",
}


class _Noise(NamedTuple):
    mean: str
    value: str
    proof: str


def _noise(stratum: str, part: str) -> _Noise:
    measured, short = _MEASURED[part], _STRATA[stratum]
    mean, proof = f"(mean_in {short} {measured})", f"(noise_of {short} {measured}_measured)"
    if (stratum, part) in (("never_taker", "0"), ("always_taker", "1")):
        mean, proof = f"{stratum}_mean", f"{stratum}_noise"
    return _Noise(mean, f"({measured} u - {mean})", proof)


_NOISES = {Noise(f"{x}_{part}"): _noise(x, part) for x, part in product(_STRATA, _MEASURED)}


@cache
def parameters() -> dict[Symbol, str]:
    """Return the term in Model.v for each of the model's parameters."""
    terms = {Latent(f"{noise.name}_mean"): each.mean for noise, each in _NOISES.items()}
    for stratum, short in _STRATA.items():
        noises = sorted((Noise(f"{stratum}_{part}") for part in _MEASURED), key=str)
        for first, second in combinations_with_replacement(noises, 2):
            both = f"{_NOISES[first].value} * {_NOISES[second].value}"
            terms[_POPULATION.average(first * second)] = f"(mean_in {short} (fun u => {both}))"
    terms |= _SCALARS
    return terms | {x: term(y, terms.__getitem__) for x, y in _POPULATION.parameters.items()}


def real(leaf: Expr) -> str:
    """Return a number's term in Model.v. A symbol that the model lacks keeps its own name."""
    if isinstance(leaf, Cov):
        return term(linearise(leaf), real)
    if isinstance(leaf, E):
        return f"(E {_variable(leaf.args[0])})"
    return parameters().get(leaf, f"{leaf.name}_")


def _variable(inside: Expr) -> str:
    return _VARIABLES.get(inside) or f"(fun u z => {term(inside, _at_a_unit)})"


def _at_a_unit(leaf: Expr) -> str:
    if not isinstance(leaf, Variable):
        return real(leaf)
    if leaf in _VARIABLES:
        return f"({_VARIABLES[leaf]} u z)"
    if leaf.definition is not None:
        return term(leaf.definition, _at_a_unit)
    return f"({_MEASURED[leaf.name]} u)"


class Moments:
    """Lemmas that all theorems share, each written when it is first needed."""

    def __init__(self) -> None:
        self._names: dict[Expr, str] = {}
        self._lemmas: list[str] = []

    def text(self) -> str:
        head = "Require Import Bridge.\n\nSection Moments.\nContext {T : trial}."
        names = " ".join(f"moment_{number}" for number in range(len(self._names)))
        hints = f"#[export] Hint Resolve {names} : moments.\n"
        return "\n".join([head, *self._lemmas, "End Moments.", hints])

    def equation(self, equation: Equation) -> str:
        """Return a Coq proof that the difference of the equation's two sides is 0."""
        if isinstance(equation.left, E):
            return f"(expects_value {self._expects(equation.left)})"
        return "(Rminus_diag_eq _ _ eq_refl)"

    def square(self, mean: Expr) -> str:
        return f"(expects_sign {self._expects(mean)} ltac:(squares))"

    def _expects(self, moment: Expr) -> str:
        if moment not in self._names:
            step = expectations.in_population(moment, _POPULATION)
            assert step is not None
            plain = not (expectations.by_linearity(moment) or expectations.by_definition(moment))
            proof = _by_strata(moment.args[0]) if plain else self._by_parts(moment)
            # The lemma is stated for all values of the symbols that are not in the model.
            scalars = moment.atoms(Scalar).union(
                *(unfolded(x).atoms(Scalar) for x in moment.atoms(Variable))
            )
            own = sorted(real(x) for x in scalars if x not in parameters())
            name = " ".join([f"moment_{len(self._names)}", *own])
            self._names[moment] = f"({name})"
            self._lemmas.append(
                f"Lemma {name} : expects {_variable(moment.args[0])} {term(step.right, real)}.\n"
                f"Proof. {proof} Qed."
            )
        return self._names[moment]

    def _by_parts(self, moment: Expr) -> str:
        """Return a Coq proof of a moment's value from the means of the products that it sums."""
        inside = moment.args[0]
        if not expectations.by_linearity(moment):
            defined = {x for x in inside.atoms(Variable) if x.definition is not None}
            inside = inside.xreplace({x: x.definition for x in defined})
        parts = _coefficients(inside)
        chain = f"(expects_constant {term(parts.pop(S.One, S.Zero), real)})"
        for monomial, coefficient in parts.items():
            chain = f"(expects_sum {term(coefficient, real)} {self._expects(E(monomial))} {chain})"
        # Nested moments are expanded by linearity in the value, so the proof must expand them too.
        nested = (x for x in sorted(inside.atoms(E), key=str) if expectations.by_linearity(x))
        rewrites = "".join(
            f" rewrite ?(Rminus_diag_uniq _ _ (expects_value {self._expects(x)}));" for x in nested
        )
        return f"apply (expects_alike _ _ {chain});{rewrites} by_residuals."


def _coefficients(polynomial: Expr) -> dict[Expr, Expr]:
    """Return the coefficient of each product of random variables, treating moments as numbers."""
    hidden = {moment: Dummy() for moment in polynomial.atoms(E)}
    coefficients: dict[Expr, Expr] = {}
    for part in Add.make_args(expand(polynomial.xreplace(hidden))):
        coefficient, monomial = part.as_independent(*part.atoms(Variable), as_Add=False)
        coefficients[monomial] = coefficients.get(monomial, S.Zero) + coefficient
    restored = {dummy: moment for moment, dummy in hidden.items()}
    return {x: coefficients[x].xreplace(restored) for x in sorted(coefficients, key=str)}


def _by_strata(monomial: Expr) -> str:
    chain = "has_nothing"
    for coefficient, piece in _pieces(monomial):
        chain = f"(has_sum {term(coefficient, real)} {piece} {chain})"
    return f"apply (has_alike _ _ {chain}); in_each_stratum."


def _pieces(monomial: Expr) -> Iterator[tuple[Expr, str]]:
    """Yield a coefficient and a Coq lemma for each term of the product's mean in each stratum.

    Averaged over the two arms, the product is at most quadratic in the stratum's error terms.
    """
    cells = _POPULATION.cells
    for short, control, treated in zip(_STRATA.values(), cells[::2], cells[1::2], strict=True):
        mixed = (1 - s.p) * monomial.xreplace(control.values) + s.p * monomial.xreplace(
            treated.values
        )
        noises = sorted(_NOISES, key=str)
        for powers, coefficient in Poly(mixed, *noises).terms():
            proofs = [
                _NOISES[x].proof for x, n in zip(noises, powers, strict=True) for _ in range(n)
            ]
            lemma = ("has_share " + short, "has_noise", "has_noises")[len(proofs)]
            yield coefficient, f"({' '.join([lemma, *proofs])})"
