Require Import Examples Pairs.
Require Proof_proposition_2 Proof_proposition_3 Proof_proposition_4 Proof_proposition_5.
Require Proof_covariate_bounds Proof_covariates_unequal_assignment Proof_sharp Proof_sharp_ordered.
Require Proof_sharp_covariates Proof_sharp_covariates_ordered.
Import ListNotations.

(* A cluster of two subjects from the example trial `ordinary` *)
Definition pair : @cluster ordinary.
Proof.
  refine (@Build_cluster ordinary 2 (map (fun u => (weight u, u)) ordinary_people) _).
  split; [repeat (apply Forall_cons; [simpl; lra|]); constructor | simpl; lra].
Defined.

Definition in_pairs : @clustering ordinary.
Proof.
  refine (@Build_clustering ordinary [(1, pair)] _ _ _ 1 _ 1 1 0); simpl; intros; try lra.
  split; [repeat constructor; simpl; lra | simpl; lra].
Defined.

Lemma pairs_meet f1 s : fst (@wald ordinary in_pairs f1 s) /\ fst (@two_stage ordinary in_pairs f1 s).
Proof. split; (split; [|split; [left|]]); by_sums. Qed.

Lemma ceiling_sign {T : trial} : 0 <= ceiling.
Proof. unfold ceiling; pose proof (sqrt_pos (1 - pi ^ 2)); lra. Qed.

Lemma left_signs {T : trial} : adjusted -> 0 < outcome_left /\ 0 <= uptake_left.
Proof. intros (_ & _ & _ & _ & ? & ?); split; [apply sqrt_lt_R0; lra | apply sqrt_pos]. Qed.

Ltac positive_noise :=
  intro; pose proof ceiling_sign; try (destruct left_signs; [tauto|]);
  first [ apply sqrt_lt_R0; first [tauto | apply Rplus_lt_le_0_compat; [lra | apply pow2_ge_0]]
        | apply Rplus_lt_le_0_compat; [lra | unfold Rdiv; repeat (lra || apply Rmult_le_pos)] ].

Ltac over unit :=
  split;
  [ intros T C given; apply from_independent_units;
    [ first [reflexivity | intros; unfold eps, zeta, nu; ring] | tauto | apply unit; cbn [fst]; tauto
    | positive_noise | first [apply ceiling_sign | apply sqrt_pos | lra]
    | first [apply half_ceiling | apply equal_ceiling | apply sharp_ceiling]; tauto ]
  | exists ordinary, in_pairs; split; [|apply pairs_meet];
    pose proof ordinary_means; pose proof ordinary_fits; pose proof ordinary_factors; tauto ].

Theorem proof : Statements.clusters.
Proof.
  repeat match goal with |- Statements.clusters => unfold Statements.clusters | |- _ /\ _ => split end.
  - over (proj1 Proof_proposition_2.proof).
  - over (proj1 Proof_proposition_3.proof).
  - over (proj1 Proof_proposition_4.proof).
  - over (proj1 Proof_proposition_5.proof).
  - over (proj1 (proj2 (proj2 Proof_covariate_bounds.proof))).
  - over (proj1 (proj1 Proof_covariates_unequal_assignment.proof)).
  - over (proj1 Proof_sharp.proof).
  - over (proj1 Proof_sharp_ordered.proof).
  - over (proj1 Proof_sharp_covariates.proof).
  - over (proj1 Proof_sharp_covariates_ordered.proof).
Qed.
