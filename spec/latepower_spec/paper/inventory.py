"""Every displayed formula and computed number in the paper, with the claims that check it.

Displays are counted from 1 in the manuscript's order, each $$...$$ or eqnarray as one.
"""

from collections.abc import Sequence
from typing import NamedTuple


class Item(NamedTuple):
    """A part of the paper, with the `claims` that check it or the `reason` why none can."""

    place: str
    what: str
    displays: Sequence[int] = ()
    claims: str = ""
    reason: str = ""


_DEFINITION = "This is a definition, which our model adopts."
_OUTSIDE = "The paper takes these from other studies."
_ABSENT = "The manuscript lacks its figures, so we redraw them from their descriptions."

INVENTORY = (
    Item(
        "Sections 1, 3.1", "The ATE, the LATE, the Wald estimator", (1, 2, 4, 8), reason=_DEFINITION
    ),
    Item("Section 2", "Power of a normal test", (3,), "power-formula"),
    Item("Section 2", "Variance of a difference in means", (), "ate-variance"),
    Item("Section 3.1", "LATE, ITT and first stage", (5, 6, 7), "wald-ratio"),
    Item("Section 3.1", "One-sided noncompliance", (), "one-sided-noncompliance"),
    Item(
        "Section 3.1, Appendix A",
        "The asymptotic variance",
        (9, 36),
        reason="This standard result is taken as given.",
    ),
    Item("Section 3.2", "The nine parameters that affect power", (), "nine-parameters table-b2"),
    Item("Section 3.3", "Powers of 0.77 and 0.61", (), "section-3-3"),
    Item("Section 3.3", "Compliance rates of 0.3, 0.12 and 0.10 to 0.16", reason=_OUTSIDE),
    Item(
        "Section 3.3",
        "Conditions for dividing the full-compliance N by π²",
        (),
        "scaled-ate scaled-ate-necessity",
    ),
    Item(
        "Section 3.3",
        "When ITT and Wald power differ most",
        reason="This is a rule of thumb, with no number to check.",
    ),
    Item("Sections 4.1, 4.2", "Power and the multiplier", (10, 16, 17), "power-formula far-tail"),
    Item("Section 4.1", "Definition 1", (11,), reason=_DEFINITION),
    Item("Section 4.1", "Proposition 1", (12,), "proposition-1 proposition-1-footnote"),
    Item("Section 4.1", "Proposition 2", (13,), "proposition-2 tightness"),
    Item("Sections 4.1 to 4.3", "Power, MDES and N", (14, 15, 18, 19), "equal-formulas"),
    Item(
        "Sections 4.1 to 4.3",
        "The optimistic bound",
        (),
        "optimistic-formulas approximate-upper-bound",
    ),
    Item("Section 4.4", "Proposition 3", (20,), "proposition-3"),
    Item("Section 4.4", "Power, MDES and N", (21, 22, 23), "equal-ordered-formulas"),
    Item("Section 4.4, Appendix A", "Ordered means with a rare stratum", (), "sparse-stratum"),
    Item("Section 4.5", "Full compliance", (24,), "full-compliance table-1-full-compliance"),
    Item(
        "Sections 4.5, 6",
        "Effect sizes of 0.2, 0.5 and 0.8",
        reason="These are conventional values.",
    ),
    Item("Section 4.6", "Five simulated power curves", (), "section-4-6"),
    Item("Section 5.1", "Proposition 4", (25,), "proposition-4 equal-variances"),
    Item("Section 5.1", "MDES and N", (26, 27), "unequal-formulas"),
    Item("Section 5.2", "Proposition 5", (28,), "proposition-5"),
    Item("Section 5.2", "MDES and N", (29, 30), "unequal-ordered-formulas"),
    Item("Section 6", "Table 1", (), "table-1 table-1-jump negative-effect undetectable-effect"),
    Item("Section 6", "Tables 2 and 3", (), "table-2 table-3 table-rounding"),
    Item(
        "Section 6",
        "The numbers for the JTPA trial",
        (),
        "section-6-figures jtpa-ordering jtpa-low-compliance",
    ),
    Item(
        "Section 6, Appendix C",
        "The SDs 16759 and 16180, and the cells of Tables C1 and C2",
        reason="These need subject-level data. Our tests recompute them from public copies.",
    ),
    Item("Section 7", "The two regressions", (31,), reason=_DEFINITION),
    Item("Section 7, Appendix F", "Definition 2", (32, 79, 80), "definition-2"),
    Item("Section 7, Appendix F", "Bounds for 2SLS", (33, 34, 35, 84, 85, 86), "covariate-bounds"),
    Item(
        "Section 7, Appendix F",
        "Bounds for 2SLS with ordered means or unequal arms",
        claims="covariates-ordered-means covariates-unequal-assignment",
    ),
    Item("Section 8", "Multi-valued treatments", (), "variable-treatments dose-rescaling"),
    Item("Appendix A", "Lemma 1", (37, 45, 46, 47), "lemma-1 proof-steps"),
    Item("Appendix A", "The conditioning in Lemma 1's proof", (43, 44), "lemma-1-proof"),
    Item("Appendix A", "Lemma 2", (38, 48, 49, 50), "lemma-2 proof-steps"),
    Item("Appendix A", "Lemma 3", (39, 51, 52, 53, 54), "lemma-3 lemma-3-proof proof-steps"),
    Item("Appendix A", "The tightness of Lemma 3's bounds", (), "tightness upper-tightness"),
    Item("Appendix A", "Lemma 4", (40, *range(55, 63)), "lemma-4 proof-steps"),
    Item("Appendix A", "Proof of Proposition 1", (41, 42), "proposition-1"),
    Item("Appendix A", "Lemma 5", range(63, 69), "lemma-5 lemma-5-maximum proof-steps"),
    Item("Appendix A", "Lemma 6", (69, 70, *range(73, 78)), "lemma-6 lemma-6-proof proof-steps"),
    Item("Appendix A", "Proof of Proposition 3", (71, 72), "proposition-3"),
    Item("Appendix A", "Proof of Proposition 4", (78,), "proposition-4"),
    Item("Appendix B", "Tables B1 to B3", (), "table-b1 table-b2 table-b3"),
    Item("Appendix B", "Table B4", (), "table-b4 table-b4-scaled-ate"),
    Item("Appendix C", "Ordered means in three studies", (), "table-c1 table-c2 table-c3"),
    Item("Appendix C", "The cells of Table C3", reason="The data are not public."),
    Item("Appendix D", "Two values read from Figure D1", (), "appendix-d"),
    Item("Appendix E", "Five simulated power curves at p_z = 0.25", (), "appendix-e"),
    Item("Appendix F", "The variance of 2SLS", (81, 82, 83), "covariate-variance"),
    Item("Figures 1, 2, D1 to D4, E1", "The curves as drawn", reason=_ABSENT),
)
