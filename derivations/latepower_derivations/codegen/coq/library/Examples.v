(* Shows that the example trial `ordinary` meets every hypothesis, and gives tactics for showing
   that a bound fails. Not trusted. *)
Require Export Glue Witness_ordinary.

Section Ordinary.
  Let T := ordinary.
  Existing Instance T.

  Lemma ordinary_means : standing V /\ standing V_2sls /\ p = 1 / 2 /\ pi < 1 /\ ordered_means /\
    known_range /\ known_likeness /\ homoskedastic eps /\ homoskedastic eps_star.
  Proof.
    pose proof ordinary_values as values; fold T in values; decompose [and] values; unfold standing.
    repeat (split; [lra|]); by_sums.
  Qed.

  Lemma ordinary_fits : adjusted.
  Proof. split; [least_squares | by_sums]. Qed.

  Lemma ordinary_parts : e = 0 /\ G = 1 / 8 /\ H = 1 / 16.
  Proof.
    pose proof ordinary_values as values; fold T in values; decompose [and] values.
    assert (p = 1 / 2 /\ pi = 1 / 2) as [half compliers] by lra.
    assert (a = 1 / 4) as worst.
    { unfold a; change fewest with 0; change most with (1 - pi); rewrite half, compliers.
      rewrite Rmax_left, Rmin_left; lra. }
    unfold e, smaller, G, H; change likeness with 0; rewrite worst, half, compliers, Rmin_left; lra.
  Qed.

  Lemma ordinary_factors : 0 < F /\ 0 < F_ordered /\ 0 < F_adjusted /\ 0 < F_adjusted_ordered.
  Proof.
    pose proof ordinary_values as values; fold T in values; decompose [and] values.
    destruct ordinary_parts as (even & between & assigned).
    assert (0 < kappa) by (apply Rdiv_lt_0_compat; [|apply sqrt_lt_R0]; lra).
    assert (0 < kappa * w /\ 0 < kappa * w') as [? ?].
    { split; apply Rmult_lt_0_compat; auto; apply sqrt_lt_R0; rewrite between, ?assigned; lra. }
    assert (0 <= r /\ 0 <= r' /\ 0 <= w' /\ 0 <= x) as (? & ? & ? & ?) by (repeat split; apply sqrt_pos).
    assert (0 <= Rmin (r' * w') x) by (apply Rmin_glb; nra).
    unfold F, F_ordered, F_adjusted, F_adjusted_ordered, y; rewrite even.
    destruct Rle_dec; repeat split; nra.
  Qed.

  Lemma ordinary_finite : kappa * sigma <> 1 /\ kappa * sigma * uptake_left <> outcome_left.
  Proof.
    pose proof ordinary_values as values; fold T in values; decompose [and] values.
    assert (kappa ^ 2 * within = tau ^ 2).
    { unfold kappa; rewrite <- (pow2_sqrt within) at 2 by lra; field; apply Rgt_not_eq, sqrt_lt_R0; lra. }
    assert (sigma ^ 2 = mean_square nu /\ uptake_left ^ 2 = 1 - r2_dw /\ outcome_left ^ 2 = 1 - r2_yw)
      as (of_sigma & of_uptake & of_outcome) by (repeat split; apply pow2_sqrt; lra).
    split; intros equal%(f_equal (fun x => x ^ 2));
      rewrite !Rpow_mult_distr, ?of_sigma, ?of_uptake, ?of_outcome in equal;
      repeat match goal with h : _ = _ / _ |- _ => rewrite h in *; clear h end; nra.
  Qed.
End Ordinary.

Ltac met :=
  exists ordinary; cbn [fst]; pose proof ordinary_means; pose proof ordinary_fits;
  pose proof ordinary_factors; pose proof ordinary_finite; tauto.

Lemma root_between x low high : 0 <= low -> 0 <= high -> low ^ 2 <= x <= high ^ 2 -> low <= sqrt x <= high.
Proof.
  intros ? ? [? ?]; rewrite <- (sqrt_pow2 low), <- (sqrt_pow2 high) by assumption.
  split; now apply sqrt_le_1_alt.
Qed.

Lemma ratio_below a b c : 0 < b -> a < c * b -> a / b < c.
Proof. intros; apply (Rmult_lt_reg_r b); auto; field_simplify; lra. Qed.

Lemma ratio_above a b c : 0 < b -> c * b < a -> c < a / b.
Proof. intros; apply (Rmult_lt_reg_r b); auto; field_simplify; lra. Qed.

(* Substitutes a trial's numbers into the goal. *)
Ltac with_values values :=
  let H := fresh in pose proof values as H; cbv zeta in H; decompose [and] H; clear H;
  unfold standing, signal, kappa, ceiling, outcome_left, uptake_left;
  repeat match goal with h : _ = _ |- _ => rewrite ?h; clear h end.

(* Replaces a root, a ratio or a product in the goal by a variable that is known only to lie between
   low / 1000 and high / 1000. *)
Ltac between low high :=
  let named x why :=
    let H := fresh in let name := fresh "part" in
    assert (H : low / 1000 <= x <= high / 1000) by why; set (name := x) in *; clearbody name in
  match goal with
  | |- context [sqrt ?x] => named (sqrt x) ltac:(apply root_between; nra)
  | |- context [?a / ?b] =>
    named (a / b) ltac:(split; apply Rlt_le; [apply ratio_above | apply ratio_below]; lra)
  | |- context [?a * ?b] => named (a * b) ltac:(split; nra)
  end.
