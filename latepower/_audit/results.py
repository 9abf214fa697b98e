"""Judges the lemmas and propositions: the printed formula against the derived one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sympy import Expr, Rational, solve, sqrt

from latepower._audit.equality import same
from latepower._audit.finding import Display, Finding
from latepower._audit.identities import is_zero
from latepower_derivations.catalogue import formula, theorem
from latepower_derivations.tidying import tidied
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.definitions import nu
from latepower_spec.model.language import E, Operator, Relation
from latepower_spec.model.symbols import V, V_2sls, p, r2_dw, r2_yw, tau
from latepower_spec.paper.claim import Claim

RATIO, _RATIO_2SLS = tau / sqrt(V), tau / sqrt(V_2sls)
# For each printed formula: what it is about, how it relates, and the theorem and part that derive it
_SOURCES: dict[str, dict[str, tuple[Expr, Operator, str, str]]] = {
    "lemma-1": {"V": (V, "=", "lemma-1", "right0")},
    "lemma-2": {"V": (V, "=", "lemma-2", "right0")},
    "lemma-3": {"lower": (V, ">=", "lemma-3", "left0"), "upper": (V, "<=", "lemma-3", "right1")},
    "lemma-4": {"tau": (tau, "=", "lemma-4", "right0")},
    "lemma-5": {"ceiling": (E(nu**2), "<=", "lemma-5", "right0")},
    "proposition-1": {
        "lower": (RATIO, ">=", "range-lower", "bound"),
        "upper": (RATIO, "<=", "range-upper", "bound"),
    },
    "proposition-2": {"lower": (RATIO, ">=", "conservative-equal", "bound")},
    "proposition-3": {"lower": (RATIO, ">=", "ordered-equal", "bound")},
    "proposition-4": {"lower": (RATIO, ">=", "conservative-unequal", "bound")},
    "proposition-5": {"lower": (RATIO, ">=", "ordered-unequal", "bound")},
    "covariate-variance": {
        "lower": (V_2sls, ">=", "adjusted-range", "left0"),
        "upper": (V_2sls, "<=", "adjusted-range", "right1"),
    },
    "covariate-bounds": {
        "lower": (_RATIO_2SLS, ">=", "adjusted-range-lower", "bound"),
        "upper": (_RATIO_2SLS, "<=", "adjusted-range-upper", "bound"),
        "at the ceiling": (_RATIO_2SLS, ">=", "adjusted-conservative-equal", "bound"),
    },
    "variable-treatments": {
        "ceiling": (E(nu**2), "<=", "doses-ceiling", "right0"),
        "equal": (RATIO, ">=", "doses-conservative-equal", "bound"),
        "unequal": (RATIO, ">=", "doses-conservative-unequal", "bound"),
    },
}


def judge_result(claim: Claim) -> Finding:
    if claim.id == "lemma-6":
        return _lemma_6(claim)
    if claim.id == "definition-2":
        return _definition_2(claim)
    displays, theorems = {}, dict[str, None]()
    for name, (subject, operator, source, part) in _SOURCES[claim.id].items():
        equal = assumed.EQUAL_ASSIGNMENT in theorem(source).hypotheses
        value = formula(source, part).closed({p: Rational(1, 2)} if equal else {})
        displays[name], theorems[source] = Display(Relation(subject, operator, tidied(value))), None
    return compare(claim, displays, list(theorems), with_assumptions=True)


def compare(
    claim: Claim,
    derived: Mapping[str, Display],
    theorems: Sequence[str],
    with_assumptions: bool = False,
) -> Finding:
    """Proved if each printed formula equals the derived one, under no more than the paper assumes."""
    differing = [x for x in claim.formulas if not same(claim.formulas[x], _closed(derived[x]))]
    problems = [f"The printed formula ({name}) is not the derived one." for name in differing]
    count = len(claim.formulas)
    evidence = ["The derived formula equals the printed one."] * (count == 1)
    evidence += [
        f"{'Both' if count == 2 else f'All {count}'} derived formulas equal the printed ones."
    ] * (count > 1)
    if with_assumptions:
        used = {x.id for name in theorems for x in theorem(name).hypotheses}
        if beyond := used - claim.listed - claim.context:
            problems.append(
                f"The proof needs {', '.join(sorted(beyond))}, which the paper does not assume."
            )
        evidence.append(_assumptions(claim, used))
    return Finding(
        claim,
        "open" if problems else "proved",
        " ".join(problems or evidence),
        theorems=theorems,
        displays=list(derived.values()),
    )


def _closed(display: Display) -> Expr:
    value = display.relation.right
    for name, definition in reversed(display.where):
        value = value.xreplace({name: definition})
    return value


def _assumptions(claim: Claim, used: set[str]) -> str:
    def numbers(ids: frozenset[str] | set[str]) -> str:
        found = sorted(id.removeprefix("assumption-") for id in ids if id.startswith("assumption-"))
        return ", ".join(found)

    text = f"The proof uses Assumptions {numbers(used)}"
    if implicit := numbers(used - claim.listed):
        text += f"; the statement leaves {'them' if implicit == numbers(used) else implicit} to its context"
    elif not numbers(claim.listed - used):
        text += ", exactly those listed"
    if spare := numbers(claim.listed - used):
        text += f"; it does not need {spare}"
    return text + "."


def _lemma_6(claim: Claim) -> Finding:
    """It prints no formula to solve for, but a quantity that is not negative."""
    derived = [fact.relation for fact in theorem("lemma-6").conclusions]
    if not all(is_zero(claim.formulas["not negative"] - relation.slack) for relation in derived):
        return Finding(claim, "open", "The derived conclusion is not the printed one.")
    bare = replace(claim, formulas={})
    return replace(compare(bare, {"": Display(derived[0])}, ["lemma-6"], True), claim=claim)


def _definition_2(claim: Claim) -> Finding:
    """The model states it multiplied out."""
    derived = {
        symbol.name: Display(Relation(symbol, "=", solve(relation.slack, symbol)[0]))
        for symbol, relation in zip((r2_dw, r2_yw), assumed.EXPLAINED_SHARES.relations, strict=True)
    }
    return compare(claim, derived, [])
