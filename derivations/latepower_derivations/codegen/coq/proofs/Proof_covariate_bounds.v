Require Import Examples.
Require Trial_adjusted_range_lower Trial_adjusted_range_upper Trial_adjusted_conservative_equal.

Theorem proof : covariate_bounds.
Proof.
  split; [|split]; (split; [suppose T | met]).
  - bound T ltac:(eapply Trial_adjusted_range_lower.conclusion_0
    with (outcome_left_ := outcome_left) (uptake_left_ := uptake_left)
         (uptake_sd_ := sigma) (se_factor_ := outcome_left + kappa * sigma * uptake_left)).
  - bound T ltac:(eapply Trial_adjusted_range_upper.conclusion_0
    with (outcome_left_ := outcome_left) (uptake_left_ := uptake_left)
         (uptake_sd_ := sigma) (se_factor_ := Rabs (outcome_left - kappa * sigma * uptake_left))).
  - bound T ltac:(eapply Trial_adjusted_conservative_equal.conclusion_0
    with (outcome_left_ := outcome_left) (uptake_left_ := uptake_left)
         (uptake_ceiling_ := ceiling) (se_factor_ := outcome_left + kappa * ceiling * uptake_left)).
Qed.
