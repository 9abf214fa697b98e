(* Tactics that prove a statement in Statements.v from its generated theorem. Not trusted. *)
Require Export Bridge Statements.
Require Import Terms.

Section Glue.
  Context {T : trial}.

  Lemma at_least z v f : 0 <= -1 * z * sqrt v + tau -> 0 < v -> z = signal / f ->
    tau / sqrt v >= signal / f.
  Proof.
    intros H root%sqrt_lt_R0 <-; apply Rle_ge, (Rmult_le_reg_r _ _ _ root).
    replace (tau / sqrt v * sqrt v) with tau by (field; lra); lra.
  Qed.

  Lemma at_most z v f : 0 <= -1 * tau + z * sqrt v -> 0 < v -> z = signal / f ->
    tau / sqrt v <= signal / f.
  Proof.
    intros H root%sqrt_lt_R0 <-; apply (Rmult_le_reg_r _ _ _ root).
    replace (tau / sqrt v * sqrt v) with tau by (field; lra); lra.
  Qed.

  Lemma pi_at_most_1 : pi <= 1.
  Proof. pose proof shares; pose proof (share_sign NT); pose proof (share_sign AT); lra. Qed.

  Lemma H_sign : 0 <= H.
  Proof.
    unfold H; pose proof both_arms; pose proof pi_at_most_1; pose proof (share_sign CO : 0 <= pi).
    repeat apply Rmult_le_pos; lra.
  Qed.
End Glue.

Lemma half_root x y : y = x / 4 -> sqrt x / 2 = sqrt y.
Proof.
  intros ->; rewrite sqrt_div_alt by lra; replace 4 with (2 * 2) by ring.
  now rewrite sqrt_square by lra.
Qed.

Lemma root_of_square x y : y = x ^ 2 -> Rabs x = sqrt y.
Proof. intros ->; now rewrite <- Rsqr_pow2, sqrt_Rsqr_abs. Qed.

Lemma ratio_as_variance t v g f : 0 < t -> 0 < v -> 0 < g -> 0 < f ->
  t / sqrt v >= g / f <-> g ^ 2 * v <= t ^ 2 * f ^ 2.
Proof.
  intros ? ? ? ?; assert (0 < sqrt v) by now apply sqrt_lt_R0.
  rewrite <- (pow2_sqrt v) at 2 by lra; set (q := sqrt v) in *.
  assert (t / q - g / f = (t * f - g * q) * / (q * f)) by (field; lra).
  assert (0 < / (q * f) /\ 0 < t * f /\ 0 < g * q) as (? & ? & ?)
    by (repeat split; try apply Rinv_0_lt_compat; nra).
  split; intro; [assert (g * q <= t * f) by nra | assert (g * q <= t * f) by nra]; nra.
Qed.

Lemma square_sign x : x <> 0 -> 0 < x ^ 2.
Proof. intros [|]%Rdichotomy; nra. Qed.

(* Makes two calls of f identical wherever the tactic `equal` shows that they are equal. *)
Ltac merge f equal := repeat match goal with |- context [f ?a] =>
  match goal with |- context [f ?b] =>
    tryif constr_eq a b then fail else replace (f a) with (f b) by equal end end.
Ltac same_means T := merge (@E T) ltac:(apply E_alike; intros; cbv beta; ring).
Ltac same_arguments :=
  unfold Rdiv; merge Rinv ltac:(f_equal; ring); merge sqrt ltac:(f_equal; ring).
Ltac alike := first [ reflexivity | solve [same_arguments; ring] | progress f_equal; alike ].

(* Proves that a definition in the statement agrees with the generated theorem's. *)
Ltac defined_alike T :=
  lazymatch goal with
  | |- within = _ => unfold within, arm_variance; same_means T; field; lra
  | |- V = _ => unfold V, iv_variance; same_means T; unfold Rdiv; rewrite Rinv_mult, <- pow_inv; alike
  | |- V_2sls = _ =>
    unfold V_2sls, iv_variance; same_means T; unfold Rdiv; rewrite Rinv_mult, <- pow_inv; alike
  | |- V_0 _ = _ =>
    unfold V_0, iv_variance; same_means T; unfold Rdiv; rewrite Rinv_mult, <- pow_inv; alike
  | |- V_0_2sls _ = _ =>
    unfold V_0_2sls, adjusted_at_null, iv_variance; same_means T; unfold Rdiv; rewrite Rinv_mult, <- pow_inv; alike
  | |- ceiling = _ => apply half_root; field
  | |- 1 / 2 = sqrt _ => rewrite <- sqrt_1 at 1; apply half_root; field
  | |- Rabs _ = _ => apply root_of_square; alike
  | |- ?name = _ =>
    first [ alike | let name := match name with ?head _ _ => head | ?head _ => head end in unfold name ];
    rewrite ?Rpow_mult_distr, ?(pow2_sqrt H H_sign); unfold capped; alike
  end.

Ltac by_hypothesis T := first
  [ lra | apply square_sign; lra
  | match goal with h : _ = _ |- _ => solve [revert h; same_means T; intro; lra] end ].

(* Proves one premise of a generated theorem. A symbol left open takes its defined value. *)
Ltac premise T :=
  lazymatch goal with
  | |- _ - _ = 0 => by_hypothesis T
  | |- ?x = _ => tryif is_evar x then reflexivity else defined_alike T
  | |- _ => by_hypothesis T
  end.

(* Introduces a statement's hypotheses, and the facts that hold in every trial. *)
Ltac suppose T :=
  intro T; cbn [fst snd];
  unfold standing, adjusted, homoskedastic, ordered_means, known_range, known_likeness,
    variance_in, mean_square;
  let given := fresh in intro given; decompose [and] given; clear given;
  pose proof both_arms; pose proof some_subjects;
  try match goal with h : forall w, combination _ w -> _ |- _ =>
    destruct (h A A_fits), (h B B_fits); clear h end;
  assert (mean_in CO y1 = mean_in CO y0 + tau) as treated_mean by (unfold tau; ring);
  try match goal with h : never_taker_mean <= _ |- _ => rewrite treated_mean in h end;
  try match goal with h : _ <= always_taker_mean |- _ => rewrite treated_mean in h end;
  clear treated_mean.

(* Proves a bound on tau / sqrt V from the generated theorem that `use` applies. *)
Ltac bound T use :=
  first [eapply at_least | eapply at_most]; [use; premise T | assumption | unfold signal; alike].
