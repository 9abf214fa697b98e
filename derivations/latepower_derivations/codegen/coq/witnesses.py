"""Writes finite example trials as instances of Model.v."""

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
    """A finite trial whose numbers Coq checks. `values` maps terms of Model.v to their values."""

    name: str
    people: Sequence[Person]
    p_z: Fraction
    # The mean outcomes of the never-takers and the always-takers
    means: tuple[Fraction, Fraction]
    # The slope and the intercept of the fit of uptake, then of the outcome
    fits: tuple[tuple[Fraction, Fraction], ...]
    r2: tuple[Fraction, Fraction]
    values: Mapping[str, Fraction]


def witnesses(trials: Iterable[Witness]) -> dict[str, str]:
    """Return one module for each trial, because each is slow to check and a proof needs few."""
    head = "Require Export Finite.\nImport ListNotations.\n\n"
    return {f"Witness_{each.name}": head + _witness(each) for each in trials}


def _witness(trial: Witness) -> str:
    people = ";\n  ".join(
        f"Person {_number(each.weight)} {each.stratum} {_numbers(*each.outcomes, each.covariate)}"
        for each in trial.people
    )
    numbers = _numbers(trial.p_z, *trial.means, *trial.fits[0], *trial.fits[1], *trial.r2)
    values = " /\\\n  ".join(f"{term} = {_number(value)}" for term, value in trial.values.items())
    return (
        f"Definition {trial.name}_people := [\n  {people}].\n"
        f"Definition {trial.name} : trial.\n"
        f"Proof. refine (finite_trial {trial.name}_people {numbers} _); "
        "abstract by_sums. Defined.\n"
        f"Lemma {trial.name}_values : let T := {trial.name} in\n  {values}.\n"
        "Proof. by_sums. Qed.\n"
    )


def _numbers(*values: Fraction) -> str:
    return " ".join(map(_number, values))


def _number(value: Fraction) -> str:
    return f"({value.numerator} / {value.denominator})"
