"""Assembles the proved pieces into whole planning formulas, tidied for a reader."""

from dataclasses import dataclass
from functools import cache
from itertools import product

from sympy import Expr, Rational, S, Symbol, expand

from latepower_derivations.theorems.catalogue import formula
from latepower_derivations.theorems.sharp import inverses, terms
from latepower_derivations.theorems.targets import POWER
from latepower_derivations.toolkit.theorem import Formula
from latepower_derivations.typesetting.printing import Printer
from latepower_derivations.typesetting.tidying import product_form, tidied
from latepower_spec.model import symbols
from latepower_spec.model.assumptions import NONCOMPLIANCE
from latepower_spec.model.language import Greatest, Least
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

_GENERIC = {"noncentrality": z, "n": sample_size}
_KEPT = {G, H, R, floor, small_arm, excess, y, F}
_KEPT |= {X, relative_limit, inverses.first_answer, inverses.second_answer, inverses.lead}


@dataclass(frozen=True)
class Variant:
    """One planning formula's place: `ratio` is whether the compliers' variances may differ.

    Its noncompliance may also be "known", where the share of always-takers is given.
    """

    bound: str = "paper"
    ordered: bool = False
    equal: bool = True
    covariates: bool = False
    noncompliance: str = "two-sided"
    ratio: bool = False

    @property
    def name(self) -> str:
        parts = [self.bound, "equal" if self.equal else "unequal"]
        parts += ["ordered"] * self.ordered + ["covariates"] * self.covariates
        parts += [self.noncompliance] * (self.noncompliance != "two-sided") + ["ratio"] * self.ratio
        return "-".join(parts)

    @property
    def kind(self) -> str:
        return (
            self.bound if self.bound != "paper" else "ordered" if self.ordered else "conservative"
        )

    @property
    def family(self) -> str:
        return terms.Family(self.covariates, self.ordered).name.replace("_", "-")

    @property
    def exists(self) -> bool:
        if self.bound == "sharp":
            return not (self.ratio and (self.equal or self.covariates))
        plain = self.noncompliance == "two-sided" and not self.ratio
        return plain and not (self.bound == "optimistic" and self.ordered)


_FLAGS = (False, True)
_ALL = product(
    ("paper", "optimistic", "sharp"), _FLAGS, _FLAGS[::-1], _FLAGS, NONCOMPLIANCE, _FLAGS
)
VARIANTS = [variant for fields in _ALL if (variant := Variant(*fields)).exists]


@cache
def planning_formula(variant: Variant, quantity: str) -> Formula:
    """`quantity` is "noise", "noncentrality", "power", "n" or "mdes"."""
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
    pieces[f] = formula(f"adjusted-{variant.kind}-equal", f, [kappa, s]).closed(pieces)
    if quantity == "noise":
        return Formula(tidied(pieces[f].xreplace(fixed)))
    if quantity == "mdes":
        whole = formula(f"mdes-{variant.kind}", mdes)
    else:
        whole = formula("required-n", _GENERIC[quantity])
    return Formula(tidied(whole.closed(pieces).xreplace(fixed)))


def statement(variant: Variant) -> list[str]:
    """The bound as lines of plain text."""
    text, bound = Printer(), planning_formula(variant, "noncentrality")
    relation = "≲" if variant.bound == "optimistic" else "≥"
    steps = [f"{text(name)} = {text(value)}" for name, value in reversed(bound.steps)]
    return [f"|τ| / √V {relation} {text(bound.value)}", *steps]


def _sharp(variant: Variant, quantity: str, fixed: dict[Symbol, Expr]) -> Formula:
    ends = (symbols.fewest_always_takers, symbols.most_always_takers)
    shares = NONCOMPLIANCE.get(variant.noncompliance, (symbols.always_takers,) * 2)
    fixed = fixed | dict(zip(ends, shares, strict=True))
    if not variant.ratio:
        fixed[excess] = S.Zero
    steps = [*formula("sharp", G).steps, (G, formula("sharp", G).value)]
    steps.append((H, formula("sharp", H).value))
    if quantity == "mdes":
        whole = formula(f"mdes-{variant.family}", mdes)
        steps += [(relative_limit, formula("required-n", relative_limit).closed()), *whole.steps]
        value, kept = (
            whole.value,
            _KEPT | ({inverses.worst_spread, inverses.t_squared} if variant.ratio else set()),
        )
    else:
        noise = formula(variant.family, f, [kappa, G, H])
        steps += noise.steps
        value, kept = noise.value, _KEPT
        if quantity != "noise":
            value = tidied(formula("required-n", _GENERIC[quantity]).closed({f: value, **fixed}))
    return _inlined(value, steps, kept, fixed)


def _inlined(
    value: Expr, steps: list[tuple[Symbol, Expr]], kept: set[Symbol], known: dict[Symbol, Expr]
) -> Formula:
    """Substitute the steps that are not worth a name, and drop those that nothing needs."""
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
    """A clip to one point is that point. With equal arms, the maximiser is always in range."""
    if not _is_clip(definition):
        return definition
    (peak, low), high = definition.args[0].args, definition.args[1]
    if low == high:
        return high
    return peak if expand(2 * peak - low - high) == 0 else definition
