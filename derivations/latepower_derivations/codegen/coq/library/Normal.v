(* Power rises with the mean of the statistic, and falls with the critical value. Not trusted. *)
Require Import Reals Lra.
From Coquelicot Require Import Coquelicot.
Require Export Power.
Open Scope R_scope.

Lemma density_continuous x : continuous density x.
Proof. apply (ex_derive_continuous density); unfold density; auto_derive; trivial. Qed.

Lemma density_integrable a b : ex_RInt density a b.
Proof. apply (ex_RInt_continuous density); intros; apply density_continuous. Qed.

Lemma scale_sign : 0 < / sqrt (2 * PI).
Proof. apply Rinv_0_lt_compat, sqrt_lt_R0; pose proof PI_RGT_0; lra. Qed.

Lemma Phi_increases x y : x < y -> Phi x < Phi y.
Proof.
  intro less; unfold Phi; rewrite <- (RInt_Chasles density 0 x y) by apply density_integrable.
  assert (0 < RInt density x y); [|unfold plus; simpl; lra].
  apply RInt_gt_0; [exact less | | intros; apply density_continuous].
  intros; apply Rmult_lt_0_compat; [apply exp_pos | apply scale_sign].
Qed.

Lemma Phi_monotone x y : x <= y -> Phi x <= Phi y.
Proof. intros [less%Phi_increases | ->]; lra. Qed.

Lemma critical_at_most c high tail : Phi (- c) = tail -> Phi (- high) <= tail -> c <= high.
Proof. intros ? ?; apply Rnot_lt_le; intro; pose proof (Phi_increases (- c) (- high)); lra. Qed.

Lemma near_tail_at_least low high target z c :
  c <= high -> target <= Phi (low - high) -> low <= z -> target <= Phi (z - c).
Proof. intros; pose proof (Phi_monotone (low - high) (z - c)); lra. Qed.

Lemma both_tails_slope z c :
  is_derive (fun z => both_tails z c) z (density (z - c) - density (- z - c)).
Proof.
  unfold both_tails, Phi; auto_derive; [|unfold Rminus; ring].
  repeat split; first [apply density_integrable | apply filter_forall; intro];
    apply continuity_pt_filterlim, density_continuous.
Qed.

Lemma both_tails_monotone low z c : 0 <= c -> 0 <= low <= z -> both_tails low c <= both_tails z c.
Proof.
  intros ? [? [less | ->]]; [|lra].
  destruct (MVT_cor2 (fun z => both_tails z c) (fun z => density (z - c) - density (- z - c)) low z less)
    as (x & step & ?); [intros; apply is_derive_Reals, both_tails_slope|].
  enough (density (- x - c) <= density (x - c)) by nra.
  apply Rmult_le_compat_r; [left; apply scale_sign|].
  apply Rnot_lt_le; intros wrong%exp_lt_inv; nra.
Qed.

Lemma both_tails_at_least low high near far target z c :
  c <= high -> near <= Phi (low - high) -> far <= Phi (- low - high) ->
  0 <= high /\ 0 <= low /\ target <= near + far -> low <= z -> target <= both_tails z c.
Proof.
  intros ? ? ? (? & ? & ?) ?; pose proof (both_tails_monotone low z high).
  pose proof (Phi_monotone (z - high) (z - c)); pose proof (Phi_monotone (- z - high) (- z - c)).
  unfold both_tails in *; lra.
Qed.
