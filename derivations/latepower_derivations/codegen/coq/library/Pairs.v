(* The variance of a cluster's sum, and the bound that follows from it. Not trusted. *)
Require Export Glue Clusters.
Require Import FunctionalExtensionality.

Lemma average_linear {X} (l : list (R * X)) a b f g h :
  (forall x, h x = a * f x + b * g x) -> average l h = a * average l f + b * average l g.
Proof. intro same; induction l as [|[]]; simpl; [|rewrite IHl, same]; ring. Qed.

Lemma average_three {X} (l : list (R * X)) a b c f g k h :
  (forall x, h x = a * f x + b * g x + c * k x) ->
  average l h = a * average l f + b * average l g + c * average l k.
Proof. intro same; induction l as [|[]]; simpl; [|rewrite IHl, same]; ring. Qed.

Lemma average_sign {X} (l : list (R * X)) f : distribution l -> (forall x, 0 <= f x) -> 0 <= average l f.
Proof.
  intros [chances _] signed; induction chances as [|[w x]]; simpl in *; [lra|].
  pose proof (signed x); nra.
Qed.

Lemma cauchy_schwarz a b c x y : 0 <= x -> 0 <= y -> a <= x ^ 2 -> b <= y ^ 2 ->
  (forall s t, 0 <= s ^ 2 * a + 2 * s * t * c + t ^ 2 * b) -> - c <= x * y.
Proof.
  intros ? ? ? ? form; pose proof (form 1 0); pose proof (form 0 1).
  assert (c ^ 2 <= a * b).
  { destruct (Req_dec b 0) as [->|].
    - pose proof (form c (- a - 1)); assert (0 <= c ^ 2 * a) by nra; nra.
    - pose proof (form b (- c)); apply (Rmult_le_reg_l b); lra. }
  assert (a * b <= x ^ 2 * y ^ 2) by (apply Rmult_le_compat; lra).
  assert (0 <= x * y) by nra; nra.
Qed.

Section Uptake.
  Context {T : trial}.
  Definition from_shares := p * (pi + share AT) * (1 - pi - share AT) + (1 - p) * share AT * (1 - share AT).

  Lemma worst_uptake : known_range -> from_shares <= sqrt (G + Statements.H) ^ 2.
  Proof.
    intros ((? & ?) & ? & ?); assert (from_shares <= G + Statements.H).
    { unfold from_shares, G, Statements.H.
      enough ((a - (1 / 2 - pi * p)) ^ 2 <= (share AT - (1 / 2 - pi * p)) ^ 2) by lra.
      unfold a; generalize (1 / 2 - pi * p); intro peak; pose proof (pow2_ge_0 (share AT - peak)).
      unfold Rmin, Rmax; repeat destruct Rle_dec; nra. }
    destruct (Rle_dec 0 (G + Statements.H)); [now rewrite pow2_sqrt | pose proof (pow2_ge_0 (sqrt (G + Statements.H))); lra].
  Qed.
End Uptake.

Section Pairs.
  Context {T : trial} {C : clustering}.
  Let arms := both_arms.
  Let large := some_members.
  Let stay := some_stay.
  Let enough := some_subjects.

  Lemma sum_of_square k f n : forall t g, (forall s, g s = (t + s) ^ 2) ->
    let first := kept * average (members k) f in
    of_sum k f n g = t ^ 2 + 2 * t * INR n * first
      + INR n * kept * average (members k) (fun u => f u ^ 2) + INR n * (INR n - 1) * first ^ 2.
  Proof.
    induction n as [|n IH]; intros t g same first; cbn [of_sum]; [rewrite same; simpl; ring|].
    rewrite (IH t g same), S_INR; fold first.
    set (second := average (members k) (fun u => f u ^ 2)).
    rewrite (average_three _ (t ^ 2 + 2 * t * INR n * first + INR n * kept * second
      + INR n * (INR n - 1) * first ^ 2) (2 * t + 2 * INR n * first) 1 (fun _ => 1) f (fun u => f u ^ 2)).
    - rewrite (proj2 (drawn k)); unfold first, second; ring.
    - intro u; rewrite (IH (t + f u)); [unfold first, second; ring | intro; rewrite same; ring].
  Qed.

  Lemma mean_linear a b f g h : (forall u, h u = a * f u + b * g u) -> mean h = a * mean f + b * mean g.
  Proof.
    intro same; apply (Rmult_eq_reg_l m); [|lra].
    replace (m * (a * mean f + b * mean g)) with (a * (m * mean f) + b * (m * mean g)) by ring.
    rewrite !pooled; apply average_linear; intro k; rewrite (average_linear _ a b f g h same); ring.
  Qed.

  Lemma by_stratum n c t f : (forall u, f u = match kind u with NT => n | CO => c | AT => t end) ->
    mean f = n + (c - n) * pi + (t - n) * share AT.
  Proof.
    intro same; set (taken u := (c - n) * is CO (kind u) + (t - n) * is AT (kind u)).
    rewrite (mean_linear n 1 (fun _ => 1) taken), total.
    - rewrite (mean_linear (c - n) (t - n) (fun u => is CO (kind u)) (fun u => is AT (kind u)) taken);
        [unfold pi, share; ring | reflexivity].
    - intro u; rewrite same; unfold taken; destruct (kind u); simpl; ring.
  Qed.

  Ltac strata n c t :=
    unfold E; rewrite (by_stratum n c t);
    [try ring | let u := fresh in intro u; unfold D, Z; destruct (kind u); ring].
  Lemma mean_Z : E Z = p. Proof. strata p p p. Qed.
  Lemma mean_D : E D = p * pi + share AT. Proof. strata 0 p 1. Qed.
  Lemma mean_DZ : E (fun u z => D u z * Z u z) = p * (pi + share AT). Proof. strata 0 p p. Qed.

  Lemma uptake_variance : mean_square nu =
    p * (pi + share AT) * (1 - pi - share AT) + (1 - p) * share AT * (1 - share AT).
  Proof.
    unfold mean_square, nu; rewrite mean_Z, mean_D.
    pose (at_ d1 d0 := p * (d1 - pi - share AT) ^ 2 + (1 - p) * (d0 - share AT) ^ 2).
    unfold E; rewrite (by_stratum (at_ 0 0) (at_ 1 0) (at_ 1 1)); unfold at_;
      [|intro u; unfold D, Z; destruct (kind u)]; ring.
  Qed.

  Lemma subjects_and_pairs X z :
    square_of_sum X z = m * kept * (mean (fun u => X u z ^ 2) + kept * pairs X z).
  Proof.
    unfold pairs; set (paired := average kinds _).
    replace (m * kept * _) with (kept * (m * mean (fun u => X u z ^ 2)) + kept ^ 2 * paired) by (field; lra).
    rewrite pooled; apply average_linear; intro k; rewrite (sum_of_square k _ _ 0); intros; ring.
  Qed.

  Lemma variance_with_pairs X : 0 < pi -> N * kept * pi ^ 2 * p * (1 - p) * cluster_variance X =
    N * pi ^ 2 * p * (1 - p) * iv_variance X + kept * (p * pairs X false + (1 - p) * pairs X true).
  Proof.
    intro; unfold cluster_variance, iv_variance; rewrite !subjects_and_pairs, mean_DZ, mean_D, mean_Z.
    unfold E; rewrite (mean_linear (p * (1 - p) ^ 2) ((1 - p) * p ^ 2) (fun u => X u true ^ 2)
      (fun u => X u false ^ 2) (fun u => p * _ + _)) by (intro; unfold Z; ring).
    replace (p * (pi + share AT) - (p * pi + share AT) * p) with (pi * p * (1 - p)) by ring.
    field; repeat split; lra.
  Qed.

  Lemma paired_sign k : 0 <= INR (size k) * (INR (size k) - 1).
  Proof. destruct (size k) as [|n]; [simpl; lra | rewrite S_INR; pose proof (pos_INR n); nra]. Qed.

  Lemma pairs_sign X z : 0 <= pairs X z.
  Proof.
    apply Rmult_le_pos; [|left; apply Rinv_0_lt_compat; lra].
    apply average_sign; [apply all_clusters | intro; apply Rmult_le_pos; [apply paired_sign | apply pow2_ge_0]].
  Qed.

  Lemma mates_sign : 0 <= mates.
  Proof.
    assert (0 <= cv2); [|unfold mates; nra].
    apply Rmult_le_pos; [|left; apply Rinv_0_lt_compat; nra].
    apply average_sign; [apply all_clusters | intro; apply pow2_ge_0].
  Qed.

  Definition crossed (X W : variable) z := average kinds (fun k => INR (size k) * (INR (size k) - 1)
    * average (members k) (fun u => X u z) * average (members k) (fun u => W u z)) / m.

  Lemma pairs_of_sum s t (X W S : variable) : (forall u z, S u z = s * X u z + t * W u z) ->
    all_pairs S = s ^ 2 * all_pairs X + 2 * s * t * (p * crossed X W true + (1 - p) * crossed X W false)
                  + t ^ 2 * all_pairs W.
  Proof.
    intro same; assert (each : forall z, pairs S z = s ^ 2 * pairs X z + 2 * s * t * crossed X W z + t ^ 2 * pairs W z).
    { intro z; unfold pairs, crossed, Rdiv; rewrite <- !Rmult_assoc, <- !Rmult_plus_distr_r; f_equal.
      apply average_three; intro k.
      rewrite (average_linear _ s t (fun u => X u z) (fun u => W u z) (fun u => S u z)) by auto; ring. }
    unfold all_pairs; rewrite !each; ring.
  Qed.

  Lemma pairs_bound slope (X O U : variable) x y : (forall u z, X u z = O u z - slope * U u z) ->
    0 <= x -> 0 <= y -> all_pairs O <= mates * x ^ 2 -> slope ^ 2 * all_pairs U <= mates * y ^ 2 ->
    all_pairs X <= mates * (x + y) ^ 2.
  Proof.
    intros same ? ?; rewrite (pairs_of_sum 1 (- slope) O U X) by (intros; rewrite same; ring).
    set (c := p * crossed O U true + _); rewrite <- (pow2_sqrt _ mates_sign).
    pose proof (sqrt_pos mates); set (root := sqrt mates) in *; intros.
    enough (- (slope * c) <= root * x * (root * y)) by lra.
    apply (cauchy_schwarz (all_pairs O) (slope ^ 2 * all_pairs U)); try apply Rmult_le_pos; try lra.
    intros s t; pose (S u z := s * O u z + t * slope * U u z).
    pose proof (pairs_of_sum s (t * slope) O U S (fun _ _ => eq_refl)) as whole; fold c in whole.
    assert (0 <= all_pairs S) by (unfold all_pairs; pose proof (pairs_sign S true); pose proof (pairs_sign S false); nra).
    lra.
  Qed.

  Lemma arms_weighed X : p = 1 / 2 \/ pairs_alike X ->
    0 <= e /\ p * pairs X false + (1 - p) * pairs X true <= (1 + e) * all_pairs X.
  Proof.
    unfold all_pairs, e, smaller; intros [->|(? & ? & ?)].
    - rewrite Rmin_left by lra; replace (1 - 2 * (1 / 2)) with 0 by field; unfold Rdiv; lra.
    - unfold Rmin; destruct Rle_dec; set (scale := _ + _ * likeness); assert (0 < scale) by (unfold scale; nra);
        (split; [apply Rmult_le_pos; [nra | left; now apply Rinv_0_lt_compat]|]);
        apply (Rmult_le_reg_r scale); auto; field_simplify; try lra; unfold scale; nra.
  Qed.

  Theorem from_independent_units (X O U : variable) f1 s :
    (forall u z, X u z = O u z - tau * U u z) -> standing (iv_variance X) ->
    tau / sqrt (iv_variance X) >= signal / f1 -> (0 < kappa -> 0 < f1) -> 0 <= s -> mean_square nu <= s ^ 2 ->
    fst (clustered X O U f1 s) -> snd (clustered X O U f1 s).
  Proof.
    intros same (? & ? & ? & ?) unit noisy ? ceiling ((? & ? & ? & outcomes & uptakes) & balance & ?).
    cbn [snd clustered]; pose proof mates_sign; destruct (arms_weighed X balance) as [? weighed].
    pose (omega := sqrt within); assert (0 < omega) by now apply sqrt_lt_R0.
    assert (sized : 0 < kappa) by now apply Rdiv_lt_0_compat.
    assert (scaled : tau = kappa * omega) by (unfold kappa; fold omega; field; lra).
    assert (spread : 0 < p * (1 - p) * N) by (repeat apply Rmult_lt_0_compat; lra).
    assert (0 < signal) by (apply Rmult_lt_0_compat; [nra | now apply sqrt_lt_R0]).
    assert (strength : signal ^ 2 = kappa ^ 2 * (N * pi ^ 2 * p * (1 - p)))
      by (unfold signal; rewrite !Rpow_mult_distr, pow2_sqrt by lra; ring).
    specialize (noisy sized); apply ratio_as_variance in unit; auto.
    pose (x := sqrt icc * sqrt (1 - r2_between)); pose (y := kappa * s * sqrt uptake_icc).
    assert (paired : all_pairs X <= mates * (omega * x + omega * y) ^ 2).
    { apply (pairs_bound tau X O U _ _ same); unfold x, y;
        try solve [repeat (lra || apply sqrt_pos || apply Rmult_le_pos)].
      - unfold omega; rewrite !Rpow_mult_distr, !pow2_sqrt; lra.
      - rewrite scaled, !Rpow_mult_distr, (pow2_sqrt uptake_icc) by lra.
        assert (0 <= mates * uptake_icc) by nra.
        assert (all_pairs U <= mates * uptake_icc * s ^ 2) by nra.
        assert (0 <= kappa ^ 2 * omega ^ 2) by (apply Rmult_le_pos; apply pow2_ge_0); nra. }
    assert (more : 0 <= mates * kept * (1 + e) * (x + y) ^ 2)
      by (apply Rmult_le_pos; [repeat apply Rmult_le_pos; lra | apply pow2_ge_0]).
    assert (0 < F_clustered f1 s) by (unfold F_clustered; fold x y; nra).
    apply ratio_as_variance; auto; try now apply sqrt_lt_R0.
    { apply Rmult_lt_0_compat; auto; now apply sqrt_lt_R0. }
    rewrite Rpow_mult_distr, !pow2_sqrt, strength by lra; rewrite strength in unit.
    replace (_ * cluster_variance X) with (kappa ^ 2 * (N * kept * pi ^ 2 * p * (1 - p) * cluster_variance X)) by ring.
    rewrite variance_with_pairs by assumption; unfold F_clustered; fold x y.
    assert (total : p * pairs X false + (1 - p) * pairs X true <= (1 + e) * (mates * (omega * x + omega * y) ^ 2)).
    { eapply Rle_trans; [exact weighed | apply Rmult_le_compat_l; lra]. }
    apply (Rmult_le_compat_l (kappa ^ 2 * kept)) in total; [|apply Rmult_le_pos; [apply pow2_ge_0 | lra]].
    rewrite scaled in unit |- *; lra.
  Qed.

  (* The three upper bounds on the SD of nu, the residual of uptake *)
  Lemma half_ceiling : mean_square nu <= (1 / 2) ^ 2.
  Proof.
    rewrite uptake_variance; pose proof (pow2_ge_0 (pi + share AT - 1 / 2)); pose proof (pow2_ge_0 (share AT - 1 / 2)); nra.
  Qed.

  Lemma equal_ceiling : p = 1 / 2 -> mean_square nu <= ceiling ^ 2.
  Proof.
    intro half; pose proof pi_at_most_1; pose proof (share_sign CO : 0 <= pi).
    replace (ceiling ^ 2) with (sqrt (1 - pi ^ 2) ^ 2 / 4) by (unfold ceiling; field).
    rewrite uptake_variance, half, pow2_sqrt by nra; pose proof (pow2_ge_0 (2 * share AT + pi - 1)); lra.
  Qed.

  Lemma sharp_ceiling : known_range -> mean_square nu <= sqrt (G + Statements.H) ^ 2.
  Proof. rewrite uptake_variance; apply worst_uptake. Qed.
End Pairs.
