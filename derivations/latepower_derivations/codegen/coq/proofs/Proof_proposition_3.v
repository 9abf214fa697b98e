Require Import Examples.
Require Trial_ordered_equal.

Theorem proof : proposition_3.
Proof.
  split; [suppose T | met].
  bound T ltac:(eapply Trial_ordered_equal.conclusion_0
    with (uptake_ceiling_ := ceiling)).
Qed.
