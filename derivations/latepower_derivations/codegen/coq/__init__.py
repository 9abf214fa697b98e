"""Writes the proofs as a Coq project. Nothing here is trusted: Coq checks what it writes."""
