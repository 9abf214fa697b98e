(* The normal distribution, which a certificate uses to state a plan's power. *)
Require Import Reals.
From Coquelicot Require Import Coquelicot.
Open Scope R_scope.

Definition density x := exp (- (x * x) / 2) / sqrt (2 * PI).
Definition Phi x := 1 / 2 + RInt density 0 x.

(* The probability that a normal statistic with mean z lies above c or below -c *)
Definition both_tails z c := Phi (z - c) + Phi (- z - c).
