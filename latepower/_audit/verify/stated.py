"""Each variant's bound as the spec states it, and sample designs at which to evaluate it."""

import math
import random
from functools import cache
from typing import NamedTuple, cast

from sympy import Symbol

from latepower._audit.verify.arithmetic import value
from latepower_derivations.toolkit.theorem import Formula, needed_steps
from latepower_spec.extensions import answers
from latepower_spec.extensions.bounds import Kind
from latepower_spec.model import symbols
from latepower_spec.model.assumptions import NONCOMPLIANCE
from latepower_spec.model.statement import Statement
from latepower_spec.specification import bound_for_independent_subjects
from latepower_spec.variant import Variant

# Between them, these take each branch of every minimum and maximum in a bound.
_COMPLIANCES = (0.05, 0.3, 0.6, 0.9, 0.97, 1.0)
_UNEQUAL_SHARES = (0.7, 0.5 + 1e-6, 0.1, 0.8, 0.25, 0.49)
_RATIOS = (math.inf, 3.0, 1.2, 1.05, math.inf, 2.0)


class Sample(NamedTuple):
    effect_size: float
    compliance: float
    p_z: float
    r2_dw: float
    r2_yw: float
    variance_ratio: float
    n: float = 1.0

    @property
    def point(self) -> dict[Symbol, float]:
        named = (symbols.kappa, symbols.pi, symbols.p, symbols.r2_dw, symbols.r2_yw, symbols.N)
        return {x: getattr(self, x.name) for x in named} | {
            symbols.inverse_ratio: 1 / self.variance_ratio
        }


def statements(variant: Variant) -> list[Statement]:
    """Return the statements that the variant's bound holds and is solved correctly."""
    common = [bound_for_independent_subjects(variant), answers.POWER_RISES, *answers.SAMPLE_SIZE]
    if variant.bound == "sharp":
        return [
            *common,
            *answers.ALLOWANCE,
            *answers.sharp_mdes(variant.covariates, variant.ordered),
        ]
    return [*common, *answers.ALLOWANCE, *answers.published_mdes(cast(Kind, variant.theorem))]


def noncentrality(variant: Variant, design: Sample) -> float:
    """Return the stated bound. Raise ValueError if no population has this design."""
    return value(_bound(variant), design.point)


@cache
def samples(variant: Variant) -> list[Sample]:
    """Return designs that some population has. They are the same on every run."""
    rng, designs = random.Random(variant.name), []
    for place, compliance in enumerate(_COMPLIANCES):
        p_z = 0.5 if variant.equal else _UNEQUAL_SHARES[place]
        fits = (rng.uniform(0.1, 0.9) * min(p_z, 1 - p_z), rng.uniform(0.1, 0.7))
        # The first design has no fit for uptake, and the second has none for the outcome.
        r2_dw = fits[0] if variant.covariates and place != 0 else 0.0
        r2_yw = fits[1] if variant.covariates and place != 1 else 0.0
        # With equal arms, a ratio is allowed and has no effect.
        takes_ratio = variant.ratio or (variant.bound == "sharp" and variant.equal)
        ratio = _RATIOS[place] if takes_ratio else 1.0
        designs.append(Sample(rng.uniform(0.05, 1.0), compliance, p_z, r2_dw, r2_yw, ratio))
    return designs


@cache
def _bound(variant: Variant) -> Formula:
    statement = bound_for_independent_subjects(variant)
    ends = (symbols.fewest_always_takers, symbols.most_always_takers)
    where = {
        **dict(zip(ends, NONCOMPLIANCE[variant.noncompliance], strict=True)),
        **statement.where,
    }
    (bound,) = statement.conclusions
    return Formula(bound.right, needed_steps(where, [bound.right]))
