"""Assembles the Coq project, with the audit's exact populations as its example trials."""

from collections.abc import Mapping
from fractions import Fraction

from latepower._audit import counterexamples
from latepower._audit.counterexamples import Stored
from latepower._populations.finite import FinitePopulation, least_squares_fits
from latepower_derivations.codegen.coq.project import project, project_for_plans
from latepower_derivations.codegen.coq.witnesses import Person, Witness

HOW_TO_BUILD = "coq_makefile -f _CoqProject -o Makefile && make -j2"
_STRATA = {"never-taker": "NT", "complier": "CO", "always-taker": "AT"}


def coq_files(plans: Mapping[str, str] | None = None) -> dict[str, str]:
    """Return the whole project, with the certificates of any `plans`."""
    return project(_witnesses(), plans)


def certificate_files(plans: Mapping[str, str]) -> dict[str, str]:
    return project_for_plans(_witnesses(), plans)


def _witnesses() -> list[Witness]:
    populations = {
        "ordinary": counterexamples.ORDINARY,
        "binary_rise": counterexamples.BINARY_RISE,
        "binary_fall": counterexamples.BINARY_FALL,
        "unmoved": counterexamples.NO_EFFECT,
        "falling_effect": counterexamples.FALLING_EFFECT,
        "hidden_selection": counterexamples.HIDDEN_SELECTION,
        "one_sided_fit": counterexamples.ONE_SIDED_FIT,
        "outcome_follows_uptake": counterexamples.OUTCOME_FOLLOWS_UPTAKE,
    }
    return [_witness(name, stored) for name, stored in populations.items()]


def _witness(name: str, stored: Stored) -> Witness:
    population = FinitePopulation.from_json(stored)
    people = [
        Person(unit.share, _STRATA[row["stratum"]], unit.outcome, unit.covariate)
        for unit, row in zip(population.units, stored["units"], strict=True)
    ]
    means = population.stratum_means
    never, always = (means.get(f"{side}-taker", means["complier"]) for side in ("never", "always"))
    values = {
        "N": Fraction(1),
        "p": population.p_z,
        "pi": population.compliance,
        "tau": population.late,
        "within": population.outcome_variance,
        "mean_square nu": population.wald.uptake,
        "r2_dw": population.r2_dw,
        "r2_yw": population.r2_yw,
        "V": population.wald.variance,
        "V_2sls": population.adjusted.variance,
    }
    return Witness(
        name,
        people,
        population.p_z,
        (never, always),
        least_squares_fits(population),
        (population.r2_dw, population.r2_yw),
        values,
    )
