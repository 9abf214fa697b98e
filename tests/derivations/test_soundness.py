"""No random derivation establishes a false fact, unless a guard of the checker is taken out."""

import random
from collections import Counter

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from latepower_derivations.checker import terms
from latepower_derivations.checker.proof import Proof
from latepower_spec.model.language import Variable
from support.derivation import Derivation

derivations = st.integers(0, 2**64).map(lambda seed: Derivation(random.Random(seed)))


@settings(max_examples=3 * settings().max_examples)
@given(derivations)
def test_every_accepted_fact_is_true_in_a_concrete_population(derivation):
    assert derivation.run() == []


def test_every_rule_is_reached():
    accepted = Counter()
    for seed in range(60):
        derivation = Derivation(random.Random(seed))
        derivation.run()
        accepted.update(derivation.accepted)
    assert len(accepted) == 6
    assert min(accepted.values()) >= 5, accepted


def blind_to(hidden):
    """Make the check of well-formed terms treat the `hidden` terms as plain numbers."""
    read = terms._read.__wrapped__

    def remove(patch):
        patch.setattr(terms, "_read", lambda x: terms.Term() if hidden(x) else read(x))

    return remove


def unread_cells(patch):
    patch.setattr(terms, "unit_value", lambda term, noisy: terms.Term())


def anything_defined(patch):
    introduce = Proof._introduce
    patch.setattr(
        Proof,
        "_introduce",
        lambda self, symbol, *rest: symbol.is_Symbol and introduce(self, symbol, *rest),
    )


def constraints_ignored(patch):
    fix = Proof._fix
    patch.setattr(Proof, "_fix", lambda self, subject, model, _: fix(self, subject, model, set()))


HOLES = {
    "a root in an expectation": blind_to(lambda x: x.is_Pow and not x.exp.is_Integer),
    "a division in a variable": blind_to(
        lambda x: type(x) is Variable and x.definition is not None
    ),
    "a division in a cell": unread_cells,
    "defining what is no scalar": anything_defined,
    "exhibiting over constraints": constraints_ignored,
}


@pytest.mark.parametrize("hole", HOLES)
def test_the_search_finds_each_hole_once_its_guard_is_gone(hole, monkeypatch):
    HOLES[hole](monkeypatch)
    search = settings(max_examples=300, phases=[Phase.generate])
    found = find(derivations.map(Derivation.run), bool, settings=search, random=random.Random(0))
    assert found
