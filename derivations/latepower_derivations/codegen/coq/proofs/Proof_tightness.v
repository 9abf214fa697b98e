Require Import Examples.
Require Trial_slack.

Theorem proof : tightness.
Proof.
  split; [suppose T | met].
  split.
  - bound T ltac:(eapply Trial_slack.conclusion_1
      with (within_ := Statements.H) (between_ := (1 - pi) / 4) (remaining_sd_ := r)
           (se_factor_ := r + kappa * sqrt ((1 - pi) / 4))).
  - apply Rminus_gt; eapply Rlt_le_trans.
    + eapply Trial_slack.conclusion_0
        with (within_ := Statements.H) (between_ := (1 - pi) / 4) (remaining_sd_ := r) (uptake_ceiling_ := ceiling)
             (se_factor_ := r + kappa * sqrt ((1 - pi) / 4)); premise T.
    + right; unfold signal; alike.
Qed.
