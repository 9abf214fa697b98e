"""The results that go beyond the paper."""

from latepower._audit.finding import Finding
from latepower._audit.formulas import display
from latepower_derivations.theorems.catalogue import DERIVATIONS, KINDS
from latepower_derivations.typesetting.presentation import Variant
from latepower_spec.paper.claim import Claim

_OURS = "latepower"
SHARP_BOUNDS = (
    Claim(
        "sharp",
        _OURS,
        "The best bound for any p_z, noncompliance and ratio of complier variances.",
        data=Variant("sharp", equal=False, ratio=True),
    ),
    Claim(
        "sharp-ordered",
        _OURS,
        "The best bound under ordered means.",
        data=Variant("sharp", ordered=True, equal=False, ratio=True),
    ),
    Claim(
        "sharp-covariates",
        _OURS,
        "The best bound for 2SLS, with equal arms or a homoskedastic ε*.",
        data=Variant("sharp", equal=False, covariates=True),
    ),
    Claim(
        "sharp-covariates-ordered",
        _OURS,
        "The best bound for 2SLS under ordered means.",
        data=Variant("sharp", ordered=True, equal=False, covariates=True),
    ),
)
LEAST_COMPLIANCE = Claim(
    "least-compliance", _OURS, "Each of the paper's bounds solves for π in closed form."
)


def judge_sharp(claim: Claim) -> Finding:
    family = claim.data.family
    valid = [name for name in (family, f"{family}-equal") if name in DERIVATIONS]
    suffixes = ("", "-mirror", "-full", "-full-mirror")
    attained = [name for x in suffixes if (name := f"attained-{family}{x}") in DERIVATIONS]
    return Finding(
        claim,
        "proved",
        "No population breaks it, and a symbolic population attains it at every possible design. "
        "It solves for the MDES in closed form.",
        'Ask for it with `bound="sharp"`.',
        [*valid, *attained, "required-n", f"mdes-{family}"],
        [display(claim.data, "noncentrality")],
    )


def judge_least_compliance(claim: Claim) -> Finding:
    return Finding(
        claim,
        "proved",
        "The solution meets the target, and no lower compliance does.",
        theorems=[*(f"compliance-{kind}" for kind in KINDS), "compliance-fixed"],
    )
