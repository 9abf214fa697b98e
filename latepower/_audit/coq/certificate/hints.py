"""The intermediate numbers in a certificate's proof. Coq checks each, so none is trusted."""

import math
from decimal import Context
from fractions import Fraction
from typing import NamedTuple

from latepower._audit.coq.certificate.inputs import inputs_of
from latepower._audit.coq.certificate.promise import LEAST_ROOM, Promise
from latepower._audit.verify import specified
from latepower._audit.verify.arithmetic import NORMAL
from latepower_spec.model import quantities, symbols
from latepower_spec.model.significance import TAILS

# The plan's noncentrality exceeds the one that it needs by a margin. The proof uses at most
# _MOST_ROOM of that margin, in steps of one part in _SHARES.
_MOST_ROOM, _SHARES = 1e-4, 10
# Interval arithmetic cannot show that a standard deviation is exactly zero.
_LEAST_SD = 1e-16


class Hints(NamedTuple):
    # Upper bounds on N p (1 - p) π² V for independent subjects, and on the SD of uptake
    scaled_variance: Fraction
    uptake_sd: Fraction
    # Slightly more than the noncentrality that gives the power, and than the critical value
    noncentrality: Fraction
    critical: Fraction
    # A lower bound on the chance of rejecting on the wrong side
    far_tail: Fraction
    # The precision, in bits, with which Coq must evaluate the integrals
    precision: int


def hints_for(promise: Promise) -> Hints:
    design = promise.design
    known, needed = specified.values(design), promise.needed_noncentrality()
    # A plan that falls short still gets its hints, and Coq then rejects it.
    room = abs(specified.noncentrality(design) - needed)
    step = min(max(room, LEAST_ROOM), _MOST_ROOM) / _SHARES
    low = needed + 4 * step
    critical = -NORMAL.inv_cdf(float(inputs_of(design).alpha) / TAILS[design.alternative])

    # As the noncentrality rises, the far tail loses some of the power that the near tail gains. A
    # higher critical value loses power in both tails, so it gets a smaller step.
    near = max(NORMAL.pdf(low - critical), LEAST_ROOM)
    far = NORMAL.pdf(low + critical) if promise.has_both_tails else 0.0
    critical_step = step * max(near - far, LEAST_ROOM) / (near + far)
    high = critical + critical_step
    resolution = critical_step * min(near, NORMAL.pdf(critical))
    digits = 2 - math.floor(math.log10(critical_step / max(needed, 1)))

    def rounded(value: float) -> Fraction:
        return Fraction(Context(prec=digits).create_decimal(value))

    growth = 1 + step / max(needed, 1)
    variance = (known[symbols.outcome_sd] * known[quantities.unit_factor]) ** 2
    uptake_sd = known[quantities.s] if promise.variant.clustered else 0.0
    far_tail = NORMAL.cdf(-float(rounded(low)) - float(rounded(high))) - resolution
    return Hints(
        scaled_variance=rounded(variance * growth),
        uptake_sd=rounded(uptake_sd * growth + _LEAST_SD),
        noncentrality=rounded(low),
        critical=rounded(high),
        far_tail=Fraction(f"{far_tail:.17g}"),
        precision=24 - math.floor(math.log2(resolution)),
    )
