"""The statements of our own results, without their proofs. No derivation may import them."""
