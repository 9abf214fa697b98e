"""Formulas to show to a reader. Each is compared with its statement before it is shown."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from sympy import Expr, S, Symbol

from latepower._audit.verify import stated
from latepower._audit.verify.arithmetic import NORMAL, agree, value
from latepower._audit.verify.equality import same
from latepower._audit.verify.formula_parser import is_set_faithfully, reads_as
from latepower._audit.verify.matching import established
from latepower_derivations.checker.facts import ProofError
from latepower_derivations.theorems import targets
from latepower_derivations.toolkit.theorem import Formula, Steps, needed_steps
from latepower_derivations.typesetting.presentation import SUBJECTS, planning_formula
from latepower_derivations.typesetting.printing import Printer
from latepower_derivations.typesetting.tex import TexPrinter, aligned
from latepower_derivations.typesetting.tidying import tidied
from latepower_spec.model.assumptions import EQUAL_ASSIGNMENT
from latepower_spec.model.definitions import RATIO, RATIO_2SLS
from latepower_spec.model.language import Operator, Relation
from latepower_spec.model.statement import Statement
from latepower_spec.model.symbols import M, alpha, critical, kappa, p, power, z
from latepower_spec.specification import bound_for_independent_subjects
from latepower_spec.variant import Variant

QUANTITIES = ("noncentrality", *SUBJECTS)
_CRITICAL, _MULTIPLIER = 2.0, 2.5


class Display(NamedTuple):
    """A relation, with the definitions of the symbols that it uses."""

    relation: Relation
    where: Steps = ()

    @classmethod
    def of(cls, left: Expr, operator: Operator, formula: Formula) -> "Display":
        return cls(Relation(left, operator, formula.value), formula.steps)

    @property
    def formula(self) -> Formula:
        return Formula(self.relation.right, self.where)

    @property
    def lines(self) -> list[Relation]:
        """The relations in the order shown. Raises ProofError if one would be printed wrongly."""
        relations = [
            self.relation,
            *(Relation(symbol, "=", value) for symbol, value in reversed(self.where)),
        ]
        return [legible(relation) for relation in relations]


def legible(relation: Relation) -> Relation:
    """Return the relation. Raise ProofError unless its text and LaTeX both parse back to it."""
    if not is_set_faithfully(relation):
        raise ProofError(f"{Printer().relation(relation)} is not typeset correctly")
    return relation


def in_latex(relations: Sequence[Relation]) -> str:
    """Return the relations as aligned LaTeX. Raise ProofError if one does not parse back."""
    text = aligned(relations)
    lines = [x.removesuffix(r" \\") for x in text.splitlines() if "{aligned}" not in x]
    if not all(reads_as(*pair, TexPrinter()) for pair in zip(lines, relations, strict=True)):
        raise ProofError(f"{Printer().relation(relations[0])} is not typeset correctly")
    return text


@cache
def normal_test(sides: str) -> dict[Symbol, Expr]:
    """Return the formulas for power, critical value and multiplier: "two_sided" or "one_sided"."""
    formulas = {
        SUBJECTS["power"]: targets.POWER[sides],
        critical: targets.critical_value(sides).value,
        M: targets.multiplier().value,
    }
    tails = 2 if sides == "two_sided" else 1
    far_tail = NORMAL.cdf(-1 - _CRITICAL) if tails == 2 else 0.0
    expected = (
        NORMAL.cdf(1 - _CRITICAL) + far_tail,
        NORMAL.inv_cdf(1 - 0.1 / tails),
        _CRITICAL + NORMAL.inv_cdf(0.7),
    )
    point = {z: 1, critical: _CRITICAL, alpha: 0.1, power: 0.7}
    if not all(map(agree, (value(Formula(x), point) for x in formulas.values()), expected)):
        raise ProofError(f"a formula of the {sides.replace('_', '-')} test is wrong")
    return formulas


def as_stated(statement: Statement) -> Display:
    """Return the statement's last conclusion, with the definitions that it needs."""
    relation = statement.conclusions[-1]
    return Display(relation, needed_steps(statement.where, relation.sides))


@cache
def neatly(relation: Relation, form: Expr = None) -> Relation:
    """Return the relation with its right side tidied, or replaced by the equal `form`, tidied."""
    neat = tidied(relation.right if form is None else form)
    if not same(neat, relation.right):
        raise ProofError(f"tidying changes the value of {Printer().relation(relation)}")
    return Relation(relation.left, relation.operator, neat)


def as_derived(printed: Statement) -> Relation:
    """Return one of the paper's results. A bound on τ / √V takes the neater form of its proof."""
    (relation,), (case,) = printed.conclusions, established(printed)
    if relation.left not in (RATIO, RATIO_2SLS):
        return neatly(relation)
    known = {p: S.Half} if EQUAL_ASSIGNMENT in printed.hypotheses else {}
    return neatly(relation, case.theorem.formula(z, [kappa]).closed(known))


@cache
def planning_display(variant: Variant, quantity: str) -> Display:
    formula = planning_formula(variant, quantity)
    if not all(_agreements(variant, quantity, formula)):
        raise ProofError(f"the formula {quantity}:{variant.name} is not the stated bound's")
    if quantity == "noncentrality":
        return Display.of(
            RATIO, bound_for_independent_subjects(variant).conclusions[0].operator, formula
        )
    return Display.of(SUBJECTS[quantity], "=", formula)


def _agreements(variant: Variant, quantity: str, formula: Formula) -> Iterator[bool]:
    for sample in stated.samples(variant):
        # At this N the bound equals the multiplier, so each formula must return the design's own
        # value.
        design = sample._replace(n=(_MULTIPLIER / stated.noncentrality(variant, sample)) ** 2)
        expected = {
            "noncentrality": _MULTIPLIER,
            "power": NORMAL.cdf(_MULTIPLIER - _CRITICAL) + NORMAL.cdf(-_MULTIPLIER - _CRITICAL),
            "mdes": design.effect_size,
            "n": design.n,
        }
        point = design.point | {M: _MULTIPLIER, critical: _CRITICAL}
        point.pop(SUBJECTS.get(quantity), None)
        yield agree(value(formula, point), expected[quantity])
