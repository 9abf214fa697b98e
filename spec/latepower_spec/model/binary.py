"""The model of a binary outcome, which is 1 for an event and 0 otherwise."""

from latepower_spec.model import symbols as s
from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.language import Relation, Scalar
from latepower_spec.model.quantities import share

control_rate = Scalar("control_rate", "y_0", "y_{0}")
# The absolute effect. If the effect is negative, events and non-events are swapped.
rise = Scalar("rise", "d")

_RATES = {
    s.never_taker_variance: s.never_taker_mean,
    s.control_variance: s.complier_control_mean,
    s.treated_variance: s.complier_control_mean + s.tau,
    s.always_taker_variance: s.always_taker_mean,
}
BINARY = Hypothesis(
    "binary-outcome",
    "each stratum's mean outcome is a rate r in [0, 1], and its variance is r (1 - r)",
    (
        *(Relation(variance, "=", rate * (1 - rate)) for variance, rate in _RATES.items()),
        *(Relation(rate, ">=", 0) for rate in _RATES.values()),
        *(Relation(rate, "<=", 1) for rate in _RATES.values()),
    ),
)
# The chance of an event in the control arm
IN_CONTROL = (
    (1 - s.pi - s.always_takers) * s.never_taker_mean
    + s.pi * s.complier_control_mean
    + s.always_takers * s.always_taker_mean
)
RATES = Hypothesis(
    "possible-rates",
    "both arms' event rates lie in [0, 1], and the effect on the compliers' rate is at most 1",
    (
        Relation(s.pi, ">", 0),
        Relation(rise, ">", 0),
        Relation(rise, "<=", 1),
        Relation(control_rate, ">=", 0),
        Relation(control_rate + s.pi * rise, "<=", 1),
    ),
)
POSSIBLE_SHARE = Hypothesis(
    "possible-share",
    "the share of always-takers b lies in [0, 1 - π]",
    (Relation(share, ">=", 0), Relation(share, "<=", 1 - s.pi)),
)

TREATED_RATE = control_rate + s.pi * rise
WITHIN = (1 - s.p) * control_rate * (1 - control_rate) + s.p * TREATED_RATE * (1 - TREATED_RATE)

# The outcome's variance in the control arm and in the treatment arm. Here `control_rate` is the
# rate that the planner gave, with no swap for a negative effect.
RATE_WITH_TREATMENT = control_rate + s.pi * s.tau
ARM_VARIANCES = tuple(rate * (1 - rate) for rate in (control_rate, RATE_WITH_TREATMENT))
