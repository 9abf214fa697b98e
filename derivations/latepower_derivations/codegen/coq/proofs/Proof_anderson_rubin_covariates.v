Require Import Examples.
Require Trial_anderson_rubin_adjusted_equal Trial_anderson_rubin_adjusted_unequal.

Ltac through T null use :=
  apply Rge_le, Rminus_ge, Rle_ge; eapply Rle_trans;
  [ eapply Rmult_le_pos;
    [ apply Rlt_le; eassumption
    | eapply use with (null_ := null) (null_size_ := kappa_0 null)
        (adjusted_variance_at_null_ := V_0_2sls null) (within_ := Statements.H) (worst_always_takers_ := a)
        (between_ := G) (outcome_left_ := outcome_left) (uptake_left_ := uptake_left)
        (null_magnitude_ := Rabs (kappa_0 null)) (factor_ := F_0_adjusted null);
      premise T ]
  | right; field; lra ].

Theorem proof : anderson_rubin_covariates.
Proof.
  intro null; split.
  - unfold adjusted_at_null; suppose T; assert (0 < pi ^ 2) by nra.
    assert (scale : 0 < N * p * (1 - p) * pi ^ 2) by (repeat (assumption || apply Rmult_lt_0_compat); lra).
    match goal with either : _ \/ _ |- _ => destruct either end.
    + through T null (@Trial_anderson_rubin_adjusted_equal.conclusion_0 T).
    + through T null (@Trial_anderson_rubin_adjusted_unequal.conclusion_0 T).
  - exists ordinary; pose proof ordinary_means; pose proof ordinary_fits; unfold standing in *; cbn [fst]; tauto.
Qed.
