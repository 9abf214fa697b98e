(* Exact arithmetic on ratios of polynomials. Not trusted: each operation is proved right. *)
Require Import Terms Lra Bool.

(* low + x_i * high. Unknowns are kept in order, so that equal polynomials have one form. *)
Inductive polynomial := Constant (c : Z) | Horner (i : positive) (low high : polynomial).

Definition horner i low high := match high with Constant 0 => low | _ => Horner i low high end.

Fixpoint add (a : polynomial) : polynomial -> polynomial :=
  fix add_a b :=
    match a, b with
    | Constant x, Constant y => Constant (x + y)
    | Constant _, Horner j l h => Horner j (add_a l) h
    | Horner i l h, Constant _ => Horner i (add l b) h
    | Horner i l h, Horner j l' h' =>
      match (i ?= j)%positive with
      | Eq => horner i (add l l') (add h h')
      | Lt => Horner i (add l b) h
      | Gt => Horner j (add_a l') h'
      end
    end.

Fixpoint multiply (a : polynomial) : polynomial -> polynomial :=
  fix times_a b :=
    match a, b with
    | Constant 0, _ | _, Constant 0 => Constant 0
    | Constant x, Constant y => Constant (x * y)
    | Constant _, Horner j l h => horner j (times_a l) (times_a h)
    | Horner i l h, Constant _ => horner i (multiply l b) (multiply h b)
    | Horner i l h, Horner j l' h' =>
      match (i ?= j)%positive with
      | Gt => horner j (times_a l') (times_a h')
      | _ => add (multiply l b) (horner i (Constant 0) (multiply h b))
      end
    end.

Fixpoint alike a b :=
  match a, b with
  | Constant x, Constant y => (x =? y)%Z
  | Horner i l h, Horner j l' h' => if (i =? j)%positive then alike l l' && alike h h' else false
  | _, _ => false
  end.

(* A denominator is a list of factors, so that a sum multiplies only by those that differ. *)
Definition fraction := (polynomial * list polynomial)%type.
Definition whole (a : polynomial) : fraction := (a, []).
Definition unknown i := whole (Horner i (Constant 0) (Constant 1)).
Definition times_all (a : polynomial) := fold_right multiply a.

Fixpoint without x l :=
  match l with
  | [] => None
  | y :: l => if alike x y then Some l else option_map (cons y) (without x l)
  end.

(* Returns the factors that only the first list has, and those that only the second has. *)
Fixpoint apart first second :=
  match first with
  | [] => ([], second)
  | x :: first =>
    match without x second with
    | Some rest => apart first rest
    | None => let (a, b) := apart first second in (x :: a, b)
    end
  end.

Definition plus (f g : fraction) : fraction :=
  let (only_f, only_g) := apart (snd f) (snd g) in
  (add (times_all (fst f) only_g) (times_all (fst g) only_f), snd f ++ only_g).
Definition times (f g : fraction) : fraction := (multiply (fst f) (fst g), snd f ++ snd g).
Definition over (f : fraction) : fraction := (times_all (Constant 1) (snd f), [fst f]).
Fixpoint raised f n := match n with O => whole (Constant 1) | S n => times f (raised f n) end.

(* Writes a as even + x * odd, by replacing x ^ 2 with the radicand. *)
Fixpoint parts (x : positive) (radicand : fraction) (a : polynomial) : fraction * fraction :=
  match a with
  | Horner i low high =>
    if (x <? i)%positive then (whole a, whole (Constant 0)) else
    let (even, odd) := parts x radicand low in
    let (even', odd') := parts x radicand high in
    if (i =? x)%positive then (plus even (times radicand odd'), plus odd even')
    else (plus even (times (unknown i) even'), plus odd (times (unknown i) odd'))
  | _ => (whole a, whole (Constant 0))
  end.
Definition without_square x radicand a :=
  let (even, odd) := parts x radicand a in plus even (times (unknown x) odd).

Section Correctness.
  Variable at_ : positive -> R.

  Fixpoint worth a :=
    match a with Constant c => IZR c | Horner i l h => worth l + at_ i * worth h end.
  Definition all_worth := fold_right (fun a rest => worth a * rest) 1.
  Definition stands_for (f : fraction) x := all_worth (snd f) <> 0 /\ worth (fst f) = x * all_worth (snd f).

  Lemma horner_worth i l h : worth (horner i l h) = worth l + at_ i * worth h.
  Proof. destruct h as [[]|]; simpl; ring. Qed.

  Lemma add_worth a b : worth (add a b) = worth a + worth b.
  Proof.
    revert b; induction a as [x|i l Hl h Hh]; induction b as [y|j l' Hl' h' _].
    - apply plus_IZR.
    - simpl in *; rewrite Hl'; ring.
    - simpl; rewrite Hl; simpl; ring.
    - simpl in *; destruct (Pos.compare_spec i j) as [->| |]; simpl;
        rewrite ?horner_worth, ?Hl', ?Hl, ?Hh; simpl; ring.
  Qed.

  Lemma multiply_worth a b : worth (multiply a b) = worth a * worth b.
  Proof.
    revert b; induction a as [x|i l Hl h Hh]; induction b as [y|j l' Hl' h' Hh'].
    - destruct x, y; cbn [multiply worth]; rewrite ?mult_IZR; ring.
    - destruct x; cbn [multiply worth] in *; rewrite ?horner_worth, ?Hl', ?Hh'; ring.
    - destruct y; cbn [multiply worth]; rewrite ?horner_worth, ?Hl, ?Hh; cbn [worth]; ring.
    - cbn [multiply] in *; destruct (i ?= j)%positive;
        rewrite ?add_worth, horner_worth, ?Hl', ?Hh', ?Hl, ?Hh; cbn [worth]; ring.
  Qed.

  Lemma alike_equal a b : alike a b = true -> a = b.
  Proof.
    revert b; induction a as [x|i l Hl h Hh]; intros [y|j l' h']; simpl; try discriminate.
    - now intros ->%Z.eqb_eq.
    - destruct (Pos.eqb_spec i j) as [->|]; [|discriminate].
      now intros [->%Hl ->%Hh]%andb_prop.
  Qed.

  Lemma times_all_worth a l : worth (times_all a l) = worth a * all_worth l.
  Proof. induction l as [|x l H]; simpl; [|rewrite multiply_worth, H]; ring. Qed.

  Lemma joined_worth a b : all_worth (a ++ b) = all_worth a * all_worth b.
  Proof. induction a as [|x a H]; simpl; [|rewrite H]; ring. Qed.

  Lemma without_worth x l rest : without x l = Some rest -> all_worth l = worth x * all_worth rest.
  Proof.
    revert rest; induction l as [|y l H]; simpl; [discriminate|]; intro rest.
    destruct (alike x y) eqn:same; [apply alike_equal in same as ->; now intros [= ->]|].
    destruct (without x l); [|discriminate]; intros [= <-]; simpl; rewrite (H _ eq_refl); ring.
  Qed.

  Lemma apart_worth a b : exists common,
    all_worth a = common * all_worth (fst (apart a b)) /\
    all_worth b = common * all_worth (snd (apart a b)).
  Proof.
    revert b; induction a as [|x a H]; intro b; simpl; [exists 1; split; ring|].
    destruct (without x b) as [rest|] eqn:found.
    - destruct (H rest) as (c & Ha & Hb); exists (worth x * c).
      rewrite (without_worth _ _ _ found), Ha, Hb; split; ring.
    - destruct (H b) as (c & Ha & Hb); exists c; destruct (apart a b); simpl in *.
      rewrite Ha, Hb; split; ring.
  Qed.

  Lemma whole_stands a : stands_for (whole a) (worth a).
  Proof. split; simpl; lra. Qed.

  Lemma unknown_stands i : stands_for (unknown i) (at_ i).
  Proof. split; simpl; lra. Qed.

  Lemma plus_stands {f g x y} : stands_for f x -> stands_for g y -> stands_for (plus f g) (x + y).
  Proof.
    intros [Nf Hf] [Ng Hg]; unfold plus, stands_for.
    destruct (apart_worth (snd f) (snd g)) as (c & Ef & Eg), (apart (snd f) (snd g)); simpl in *.
    rewrite add_worth, !times_all_worth, joined_worth, Hf, Hg; split.
    - apply Rmult_integral_contrapositive; split; auto; intro none; apply Ng; rewrite Eg, none; ring.
    - rewrite Ef, Eg; ring.
  Qed.

  Lemma times_stands {f g x y} : stands_for f x -> stands_for g y -> stands_for (times f g) (x * y).
  Proof.
    intros [Nf Hf] [Ng Hg]; split; simpl; rewrite joined_worth.
    - now apply Rmult_integral_contrapositive.
    - rewrite multiply_worth, Hf, Hg; ring.
  Qed.

  Lemma over_stands {f x} : stands_for f x -> x <> 0 -> stands_for (over f) (/ x).
  Proof.
    intros [Nf Hf] Nx; split; simpl; rewrite ?times_all_worth, Hf.
    - rewrite Rmult_1_r; now apply Rmult_integral_contrapositive.
    - simpl; now field.
  Qed.

  Lemma raised_stands {f x} n : stands_for f x -> stands_for (raised f n) (x ^ n).
  Proof. intro H; induction n; [apply (whole_stands (Constant 1)) | now apply times_stands]. Qed.

  Lemma zero_stands {f x} : stands_for f x -> worth (fst f) = 0 -> x = 0.
  Proof. intros [N H] none; rewrite H in none; now destruct (Rmult_integral _ _ none). Qed.

  Lemma parts_stand {x r} a : stands_for r (at_ x ^ 2) -> exists even odd,
    stands_for (fst (parts x r a)) even /\ stands_for (snd (parts x r a)) odd /\
    worth a = even + at_ x * odd.
  Proof.
    intro Hr.
    assert (plain : forall a, exists even odd, stands_for (whole a) even /\
      stands_for (whole (Constant 0)) odd /\ worth a = even + at_ x * odd).
    { intro b; exists (worth b), 0; repeat split; simpl; lra. }
    induction a as [|i l (e & o & He & Ho & Hl) h (e' & o' & He' & Ho' & Hh)]; [apply plain|].
    cbn [parts]; destruct (x <? i)%positive; [apply plain|].
    destruct (parts x r l), (parts x r h), (Pos.eqb_spec i x) as [->|]; do 2 eexists;
      (split; [|split]); cbn [fst snd] in *;
      try (eauto using plus_stands, times_stands, unknown_stands; fail);
      simpl; rewrite Hl, Hh; ring.
  Qed.

  Lemma without_square_stands {x r} a :
    stands_for r (at_ x ^ 2) -> stands_for (without_square x r a) (worth a).
  Proof.
    intro Hr; unfold without_square.
    destruct (parts_stand a Hr) as (e & o & He & Ho & ->), (parts x r a).
    auto using plus_stands, times_stands, unknown_stands.
  Qed.
End Correctness.
