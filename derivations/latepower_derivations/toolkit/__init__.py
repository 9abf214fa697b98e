"""Helpers that the proofs share. They need no trust, because the checker verifies each step."""
