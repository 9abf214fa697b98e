"""What each symbol means. These phrases are printed beside the proofs, as "τ is the LATE"."""

from latepower_spec.model import binary, clusters, quantities
from latepower_spec.model import symbols as s

_IN_A_CLUSTER = "in a cluster and arm, weighted by the cluster's number of pairs of subjects"

MEANINGS = {
    s.tau: "the LATE",
    s.gamma: "the ITT effect",
    s.pi: "the compliance rate",
    s.p: "the chance that Z = 1",
    s.always_takers: "the share of always-takers",
    s.fewest_always_takers: "the smallest possible share of always-takers",
    s.most_always_takers: "the largest possible share of always-takers",
    s.never_taker_mean: "the never-takers' mean outcome",
    s.complier_mean: "the compliers' mean outcome over both arms",
    s.always_taker_mean: "the always-takers' mean outcome",
    s.control_variance: "the compliers' outcome variance under control",
    s.treated_variance: "the compliers' outcome variance under treatment",
    s.cluster_size: "the mean cluster size",
    s.size_cv: "the coefficient of variation of the cluster sizes",
    s.attrition: "the attrition rate",
    s.inverse_ratio: "the inverse of the largest allowed ratio of the compliers' two variances",
    s.unit_effect: "a subject's own treatment effect, Y(1) - Y(0)",
    s.is_complier: "1 for a complier and 0 otherwise",
    s.stratum_uptake: "the mean uptake in a subject's stratum",
    s.stratum_outcome: "the mean outcome in a subject's stratum",
    s.uptake_fit: "the least-squares fit of ν on the covariates",
    s.outcome_fit: "the least-squares fit of ζ on the covariates",
    clusters.zeta_bar: f"the mean of the outcome's residual ζ {_IN_A_CLUSTER}",
    clusters.nu_bar: f"the mean of uptake's residual ν {_IN_A_CLUSTER}",
    clusters.members: "a cluster's size",
    clusters.OWN[0]: "the mean of ε² in the control arm",
    clusters.OWN[1]: "the mean of ε² in the treated arm",
    clusters.SUMS[0]: "the mean square of a cluster's sum of ε in the control arm",
    clusters.SUMS[1]: "the mean square of a cluster's sum of ε in the treated arm",
    clusters.earlier: "the sum of T over the subjects counted so far, in one cluster and arm",
    clusters.added: "the next subject's ε, or 0 if that subject is lost",
    s.null: "the LATE under the null hypothesis",
    binary.control_rate: "the event rate in the control arm",
    binary.rise: "the absolute effect on the compliers' event rate",
    quantities.share: "any possible share of always-takers",
}
