Require Import Examples.
Require Trial_sharp.

Theorem proof : sharp.
Proof.
  split; [suppose T | met].
  bound T ltac:(eapply Trial_sharp.conclusion_0
    with (within_ := Statements.H) (worst_always_takers_ := a) (between_ := G) (smaller_arm_ := smaller)
         (excess_ratio_ := e) (remaining_sd_ := r) (least_relative_factor_ := w) (strata_sd_ := y) (factor_ := F)).
Qed.
