"""The proof checker. Read `facts`, `terms`, `algebra`, `signs`, `proof` and `definitions`."""
