"""Decides which formula applies to a design. This module does not need SymPy."""

from collections.abc import Mapping, Set
from itertools import product
from typing import NamedTuple

from latepower_spec.combinations import COVARIATES, INPUT_CHANGES, REFUSALS
from latepower_spec.keywords import BOUNDS, KEYWORDS

# The paper's proposition, by whether the arms are equal and whether the means are ordered
_PROPOSITIONS = {(True, False): 2, (True, True): 3, (False, False): 4, (False, True): 5}


class Variant(NamedTuple):
    """The features of a design that decide which formula applies, without any of its numbers."""

    # The first six fields select the bound for independent subjects.
    bound: str = "paper"
    ordered: bool = False
    equal: bool = True
    covariates: bool = False
    # This is "known" if the share of always-takers is given.
    noncompliance: str = "two-sided"
    # True if the arms are unequal and their variances may differ
    ratio: bool = False

    clustered: bool = False
    unequal_sizes: bool = False
    binary: bool = False
    attrition: bool = False
    null: bool = False
    # True for a t test, and False for a normal one
    student: bool = False
    # The Anderson-Rubin test has only one bound, so `bound` is then always "sharp".
    anderson_rubin: bool = False
    # The names of the `INPUT_CHANGES` that apply
    input_changes: tuple[str, ...] = ()

    @property
    def is_core(self) -> bool:
        """True if one of the `VARIANTS` gives the noncentrality with no further adjustment."""
        has_feature = self.clustered or self.binary or self.attrition or self.null
        has_feature = has_feature or self.anderson_rubin or bool(self.input_changes)
        return not has_feature and self.noncompliance != "known"

    @property
    def is_sharp_binary(self) -> bool:
        return self.binary and self.bound == "sharp" and not self.covariates

    @property
    def has_uptake_noise(self) -> bool:
        """True if uptake adds variance. It adds none to the Anderson-Rubin test of a zero null."""
        return self.null or not self.anderson_rubin

    @property
    def name(self) -> str:
        """The name of the bound for independent subjects, such as "sharp-unequal-ordered"."""
        parts = [self.bound, "equal" if self.equal else "unequal"]
        if self.ordered:
            parts.append("ordered")
        if self.covariates:
            parts.append("covariates")
        if self.noncompliance != "two-sided":
            parts.append(self.noncompliance)
        if self.ratio:
            parts.append("ratio")
        return "-".join(parts)

    @property
    def theorem(self) -> str:
        """The name of the theorem that gives the standard-error factor."""
        if self.bound == "paper":
            return "ordered" if self.ordered else "conservative"
        if self.bound == "optimistic":
            return "optimistic"
        covariates = "-covariates" if self.covariates else ""
        ordered = "-ordered" if self.ordered else ""
        return f"sharp{covariates}{ordered}"

    @property
    def proposition(self) -> int:
        """The number of the paper's proposition that gives this variant's bound."""
        return _PROPOSITIONS[self.equal, self.ordered]

    @property
    def is_proved(self) -> bool:
        if self.bound == "sharp":
            return not (self.ratio and (self.equal or self.covariates))
        if self.noncompliance != "two-sided" or self.ratio:
            return False
        return not (self.bound == "optimistic" and self.ordered)


_FLAGS = (False, True)
_KINDS_OF_NONCOMPLIANCE = ("two-sided", "no-always-takers", "no-never-takers")
_COMBINATIONS = product(BOUNDS, _FLAGS, _FLAGS[::-1], _FLAGS, _KINDS_OF_NONCOMPLIANCE, _FLAGS)
# Every bound for independent subjects
VARIANTS = [variant for fields in _COMBINATIONS if (variant := Variant(*fields)).is_proved]


class RefusedDesignError(ValueError):
    """No bound is proved for this combination of keywords."""


def variant_of(design: Mapping[str, object]) -> Variant:
    """Return the variant of a design that has a value for each keyword."""
    in_use = {name for name, keyword in KEYWORDS.items() if keyword.is_set_by(design[name])}
    choices = (str(design[name]) for name in ("bound", "noncompliance", "distribution"))
    return select_variant(in_use, *choices)


def select_variant(in_use: Set[str], bound: str, noncompliance: str, distribution: str) -> Variant:
    """Return the variant, given the keywords that are not at their defaults."""
    anderson_rubin = "test" in in_use
    if anderson_rubin and bound == "paper":
        bound = "sharp"
    clustered = "cluster_size" in in_use
    student = distribution == "t" or (distribution == "auto" and clustered)
    for refusal in REFUSALS:
        if refusal.applies(bound, {*in_use, "t"} if student else in_use):
            raise RefusedDesignError(refusal.message)
    equal = "p_z" not in in_use
    return Variant(
        bound=bound,
        # Ordered means do not improve the Anderson-Rubin test of a zero effect.
        ordered="ordered_means" in in_use and not anderson_rubin,
        equal=equal,
        covariates=not in_use.isdisjoint(COVARIATES),
        noncompliance="known" if "always_takers" in in_use else noncompliance,
        ratio="variance_ratio" in in_use and not equal,
        clustered=clustered,
        unequal_sizes="cluster_size_cv" in in_use,
        binary="control_rate" in in_use,
        attrition="attrition" in in_use,
        null="null" in in_use,
        student=student,
        anderson_rubin=anderson_rubin,
        input_changes=tuple(
            change.name
            for change in INPUT_CHANGES
            if change.when in in_use and in_use.isdisjoint(change.unless)
        ),
    )
