"""What the paper says in prose around its results."""

from latepower_spec.claim import Claim

NINE_PARAMETERS = Claim(
    "nine-parameters", "Section 3.2", "Each of nine distribution parameters moves the variance."
)
TIGHTNESS = Claim(
    "tightness",
    "Sections 4.1, 9, Appendix A",
    "Proposition 2's bound is the highest possible without more assumptions.",
)
UPPER_TIGHTNESS = Claim(
    "upper-tightness", "Appendix A", "Lemma 3's least variance gives a tight upper bound on power."
)
NEGATIVE_EFFECT = Claim(
    "negative-effect", "Section 6, footnote", "For a negative effect, Table 1 applies with |κ|."
)
COVARIATES_ORDERED = Claim(
    "covariates-ordered-means",
    "Section 7",
    "The covariate bound can be modified to use ordered means. The paper prints no such formula, "
    "so we judge the direct one: Proposition 3 with each variance reduced by its R².",
)
COVARIATES_UNEQUAL = Claim(
    "covariates-unequal-assignment",
    "Section 7",
    "The covariate bound can be adapted to unequal arms, as the plain one is.",
)
APPROXIMATE_UPPER_BOUND = Claim(
    "approximate-upper-bound", "Section 4.1", "The optimistic bound is only a little too low."
)
UNDETECTABLE_EFFECT = Claim(
    "undetectable-effect",
    "Section 6",
    "In practice, a negative or non-real MDES means that only a huge effect could be detected.",
)
TABLE_ROUNDING = Claim(
    "table-rounding", "Section 6", "The sample sizes in Tables 2 and 3 are conservative."
)
SIGN_FOOTNOTE = Claim(
    "proposition-1-footnote",
    "Section 4.1",
    "For a negative κ, Proposition 1's inequalities turn round.",
)
FAR_TAIL = Claim(
    "far-tail", "Section 4.2", "At usual targets, the far tail of power is negligible."
)
