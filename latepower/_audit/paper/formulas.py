"""Judges the paper's planning formulas against the derived ones, from which code is generated."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from sympy import Expr, S

from latepower._audit.finding import Finding
from latepower._audit.paper.results import equal_count
from latepower._audit.verify import stated
from latepower._audit.verify.displays import Display, neatly, planning_display
from latepower._audit.verify.equality import same
from latepower_derivations.theorems import targets
from latepower_derivations.toolkit.theorem import Formula
from latepower_derivations.typesetting.presentation import SUBJECTS
from latepower_spec.claim import Claim
from latepower_spec.extensions.answers import POWER_RISES
from latepower_spec.model.language import Relation
from latepower_spec.model.statement import Statement
from latepower_spec.model.symbols import M, critical, pi, z
from latepower_spec.variant import Variant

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
    variants = [variant for variant, _ in places.values()]
    derived = {name: planning_display(*place) for name, place in places.items()}
    finding = _compare(claim, derived, _statements(variants))
    if _OPTIMISTIC not in variants:
        return finding
    limit = (
        " They are valid bounds only while κ s < 1, where s² is the maximum of E[ν²]: see "
        "`approximate-upper-bound`."
    )
    return replace(finding, evidence=finding.evidence + limit)


def _statements(variants: Iterable[Variant]) -> list[Statement]:
    return list(dict.fromkeys(x for variant in variants for x in stated.statements(variant)))


def _compare(claim: Claim, derived: Mapping[str, Display], cites: list[Statement]) -> Finding:
    """Return "proved" if the printed and the derived formulas pair up, and each pair is equal."""
    differing = [
        name
        for name, display in derived.items()
        if name not in claim.formulas or not same(claim.formulas[name], display.formula.closed())
    ]
    if differing or not derived or claim.formulas.keys() - derived.keys():
        return Finding(
            claim,
            "open",
            f"These printed formulas differ from the derived ones: {', '.join(differing)}.",
        )
    displays = list(derived.values())
    return Finding(claim, "proved", equal_count(len(displays)), displays=displays, cites=cites)


def _normal_test(claim: Claim) -> Finding:
    value = targets.critical_value("two_sided")
    derived = {
        "power": Display(Relation(SUBJECTS["power"], "=", targets.POWER["two_sided"])),
        "critical": Display.of(critical, "=", value),
        "multiplier": Display(
            Relation(M, "=", targets.multiplier().closed({critical: value.value}))
        ),
    }
    return _compare(claim, derived, [POWER_RISES])


def _full_compliance(claim: Claim) -> Finding:
    def reduced(variant: Variant, quantity: str) -> Expr:
        return planning_display(variant, quantity).formula.closed({pi: S.One}).doit()

    lower, others = reduced(Variant(), "noncentrality"), (CELLS["equal-ordered"], _OPTIMISTIC)
    if not all(same(lower, reduced(x, "noncentrality")) for x in others):
        return Finding(
            claim, "open", "At full compliance, the lower and upper bounds do not coincide."
        )
    derived = {
        quantity: Display(neatly(Relation(subject, "=", reduced(Variant(), quantity))))
        for quantity, subject in SUBJECTS.items()
        if quantity != "power"
    }
    power = Formula(targets.POWER["two_sided"], ((z, lower),))
    derived["power"] = Display.of(SUBJECTS["power"], "=", power)
    return _compare(claim, derived, _statements([Variant(), *others]))
