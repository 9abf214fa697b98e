"""Writes a certificate: a Coq theorem that every trial with a plan's inputs has its power.

`promise` rounds the answer in the safe direction, or refuses the plan. `inputs` turns the design
into exact fractions. `statement` writes the theorem. `proof` writes its proof, from the bound that
`route` chooses and the intermediate numbers that `hints` computes.
"""

from latepower._audit.coq.certificate.hints import hints_for
from latepower._audit.coq.certificate.promise import Promise
from latepower._audit.coq.certificate.proof import proof_of, required_modules
from latepower._audit.coq.certificate.statement import explanation, theorem_of

MODULE = "Plan"


def certificate_text(promises: list[Promise], module: str = MODULE) -> str:
    """Return a Coq file with a theorem for each promise. Building it lists the axioms they use."""
    names = ["plan"] if len(promises) == 1 else [f"plan_{i}" for i in range(len(promises))]
    required = dict.fromkeys(name for each in promises for name in required_modules(each))
    parts = ["Require Import Certify.\n" + "".join(f"Require {name}.\n" for name in required)]
    for name, promise in zip(names, promises, strict=True):
        hints = hints_for(promise)
        lines = [explanation(promise, hints), theorem_of(name, promise, hints)]
        parts.append("\n".join([*lines, proof_of(promise, hints), ""]))
    everything = ", ".join([*names, "tt"])
    parts.append(
        f'Definition checked := ({everything}).\nRedirect "{module}" Print Assumptions checked.\n'
    )
    return "\n".join(parts)
