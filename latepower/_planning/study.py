"""A checked design, with the formulas that it selects and the arithmetic to use."""

from collections.abc import Callable
from functools import cache
from itertools import compress
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated import selection
from latepower._generated.design import Design, switches
from latepower._generated.input_changes import CHANGES
from latepower._numerics.operations import FLOATS, Operations, Real
from latepower._planning.inputs import changed
from latepower_spec.combinations import SWITCHES
from latepower_spec.variant import RefusedDesignError, Variant, select_variant

Switches = tuple[bool, ...]


class Study(NamedTuple):
    """The inputs that every step of a calculation receives.

    If the design holds arrays, all of their elements use the same formula.
    """

    ops: Operations
    # Several arms and repeated measurements have already been reduced to a simpler design here.
    design: Design
    # The design's treated share, or exactly one half if the arms count as equal
    p_z: Real
    variant: Variant
    formulas: selection.Formulas
    # The paper's ceiling on the standard deviation of uptake, as a function of compliance
    paper_ceiling: Callable[..., Real]


def study_of(design: Design, ops: Operations = FLOATS, flags: Switches | None = None) -> Study:
    """Select the design's formulas. A design that holds arrays needs its `flags` given."""
    variant, formulas, ceiling = _select(
        flags or switches(design), design.bound, design.noncompliance, design.distribution
    )
    p_z = 0.5 if variant.equal else design.p_z
    if variant.input_changes:
        design = _simplified(design._replace(p_z=p_z), ops, variant.input_changes)
    return Study(ops, design, p_z, variant, formulas, ceiling)


def _simplified(design: Design, ops: Operations, names: tuple[str, ...]) -> Design:
    """Return the simpler design that has the same power."""
    new_values = {}
    for change in (CHANGES[name] for name in names):
        given = (getattr(design, name) for name in change.parameters)
        new_values[change.keyword] = change.new_value(ops, *given)
    return changed(design, new_values)


def variant_for(design: Design) -> Variant:
    return _select(switches(design), design.bound, design.noncompliance, design.distribution)[0]


def has_equal_arms(p_z: float) -> bool:
    return variant_for(Design(p_z=p_z)).equal


@cache
def _select(
    flags: Switches, bound: str, noncompliance: str, distribution: str
) -> tuple[Variant, selection.Formulas, Callable[..., Real]]:
    in_use = set(compress(SWITCHES, flags))
    try:
        variant = select_variant(in_use, bound, noncompliance, distribution)
    except RefusedDesignError as refusal:
        raise InputError(str(refusal)) from None
    formulas = selection.FORMULAS[variant.bound, variant.ordered, variant.covariates]
    return variant, formulas, selection.CEILINGS[variant.equal,].ceiling
