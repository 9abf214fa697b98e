Require Import Pairs.

Theorem proof : clusters_at_any_slope.
Proof.
  intros T C X O U t s Q same ? ? (? & ? & ? & outcomes & uptakes) balance ? ceiling unit.
  pose proof mates_sign; pose proof some_stay; destruct (arms_weighed X balance) as [? weighed].
  set (x := sqrt (icc * _ * _)); set (y := Rabs t * s * _).
  assert (paired : all_pairs X <= mates * (x + y) ^ 2).
  { apply (pairs_bound t X O U _ _ same); unfold x, y.
    - apply sqrt_pos.
    - repeat first [assumption | apply Rabs_pos | apply sqrt_pos | apply Rmult_le_pos].
    - rewrite pow2_sqrt; [assumption | repeat apply Rmult_le_pos; lra].
    - rewrite !Rpow_mult_distr, pow2_sqrt, pow2_abs by assumption.
      assert (0 <= mates * uptake_icc) by nra.
      assert (all_pairs U <= mates * uptake_icc * s ^ 2) by nra.
      pose proof (pow2_ge_0 t); nra. }
  apply (Rmult_le_compat_l (1 + e)) in paired; [|lra].
  pose proof (Rle_trans _ _ _ weighed paired) as total; apply (Rmult_le_compat_l kept) in total; [|lra].
  pose proof (variance_with_pairs X ltac:(assumption)); lra.
Qed.
