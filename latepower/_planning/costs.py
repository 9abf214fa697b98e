"""The cheapest split and cluster size for a target power, or the most powerful for a budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._numerics.minimum import minimum
from latepower._numerics.operations import FLOATS
from latepower._planning.answer import evaluate
from latepower._planning.cluster_size import least_real_size
from latepower._planning.features.several_arms import in_one_comparison
from latepower._planning.inputs import number
from latepower._planning.noncentrality import noncentrality
from latepower._planning.study import study_of
from latepower_spec.keywords import Domain
from latepower_spec.thresholds import FEWEST_CLUSTERS_IN_AN_ARM

# The search runs over the log odds of p_z, and the logarithm of the cluster size less 1.
_LOG_ODDS, _LOG_SIZES = (-7.0, 7.0), (-14.0, 14.0)
_LARGEST_SIZE = 1e6
_NEARLY_SURE = 1 - 1e-10
# Within these limits, a cost times a count neither overflows nor vanishes.
AMOUNT = Domain(1e-100, 1e100, "between 1e-100 and 1e100", has_low=True, has_high=True)
_AMOUNT_OR_ZERO = Domain(0, 1e100, "between 0 and 1e100", has_low=True, has_high=True)
TOO_POOR = "`budget` buys too few clusters or subjects for any test"
TOO_LARGE = "the design is too large to count"
TOO_FEW = "no design with at most `max_clusters` clusters reaches the target power"
# A design with too many clusters has a loss above this, which is beyond that of any other design.
_OVER_THE_LIMIT = 1e6


@dataclass(frozen=True)
class OptimalDesign:
    """The best design, as :func:`optimal_design` returns it. Its numbers are not rounded.

    Attributes
    ----------
    p_z : float
        The share assigned to treatment.
    cluster_size : float
        The number of subjects in a cluster. It is 1 if subjects are assigned one by one.
    n : float
        The number of subjects to recruit, in all arms together.
    cost : float
        The total cost.
    power : float
        The power of the design, by the sharp bound.

    Examples
    --------
    >>> import latepower
    >>> best = latepower.optimal_design(effect=0.3, compliance=0.5, budget=2000)
    >>> best.p_z, round(best.n), round(best.power, 2)
    (0.5, 2000, 0.86)
    """

    p_z: float
    cluster_size: float
    n: float
    cost: float
    power: float


class Costs(NamedTuple):
    subject: float
    treated_subject: float
    cluster: float
    treated_cluster: float

    @classmethod
    def read(
        cls,
        subject_cost: float,
        treated_subject_cost: float | None,
        cluster_cost: float,
        treated_cluster_cost: float | None,
    ) -> "Costs":
        """Check the costs. A treated arm's cost that is None is the same as control's."""
        if treated_subject_cost is None:
            treated_subject_cost = subject_cost
        if treated_cluster_cost is None:
            treated_cluster_cost = cluster_cost
        return cls(
            number("subject_cost", subject_cost, AMOUNT),
            number("treated_subject_cost", treated_subject_cost, AMOUNT),
            number("cluster_cost", cluster_cost, _AMOUNT_OR_ZERO),
            number("treated_cluster_cost", treated_cluster_cost, _AMOUNT_OR_ZERO),
        )

    def of_units(self, *, treated: float, control: float, size: float) -> float:
        """Return the cost of these numbers of clusters, or of subjects if the size is 1."""
        per_treated = self.treated_subject * size + self.treated_cluster
        per_control = self.subject * size + self.cluster
        return treated * per_treated + control * per_control

    def per_subject(self, design: Design) -> float:
        size, treated = design.cluster_size, design.treatment_arms * design.p_z
        of_a_comparison = self.of_units(treated=treated, control=1 - design.p_z, size=size)
        return of_a_comparison * float(in_one_comparison(design, 1)) / size


class Problem(NamedTuple):
    """A search for the best design.

    If the allocation or the cluster size is to be chosen, the design holds a placeholder for it.
    """

    design: Design
    costs: Costs
    budget: float | None
    free_split: bool
    free_size: bool
    # This counts the clusters of all arms.
    max_clusters: float = math.inf

    def sized(self, design: Design) -> Design:
        """Return the design with the N that the target needs, or that the budget buys."""
        smaller_share = float(in_one_comparison(design, 1)) * min(design.p_z, 1 - design.p_z)
        fewest = FEWEST_CLUSTERS_IN_AN_ARM * design.cluster_size / smaller_share
        if self.budget is None:
            return design._replace(n=max(evaluate("n", design), fewest))
        affordable = self.budget / self.costs.per_subject(design)
        n = min(affordable, self.max_clusters * design.cluster_size)
        if n < fewest * (1 - 1e-12):
            raise InputError(TOO_POOR)
        return design._replace(n=n)

    def has_too_many_clusters(self, design: Design) -> bool:
        return design.n / design.cluster_size > self.max_clusters * (1 + 1e-9)

    def loss(self, design: Design) -> float:
        """Return a smooth measure of how costly, or how weak, a split and a size are."""
        try:
            design = self.sized(design)
            if self.has_too_many_clusters(design):
                # The slope leads the search back to the designs that are allowed.
                return _OVER_THE_LIMIT + math.log(design.n / design.cluster_size)
            if self.budget is None:
                return math.log(design.n) + math.log(self.costs.per_subject(design))
            power = evaluate("power", design)
        except InputError:
            return math.inf
        # Where power rounds to 1, it no longer tells designs apart.
        if power > _NEARLY_SURE:
            return -10 - math.log(noncentrality(study_of(design)))
        return float(-FLOATS.normal_quantile(power))

    def best(self) -> Design:
        unlimited = self._replace(max_clusters=math.inf)._best_of(lambda design: design)
        if not self.has_too_many_clusters(unlimited):
            return unlimited
        # The limit binds, so the split decides the size.
        best = self._replace(free_size=False)._best_of(self._with_every_cluster)
        if self.has_too_many_clusters(best):
            raise InputError(TOO_FEW)
        return best

    def _best_of(self, adapted: Callable[[Design], Design]) -> Design:
        """Search over the free quantities. `adapted` fills in any that follow from them."""

        def loss(design: Design) -> float:
            return self.loss(adapted(design))

        ranges = []
        if self.free_split:
            ranges.append(_LOG_ODDS)
        if self.free_size:
            ranges.append(_LOG_SIZES)
        design = self.design
        if ranges:
            design = self._at(minimum(lambda point: loss(self._at(point)), ranges))
        # The search only nears equal arms, which assume less than any others.
        equal = design._replace(p_z=0.5)
        is_as_good = self.free_split and loss(equal) <= loss(design) + 1e-12
        return self.sized(adapted(equal if is_as_good else design))

    def _with_every_cluster(self, design: Design) -> Design:
        """Give the design the size at which it uses all of the clusters that are allowed."""
        if not self.free_size:
            return design
        if self.budget is None:
            size = least_real_size(design, self.max_clusters)
        else:
            compared = float(in_one_comparison(design, self.max_clusters))
            treated = design.treatment_arms * design.p_z * compared
            units = {"treated": treated, "control": (1 - design.p_z) * compared}
            empty = self.costs.of_units(**units, size=0)
            size = (self.budget - empty) / (self.costs.of_units(**units, size=1) - empty)
        return design._replace(cluster_size=min(max(size, 2.0), _LARGEST_SIZE))

    def _at(self, point: list[float]) -> Design:
        design = self.design
        if self.free_split:
            design = design._replace(p_z=1 / (1 + math.exp(-point[0])))
        if self.free_size:
            design = design._replace(cluster_size=1 + math.exp(point[-1]))
        return design

    def described(self, design: Design) -> OptimalDesign:
        return OptimalDesign(
            p_z=design.p_z,
            cluster_size=design.cluster_size,
            n=design.n,
            cost=design.n * self.costs.per_subject(design),
            power=evaluate("power", design),
        )
