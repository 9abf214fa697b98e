"""Pairs every claim with the function that judges it, in the order of the report."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from latepower._audit.extensions import (
    anderson_rubin,
    binary,
    clusters,
    limitations,
    promise,
    theorems,
)
from latepower._audit.finding import Finding, Judge, Verdict
from latepower._audit.paper import examples, identities, prose, simulations
from latepower._audit.paper.formulas import judge_formulas
from latepower._audit.paper.results import judge_result
from latepower._audit.self_checks.answers import judge_calculator, judge_further_designs
from latepower._audit.self_checks.corners import judge_corners
from latepower._audit.self_checks.instances import judge_model
from latepower._audit.self_checks.simulator import judge_simulator
from latepower._audit.self_checks.typesetting import judge_typesetting
from latepower._errors import InputError
from latepower._text import quoted
from latepower_derivations.checker.facts import ProofError
from latepower_spec.claim import Claim
from latepower_spec.extensions import claims
from latepower_spec.paper import examples as printed
from latepower_spec.paper import identities as steps
from latepower_spec.paper import simulations as simulated
from latepower_spec.paper import statements
from latepower_spec.paper.planning import PLANNING
from latepower_spec.paper.results import RESULTS


class Entry(NamedTuple):
    section: str
    claim: Claim
    judge: Judge


def _each(claims: Iterable[Claim], judge: Judge) -> list[tuple[Claim, Judge]]:
    return [(claim, judge) for claim in claims]


REFUTED = "Statements that do not hold"
UNSTATED = "A condition left unstated"
SIMULATED = "Simulations"
OURS = "(our statements)"
_SECTIONS: dict[str, list[tuple[Claim, Judge]]] = {
    "Lemmas and propositions": _each(RESULTS, judge_result),
    "Formulas": [
        *_each(PLANNING, judge_formulas),
        *_each(steps.IDENTITIES, identities.judge_identities),
        (statements.NINE_PARAMETERS, identities.judge_nine_parameters),
        (statements.SIGN_FOOTNOTE, prose.judge_sign_footnote),
        (statements.UNDETECTABLE_EFFECT, prose.judge_undetectable_effect),
    ],
    "Numbers": [
        *_each((printed.TABLE_2, printed.TABLE_3), examples.judge_sample_sizes),
        (statements.TABLE_ROUNDING, examples.judge_table_rounding),
        (printed.SECTION_6, examples.judge_section_6),
        (printed.JTPA_ORDERING, examples.judge_jtpa_ordering),
        (printed.TABLE_C1, examples.judge_table_c1),
        (printed.TABLE_C2, examples.judge_table_c2),
        (printed.TABLE_C3, examples.judge_table_c3),
        (simulated.SCALED_ATE_POWER, simulations.judge_scaled_ate_power),
        (printed.APPENDIX_D, examples.judge_appendix_d),
        (statements.FAR_TAIL, examples.judge_far_tail),
    ],
    SIMULATED: [
        *_each(simulated.SIMULATIONS, simulations.judge_simulations),
        *_each(simulated.CURVES, simulations.judge_curves),
    ],
    REFUTED: [
        (statements.TIGHTNESS, prose.judge_tightness),
        (statements.UPPER_TIGHTNESS, prose.judge_upper_tightness),
        (statements.NEGATIVE_EFFECT, prose.judge_negative_effect),
        (statements.COVARIATES_ORDERED, prose.judge_covariates_ordered),
        (statements.APPROXIMATE_UPPER_BOUND, prose.judge_approximate_upper_bound),
    ],
    UNSTATED: [(statements.COVARIATES_UNEQUAL, prose.judge_covariates_unequal)],
    "Small slips": [
        (steps.SCALED_ATE_CONDITIONS, identities.judge_scaled_ate_conditions),
        (steps.LEMMA_1_PROOF, identities.judge_lemma_1_proof),
        (steps.LEMMA_3_PROOF, identities.judge_lemma_3_proof),
        (steps.LEMMA_6_PROOF, identities.judge_lemma_6_proof),
        (printed.JTPA_AT_LOW_COMPLIANCE, examples.judge_low_compliance),
    ],
    f"Limits of scope {OURS}": [
        (claims.EQUAL_VARIANCES, limitations.judge_equal_variances),
        (claims.TABLE_1_JUMP, limitations.judge_table_1_jump),
        (claims.NESTING, limitations.judge_nesting),
        (claims.SPARSE_STRATUM, limitations.judge_sparse_stratum),
        (claims.DOSE_RESCALING, limitations.judge_dose_rescaling),
        (claims.FINITE_SAMPLE, promise.judge_finite_sample),
    ],
    f"Beyond the paper {OURS}": [
        *_each(claims.SHARP_BOUNDS, theorems.judge_sharp),
        *_each(claims.SOLUTIONS, theorems.judge_statements),
    ],
    f"Further designs {OURS}": [
        (claims.CLUSTERS, clusters.judge_clusters),
        (claims.DESIGN_EFFECT, clusters.judge_design_effect),
        (claims.CLUSTER_SLACK, clusters.judge_cluster_slack),
        (claims.FEW_CLUSTERS, promise.judge_few_clusters),
        (claims.BINARY, binary.judge_binary),
        (claims.NO_EFFECT, theorems.judge_statements),
        (claims.REPEATED_MEASURES, theorems.judge_statements),
    ],
    f"The Anderson-Rubin test {OURS}": [
        (claims.ANDERSON_RUBIN, anderson_rubin.judge_bound),
        (claims.ANDERSON_RUBIN_COVARIATES, theorems.judge_statements),
        (claims.ANDERSON_RUBIN_BINARY, theorems.judge_statements),
        (claims.WALD_SURPLUS, anderson_rubin.judge_wald_surplus),
    ],
    f"Our own tools {OURS}": [
        (claims.MODEL, judge_model),
        (claims.CALCULATOR, judge_calculator),
        (claims.FURTHER_DESIGNS, judge_further_designs),
        (claims.TYPESETTING, judge_typesetting),
        (claims.SIMULATOR, judge_simulator),
        (claims.CORNERS, judge_corners),
    ],
}
ENTRIES = {
    claim.id: Entry(section, claim, judge)
    for section, pairs in _SECTIONS.items()
    for claim, judge in pairs
}
_TOOLS = (claims.MODEL.id, claims.CALCULATOR.id, claims.SIMULATOR.id)


def tools_behind(verdict: Verdict) -> tuple[str, ...]:
    """Return the ids of the self-checks that must pass before this verdict is given.

    A verdict against the paper needs all of them.
    """
    return {"proved": _TOOLS[:1], "refuted": _TOOLS, "discrepancy": _TOOLS}.get(verdict, ())


def withheld(broken: Iterable[str]) -> str:
    names = " and ".join(f"`{tool}`" for tool in broken)
    return f"No verdict is given, because a check of our own tools failed: {names}."


def judge(entry: Entry) -> Finding:
    """Judge one claim, without checking the tools that its verdict relies on."""
    try:
        return entry.judge(entry.claim)
    except ProofError as error:
        return Finding(entry.claim, "open", f"The claim is not established: {error}.")
    except Exception as error:  # a bug of ours must not stop the other claims
        return Finding(
            entry.claim,
            "open",
            f"The claim's judge failed with an error in latepower: {type(error).__name__}: "
            f"{error}.",
        )


def audit(ids: Sequence[str] = ()) -> list[Finding]:
    """Return the findings for the claims with these ids, or for every claim if there are none."""
    for unknown in (id for id in ids if id not in ENTRIES):
        near = ", ".join(get_close_matches(unknown, ENTRIES))
        hint = f"the nearest are {near}" if near else "latepower audit lists them"
        raise InputError(f"there is no claim {quoted(unknown)}; {hint}")
    findings = {id: judge(ENTRIES[id]) for id in dict.fromkeys(ids or ENTRIES)}
    needed = {tool for finding in findings.values() for tool in tools_behind(finding.verdict)}
    unsound = {
        each for each in needed if (findings.get(each) or judge(ENTRIES[each])).verdict == "open"
    }
    return [
        Finding(each.claim, "open", withheld(broken))
        if (broken := [tool for tool in tools_behind(each.verdict) if tool in unsound])
        else each
        for each in findings.values()
    ]
