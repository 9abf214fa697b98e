Require Import Examples.
Require Trial_ordered_unequal.

Theorem proof : proposition_5.
Proof.
  split; [suppose T | met].
  bound T ltac:(eapply Trial_ordered_unequal.conclusion_0
    with (uptake_ceiling_ := 1 / 2)).
Qed.
