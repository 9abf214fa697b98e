(* The statements that Coq proves. One that matches a claim of the audit has that claim's name. *)
Require Import Reals Model Clusters.
Open Scope R_scope.

(* A claim holds if every trial that meets its hypotheses has its conclusion, and some trial does
   meet them. *)
Definition holds (claim : trial -> Prop * Prop) :=
  (forall T, fst (claim T) -> snd (claim T)) /\ exists T, fst (claim T).
Notation "hypotheses ==> conclusion" := (hypotheses, conclusion) (at level 99, only parsing).

Section Vocabulary.
  Context {T : trial}.
  (* In Coq x / 0 is 0, so the standing assumptions include a positive variance. *)
  Definition standing variance := 0 < pi /\ 0 < tau /\ 0 < within /\ 0 < variance.
  Definition ordered_means :=
    never_taker_mean <= (1 - p) * mean_in CO y0 + p * mean_in CO y1 <= always_taker_mean.
  Definition homoskedastic X := E (fun u z => Z u z * X u z ^ 2) = p * mean_square X.
  Definition adjusted :=
    (forall w, combination covariates w ->
       E (fun u z => nu_star u z * w u) = 0 /\ E (fun u z => zeta_star u z * w u) = 0) /\
    mean_square nu_star = (1 - r2_dw) * mean_square nu /\ 0 <= r2_dw < 1 /\
    mean_square zeta_star = (1 - r2_yw) * mean_square zeta /\ 0 <= r2_yw < 1.

  (* Every bound on tau / sqrt V is `signal` divided by a standard-error factor. `ceiling` is the
     upper bound on sigma, the standard deviation of uptake within arms, when the arms are equal. *)
  Definition signal := kappa * pi * sqrt (p * (1 - p) * N).
  Definition sigma := sqrt (mean_square nu).
  Definition ceiling := sqrt (1 - pi ^ 2) / 2.
  Definition outcome_left := sqrt (1 - r2_yw).
  Definition uptake_left := sqrt (1 - r2_dw).

  (* The sharp bounds. Each F is a squared standard-error factor. *)
  Definition known_range := 0 <= fewest <= share AT /\ share AT <= most <= 1 - pi.
  Definition known_likeness := 0 <= likeness <= 1 /\
    likeness * variance_in CO y1 <= variance_in CO y0 /\
    likeness * variance_in CO y0 <= variance_in CO y1.
  Definition a := Rmin (Rmax (1 / 2 - pi * p) fewest) most.
  Definition G := a * (1 - pi - a) + pi * a * (1 - p) ^ 2 + pi * (1 - pi - a) * p ^ 2.
  Definition H := pi * (1 - pi) * p * (1 - p).
  Definition smaller := Rmin p (1 - p).
  Definition e := (1 - 2 * smaller) * (1 - likeness) / (smaller + (1 - smaller) * likeness).
  Definition r := sqrt (1 - kappa ^ 2 * H).
  Definition w := sqrt G.
  Definition y := if Rle_dec (e * r) (kappa * w) then r else kappa * w / e.
  Definition F := (1 + e) * (r ^ 2 - y ^ 2) + (y + kappa * w) ^ 2.
  Definition F_ordered := (1 + e) * r ^ 2 + (kappa * w) ^ 2.
  Definition r' := sqrt (1 - r2_yw - kappa ^ 2 * H).
  Definition w' := sqrt ((1 - r2_dw) * G - r2_dw * H).
  Definition x := sqrt ((G + H) * r2_dw * r2_yw).
  Definition F_adjusted := (r' + kappa * w') ^ 2.
  Definition F_adjusted_ordered := r' ^ 2 + (kappa * w') ^ 2 + 2 * kappa * Rmin (r' * w') x.
End Vocabulary.

(* The paper's propositions *)

Definition proposition_1 : Prop :=
  holds (fun T => standing V /\ p = 1 / 2 ==> tau / sqrt V >= signal / (1 + kappa * sigma)) /\
  holds (fun T => standing V /\ p = 1 / 2 /\ kappa * sigma <> 1 ==>
    tau / sqrt V <= signal / Rabs (1 - kappa * sigma)).

Definition proposition_2 : Prop :=
  holds (fun T => standing V /\ p = 1 / 2 ==> tau / sqrt V >= signal / (1 + kappa * ceiling)).

Definition proposition_3 : Prop :=
  holds (fun T => standing V /\ p = 1 / 2 /\ ordered_means ==>
    tau / sqrt V >= signal / sqrt (1 + (kappa * ceiling) ^ 2)).

Definition proposition_4 : Prop :=
  holds (fun T => standing V /\ homoskedastic eps ==> tau / sqrt V >= signal / (1 + kappa / 2)).

Definition proposition_5 : Prop :=
  holds (fun T => standing V /\ homoskedastic eps /\ ordered_means ==>
    tau / sqrt V >= signal / sqrt (1 + (kappa / 2) ^ 2)).

Definition covariate_bounds : Prop :=
  holds (fun T => standing V_2sls /\ adjusted /\ p = 1 / 2 ==>
    tau / sqrt V_2sls >= signal / (outcome_left + kappa * sigma * uptake_left)) /\
  holds (fun T => standing V_2sls /\ adjusted /\ p = 1 / 2 /\
                  kappa * sigma * uptake_left <> outcome_left ==>
    tau / sqrt V_2sls <= signal / Rabs (outcome_left - kappa * sigma * uptake_left)) /\
  holds (fun T => standing V_2sls /\ adjusted /\ p = 1 / 2 ==>
    tau / sqrt V_2sls >= signal / (outcome_left + kappa * ceiling * uptake_left)).

(* Our bounds *)

Definition sharp : Prop :=
  holds (fun T => standing V /\ known_range /\ known_likeness /\ 0 < F ==>
    tau / sqrt V >= signal / sqrt F).

Definition sharp_ordered : Prop :=
  holds (fun T => standing V /\ known_range /\ known_likeness /\ ordered_means /\ 0 < F_ordered ==>
    tau / sqrt V >= signal / sqrt F_ordered).

Definition sharp_covariates : Prop :=
  holds (fun T => standing V_2sls /\ adjusted /\ known_range /\
                  (p = 1 / 2 \/ homoskedastic eps_star) /\ 0 < F_adjusted ==>
    tau / sqrt V_2sls >= signal / sqrt F_adjusted).

Definition sharp_covariates_ordered : Prop :=
  holds (fun T => standing V_2sls /\ adjusted /\ known_range /\ ordered_means /\
                  (p = 1 / 2 \/ homoskedastic eps_star) /\ 0 < F_adjusted_ordered ==>
    tau / sqrt V_2sls >= signal / sqrt F_adjusted_ordered).

(* These statements show where the paper's remarks fail. The first two show that neither of its
   bounds is tight. *)

Definition tightness : Prop :=
  holds (fun T => standing V /\ p = 1 / 2 /\ pi < 1 ==>
    let higher := signal / (r + kappa * sqrt ((1 - pi) / 4)) in
    tau / sqrt V >= higher /\ higher > signal / (1 + kappa * ceiling)).

Definition upper_tightness : Prop :=
  holds (fun T => standing V /\ p = 1 / 2 /\ pi < 1 ==>
    let omega := sqrt (mean_square zeta) in
    let least := 4 * (omega - tau * sigma) ^ 2 / (N * pi ^ 2) in
    V >= least + least * (tau * pi * (1 - pi) / (4 * omega * sigma))).

Definition negative_effect : Prop := exists T : trial,
  0 < pi /\ tau < 0 /\ 0 < within /\ 0 < V /\ p = 1 / 2 /\ ordered_means /\
  - tau / sqrt V < - signal / sqrt (1 + (kappa * ceiling) ^ 2).

Definition covariates_ordered_means : Prop := exists T : trial,
  standing V_2sls /\ adjusted /\ p = 1 / 2 /\ ordered_means /\
  tau / sqrt V_2sls < signal / sqrt (outcome_left ^ 2 + (kappa * ceiling * uptake_left) ^ 2).

Definition approximate_upper_bound : Prop := exists T : trial,
  standing V /\ p = 1 / 2 /\ 2 < kappa /\ tau / sqrt V > 3 * (signal / Rabs (1 - kappa * ceiling)).

(* With unequal arms, the covariate bound needs eps_star to be homoskedastic. A homoskedastic eps is
   not enough. *)
Definition covariates_unequal_assignment : Prop :=
  holds (fun T => standing V_2sls /\ adjusted /\ homoskedastic eps_star ==>
    tau / sqrt V_2sls >= signal / (outcome_left + kappa / 2 * uptake_left)) /\
  exists T : trial, standing V_2sls /\ adjusted /\ homoskedastic eps /\
    tau / sqrt V_2sls < signal / (outcome_left + kappa / 2 * uptake_left).

(* Clusters and attrition. Each bound for independent subjects gives a bound for clusters, in terms
   of its standard-error factor f1 and its upper bound s on the standard deviation of nu. For 2SLS,
   the residual's two parts are zeta_star and nu_star. *)

Section Clustered.
  Context {T : trial} {C : clustering}.
  Definition correlated outcome uptake :=
    0 <= icc /\ 0 <= uptake_icc /\ r2_between <= 1 /\
    all_pairs outcome <= mates * (icc * (1 - r2_between) * within) /\
    all_pairs uptake <= mates * (uptake_icc * mean_square nu).
  Definition pairs_alike X := 0 <= likeness <= 1 /\
    likeness * pairs X true <= pairs X false /\ likeness * pairs X false <= pairs X true.
  Definition F_clustered f1 s := f1 ^ 2 +
    mates * kept * (1 + e) * (sqrt icc * sqrt (1 - r2_between) + kappa * s * sqrt uptake_icc) ^ 2.
  Definition clustered residual outcome uptake f1 s :=
    correlated outcome uptake /\ (p = 1 / 2 \/ pairs_alike residual) /\ 0 < cluster_variance residual ==>
    tau / sqrt (cluster_variance residual) >= signal * sqrt kept / sqrt (F_clustered f1 s).
  Definition wald := clustered eps zeta nu.
  Definition two_stage := clustered eps_star zeta_star nu_star.
End Clustered.

Definition holds_in_clusters (given : trial -> Prop) (claim : forall T : trial, clustering -> Prop * Prop) :=
  (forall T C, given T -> fst (claim T C) -> snd (claim T C)) /\ exists T C, given T /\ fst (claim T C).

Definition clusters : Prop :=
  holds_in_clusters (fun T => standing V /\ p = 1 / 2)
    (fun T C => wald (1 + kappa * ceiling) ceiling) /\
  holds_in_clusters (fun T => standing V /\ p = 1 / 2 /\ ordered_means)
    (fun T C => wald (sqrt (1 + (kappa * ceiling) ^ 2)) ceiling) /\
  holds_in_clusters (fun T => standing V /\ homoskedastic eps)
    (fun T C => wald (1 + kappa / 2) (1 / 2)) /\
  holds_in_clusters (fun T => standing V /\ homoskedastic eps /\ ordered_means)
    (fun T C => wald (sqrt (1 + (kappa / 2) ^ 2)) (1 / 2)) /\
  holds_in_clusters (fun T => standing V_2sls /\ adjusted /\ p = 1 / 2)
    (fun T C => two_stage (outcome_left + kappa * ceiling * uptake_left) ceiling) /\
  holds_in_clusters (fun T => standing V_2sls /\ adjusted /\ homoskedastic eps_star)
    (fun T C => two_stage (outcome_left + kappa / 2 * uptake_left) (1 / 2)) /\
  holds_in_clusters (fun T => standing V /\ known_range /\ known_likeness /\ 0 < F)
    (fun T C => wald (sqrt F) (sqrt (G + H))) /\
  holds_in_clusters (fun T => standing V /\ known_range /\ known_likeness /\ ordered_means /\ 0 < F_ordered)
    (fun T C => wald (sqrt F_ordered) (sqrt (G + H))) /\
  holds_in_clusters (fun T => standing V_2sls /\ adjusted /\ known_range /\
                              (p = 1 / 2 \/ homoskedastic eps_star) /\ 0 < F_adjusted)
    (fun T C => two_stage (sqrt F_adjusted) (sqrt (G + H))) /\
  holds_in_clusters (fun T => standing V_2sls /\ adjusted /\ known_range /\ ordered_means /\
                              (p = 1 / 2 \/ homoskedastic eps_star) /\ 0 < F_adjusted_ordered)
    (fun T C => two_stage (sqrt F_adjusted_ordered) (sqrt (G + H))).

(* For a binary outcome, the sharp bound needs no assumption about variances. For a negative effect,
   events and non-events are swapped. *)

Section Binary.
  Context {T : trial}.
  Definition is_rate s f rate := 0 <= rate <= 1 /\
    mean_in s (fun u => (f u - rate) * (f u - rate)) = rate * (1 - rate).
  Definition binary_outcome :=
    is_rate NT y0 never_taker_mean /\ is_rate AT y1 always_taker_mean /\
    is_rate CO y0 (mean_in CO y0) /\ is_rate CO y1 (mean_in CO y1).
  Definition control_rate :=
    (1 - pi - share AT) * never_taker_mean + pi * mean_in CO y0 + share AT * always_taker_mean.
  Variables rate d : R.
  Definition of_arm y uptake := y * (1 - y) + d ^ 2 * uptake * (1 - uptake) + 2 * d * y * uptake.
  Definition kink_1 := 1 - pi - rate.
  Definition kink_2 := kink_1 + pi * (1 - d).
  Definition W_at b := p * of_arm rate b + (1 - p) * of_arm (rate + pi * d) (b + pi)
    - 2 * d * (p * Rmax (b - kink_2) 0 + (1 - p) * (Rmax (b - kink_1) 0 + pi * d)).
  Definition worst_on slope low high :=
    Rmax (Rmin (Rmax (1 / 2 - (1 - p) * pi + (rate + (1 - p) * pi * d - slope) / d) low) high) fewest.
  Definition W := Rmax (Rmax (W_at (worst_on 0 fewest (Rmin kink_1 most)))
                             (W_at (worst_on (1 - p) (Rmax kink_1 fewest) (Rmin kink_2 most))))
                       (W_at (worst_on 1 (Rmax kink_2 fewest) most)).
End Binary.

Definition binary : Prop :=
  holds (fun T => 0 < pi /\ 0 < tau /\ binary_outcome /\ known_range ==>
    N * p * (1 - p) * pi ^ 2 * V <= W control_rate tau) /\
  holds (fun T => 0 < pi /\ tau < 0 /\ binary_outcome /\ known_range ==>
    N * p * (1 - p) * pi ^ 2 * V <= W (1 - control_rate) (- tau)).

(* The variance at a true effect of zero, as in a non-inferiority trial *)

Definition no_effect : Prop :=
  holds (fun T => 0 < pi /\ tau = 0 /\ (p = 1 / 2 \/ homoskedastic eps) ==>
    N * p * (1 - p) * pi ^ 2 * V = within) /\
  holds (fun T => 0 < pi /\ tau = 0 /\ adjusted /\ (p = 1 / 2 \/ homoskedastic eps_star) ==>
    N * p * (1 - p) * pi ^ 2 * V_2sls = (1 - r2_yw) * within) /\
  holds (fun T => 0 < pi /\ tau = 0 /\ known_likeness ==>
    N * p * (1 - p) * pi ^ 2 * V <= (1 + e) * within).

(* The Anderson-Rubin test of a null compares the arms' means of Y - null * D. Its statistic has the
   mean (tau - null) / sqrt V_0. The effect and the null may have any signs, and may be zero. *)

Section AndersonRubin.
  Context {T : trial}.
  Variable null : R.
  Definition V_0 := iv_variance (fun u z => zeta u z - null * nu u z).
  Definition kappa_0 := null / sqrt within.
  Definition h_0 := (kappa - kappa_0) * (1 - 2 * p) - kappa_0 * p.
  Definition scaled_peak := Rmax (kappa_0 * (kappa_0 / 2 + pi * h_0)) 0.
  Definition peak := if Rle_dec (kappa_0 ^ 2 * most) scaled_peak then most else scaled_peak / kappa_0 ^ 2.
  Definition a_0 := Rmax peak fewest.
  Definition w_0 := sqrt ((1 - pi - a_0) * (pi * h_0 ^ 2 + a_0 * kappa_0 ^ 2) + pi * a_0 * (h_0 + kappa_0) ^ 2).
  Definition y_0 := if Rle_dec (e * r) w_0 then r else w_0 / e.
  Definition F_0 := (1 + e) * (r ^ 2 - y_0 ^ 2) + (y_0 + w_0) ^ 2 + (kappa - kappa_0) ^ 2 * H.
End AndersonRubin.

Definition anderson_rubin : Prop := forall null,
  holds (fun T => 0 < pi /\ 0 < within /\ known_range /\ known_likeness ==>
    N * p * (1 - p) * pi ^ 2 * V_0 null <= within * F_0 null).

Section AdjustedAndersonRubin.
  Context {T : trial}.
  Variable null : R.
  Definition at_null : variable := fun u z => zeta u z - null * nu u z.
  Definition adjusted_at_null : variable := fun u z => zeta_star u z - null * nu_star u z.
  Definition V_0_2sls := iv_variance adjusted_at_null.
  Definition F_0_adjusted := (outcome_left + Rabs (kappa_0 null) * sqrt (G + H) * uptake_left) ^ 2.
End AdjustedAndersonRubin.

Definition anderson_rubin_covariates : Prop := forall null,
  holds (fun T => 0 < pi /\ 0 < within /\ known_range /\ adjusted /\
                  (p = 1 / 2 \/ homoskedastic (adjusted_at_null null)) ==>
    N * p * (1 - p) * pi ^ 2 * V_0_2sls null <= within * F_0_adjusted null).

(* The last three statements extend the bounds above to every plan. The first covers a negative
   effect: reversing the outcome's sign gives a trial with a positive effect and the same
   variances. *)

Definition falling_means {T : trial} :=
  always_taker_mean <= (1 - p) * mean_in CO y0 + p * mean_in CO y1 <= never_taker_mean.
Definition same_numbers (S T : trial) :=
  @N S = @N T /\ @p S = @p T /\ @r2_dw S = @r2_dw T /\ @r2_yw S = @r2_yw T /\
  @pi (@subjects S) = @pi (@subjects T) /\ @share (@subjects S) AT = @share (@subjects T) AT /\
  @variance_in (@subjects S) CO y0 = @variance_in (@subjects T) CO y0 /\
  @variance_in (@subjects S) CO y1 = @variance_in (@subjects T) CO y1 /\
  @within S = @within T /\ @V S = @V T /\ @V_2sls S = @V_2sls T /\
  (@homoskedastic T eps -> @homoskedastic S eps) /\
  (@homoskedastic T eps_star -> @homoskedastic S eps_star) /\ (@adjusted T -> @adjusted S).

Definition reversal : Prop := forall T, exists S, same_numbers S T /\
  @tau (@subjects S) = - @tau (@subjects T) /\ (@falling_means T -> @ordered_means S).

(* The second gives a binary outcome's variance from its rates, so that every bound applies to
   it. *)

Definition binary_variance : Prop :=
  holds (fun T => 0 < pi /\ binary_outcome ==>
    let treated_rate := control_rate + pi * tau in
    within = p * treated_rate * (1 - treated_rate) + (1 - p) * control_rate * (1 - control_rate)).

(* The third turns any bound Q for independent subjects into one for clusters and attrition. The
   slope t is the effect for the Wald test, and the null for the Anderson-Rubin test. It may have
   any sign, or be zero. *)

Definition clusters_at_any_slope : Prop :=
  forall (T : trial) (C : clustering) (residual outcome uptake : variable) t s Q,
    (forall u z, residual u z = outcome u z - t * uptake u z) ->
    0 < pi -> 0 <= within -> correlated outcome uptake -> p = 1 / 2 \/ pairs_alike residual ->
    0 <= s -> mean_square nu <= s ^ 2 ->
    N * p * (1 - p) * pi ^ 2 * iv_variance residual <= Q ->
    N * kept * p * (1 - p) * pi ^ 2 * cluster_variance residual <= Q +
      mates * kept * (1 + e) * (sqrt (icc * (1 - r2_between) * within) + Rabs t * s * sqrt uptake_icc) ^ 2.
