"""Judges the numbers that the paper prints in Section 6 and Appendices C and D.

A number that we cannot reproduce leaves its claim open, because the fault may be ours.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

from latepower._audit.finding import Finding, Table, half_unit, rounds_to, unless_open
from latepower._generated.design import Design
from latepower._pilot.functions import pilot_from_cells
from latepower._pilot.strata import Strata
from latepower._planning.answer import evaluate
from latepower._text import figure
from latepower_spec.claim import Claim
from latepower_spec.extensions.answers import POWER_RISES
from latepower_spec.paper import examples
from latepower_spec.paper.examples import Cells, SampleSizes
from latepower_spec.specification import bound_for_independent_subjects
from latepower_spec.variant import Variant

# The accuracy with which a value can be read from an axis that is marked in tenths
PLOT_READING = 0.05


def compare_numbers(claim: Claim, computed: Mapping[str, float]) -> Finding:
    rows = [(name, printed, figure(computed[name])) for name, printed in claim.numbers.items()]
    mismatches = [row for row in rows if not rounds_to(computed[row[0]], row[1])]
    slips = " ".join(
        f"The paper prints {printed} where we compute {value}." for _, printed, value in mismatches
    )
    return Finding(
        claim,
        unless_open(bool(rows) and not mismatches, "reproduced"),
        slips or f"All {len(rows)} numbers agree with ours, to the digits that are printed.",
        table=Table(("quantity", "printed", "computed"), rows),
    )


def _sample_sizes(table: SampleSizes) -> list[tuple[str, float, Design]]:
    """Return the printed N, the formula's N and the design, for each cell of the table."""
    return [
        (printed, evaluate("n", design), design)
        for effect, _, *sizes in table.rows
        for ordered, printed in enumerate(sizes)
        for design in [
            Design(float(effect), table.compliance, p_z=table.p_z, ordered_means=bool(ordered))
        ]
    ]


def judge_sample_sizes(claim: Claim) -> Finding:
    sizes, table = _sample_sizes(claim.data), claim.data
    agreeing = sum(rounds_to(n, printed) for printed, n, _ in sizes)
    # The printed effects agree if a single SD gives them all, and itself rounds to the printed SD.
    ranges = [
        (float(x), half_unit(x), float(k)) for k, x, *_ in (*table.rows, (1, examples.JTPA_SD))
    ]
    low, high = max((x - e) / k for x, e, k in ranges), min((x + e) / k for x, e, k in ranges)
    rows = [
        (*row[:3], f"{plain[1]:.2f}", row[3], f"{ordered[1]:.2f}")
        for row, plain, ordered in zip(table.rows, sizes[::2], sizes[1::2], strict=True)
    ]
    effects = f"an SD of {(low + high) / 2:.2f}" if low <= high else "no single SD"
    return Finding(
        claim,
        unless_open(agreeing == len(sizes) and low <= high, "reproduced"),
        f"{agreeing} of {len(sizes)} sample sizes agree with ours to the nearest subject, and "
        f"{effects} converts every effect size κ to the printed effect τ.",
        table=Table(("κ", "τ", "printed N", "computed", "ordered N", "computed"), rows),
    )


def judge_table_rounding(claim: Claim) -> Finding:
    sizes = _sample_sizes(examples.TABLE_2.data) + _sample_sizes(examples.TABLE_3.data)
    short = [(int(printed), n, design) for printed, n, design in sizes if int(printed) < n]
    if not short:
        return Finding(claim, "reproduced", "Every printed N is at least the formula's.")
    gap = max(math.ceil(n) - printed for printed, n, _ in short)
    paper, sharp = (
        min(evaluate("power", design, n=int(printed), bound=bound) for printed, _, design in sizes)
        for bound in ("paper", "sharp")
    )
    outcome = (
        ("So every printed N is still large enough.")
        if sharp >= 0.8
        else ("So some printed sizes are too small.")
    )
    return Finding(
        claim,
        unless_open(sharp >= 0.8 and gap <= 1, "reproduced"),
        f"The tables round to the nearest subject, so {len(short)} of the {len(sizes)} sizes are "
        f"below the formula's N rounded up, by at most {gap}. At the printed sizes, the paper's "
        f"bounds guarantee a power of at least {paper:.4f}, against a target of 0.8. The sharp "
        f"bounds, under the same assumptions, guarantee {sharp:.4f}. {outcome}",
        "Round N up, as the commands do. The difference is one subject.",
        cites=[
            bound_for_independent_subjects(Variant("sharp", ordered, equal=False))
            for ordered in (False, True)
        ],
        figures={"short": len(short), "all": len(sizes)},
    )


def judge_section_6(claim: Claim) -> Finding:
    sd = float(examples.JTPA_SD)
    trial = pilot_from_cells(**claim.data["cells"]._asdict(), outcome_sd=sd)
    assert trial.effect_size is not None
    high, low = examples.TABLE_2.data, examples.TABLE_3.data
    design = Design(effect=0.1, compliance=high.compliance, p_z=high.p_z)
    computed = {
        "n": trial.n,
        "p_z": trial.p_z,
        "compliance": trial.compliance,
        "late": trial.late,
        "effect size": trial.effect_size,
        "N in thousands": evaluate("n", design) / 1000,
        "ordered N in thousands": evaluate("n", design, ordered_means=True) / 1000,
        "gap between the two SDs": 1 - claim.data["control sd"] / sd,
        "rise in noncompliance": (1 - low.compliance) / (1 - high.compliance),
        "rise in N": evaluate("n", design, compliance=low.compliance) / evaluate("n", design),
    }
    finding = compare_numbers(claim, computed)
    # An estimate is significant at a level exactly when the power at that level, with the estimate
    # taken as the true effect, exceeds 1/2.
    observed = Design(trial.effect_size, trial.compliance, trial.n, p_z=trial.p_z)
    level = claim.data["p-value below"]
    if evaluate("power", observed, alpha=level, ordered_means=True) <= 0.5:
        return replace(finding, verdict="open", evidence=f"The bound does not give p < {level}.")
    return replace(finding, evidence=f"{finding.evidence} Proposition 5's bound gives p < {level}.")


def judge_low_compliance(claim: Claim) -> Finding:
    least, most = (
        evaluate("power", Design(**claim.data), bound=x) for x in ("paper", "optimistic")
    )
    evidence = (
        f"The paper's own bounds put the power of such a trial between {least:.2f} and {most:.2f}"
    )
    if least <= 0.5:
        return Finding(claim, "reproduced", f"{evidence}.")
    evidence += (
        ". A non-significant result was a real risk, but a little less likely than a significant "
        "one."
    )
    # This is a mere slip of wording only if the trial would indeed have been underpowered.
    verdict = unless_open(most < 0.8, "discrepancy")
    return Finding(
        claim, verdict, evidence, "Nothing changes: such a trial is underpowered either way."
    )


def _strata(cells: Cells) -> Strata:
    strata = pilot_from_cells(**cells._asdict()).strata
    assert strata is not None
    return strata


def _means(strata: Strata) -> str:
    named = (
        ("never-takers", strata.never_taker_mean),
        ("compliers", strata.complier_mean),
        ("always-takers", strata.always_taker_mean),
    )
    listed = ", ".join(f"{name} {figure(mean, 3)}" for name, mean in named if mean is not None)
    return f"The published counts and means imply these mean outcomes: {listed}."


def _is_ordered_in_effect(strata: Strata) -> bool:
    """Return True if never-takers and compliers are in order, and Lemma 6's condition holds.

    This is how Appendix C argues for a trial with very few always-takers.
    """
    never = strata.never_taker_mean
    return never is not None and never <= strata.complier_mean and strata.covariance_condition


def judge_jtpa_ordering(claim: Claim) -> Finding:
    strata = _strata(claim.data)
    return Finding(
        claim,
        unless_open(_is_ordered_in_effect(strata), "reproduced"),
        f"{_means(strata)} The {claim.data.counts[1]} known always-takers are out of order, and "
        "the paper sets them aside as too few to matter. Even with them included, the strata's "
        "mean uptake and mean outcome do not covary negatively. That is the condition that Lemma "
        "6 needs, so the bound applies.",
        "Nothing changes. `latepower pilot` checks both the order of the means and this "
        "covariance.",
    )


def judge_table_c1(claim: Claim) -> Finding:
    strata = _strata(claim.data)
    evidence = (
        f"{_means(strata)} Always-takers are {strata.always_takers:.1%} of the population. The "
        "covariance of the strata's mean uptake and mean outcome, which Lemma 6 needs to be "
        f"non-negative, is {figure(strata.covariance)}."
    )
    return Finding(claim, unless_open(_is_ordered_in_effect(strata), "reproduced"), evidence)


def judge_table_c2(claim: Claim) -> Finding:
    strata = _strata(claim.data)
    return Finding(claim, unless_open(strata.ordered_means, "reproduced"), _means(strata))


def judge_table_c3(claim: Claim) -> Finding:
    strata, assigned = _strata(claim.data), sum(claim.data.counts[2:])
    computed = {
        "always-takers assigned": assigned * strata.always_takers,
        "compliers assigned": assigned * (1 - strata.always_takers - strata.never_takers),
        "treated compliers' mean": strata.complier_means[1],
        "compliers' mean": strata.complier_mean,
    }
    finding = compare_numbers(claim, computed)
    verdict = unless_open(strata.ordered_means, finding.verdict)
    return replace(finding, verdict=verdict, evidence=f"{finding.evidence} {_means(strata)}")


def judge_appendix_d(claim: Claim) -> Finding:
    readings = [
        (
            share,
            printed,
            evaluate("mdes", Design(compliance=share, n=claim.data.n, ordered_means=True)),
        )
        for share, printed in claim.data.mdes_by_compliance.items()
    ]
    gap = max(abs(computed - float(printed)) for _, printed, computed in readings)
    rows = [(f"{share:g}", printed, figure(computed)) for share, printed, computed in readings]
    return Finding(
        claim,
        unless_open(gap <= PLOT_READING, "reproduced"),
        f"The paper reads these values from a plot, so we allow a difference of {PLOT_READING}. "
        f"The largest difference from our values is {gap:.3f}.",
        table=Table(("π", "read off", "computed"), rows),
    )


def judge_far_tail(claim: Claim) -> Finding:
    design = Design(effect=0.2, compliance=0.5)
    extra = {
        target: evaluate("power", design, n=evaluate("n", design, power=target)) - target
        for target in (0.8, 0.1)
    }
    return Finding(
        claim,
        unless_open(0 <= extra[0.8] < 1e-4, "reproduced"),
        f"At α = 0.05, rejections in the wrong direction add {extra[0.8]:.1e} to a target power "
        f"of 0.8, and {extra[0.1]:.1e} to a target of 0.1.",
        "The formulas for N and the MDES ignore these rejections, so the power at their answers "
        "is slightly above the target.",
        cites=[POWER_RISES],
    )
