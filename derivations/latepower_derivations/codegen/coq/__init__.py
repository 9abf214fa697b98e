"""Writes the proofs as a Coq project. This code needs no trust, because Coq checks its output."""
