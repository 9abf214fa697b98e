"""Our own claims."""

from itertools import product
from typing import get_args

from latepower_spec import thresholds
from latepower_spec.claim import Claim
from latepower_spec.extensions import (
    anderson_rubin,
    answers,
    binary,
    clusters,
    margins,
    repeated_measures,
    sharp,
    side_results,
)
from latepower_spec.extensions.bounds import Kind, published_bound

_OURS = "latepower"
_KINDS: tuple[Kind, ...] = get_args(Kind)
_FLAGS = (False, True)

EQUAL_VARIANCES = Claim(
    "equal-variances",
    "Section 5",
    "Assumption 8 means equal complier variances, and Propositions 4 and 5 need it.",
    statements=(side_results.HOMOSKEDASTICITY_GAP,),
)
TABLE_1_JUMP = Claim("table-1-jump", "Section 6", "Table 1's two columns do not meet at p_z = 1/2.")
NESTING = Claim(
    "table-1-full-compliance",
    "Section 6",
    "At π = 1, Table 1's right column is not the ATE formula.",
)
SPARSE_STRATUM = Claim(
    "sparse-stratum",
    "Section 4.4",
    "A rare stratum can be left out of the order only if its mean is not extreme.",
)
DOSE_RESCALING = Claim(
    "dose-rescaling",
    "Section 8",
    "With doses, κ must be the effect of the whole range.",
    statements=(side_results.RESCALED_DOSE,),
)
_PROMISE = (
    f"a plan without a warning has a real power within {thresholds.PROMISED_SHORTFALL} of its "
    f"own, and a real level of at most {thresholds.PROMISED_LEVEL_RATIO} α, in the named families."
)
FINITE_SAMPLE = Claim(
    "finite-sample",
    "Section 4.1",
    f"The bounds are asymptotic. With independent subjects, {_PROMISE}",
)

_BEST = {
    (False, False): "The best bound for any p_z, noncompliance and ratio of complier variances.",
    (False, True): "The best bound under ordered means.",
    (True, False): "The best bound for 2SLS, with equal arms or a homoskedastic ε*.",
    (True, True): "The best bound for 2SLS under ordered means.",
}
SHARP_BOUNDS = tuple(
    Claim(
        sharp.name(covariates, ordered),
        _OURS,
        text,
        statements=(
            sharp.valid(covariates, ordered, False),
            *[sharp.valid(covariates, ordered, True)] * covariates,
            sharp.always_possible(covariates),
            sharp.attained(covariates, ordered),
        ),
    )
    for (covariates, ordered), text in _BEST.items()
)
SOLUTIONS = (
    Claim(
        "sample-size",
        _OURS,
        "Every bound solves for N in closed form. As z grows, the density at the near tail of "
        "power stays above that at the far tail.",
        statements=(answers.POWER_RISES, *answers.ALLOWANCE, *answers.SAMPLE_SIZE),
    ),
    Claim(
        "least-effect",
        _OURS,
        "Each of the paper's bounds solves for κ in closed form, with covariates too.",
        statements=tuple(x for kind in _KINDS for x in answers.published_mdes(kind)),
    ),
    Claim(
        "least-compliance",
        _OURS,
        "Each of the paper's bounds has a closed form for the least π that meets a target.",
        statements=(
            *(x for kind in _KINDS for x in answers.published_compliance(kind)),
            *answers.FIXED_NOISE_COMPLIANCE,
        ),
    ),
    Claim(
        "sharp-mdes",
        _OURS,
        "Off its pole, each sharp bound solves for κ in closed form. So do the limits on a design.",
        statements=(*(x for family in _BEST for x in answers.sharp_mdes(*family)), *answers.LIMITS),
    ),
    Claim(
        "published-variants",
        _OURS,
        "Each combination of the paper's formulas is a bound, under the conditions stated here.",
        statements=tuple(published_bound(*each) for each in product(_KINDS, _FLAGS[::-1], _FLAGS)),
    ),
    Claim(
        "exact-moments",
        _OURS,
        "A population's variances have closed forms in its parameters.",
        statements=(side_results.EXACT_MOMENTS,),
    ),
)

CLUSTERS = Claim(
    "clusters",
    _OURS,
    "Each bound for independent units gives one for clusters of any sizes, and for attrition.",
    statements=(
        clusters.CLUSTER_SUM,
        clusters.CLUSTER_VARIANCE,
        clusters.SHARP_CEILING,
        clusters.EQUAL_ARMS,
        clusters.ANY_ARMS,
    ),
)
CLUSTER_SLACK = Claim(
    "cluster-slack", _OURS, "The bound for clusters is not sharp, but populations come near it."
)
DESIGN_EFFECT = Claim(
    "design-effect",
    "Practice",
    "The paper's N times the usual design effect can be too few. The paper does not propose it.",
)
FEW_CLUSTERS = Claim("few-clusters", _OURS, f"With clusters, {_PROMISE}")
BINARY = Claim(
    "binary",
    _OURS,
    "The best bound for a binary outcome, at any split and with no assumption about variances.",
    statements=(binary.RISE, binary.FALL, binary.WORST_SHARE, binary.ATTAINED),
)
NO_EFFECT = Claim(
    "no-effect",
    _OURS,
    "The bounds on the variance hold at an effect of zero too, so any null can be tested.",
    statements=margins.AT_NO_EFFECT,
)

REPEATED_MEASURES = Claim(
    "repeated-measures",
    _OURS,
    "Follow-up and baseline measurements change only the outcome's variance and its R².",
    statements=(repeated_measures.VARIANCE_OF_MEAN, repeated_measures.ADJUSTMENT),
)

ANDERSON_RUBIN = Claim(
    "anderson-rubin",
    _OURS,
    "The best bound for the Anderson-Rubin test, for an effect and a null of any signs.",
    statements=(anderson_rubin.VALID, anderson_rubin.ATTAINED),
)
ANDERSON_RUBIN_COVARIATES = Claim(
    "anderson-rubin-covariates",
    _OURS,
    "A bound for the Anderson-Rubin test with covariates. At a null of zero it is exact.",
    statements=(anderson_rubin.with_covariates(True), anderson_rubin.with_covariates(False)),
)
ANDERSON_RUBIN_BINARY = Claim(
    "anderson-rubin-binary",
    _OURS,
    "A bound for the Anderson-Rubin test of a binary outcome, with no assumption about variances.",
    statements=(
        anderson_rubin.BINARY_ABOVE,
        anderson_rubin.BINARY_BELOW,
        anderson_rubin.BINARY_WORST_SHARE,
    ),
)
WALD_SURPLUS = Claim(
    "wald-surplus",
    _OURS,
    "The sharp bound is sharp for the variance, but at its N the Wald test's real power is usually "
    "above the target. This is no fault of the paper's.",
)

FURTHER_DESIGNS = Claim(
    "further-designs",
    _OURS,
    "With any keyword, each number that the commands print, and that R returns, meets the "
    "specification.",
)
MODEL = Claim(
    "model", _OURS, "Any finite population, with covariates, is an instance of the model."
)
CALCULATOR = Claim(
    "calculator", _OURS, "The planning functions compute the bounds that are stated and proved."
)
TYPESETTING = Claim(
    "typesetting", _OURS, "Each formula that is shown reads as the one that is stated and proved."
)
SIMULATOR = Claim(
    "simulator", _OURS, "In large trials, simulated power is that of the exact variance."
)
CORNERS = Claim("corner-cases", _OURS, "The generated code is accurate at the corners.")
