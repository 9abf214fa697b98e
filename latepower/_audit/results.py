"""Judges the lemmas and propositions: the printed formula against the derived one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

from sympy import Expr, Rational, solve, sqrt

from latepower._audit.equality import same
from latepower._audit.finding import Display, Finding
from latepower._audit.identities import is_zero
from latepower_derivations.theorems.catalogue import formula, theorem
from latepower_derivations.theorems.noncentrality import standard_error
from latepower_derivations.toolkit.theorem import Formula
from latepower_derivations.typesetting.tidying import tidied
from latepower_spec.model import assumptions as assumed
from latepower_spec.model.language import Operator, Relation
from latepower_spec.model.symbols import V, p, r2_dw, r2_yw, tau, z
from latepower_spec.paper.claim import Claim

RATIO = tau / sqrt(V)
# For each printed formula, the theorem and the part of it that derive it
_SOURCES = {
    "lemma-1": {"V": ("lemma-1", "right0")},
    "lemma-2": {"V": ("lemma-2", "right0")},
    "lemma-3": {"lower": ("lemma-3", "left0"), "upper": ("lemma-3", "right1")},
    "lemma-4": {"tau": ("lemma-4", "right0")},
    "lemma-5": {"ceiling": ("lemma-5", "right0")},
    "proposition-1": {"lower": ("range-lower", "bound"), "upper": ("range-upper", "bound")},
    "proposition-2": {"lower": ("conservative-equal", "bound")},
    "proposition-3": {"lower": ("ordered-equal", "bound")},
    "proposition-4": {"lower": ("conservative-unequal", "bound")},
    "proposition-5": {"lower": ("ordered-unequal", "bound")},
    "covariate-variance": {
        "lower": ("adjusted-range", "left0"),
        "upper": ("adjusted-range", "right1"),
    },
    "covariate-bounds": {
        "lower": ("adjusted-range-lower", "bound"),
        "upper": ("adjusted-range-upper", "bound"),
        "at the ceiling": ("adjusted-conservative-equal", "bound"),
    },
    "variable-treatments": {
        "ceiling": ("doses-ceiling", "right0"),
        "equal": ("doses-conservative-equal", "bound"),
        "unequal": ("doses-conservative-unequal", "bound"),
    },
}


def judge_result(claim: Claim) -> Finding:
    if claim.id == "lemma-6":
        return _lemma_6(claim)
    if claim.id == "definition-2":
        return _definition_2(claim)
    displays, theorems = {}, dict[str, None]()
    for name, (source, part) in _SOURCES[claim.id].items():
        subject, operator = _proved_relation(source, part)
        if (subject, operator) != claim.relations[name]:
            return Finding(claim, "open", f"The printed relation ({name}) is not the proved one.")
        equal = assumed.EQUAL_ASSIGNMENT in theorem(source).hypotheses
        value = formula(source, part).closed({p: Rational(1, 2)} if equal else {})
        displays[name], theorems[source] = Display(Relation(subject, operator, tidied(value))), None
    return compare(claim, displays, list(theorems), with_assumptions=True)


def _proved_relation(source: str, part: str) -> tuple[Expr, Operator]:
    """What the theorem's conclusion sets this formula against, and how."""
    if part == "bound":
        relation = theorem(source).conclusions[0].relation
        sides = {(z * standard_error, tau): ">=", (tau, z * standard_error): "<="}
        subject = tau / formula(source, "standard error").value
        return subject, cast(Operator, sides[relation.left, relation.right])
    relation = theorem(source).conclusions[int(part[-1])].relation
    if part.startswith("right"):
        return relation.left, relation.operator
    return relation.right, cast(Operator, relation.operator.translate(str.maketrans("<>", "><")))


def compare(
    claim: Claim,
    derived: Mapping[str, Display],
    theorems: Sequence[str],
    with_assumptions: bool = False,
) -> Finding:
    """Proved if each printed formula is the derived one, under the paper's assumptions."""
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
    return Formula(display.relation.right, display.where).closed()


def _assumptions(claim: Claim, used: set[str]) -> str:
    def numbers(ids: frozenset[str] | set[str]) -> str:
        found = sorted(id.removeprefix("assumption-") for id in ids if id.startswith("assumption-"))
        return ", ".join(found)

    text = f"The proof uses Assumptions {numbers(used)}"
    if implicit := numbers(used - claim.listed):
        which = "them" if implicit == numbers(used) else implicit
        text += f"; the statement leaves {which} to its context"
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
