"""The three bounds, each as the generated formulas that its design selects.

A bound supplies the noise f in  tau / sqrt(V) >= kappa pi sqrt(p q N) / f,  the least that
f / kappa can be, and its solutions for kappa and for pi.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

from latepower._errors import InputError
from latepower._generated import paper, sharp, targets
from latepower._operations import Operations, Real
from latepower._planning.inputs import first_where

EQUAL_WITHIN = 1e-12
# A limit that is met exactly must not be refused for the rounding of its two sides.
_FEASIBLE_SLACK = 1 + 1e-12
_REACHED_SLACK = 1 + 1e-14
_GRID = 256
# An effect so large that its square nears overflow leaves next to no compliance possible.
_ONLY_FULL_COMPLIANCE = 1e-200

_PAPER = {
    "conservative": (
        paper.noise_conservative,
        paper.mdes_conservative,
        paper.compliance_conservative,
    ),
    "ordered": (paper.noise_ordered, paper.mdes_ordered, paper.compliance_ordered),
    "optimistic": (paper.noise_optimistic, paper.mdes_optimistic, paper.compliance_optimistic),
}
# By ordered means: the formula without covariates, and with them
_SHARP_NOISE = {
    False: (sharp.noise_sharp, sharp.noise_sharp_covariates),
    True: (sharp.noise_sharp_ordered, sharp.noise_sharp_covariates_ordered),
}
_SHARP_MDES = {
    False: (sharp.mdes_sharp, sharp.mdes_sharp_covariates),
    True: (sharp.mdes_sharp_ordered, sharp.mdes_sharp_covariates_ordered),
}
ALWAYS_TAKER_RANGES = {
    "two-sided": sharp.range_two_sided,
    "no-always-takers": sharp.range_no_always_takers,
    "no-never-takers": sharp.range_no_never_takers,
}


class _Design:
    def __init__(self, xp: Operations, values: Mapping[str, Any]) -> None:
        self.xp = xp
        self.equal = has_equal_arms(values["p_z"])
        self.p_z = xp.where(self.equal, 0 * values["p_z"] + 0.5, values["p_z"])
        self.ordered = bool(values["ordered_means"])
        self.r2_dw, self.r2_yw = values["r2_dw"], values["r2_yw"]
        self.covariates = (self.r2_dw > 0) | (self.r2_yw > 0)


class PaperBound(_Design):
    """The published formulas, conservative or optimistic."""

    def __init__(self, xp: Operations, values: Mapping[str, Any]) -> None:
        super().__init__(xp, values)
        bound = values["bound"]
        if values["noncompliance"] != "two-sided" or xp.any(values["variance_ratio"] != 1):
            name = "noncompliance" if values["noncompliance"] != "two-sided" else "variance_ratio"
            raise InputError(f'`bound="{bound}"` cannot honour `{name}`; use `bound="sharp"`')
        if bound == "optimistic" and self.ordered:
            raise InputError(
                '`bound="optimistic"` cannot honour `ordered_means`: it has no such form'
            )
        kind = bound if bound == "optimistic" else "ordered" if self.ordered else "conservative"
        self._noise, self._mdes, self._compliance = _PAPER[kind]

    def ceiling(self, compliance: Real) -> Real:
        xp = self.xp
        if xp.all(self.equal):
            return paper.ceiling_equal(xp, compliance)
        unequal = paper.ceiling_unequal(xp, compliance)
        if not xp.any(self.equal):
            return unequal
        return xp.where(self.equal, paper.ceiling_equal(xp, compliance), unequal)

    def noise(self, effect_size: Real, compliance: Real) -> Real:
        return self._noise(self.xp, effect_size, self.ceiling(compliance), self.r2_dw, self.r2_yw)

    def floor(self, compliance: Real) -> Real:
        return paper.noise_floor(self.xp, self.ceiling(compliance), self.r2_dw)

    def mdes(self, allowance: Real, compliance: Real) -> Real:
        return self._mdes(self.xp, allowance, self.ceiling(compliance), self.r2_dw, self.r2_yw)

    def compliance(self, effect_size: Real, reach: Real) -> Real:
        xp, full = self.xp, self.noise(effect_size, 1)
        least = xp.where(
            self.equal,
            self._compliance(xp, effect_size, reach, self.r2_dw, self.r2_yw),
            paper.compliance_at_fixed_noise(xp, effect_size, full, reach),
        )
        reached = effect_size * reach * _REACHED_SLACK >= full
        return xp.where(reached, xp.minimum(least, 1.0), least)


class SharpBound(_Design):
    """The best possible bounds."""

    def __init__(self, xp: Operations, values: Mapping[str, Any]) -> None:
        super().__init__(xp, values)
        self.range = ALWAYS_TAKER_RANGES[values["noncompliance"]]
        self.likeness = 1 / values["variance_ratio"]
        self.outcome_sd = values["outcome_sd"]
        if xp.any(self.covariates & (self.likeness != 1) & (self.p_z != 0.5)):
            raise InputError(
                "no bound is derived for `r2_dw` or `r2_yw` above 0 together with unequal `p_z` "
                "and a `variance_ratio` above 1; plan without the covariates, or with equal arms"
            )

    def parts(self, compliance: Real) -> tuple[Real, Real]:
        xp, p_z = self.xp, self.p_z
        fewest, most = self.range(xp, compliance)
        return sharp.between(xp, compliance, p_z, fewest, most), sharp.within(xp, compliance, p_z)

    def noise(self, effect_size: Real, compliance: Real) -> Real:
        return self._apply(_SHARP_NOISE, effect_size, *self._possible(effect_size, compliance))

    def floor(self, compliance: Real) -> Real:
        return sharp.noise_floor(self.xp, *self.parts(compliance), self.r2_dw)

    def mdes(self, allowance: Real, compliance: Real) -> Real:
        return self._apply(_SHARP_MDES, allowance, *self._possible(0, compliance))

    def compliance(self, effect_size: Real, reach: Real) -> Real:
        """For one design. There is no closed form, so the first crossing is found by search."""
        xp, gain = self.xp, effect_size * reach

        def surplus(compliance: Real) -> Real:
            between, within = self.parts(compliance)
            return gain * compliance - self._apply(_SHARP_NOISE, effect_size, between, within)

        for stretch in self._possible_stretches(effect_size):
            for low, high in zip([stretch[0], *stretch], stretch, strict=False):
                if high > 0 and surplus(high) >= 0:
                    least = xp.root(surplus, low, high) if low < high else high
                    self._possible(effect_size, least)
                    return least
        return 1.0 if surplus(1.0) + gain * (_REACHED_SLACK - 1) >= 0 else math.inf

    def _possible_stretches(self, effect_size: Real) -> list[list[Real]]:
        """Points to try, in each stretch of compliance at which a population has this effect."""
        xp = self.xp

        def excess(compliance: Real) -> Real:
            within = sharp.within(xp, compliance, self.p_z)
            return effect_size / sharp.largest_effect(xp, within, self.r2_yw) - 1

        # Each term of F / pi² falls with compliance up to `steady`, so one crossing at most lies
        # under it. Only an effect near the largest possible puts that under 1.
        steady = xp.divide(0.5, xp.square(excess(0.5) + 1))
        if steady >= 1:
            return [[0.0, 1.0]]
        if steady < _ONLY_FULL_COMPLIANCE:
            self._possible(effect_size, 0.5)
        if excess(0.5) <= 0:
            return [[0.0, *_grid(steady, 1.0)]]
        edge = xp.root(excess, 0.0, 0.5)
        # Near 1, floats are too coarse to land on the mirrored edge.
        far = 1 - edge if excess(1 - edge) <= _FEASIBLE_SLACK - 1 else min(1 - edge + 2**-52, 1.0)
        return [[0.0, edge], _grid(far, 1.0)]

    def _apply(
        self,
        formulas: Mapping[bool, tuple[Callable[..., Real], Callable[..., Real]]],
        first: Real,
        between: Real,
        within: Real,
    ) -> Real:
        xp, (plain, adjusted) = self.xp, formulas[self.ordered]
        given = (xp, first, between, within, self.p_z, self.likeness, self.r2_dw, self.r2_yw)
        if not xp.any(self.covariates):
            return plain(*given)
        if xp.all(self.covariates):
            return adjusted(*given)
        return xp.where(self.covariates, adjusted(*given), plain(*given))

    def _possible(self, effect_size: Real, compliance: Real) -> tuple[Real, Real]:
        """The parts of uptake's variance, if some population has this design."""
        xp, (between, within) = self.xp, self.parts(compliance)
        largest = sharp.largest_effect(xp, within, self.r2_yw)
        if xp.any(beyond := effect_size > largest * _FEASIBLE_SLACK):
            sizes = {"value": effect_size * self.outcome_sd, "largest": largest * self.outcome_sd}
            raise self._impossible("effect", beyond, compliance, sizes)
        if xp.any(self.covariates):
            largest = sharp.largest_r2_dw(xp, between, within)
            if xp.any(beyond := self.r2_dw > largest * _FEASIBLE_SLACK):
                sizes = {"value": self.r2_dw, "largest": largest}
                raise self._impossible("r2_dw", beyond, compliance, sizes)
        return between, within

    def _impossible(
        self, name: str, beyond: Any, compliance: Real, sizes: dict[str, Real]
    ) -> InputError:
        at = first_where(self.xp, beyond, {**sizes, "compliance": compliance, "p_z": self.p_z})
        return InputError(
            f"no population has an `{name}` of {at['value']} at compliance {at['compliance']} and "
            f"p_z {at['p_z']}: the largest possible is {at['largest']}"
        )


def _grid(low: Real, high: Real) -> list[Real]:
    return [low + (high - low) * step / _GRID for step in range(_GRID)] + [high]


def has_equal_arms(p_z: Real) -> Any:
    return abs(p_z - 0.5) <= EQUAL_WITHIN


def select_bound(xp: Operations, values: Mapping[str, Any]) -> PaperBound | SharpBound:
    return (SharpBound if values["bound"] == "sharp" else PaperBound)(xp, values)


def critical_value(xp: Operations, alpha: Real, alternative: str) -> Real:
    two_sided = alternative == "two-sided"
    return (targets.critical_two_sided if two_sided else targets.critical_one_sided)(xp, alpha)


def normal_power(xp: Operations, noncentrality: Real, alpha: Real, alternative: str) -> Real:
    power = targets.power_two_sided if alternative == "two-sided" else targets.power_one_sided
    return power(xp, noncentrality, critical_value(xp, alpha, alternative))
