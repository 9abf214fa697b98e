(* Every weighted list of people is a population, so Model.v has instances. Not trusted. *)
Require Export Bridge Statements.
Import ListNotations.

Record row := Person { weight : R; stratum_of : stratum; untreated : R; treated : R; covariate : R }.

Fixpoint sum (rows : list row) (f : row -> R) :=
  match rows with [] => 0 | one :: rest => weight one * f one + sum rest f end.

Fixpoint weighted rows := match rows with [] => True | one :: rest => 0 < weight one /\ weighted rest end.

Lemma sum_linear rows a f g : sum rows (fun u => a * f u + g u) = a * sum rows f + sum rows g.
Proof. induction rows as [|? ? H]; simpl; [|rewrite H]; ring. Qed.

Lemma sum_sign rows f : weighted rows -> (forall u, 0 <= f u) -> 0 <= sum rows f.
Proof.
  intros H signed; induction rows as [|one rest]; simpl in *; [lra|].
  pose proof (signed one); intuition nra.
Qed.

Lemma sum_empty rows s f : weighted rows ->
  sum rows (fun u => is s (stratum_of u)) = 0 -> sum rows (fun u => is s (stratum_of u) * f u) = 0.
Proof.
  induction rows as [|one rest IH]; simpl; auto; intros [heavy H] empty.
  assert (0 <= sum rest (fun u => is s (stratum_of u))).
  { apply sum_sign; auto; intro u; destruct s, (stratum_of u); simpl; lra. }
  assert (is s (stratum_of one) = 0) as out by (destruct s, (stratum_of one); simpl in *; lra).
  rewrite out, IH in *; auto; lra.
Qed.

Definition finite rows (H : weighted rows) (whole : sum rows (fun _ => 1) = 1) : population := {|
  person := row; kind := stratum_of; y0 := untreated; y1 := treated; covariates := [covariate];
  integrable _ := True; mean := sum rows; total := whole;
  linear a f g _ _ := conj I (sum_linear rows a f g);
  monotone f _ := sum_sign rows f H;
  empty_stratum s f := sum_empty rows s f H;
  finite_variances _ _ _ _ _ := I |}.

Definition line slope intercept : combination [covariate] (fun u => slope * covariate u + intercept) :=
  plus_multiple _ slope covariate _ (in_eq _ _) (constant _ intercept).

(* A trial with N = 1, and no limits on the always-takers' share or on the variance ratio *)
Definition finite_trial rows chance never always slope_d level_d slope_y level_y r2_d r2_y
  (H : weighted rows /\ sum rows (fun _ => 1) = 1 /\ 0 < chance < 1 /\
       sum rows (fun u => is NT (stratum_of u) * untreated u) = sum rows (fun u => is NT (stratum_of u)) * never /\
       sum rows (fun u => is AT (stratum_of u) * treated u) = sum rows (fun u => is AT (stratum_of u)) * always)
  : trial :=
  let P := finite rows (proj1 H) (proj1 (proj2 H)) in
  let rest := proj2 (proj2 H) in
  @Build_trial P 1 Rlt_0_1 chance (proj1 rest) never (proj1 (proj2 rest)) always (proj2 (proj2 rest))
    _ (line slope_d level_d) r2_d _ (line slope_y level_y) r2_y 0 (1 - @pi P) 0.

(* Computes every mean of a finite trial. *)
Ltac sums := cbv -[Rplus Rminus Rmult Rdiv Ropp Rinv pow sqrt Rlt Rle IZR].
Ltac by_sums := sums; repeat split; first [lra | field].

(* A residual is orthogonal to every combination of the covariates if it is to these two. *)
Lemma orthogonal {T : trial} (X : variable) :
  (forall f, integrable f) -> E (fun u z => X u z * 1) = 0 ->
  (forall f, In f covariates -> E (fun u z => X u z * f u) = 0) ->
  forall f, combination covariates f -> E (fun u z => X u z * f u) = 0.
Proof.
  intros all centred each.
  assert (own : forall W : variable, expects W (E W)) by (now split).
  induction 1 as [c|k f g inside _ IH].
  - pose proof (expects_value (expects_sum c (own (fun u z => X u z * 1)) (expects_constant 0))) as H.
    rewrite centred in H; erewrite E_alike; [apply Rminus_diag_uniq in H; rewrite H|intros; cbv beta]; ring.
  - pose proof (expects_value (expects_sum k (own (fun u z => X u z * f u)) (own (fun u z => X u z * g u)))) as H.
    rewrite IH, (each f inside) in H.
    erewrite E_alike; [apply Rminus_diag_uniq in H; rewrite H|intros; cbv beta]; ring.
Qed.

Ltac least_squares :=
  let f := fresh in let H := fresh in
  intros f H; split; revert f H;
    (apply orthogonal; [now simpl | by_sums | intros ? [<-|[]]; by_sums]).
