"""Works out compliance from the uptake in each arm."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from latepower._errors import InputError
from latepower._planning.inputs import number
from latepower_spec.keywords import FINITE


class TakeUp(NamedTuple):
    compliance: float
    always_takers: float


def read_take_up(
    take_up: Sequence[float], noncompliance: object, always_takers: Sequence[object]
) -> TakeUp:
    """Check the uptake in the treated arm and in control against what else is assumed.

    `always_takers` holds each value that was given for that keyword.
    """
    if isinstance(take_up, str) or not hasattr(take_up, "__len__") or len(take_up) != 2:
        raise InputError("`take_up` needs two shares, treated then control, such as 0.9,0.1")
    shares = [number("take_up", share, FINITE) for share in take_up]
    if not all(0 <= share <= 1 for share in shares):
        message = "`take_up` takes shares in [0, 1], not percentages"
        if all(0 <= share <= 100 for share in shares):
            message += f": did you mean {shares[0] / 100:g},{shares[1] / 100:g}?"
        raise InputError(message)
    # Decimals make 0.3 - 0.1 exactly 0.2.
    treated, control = (Decimal(repr(share)) for share in shares)
    if treated <= control:
        raise InputError("`take_up` must be higher in the treated arm, which comes first")
    has_absent_stratum = (noncompliance == "no-always-takers" and control > 0) or (
        noncompliance == "no-never-takers" and treated < 1
    )
    if has_absent_stratum:
        raise InputError(
            f'`take_up` {treated},{control} contradicts `noncompliance="{noncompliance}"`'
        )
    if any(known not in (None, shares[1]) for known in always_takers):
        raise InputError(f"`take_up` fixes `always_takers` at {shares[1]:g}")
    return TakeUp(compliance=float(treated - control), always_takers=shares[1])
