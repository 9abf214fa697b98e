"""What the paper says in prose around its results."""

from latepower_spec.paper.claim import Claim

NINE_PARAMETERS = Claim(
    "nine-parameters", "Section 3.2", "Each of nine distribution parameters moves the variance."
)
TIGHTNESS = Claim(
    "tightness",
    "Sections 4.1, 9, Appendix A",
    "Proposition 2's bound is the highest possible without more assumptions.",
)
NEGATIVE_EFFECT = Claim(
    "negative-effect", "Section 6, footnote", "For a negative effect, Table 1 applies with |κ|."
)
COVARIATES_ORDERED = Claim(
    "covariates-ordered-means",
    "Section 7",
    "The covariate bound can be combined with ordered means.",
)
COVARIATES_UNEQUAL = Claim(
    "covariates-unequal-assignment",
    "Section 7",
    "The covariate bound extends to unequal arms under Assumption 8.",
)
APPROXIMATE_UPPER_BOUND = Claim(
    "approximate-upper-bound", "Section 4.1", "The optimistic bound is only a little too low."
)
UNDETECTABLE_EFFECT = Claim(
    "undetectable-effect",
    "Section 6",
    "A negative or non-real MDES stands for a huge effect, and means that none can be detected.",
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
