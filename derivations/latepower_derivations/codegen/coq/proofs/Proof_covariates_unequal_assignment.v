Require Import Examples Witness_one_sided_fit.
Require Trial_adjusted_conservative_unequal.

Theorem proof : covariates_unequal_assignment.
Proof.
  split; [split; [suppose T | met]|].
  - bound T ltac:(eapply Trial_adjusted_conservative_unequal.conclusion_0
    with (outcome_left_ := outcome_left) (uptake_left_ := uptake_left)
         (uptake_ceiling_ := 1 / 2) (se_factor_ := outcome_left + kappa / 2 * uptake_left)).
  - exists one_sided_fit; split; [with_values one_sided_fit_values; lra|].
    split; [split; [least_squares | by_sums]|]; split; [by_sums|].
    with_values one_sided_fit_values.
    between 20132 20133; between 49 50.
    between 4007 4008; between 249 250; between 433 434; between 663 664; between 999 1001.
    between 124 126; between 53 55; between 123 127; apply ratio_above; nra.
Qed.
