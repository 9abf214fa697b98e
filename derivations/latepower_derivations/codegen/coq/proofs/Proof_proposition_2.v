Require Import Examples.
Require Trial_conservative_equal.

Theorem proof : proposition_2.
Proof.
  split; [suppose T | met].
  bound T ltac:(eapply Trial_conservative_equal.conclusion_0
    with (uptake_ceiling_ := ceiling) (se_factor_ := 1 + kappa * ceiling)).
Qed.
