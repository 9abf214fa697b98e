"""Checks what is asked of `optimize`, and poses the problem that `costs` solves."""

import math
from typing import Unpack

from latepower._errors import InputError
from latepower._generated.design import Design, Keywords
from latepower._planning.answer import evaluate
from latepower._planning.costs import AMOUNT, TOO_LARGE, TOO_POOR, Costs, OptimalDesign, Problem
from latepower._planning.features import binary
from latepower._planning.inputs import checked, number
from latepower._planning.study import study_of
from latepower_spec.keywords import FINITE, KEYWORDS
from latepower_spec.thresholds import FEWEST_CLUSTERS_IN_AN_ARM


def pose(
    given: Keywords, costs: Costs, budget: float | None, max_clusters: float | None = None
) -> Problem:
    """Check what is asked, and find which of the split and the size are free."""
    unknown = given.keys() - (KEYWORDS.keys() - {"n"})
    if unknown:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    absent = {"effect", "compliance"} - given.keys()
    if absent:
        raise TypeError(f"missing keyword argument {min(absent)!r}")
    if given.get("bound", "sharp") != "sharp":
        raise InputError("the best design is that of the sharp bound; leave out `bound`")
    if budget is not None and "power" in given:
        raise InputError("give `power` or `budget`, not both")

    has_icc = given.get("icc") is not None
    has_cluster_costs = costs.cluster > 0 or costs.treated_cluster > 0
    free_size = "cluster_size" not in given and (has_cluster_costs or has_icc)
    if free_size and not has_icc:
        raise InputError("a `cluster_cost` needs the outcome's intraclass correlation, `icc`")

    # The placeholder's split is unequal, so that what cannot go with one is refused now.
    placeholder = Design(p_z=0.4, cluster_size=2.0 if free_size else 1.0, bound="sharp")
    design = checked("n", placeholder._replace(**given))
    if evaluate("n", design) == math.inf:
        if design.effect != design.null:
            raise InputError(TOO_LARGE)
        raise InputError("no design detects an `effect` that equals the null")
    if design.control_rate is not None and design.cluster_size > 1:
        # The rates give the arms two variances, and the search would lean on their being one.
        ratio = float(binary.arm_variance_ratio(study_of(design)))
        design = design._replace(variance_ratio=max(design.variance_ratio, ratio))

    limit = None if budget is None else number("budget", budget, AMOUNT)
    problem = Problem(design, costs, limit, free_split="p_z" not in given, free_size=free_size)
    smallest = design._replace(cluster_size=1 + 1e-6) if free_size else design
    shares = (0.1, 0.3, 0.5, 0.7, 0.9) if problem.free_split else (design.p_z,)
    if all(problem.loss(smallest._replace(p_z=share)) == math.inf for share in shares):
        raise InputError(TOO_LARGE if budget is None else TOO_POOR)
    if max_clusters is None:
        return problem
    return problem._replace(max_clusters=_checked_limit(max_clusters, design))


def _checked_limit(max_clusters: float, design: Design) -> float:
    if design.cluster_size == 1:
        raise InputError("`max_clusters` needs the outcome's intraclass correlation, `icc`")
    limit = number("max_clusters", max_clusters, FINITE)
    fewest = FEWEST_CLUSTERS_IN_AN_ARM * (design.treatment_arms + 1)
    if limit < fewest or not limit.is_integer():
        raise InputError(
            f"`max_clusters` must be a whole number, at least {fewest:g}; got {limit:g}"
        )
    return limit


def optimal_design(
    *,
    subject_cost: float = 1.0,
    treated_subject_cost: float | None = None,
    cluster_cost: float = 0.0,
    treated_cluster_cost: float | None = None,
    budget: float | None = None,
    max_clusters: float | None = None,
    **design: Unpack[Keywords],
) -> OptimalDesign:
    """Find the allocation and the cluster size that reach the target power most cheaply.

    Power is judged by the sharp bound. The result is not rounded; the command
    ``latepower optimize`` gives the best design in whole numbers, with its warnings.

    Parameters
    ----------
    subject_cost : float, default 1
        The cost of one subject in the control arm.
    treated_subject_cost : float, optional
        The cost of one subject who is assigned to treatment. By default it is `subject_cost`.
    cluster_cost : float, default 0
        The cost of one cluster in the control arm, apart from the cost of its subjects.
    treated_cluster_cost : float, optional
        The cost of one cluster that is assigned to treatment. By default it is `cluster_cost`.
    budget : float, optional
        The most that can be spent. If it is given in place of `power`, the function finds the most
        powerful design within it.
    max_clusters : int, optional
        The most clusters that can be recruited, in all arms together.
    **design
        The `effect` and the `compliance`, and any other keyword of :func:`sample_size`, with one
        value each. If `icc` is given, whole clusters are assigned. If `p_z` or `cluster_size` is
        given, it is held at that value.

    Returns
    -------
    OptimalDesign
        The treated share, the cluster size, the sample size, the cost and the power.

    Raises
    ------
    ValueError
        If an input is out of range, or if no design meets the target within the limits.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    When a treated subject costs nine times as much, about a quarter should be treated.

    >>> import latepower
    >>> best = latepower.optimal_design(effect=0.3, compliance=0.5, treated_subject_cost=9)
    >>> round(best.p_z, 2), round(best.power, 2)
    (0.27, 0.8)
    """
    costs = Costs.read(subject_cost, treated_subject_cost, cluster_cost, treated_cluster_cost)
    problem = pose(design, costs, budget, max_clusters)
    return problem.described(problem.best())
