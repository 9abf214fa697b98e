"""The bounds for independent units, each as the generated formulas that its design selects.

A bound supplies the noise f in  tau / sqrt(V) >= kappa pi sqrt(p q N) / f,  the least that
f / kappa can be, and its solution for kappa.
"""

from latepower._errors import InputError
from latepower._generated import designs, paper, sharp
from latepower._generated.design import Design
from latepower._numerics.operations import Operations, Real
from latepower._planning.inputs import first_where
from latepower._planning.kinds import Kind, kind_of

# A limit that is met exactly must not be refused for the rounding of its two sides.
FEASIBLE_SLACK = 1 + 1e-12


class _Bound:
    def __init__(self, ops: Operations, design: Design, kind: Kind | None = None) -> None:
        self.ops, self.design, self.kind = ops, design, kind or kind_of(design)
        self.p_z = 0.5 if self.kind.equal else design.p_z


class PaperBound(_Bound):
    """The published formulas, conservative or optimistic."""

    def ceiling(self, compliance: Real) -> Real:
        return self.kind.ceilings.ceiling(self.ops, compliance)

    def noise(self, effect_size: Real, compliance: Real) -> Real:
        x = self.design
        return self.kind.formulas.noise(
            self.ops, effect_size, self.ceiling(compliance), x.r2_dw, x.r2_yw
        )

    def floor(self, compliance: Real) -> Real:
        return paper.noise_floor(self.ops, self.ceiling(compliance), self.design.r2_dw)

    def mdes(self, allowance: Real, compliance: Real) -> Real:
        x = self.design
        return self.kind.formulas.mdes(
            self.ops, allowance, self.ceiling(compliance), x.r2_dw, x.r2_yw
        )

    def require_possible(self, effect_size: Real, compliance: Real) -> None:
        """The paper's formulas take any design."""


class SharpBound(_Bound):
    """The best possible bounds."""

    def always_takers(self, compliance: Real) -> tuple[Real, Real]:
        """The fewest and the most."""
        if (known := self.design.always_takers) is not None:
            return known, known
        fewest, most = self.kind.ranges.always_takers(self.ops, compliance)
        return fewest, most

    def parts(self, compliance: Real) -> tuple[Real, Real]:
        """Of uptake's variance: the most that can lie between the strata, and the rest."""
        ops, p_z = self.ops, self.p_z
        between = sharp.between(ops, compliance, p_z, *self.always_takers(compliance))
        return between, sharp.within(ops, compliance, p_z)

    def noise(self, effect_size: Real, compliance: Real) -> Real:
        return self.kind.formulas.noise(self.ops, effect_size, *self._arguments(compliance))

    def floor(self, compliance: Real) -> Real:
        return sharp.noise_floor(self.ops, *self.parts(compliance), self.design.r2_dw)

    def mdes(self, allowance: Real, compliance: Real) -> Real:
        return self.kind.formulas.mdes(self.ops, allowance, *self._arguments(compliance))

    def ceiling(self, compliance: Real) -> Real:
        return designs.ceiling_sharp(self.ops, *self.parts(compliance))

    def largest_effect(self, compliance: Real) -> Real:
        within = sharp.within(self.ops, compliance, self.p_z)
        return sharp.largest_effect(self.ops, within, self.design.r2_yw)

    def require_possible(self, effect_size: Real, compliance: Real) -> None:
        """That some population has this design."""
        self.require_always_takers(compliance)
        ops, x, largest = self.ops, self.design, self.largest_effect(compliance)
        if ops.any(beyond := effect_size > largest * FEASIBLE_SLACK):
            sizes = (effect_size * x.outcome_sd, largest * x.outcome_sd)
            raise self._impossible("effect", beyond, compliance, *sizes)
        if self.kind.covariates:
            largest = sharp.largest_r2_dw(ops, *self.parts(compliance))
            if ops.any(beyond := x.r2_dw > largest * FEASIBLE_SLACK):
                raise self._impossible("r2_dw", beyond, compliance, x.r2_dw, largest)

    def require_always_takers(self, compliance: Real) -> None:
        if (known := self.design.always_takers) is None:
            return
        fewest, most = self.kind.ranges.always_takers(self.ops, compliance)
        slack = FEASIBLE_SLACK - 1
        if self.ops.any(beyond := (known < fewest - slack) | (known > most + slack)):
            given = {"known": known, "compliance": compliance, "low": fewest, "high": most}
            at = first_where(self.ops, beyond, given)
            raise InputError(
                f"`always_takers` must be in [{at['low']}, {at['high']}] at `compliance` "
                f"{at['compliance']} with this `noncompliance`; got {at['known']}"
            )

    def _arguments(self, compliance: Real) -> tuple[Real, ...]:
        x = self.design
        return *self.parts(compliance), self.p_z, 1 / x.variance_ratio, x.r2_dw, x.r2_yw

    def _impossible(
        self, name: str, beyond: Real, compliance: Real, value: Real, largest: Real
    ) -> InputError:
        given = {"value": value, "largest": largest, "compliance": compliance, "p_z": self.p_z}
        at = first_where(self.ops, beyond, given)
        return InputError(
            f"no population has an `{name}` of {at['value']} at compliance {at['compliance']} and "
            f"p_z {at['p_z']}: the largest possible is {at['largest']}"
        )


UnitBound = PaperBound | SharpBound


def select_bound(ops: Operations, design: Design, kind: Kind | None = None) -> UnitBound:
    return (SharpBound if design.bound == "sharp" else PaperBound)(ops, design, kind)
