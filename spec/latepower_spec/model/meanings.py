"""What the symbols stand for, for the reader of a proof."""

from latepower_spec.model import binary, clusters, quantities
from latepower_spec.model import symbols as s

MEANINGS = {
    s.tau: "the LATE",
    s.gamma: "the ITT",
    s.pi: "the first stage",
    s.p: "the chance that Z = 1",
    s.always_takers: "the share of always-takers",
    s.fewest_always_takers: "the least that a can be",
    s.most_always_takers: "the most that a can be",
    s.never_taker_mean: "the never-takers' mean outcome",
    s.complier_mean: "the compliers' mean outcome over both arms",
    s.always_taker_mean: "the always-takers' mean outcome",
    s.control_variance: "the compliers' variance under control",
    s.treated_variance: "their variance under treatment",
    s.cluster_size: "the clusters' mean size",
    s.size_cv: "the sizes' standard deviation over their mean",
    s.attrition: "the chance that a subject is lost",
    s.inverse_ratio: "one over the largest ratio between the compliers' two variances",
    s.unit_effect: "a unit's own effect, Y(1) - Y(0)",
    s.is_complier: "the indicator of a complier",
    s.stratum_uptake: "the mean uptake of a unit's stratum",
    s.stratum_outcome: "the mean outcome of a unit's stratum",
    s.uptake_fit: "the least-squares fit of ν on the covariates",
    s.outcome_fit: "the least-squares fit of ζ on the covariates",
    clusters.zeta_bar: "the mean of ζ in a cluster and arm, weighted by the cluster's pairs",
    clusters.nu_bar: "the same for ν",
    clusters.earlier: "the sum of X over the subjects so far, in one cluster and arm",
    clusters.added: "the next subject's ε, or 0 if that subject is lost",
    binary.control_rate: "the control arm's rate",
    binary.rise: "the size of the effect",
    quantities.share: "a share of always-takers",
}
