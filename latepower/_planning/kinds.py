"""What a design's choices select: its formulas, or a refusal."""

from functools import cache
from itertools import compress
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated import selection
from latepower._generated.design import Design, switches
from latepower_spec.keywords import COVARIATES, REFUSALS, SWITCHES, UNSAFE, Refusal


class Kind(NamedTuple):
    """`uses` has the SWITCHES that are off their defaults."""

    uses: frozenset[str]
    equal: bool
    covariates: bool
    unsafe: bool
    formulas: selection.Formulas
    ceilings: selection.Ceilings
    ranges: selection.Ranges
    tests: selection.Tests


def kind_of(design: Design, flags: tuple[bool, ...] | None = None) -> Kind:
    return _kind(design.bound, design.noncompliance, design.alternative, flags or switches(design))


@cache
def _kind(bound: str, noncompliance: str, alternative: str, flags: tuple[bool, ...]) -> Kind:
    uses = frozenset(compress(SWITCHES, flags))

    def applies(rule: Refusal) -> bool:
        return bound in rule.bounds and all(uses.intersection(group) for group in rule.when)

    for rule in filter(applies, REFUSALS):
        raise InputError(rule.message)
    equal, covariates = "p_z" not in uses, not uses.isdisjoint(COVARIATES)
    return Kind(
        uses,
        equal,
        covariates,
        applies(UNSAFE),
        selection.FORMULAS[bound, "ordered_means" in uses, covariates],
        selection.CEILINGS[equal,],
        selection.RANGES[noncompliance,],
        selection.TESTS[alternative,],
    )


def has_equal_arms(p_z: float) -> bool:
    return kind_of(Design(p_z=p_z)).equal
