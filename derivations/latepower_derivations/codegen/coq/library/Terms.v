(* The language of the theorems that are checked as algebra, and what it means. *)
Require Export Reals List.
Export ListNotations.
Open Scope R_scope.

Inductive term :=
| Number (c : Z) | Unknown (i : positive)
| Sum (a b : term) | Difference (a b : term) | Product (a b : term)
| Inverse (a : term) | Power (a : term) (n : nat).

Inductive claim := Zero (slack : term) | NotNegative (slack : term) | Positive (slack : term).

Inductive definition :=
| Equal (a : term) | Root (a : term) | Least (a b : term) | Greatest (a b : term)
| CappedRatio (top bottom cap : term).

(* min(cap, top / bottom), which is cap where bottom is 0 *)
Definition capped (top bottom cap : R) := if Rle_dec (bottom * cap) top then cap else top / bottom.

Section Meaning.
  Variable at_ : positive -> R.

  Fixpoint value (t : term) : R :=
    match t with
    | Number c => IZR c
    | Unknown i => at_ i
    | Sum a b => value a + value b
    | Difference a b => value a - value b
    | Product a b => value a * value b
    | Inverse a => / value a
    | Power a n => value a ^ n
    end.

  Definition true_at (c : claim) : Prop :=
    match c with
    | Zero s => value s = 0 | NotNegative s => 0 <= value s | Positive s => 0 < value s
    end.

  Definition defines (x : term) (d : definition) : Prop :=
    value x = match d with
              | Equal a => value a
              | Root a => sqrt (value a)
              | Least a b => Rmin (value a) (value b)
              | Greatest a b => Rmax (value a) (value b)
              | CappedRatio top bottom cap => capped (value top) (value bottom) (value cap)
              end.
End Meaning.

Definition slack (c : claim) := match c with Zero s | NotNegative s | Positive s => s end.
Definition as_number (t : term) := match t with Number c => Some c | _ => None end.
Definition of_number (c : Z) := Number c.

Declare Scope term_scope.
Delimit Scope term_scope with term.
Bind Scope term_scope with term.
Number Notation term of_number as_number : term_scope.
Infix "+" := Sum : term_scope.
Infix "-" := Difference : term_scope.
Infix "*" := Product : term_scope.
Infix "^" := Power : term_scope.
Notation "/ a" := (Inverse a) : term_scope.
Arguments Sum (a b)%term.
Arguments Difference (a b)%term.
Arguments Product (a b)%term.
Arguments Inverse a%term.
Arguments Power a%term n%nat.
Arguments Zero slack%term.
Arguments NotNegative slack%term.
Arguments Positive slack%term.
Arguments Equal a%term.
Arguments Root a%term.
Arguments Least (a b)%term.
Arguments Greatest (a b)%term.
Arguments CappedRatio (top bottom cap)%term.
