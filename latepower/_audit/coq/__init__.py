"""Exports the proofs to Coq, builds them, and reads what Coq checked."""
