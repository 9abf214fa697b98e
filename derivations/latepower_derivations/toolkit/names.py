"""Symbols that several derivations introduce. The paper's own are in the model."""

from latepower_spec.model.language import Scalar

omega = Scalar("outcome_sd", "ω", r"\omega")
sigma = Scalar("uptake_sd", "σ", r"\sigma")
# The ceiling on sigma
s = Scalar("uptake_ceiling", "s")
# What covariates leave of omega and of sigma
outcome_left = Scalar("outcome_left", "ρ_Y", r"\rho_{Y}")
uptake_left = Scalar("uptake_left", "ρ_D", r"\rho_{D}")
# Every bound reads  tau / sqrt(V) >= kappa pi sqrt(p q N) / f.
f = Scalar("noise", "f")
# The least that f / kappa can be
floor = Scalar("noise_floor", "w")
information = Scalar("information", "ι", r"\iota")
# The most that f / kappa may be if the design is to reach its target
allowance = Scalar("allowance", "P")
mdes = Scalar("mdes", "κ*", r"\kappa^{*}")

# The two parts of E[nu²]: between the strata at its largest, and from assignment
G = Scalar("between", "G")
H = Scalar("within", "H")
