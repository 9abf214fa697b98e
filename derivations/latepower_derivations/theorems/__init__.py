"""The proofs of all theorems. `catalogue` lists them by name."""
