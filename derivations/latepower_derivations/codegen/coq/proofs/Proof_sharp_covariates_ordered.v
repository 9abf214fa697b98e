Require Import Examples.
Require Trial_sharp_covariates_ordered Trial_sharp_covariates_ordered_equal.

Theorem proof : sharp_covariates_ordered.
Proof.
  split; [suppose T | met].
  match goal with either : _ \/ _ |- _ => destruct either end.
  - bound T ltac:(eapply Trial_sharp_covariates_ordered_equal.conclusion_0
    with (within_ := Statements.H) (worst_always_takers_ := a) (between_ := G)
         (remaining_sd_ := r') (least_relative_factor_ := w') (fit_covariance_ := x)
         (factor_ := F_adjusted_ordered)).
  - bound T ltac:(eapply Trial_sharp_covariates_ordered.conclusion_0
    with (within_ := Statements.H) (worst_always_takers_ := a) (between_ := G)
         (remaining_sd_ := r') (least_relative_factor_ := w') (fit_covariance_ := x)
         (factor_ := F_adjusted_ordered)).
Qed.
