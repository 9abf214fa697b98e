Require Import Examples.
Require Trial_range_lower Trial_range_upper.

Theorem proof : proposition_1.
Proof.
  split; (split; [suppose T | met]).
  - bound T ltac:(eapply Trial_range_lower.conclusion_0
    with (uptake_sd_ := sigma) (se_factor_ := 1 + kappa * sigma)).
  - bound T ltac:(eapply Trial_range_upper.conclusion_0
    with (uptake_sd_ := sigma) (se_factor_ := Rabs (1 - kappa * sigma))).
Qed.
