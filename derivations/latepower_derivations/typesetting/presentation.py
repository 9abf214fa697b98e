"""Assembles the proved pieces into whole planning formulas, tidied for a reader."""

from functools import cache

from sympy import Expr, Rational, S, Symbol, expand

from latepower_derivations.theorems.catalogue import formula
from latepower_derivations.theorems.sharp import inverses
from latepower_derivations.theorems.targets import POWER, critical_value, multiplier
from latepower_derivations.toolkit.theorem import Formula
from latepower_derivations.typesetting.printing import Printer
from latepower_derivations.typesetting.tidying import product_form, tidied
from latepower_spec.model import significance, symbols
from latepower_spec.model.assumptions import NONCOMPLIANCE
from latepower_spec.model.definitions import RATIO
from latepower_spec.model.language import Greatest, Least, Operator, Relation
from latepower_spec.model.quantities import (
    F,
    G,
    H,
    R,
    X,
    excess,
    f,
    floor,
    mdes,
    relative_limit,
    s,
    sample_size,
    small_arm,
    worst_always,
    y,
)
from latepower_spec.model.symbols import kappa, p, r2_dw, r2_yw, z
from latepower_spec.variant import Variant

SUBJECTS = {"power": symbols.achieved_power, "mdes": kappa, "n": symbols.N}
_GENERIC = {"noncentrality": z, "n": sample_size}
_KEPT = {G, H, R, floor, small_arm, excess, y, F}
_KEPT |= {X, relative_limit, inverses.first_answer, inverses.second_answer, inverses.lead}


@cache
def planning_formula(variant: Variant, quantity: str) -> Formula:
    """Return a variant's formula for "se_factor", "noncentrality", "power", "n" or "mdes"."""
    if quantity == "power":
        bound = planning_formula(variant, "noncentrality")
        power = POWER["two_sided"]
        return Formula(power, (*bound.steps, (z, bound.value)))
    fixed = {p: Rational(1, 2)} if variant.equal else {}
    fixed |= {} if variant.covariates else {r2_dw: S.Zero, r2_yw: S.Zero}
    if variant.bound == "sharp":
        return _sharp(variant, quantity, fixed)
    ceiling = formula(f"conservative-{'equal' if variant.equal else 'unequal'}", s).closed()
    pieces = {s: ceiling}
    pieces[relative_limit] = formula("required-n", relative_limit).closed()
    pieces[f] = formula(f"adjusted-{variant.theorem}-equal", f, [kappa, s]).closed(pieces)
    if quantity == "se_factor":
        return Formula(tidied(pieces[f].xreplace(fixed)))
    if quantity == "mdes":
        whole = formula(f"mdes-{variant.theorem}", mdes)
    else:
        whole = formula("required-n", _GENERIC[quantity])
    return Formula(tidied(whole.closed(pieces).xreplace(fixed)))


def _lines(first: Relation, derived: Formula) -> list[Relation]:
    return [first, *(Relation(name, "=", value) for name, value in reversed(derived.steps))]


def bound_lines(variant: Variant) -> list[Relation]:
    """Return the bound on τ / √V, and then the definitions that it uses."""
    bound = planning_formula(variant, "noncentrality")
    operator: Operator = "<=" if variant.bound == "optimistic" else ">="
    return _lines(Relation(RATIO, operator, bound.value), bound)


def solution_lines(variant: Variant, quantity: str) -> list[Relation]:
    """Return the closed form for N or the MDES. For power, return the noncentrality."""
    if quantity == "power":
        bound = planning_formula(variant, "noncentrality")
        return _lines(Relation(z, "=", bound.value), bound)
    solved = planning_formula(variant, quantity)
    return _lines(Relation(SUBJECTS[quantity], "=", solved.value), solved)


def normal_test_lines(alternative: str) -> list[Relation]:
    """Return the formulas for power, the multiplier and the critical value."""
    sides = alternative.replace("-", "_")
    return [
        Relation(SUBJECTS["power"], "=", POWER[sides]),
        Relation(symbols.M, "=", multiplier().value),
        Relation(symbols.critical, "=", critical_value(sides).value),
    ]


def degrees_of_freedom(clustered: bool, attrition: bool, covariates: bool) -> Expr:
    subjects = significance.SUBJECT_COUNT if attrition else symbols.N
    known = {significance.units: significance.CLUSTER_COUNT if clustered else subjects}
    if not covariates:
        known[symbols.covariate_count] = S.Zero
    return significance.DEGREES_OF_FREEDOM.xreplace(known)


def statement(variant: Variant) -> list[str]:
    """Return the bound as lines of plain text, for an effect of either sign."""
    text, (bound, *definitions) = Printer(), bound_lines(variant)
    relation = "≲" if variant.bound == "optimistic" else "≥"
    return [f"|τ| / √V {relation} {text(bound.right)}", *map(text.relation, definitions)]


def _sharp(variant: Variant, quantity: str, fixed: dict[Symbol, Expr]) -> Formula:
    ends = (symbols.fewest_always_takers, symbols.most_always_takers)
    shares = NONCOMPLIANCE.get(variant.noncompliance, (symbols.always_takers,) * 2)
    fixed = fixed | dict(zip(ends, shares, strict=True))
    if not variant.ratio:
        fixed[excess] = S.Zero
    steps = [*formula("sharp", G).steps, (G, formula("sharp", G).value)]
    steps.append((H, formula("sharp", H).value))
    if quantity == "mdes":
        whole = formula(f"mdes-{variant.theorem}", mdes)
        steps += [(relative_limit, formula("required-n", relative_limit).closed()), *whole.steps]
        value, kept = (
            whole.value,
            _KEPT | ({inverses.worst_spread, inverses.t_squared} if variant.ratio else set()),
        )
    else:
        se_factor = formula(variant.theorem, f, [kappa, G, H])
        steps += se_factor.steps
        value, kept = se_factor.value, _KEPT
        if quantity != "se_factor":
            value = tidied(formula("required-n", _GENERIC[quantity]).closed({f: value, **fixed}))
    return _inlined(value, steps, kept, fixed)


def _inlined(
    value: Expr, steps: list[tuple[Symbol, Expr]], kept: set[Symbol], known: dict[Symbol, Expr]
) -> Formula:
    """Substitute each step that is not worth a name, and drop the steps that nothing uses."""
    named = []
    for name, definition in steps:
        if name in known:
            continue
        definition = _unclipped(definition.doit(deep=False).xreplace(known))
        if name in (G, H) and worst_always not in definition.free_symbols:
            definition = product_form(definition)
        if _is_clip(definition) or (name in kept and definition.args):
            named.append((name, definition))
        else:
            known[name] = definition
    value = value.xreplace(known) if value.free_symbols & known.keys() else value
    needed, used = value.free_symbols, []
    for name, definition in reversed(named):
        if name in needed:
            used.append((name, definition))
            needed |= definition.free_symbols
    return Formula(value, tuple(reversed(used)))


def _is_clip(definition: Expr) -> bool:
    return isinstance(definition, Least) and isinstance(definition.args[0], Greatest)


def _unclipped(definition: Expr) -> Expr:
    """Simplify min(max(peak, low), high) where possible.

    It is `high` if low equals high. It is `peak` if that is the midpoint, as it is with equal arms.
    """
    if not _is_clip(definition):
        return definition
    (peak, low), high = definition.args[0].args, definition.args[1]
    if low == high:
        return high
    return peak if expand(2 * peak - low - high) == 0 else definition
