(* Lemmas for computing expectations, proved from Model.v. Not trusted. *)
Require Export Reals List Lra Psatz Model.
Require Import FunctionalExtensionality.
Open Scope R_scope.

Section Bridge.
  Context {T : trial}.

  (* f is integrable, and its mean is v. *)
  Definition has f v := integrable f /\ mean f = v.

  Lemma has_alike {f v} g w : has f v -> (forall u, g u = f u) -> w = v -> has g w.
  Proof. intros H same ->; now rewrite (functional_extensionality _ _ same). Qed.

  Lemma has_sum a {f g v w} : has f v -> has g w -> has (fun u => a * f u + g u) (a * v + w).
  Proof. intros [? <-] [? <-]; now apply linear. Qed.

  Definition measured := combination (y0 :: y1 :: covariates).

  Lemma fit_measured {f} : combination covariates f -> measured f.
  Proof. induction 1; constructor; simpl; auto. Qed.

  Lemma part_measured f : In f (y0 :: y1 :: covariates) -> measured f.
  Proof.
    intro; replace f with (fun u => 1 * f u + 0) by (extensionality u; ring).
    apply plus_multiple with (g := fun _ => 0); auto; constructor.
  Qed.

  Lemma shifted_measured {f} m : measured f -> measured (fun u => f u - m).
  Proof.
    induction 1 as [c|a f g]; [constructor|].
    replace (fun u => _) with (fun u => a * f u + (g u - m)) by (extensionality u; ring).
    now apply plus_multiple with (g := fun u => g u - m).
  Qed.

  Lemma mean_in_is_mean s f : is_mean s f (mean_in s f).
  Proof.
    unfold is_mean, mean_in; destruct (Req_dec (share s) 0) as [empty|]; [|now field].
    rewrite (empty_stratum s f empty), empty; ring.
  Qed.

  Lemma has_product s {f g} : measured f -> measured g ->
    has (fun u => is s (kind u) * (f u * g u)) (share s * mean_in s (fun u => f u * g u)).
  Proof. split; [now apply finite_variances | apply (mean_in_is_mean s (fun u => f u * g u))]. Qed.

  Lemma has_stratum s f g : measured f -> (forall u, g u = is s (kind u) * f u) -> has g (mean g).
  Proof.
    intros Hf same; destruct (has_product s Hf (constant _ 1)) as [H _].
    split; auto; replace g with (fun u => is s (kind u) * (f u * 1)); auto.
    extensionality u; rewrite same; ring.
  Qed.

  Lemma has_share s : has (fun u => is s (kind u)) (share s).
  Proof. apply (has_stratum s (fun _ => 1)); [constructor | intro; ring]. Qed.

  Lemma has_nothing : has (fun _ => 0) 0.
  Proof. apply (has_alike _ _ (has_sum (-1) (has_share NT) (has_share NT))); intros; ring. Qed.

  Lemma shares : share NT = 1 - pi - share AT.
  Proof.
    assert (has (fun _ => 1) (share NT + pi + share AT)) as [_ H]; [|rewrite total in H; lra].
    apply (has_alike _ _ (has_sum 1 (has_share NT) (has_sum 1 (has_share CO) (has_share AT)))).
    - intro u; destruct (kind u); simpl; ring.
    - unfold pi; ring.
  Qed.

  Lemma share_sign s : 0 <= share s.
  Proof. apply monotone; [apply has_share | intro u; destruct s, (kind u); simpl; lra]. Qed.

  (* f has mean m in the stratum s, so f - m is a centred error term there. *)
  Definition noise s f m := measured f /\ is_mean s f m.

  Lemma has_noise {s f m} : noise s f m -> has (fun u => is s (kind u) * (f u - m)) 0.
  Proof.
    intros [Hf Hm]; pose proof (has_stratum s f _ Hf (fun _ => eq_refl)) as H.
    apply (has_alike _ _ (has_sum (- m) (has_share s) H)); [intro | rewrite Hm]; ring.
  Qed.

  Lemma has_noises {s f m g k} : noise s f m -> noise s g k ->
    has (fun u => is s (kind u) * ((f u - m) * (g u - k)))
        (share s * mean_in s (fun u => (f u - m) * (g u - k))).
  Proof. intros [Hf _] [Hg _]; exact (has_product s (shifted_measured m Hf) (shifted_measured k Hg)). Qed.

  Lemma y0_measured : measured y0. Proof. apply part_measured; simpl; auto. Qed.
  Lemma y1_measured : measured y1. Proof. apply part_measured; simpl; auto. Qed.
  Definition A_measured := fit_measured A_fits.
  Definition B_measured := fit_measured B_fits.
  Definition noise_of s {f} (H : measured f) : noise s f (mean_in s f) := conj H (mean_in_is_mean s f).
  Definition never_taker_noise : noise NT y0 never_taker_mean := conj y0_measured never_takers.
  Definition always_taker_noise : noise AT y1 always_taker_mean := conj y1_measured always_takers.

  Definition indicator s : variable := fun u _ => is s (kind u).
  Definition stratum_uptake : variable := fun u _ => match kind u with NT => 0 | CO => p | AT => 1 end.
  Definition stratum_outcome : variable := fun u _ =>
    match kind u with NT => never_taker_mean | CO => mean_in CO y0 + p * tau | AT => always_taker_mean end.

  (* X has the expectation v *)
  Definition expects (X : variable) v := has (fun u => p * X u true + (1 - p) * X u false) v.

  Lemma expects_own {X v} : expects X v -> expects X (E X).
  Proof. intros [H _]; now split. Qed.

  Lemma expects_value {X v} : expects X v -> E X - v = 0.
  Proof. intros [_ H]; unfold E; lra. Qed.

  Lemma expects_constant c : expects (fun _ _ => c) c.
  Proof.
    apply (has_alike _ _ (has_sum c (has_share NT) (has_sum c (has_share CO)
      (has_sum c (has_share AT) has_nothing)))).
    - intro u; destruct (kind u); simpl; ring.
    - rewrite shares; unfold pi; ring.
  Qed.

  Lemma expects_sum a {X W v w} :
    expects X v -> expects W w -> expects (fun u z => a * X u z + W u z) (a * E X + w).
  Proof. intros HX HW; apply (has_alike _ _ (has_sum a (expects_own HX) HW)); intros; ring. Qed.

  Lemma expects_alike {X v} W w : expects X v -> (forall u z, W u z = X u z) -> w = v -> expects W w.
  Proof. intros H same ?; apply (has_alike _ _ H); auto; intro; now rewrite !same. Qed.

  Lemma expects_sign {X v} : expects X v -> (forall u z, 0 <= X u z) -> 0 <= E X.
  Proof.
    intros [H _] signed; apply monotone; auto; intro u.
    pose proof both_arms; pose proof (signed u true); pose proof (signed u false); nra.
  Qed.

  Lemma E_alike X W : (forall u z, X u z = W u z) -> E X = E W.
  Proof. intro same; unfold E; f_equal; extensionality u; now rewrite !same. Qed.
End Bridge.

(* Closes the two goals that has_alike leaves for a product of observed variables *)
Ltac in_each_stratum :=
  [> let u := fresh "u" in intro u; cbv beta delta [Y D Z indicator stratum_uptake stratum_outcome tau];
     destruct (kind u); cbv beta iota delta [is]; ring
  | rewrite ?shares; cbv beta delta [variance_in pi tau]; ring ].

Ltac squares := intros; cbv beta; repeat first [apply pow2_ge_0 | apply Rmult_le_pos].

(* Closes the goals that expects_alike leaves, where one side may have its residuals expanded *)
Ltac by_residuals :=
  [> intros; cbv beta; first [ring | cbv beta delta [eps nu zeta nu_star zeta_star eps_star]; ring]
  | ring ].
