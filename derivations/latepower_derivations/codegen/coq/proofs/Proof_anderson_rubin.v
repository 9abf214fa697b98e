Require Import Examples.
Require Trial_anderson_rubin.

Theorem proof : anderson_rubin.
Proof.
  intro null; split.
  - suppose T; assert (0 < pi ^ 2) by nra.
    assert (scale : 0 < N * p * (1 - p) * pi ^ 2) by (repeat (assumption || apply Rmult_lt_0_compat); lra).
    apply Rge_le, Rminus_ge, Rle_ge; eapply Rle_trans.
    + eapply Rmult_le_pos; [exact (Rlt_le _ _ scale)|].
      eapply Trial_anderson_rubin.conclusion_0 with (null_ := null)
        (null_size_ := kappa_0 null) (within_ := Statements.H)
        (complier_shift_ := h_0 null) (scaled_peak_ := scaled_peak null) (capped_peak_ := peak null)
        (worst_share_at_null_ := a_0 null) (smaller_arm_ := smaller) (excess_ratio_ := e)
        (remaining_sd_ := r) (shift_sd_ := w_0 null) (strata_sd_ := y_0 null) (factor_ := F_0 null)
        (variance_at_null_ := V_0 null);
      premise T.
    + right; field; lra.
  - exists ordinary; pose proof ordinary_means; unfold standing in *; cbn [fst]; tauto.
Qed.
