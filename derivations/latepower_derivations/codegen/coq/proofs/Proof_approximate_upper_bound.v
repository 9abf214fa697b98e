Require Import Examples Witness_outcome_follows_uptake.

Theorem proof : approximate_upper_bound.
Proof.
  exists outcome_follows_uptake; with_values outcome_follows_uptake_values.
  between 182 183; between 5464 5495; between 3979 3980; between 251 252.
  between 499 501; between 998 999; between 2726 2745.
  rewrite Rabs_left by lra; repeat (split; [lra|]).
  match goal with |- _ > 3 * ?bound => assert (bound < 81 / 1000) by (apply ratio_below; nra) end.
  lra.
Qed.
