"""The planning formulas: one at a time, and as Table 1 and its sharp counterpart."""

from dataclasses import replace

from sympy import Expr

from latepower._audit.verify.displays import (
    Display,
    in_latex,
    normal_test,
    planning_display,
)
from latepower._markup.formats import Latex
from latepower_derivations.toolkit.theorem import Formula
from latepower_derivations.typesetting.presentation import SUBJECTS
from latepower_derivations.typesetting.tex import TexPrinter
from latepower_spec.model.assumptions import NONCOMPLIANCE
from latepower_spec.model.language import Relation
from latepower_spec.model.quantities import F, G, H, R, floor, relative_limit
from latepower_spec.model.symbols import M, critical, z
from latepower_spec.variant import VARIANTS, Variant

_QUANTITIES = {"bound": "noncentrality", "power": "power", "mdes": "mdes", "n": "n"}
FORMULAS = {
    f"{name}:{variant.name}": (variant, quantity)
    for variant in VARIANTS
    for name, quantity in _QUANTITIES.items()
}
_ROWS = {False: "Any means", True: "Ordered means"}


def full_display(variant: Variant, quantity: str, sides: str = "two_sided") -> Display:
    """Return a formula with the definitions of all its symbols, including the critical value."""
    relation, where = planning_display(variant, quantity)
    if quantity == "power":
        relation = replace(relation, right=normal_test(sides)[SUBJECTS["power"]])
    test = []
    if quantity != "noncentrality":
        test.append((critical, normal_test(sides)[critical]))
    if quantity in ("n", "mdes"):
        test.append((M, normal_test(sides)[M]))
    return Display(relation, (*test, *where))


def one_formula(markup: Latex, name: str) -> str:
    return markup.display(in_latex(full_display(*FORMULAS[name]).lines))


def table_1(markup: Latex) -> str:
    rows = []
    for ordered, title in _ROWS.items():
        cells = [Variant(ordered=ordered, equal=equal) for equal in (True, False)]
        for label, quantity in ((r"\kappa", "mdes"), ("N", "n"), ("z", "noncentrality")):
            formulas = (_cell(markup, _formula(cell, quantity).value) for cell in cells)
            rows.append([title if quantity == "mdes" else "", markup.inline(label), *formulas])
    legend = _legend(markup, "its denominator is real and positive")
    header = ["", "", *map(markup.inline, ("p_z = 1/2", r"p_z \ne 1/2"))]
    return f"{markup.table(header, rows, 'lccc', gap='1.5ex')}\n\n{legend}"


def sharp_table(markup: Latex) -> str:
    """Return the sharp version of Table 1, for equal arms or equal complier variances."""
    variants = {ordered: Variant("sharp", ordered, equal=False) for ordered in _ROWS}
    rows = [
        [
            _ROWS[ordered],
            _cell(markup, _step(x, "n", F)),
            _cell(markup, _formula(x, "mdes").value),
        ]
        for ordered, x in variants.items()
    ]
    spreads = [
        [kind.replace("-", " ", 1).capitalize() if kind != "two-sided" else "Two-sided"]
        + [
            _cell(markup, _step(Variant("sharp", equal=equal, noncompliance=kind), "n", G))
            for equal in (True, False)
        ]
        for kind in NONCOMPLIANCE
    ]
    general = variants[False]
    steps = dict(_formula(general, "mdes").steps) | dict(_formula(general, "n").steps)
    named = [x for x in (R, floor, H, relative_limit, *steps) if x not in (F, G)]
    where = [
        *((x, steps[x]) for x in reversed(dict.fromkeys(named))),
        (z, _formula(general, "noncentrality").value),
    ]
    header = [
        "Noncompliance",
        *map(markup.inline, ("G \\text{ at } p_z = 1/2", "G \\text{ at any } p_z")),
    ]
    return "\n\n".join(
        [
            markup.table(
                ["", markup.inline("F"), markup.inline(r"\kappa")], rows, "lcc", gap="1.5ex"
            ),
            markup.table(header, spreads, "lcc", gap="1.5ex"),
            markup.display(
                in_latex(Display(planning_display(general, "n").relation, tuple(where)).lines)
            ),
            _legend(markup, markup.inline("P > w")),
        ]
    )


def _formula(variant: Variant, quantity: str) -> Formula:
    return planning_display(variant, quantity).formula


def _step(variant: Variant, quantity: str, symbol: Expr) -> Expr:
    return dict(_formula(variant, quantity).steps)[symbol]


def _cell(markup: Latex, value: Expr) -> str:
    return markup.inline(r"\displaystyle " + TexPrinter()(value))


def _legend(markup: Latex, mdes_exists_if: str) -> str:
    tex = TexPrinter(stacking=False)
    power = tex(normal_test("two_sided")[SUBJECTS["power"]])
    first, second = (
        markup.inline(tex.relation(Relation(name, "=", value)))
        for name, value in full_display(Variant(), "n").where
    )
    kappa = markup.inline(r"\kappa")
    return (
        f"Power is at least {markup.inline(power)}, with {first} and {second}. The formula for "
        f"{kappa} gives the minimum detectable effect size, and holds only if {mdes_exists_if}. "
        "With unequal arms, treated and untreated compliers must have the same variance."
    )
