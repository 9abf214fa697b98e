"""Which formula a design selects, where that comes from, and what it assumes."""

import math
from typing import NamedTuple

from latepower._generated.design import Design
from latepower._generated.statements import PIECES, STATEMENTS
from latepower._numerics.operations import FLOATS
from latepower._planning.bounds import select_bound
from latepower._planning.kinds import kind_of
from latepower._planning.solve import side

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
        absent = design.noncompliance if design.always_takers is None else "known"
        return cls(design.bound, ordered, kind.equal, kind.covariates, absent, ratio)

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


_FURTHER = {"cluster_size", "control_rate", "always_takers", "attrition", "null"}


def is_sharp_binary(design: Design) -> bool:
    return design.control_rate is not None and design.bound == "sharp"


def claims(design: Design) -> list[str]:
    """The ids in the audit that bear on the design's answer."""
    unit = ["binary"] if is_sharp_binary(design) else Choice.of(design).claims
    paired = design.cluster_size > 1 or design.attrition > 0
    return [*unit, *["clusters"] * paired, *["no-effect"] * (design.null != 0)]


def source(design: Design) -> str:
    unit = Choice.of(design).source + " for a binary outcome" * is_sharp_binary(design)
    return unit + ", with our bound for clusters" * (design.cluster_size > 1)


def pieces(design: Design) -> list[str]:
    """The keys of the parts of its formula. A design with only the core keywords has none."""
    kind, choice = kind_of(design), Choice.of(design)
    if kind.uses.isdisjoint(_FURTHER):
        return []
    lost = "attrition" in kind.uses
    keys: list[tuple[object, ...]] = [("head", "null" in kind.uses, lost, kind.clustered)]
    keys += [("pairs", choice.ratio, choice.covariates, lost)] * kind.clustered
    keys += [("binary",) if is_sharp_binary(design) else ("noise", *choice)]
    keys += [("ceiling", choice.bound, choice.equal, choice.noncompliance)] * kind.clustered
    return [" ".join(map(str, key)) for key in keys + [("rates",)] * kind.binary]


def formula(design: Design) -> list[str]:
    """Each line comes before those that it uses."""
    lines = [line for key in pieces(design) for line in PIECES[key]]
    return list(dict.fromkeys(lines[::-1]))[::-1] or STATEMENTS[Choice.of(design)]


def on_symbols(design: Design) -> str:
    """What the formula's lines leave unsaid."""
    said = ["z is the least mean of the test statistic"] * bool(pieces(design))
    if design.control_rate is not None:
        said += ["d is the effect's size"]
        said += ["for a fall, the formula takes the rate of non-events, and not the one given"]
        said += ["b is the share of always-takers that makes W largest"] * is_sharp_binary(design)
    return "; ".join(said)


def test(design: Design) -> str:
    kind = kind_of(design)
    name = "t test" if kind.student else "Wald test"
    errors = "cluster-robust" if kind.clustered else "robust"
    text = f"{design.alternative} {name} with {errors} standard errors"
    if not design.null:
        return text
    way = "above" if side(select_bound(FLOATS, design)) > 0 else "below"
    way = "not" if design.alternative == "two-sided" else way
    return f"{text}, to show that the LATE is {way} {design.null:g}"


def assumptions(design: Design) -> list[str]:
    choice, clustered = Choice.of(design), design.cluster_size > 1
    units = "independent clusters" if clustered else "independent units"
    found = [f"{units} and a large sample", "random assignment", "exclusion", "no defiers"]
    found += ["clusters of one size"] * (clustered and not design.cluster_size_cv)
    found += ["subjects lost at random"] * (design.attrition > 0)
    if design.always_takers is not None:
        found.append("a known share of always-takers")
    elif choice.noncompliance != "two-sided":
        found.append(choice.noncompliance.replace("-", " ", 1))
    found += ["strata's means ordered in the direction of the effect"] * choice.ordered
    found += ["covariates that are fixed before assignment"] * choice.covariates
    found += ["covariates that add no variance between clusters"] * (
        choice.covariates and clustered
    )
    if choice.equal:
        return [*found, "equal arms"]
    if (ratio := design.variance_ratio) == math.inf:
        return found
    alike = f"variances within a factor of {ratio:g}" if choice.ratio else "one variance"
    if choice.covariates:
        found.append("one variance of the adjusted residual in both arms")
    elif not is_sharp_binary(design):
        found.append(f"{alike} for treated and untreated compliers")
    return found + [f"{alike} between clusters in the two arms"] * clustered
