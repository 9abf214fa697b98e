"""Finite trials, as instances of Model.v."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple


class Person(NamedTuple):
    weight: Fraction
    # NT, CO or AT
    stratum: str
    outcomes: tuple[Fraction, Fraction]
    covariate: Fraction


class Witness(NamedTuple):
    """Coq checks each number here. `values` has a term of Model.v for each key."""

    name: str
    people: Sequence[Person]
    p_z: Fraction
    # Of the never-takers and the always-takers
    means: tuple[Fraction, Fraction]
    # The slope and the intercept of the fit of uptake, then of the outcome
    fits: tuple[tuple[Fraction, Fraction], ...]
    r2: tuple[Fraction, Fraction]
    values: Mapping[str, Fraction]


def witnesses(found: Iterable[Witness]) -> dict[str, str]:
    """Each has a module of its own, since each takes seconds to check and a proof needs few."""
    head = "Require Export Finite.\nImport ListNotations.\n\n"
    return {f"Witness_{each.name}": head + _witness(each) for each in found}


def _witness(x: Witness) -> str:
    people = ";\n  ".join(
        f"Person {_number(each.weight)} {each.stratum} {_numbers(*each.outcomes, each.covariate)}"
        for each in x.people
    )
    numbers = _numbers(x.p_z, *x.means, *x.fits[0], *x.fits[1], *x.r2)
    values = " /\\\n  ".join(f"{term} = {_number(value)}" for term, value in x.values.items())
    return (
        f"Definition {x.name}_people := [\n  {people}].\n"
        f"Definition {x.name} : trial.\n"
        f"Proof. refine (finite_trial {x.name}_people {numbers} _); abstract by_sums. Defined.\n"
        f"Lemma {x.name}_values : let T := {x.name} in\n  {values}.\n"
        "Proof. by_sums. Qed.\n"
    )


def _numbers(*values: Fraction) -> str:
    return " ".join(map(_number, values))


def _number(value: Fraction) -> str:
    return f"({value.numerator} / {value.denominator})"
