"""What a design's choices select: its formulas, or a refusal."""

from functools import cache
from itertools import compress
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated import selection
from latepower._generated.design import Design, switches
from latepower_spec.keywords import COVARIATES, REFUSALS, SWITCHES, UNSAFE, Refusal


class Kind(NamedTuple):
    """`uses` has the SWITCHES that are off their defaults, and "t" for a t test."""

    uses: frozenset[str]
    equal: bool
    covariates: bool
    clustered: bool
    binary: bool
    student: bool
    unsafe: bool
    formulas: selection.Formulas
    ceilings: selection.Ceilings
    ranges: selection.Ranges


def kind_of(design: Design, flags: tuple[bool, ...] | None = None) -> Kind:
    choices = (design.bound, design.noncompliance, design.distribution)
    return _kind(*choices, flags or switches(design))


@cache
def _kind(bound: str, noncompliance: str, distribution: str, flags: tuple[bool, ...]) -> Kind:
    uses = frozenset(compress(SWITCHES, flags))
    if distribution == "t" or (distribution == "auto" and "cluster_size" in uses):
        uses |= {"t"}

    def applies(rule: Refusal) -> bool:
        met = bound in rule.bounds and all(uses.intersection(group) for group in rule.when)
        return met and uses.isdisjoint(rule.unless)

    for rule in filter(applies, REFUSALS):
        raise InputError(rule.message)
    equal, covariates = "p_z" not in uses, not uses.isdisjoint(COVARIATES)
    return Kind(
        uses,
        equal,
        covariates,
        "cluster_size" in uses,
        "control_rate" in uses,
        "t" in uses,
        applies(UNSAFE),
        selection.FORMULAS[bound, "ordered_means" in uses, covariates],
        selection.CEILINGS[equal,],
        selection.RANGES[noncompliance,],
    )


def has_equal_arms(p_z: float) -> bool:
    return kind_of(Design(p_z=p_z)).equal
