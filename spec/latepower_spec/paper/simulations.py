"""The paper's simulations. Every outcome is normal, and alpha is 0.05."""

from typing import NamedTuple, TypedDict

from latepower_spec.claim import Claim


class Strata(TypedDict, total=False):
    compliance: float
    always_takers: float
    late: float
    complier_mean: float
    complier_sd: tuple[float, float]
    never_taker_mean: float
    never_taker_sd: float
    always_taker_mean: float
    always_taker_sd: float


class Trial(NamedTuple):
    strata: Strata
    n: int


class Row(NamedTuple):
    """One row of a table: how its population differs from the base, and each printed power."""

    changes: Strata
    wald: str
    itt: str | None = None
    n: int | None = None


class Simulations(NamedTuple):
    base: Trial
    rows: tuple[Row, ...]
    samples: int = 5000


def _means(never: float, always: float) -> Strata:
    return {"never_taker_mean": never, "always_taker_mean": always}


def _sds(never: float, always: float) -> Strata:
    return {"never_taker_sd": never, "always_taker_sd": always}


def _shares(compliance: float, always: float) -> Strata:
    return {"compliance": compliance, "always_takers": always}


_STRATA: Strata = {"late": 5, "complier_mean": 0, "complier_sd": (8, 8)}
_STRATA |= _shares(0.2, 0.4) | _means(-3, 3) | _sds(12, 4)
_BASE = Trial(_STRATA, 1000)
_MORE_COMPLIERS = _shares(0.3, 0.35)

_B1 = (
    Row({}, "0.43", n=1000),
    Row({}, "0.71", n=2000),
    Row({}, "0.93", n=4000),
    Row({"late": 5}, "0.43"),
    Row({"late": 6}, "0.57"),
    Row({"late": 7}, "0.68"),
)
_B2 = (
    Row({"complier_mean": 0}, "0.45"),
    Row({"complier_mean": 10}, "0.35"),
    Row({"complier_mean": 20}, "0.25"),
    Row(_MORE_COMPLIERS | {"complier_sd": (8, 8)}, "0.76"),
    Row(_MORE_COMPLIERS | {"complier_sd": (8, 16)}, "0.63"),
    Row(_MORE_COMPLIERS | {"complier_sd": (16, 16)}, "0.52"),
    Row(_means(-3, 3), "0.44"),
    Row(_means(10, 3), "0.26"),
    Row(_means(10, -6), "0.13"),
    Row(_sds(12, 4), "0.43"),
    Row(_sds(12, 8), "0.37"),
    Row(_sds(24, 8), "0.15"),
    Row(_MORE_COMPLIERS, "0.76"),
    Row(_shares(0.2, 0.4), "0.45"),
    Row(_shares(0.2, 0.7), "0.71"),
    Row(_shares(0.2, 0.0), "0.30"),
)
_B3 = (
    Row(_means(-10, 10), "0.34", "0.25"),
    Row(_means(-10, 3), "0.38", "0.30"),
    Row(_means(-3, 3), "0.44", "0.41"),
    Row(_means(10, 3), "0.26", "0.37"),
    Row(_means(10, -6), "0.13", "0.30"),
)
_B4 = (
    Row(_means(0, 5) | _sds(8, 8), "0.87"),
    Row(_means(-10, 15) | _sds(8, 8), "0.54"),
    Row(_means(0, 5) | _sds(16, 16), "0.39"),
    Row(_means(-10, 15) | _sds(16, 16), "0.32"),
    Row(_means(15, -10) | _sds(16, 16), "0.19"),
)

# The population of Figure 1
EXAMPLE: Strata = {"late": 5, "complier_mean": 0, "complier_sd": (3, 3)}
EXAMPLE |= _MORE_COMPLIERS | _means(10, -5) | _sds(3, 3)

SIMULATIONS = (
    Claim(
        "section-3-3",
        "Section 3.3",
        "In the paper's example population, the ITT test has more power than the Wald test.",
        data=Simulations(Trial(EXAMPLE, 650), (Row({}, "0.61", "0.77"),), samples=10_000),
    ),
    Claim(
        "table-b1",
        "Appendix B",
        "Table B1 gives the Wald test's simulated power as N and the LATE vary.",
        data=Simulations(_BASE, _B1),
    ),
    Claim(
        "table-b2",
        "Appendix B",
        "Table B2 gives the Wald test's simulated power as the strata's means, variances and "
        "proportions vary.",
        data=Simulations(_BASE, _B2),
    ),
    Claim(
        "table-b3",
        "Appendix B",
        "Table B3 compares the simulated power of the Wald test with that of the ITT test.",
        data=Simulations(_BASE, _B3),
    ),
    Claim(
        "table-b4",
        "Appendix B",
        "Table B4 gives the Wald test's simulated power in five populations, for all of which "
        "dividing the full-compliance N by π² predicts the same power.",
        data=Simulations(Trial(_STRATA, 2500), _B4),
    ),
)
SCALED_ATE_POWER = Claim(
    "table-b4-scaled-ate",
    "Appendix B",
    "Table B4's last column is the power of a full-compliance trial of 100 subjects, which is N "
    "π² for N = 2500.",
    numbers={"power": "0.87"},
    data=Trial(_STRATA, 2500),
)

# The five populations of Figures 2 and E1. The LATE is left out, because it varies along a curve.
SPECIFICATIONS: tuple[Strata, ...] = tuple(
    Strata(complier_mean=0, complier_sd=(8, 8)) | _shares(0.5, 0.25) | _sds(12, 4) | _means(*means)
    for means in ((-20, 20), (-10, 10), (-3, 3), (10, -10), (20, -20))
)
_SIDES = {"n": 1500, "ordered": (1, 2), "unordered": (4, 5)}
CURVES = (
    Claim(
        "section-4-6",
        "Section 4.6",
        "The simulated power curves of five populations lie within the bounds. The two with "
        "ordered means lie above the ordered-means bound, and two without lie below it.",
        data=_SIDES | {"p_z": 0.5},
    ),
    Claim(
        "appendix-e",
        "Section 5.2, Appendix E",
        "With a quarter of the subjects assigned to treatment, the five simulated power curves "
        "are lower, and the bounds hold in the same way.",
        data=_SIDES | {"p_z": 0.25, "lower than at": 0.5},
    ),
)
