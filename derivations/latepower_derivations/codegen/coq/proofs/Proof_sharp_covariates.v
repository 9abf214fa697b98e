Require Import Examples.
Require Trial_sharp_covariates Trial_sharp_covariates_equal.

Theorem proof : sharp_covariates.
Proof.
  split; [suppose T | met].
  match goal with either : _ \/ _ |- _ => destruct either end.
  - bound T ltac:(eapply Trial_sharp_covariates_equal.conclusion_0
    with (within_ := Statements.H) (worst_always_takers_ := a) (between_ := G)
         (remaining_sd_ := r') (least_relative_factor_ := w') (factor_ := F_adjusted)).
  - bound T ltac:(eapply Trial_sharp_covariates.conclusion_0
    with (within_ := Statements.H) (worst_always_takers_ := a) (between_ := G)
         (remaining_sd_ := r') (least_relative_factor_ := w') (factor_ := F_adjusted)).
Qed.
