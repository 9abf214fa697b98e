Require Import Examples Witness_falling_effect.

Theorem proof : negative_effect.
Proof.
  exists falling_effect; do 5 (split; [with_values falling_effect_values; lra|]).
  split; [by_sums|].
  with_values falling_effect_values.
  between 25455 25456; between 78 79.
  between 5678 5679; between (-353) (-352); between 499 501; between 866 867.
  between (-154) (-152); between 1011 1012.
  apply ratio_above; nra.
Qed.
