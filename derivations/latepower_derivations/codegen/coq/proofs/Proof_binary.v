Require Import Examples Witness_binary_rise Witness_binary_fall.
Require Trial_binary_rise Trial_binary_fall.

Section Worst.
  Context {T : trial}.
  Variables rate d : R.
  Hypotheses (some : 0 < pi) (effect : 0 < d <= 1).
  Let peak slope := 1 / 2 - (1 - p) * pi + (rate + (1 - p) * pi * d - slope) / d.

  Lemma clipped slope low high b : fewest <= low -> low <= b <= high ->
    let c := worst_on rate d slope low high in
    low <= c <= high /\ 0 <= d ^ 2 * ((b - peak slope) ^ 2 - (c - peak slope) ^ 2).
  Proof.
    intros ? [? ?]; unfold worst_on; fold (peak slope); generalize (peak slope); intro top; cbv zeta.
    split; [|apply Rmult_le_pos; [apply pow2_ge_0|]]; unfold Rmin, Rmax; repeat destruct Rle_dec; try lra;
      pose proof (pow2_ge_0 (b - top)); nra.
  Qed.

  Ltac on slope low high b :=
    destruct (clipped slope low high b) as [[? ?] nearer];
    [ first [apply Rmax_r | lra] | split; first [apply Rmax_lub | apply Rmin_glb | idtac]; lra
    | set (c := worst_on rate d slope low high) in * ].
  Ltac by_parabola nearer :=
    unfold W_at; repeat first [rewrite (Rmax_left _ 0) by lra | rewrite (Rmax_right _ 0) by lra];
    apply Rge_le, Rminus_ge, Rle_ge; eapply Rle_trans;
    [exact nearer | right; unfold of_arm, peak, kink_2, kink_1; field; lra].

  Lemma worst_share b : fewest <= b <= most -> W_at rate d b <= W rate d.
  Proof.
    intros [? ?]; unfold W; set (k1 := kink_1 rate); set (k2 := kink_2 rate d).
    assert (k1 <= k2) by (unfold k2, kink_2; fold k1; nra); unfold k1, k2 in *; clear k1 k2.
    pose proof (Rmin_l (kink_1 rate) most); pose proof (Rmin_l (kink_2 rate d) most).
    pose proof (Rmax_l (kink_1 rate) fewest); pose proof (Rmax_l (kink_2 rate d) fewest).
    destruct (Rle_dec b (kink_1 rate)); [|destruct (Rle_dec b (kink_2 rate d))].
    - eapply Rle_trans; [|apply Rmax_l]; eapply Rle_trans; [|apply Rmax_l].
      on 0 fewest (Rmin (kink_1 rate) most) b; by_parabola nearer.
    - eapply Rle_trans; [|apply Rmax_l]; eapply Rle_trans; [|apply Rmax_r].
      on (1 - p) (Rmax (kink_1 rate) fewest) (Rmin (kink_2 rate d) most) b; by_parabola nearer.
    - eapply Rle_trans; [|apply Rmax_r].
      on 1 (Rmax (kink_2 rate d) fewest) most b; by_parabola nearer.
  Qed.
End Worst.

Ltac through T theorem rate d :=
  unfold binary_outcome, is_rate; suppose T;
  assert (treated : mean_in CO y1 = mean_in CO y0 + tau) by (unfold tau; ring);
  assert (0 < pi ^ 2) by nra;
  eapply Rle_trans; [|apply worst_share with (b := share AT); lra];
  apply Rge_le, Rminus_ge, Rle_ge; eapply Rle_trans;
  [ apply (theorem T (rate T) (d T) (Rmax (share AT - kink_1 (rate T)) 0) (Rmax (share AT - kink_2 (rate T) (d T)) 0));
    first [ lra | premise T | unfold control_rate; ring | f_equal; unfold kink_2, kink_1; ring
          | rewrite <- treated; nra | nra ]
  | right; unfold W_at, of_arm; ring ].

Theorem proof : binary.
Proof.
  split; split.
  - through T (@Trial_binary_rise.conclusion_1) (@control_rate) (fun T : trial => tau).
  - exists binary_rise; by_sums.
  - through T (@Trial_binary_fall.conclusion_1) (fun T : trial => 1 - control_rate) (fun T : trial => - tau).
  - exists binary_fall; by_sums.
Qed.
