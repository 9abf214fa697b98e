"""Applies a theorem's algebra to a trial in Model.v, substituting its moments for the unknowns."""

from latepower_derivations.checker.facts import Fact, Sign
from latepower_derivations.codegen.coq.algebra import Algebra, Defined, Known, kind_of
from latepower_derivations.codegen.coq.expectations import Equation
from latepower_derivations.codegen.coq.moments import Moments, parameters, real
from latepower_derivations.codegen.coq.syntax import real_claim, term

_FUNCTIONS = {
    "Equal": "",
    "Root": "sqrt",
    "Least": "Rmin",
    "Greatest": "Rmax",
    "CappedRatio": "capped",
}


def in_model(algebra: Algebra, module: str, moments: Moments) -> str:
    """Return a Coq module with theorems `conclusion_0`, `conclusion_1` and so on.

    Each takes the definitions and then the hypotheses as its premises.
    """
    symbols = [x for x in algebra.unknowns if x.is_Symbol and x not in parameters()]
    own = [real(x) for x in symbols]
    # The theorem holds for every value of these symbols, such as the null.
    free = [real(x) for x in symbols if x not in algebra.theorem.proof.definitions]
    values = [f"  | {place}%positive => {real(x)}" for place, x in enumerate(algebra.unknowns, 1)]
    lines = [
        f"Require Import Terms Bridge Moments.\nRequire {module}.\n",
        "Section Trial.\nContext {T : trial}.",
        f"Definition at_ {' '.join(f'({x} : R)' for x in own)} (i : positive) : R := match i with",
        *values,
        "  | _ => 0 end.",
    ]
    for number, conclusion in enumerate(algebra.theorem.conclusions):
        grounds = algebra.grounds[conclusion]
        defined = [x for x in grounds if isinstance(x, Defined)]
        assumed = [x for x in grounds if isinstance(x, Fact) and x.rule == "hypothesis"]
        premises: dict[Known, str] = {x: _definition(x) for x in defined}
        premises |= {x: _claim(x) for x in assumed}
        proofs = [
            algebra.proof_of(x) if x in premises else _of_moments(x, moments) for x in grounds
        ]
        # A defined symbol that this conclusion does not rest on may be anything.
        bound = [*free, *(real(x.symbol) for x in defined if x.symbol not in parameters())]
        point = " ".join(name if name in bound else "0" for name in own)
        lines += [
            f"\nTheorem conclusion_{number} {' '.join(bound)} :",
            *(f"  {text} ->" for text in premises.values()),
            f"  {_claim(conclusion)}.",
            f"Proof.\n  intros {' '.join(map(algebra.proof_of, premises))}.",
            f"  exact ({module}.{algebra.proof_of(conclusion)} (at_ {point}) {' '.join(proofs)}).",
            "Qed.",
        ]
    return "\n".join([*lines, "End Trial.\n"])


def _definition(defined: Defined) -> str:
    kind, parts = kind_of(defined.value)
    return " ".join([real(defined.symbol), "=", _FUNCTIONS[kind], *(term(x, real) for x in parts)])


def _claim(fact: Fact) -> str:
    relation = fact.relation
    difference = " - ".join(term(side, real) for side in relation.sides)
    slack = difference if relation.operator == "=" else term(relation.slack, real)
    return real_claim(Sign.of(relation), slack)


def _of_moments(known: Known, moments: Moments) -> str:
    if isinstance(known, Equation):
        return moments.equation(known)
    assert isinstance(known, Fact)
    return moments.square(known.relation.left)
