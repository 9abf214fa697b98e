Require Import Bridge Statements FunctionalExtensionality.

Section Products.
  Context {T : trial}.

  (* Within each stratum and arm, X is a combination of the potential outcomes and covariates. *)
  Definition regular (X : variable) :=
    forall s z, exists g, measured g /\ forall u, kind u = s -> X u z = g u.

  Lemma measured_sum a f g : measured f -> measured g -> measured (fun u => a * f u + g u).
  Proof.
    intros Hf Hg; induction Hf as [c|b f h inside _ IH].
    - replace (fun u => _) with (fun u => g u - - (a * c)) by (extensionality u; ring).
      now apply shifted_measured.
    - replace (fun u => _) with (fun u => a * b * f u + (a * h u + g u)) by (extensionality u; ring).
      now apply plus_multiple with (g := fun u => a * h u + g u).
  Qed.

  Lemma regular_measured f : measured f -> regular (fun u _ => f u).
  Proof. now exists f. Qed.

  Lemma regular_in_arms (f : bool -> R) : regular (fun _ z => f z).
  Proof. intros s z; exists (fun _ => f z); split; [constructor | easy]. Qed.

  Lemma regular_difference {X W} : regular X -> regular W -> regular (fun u z => X u z - W u z).
  Proof.
    intros HX HW s z; destruct (HX s z) as (f & ? & x), (HW s z) as (g & ? & w).
    exists (fun u => -1 * g u + f u); split; [now apply measured_sum|].
    intros; rewrite x, w by assumption; ring.
  Qed.

  Lemma regular_Y : regular Y.
  Proof.
    intros s z; exists (match s, z with NT, _ | CO, false => y0 | _, _ => y1 end); unfold Y, D, Z.
    split; [|intros u ->]; destruct s, z; first [apply y0_measured | apply y1_measured | ring].
  Qed.

  Lemma product_in_arm {X W} z : regular X -> regular W -> exists v, has (fun u => X u z * W u z) v.
  Proof.
    intros HX HW.
    assert (part : forall s, exists v, has (fun u => is s (kind u) * (X u z * W u z)) v).
    { intro s; destruct (HX s z) as (f & Hf & x), (HW s z) as (g & Hg & w).
      eexists; eapply has_alike; [exact (has_product s Hf Hg) | intro u | reflexivity].
      specialize (x u); specialize (w u).
      destruct s, (kind u); simpl; try ring; now rewrite x, w. }
    destruct (part NT) as [? never], (part CO) as [? compliers], (part AT) as [? always].
    eexists; eapply has_alike; [exact (has_sum 1 never (has_sum 1 compliers always)) | | reflexivity].
    intro u; cbv beta; destruct (kind u); simpl; ring.
  Qed.

  Lemma E_opposite X W (S S' : variable) : regular X -> regular W ->
    (forall u z, S u z = X u z * W u z) -> (forall u z, S' u z = - S u z) -> E S' = - E S.
  Proof.
    intros HX HW same opposite.
    destruct (product_in_arm true HX HW) as [a treated], (product_in_arm false HX HW) as [b control].
    assert (whole : expects S (p * a + (1 - p) * b)).
    { apply (has_alike _ _ (has_sum p treated (has_sum (1 - p) control has_nothing)));
        intros; rewrite ?same; ring. }
    apply Rminus_diag_uniq, expects_value, (expects_alike _ _ (expects_sum (-1) whole (expects_constant 0)));
      intros; rewrite ?opposite; ring.
  Qed.

  Lemma stratum_opposite s f : measured f ->
    mean (fun u => is s (kind u) * - f u) = - mean (fun u => is s (kind u) * f u).
  Proof.
    intro Hf; pose proof (has_stratum s f _ Hf (fun _ => eq_refl)) as whole.
    apply (has_alike _ _ (has_sum (-1) whole has_nothing)); intros; ring.
  Qed.

  Lemma still_measured f : combination ((fun u => - y0 u) :: (fun u => - y1 u) :: covariates) f -> measured f.
  Proof.
    induction 1 as [|a f g inside _ IH]; [constructor|]; apply measured_sum; [|exact IH].
    assert (opposite : forall y, measured y -> measured (fun u => - y u)).
    { intros y Hy; replace (fun u => _) with (fun u => -1 * y u + 0) by (extensionality u; ring).
      apply (measured_sum (-1) y (fun _ => 0) Hy); constructor. }
    destruct inside as [<-|[<-|?]]; [apply opposite, y0_measured | apply opposite, y1_measured|].
    apply part_measured; simpl; auto.
  Qed.

  Lemma opposite_fit f : combination covariates f -> combination covariates (fun u => - f u).
  Proof.
    induction 1 as [|a f g inside _ IH]; [constructor|].
    replace (fun u => _) with (fun u => - a * f u + - g u) by (extensionality u; ring).
    now apply plus_multiple with (g := fun u => - g u).
  Qed.

  Definition reversed_subjects : population := {|
    person := person; kind := kind; y0 u := - y0 u; y1 u := - y1 u; covariates := covariates;
    integrable := integrable; mean := mean;
    linear := linear; monotone := monotone; total := total; empty_stratum := empty_stratum;
    finite_variances s f g Hf Hg := finite_variances s f g (still_measured f Hf) (still_measured g Hg) |}.

  Lemma opposite_mean s f m : measured f -> is_mean s f m ->
    @is_mean reversed_subjects s (fun u => - f u) (- m).
  Proof.
    intros Hf is_it; change (mean (fun u => is s (kind u) * - f u) = share s * - m).
    rewrite stratum_opposite, is_it by assumption; ring.
  Qed.

  Definition reversed : trial := @Build_trial reversed_subjects N some_subjects p both_arms
    _ (opposite_mean NT y0 _ y0_measured never_takers) _ (opposite_mean AT y1 _ y1_measured always_takers)
    A A_fits r2_dw _ (opposite_fit B B_fits) r2_yw fewest most likeness.

  Lemma mean_in_reversed s f : measured f -> @mean_in reversed_subjects s (fun u => - f u) = - mean_in s f.
  Proof.
    intro; change (mean (fun u => is s (kind u) * - f u) / share s = - mean_in s f).
    rewrite stratum_opposite by assumption; unfold mean_in, Rdiv; ring.
  Qed.

  Lemma variance_in_reversed s f : measured f -> @variance_in reversed_subjects s (fun u => - f u) = variance_in s f.
  Proof.
    intro; unfold variance_in; rewrite mean_in_reversed by assumption.
    change (@mean_in reversed_subjects) with (@mean_in subjects); f_equal; extensionality u; ring.
  Qed.

  Lemma tau_reversed : @tau reversed_subjects = - tau.
  Proof.
    unfold tau; pose proof (mean_in_reversed CO y1 y1_measured); pose proof (mean_in_reversed CO y0 y0_measured).
    change (@y1 reversed_subjects) with (fun u => - y1 u); change (@y0 reversed_subjects) with (fun u => - y0 u).
    change (@person reversed_subjects) with person in *; lra.
  Qed.

  Lemma Y_reversed (u : @person (@subjects T)) z : @Y reversed u z = - Y u z.
  Proof. change ((1 - D u z) * - y0 u + D u z * - y1 u = - Y u z); unfold Y; ring. Qed.

  Lemma weighted_Y_reversed (f : bool -> R) :
    @E T (fun u z => f z * @Y reversed u z) = - E (fun u z => f z * Y u z).
  Proof. apply (E_opposite _ _ _ _ (regular_in_arms f) regular_Y); intros; rewrite ?Y_reversed; ring. Qed.

  Lemma mean_Y_reversed : @E T (@Y reversed) = - E Y.
  Proof. apply (E_opposite _ _ _ _ (regular_in_arms (fun _ => 1)) regular_Y); intros; rewrite ?Y_reversed; ring. Qed.

  Lemma eps_reversed (u : @person (@subjects T)) z : @eps reversed u z = - eps u z.
  Proof.
    change (@Y reversed u z - @E T (@Y reversed) - @tau reversed_subjects * (D u z - E D) = - eps u z).
    rewrite Y_reversed, mean_Y_reversed, tau_reversed; unfold eps; ring.
  Qed.

  Lemma zeta_reversed (u : @person (@subjects T)) z : @zeta reversed u z = - zeta u z.
  Proof.
    change (@Y reversed u z - @E T (@Y reversed) - pi * @tau reversed_subjects * (Z u z - E Z) = - zeta u z).
    rewrite Y_reversed, mean_Y_reversed, tau_reversed; unfold zeta; ring.
  Qed.

  Lemma zeta_star_reversed (u : @person (@subjects T)) z : @zeta_star reversed u z = - zeta_star u z.
  Proof. change (@zeta reversed u z - - B u = - zeta_star u z); rewrite zeta_reversed; unfold zeta_star; ring. Qed.

  Lemma eps_star_reversed (u : @person (@subjects T)) z : @eps_star reversed u z = - eps_star u z.
  Proof.
    change (@zeta_star reversed u z - @tau reversed_subjects * nu_star u z = - eps_star u z).
    rewrite zeta_star_reversed, tau_reversed; unfold eps_star; ring.
  Qed.

  (* A quantity that depends only on the square of X is the same for - X. *)
  Lemma squares_alike (X' X : variable) : (forall u z, X' u z = - X u z) ->
    mean_square X' = mean_square X /\ iv_variance X' = iv_variance X /\ (homoskedastic X -> homoskedastic X').
  Proof.
    intro opposite; unfold homoskedastic, iv_variance, mean_square.
    rewrite (E_alike (fun u z => X' u z ^ 2) (fun u z => X u z ^ 2)),
      (E_alike (fun u z => Z u z * X' u z ^ 2) (fun u z => Z u z * X u z ^ 2)),
      (E_alike (fun u z => X' u z ^ 2 * (Z u z - E Z) ^ 2) (fun u z => X u z ^ 2 * (Z u z - E Z) ^ 2))
      by (intros; rewrite opposite; ring); tauto.
  Qed.

  Lemma arm_variance_reversed (f : bool -> R) chance :
    @arm_variance reversed (fun _ z => f z) chance = arm_variance (fun _ z => f z) chance.
  Proof.
    change (@E T (fun u z => f z * @Y reversed u z ^ 2) / chance
      - (@E T (fun u z => f z * @Y reversed u z) / chance) ^ 2 = arm_variance (fun _ z => f z) chance).
    unfold arm_variance; rewrite weighted_Y_reversed.
    rewrite (E_alike _ (fun u z => f z * Y u z ^ 2)) by (intros; rewrite Y_reversed; ring).
    unfold Rdiv; ring.
  Qed.

  Lemma adjusted_reversed : adjusted -> @adjusted reversed.
  Proof.
    intros (orthogonal & uptake & share_dw & outcome & share_yw).
    destruct (squares_alike _ _ zeta_reversed) as [plain _], (squares_alike _ _ zeta_star_reversed) as [starred _].
    split; [|repeat (split; [assumption|]); split; [|assumption]].
    - intros w fit; destruct (orthogonal w fit) as [? zero]; split; [assumption|].
      assert (whole : regular zeta_star).
      { exact (regular_difference (regular_difference (regular_difference regular_Y (regular_in_arms (fun _ => E Y)))
          (regular_in_arms (fun z => pi * tau * ((if z then 1 else 0) - E Z)))) (regular_measured B B_measured)). }
      refine (eq_trans (E_opposite _ _ (fun u z => @zeta_star T u z * w u) _ whole
        (regular_measured w (@fit_measured T w fit)) _ _) _);
        [easy | intros; rewrite zeta_star_reversed; ring | exact (Ropp_eq_0_compat _ zero)].
    - exact (eq_trans starred (eq_trans outcome (f_equal _ (eq_sym plain)))).
  Qed.

  Lemma order_reversed : falling_means -> @ordered_means reversed.
  Proof.
    unfold falling_means; intro.
    change (- never_taker_mean <= (1 - p) * @mean_in reversed_subjects CO (fun u => - @y0 (@subjects T) u)
      + p * @mean_in reversed_subjects CO (fun u => - @y1 (@subjects T) u) <= - always_taker_mean).
    rewrite !mean_in_reversed by first [apply y0_measured | apply y1_measured]; lra.
  Qed.
End Products.

Theorem proof : reversal.
Proof.
  intro T; exists (@reversed T).
  destruct (@squares_alike T _ _ (@eps_reversed T)) as (_ & plain & plain_alike).
  destruct (@squares_alike T _ _ (@eps_star_reversed T)) as (_ & starred & starred_alike).
  split; [|split; [exact tau_reversed|]].
  - repeat match goal with |- same_numbers _ _ => unfold same_numbers | |- _ /\ _ => split end;
      first [ exact plain | exact starred | exact plain_alike | exact starred_alike | exact adjusted_reversed
            | exact (variance_in_reversed CO y0 y0_measured) | exact (variance_in_reversed CO y1 y1_measured)
            | idtac ].
    all: lazymatch goal with |- @within _ = _ => idtac | _ => reflexivity end.
    unfold within; f_equal; f_equal.
    + exact (arm_variance_reversed (fun z => if z then 1 else 0) p).
    + exact (arm_variance_reversed (fun z => 1 - (if z then 1 else 0)) (1 - p)).
  - apply order_reversed.
Qed.
