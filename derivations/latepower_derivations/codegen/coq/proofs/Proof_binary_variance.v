Require Import Examples Witness_binary_rise.
Require Trial_binary_rise.

Theorem proof : binary_variance.
Proof.
  split; [|exists binary_rise; by_sums].
  unfold binary_outcome, is_rate; suppose T; cbv zeta.
  assert (treated : mean_in CO y1 = mean_in CO y0 + tau) by (unfold tau; ring).
  eassert (found : _ - _ = 0).
  { apply (@Trial_binary_rise.conclusion_0 T control_rate tau);
      first [lra | premise T | unfold control_rate; ring | rewrite <- treated; nra | nra]. }
  lra.
Qed.
