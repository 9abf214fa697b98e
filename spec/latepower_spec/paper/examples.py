"""The numbers that the paper prints in Section 6 and Appendices C and D.

JTPA is the National Job Training Partnership Act Study, the paper's main example.
"""

from typing import NamedTuple

from latepower_spec.claim import Claim


class SampleSizes(NamedTuple):
    """A printed table. Each row holds kappa, tau, N, and N under ordered means."""

    compliance: float
    rows: tuple[tuple[str, str, str, str], ...]
    p_z: float = 0.67


class Cells(NamedTuple):
    """A trial's counts and mean outcomes by arm and uptake.

    The order is: control untreated, control treated, treatment arm untreated, treatment arm
    treated.
    """

    counts: tuple[int, int, int, int]
    means: tuple[float | None, ...]


class Readings(NamedTuple):
    """Approximate values, read off a plot."""

    n: int
    mdes_by_compliance: dict[float, str]


JTPA_SD = "16759"
_KAPPAS = "0.05 0.10 0.15 0.20 0.25 0.30 0.35 0.40 0.45 0.50"
_TAUS = "837.94 1675.89 2513.83 3351.78 4189.72 5027.66 5865.61 6703.55 7541.50 8379.44"


def _table(id: str, compliance: float, plain: str, ordered: str) -> Claim:
    columns = (_KAPPAS.split(), _TAUS.split(), plain.split(), ordered.split())
    data = SampleSizes(compliance, tuple(zip(*columns, strict=True)))
    return Claim(
        id,
        "Section 6",
        "The table gives the sample sizes needed for the JTPA job-training trial at a compliance "
        f"of {compliance}.",
        data=data,
    )


TABLE_2 = _table(
    "table-2",
    0.63,
    "37588 9861 4594 2706 1811 1314 1008 805 663 559",
    "35799 8966 3998 2258 1453 1016 752 581 464 380",
)
TABLE_3 = _table(
    "table-3",
    0.4,
    "93241 24461 11395 6712 4493 3260 2501 1997 1644 1387",
    "88804 22242 9916 5602 3605 2521 1867 1442 1151 943",
)

JTPA = Cells((3663, 54, 2683, 4804), (15062.99, 13515.26, 13979.93, 17439.8))
SECTION_6 = Claim(
    "section-6-figures",
    "Section 6",
    "The text reports the JTPA trial's estimates, and how much larger N would have to be at lower "
    "compliance.",
    numbers={
        "n": "11204",
        "p_z": "0.67",
        "compliance": "0.63",
        "late": "1849",
        "effect size": "0.11",
        "N in thousands": "10",
        "ordered N in thousands": "9",
        "gap between the two SDs": "0.03",
        "rise in noncompliance": "1.6",
        "rise in N": "2.5",
    },
    data={"cells": JTPA, "control sd": 16180, "p-value below": 0.001},
)
JTPA_ORDERING = Claim(
    "jtpa-ordering",
    "Sections 4.4, 6",
    "The JTPA trial satisfies ordered means, once its very few always-takers are set aside.",
    data=JTPA,
)
JTPA_AT_LOW_COMPLIANCE = Claim(
    "jtpa-low-compliance",
    "Section 6",
    "With a compliance of 0.4, the JTPA trial would probably have found no significant effect.",
    data={"effect": 0.11, "compliance": 0.4, "n": 11204, "p_z": 0.67},
)
TABLE_C1 = Claim(
    "table-c1",
    "Appendix C",
    "In the JTPA trial, never-takers earn less than compliers, and always-takers are too few to "
    "matter.",
    data=JTPA,
)
TABLE_C2 = Claim(
    "table-c2",
    "Appendix C",
    "The New Haven canvassing experiment satisfies ordered means.",
    data=Cells((10733, 0, 1781, 869), (0.442, None, 0.435, 0.577)),
)
TABLE_C3 = Claim(
    "table-c3",
    "Appendix C",
    "The naturalisation study satisfies ordered means.",
    numbers={
        "always-takers assigned": "138",
        "compliers assigned": "106",
        "treated compliers' mean": "0.064",
        "compliers' mean": "-0.17",
    },
    data=Cells((69, 90, 0, 244), (-0.527, 0.048, None, 0.055)),
)
APPENDIX_D = Claim(
    "appendix-d",
    "Appendix D",
    "At N = 1000 with ordered means, the MDES is about 1 at π = 0.2 and 0.25 at π = 0.8.",
    data=Readings(n=1000, mdes_by_compliance={0.2: "1", 0.8: "0.25"}),
)
