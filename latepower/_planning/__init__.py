"""Power, MDES, N and compliance. This package checks input and picks among generated formulas."""
