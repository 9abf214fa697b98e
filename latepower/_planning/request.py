"""Turns what a planner asks into plans. The commands and `plan` both start here."""

from collections.abc import Mapping, Sequence
from typing import Unpack

from latepower._errors import InputError
from latepower._generated.design import Keywords
from latepower._planning.inputs import MOST_ROWS, combinations, number
from latepower._planning.plan import plan_for
from latepower._planning.result import Plan
from latepower._planning.take_up import read_take_up
from latepower_spec.keywords import FINITE, KEYWORDS, SOLVES_FOR, UNKNOWN, Question, taken_by


def plan(
    solve_for: Question,
    *,
    take_up: Sequence[float] | None = None,
    clusters: float | None = None,
    **design: Unpack[Keywords],
) -> Plan:
    """Plan a trial with noncompliance, and return all that a planner should know about it.

    The result holds the answer in whole numbers, the answers under other assumptions, the
    assumptions themselves and any warnings. It prints as a short summary.

    Parameters
    ----------
    solve_for : {'n', 'power', 'mdes', 'compliance'}
        What to find: the sample size, the power, the minimum detectable effect, or the least
        compliance that keeps the power.
    take_up : (float, float), optional
        The shares who take the treatment in the treated arm and in the control arm. Give this or
        `compliance`, which is their difference.
    clusters : int, optional
        The number of clusters in all arms together, in place of `n`. If `solve_for` is "n", it
        takes the place of `cluster_size`, and the plan finds how large the clusters must be.
    **design
        The design, with one value for each keyword. Give `effect`, `compliance` and `n`, leaving
        out the one that is solved for. The target `power` is 0.8 by default. For a binary outcome,
        give `control_rate`; `effect` is then a difference of rates, and not a number of standard
        deviations. For clusters, give `cluster_size` and `icc`. ``help(latepower.power)``
        describes every keyword.

    Returns
    -------
    Plan
        The answer, with its alternatives, assumptions and warnings.

    Raises
    ------
    ValueError
        If an input is missing or out of range, if no population fits the design, or if no bound is
        proved for this combination of inputs.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import latepower
    >>> plan = latepower.plan("n", effect=0.5, compliance=0.5)
    >>> plan.n_total, plan.n_treated, plan.n_control
    (744, 372, 372)
    >>> latepower.plan("n", effect=0.3, take_up=(0.5, 0), cluster_size=30, icc=0.05).clusters
    230

    With the number of clusters fixed, the plan finds their size.

    >>> latepower.plan("n", effect=0.3, compliance=0.5, clusters=300, icc=0.05).cluster_size
    13.0
    """
    if not isinstance(solve_for, str) or solve_for not in SOLVES_FOR:
        questions = ", ".join(map(repr, SOLVES_FOR))
        raise InputError(f"`solve_for` must be one of {questions}; got {solve_for!r}")
    unknown = design.keys() - KEYWORDS.keys()
    if unknown:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given = {name: [value] for name, value in design.items()}
    (only,) = plans(solve_for, given, take_up, None if clusters is None else [clusters])
    return only


def plans(
    question: Question,
    given: Mapping[str, Sequence[object]],
    take_up: Sequence[float] | None = None,
    cluster_counts: Sequence[float] | None = None,
) -> list[Plan]:
    """Return a plan for each combination of the values given for the keywords."""
    values = {name: list(each) for name, each in given.items()}
    if SOLVES_FOR[question] in values:
        raise InputError(f"`{SOLVES_FOR[question]}` is what is being solved for; leave it out")

    always_takers = None
    if take_up is not None:
        if question == "compliance":
            raise InputError("`take_up` fixes the compliance, which is being solved for")
        if "compliance" in values:
            raise InputError("give `compliance` or `take_up`, not both")
        (noncompliance,) = values.get("noncompliance", [None])
        compliance, always_takers = read_take_up(
            take_up, noncompliance, values.get("always_takers", ())
        )
        values["compliance"] = [compliance]

    counts = [whole_clusters(count) for count in cluster_counts or ()]
    if counts:
        values |= _stand_in_for_clusters(question, values)
    for keyword in taken_by(question):
        if keyword.default is UNKNOWN and keyword.name not in values:
            raise missing(keyword.name)

    designs = combinations(question, values)
    if len(designs) * len(counts) > MOST_ROWS:
        raise InputError(f"these lists make more rows than the limit of {MOST_ROWS:,}")
    return [
        plan_for(question, design, cluster_count=count, always_takers=always_takers)
        for design in designs
        for count in counts or (None,)
    ]


def with_both_directions(
    question: Question, given: Mapping[str, Sequence[object]]
) -> Mapping[str, Sequence[object]]:
    """Ask for a binary outcome's MDES both as a rise and as a fall, unless a side is implied."""
    is_binary_mdes = question == "mdes" and "control_rate" in given
    if is_binary_mdes and "direction" not in given and "null" not in given:
        return {**given, "direction": ["rise", "fall"]}
    return given


def missing(name: str) -> InputError:
    also = " or `take_up`" if name == "compliance" else ""
    return InputError(f"`{name}`{also} is required")


def whole_clusters(count: object) -> float:
    clusters = number("clusters", count, FINITE)
    if clusters < 2 or not clusters.is_integer():
        raise InputError(f"`clusters` must be a whole number, at least 2; got {clusters:g}")
    return clusters


def _stand_in_for_clusters(
    question: Question, values: Mapping[str, object]
) -> dict[str, list[object]]:
    """Return a placeholder for the keyword that will be worked out from the number of clusters."""
    if question == "n":
        if "cluster_size" in values:
            raise InputError(
                "`clusters` and `cluster_size` together fix N; leave one out to find it, or solve "
                "for the power instead"
            )
        return {"cluster_size": [2.0]}
    if "n" in values:
        raise InputError("give `n` or `clusters`, not both")
    if "cluster_size" not in values:
        raise InputError("`clusters` needs a `cluster_size`")
    return {"n": [1.0]}
