"""The formulas for power, the MDES and N. Table 1 repeats those of Sections 4 and 5."""

from sympy import Abs, Expr, sqrt

from latepower_spec.claim import Claim
from latepower_spec.model.language import Phi, PhiInverse
from latepower_spec.model.symbols import M, N, alpha, critical, kappa, p, pi, power, z
from latepower_spec.paper import results
from latepower_spec.paper.results import CEILING, half, quarter


def _power(noncentrality: Expr) -> Expr:
    return Phi(-critical + noncentrality) + Phi(-critical - noncentrality)


EQUAL = {
    "power": _power(results.PROPOSITION_2),
    "mdes": 2 * M / (pi * sqrt(N) - 2 * M * sqrt(CEILING)),
    "n": 4 * M**2 * (1 + kappa * sqrt(CEILING)) ** 2 / (kappa**2 * pi**2),
}
EQUAL_ORDERED = {
    "power": _power(results.PROPOSITION_3),
    "mdes": 2 * M / sqrt(N * pi**2 - 4 * M**2 * CEILING),
    "n": 4 * M**2 * (1 + kappa**2 * CEILING) / (kappa**2 * pi**2),
}
UNEQUAL = {
    "power": _power(results.PROPOSITION_4),
    "mdes": 2 * M / (2 * pi * sqrt(N * p * (1 - p)) - M),
    "n": M**2 * (1 + half * kappa) ** 2 / (p * (1 - p) * kappa**2 * pi**2),
}
UNEQUAL_ORDERED = {
    "power": _power(results.PROPOSITION_5),
    "mdes": 2 * M / sqrt(4 * pi**2 * N * p * (1 - p) - M**2),
    "n": M**2 * (1 + quarter * kappa**2) / (p * (1 - p) * kappa**2 * pi**2),
}
_CELLS = {
    "equal": EQUAL,
    "equal-ordered": EQUAL_ORDERED,
    "unequal": UNEQUAL,
    "unequal-ordered": UNEQUAL_ORDERED,
}

PLANNING = (
    Claim(
        "power-formula",
        "Sections 2 to 4.2",
        "Power is a function of the noncentrality τ / √V. To meet a target power, the "
        "noncentrality must reach the multiplier M, a sum of two normal quantiles.",
        {
            "power": _power(z),
            "critical": PhiInverse(1 - alpha / 2),
            "multiplier": PhiInverse(1 - alpha / 2) + PhiInverse(power),
        },
    ),
    Claim(
        "equal-formulas",
        "Sections 4.1 to 4.3",
        "The formulas for power, the MDES and N with equal arms follow from Proposition 2.",
        EQUAL,
    ),
    Claim(
        "equal-ordered-formulas",
        "Section 4.4",
        "The formulas for power, the MDES and N with equal arms and ordered means follow from "
        "Proposition 3.",
        EQUAL_ORDERED,
    ),
    Claim(
        "unequal-formulas",
        "Section 5.1",
        "The formulas for power, the MDES and N with unequal arms follow from Proposition 4.",
        UNEQUAL,
    ),
    Claim(
        "unequal-ordered-formulas",
        "Section 5.2",
        "The formulas for power, the MDES and N with unequal arms and ordered means follow "
        "from Proposition 5.",
        UNEQUAL_ORDERED,
    ),
    Claim(
        "optimistic-formulas",
        "Sections 4.1 to 4.3",
        "The optimistic formulas follow from Proposition 1's upper bound, with E[ν²] replaced by "
        "its maximum.",
        {
            "noncentrality": half * kappa * pi * sqrt(N) / Abs(1 - kappa * sqrt(CEILING)),
            "mdes": 2 * M / (pi * sqrt(N) + 2 * M * sqrt(CEILING)),
            "n": 4 * M**2 * (1 - kappa * sqrt(CEILING)) ** 2 / (kappa**2 * pi**2),
        },
    ),
    Claim(
        "table-1",
        "Section 6",
        "The twelve conservative formulas in Table 1 follow from Propositions 2 to 5.",
        {f"{cell} {name}": x for cell, formulas in _CELLS.items() for name, x in formulas.items()},
    ),
    Claim(
        "full-compliance",
        "Sections 2, 4.5",
        "With equal arms and full compliance, the lower and upper bounds coincide and give the "
        "usual formulas for an average treatment effect (ATE).",
        {"power": _power(kappa * sqrt(N) / 2), "mdes": 2 * M / sqrt(N), "n": 4 * M**2 / kappa**2},
    ),
)
