"""What we claim, apart from its proofs. No derivation may import this package."""
