"""The claims that the paper makes in prose, restated in our own words."""

from latepower_spec.claim import Claim

NINE_PARAMETERS = Claim(
    "nine-parameters",
    "Section 3.2",
    "The Wald estimator's variance depends on each of nine parameters of the population.",
)
TIGHTNESS = Claim(
    "tightness",
    "Sections 4.1, 9, Appendix A",
    "Proposition 2's lower bound on power is tight: no higher bound follows from the same "
    "assumptions.",
)
UPPER_TIGHTNESS = Claim(
    "upper-tightness",
    "Appendix A",
    "Lemma 3's lower bound on the variance gives a tight upper bound on power.",
)
NEGATIVE_EFFECT = Claim(
    "negative-effect",
    "Section 6, footnote",
    "For a negative effect, the formulas of Table 1 apply with |κ| in place of κ.",
)
COVARIATES_ORDERED = Claim(
    "covariates-ordered-means",
    "Section 7",
    "The bound with covariates can be modified to use ordered means. The paper prints no such "
    "formula, so we judge the direct one: Proposition 3 with each residual's variance multiplied "
    "by its 1 - R².",
)
COVARIATES_UNEQUAL = Claim(
    "covariates-unequal-assignment",
    "Section 7",
    "The bound with covariates can be adapted to unequal arms, in the same way as the bound "
    "without them.",
)
APPROXIMATE_UPPER_BOUND = Claim(
    "approximate-upper-bound",
    "Section 4.1",
    "The optimistic formula is an approximate upper bound: true power exceeds it only slightly.",
)
UNDETECTABLE_EFFECT = Claim(
    "undetectable-effect",
    "Section 6",
    "In practice, when the formula for the MDES gives a negative or non-real number, only a huge "
    "effect could be detected.",
)
TABLE_ROUNDING = Claim(
    "table-rounding", "Section 6", "The sample sizes in Tables 2 and 3 are conservative."
)
SIGN_FOOTNOTE = Claim(
    "proposition-1-footnote",
    "Section 4.1",
    "For a negative effect size κ, Proposition 1's inequalities are reversed.",
)
FAR_TAIL = Claim(
    "far-tail",
    "Section 4.2",
    "At the usual targets for power, the chance of rejecting in the wrong direction is negligible.",
)
