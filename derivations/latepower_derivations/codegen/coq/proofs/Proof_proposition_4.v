Require Import Examples.
Require Trial_conservative_unequal.

Theorem proof : proposition_4.
Proof.
  split; [suppose T | met].
  bound T ltac:(eapply Trial_conservative_unequal.conclusion_0
    with (uptake_ceiling_ := 1 / 2) (se_factor_ := 1 + kappa / 2)).
Qed.
