Require Import Examples.
Require Trial_sharp_ordered.

Theorem proof : sharp_ordered.
Proof.
  split; [suppose T | met].
  bound T ltac:(eapply Trial_sharp_ordered.conclusion_0
    with (within_ := Statements.H) (worst_always_takers_ := a) (between_ := G) (smaller_arm_ := smaller)
         (excess_ratio_ := e) (remaining_sd_ := r) (least_relative_factor_ := w) (factor_ := F_ordered)).
Qed.
