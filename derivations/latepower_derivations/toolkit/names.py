"""Symbols that several derivations introduce. Those that statements use are in the model."""

from latepower_spec.model.language import Scalar
from latepower_spec.model.symbols import outcome_sd

omega = outcome_sd
within_sd = Scalar("within_sd", "σ_Y", r"\sigma_{Y}")
sigma = Scalar("uptake_sd", "σ", r"\sigma")
# The fractions of omega and sigma that remain after adjusting for covariates: sqrt(1 - R²)
outcome_left = Scalar("outcome_left", "ρ_Y", r"\rho_{Y}")
uptake_left = Scalar("uptake_left", "ρ_D", r"\rho_{D}")
information = Scalar("information", "ι", r"\iota")
