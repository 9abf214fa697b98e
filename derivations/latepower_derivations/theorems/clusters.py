"""Proves the bound for cluster-randomised trials.

The variance of a cluster's sum has a term for each subject and a term for each pair of subjects. A
bound for independent subjects covers the first, and Cauchy-Schwarz bounds the second.
"""

from collections.abc import Iterable

from sympy import S

from latepower_derivations.checker.algebra import linearise
from latepower_derivations.checker.definitions import define, root
from latepower_derivations.checker.facts import Fact
from latepower_derivations.theorems.sharp import terms, validity
from latepower_derivations.toolkit.argument import Argument
from latepower_derivations.toolkit.tactics import cauchy_schwarz
from latepower_derivations.toolkit.theorem import Theorem
from latepower_derivations.toolkit.trial import NO_DEFIERS, Trial
from latepower_spec.model import assumptions as assumed
from latepower_spec.model import clusters as model
from latepower_spec.model.clusters import (
    PAIRS,
    added,
    earlier,
    members,
    nu_bar,
    other_members,
    zeta_bar,
)
from latepower_spec.model.definitions import nu
from latepower_spec.model.language import E, Scalar
from latepower_spec.model.quantities import G, H, excess, f, s, unit_factor
from latepower_spec.model.symbols import (
    V_cluster,
    attrition,
    cluster_size,
    icc,
    kappa,
    outcome_sd,
    p,
    pi,
    r2_between,
    size_cv,
    tau,
    uptake_icc,
)

_root_icc = Scalar("root_icc", "r_Y", "r_{Y}")
_root_uptake_icc = Scalar("root_uptake_icc", "r_D", "r_{D}")
_root_unexplained = Scalar("between_left", "r_B", "r_{B}")
_pair_factor = Scalar("pair_factor", "f_2", "f_{2}")
_PAIR_VARIANCE = E((zeta_bar - tau * nu_bar) ** 2)


def cluster_sum(withheld: Iterable[str]) -> Theorem:
    """Prove the induction step for the mean and the mean square of a cluster's sum."""
    proof = Argument(withheld)
    so_far, whole = proof.assume(model.SO_FAR), earlier + added
    rules = {x.relation.left: x.right for x in so_far}
    steps = []
    for label, power in (("Mean of the sum", 1), ("Mean square of the sum", 2)):
        parts = linearise(E(whole**power))
        value = (
            parts.xreplace(rules).xreplace(rules).expand().collect(E(added), lambda x: x.factor())
        )
        step = proof.show(label, E(whole**power), "=", value, using=so_far)
        steps.append(proof.key("Add one subject to a cluster's sum", step))
    return Theorem(proof, tuple(steps))


def cluster_variance(withheld: Iterable[str]) -> Theorem:
    """Derive the variance with clusters from the IV variance with each cluster as one unit."""
    proof = Argument(withheld)
    proof.assume(assumed.DESIGN)
    large, *_ = proof.assume(model.CLUSTERS)
    proof.show("Sign of m", cluster_size, ">", 0, by=large + 1)
    mean, spread = proof.assume(model.SIZES)
    for symbol, value in model.VARIANCE.items():
        define(proof, symbol, value)

    mean_square = proof.show(
        "Mean square of the size",
        E(members**2),
        "=",
        cluster_size**2 * (1 + size_cv**2),
        by=spread + (E(members) + cluster_size) * mean,
    )
    sums, kept = [], cluster_size * (1 - attrition)
    for arm, whole_sum in enumerate(proof.assume(model.WHOLE_SUMS)):
        per_subject = model.OWN[arm] + other_members * PAIRS[arm]
        using = [whole_sum, mean_square, mean, other_members]
        label = f"Mean square of a {'treated' if arm else 'control'} cluster's sum"
        fact = proof.show(label, model.SUMS[arm], "=", kept * per_subject, using=using)
        sums.append(proof.key("Count the subjects and the pairs in a cluster", fact))

    using = [*sums, V_cluster, *proof.assume(model.SUBJECTS_AS_UNITS)]
    variance = proof.show(
        "IV variance with clusters as the units",
        model.CLUSTERS_AS_UNITS,
        "=",
        V_cluster,
        using=using,
    )
    return Theorem(proof, (proof.key("Conclude", variance),))


def cluster_bound(withheld: Iterable[str], equal: bool) -> Theorem:
    """Prove the bound on the variance with clusters, for `equal` arms or for any arms."""
    proof = Argument(withheld)
    proof.assume(assumed.DESIGN)
    large, *_ = proof.assume(model.CLUSTERS)
    unit, ceiling, _ = proof.assume(model.UNIT_BOUND)
    for symbol, value in model.VARIANCE.items():
        define(proof, symbol, value)
    some = (large * (1 + size_cv**2) + size_cv**2) * (1 - attrition)
    proof.show("Sign of the number of other members", other_members, ">=", 0, some, [other_members])
    pairs = _pair_covariance(proof, ceiling)
    if equal:
        inflation, weights, using = S.One, S.Zero, list(proof.assume(assumed.EQUAL_ASSIGNMENT))
    else:
        weights = terms.unbalanced(proof, PAIRS[0], PAIRS[1], proof.assume(model.PAIRS_ALIKE))
        inflation, using = 1 + excess, []
        proof.key("Allow unequal arms", weights)
    root(proof, f, unit_factor**2 + other_members * inflation * _pair_factor**2)
    scale = model.REMAINING * pi**2 * p * (1 - p)
    bound = proof.show(
        "Bound for clusters",
        V_cluster,
        "<=",
        outcome_sd**2 * f**2 / scale,
        unit / (1 - attrition) + other_members * (weights + inflation * pairs) / scale,
        [V_cluster, f, *using],
    )
    return Theorem(proof, (proof.key("Conclude", bound),))


def _pair_covariance(proof: Argument, ceiling: Fact) -> Fact:
    """Prove that the covariance of ε between two members of a cluster is at most (ω g)²."""
    outcomes, uptakes, *_ = proof.assume(model.CORRELATIONS)
    scaled, *_ = proof.assume(model.EFFECT_SCALE)
    for symbol, square in (
        (_root_icc, icc),
        (_root_unexplained, 1 - r2_between),
        (_root_uptake_icc, uptake_icc),
    ):
        root(proof, symbol, square)
    parts = (_root_icc * _root_unexplained, kappa * s * _root_uptake_icc)
    define(proof, _pair_factor, sum(parts))
    x, y = (outcome_sd * part for part in parts)
    uptake_term = tau * nu_bar
    first = proof.show(
        "Covariance of two members' outcomes",
        E(zeta_bar**2),
        "<=",
        x**2,
        outcomes,
        [_root_icc, _root_unexplained],
    )
    room = tau**2 * (uptakes + uptake_icc * ceiling)
    second = proof.show(
        "Covariance of two members' uptake",
        E(uptake_term**2),
        "<=",
        y**2,
        room,
        [scaled, _root_uptake_icc],
    )
    below, _ = cauchy_schwarz(proof, {zeta_bar: (x, first), uptake_term: (y, second)})
    bound = proof.show(
        "Covariance of two members' ε, by Cauchy-Schwarz",
        _PAIR_VARIANCE,
        "<=",
        (outcome_sd * _pair_factor) ** 2,
        first + second + 2 * below,
        [_pair_factor],
    )
    for fact in (first, second, bound):
        proof.key("Bound the covariance between two members of a cluster", fact)
    return bound


def sharp_ceiling(trial: Trial) -> Theorem:
    """Prove the sharp upper bound on the variance of uptake within arms: E[ν²] <= G + H."""
    within, between = validity.uptake_parts(trial)
    parts = E(validity.g**2) + E(validity.h**2)
    split = trial.evaluate("The two parts of ν", E(nu**2), parts, NO_DEFIERS)
    root(trial, s, G + H)
    bound = trial.show(
        "Upper bound on the variance of uptake", E(nu**2), "<=", s**2, between, [split, within, s]
    )
    return Theorem(trial, (trial.key("Conclude", bound),))
