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
        "Power follows from τ / √V, which must reach the multiplier M.",
        {
            "power": _power(z),
            "critical": PhiInverse(1 - alpha / 2),
            "multiplier": PhiInverse(1 - alpha / 2) + PhiInverse(power),
        },
    ),
    Claim("equal-formulas", "Sections 4.1 to 4.3", "Power, MDES and N from Proposition 2.", EQUAL),
    Claim("equal-ordered-formulas", "Section 4.4", "The same from Proposition 3.", EQUAL_ORDERED),
    Claim("unequal-formulas", "Section 5.1", "The same from Proposition 4.", UNEQUAL),
    Claim(
        "unequal-ordered-formulas", "Section 5.2", "The same from Proposition 5.", UNEQUAL_ORDERED
    ),
    Claim(
        "optimistic-formulas",
        "Sections 4.1 to 4.3",
        "Proposition 1's other side, with E[ν²] at its ceiling, solves to these.",
        {
            "noncentrality": half * kappa * pi * sqrt(N) / Abs(1 - kappa * sqrt(CEILING)),
            "mdes": 2 * M / (pi * sqrt(N) + 2 * M * sqrt(CEILING)),
            "n": 4 * M**2 * (1 - kappa * sqrt(CEILING)) ** 2 / (kappa**2 * pi**2),
        },
    ),
    Claim(
        "table-1",
        "Section 6",
        "The twelve conservative formulas.",
        {f"{cell} {name}": x for cell, formulas in _CELLS.items() for name, x in formulas.items()},
    ),
    Claim(
        "full-compliance",
        "Sections 2, 4.5",
        "With equal arms and π = 1, the bounds meet in the usual ATE formulas.",
        {"power": _power(kappa * sqrt(N) / 2), "mdes": 2 * M / sqrt(N), "n": 4 * M**2 / kappa**2},
    ),
)
