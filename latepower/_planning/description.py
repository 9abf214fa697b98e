"""Says in words which formula a design uses, where that comes from, and what it assumes."""

from latepower._generated.design import Design
from latepower._generated.input_changes import CHANGES
from latepower._generated.statements import PIECES, STATEMENTS
from latepower._planning.features import (
    anderson_rubin,
    attrition,
    binary,
    clusters,
    covariates,
    null,
    repeated_measures,
    several_arms,
    unequal_arms,
)
from latepower._planning.study import study_of, variant_for
from latepower_spec.keywords import Question
from latepower_spec.variant import Variant


def claims(design: Design) -> list[str]:
    """Return the ids of the audit's claims that bear on the design's answer."""
    variant = variant_for(design)
    claim_ids = _claims_of_the_bound(variant)
    if variant.clustered or variant.attrition:
        claim_ids.append("clusters")
    if variant.null:
        claim_ids.append("no-effect")
    return claim_ids + repeated_measures.claims(study_of(design))


def _claims_of_the_bound(variant: Variant) -> list[str]:
    if variant.anderson_rubin:
        return [anderson_rubin.claim(variant)]
    if variant.bound == "sharp":
        return ["binary" if variant.binary else variant.theorem]
    if variant.bound == "optimistic":
        claim_ids = ["optimistic-formulas", "approximate-upper-bound"]
    else:
        claim_ids = [f"proposition-{variant.proposition}", "table-1"]
    if variant.covariates:
        claim_ids.append("covariate-bounds")
        if variant.ordered:
            claim_ids.append("covariates-ordered-means")
        if not variant.equal:
            claim_ids.append("covariates-unequal-assignment")
    return claim_ids


def source(design: Design) -> str:
    text = source_for_independent_subjects(design)
    return f"{text}, with latepower's bound for clusters" if variant_for(design).clustered else text


def source_for_independent_subjects(design: Design) -> str:
    variant = variant_for(design)
    if variant.anderson_rubin:
        text = "the bound for the Anderson-Rubin test"
    elif variant.bound == "sharp":
        text = "the sharp bound for a binary outcome" if variant.binary else "the sharp bound"
    elif variant.bound == "optimistic":
        text = "the optimistic bound of Bansak (2020), which no study should be sized by"
    else:
        text = f"Proposition {variant.proposition} of Bansak (2020)"
        if variant.covariates:
            text += " as its Section 7 extends it to covariates"
    return text


def piece_keys(variant: Variant) -> list[str]:
    """Return the keys in `PIECES` of the parts of a formula that is not a core one."""
    keys = [f"head {variant.null} {variant.attrition} {variant.clustered}"]
    if variant.anderson_rubin:
        # The effect size keeps its sign here, so the first line has the distance from the null.
        head = f"head True {variant.attrition} {variant.clustered}"
        return [head, *anderson_rubin.piece_keys(variant)]
    if variant.clustered:
        keys.append(f"pairs {clusters.piece_flags(variant)}")
    keys.append("binary" if variant.is_sharp_binary else f"factor {variant.name}")
    if variant.clustered:
        keys.append(f"ceiling {variant.bound} {variant.equal} {variant.noncompliance}")
    if variant.binary:
        keys.append("rates")
    return keys


def formula(design: Design) -> list[str]:
    """Return the bound as lines of text, and then any inputs that take other values in it."""
    changes = (CHANGES[name].text for name in variant_for(design).input_changes)
    return [*equations(design), *(f"{symbol} stands for {value}" for symbol, value in changes)]


def equations(design: Design) -> list[str]:
    """Return the bound as lines of text. Each line comes before the definitions that it uses."""
    variant = variant_for(design)
    if variant.is_core:
        return list(STATEMENTS[variant.name])
    lines = [line for key in piece_keys(variant) for line in PIECES[key]]
    # Two pieces may share a definition. Its last place is after both of its uses.
    return list(dict.fromkeys(reversed(lines)))[::-1]


def symbols_explained(design: Design) -> list[str]:
    """Return what the formula's lines leave unsaid."""
    study = study_of(design)
    if study.variant.is_core:
        return []
    explained = ["z is a lower bound on the test statistic's expected value"]
    if not study.variant.anderson_rubin:
        return explained + binary.symbols_explained(study)
    if not study.variant.null:
        explained.append("τ_0 is zero")
    return explained + anderson_rubin.symbols_explained(study)


def test(design: Design) -> str:
    study = study_of(design)
    return name_of_test(design) + null.aim(study) + several_arms.comparisons(study)


def name_of_test(design: Design) -> str:
    study = study_of(design)
    if study.variant.anderson_rubin:
        name = "Anderson-Rubin t test" if study.variant.student else "Anderson-Rubin test"
    else:
        name = "Wald t test" if study.variant.student else "Wald test"
    errors = "cluster-robust" if study.variant.clustered else "robust"
    return f"{design.alternative} {name} with {errors} standard errors"


def assumptions(design: Design) -> list[str]:
    independent = "clusters" if variant_for(design).clustered else "units"
    return [
        f"independent {independent} and a large sample",
        "random assignment",
        "the exclusion restriction",
        "no defiers",
        *further_assumptions(design),
    ]


def further_assumptions(design: Design) -> list[str]:
    """Return the assumptions that not every design makes."""
    study = study_of(design)
    return [
        *clusters.assumptions(study),
        *attrition.assumptions(study),
        *_assumptions_about_strata(study.variant),
        *covariates.assumptions(study),
        *unequal_arms.assumptions(study),
        *repeated_measures.assumptions(study),
        *several_arms.assumptions(study),
    ]


def _assumptions_about_strata(variant: Variant) -> list[str]:
    assumed = []
    if variant.noncompliance == "known":
        assumed.append("a known share of always-takers")
    elif variant.noncompliance != "two-sided":
        assumed.append(variant.noncompliance.replace("-", " ", 1))
    if variant.ordered:
        assumed.append("strata's means ordered in the direction of the effect")
    return assumed


def units_of_effect(design: Design) -> str:
    """Return a few words to follow the effect's name."""
    if design.control_rate is not None:
        return "as a difference of rates"
    return "in standard deviations" if design.outcome_sd == 1 else "in the outcome's units"


def units(question: Question, design: Design) -> str:
    """Return the units of the answer."""
    if question == "n":
        return f"subjects in {'both' if design.treatment_arms == 1 else 'all'} arms together"
    if question == "power":
        return "a bound on the chance of a significant result"
    if question == "compliance":
        return "the share of compliers"
    if design.control_rate is not None:
        return "a difference of rates among compliers"
    if design.outcome_sd != 1:
        return "those of the outcome"
    return "standard deviations within arms (κ)"
