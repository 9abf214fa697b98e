"""The bound for a design with clusters, a binary outcome, attrition or a null, in pieces."""

from collections.abc import Callable
from functools import cache, partial
from itertools import product

from sympy import Expr, S, sqrt

from latepower_derivations.theorems.catalogue import formula, theorem
from latepower_derivations.toolkit.theorem import Formula, needed_steps
from latepower_derivations.typesetting.presentation import planning_formula
from latepower_spec.model import symbols as x
from latepower_spec.model.binary import WITHIN
from latepower_spec.model.clusters import REMAINING, other_members
from latepower_spec.model.language import Relation, Scalar
from latepower_spec.model.quantities import G, H, binary_factor, excess, f, s, unit_factor
from latepower_spec.model.significance import DISTANCE
from latepower_spec.variant import VARIANTS, Variant

Piece = list[Relation]


def _lines(symbol: Expr, found: Formula) -> Piece:
    steps = reversed((*found.steps, (symbol, found.value)))
    return [
        Relation(name, "=", value.doit(deep=False) if value.is_Pow else value)
        for name, value in steps
    ]


def _head(null: bool, attrition: bool, clusters: bool) -> Piece:
    """z is the bound on the mean of the test statistic."""
    changes = {f: f if clusters else unit_factor, x.N: REMAINING if attrition else x.N}
    bound = formula("required-n", x.z).closed(changes)
    distance = {x.kappa: DISTANCE} if null else {}
    return [Relation(x.z, "=", bound.xreplace(distance))]


def _pairs(ratio: bool, covariates: bool, attrition: bool) -> Piece:
    whole = formula("clusters-unequal", f)
    dropped = {excess: ratio, x.r2_between: covariates, x.attrition: attrition}
    zeros = {symbol: S.Zero for symbol, kept in dropped.items() if not kept}
    value = formula("clusters-unequal", f, [other_members, excess]).closed(zeros)
    named = {name: each.xreplace(zeros) for name, each in whole.steps}
    return _lines(f, Formula(value, needed_steps(named, [value])))


def _ceiling(variant: Variant) -> Piece:
    if variant.bound != "sharp":
        arms = "equal" if variant.equal else "unequal"
        return _lines(s, Formula(formula(f"conservative-{arms}", s).closed()))
    value = formula("sharp-ceiling", s, [G, H]).closed()
    steps = dict(planning_formula(variant, "se_factor").steps)
    return _lines(s, Formula(value, needed_steps(steps, [value])))


def _unit_factor(variant: Variant) -> Piece:
    return _lines(unit_factor, planning_formula(variant, "se_factor"))


def _binary() -> Piece:
    """At the share b of always-takers that makes W largest"""
    attained = theorem("binary-attained")
    value = attained.conclusions[-1].right
    steps = needed_steps(attained.proof.definitions, [value])
    noise = Relation(unit_factor, "=", sqrt(binary_factor) / x.outcome_sd)
    # Each arm's term has a line of its own, to fit a page.
    arms = sorted(value.args, key=lambda term: term.has(steps[0][0]))
    named = {Scalar(f"arm_{i}", f"W_{i}", f"W_{{{i}}}"): term for i, term in enumerate(arms)}
    return [noise, *_lines(binary_factor, Formula(sum(named), (*steps, *named.items())))]


def _rates() -> Piece:
    return [Relation(x.outcome_sd, "=", sqrt(WITHIN))]


_KNOWN = [
    variant._replace(noncompliance="known")
    for variant in VARIANTS
    if variant.noncompliance == "no-never-takers"
]
_FLAGS = list(product((False, True), repeat=3))
_PIECES: dict[tuple[object, ...], Callable[[], Piece]] = {
    **{("head", *flags): partial(_head, *flags) for flags in _FLAGS},
    **{("pairs", *flags): partial(_pairs, *flags) for flags in _FLAGS},
    **{("factor", v.name): partial(_unit_factor, v) for v in (*VARIANTS, *_KNOWN)},
    **{
        ("ceiling", v.bound, v.equal, v.noncompliance): partial(_ceiling, v)
        for v in (*VARIANTS, *_KNOWN)
        if not (v.ordered or v.covariates or v.ratio or v.bound == "optimistic")
    },
    ("binary",): _binary,
    ("rates",): _rates,
}
PIECES = {" ".join(map(str, key)): cache(piece) for key, piece in _PIECES.items()}
