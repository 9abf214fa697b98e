"""The claims that this project adds to the paper's."""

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
from latepower_spec.model.statement import Statement

_OURS = "latepower"
_KINDS: tuple[Kind, ...] = get_args(Kind)
_FLAGS = (False, True)

EQUAL_VARIANCES = Claim(
    "equal-variances",
    "Section 5",
    "Assumption 8 (homoskedasticity) says that the compliers' outcome variance is the same with "
    "and without treatment. Propositions 4 and 5 can fail without it.",
    statements=(side_results.HOMOSKEDASTICITY_GAP,),
)
TABLE_1_JUMP = Claim(
    "table-1-jump",
    "Section 6",
    "Table 1's formulas for unequal arms do not reduce to those for equal arms at p_z = 1/2.",
)
NESTING = Claim(
    "table-1-full-compliance",
    "Section 6",
    "At full compliance, Table 1's formulas for unequal arms do not reduce to the usual formulas "
    "for an ATE.",
)
SPARSE_STRATUM = Claim(
    "sparse-stratum",
    "Section 4.4",
    "A rare stratum can be ignored in the ordered-means assumption only if its mean outcome is "
    "not extreme.",
)
DOSE_RESCALING = Claim(
    "dose-rescaling",
    "Section 8",
    "With a multi-valued treatment, the effect size κ must be that of the whole range of doses, "
    "and not that of one unit.",
    statements=(side_results.RESCALED_DOSE,),
)
_PROMISE = (
    f"a plan without a warning has a real power at most {thresholds.PROMISED_SHORTFALL} below the "
    f"planned power, and a type I error rate of at most {thresholds.PROMISED_LEVEL_RATIO} α, in "
    "the families of populations that the manual lists."
)
FINITE_SAMPLE = Claim(
    "finite-sample",
    "Section 4.1",
    f"The bounds hold in large samples. With independent subjects, {_PROMISE}",
)

# The text of each sharp bound's claim, by whether it has covariates and whether it has ordered
# means
_SHARP_TEXTS = {
    (
        False,
        False,
    ): "The sharp bound is the highest possible lower bound on power, for any assignment "
    "probability, type of noncompliance and ratio of the compliers' variances.",
    (
        False,
        True,
    ): "Under ordered means, the sharp bound is the highest possible lower bound on power.",
    (
        True,
        False,
    ): "For 2SLS, the sharp bound is the highest possible lower bound on power. It needs equal "
    "arms, or the same variance of the adjusted residual ε* in both arms.",
    (
        True,
        True,
    ): "For 2SLS under ordered means, the sharp bound is the highest possible lower bound on "
    "power. It needs equal arms, or the same variance of the adjusted residual ε* in both arms.",
}


def _sharp_statements(covariates: bool, ordered: bool) -> tuple[Statement, ...]:
    """Return the statements that a sharp bound is valid, and that it is attained."""
    valid = [sharp.valid(covariates, ordered, False)]
    if covariates:
        valid.append(sharp.valid(covariates, ordered, True))
    return (*valid, sharp.always_possible(covariates), sharp.attained(covariates, ordered))


SHARP_BOUNDS = tuple(
    Claim(
        sharp.name(covariates, ordered),
        _OURS,
        text,
        statements=_sharp_statements(covariates, ordered),
    )
    for (covariates, ordered), text in _SHARP_TEXTS.items()
)
SOLUTIONS = (
    Claim(
        "sample-size",
        _OURS,
        "With a normal test, every bound can be solved for N in closed form. "
        "Two-sided power does not fall as the "
        "noncentrality z grows, because the normal density is at least as high at the near "
        "critical value as at the far one.",
        statements=(answers.POWER_RISES, *answers.ALLOWANCE, *answers.SAMPLE_SIZE),
    ),
    Claim(
        "least-effect",
        _OURS,
        "Each of the paper's bounds can be solved for the MDES in closed form, with or without "
        "covariates.",
        statements=tuple(x for kind in _KINDS for x in answers.published_mdes(kind)),
    ),
    Claim(
        "least-compliance",
        _OURS,
        "Each of the paper's bounds can be solved in closed form for the lowest compliance that "
        "reaches a target power.",
        statements=(
            *(x for kind in _KINDS for x in answers.published_compliance(kind)),
            *answers.FIXED_FACTOR_COMPLIANCE,
        ),
    ),
    Claim(
        "sharp-mdes",
        _OURS,
        "Each sharp bound can be solved for the MDES in closed form. The one exception is the "
        "smallest N at which any effect is detectable, taken exactly. The largest possible effect "
        "size and R²_DW have closed forms too.",
        statements=(
            *(x for family in _SHARP_TEXTS for x in answers.sharp_mdes(*family)),
            *answers.LIMITS,
        ),
    ),
    Claim(
        "published-variants",
        _OURS,
        "Each combination of the paper's formulas (conservative, ordered-means or optimistic; "
        "equal or unequal arms; with or without covariates) is a valid bound, under the "
        "conditions that we state for it.",
        statements=tuple(published_bound(*each) for each in product(_KINDS, _FLAGS[::-1], _FLAGS)),
    ),
    Claim(
        "exact-moments",
        _OURS,
        "The estimator's variance and the other moments of a population have closed forms in the "
        "strata's proportions, means and variances.",
        statements=(side_results.EXACT_MOMENTS,),
    ),
)

CLUSTERS = Claim(
    "clusters",
    _OURS,
    "Each bound for independent subjects extends to clusters of any sizes, and to random "
    "attrition.",
    statements=(
        clusters.CLUSTER_SUM,
        clusters.CLUSTER_VARIANCE,
        clusters.SHARP_CEILING,
        clusters.EQUAL_ARMS,
        clusters.ANY_ARMS,
    ),
)
CLUSTER_SLACK = Claim(
    "cluster-slack",
    _OURS,
    "The bound for clusters is not sharp, but some populations come close to it.",
)
DESIGN_EFFECT = Claim(
    "design-effect",
    "Common practice, not the paper",
    "Multiplying the paper's N by the usual design effect can give too few subjects. The paper "
    "does not propose this rule.",
)
FEW_CLUSTERS = Claim("few-clusters", _OURS, f"With clusters, {_PROMISE}")
BINARY = Claim(
    "binary",
    _OURS,
    "For a binary outcome, the sharp bound is the highest possible lower bound on power, for any "
    "assignment probability and with no assumption about variances.",
    statements=(binary.RISE, binary.FALL, binary.WORST_SHARE, binary.ATTAINED),
)
NO_EFFECT = Claim(
    "no-effect",
    _OURS,
    "The bounds on the variance also hold when the true effect is zero, as in a non-inferiority "
    "trial, so any null value can be tested.",
    statements=margins.AT_NO_EFFECT,
)

REPEATED_MEASURES = Claim(
    "repeated-measures",
    _OURS,
    "Averaging several follow-up measurements, and adjusting for baseline ones, changes only the "
    "outcome's variance and its R².",
    statements=(repeated_measures.VARIANCE_OF_MEAN, repeated_measures.ADJUSTMENT),
)

ANDERSON_RUBIN = Claim(
    "anderson-rubin",
    _OURS,
    "Our lower bound on the power of the Anderson-Rubin test is the highest possible, whatever "
    "the signs of the effect and the null value.",
    statements=(anderson_rubin.VALID, anderson_rubin.ATTAINED),
)
ANDERSON_RUBIN_COVARIATES = Claim(
    "anderson-rubin-covariates",
    _OURS,
    "The power of the Anderson-Rubin test with covariates has a lower bound, which is exact when "
    "the null value is zero.",
    statements=(anderson_rubin.with_covariates(True), anderson_rubin.with_covariates(False)),
)
ANDERSON_RUBIN_BINARY = Claim(
    "anderson-rubin-binary",
    _OURS,
    "For a binary outcome, the power of the Anderson-Rubin test has a lower bound that needs no "
    "assumption about variances.",
    statements=(
        anderson_rubin.BINARY_ABOVE,
        anderson_rubin.BINARY_BELOW,
        anderson_rubin.BINARY_WORST_SHARE,
    ),
)
WALD_SURPLUS = Claim(
    "wald-surplus",
    _OURS,
    "The sharp bound is attained in large samples. In a finite sample of the size that it gives, "
    "the Wald test's power is usually above the target. This is not a fault in the paper.",
)

FURTHER_DESIGNS = Claim(
    "further-designs",
    _OURS,
    "Whichever inputs are used, each number that the commands print or that R returns agrees with "
    "the specification.",
)
MODEL = Claim(
    "model",
    _OURS,
    "The symbolic model that the proofs use can represent any finite population, with its "
    "covariates.",
)
CALCULATOR = Claim(
    "calculator", _OURS, "The planning functions compute the bounds that are stated and proved."
)
TYPESETTING = Claim(
    "typesetting",
    _OURS,
    "Each planning formula that latepower prints is the one that is stated and proved.",
)
SIMULATOR = Claim(
    "simulator",
    _OURS,
    "In large trials, the simulator's power agrees with the power computed from the exact "
    "variance.",
)
CORNERS = Claim(
    "corner-cases", _OURS, "The generated code is numerically accurate at extreme inputs."
)
