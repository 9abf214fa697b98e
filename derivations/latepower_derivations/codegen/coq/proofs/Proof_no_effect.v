Require Import Examples Witness_unmoved.
Require Trial_no_effect_equal Trial_no_effect_unequal Trial_no_effect_sharp.
Require Trial_no_effect_adjusted_equal Trial_no_effect_adjusted_unequal.

Ltac equal T use :=
  assert (0 < pi ^ 2) by nra; let found := fresh in
  eassert (found : _ - _ = 0) by (use; premise T);
  apply Rminus_diag_uniq in found; rewrite found; field; lra.

Lemma unmoved_fits : @adjusted unmoved.
Proof. split; [least_squares | by_sums]. Qed.

Theorem proof : no_effect.
Proof.
  split; [|split]; split.
  - suppose T; match goal with either : _ \/ _ |- _ => destruct either end.
    + equal T ltac:(apply Trial_no_effect_equal.conclusion_0).
    + equal T ltac:(apply Trial_no_effect_unequal.conclusion_0).
  - exists unmoved; split; [|split; [|left]]; by_sums.
  - suppose T; match goal with either : _ \/ _ |- _ => destruct either end.
    + equal T ltac:(apply Trial_no_effect_adjusted_equal.conclusion_0).
    + equal T ltac:(apply Trial_no_effect_adjusted_unequal.conclusion_0).
  - exists unmoved; split; [|split; [|split; [apply unmoved_fits | left]]]; by_sums.
  - suppose T; assert (0 < pi ^ 2) by nra.
    assert (scale : 0 < N * p * (1 - p) * pi ^ 2) by (repeat (assumption || apply Rmult_lt_0_compat); lra).
    apply Rge_le, Rminus_ge, Rle_ge; eapply Rle_trans.
    + eapply Rmult_le_pos; [exact (Rlt_le _ _ scale)|].
      eapply Trial_no_effect_sharp.conclusion_0 with (smaller_arm_ := smaller) (excess_ratio_ := e); premise T.
    + right; field; lra.
  - exists unmoved; by_sums.
Qed.
