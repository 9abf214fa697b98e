"""What every derivation starts from: populations, assumptions, definitions, the IV variance."""
