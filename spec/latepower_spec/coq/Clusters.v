(* Trials that assign whole clusters, and lose subjects at random. The populations here are finite:
   there are finitely many kinds of cluster, and each has finitely many kinds of subject. *)
Require Import Reals List Model.
Open Scope R_scope.

(* A finite distribution is a list of pairs, each a probability and a value. *)
Fixpoint average {X} (drawn : list (R * X)) (f : X -> R) :=
  match drawn with nil => 0 | (chance, x) :: rest => chance * f x + average rest f end.
Definition distribution {X} (drawn : list (R * X)) :=
  Forall (fun each => 0 <= fst each) drawn /\ average drawn (fun _ => 1) = 1.

Section Clusters.
  Context {T : trial}.
  (* A cluster has any size, and any finite distribution of strata, outcomes and covariates. *)
  Record cluster := { size : nat; members : list (R * person); drawn : distribution members }.

  (* The trial's population consists of the clusters' subjects, and m is the mean cluster size. Each
     subject remains in the trial with probability `kept`. *)
  Class clustering := {
    kinds : list (R * cluster);  all_clusters : distribution kinds;
    m := average kinds (fun k => INR (size k));  some_members : 1 <= m;
    pooled : forall f, m * mean f = average kinds (fun k => INR (size k) * average (members k) f);
    kept : R;  some_stay : 0 < kept <= 1;
    (* The planner's ICCs for the outcome and for uptake, and the R² between clusters *)
    icc : R;  uptake_icc : R;  r2_between : R }.
  Context {C : clustering}.

  (* The expectation of g(S), where S is the sum of f over n independent subjects of cluster k,
     leaving out those who are lost *)
  Fixpoint of_sum k (f : person -> R) n (g : R -> R) :=
    match n with
    | O => g 0
    | S fewer => kept * average (members k) (fun u => of_sum k f fewer (fun s => g (f u + s)))
                 + (1 - kept) * of_sum k f fewer g
    end.
  Definition square_of_sum (X : variable) z :=
    average kinds (fun k => of_sum k (fun u => X u z) (size k) (fun s => s ^ 2)).

  (* The asymptotic variance with each of N / m clusters as one unit. This formula is taken as
     given. *)
  Definition cluster_variance (residual : variable) :=
    (p * (1 - p) ^ 2 * square_of_sum residual true + (1 - p) * p ^ 2 * square_of_sum residual false)
    / (N / m * (m * kept * pi * p * (1 - p)) ^ 2).

  (* cv2 is the squared coefficient of variation of the cluster sizes. `mates` is the mean number of
     other members of a subject's cluster. `pairs` is that number times the covariance of X between
     two members of a cluster, in arm z. *)
  Definition cv2 := average kinds (fun k => (INR (size k) - m) ^ 2) / m ^ 2.
  Definition mates := m * (1 + cv2) - 1.
  Definition pairs (X : variable) z := average kinds (fun k =>
    INR (size k) * (INR (size k) - 1) * average (members k) (fun u => X u z) ^ 2) / m.
  Definition all_pairs X := p * pairs X true + (1 - p) * pairs X false.
End Clusters.
