"""Sets an expression for a reader."""
