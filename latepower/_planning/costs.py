"""The cheapest split and cluster size for a target power, or the most powerful for a budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Unpack

from latepower._errors import InputError
from latepower._generated.design import Design, Keywords
from latepower._numerics.operations import FLOATS
from latepower._planning.answer import evaluate
from latepower._planning.bounds import select_bound
from latepower._planning.inputs import checked, number
from latepower._planning.rounding import FEWEST_IN_AN_ARM
from latepower._planning.solve import noncentrality
from latepower._planning.unsafe import arm_variances
from latepower_spec.keywords import KEYWORDS, NOT_NEGATIVE, POSITIVE

# The search runs over the log odds of p_z, and the logarithm of the cluster size less 1.
_ODDS, _SIZES = (-7.0, 7.0), (-14.0, 14.0)
_SURE = 1 - 1e-10
TOO_POOR = "`budget` buys too few clusters or subjects for any test"


@dataclass(frozen=True)
class OptimalDesign:
    """The best design, in real numbers. `n` counts the subjects recruited."""

    p_z: float
    cluster_size: float
    n: float
    cost: float
    power: float


class Costs(NamedTuple):
    """Each pair is for the treated arm, and then control."""

    subject: tuple[float, float]
    cluster: tuple[float, float]

    def of_units(self, size: float) -> tuple[float, float]:
        """Of a cluster with its subjects, or of one subject."""
        treated, control = (x * size + y for x, y in zip(self.subject, self.cluster, strict=True))
        return treated, control

    def of_a_subject(self, design: Design) -> float:
        treated, control = self.of_units(design.cluster_size)
        return (design.p_z * treated + (1 - design.p_z) * control) / design.cluster_size


class Problem(NamedTuple):
    """Where the split or the size is free, the design holds a placeholder for it."""

    design: Design
    costs: Costs
    budget: float | None
    free_split: bool
    free_size: bool

    def sized(self, design: Design) -> Design:
        """With the N that the target needs, or that the budget buys."""
        fewest = FEWEST_IN_AN_ARM * design.cluster_size / min(design.p_z, 1 - design.p_z)
        if self.budget is None:
            return design._replace(n=max(evaluate("n", design), fewest))
        if (n := self.budget / self.costs.of_a_subject(design)) < fewest:
            raise InputError(TOO_POOR)
        return design._replace(n=n)

    def loss(self, design: Design) -> float:
        try:
            design = self.sized(design)
            if self.budget is None:
                return math.log(design.n * self.costs.of_a_subject(design))
            power = evaluate("power", design)
        except InputError:
            return math.inf
        # Where power rounds to 1, it no longer tells designs apart.
        if power > _SURE:
            return -10 - math.log(noncentrality(select_bound(FLOATS, design)))
        return float(-FLOATS.normal_quantile(power))

    def best(self) -> Design:
        def at(point: list[float]) -> Design:
            rest, design = iter(point), self.design
            if self.free_split:
                design = design._replace(p_z=1 / (1 + math.exp(-next(rest))))
            if self.free_size:
                design = design._replace(cluster_size=1 + math.exp(next(rest)))
            return design

        ranges = [_ODDS] * self.free_split + [_SIZES] * self.free_size
        design = at(_minimum(lambda point: self.loss(at(point)), ranges) if ranges else [])
        # The search only nears equal arms, which assume less than any others.
        equal = design._replace(p_z=0.5)
        is_as_good = self.free_split and self.loss(equal) <= self.loss(design) + 1e-12
        return self.sized(equal if is_as_good else design)

    def described(self, design: Design) -> OptimalDesign:
        cost = design.n * self.costs.of_a_subject(design)
        power = evaluate("power", design)
        return OptimalDesign(design.p_z, design.cluster_size, design.n, cost, power)


def _minimum(
    loss: Callable[[list[float]], float], ranges: list[tuple[float, float]]
) -> list[float]:
    import numpy as np
    from scipy import optimize

    def of_array(point: "np.typing.ArrayLike") -> float:
        return min(loss(np.ravel(point).tolist()), 1e300)

    start = np.ravel(optimize.brute(of_array, tuple(ranges), Ns=15, finish=None))
    # The first simplex points inwards, since the grid's best may lie on an edge.
    simplex = np.vstack([start, start - np.diag(np.copysign(0.5, start))])
    found = optimize.minimize(
        of_array,
        start,
        method="Nelder-Mead",
        bounds=ranges,
        options={"xatol": 1e-7, "fatol": 1e-13, "initial_simplex": simplex, "maxiter": 2000},
    )
    return [float(x) for x in found.x]


def problem(
    given: Keywords,
    subject_costs: tuple[float | None, float],
    cluster_costs: tuple[float | None, float],
    budget: float | None,
) -> Problem:
    """Each pair of costs is for the treated arm, or None if that is the same, and then control."""
    if unknown := given.keys() - (KEYWORDS.keys() - {"n"}):
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    for name in sorted({"effect", "compliance"} - given.keys()):
        raise TypeError(f"missing keyword argument {name!r}")
    if given.get("bound", "sharp") != "sharp":
        raise InputError("the best design is that of the sharp bound; leave out `bound`")
    costs = Costs(_pair("subject_cost", *subject_costs), _pair("cluster_cost", *cluster_costs))
    free_size = "cluster_size" not in given and (any(costs.cluster) or given.get("icc") is not None)
    if free_size and given.get("icc") is None:
        raise InputError("a `cluster_cost` needs the outcome's intraclass correlation, `icc`")
    # An unequal split, so that what cannot go with one is refused now.
    start = Design(p_z=0.4, cluster_size=2.0 if free_size else 1.0, bound="sharp")
    design = checked("n", start._replace(**given))
    if evaluate("n", design) == math.inf:
        raise InputError("no design detects an `effect` that equals the null")
    if budget is not None and "power" in given:
        raise InputError("give `power` or `budget`, not both")
    if design.control_rate is not None and design.cluster_size > 1:
        # The rates give the arms two variances, and the search would lean on their being one.
        variances = arm_variances(design.control_rate, design.compliance, design.effect)
        ratio = FLOATS.divide(max(variances), min(variances))
        design = design._replace(variance_ratio=max(design.variance_ratio, ratio))
    limit = None if budget is None else number("budget", budget, POSITIVE)
    found = Problem(design, costs, limit, "p_z" not in given, free_size)
    smallest = design._replace(cluster_size=1 + 1e-6) if free_size else design
    shares = (0.1, 0.3, 0.5, 0.7, 0.9) if found.free_split else (design.p_z,)
    if all(found.loss(smallest._replace(p_z=x)) == math.inf for x in shares):
        raise InputError(TOO_POOR)
    return found


def _pair(name: str, treated: float | None, control: float) -> tuple[float, float]:
    domain = POSITIVE if name == "subject_cost" else NOT_NEGATIVE
    control = number(name, control, domain)
    return control if treated is None else number(f"treated_{name}", treated, domain), control


def optimal_design(
    *,
    subject_cost: float = 1.0,
    treated_subject_cost: float | None = None,
    cluster_cost: float = 0.0,
    treated_cluster_cost: float | None = None,
    budget: float | None = None,
    **design: Unpack[Keywords],
) -> OptimalDesign:
    """The split and the cluster size that reach `power` most cheaply, by the sharp bound.

    :param subject_cost: of recruiting one subject in control.
    :param treated_subject_cost: of one assigned to treatment; by default the same.
    :param cluster_cost: of one cluster in control, apart from its subjects.
    :param treated_cluster_cost: of one assigned to treatment; by default the same.
    :param budget: in place of `power`: find the most powerful design that costs this.
    :param design: `effect`, `compliance`, and any other keyword of :func:`sample_size`, one number
        each. A `p_z` or a `cluster_size` is held fixed. With an `icc`, whole clusters are assigned.
    """
    costs = ((treated_subject_cost, subject_cost), (treated_cluster_cost, cluster_cost))
    posed = problem(design, *costs, budget)
    return posed.described(posed.best())
