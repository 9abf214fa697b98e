"""States the bound for cluster-randomised trials, and the lemmas that lead to it.

The result is `ANY_ARMS`, or `EQUAL_ARMS` when the arms are equal. It turns any bound for
independent subjects into a bound for clusters.
"""

from sympy import Expr, S, sqrt

from latepower_spec.extensions.sharp import IMBALANCE, UPTAKE
from latepower_spec.model import assumptions as a
from latepower_spec.model import clusters as model
from latepower_spec.model.clusters import added, count, earlier, other_members
from latepower_spec.model.definitions import nu
from latepower_spec.model.language import E, Relation, Scalar
from latepower_spec.model.quantities import G, H, excess, f, s, unit_factor
from latepower_spec.model.statement import Statement
from latepower_spec.model.symbols import (
    V_cluster,
    icc,
    kappa,
    outcome_sd,
    p,
    pi,
    r2_between,
    uptake_icc,
)

_extended_sum = earlier + added
CLUSTER_SUM = Statement(
    "cluster-sum",
    (model.SO_FAR,),
    (
        Relation(E(_extended_sum), "=", (count + 1) * E(added)),
        Relation(
            E(_extended_sum**2),
            "=",
            (count + 1) * E(added**2) + (count + 1) * count * E(added) ** 2,
        ),
    ),
    "all numbers",
    title="a cluster's sum, by induction, with E taken given the cluster and arm",
)
CLUSTER_VARIANCE = Statement(
    "cluster-variance",
    (a.DESIGN, model.CLUSTERS, model.SIZES, model.WHOLE_SUMS, model.SUBJECTS_AS_UNITS),
    (Relation(model.CLUSTERS_AS_UNITS, "=", V_cluster),),
    "all numbers",
    model.VARIANCE,
    title="the IV variance with clusters as the units",
)


def _se_factor(inflation: Expr) -> dict[Scalar, Expr]:
    pairs = sqrt(icc) * sqrt(1 - r2_between) + kappa * s * sqrt(uptake_icc)
    return {f: sqrt(unit_factor**2 + other_members * inflation * pairs**2)}


_HYPOTHESES = (a.DESIGN, model.CLUSTERS, model.EFFECT_SCALE, model.UNIT_BOUND, model.CORRELATIONS)
_BOUND = Relation(V_cluster, "<=", outcome_sd**2 * f**2 / (model.REMAINING * pi**2 * p * (1 - p)))
EQUAL_ARMS = Statement(
    "clusters-equal",
    (*_HYPOTHESES, a.EQUAL_ASSIGNMENT),
    (_BOUND,),
    "all numbers",
    model.VARIANCE | _se_factor(S.One),
    title="the bound for equal arms",
)
ANY_ARMS = Statement(
    "clusters-unequal",
    (*_HYPOTHESES, a.LIKENESS_RANGE, model.PAIRS_ALIKE),
    (_BOUND,),
    "all numbers",
    model.VARIANCE | IMBALANCE | _se_factor(1 + excess),
    title="the bound for any arms, where ℓ also limits the arms' covariances within clusters",
)
SHARP_CEILING = Statement(
    "sharp-ceiling",
    (*a.STRATA, a.FIRST_STAGE, a.DESIGN, a.POSSIBLE_RANGE, a.ALWAYS_TAKER_RANGE),
    (Relation(E(nu**2), "<=", s**2),),
    where=UPTAKE | {s: sqrt(G + H)},
    title="the variance of uptake that goes with the sharp bound",
)
