(* A randomised trial with noncompliance. The paper's Assumptions 1, 2, 3 and 5 (no interference,
   random assignment, exclusion and no defiers) are built into the definitions. *)
Require Import Reals List.
Open Scope R_scope.

(* Never-takers, compliers and always-takers: there are no defiers. *)
Inductive stratum := NT | CO | AT.
Definition is (s t : stratum) : R := match s, t with NT, NT | CO, CO | AT, AT => 1 | _, _ => 0 end.

(* A linear combination of the functions in `parts`, plus a constant *)
Inductive combination {person} (parts : list (person -> R)) : (person -> R) -> Prop :=
| constant c : combination parts (fun _ => c)
| plus_multiple a f g :
    In f parts -> combination parts g -> combination parts (fun u => a * f u + g u).

(* A population is any distribution of strata, potential outcomes and covariates with finite
   variances. An outcome depends on uptake and not on the arm, which is the exclusion
   restriction. *)
Class population := {
  person : Type;
  kind : person -> stratum;
  y0 : person -> R;
  y1 : person -> R;
  covariates : list (person -> R);

  integrable : (person -> R) -> Prop;
  mean : (person -> R) -> R;
  linear : forall a f g, integrable f -> integrable g ->
    integrable (fun u => a * f u + g u) /\ mean (fun u => a * f u + g u) = a * mean f + mean g;
  monotone : forall f, integrable f -> (forall u, 0 <= f u) -> 0 <= mean f;
  total : mean (fun _ => 1) = 1;
  empty_stratum : forall s f,
    mean (fun u => is s (kind u)) = 0 -> mean (fun u => is s (kind u) * f u) = 0;
  finite_variances : forall s f g,
    combination (y0 :: y1 :: covariates) f -> combination (y0 :: y1 :: covariates) g ->
    integrable (fun u => is s (kind u) * (f u * g u)) }.

Section Strata.
  Context {P : population}.
  Definition share s := mean (fun u => is s (kind u)).
  Definition mean_in s f := mean (fun u => is s (kind u) * f u) / share s.
  Definition variance_in s f := mean_in s (fun u => (f u - mean_in s f) * (f u - mean_in s f)).
  (* m is the mean of f in stratum s. If the stratum is empty, this holds for every m. *)
  Definition is_mean s f m := mean (fun u => is s (kind u) * f u) = share s * m.
  Definition pi := share CO.
  Definition tau := mean_in CO y1 - mean_in CO y0.
End Strata.

(* A trial has N subjects, each assigned to treatment with probability p. *)
Class trial := {
  subjects : population;
  N : R;  some_subjects : 0 < N;
  p : R;  both_arms : 0 < p < 1;
  never_taker_mean : R;   never_takers : is_mean NT y0 never_taker_mean;
  always_taker_mean : R;  always_takers : is_mean AT y1 always_taker_mean;
  (* A and B are the fitted values of uptake and of the outcome, each with its R². *)
  A : person -> R;  A_fits : combination covariates A;  r2_dw : R;
  B : person -> R;  B_fits : combination covariates B;  r2_yw : R;
  (* The planner's limits on the share of always-takers. `likeness` is the inverse of the largest
     allowed ratio between the compliers' two outcome variances. *)
  fewest : R;  most : R;  likeness : R }.
#[global] Existing Instance subjects.

Section Trial.
  Context {T : trial}.
  (* A random variable depends on the person and on the arm, which is drawn independently. *)
  Definition variable := person -> bool -> R.
  Definition E (X : variable) := mean (fun u => p * X u true + (1 - p) * X u false).
  Definition mean_square (X : variable) := E (fun u z => X u z ^ 2).

  Definition Z : variable := fun u z => if z then 1 else 0.
  Definition D : variable := fun u z => match kind u with NT => 0 | CO => Z u z | AT => 1 end.
  Definition Y : variable := fun u z => (1 - D u z) * y0 u + D u z * y1 u.

  (* The residuals. The ITT effect is pi * tau, and "star" marks adjustment for the covariates. *)
  Definition eps : variable := fun u z => Y u z - E Y - tau * (D u z - E D).
  Definition nu : variable := fun u z => D u z - E D - pi * (Z u z - E Z).
  Definition zeta : variable := fun u z => Y u z - E Y - pi * tau * (Z u z - E Z).
  Definition nu_star : variable := fun u z => nu u z - A u.
  Definition zeta_star : variable := fun u z => zeta u z - B u.
  Definition eps_star : variable := fun u z => zeta_star u z - tau * nu_star u z.

  (* The asymptotic variances of the Wald estimator and of 2SLS. These formulas are taken as given. *)
  Definition iv_variance (residual : variable) :=
    E (fun u z => residual u z ^ 2 * (Z u z - E Z) ^ 2)
    / (N * (E (fun u z => D u z * Z u z) - E D * E Z) ^ 2).
  Definition V := iv_variance eps.
  Definition V_2sls := iv_variance eps_star.

  (* The effect size kappa is tau divided by the outcome's standard deviation within arms.
     `arm_variance` takes an arm's indicator and its probability. *)
  Definition arm_variance (arm : variable) chance :=
    E (fun u z => arm u z * Y u z ^ 2) / chance - (E (fun u z => arm u z * Y u z) / chance) ^ 2.
  Definition within := p * arm_variance Z p + (1 - p) * arm_variance (fun u z => 1 - Z u z) (1 - p).
  Definition kappa := tau / sqrt within.
End Trial.
