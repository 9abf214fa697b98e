Require Import Examples Witness_hidden_selection.

Theorem proof : covariates_ordered_means.
Proof.
  exists hidden_selection; split; [with_values hidden_selection_values; lra|].
  split; [split; [least_squares | by_sums]|]; do 2 (split; [by_sums|]).
  with_values hidden_selection_values.
  between 20784 20785; between 96 97.
  between 8015 8016; between 249 250; between 499 501; between 866 867; between 881 882.
  between 579 580; between 107 109; between 94 97; between 586 589.
  apply ratio_above; nra.
Qed.
