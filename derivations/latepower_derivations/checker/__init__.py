"""The proof checker, which is the only part of the derivations that has to be trusted.

Read its modules in this order: `facts`, `terms`, `algebra`, `signs`, `proof`, `definitions`.
"""
