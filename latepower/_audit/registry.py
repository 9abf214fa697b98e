"""Every claim with its judge, in the order of the report."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from latepower._audit import corners, examples, identities, refutations, scope, sharp, simulations
from latepower._audit.finding import Finding, Judge
from latepower._audit.formulas import judge_formulas
from latepower._audit.results import judge_result
from latepower._errors import InputError
from latepower._text import quoted
from latepower_derivations.checker.facts import ProofError
from latepower_spec.paper import examples as printed
from latepower_spec.paper import identities as steps
from latepower_spec.paper import simulations as simulated
from latepower_spec.paper import statements
from latepower_spec.paper.claim import Claim
from latepower_spec.paper.planning import PLANNING
from latepower_spec.paper.results import RESULTS


class Entry(NamedTuple):
    section: str
    claim: Claim
    judge: Judge


def _each(claims: Iterable[Claim], judge: Judge) -> list[tuple[Claim, Judge]]:
    return [(claim, judge) for claim in claims]


REFUTED = "Statements that do not hold"
SIMULATED = "Simulations"
OURS = "(our statements)"
_SECTIONS: dict[str, list[tuple[Claim, Judge]]] = {
    "Lemmas and propositions": _each(RESULTS, judge_result),
    "Formulas": [
        *_each(PLANNING, judge_formulas),
        *_each(steps.IDENTITIES, identities.judge_identities),
        (statements.NINE_PARAMETERS, identities.judge_nine_parameters),
    ],
    "Numbers": [
        *_each((printed.TABLE_2, printed.TABLE_3), examples.judge_sample_sizes),
        (printed.SECTION_6, examples.judge_section_6),
        (printed.TABLE_C1, examples.judge_table_c1),
        (printed.TABLE_C2, examples.judge_table_c2),
        (printed.TABLE_C3, examples.judge_table_c3),
        (statements.FAR_TAIL, examples.judge_far_tail),
    ],
    SIMULATED: [
        *_each(simulated.SIMULATIONS, simulations.judge_simulations),
        *_each(simulated.CURVES, simulations.judge_curves),
    ],
    REFUTED: [
        (statements.TIGHTNESS, refutations.judge_tightness),
        (statements.NEGATIVE_EFFECT, refutations.judge_negative_effect),
        (statements.COVARIATES_ORDERED, refutations.judge_covariates_ordered),
        (statements.COVARIATES_UNEQUAL, refutations.judge_covariates_unequal),
        (statements.APPROXIMATE_UPPER_BOUND, refutations.judge_approximate_upper_bound),
        (statements.UNDETECTABLE_EFFECT, refutations.judge_undetectable_effect),
    ],
    "Small slips": [
        (statements.TABLE_ROUNDING, examples.judge_table_rounding),
        (steps.SCALED_ATE_CONDITIONS, identities.judge_scaled_ate_conditions),
        (steps.LEMMA_1_PROOF, identities.judge_lemma_1_proof),
        (steps.LEMMA_3_PROOF, identities.judge_lemma_3_proof),
        (steps.LEMMA_6_PROOF, identities.judge_lemma_6_proof),
        (statements.SIGN_FOOTNOTE, scope.judge_sign_footnote),
        (printed.JTPA_ORDERING, examples.judge_jtpa_ordering),
        (printed.JTPA_AT_LOW_COMPLIANCE, examples.judge_low_compliance),
        (simulated.SCALED_ATE_POWER, simulations.judge_scaled_ate_power),
        (printed.APPENDIX_D, examples.judge_appendix_d),
    ],
    f"Limits of scope {OURS}": [
        (scope.EQUAL_VARIANCES, scope.judge_equal_variances),
        (scope.TABLE_1_JUMP, scope.judge_table_1_jump),
        (scope.NESTING, scope.judge_nesting),
        (scope.SPARSE_STRATUM, scope.judge_sparse_stratum),
        (scope.DOSE_RESCALING, scope.judge_dose_rescaling),
        (scope.FINITE_SAMPLE, scope.judge_finite_sample),
    ],
    f"Beyond the paper {OURS}": [
        *_each(sharp.SHARP_BOUNDS, sharp.judge_sharp),
        (sharp.LEAST_COMPLIANCE, sharp.judge_least_compliance),
        (corners.CORNERS, corners.judge_corners),
    ],
}
ENTRIES = {
    claim.id: Entry(section, claim, judge)
    for section, pairs in _SECTIONS.items()
    for claim, judge in pairs
}


def judge(entry: Entry) -> Finding:
    try:
        return entry.judge(entry.claim)
    except ProofError as error:
        return Finding(entry.claim, "open", f"A step of the proof fails. {error}.")


def audit(ids: Sequence[str] = ()) -> list[Finding]:
    """The findings for these claims, or for all."""
    for unknown in (id for id in ids if id not in ENTRIES):
        near = ", ".join(get_close_matches(unknown, ENTRIES))
        hint = f"the nearest are {near}" if near else "latepower audit lists them"
        raise InputError(f"there is no claim {quoted(unknown)}; {hint}")
    return [judge(ENTRIES[id]) for id in dict.fromkeys(ids or ENTRIES)]
