"""The intermediate numbers that a proof steps through. Coq checks each, so none is trusted."""

import math
from decimal import Context
from fractions import Fraction
from typing import NamedTuple

from latepower._audit.coq.certificate.inputs import inputs_of
from latepower._audit.coq.certificate.promise import Promise
from latepower._audit.verify import specified
from latepower._audit.verify.arithmetic import NORMAL
from latepower._numerics.roots import first_crossing_of_floats
from latepower_spec.model import quantities, symbols
from latepower_spec.model.significance import TAILS

# The room between the plan's noncentrality and the one that it needs is shared among the steps.
_LEAST_ROOM, _MOST_ROOM, _SHARES = 1e-11, 1e-4, 10


class Hints(NamedTuple):
    # Upper bounds on N p (1 - p) π² V for independent subjects, and on the SD of uptake
    scaled_variance: Fraction
    uptake_sd: Fraction
    # A little more than the noncentrality that gives the power, and than the critical value
    noncentrality: Fraction
    critical: Fraction
    # A lower bound on the chance of rejecting on the wrong side
    far_tail: Fraction
    # The bits that the integrals need
    precision: int


def hints_for(promise: Promise) -> Hints:
    design = promise.design
    known, actual = specified.values(design), specified.noncentrality(design)

    def surplus(mean: float) -> float:
        chance = specified.rejection_chance(design, mean, both_tails=promise.has_both_tails)
        return chance - design.power

    needed = first_crossing_of_floats(surplus, [0.0, *(2.0**power for power in range(60))])
    # A plan that falls short still gets its hints, and Coq then rejects it.
    step = min(max(abs(actual - needed), _LEAST_ROOM), _MOST_ROOM) / _SHARES
    digits = 2 - math.floor(math.log10(step / max(needed, 1)))

    def near(value: float) -> Fraction:
        return Fraction(Context(prec=digits).create_decimal(value))

    growth = 1 + step / max(needed, 1)
    variance = (known[symbols.outcome_sd] * known[quantities.unit_factor]) ** 2
    uptake_sd = known[quantities.s] if promise.variant.clustered else 0.0
    tail = float(inputs_of(design).alpha) / TAILS[design.alternative]
    low, high = needed + 4 * step, -NORMAL.inv_cdf(tail) + step
    # Power rises at least this much over one step, and so does the test's level.
    gain = NORMAL.pdf(low - high) - (NORMAL.pdf(low + high) if promise.has_both_tails else 0)
    resolution = step * min(max(gain, _LEAST_ROOM), NORMAL.pdf(high))
    return Hints(
        scaled_variance=near(variance * growth),
        uptake_sd=near(uptake_sd * growth + 1e-40),
        noncentrality=near(low),
        critical=near(high),
        far_tail=Fraction(f"{NORMAL.cdf(-low - high) - resolution:.17g}"),
        precision=24 - math.floor(math.log2(resolution)),
    )
