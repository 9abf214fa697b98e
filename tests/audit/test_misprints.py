"""Each printed formula, with one sign, constant or exponent changed, must be caught."""

from dataclasses import replace

import pytest
from sympy import Abs, Rational, S, sqrt

from latepower._audit.paper.identities import in_model
from latepower._audit.registry import ENTRIES, judge
from latepower._audit.verify.equality import same
from latepower_spec.model.language import Cov, E, Least, Phi, PhiInverse
from latepower_spec.model.symbols import N, alpha, kappa, pi, tau
from latepower_spec.paper.results import RESULT

PRINTED = [
    (id, name)
    for id, entry in ENTRIES.items()
    if entry.section in ("Lemmas and propositions", "Formulas") and id != "table-1"
    for name in entry.claim.formulas
] + [("table-1", name) for name in ENTRIES["table-1"].claim.formulas]


def misprints(expression):
    if isinstance(expression, E | Cov) or expression.is_Symbol:
        return
    if expression.is_Rational:
        yield expression * 2
        return
    parts = expression.args
    if expression.is_Pow:
        yield parts[0] ** (parts[1] + 1)
    for place, part in enumerate(parts[:1] if expression.is_Pow else parts):
        changes = [*misprints(part), *[-part] * expression.is_Add]
        for changed in changes:
            yield expression.func(*parts[:place], changed, *parts[place + 1 :])


def differs(first, second):
    """Return True if the formulas differ at one point. A sign change under a square does not."""
    difference = (
        (first - second)
        .replace(Phi, lambda x: x**3)
        .replace(PhiInverse, lambda x: (2 * x - 1) ** 3)
    )
    unknowns = sorted(difference.atoms(E, Cov) | difference.free_symbols, key=str)
    point = {x: Rational(index + 2, 3 * index + 11) for index, x in enumerate(unknowns)}
    return abs(difference.xreplace(point | {N: S(5000)}).evalf(30)) > 1e-20


@pytest.mark.parametrize(("id", "name"), PRINTED)
def test_a_misprint_is_caught(id, name):
    entry = ENTRIES[id]
    printed = entry.claim.formulas[name]
    if entry.judge.__name__ == "judge_identities":
        # Each formula is one side minus the other, so a misprint changes one term. Doubling a term
        # that is zero would change nothing, so those terms are skipped.
        terms = [
            x for x in printed.as_ordered_terms() if in_model(x, entry.claim.data).cancel() != 0
        ]
        wrong = [printed + term for term in terms] + [printed + 1]
    else:
        wrong = [x for x in dict.fromkeys([*misprints(printed), -printed]) if differs(x, printed)]
    assert wrong
    for misprint in wrong:
        claim = replace(entry.claim, formulas={**entry.claim.formulas, name: misprint})
        assert judge(entry._replace(claim=claim)).verdict == "open", misprint


@pytest.mark.parametrize(
    ("first", "second", "equal"),
    [
        (sqrt(1 + 2 * kappa + kappa**2), 1 + kappa, True),
        (sqrt(1 - 2 * kappa + kappa**2), Abs(kappa - 1), True),
        (sqrt(1 - 2 * kappa + kappa**2), 1 - kappa, False),
        (sqrt(1 - pi) * sqrt(1 + pi), sqrt(1 - pi**2), True),
        (PhiInverse(1 - alpha), -PhiInverse(alpha), True),
        (PhiInverse(1 - alpha), PhiInverse(alpha), False),
        (Phi(kappa), Phi(-kappa), False),
        (sqrt(tau**2), tau, False),
        (sqrt(E(tau**3) ** 2), E(tau**3), False),
        (Least(kappa, (1 - pi) * (1 + pi)), Least(kappa, 1 - pi**2), True),
        (Least(kappa, 9), Least(kappa, 10), False),
        (kappa, kappa + Rational(1, 10**30), False),
    ],
    ids=str,
)
def test_equality_is_exact_and_minds_the_sign_of_a_root(first, second, equal):
    assert same(first, second) is equal


@pytest.mark.parametrize("id", RESULT)
def test_a_misprinted_result_is_caught(id):
    entry = ENTRIES[id]
    for statement in entry.claim.statements:
        (printed,) = statement.conclusions
        rights = dict.fromkeys([*misprints(printed.right), -printed.right, printed.right + 1])
        wrong = [replace(printed, right=x) for x in rights if differs(x, printed.right)]
        wrong.append(replace(printed, operator=">=" if printed.operator == "<=" else "<="))
        wrong.append(replace(printed, left=2 * printed.left + 1))
        for misprint in wrong:
            claim = replace(entry.claim, statements=(replace(statement, conclusions=(misprint,)),))
            assert judge(entry._replace(claim=claim)).verdict == "open", misprint
