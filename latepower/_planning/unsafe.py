"""Where an answer rests on an assumption that is known to fail."""

import math

from latepower._numerics.operations import Real
from latepower._planning.bounds import FEASIBLE_SLACK, PaperBound, SharpBound, UnitBound
from latepower._planning.inputs import changed, first_where
from latepower._planning.noise import signal
from latepower_spec.keywords import SOLVES_FOR, UNSAFE, Question

_RATES = (
    "with a binary outcome and these unequal arms, the paper's bound promises too much (claim "
    'equal-variances); the safe alternative is `bound="sharp"`, without covariates'
)


def unsafe(question: Question, bound: UnitBound, result: Real) -> list[str]:
    ops, kind, found = bound.ops, bound.kind, [UNSAFE.message] * bound.kind.unsafe
    if not kind.binary or kind.equal or not ops.any(answered := result < math.inf):
        return found
    x = changed(bound.design, {SOLVES_FOR[question]: ops.where(answered, result, 0.5)})
    if isinstance(bound, PaperBound):
        plain = x._replace(r2_dw=0.0, r2_yw=0.0), kind._replace(clustered=False)
        paper, sharp = (
            signal(y(ops, *plain), x.effect, x.compliance)[1] for y in (PaperBound, SharpBound)
        )
        found += [_RATES] * bool(ops.any(answered & (sharp > paper * FEASIBLE_SLACK)))
    if kind.clustered:
        control, treated = arm_variances(x.control_rate, x.compliance, x.effect)
        ratio = ops.where(x.p_z < 0.5, ops.divide(treated, control), ops.divide(control, treated))
        if ops.any(beyond := answered & (ratio > x.variance_ratio * FEASIBLE_SLACK)):
            least = float(first_where(ops, beyond, {"ratio": ratio * 1.005})["ratio"])
            found.append(
                "these rates make the smaller arm the noisier, and so its clusters too if the arms "
                f'share an ICC; give `bound="sharp"` `variance_ratio="{least:.3g}"`'
            )
    return found


def arm_variances(control_rate: Real, compliance: Real, effect: Real) -> tuple[Real, Real]:
    """Of a binary outcome, in control and in the treated arm."""
    control, treated = (y * (1 - y) for y in (control_rate, control_rate + compliance * effect))
    return control, treated
