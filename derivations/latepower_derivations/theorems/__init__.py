"""The proofs. `catalogue` lists them."""
