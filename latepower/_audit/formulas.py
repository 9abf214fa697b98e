"""Judges the planning formulas. The derived side is what the generated code computes."""

from dataclasses import replace

from sympy import Expr, S

from latepower._audit.equality import same
from latepower._audit.finding import Display, Finding
from latepower._audit.results import RATIO, compare
from latepower_derivations.theorems.catalogue import formula
from latepower_derivations.toolkit.theorem import Formula
from latepower_derivations.typesetting.presentation import Variant, planning_formula
from latepower_derivations.typesetting.tidying import tidied
from latepower_spec.model.language import Scalar
from latepower_spec.model.symbols import M, N, critical, kappa, p, pi, z
from latepower_spec.paper.claim import Claim

SUBJECTS = {"power": Scalar("achieved_power", "1 - β", r"1 - \beta"), "mdes": kappa, "n": N}
CELLS = {
    "equal": Variant(),
    "equal-ordered": Variant(ordered=True),
    "unequal": Variant(equal=False),
    "unequal-ordered": Variant(ordered=True, equal=False),
}
_OPTIMISTIC = Variant("optimistic")


def judge_formulas(claim: Claim) -> Finding:
    if claim.id == "power-formula":
        return _normal_test(claim)
    if claim.id == "full-compliance":
        return _full_compliance(claim)
    if claim.id == "table-1":
        places = {x: (CELLS[x.split()[0]], x.split()[1]) for x in claim.formulas}
    else:
        variant = CELLS.get(claim.id.removesuffix("-formulas"), _OPTIMISTIC)
        places = {quantity: (variant, quantity) for quantity in claim.formulas}
    variants = dict.fromkeys(variant for variant, _ in places.values())
    if strays := [x.name for x in variants if not _is_the_proposition(x)]:
        return Finding(claim, "open", f"Without covariates, {strays[0]} is not its proposition.")
    theorems = dict.fromkeys(name for variant in variants for name in theorems_of(variant))
    finding = compare(claim, {x: display(*place) for x, place in places.items()}, list(theorems))
    if _OPTIMISTIC not in variants:
        return finding
    limit = " They are bounds only while κ s < 1: see `approximate-upper-bound`."
    return replace(finding, evidence=finding.evidence + limit)


def display(variant: Variant, quantity: str) -> Display:
    if quantity == "noncentrality":
        operator = "<=" if variant.bound == "optimistic" else ">="
        return Display.of(RATIO, operator, planning_formula(variant, quantity))  # type: ignore[arg-type]
    return Display.of(SUBJECTS[quantity], "=", planning_formula(variant, quantity))


def theorems_of(variant: Variant) -> list[str]:
    assignment = "equal" if variant.equal else "unequal"
    return [f"{variant.kind}-{assignment}", "normal-test", "required-n", f"mdes-{variant.kind}"]


def _is_the_proposition(variant: Variant) -> bool:
    """The code evaluates Section 7's formula, so at zero R² that must be the bound without them."""
    own = formula(theorems_of(variant)[0], "bound").closed({p: S.Half} if variant.equal else {})
    return same(own, planning_formula(variant, "noncentrality").closed())


def _normal_test(claim: Claim) -> Finding:
    parts = {
        x: formula("normal-test", x)
        for x in ("power_two_sided", "critical_two_sided", "multiplier")
    }
    value = parts["critical_two_sided"].value
    derived = {
        "power": Display.of(SUBJECTS["power"], "=", parts["power_two_sided"]),
        "critical": Display.of(critical, "=", parts["critical_two_sided"]),
        "multiplier": Display.of(M, "=", Formula(parts["multiplier"].closed({critical: value}))),
    }
    return compare(claim, derived, ["normal-test"])


def _full_compliance(claim: Claim) -> Finding:
    def reduced(variant: Variant, quantity: str) -> Expr:
        return planning_formula(variant, quantity).closed({pi: S.One}).doit()

    lower = reduced(Variant(), "noncentrality")
    if not all(
        same(lower, reduced(x, "noncentrality")) for x in (CELLS["equal-ordered"], _OPTIMISTIC)
    ):
        return Finding(claim, "open", "At π = 1 the bounds do not meet.")
    derived = {
        quantity: Display.of(subject, "=", Formula(tidied(reduced(Variant(), quantity))))
        for quantity, subject in SUBJECTS.items()
        if quantity != "power"
    }
    power = Formula(formula("normal-test", "power_two_sided").value, ((z, lower),))
    derived["power"] = Display.of(SUBJECTS["power"], "=", power)
    return compare(claim, derived, [*theorems_of(Variant()), "optimistic-equal"])
