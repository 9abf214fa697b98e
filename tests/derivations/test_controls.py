"""Negative controls: the real proofs must fail if a step is corrupted or a hypothesis withheld."""

import pytest

from latepower._audit.verify.equality import same
from latepower_derivations.checker.facts import ProofError, Sign
from latepower_derivations.checker.proof import Proof
from latepower_derivations.theorems.catalogue import DERIVATIONS, theorem

MAIN = [f"lemma-{number}" for number in range(1, 7)]
MAIN += [
    "range-lower",
    "conservative-equal",
    "ordered-equal",
    "conservative-unequal",
    "ordered-unequal",
]
MAIN += [
    "adjusted-ordered-unequal",
    "doses-conservative-unequal",
    "sharp",
    "sharp-covariates-ordered",
]


def refuses(rule, *arguments):
    try:
        rule(*arguments)
    except ProofError:
        return True
    return False


@pytest.mark.parametrize("name", DERIVATIONS)
def test_every_corrupted_step_is_rejected(name, monkeypatch):
    theorem(name)
    show, contradict, evaluate = Proof.show, Proof.by_contradiction, Proof.evaluate
    outcomes = []

    def checked_show(proof, label, left, op, right, by=0, using=()):
        outcomes.append(refuses(show, proof, label, left, op, right, by + 1, using))
        stronger = left + 1 if "<" in op else left - 1
        outcomes.append(refuses(show, proof, label, stronger, op, right, by, using))
        if by != 0 and proof.sign(by).sign is Sign.POSITIVE:
            outcomes.append(refuses(show, proof, label, left, op, right, 2 * by, using))
        return show(proof, label, left, op, right, by, using)

    def checked_contradiction(proof, label, left, op, right, by, using=()):
        outcomes.append(
            refuses(contradict, proof, label, left, op, right, lambda x: by(x) + 1, using)
        )
        return contradict(proof, label, left, op, right, by, using)

    def checked_evaluate(proof, label, left, right, given, using=()):
        outcomes.append(refuses(evaluate, proof, label, left, right + 1, given, using))
        return evaluate(proof, label, left, right, given, using)

    monkeypatch.setattr(Proof, "show", checked_show)
    monkeypatch.setattr(Proof, "by_contradiction", checked_contradiction)
    monkeypatch.setattr(Proof, "evaluate", checked_evaluate)
    DERIVATIONS[name](frozenset())
    assert outcomes
    assert all(outcomes)


def survives(name, withheld):
    """Return True if the same theorem still follows without the withheld hypothesis.

    It is not enough that the derivation runs, because it may then derive a different result.
    """
    try:
        weakened = theorem(name, frozenset([withheld]))
    except ProofError:
        return False
    whole = theorem(name)
    definitions = weakened.proof.definitions.items() <= whole.proof.definitions.items()
    pairs = zip(whole.conclusions, weakened.conclusions, strict=True)
    return definitions and all(same(x.relation.slack, y.relation.slack) for x, y in pairs)


@pytest.mark.parametrize("name", MAIN)
def test_dropping_any_recorded_hypothesis_breaks_the_proof(name):
    recorded = sorted({hypothesis.id for hypothesis in theorem(name).hypotheses})
    assert recorded
    # For 2SLS, exclusion enters only through the assumed variance formula, not through the algebra.
    given = ["assumption-3"] if name.startswith("adjusted") else []
    assert [id for id in recorded if survives(name, id)] == given


@pytest.mark.parametrize(
    ("name", "spare"),
    [
        ("lemma-6", "assumption-6"),
        ("lemma-4", "assumption-3"),
        ("conservative-equal", "assumption-8"),
    ],
)
def test_dropping_another_hypothesis_does_not(name, spare):
    assert survives(name, spare)
