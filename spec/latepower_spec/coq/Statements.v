(* What is claimed. Each statement has the name of its claim in the audit. *)
Require Import Reals Model.
Open Scope R_scope.

(* Every trial that meets the hypotheses has the conclusion, and some trial meets them. *)
Definition holds (claim : trial -> Prop * Prop) :=
  (forall T, fst (claim T) -> snd (claim T)) /\ exists T, fst (claim T).
Notation "hypotheses ==> conclusion" := (hypotheses, conclusion) (at level 99, only parsing).

Section Vocabulary.
  Context {T : trial}.
  (* Coq's x / 0 is 0, so the variance is said to be positive. *)
  Definition standing variance := 0 < pi /\ 0 < tau /\ 0 < within /\ 0 < variance.
  Definition ordered_means :=
    never_taker_mean <= (1 - p) * mean_in CO y0 + p * mean_in CO y1 <= always_taker_mean.
  Definition homoskedastic X := E (fun u z => Z u z * X u z ^ 2) = p * mean_square X.
  Definition adjusted :=
    (forall w, combination covariates w ->
       E (fun u z => nu_star u z * w u) = 0 /\ E (fun u z => zeta_star u z * w u) = 0) /\
    mean_square nu_star = (1 - r2_dw) * mean_square nu /\ 0 <= r2_dw < 1 /\
    mean_square zeta_star = (1 - r2_yw) * mean_square zeta /\ 0 <= r2_yw < 1.

  (* Every bound on tau / sqrt V is the signal over a noise. *)
  Definition signal := kappa * pi * sqrt (p * (1 - p) * N).
  Definition sigma := sqrt (mean_square nu).
  Definition ceiling := sqrt (1 - pi ^ 2) / 2.
  Definition outcome_left := sqrt (1 - r2_yw).
  Definition uptake_left := sqrt (1 - r2_dw).

  (* The sharp bounds *)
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

(* Where the paper's remarks fail. First, neither of its bounds is tight. *)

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

(* With unequal arms, the covariate bound needs a homoskedastic eps_star: eps will not do. *)
Definition covariates_unequal_assignment : Prop :=
  holds (fun T => standing V_2sls /\ adjusted /\ homoskedastic eps_star ==>
    tau / sqrt V_2sls >= signal / (outcome_left + kappa / 2 * uptake_left)) /\
  exists T : trial, standing V_2sls /\ adjusted /\ homoskedastic eps /\
    tau / sqrt V_2sls < signal / (outcome_left + kappa / 2 * uptake_left).
