"""The starting point of every derivation: populations, assumptions and the IV variance."""
