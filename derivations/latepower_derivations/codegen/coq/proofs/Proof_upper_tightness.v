Require Import Examples Moments.
Require Trial_upper_slack.

Theorem proof : upper_tightness.
Proof.
  split; [suppose T | met].
  apply Rminus_ge, Rle_ge; eapply Rle_trans.
  - eapply Trial_upper_slack.conclusion_0 with (uptake_sd_ := sigma) (within_ := Statements.H); premise T.
  - assert (square : forall X v, expects (fun u z => X u z ^ 2) v ->
      E (fun u z => X u z ^ 2) = sqrt (E (fun u z => X u z ^ 2)) ^ 2).
    { intros X v finite; rewrite pow2_sqrt; auto; apply (expects_sign finite); squares. }
    erewrite (square nu) at 1 by eauto with moments.
    set (omega := sqrt (E (fun u z => zeta u z ^ 2))).
    erewrite (square zeta) by eauto with moments; fold omega.
    right; unfold sigma, mean_square, Statements.H, Rdiv.
    replace p with (1 * / 2) by lra; rewrite !Rinv_mult, <- pow_inv.
    generalize (/ omega), (/ sqrt (E (fun u z => nu u z ^ 2))), (/ pi), (/ N); intros; field.
Qed.
