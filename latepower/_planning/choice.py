"""Which formula a design selects, where that comes from, and what it assumes."""

import math
from typing import NamedTuple

from latepower._generated.design import Design
from latepower._planning.kinds import kind_of

_PROPOSITIONS = {(True, False): 2, (True, True): 3, (False, False): 4, (False, True): 5}


class Choice(NamedTuple):
    """Which formula a design selects. The fields are those of the derivations' `Variant`."""

    bound: str
    ordered: bool
    equal: bool
    covariates: bool
    noncompliance: str
    ratio: bool

    @classmethod
    def of(cls, design: Design) -> "Choice":
        kind = kind_of(design)
        ratio = "variance_ratio" in kind.uses and not kind.equal
        ordered = bool(design.ordered_means)
        return cls(design.bound, ordered, kind.equal, kind.covariates, design.noncompliance, ratio)

    @property
    def proposition(self) -> int:
        return _PROPOSITIONS[self.equal, self.ordered]

    @property
    def claims(self) -> list[str]:
        """The ids in the audit that bear on this formula."""
        if self.bound == "sharp":
            return ["sharp" + "-covariates" * self.covariates + "-ordered" * self.ordered]
        found = [f"proposition-{self.proposition}", "table-1"]
        if self.bound == "optimistic":
            found = ["optimistic-formulas", "approximate-upper-bound"]
        if self.covariates:
            found += ["covariate-bounds"] + ["covariates-ordered-means"] * self.ordered
            found += ["covariates-unequal-assignment"] * (not self.equal)
        return found

    @property
    def source(self) -> str:
        if self.bound == "sharp":
            return "the sharp bound"
        if self.bound == "optimistic":
            return "the optimistic bound of Bansak (2020), which no study should be sized by"
        proposition = f"Proposition {self.proposition} of Bansak (2020)"
        return proposition + " as its Section 7 extends it to covariates" * self.covariates


def assumptions(design: Design) -> list[str]:
    choice = Choice.of(design)
    found = [
        "independent units and a large sample",
        "random assignment",
        "exclusion",
        "no defiers",
    ]
    if choice.noncompliance != "two-sided":
        found.append(choice.noncompliance.replace("-", " ", 1))
    if choice.ordered:
        found.append("strata's means ordered in the direction of the effect")
    if choice.covariates:
        found.append("covariates that are fixed before assignment")
    if choice.equal:
        return [*found, "equal arms"]
    if choice.covariates:
        return [*found, "one variance of the adjusted residual in both arms"]
    ratio = design.variance_ratio
    if ratio == math.inf:
        return found
    alike = f"variances within a factor of {ratio:g}" if choice.ratio else "one variance"
    return [*found, f"{alike} for treated and untreated compliers"]
