"""Symbols that a statement and its proof share.

The statement and the proof each define them, and the audit checks that the definitions agree.
"""

from latepower_spec.model.language import Scalar

# Every bound has the form tau / sqrt(V) >= kappa pi sqrt(p (1 - p) N) / f, and F is f². The
# standard-error factor f is 1 in a trial with full compliance, equal arms and no covariates.
f = Scalar("se_factor", "f")
F = Scalar("factor", "F")
# An upper bound on the standard deviation of uptake's residual nu
s = Scalar("uptake_ceiling", "s")
# The relative factor is f / kappa. This is its lower limit.
floor = Scalar("least_relative_factor", "w")
# The largest relative factor at which the design reaches its target power, at the design's own
# compliance and at full compliance
relative_limit = Scalar("largest_relative_factor", "P")
full_limit = Scalar("largest_at_full_compliance", "P_1", "P_{1}")

# In a cluster trial, the standard-error factor that independent subjects would have
unit_factor = Scalar("unit_se_factor", "f_1", "f_{1}")

# E[nu²] has two parts. G is the largest possible variance of mean uptake between strata, and H is
# the part that comes from the compliers' random assignment.
G = Scalar("between", "G")
H = Scalar("within", "H")
worst_always = Scalar("worst_always_takers", "a*", "a^{*}")
small_arm = Scalar("smaller_arm", "p_min", r"p_{\min}")
# Unequal complier variances can multiply the estimator's variance by at most 1 + e.
excess = Scalar("excess_ratio", "e")
# The outcome's relative standard deviation after removing the variance that the effect causes
R = Scalar("remaining_sd", "R")
# The standard deviation of the strata's mean outcomes in the worst case
y = Scalar("strata_sd", "y")
# The largest possible covariance between the fitted values of uptake and of the outcome
X = Scalar("fit_covariance", "x")

# The dose in its original units is origin + span D, where D lies in [0, 1].
dose_origin = Scalar("dose_origin", "d_0", "d_{0}")
dose_span = Scalar("dose_range", "L")

# The answers to planning questions, for which the proofs find closed forms
mdes = Scalar("mdes", "κ*", r"\kappa^{*}")
sample_size = Scalar("sample_size", "N*", "N^{*}")
least_compliance = Scalar("least_compliance", "π*", r"\pi^{*}")
largest_ceiling = Scalar("largest_ceiling", "s*", "s^{*}")
discriminant = Scalar("discriminant", "Δ", r"\Delta")
largest_effect = Scalar("largest_effect", "κ_max", r"\kappa_{\max}")
largest_r2_dw = Scalar("largest_r2_dw", "R²_max", r"R^{2}_{\max}")


def exact(name: str) -> Scalar:
    """Return the symbol for the closed form of one of a population's moments."""
    short = "".join(word[0] for word in name.split("_"))
    return Scalar(f"exact_{name}", f"X_{short}", rf"X_{{\mathrm{{{short}}}}}")


# For a binary outcome: a share of always-takers, and the maximum of N p (1 - p) pi² V over shares
share = Scalar("share", "b")
binary_factor = Scalar("binary_factor", "W")


def candidate(stretch: int) -> Scalar:
    """Return the symbol for the worst share of always-takers within one of three intervals."""
    return Scalar(f"candidate_{stretch}", f"a_{stretch}", f"a_{{{stretch}}}")
