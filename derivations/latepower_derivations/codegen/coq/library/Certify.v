(* Applies a statement to one plan's numbers, by interval arithmetic. Not trusted. *)
From Coquelicot Require Export Coquelicot.
From Interval Require Export Tactic.
Require Export Normal Glue Clusters.

(* The planner's limits on the always-takers' share and on the variance ratio are not part of the
   population, so they can be changed without changing its other numbers. *)
Lemma knowing (T : trial) low high ratio : exists S, same_numbers S T /\
  @fewest S = low /\ @most S = high /\ @likeness S = ratio /\
  @tau (@subjects S) = @tau (@subjects T) /\ @control_rate S = @control_rate T /\
  (forall null, @V_0 S null = @V_0 T null) /\ (forall null, @V_0_2sls S null = @V_0_2sls T null) /\
  (@ordered_means T -> @ordered_means S) /\ (@binary_outcome T -> @binary_outcome S) /\
  (forall null, @homoskedastic T (adjusted_at_null null) -> @homoskedastic S (adjusted_at_null null)).
Proof.
  exists (@Build_trial subjects N some_subjects p both_arms _ never_takers _ always_takers
    A A_fits r2_dw B B_fits r2_yw low high ratio).
  unfold same_numbers; repeat match goal with |- _ /\ _ => split end;
    first [reflexivity | intro H; exact H | intros ? H; exact H].
Qed.

Section Facts.
  Context {T : trial}.

  Definition scaled v := N * p * (1 - p) * pi ^ 2 * v.

  Lemma no_excess : p = 1 / 2 -> e = 0.
  Proof. unfold e, smaller; intros ->; rewrite Rmin_left by lra; unfold Rdiv; lra. Qed.

  Lemma shares_in_range : 0 <= share AT /\ 0 <= share NT /\ share NT = 1 - pi - share AT.
  Proof. repeat split; first [apply share_sign | apply shares]. Qed.

  Lemma variance_sign f : measured f -> 0 < pi -> 0 <= variance_in CO f.
  Proof.
    intros Hf some; apply Rmult_le_pos; [|left; now apply Rinv_0_lt_compat].
    apply monotone; [apply (has_noises (noise_of CO Hf) (noise_of CO Hf)) | intro u].
    apply Rmult_le_pos; [destruct (kind u); simpl; lra | apply Rle_0_sqr].
  Qed.

  Lemma variance_signs : 0 < pi -> 0 <= variance_in CO y0 /\ 0 <= variance_in CO y1.
  Proof. split; apply variance_sign; auto using y0_measured, y1_measured. Qed.

  Lemma equal_rates : binary_outcome -> tau = 0 -> variance_in CO y1 = variance_in CO y0.
  Proof.
    unfold tau, variance_in; intros (_ & _ & [_ ->] & [_ ->]) ->%Rminus_diag_uniq; reflexivity.
  Qed.

  Lemma from_ratio v f Q : standing v -> tau / sqrt v >= signal / f -> 0 < f -> within * f ^ 2 <= Q -> scaled v <= Q.
  Proof.
    unfold scaled; intros (? & ? & ? & ?) bound ? ?; pose proof both_arms; pose proof some_subjects.
    assert (0 < sqrt within) by now apply sqrt_lt_R0.
    assert (0 < kappa) by now apply Rdiv_lt_0_compat.
    assert (0 < p * (1 - p) * N) by (repeat apply Rmult_lt_0_compat; lra).
    assert (0 < signal) by (apply Rmult_lt_0_compat; [nra | now apply sqrt_lt_R0]).
    apply ratio_as_variance in bound; auto; unfold signal in bound.
    replace tau with (kappa * sqrt within) in bound by (unfold kappa; field; lra).
    rewrite !Rpow_mult_distr, !pow2_sqrt in bound by lra.
    apply Rle_trans with (within * f ^ 2); [|assumption].
    apply (Rmult_le_reg_l (kappa ^ 2)); [nra | lra].
  Qed.
End Facts.

Lemma mean_at_least scale v Q gap z : scale * v <= Q -> 0 < v -> 0 < scale -> 0 <= z ->
  0 <= gap ^ 2 * scale - z ^ 2 * Q -> z <= Rabs gap / sqrt v.
Proof.
  intros bound ? ? ? enough; assert (root : 0 < sqrt v) by now apply sqrt_lt_R0.
  assert (squares : (z * sqrt v) ^ 2 <= Rabs gap ^ 2).
  { rewrite Rpow_mult_distr, pow2_sqrt, pow2_abs by lra; apply (Rmult_le_reg_l scale); [assumption|].
    pose proof (Rmult_le_compat_l _ _ _ (pow2_ge_0 z) bound); lra. }
  apply (Rmult_le_reg_r _ _ _ root); replace (Rabs gap / sqrt v * sqrt v) with (Rabs gap) by (field; lra).
  pose proof (Rabs_pos gap); nra.
Qed.

(* Interval arithmetic cannot evaluate a maximum or a minimum, so each is rewritten with an absolute
   value. This also works when the two values are equal. *)

Lemma max_by_distance a b : Rmax a b = (a + b + Rabs (a - b)) / 2.
Proof. unfold Rmax, Rabs; destruct Rle_dec, Rcase_abs; lra. Qed.

Lemma min_by_distance a b : Rmin a b = (a + b - Rabs (a - b)) / 2.
Proof. unfold Rmin, Rabs; destruct Rle_dec, Rcase_abs; lra. Qed.

Lemma capped_at_zero b cap top : b = 0 -> 0 <= top -> (if Rle_dec (b * cap) top then cap else top / b) = cap.
Proof. intros -> ?; destruct Rle_dec; lra. Qed.

Lemma capped_as_min b cap top : 0 < b -> (if Rle_dec (b * cap) top then cap else top / b) = Rmin cap (top / b).
Proof.
  intro; assert (top = b * (top / b)) by (field; lra).
  unfold Rmin; repeat destruct Rle_dec; first [reflexivity | nra].
Qed.

Ltac precisely := interval with (i_prec 140).

Ltac has_no_choice t :=
  lazymatch t with context [Rmax] => fail | context [Rmin] => fail | context [Rle_dec] => fail | _ => idtac end.

Ltac enclose chosen as_distance value :=
  let bounds := fresh in let name := fresh "chosen" in
  interval_intro value with (i_prec 140) as bounds; rewrite <- as_distance in bounds;
  revert bounds; generalize chosen; intros name bounds.

Ltac not_negative :=
  first [apply Rmax_r | apply sqrt_pos | apply Rmult_le_pos; [precisely | apply sqrt_pos]].

Ltac remove_choices :=
  repeat match goal with |- context [Rmin ?a (1 - ?a)] =>
    first [rewrite (Rmin_left a (1 - a)) by lra | rewrite (Rmin_right a (1 - a)) by lra] end;
  repeat match goal with |- context [if Rle_dec (?b * ?cap) ?top then _ else _] =>
    first [ rewrite (capped_as_min b cap top) by precisely
          | rewrite (capped_at_zero b cap top); [| solve [unfold Rdiv; ring | lra] | not_negative] ] end;
  repeat match goal with
  | |- context [Rmax ?a ?b] => has_no_choice a; has_no_choice b;
    enclose (Rmax a b) (max_by_distance a b) ((a + b + Rabs (a - b)) / 2)
  | |- context [Rmin ?a ?b] => has_no_choice a; has_no_choice b;
    enclose (Rmin a b) (min_by_distance a b) ((a + b - Rabs (a - b)) / 2)
  end.

(* Substitutes each value that a hypothesis gives. *)
Ltac use given name := lazymatch goal with |- context [name] => rewrite given end.
Ltac put_in := repeat match goal with
  | given : ?name = _ |- _ => use given name
  | given : forall _ : R, _ = _ |- _ => rewrite given
  end.

(* Substitutes in one pass, from the latest hypothesis back, which is faster in a long formula. *)
Ltac put_in_and_forget :=
  repeat lazymatch goal with given : ?name = _ |- _ => try use given name; clear given end; clear.

Ltac evaluate :=
  unfold F_0_adjusted, F_0, y_0, w_0, a_0, peak, scaled_peak, h_0, kappa_0, W, W_at, worst_on, kink_2, kink_1,
    of_arm, F_adjusted_ordered, F_adjusted, F_ordered, F, x, w', r', y, w, r, e, smaller, G, H, a,
    outcome_left, uptake_left, ceiling, kappa, mates;
  put_in_and_forget; remove_choices; precisely.

(* Proves the hypotheses of a statement, or of a lemma, from those in the context. *)
Ltac conditions :=
  unfold standing, known_range, known_likeness;
  repeat match goal with |- _ /\ _ => split end;
  first [ assumption | solve [auto] | solve [put_in; first [reflexivity | assumption | lra | left; lra]]
        | right; solve [auto] | evaluate ].

Ltac unpack found := unfold same_numbers in found; decompose [and] found; clear found.
