(* The rules by which a generated step is checked. Not trusted: each is proved sound, and Coq's
   kernel runs it. *)
Require Export Terms.
Require Import Fractions Lra Psatz Bool.

Fixpoint same a b :=
  match a, b with
  | Number x, Number y => (x =? y)%Z
  | Unknown i, Unknown j => (i =? j)%positive
  | Sum a b, Sum c d | Difference a b, Difference c d | Product a b, Product c d =>
    if same a c then same b d else false
  | Inverse a, Inverse c => same a c
  | Power a n, Power c m => if n =? m then same a c else false
  | _, _ => false
  end.

(* What a term's form shows about its sign *)
Record sign := Sign { is_zero : bool; not_negative : bool; is_positive : bool }.
Definition no_sign := Sign false false false.
Definition either s t :=
  Sign (is_zero s || is_zero t) (not_negative s || not_negative t) (is_positive s || is_positive t).
Definition sign_in c :=
  match c with
  | Zero _ => Sign true true false | NotNegative _ => Sign false true false
  | Positive _ => Sign false true true
  end.
Definition gives s c :=
  match c with Zero _ => is_zero s | NotNegative _ => not_negative s | Positive _ => is_positive s end.
Definition recalled t :=
  fold_right (fun c rest => if same (slack c) t then either (sign_in c) rest else rest).

Fixpoint sign_of (known : list claim) (t : term) : sign :=
  recalled t
    match t with
    | Number c => Sign (c =? 0)%Z (0 <=? c)%Z (0 <? c)%Z
    | Sum a b =>
      let (a, b) := (sign_of known a, sign_of known b) in
      let neither_negative := not_negative a && not_negative b in
      Sign (is_zero a && is_zero b) neither_negative
           (neither_negative && (is_positive a || is_positive b))
    | Product a b =>
      let (a, b) := (sign_of known a, sign_of known b) in
      let zero := is_zero a || is_zero b in
      Sign zero (zero || not_negative a && not_negative b) (is_positive a && is_positive b)
    | Inverse a => let above := is_positive (sign_of known a) in Sign false above above
    | Power a n =>
      let a := sign_of known a in
      Sign (is_zero a && negb (n =? 0)) (Nat.even n || not_negative a) (is_positive a)
    | _ => no_sign
    end known.

Notation "'do' x <- a ; b" := (match a with Some x => b | None => None end)
  (at level 200, x name, a at level 100, b at level 200).
Definition negated := times (whole (Constant (-1))).

(* Writes the term as one fraction, substituting from the table. Denominators must be positive. *)
Fixpoint as_fraction known (table : list (term * fraction)) (t : term) : option fraction :=
  match find (fun entry => same (fst entry) t) table with
  | Some entry => Some (snd entry)
  | None =>
    let go := as_fraction known table in
    match t with
    | Number c => Some (whole (Constant c))
    | Unknown i => Some (unknown i)
    | Sum a b => do a <- go a; do b <- go b; Some (plus a b)
    | Difference a b => do a <- go a; do b <- go b; Some (plus a (negated b))
    | Product a b => do a <- go a; do b <- go b; Some (times a b)
    | Inverse a => if is_positive (sign_of known a) then option_map over (go a) else None
    | Power a n => do a <- go a; Some (raised a n)
    end
  end.

Definition squared_unknown t := match t with Power (Unknown i) 2 => Some i | _ => None end.

(* The term's numerator after substituting the equations, each of which may use earlier ones *)
Fixpoint numerator known table (equations : list claim) t : option polynomial :=
  match equations with
  | [] => option_map fst (as_fraction known table t)
  | Zero (Difference left_side right_side) :: rest =>
    do r <- as_fraction known table right_side;
    match squared_unknown left_side with
    | Some x => do a <- numerator known table rest t; Some (fst (without_square x r a))
    | None => numerator known ((left_side, r) :: table) rest t
    end
  | _ => None
  end.

Definition vanishes known equations t :=
  match numerator known [] equations t with Some (Constant 0) => true | _ => false end.

Definition certified known equations c (certificate : term) :=
  gives (sign_of known certificate) c && vanishes known equations (slack c - certificate).

Definition denial c :=
  match c with
  | Zero s => Positive (s ^ 2) | NotNegative s => Positive (-1 * s) | Positive s => NotNegative (-1 * s)
  end.

Definition contradicted known equations c (certificate : term) :=
  let known := denial c :: known in
  is_positive (sign_of known certificate) && vanishes known equations certificate.

Definition choice (first second : term) := [NotNegative first; NotNegative second; Zero (first * second)].

Definition consequences known (x : term) d :=
  let signed a := not_negative (sign_of known a) in
  match d with
  | Equal a => [Zero (x - a)]
  | Root a =>
    if signed a then
      [Zero (x ^ 2 - a); if is_positive (sign_of known a) then Positive x else NotNegative x]
    else []
  | Least a b => choice (a - x) (b - x)
  | Greatest a b => choice (x - a) (x - b)
  | CappedRatio top bottom cap =>
    if signed top && signed bottom && signed cap then
      NotNegative x :: choice (cap - x) (top - bottom * x)
    else []
  end.

Definition defined known x d c :=
  existsb (fun fact => certified (fact :: known) [] c (slack fact)) (consequences known x d).

Section Soundness.
  Variable at_ : positive -> R.
  Notation value := (value at_).
  Notation true_at := (true_at at_).
  Notation all_true := (Forall true_at).

  Lemma same_equal a b : same a b = true -> a = b.
  Proof.
    revert b; induction a; intros []; simpl; try discriminate;
      try (destruct (same a1 a) eqn:first; [|discriminate]; intro; f_equal; auto).
    - now intros ->%Z.eqb_eq.
    - now intros ->%Pos.eqb_eq.
    - intro; f_equal; auto.
    - destruct (Nat.eqb_spec n n0); [|discriminate]; intro; f_equal; auto.
  Qed.

  Definition has_sign s x :=
    (is_zero s = true -> x = 0) /\ (not_negative s = true -> 0 <= x) /\ (is_positive s = true -> 0 < x).

  Ltac by_booleans := unfold has_sign; cbn [is_zero not_negative is_positive either sign_in];
    rewrite ?orb_true_iff, ?andb_true_iff, ?orb_true_iff.

  Lemma recalled_sign {known} t s :
    all_true known -> has_sign s (value t) -> has_sign (recalled t s known) (value t).
  Proof.
    intros H Hs; induction H as [|c known Hc _ rest]; auto; simpl.
    destruct (same (slack c) t) eqn:found; auto; apply same_equal in found as <-.
    revert rest; destruct c; by_booleans; simpl in *; intuition (discriminate || lra).
  Qed.

  Lemma even_power x n : Nat.even n = true -> 0 <= x ^ n.
  Proof. intros [k ->]%Nat.even_spec; rewrite pow_mult; apply pow_le, pow2_ge_0. Qed.

  Lemma sign_of_sign {known} t : all_true known -> has_sign (sign_of known t) (value t).
  Proof.
    intro H; induction t as [c| |a Ha b Hb| |a Ha b Hb|a Ha|a Ha n]; cbn [sign_of];
      apply recalled_sign; auto; try (now repeat split); cbn [Terms.value].
    - repeat split; simpl; [intros ->%Z.eqb_eq | intros ?%Z.leb_le | intros ?%Z.ltb_lt];
        auto using IZR_le, IZR_lt.
    - revert Ha Hb; by_booleans; intuition lra.
    - revert Ha Hb; by_booleans; intuition nra.
    - revert Ha; by_booleans; intuition (discriminate || auto using Rlt_le, Rinv_0_lt_compat).
    - revert Ha; by_booleans; intros (zero & ? & ?); repeat split; intuition auto using even_power, pow_le, pow_lt.
      destruct n; [discriminate|]; simpl; nra.
  Qed.

  Lemma positive_sign {known t} : all_true known -> is_positive (sign_of known t) = true -> 0 < value t.
  Proof. intro H; apply (sign_of_sign t H). Qed.

  Lemma not_negative_sign {known t} :
    all_true known -> not_negative (sign_of known t) = true -> 0 <= value t.
  Proof. intro H; apply (sign_of_sign t H). Qed.

  Definition sound (table : list (term * fraction)) :=
    Forall (fun entry => stands_for at_ (snd entry) (value (fst entry))) table.

  Lemma as_fraction_stands {known table} : all_true known -> sound table ->
    forall t f, as_fraction known table t = Some f -> stands_for at_ f (value t).
  Proof.
    intros H Htable; unfold sound in Htable; rewrite Forall_forall in Htable.
    induction t as [c|i|a Ha b Hb|a Ha b Hb|a Ha b Hb|a Ha|a Ha n]; intro f; cbn [as_fraction];
      (destruct (find _ table) eqn:found;
       [apply find_some in found as [inside <-%same_equal]; intros [= <-]; now apply Htable|]);
      try destruct (is_positive _) eqn:above; try destruct (as_fraction known table a);
      try destruct (as_fraction known table b); try discriminate; intros [= <-]; cbn [Terms.value].
    - apply (whole_stands at_ (Constant c)).
    - apply unknown_stands.
    - auto using plus_stands.
    - replace (value a - value b) with (value a + worth at_ (Constant (-1)) * value b) by (simpl; ring).
      unfold negated; auto using plus_stands, times_stands, whole_stands.
    - auto using times_stands.
    - apply over_stands; auto; apply Rgt_not_eq, (positive_sign H above).
    - auto using raised_stands.
  Qed.

  Lemma numerator_zero {known equations t} : all_true known -> all_true equations ->
    forall table a, sound table -> numerator known table equations t = Some a ->
    worth at_ a = 0 -> value t = 0.
  Proof.
    intros H Hequations; induction Hequations as [|c rest Hc _ IH]; intros table a Htable; simpl.
    - destruct (as_fraction known table t) eqn:found; [|discriminate]; intros [= <-].
      apply zero_stands, (as_fraction_stands H Htable _ _ found).
    - destruct c as [[| | |l r| | |]| |]; try discriminate; apply Rminus_diag_uniq in Hc.
      destruct (as_fraction known table r) eqn:found; [|discriminate].
      apply (as_fraction_stands H Htable) in found; fold value in Hc; rewrite <- Hc in found.
      destruct (squared_unknown l) as [x|] eqn:square; [|apply IH; now constructor].
      destruct l as [| | | | | |[] [|[|[|]]]]; try discriminate; injection square as ->.
      destruct (numerator known table rest t) as [b|] eqn:inner; [|discriminate].
      intros [= <-] none; apply (IH _ _ Htable inner).
      exact (zero_stands _ (without_square_stands _ b found) none).
  Qed.

  Lemma vanishes_zero {known equations t} : all_true known -> all_true equations ->
    vanishes known equations t = true -> value t = 0.
  Proof.
    unfold vanishes; intros H Hequations.
    destruct (numerator known [] equations t) as [[[]|]|] eqn:found; try discriminate.
    intros _; now apply (numerator_zero H Hequations _ _ (Forall_nil _) found).
  Qed.

  Theorem by_certificate {known equations} c certificate : all_true known -> all_true equations ->
    certified known equations c certificate = true -> true_at c.
  Proof.
    intros H Hequations [signed zero%(vanishes_zero H Hequations)]%andb_prop.
    destruct (sign_of_sign certificate H) as (? & ? & ?), c; simpl in *; intuition lra.
  Qed.

  Theorem by_contradiction {known equations} c certificate : all_true known -> all_true equations ->
    contradicted known equations c certificate = true -> true_at c.
  Proof.
    intros H Hequations [above zero]%andb_prop.
    assert (absurd : ~ true_at (denial c)).
    { intro Hd; pose proof (Forall_cons _ Hd H) as H'.
      pose proof (positive_sign H' above); pose proof (vanishes_zero H' Hequations zero); lra. }
    destruct c as [s|s|s]; simpl in *; try lra.
    destruct (Rtotal_order (value s) 0) as [|[|]]; auto; exfalso; nra.
  Qed.

  Lemma capped_facts top bottom cap : 0 <= top -> 0 <= bottom -> 0 <= cap ->
    let x := capped top bottom cap in
    0 <= x /\ 0 <= cap - x /\ 0 <= top - bottom * x /\ (cap - x) * (top - bottom * x) = 0.
  Proof.
    intros; subst x; unfold capped; destruct Rle_dec; [repeat split; lra|].
    assert (0 < bottom) by nra; assert (bottom * (top / bottom) = top) by (field; lra).
    repeat split; nra.
  Qed.

  Lemma consequences_true {known x d} :
    all_true known -> defines at_ x d -> all_true (consequences known x d).
  Proof.
    unfold defines; intros H Hx; destruct d as [a|a|a b|a b|top bottom cap]; simpl.
    - repeat apply Forall_cons; auto; simpl; lra.
    - destruct (not_negative _) eqn:signed; auto; apply (not_negative_sign H) in signed.
      repeat apply Forall_cons; auto.
      + cbn [Terms.true_at Terms.value]; rewrite Hx, pow2_sqrt; lra.
      + destruct (is_positive _) eqn:above; simpl; rewrite Hx; [|apply sqrt_pos].
        apply sqrt_lt_R0, (positive_sign H above).
    - repeat apply Forall_cons; auto; simpl; rewrite Hx; unfold Rmin; destruct Rle_dec; lra.
    - repeat apply Forall_cons; auto; simpl; rewrite Hx; unfold Rmax; destruct Rle_dec; lra.
    - destruct (_ && _) eqn:signs; auto; apply andb_prop in signs as [[A B]%andb_prop C].
      apply (not_negative_sign H) in A, B, C; destruct (capped_facts _ _ _ A B C) as (? & ? & ? & ?).
      repeat apply Forall_cons; auto; simpl; now rewrite Hx.
  Qed.

  Theorem by_definition {known x d} c : all_true known -> defines at_ x d ->
    defined known x d c = true -> true_at c.
  Proof.
    intros H Hx (fact & inside & follows)%existsb_exists.
    apply (proj1 (Forall_forall _ _) (consequences_true H Hx)) in inside.
    exact (by_certificate _ _ (Forall_cons _ inside H) (Forall_nil _) follows).
  Qed.
End Soundness.

Arguments by_certificate {at_ known equations} c certificate%term.
Arguments by_contradiction {at_ known equations} c certificate%term.
Arguments by_definition {at_ known x d} c.

Definition also {at_ c rest} (first : true_at at_ c) (others : Forall (true_at at_) rest) :=
  Forall_cons c first others.
Notation "a & b" := (also a b) (at level 60, right associativity).
Notation done := (Forall_nil _).
Ltac check := vm_cast_no_check (eq_refl true).
