"""The proof checker. Read `facts`, `algebra`, `signs`, `proof` and `definitions`, in that order."""
