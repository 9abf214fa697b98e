"""Quantities that a statement and its proof both name. Each says for itself what they are."""

from latepower_spec.model.language import Scalar

# Every bound reads  tau / sqrt(V) >= kappa pi sqrt(p q N) / f,  and F is f². The standard-error
# factor f is 1 in a trial with full compliance, equal arms and no covariates.
f = Scalar("se_factor", "f")
F = Scalar("factor", "F")
# The paper's ceiling on the standard deviation of nu
s = Scalar("uptake_ceiling", "s")
# The relative factor is f / kappa. This is the least that it can be.
floor = Scalar("least_relative_factor", "w")
# The largest relative factor at which the design reaches its target, and the same at pi = 1
relative_limit = Scalar("largest_relative_factor", "P")
full_limit = Scalar("largest_at_full_compliance", "P_1", "P_{1}")

# With clusters, the factor that the same subjects would have if they were independent
unit_factor = Scalar("unit_se_factor", "f_1", "f_{1}")

# The two parts of E[nu²]: between the strata at its largest, and from assignment
G = Scalar("between", "G")
H = Scalar("within", "H")
worst_always = Scalar("worst_always_takers", "a*", "a^{*}")
small_arm = Scalar("smaller_arm", "p_min", r"p_{\min}")
# r - 1, where r is how much unequal complier variances can inflate the variance
excess = Scalar("excess_ratio", "e")
# What the effect itself leaves of the outcome's standard deviation
R = Scalar("remaining_sd", "R")
# The standard deviation of the strata's mean outcomes in the worst case
y = Scalar("strata_sd", "y")
# The largest covariance that the covariates' two fits can have
X = Scalar("fit_covariance", "x")

# A dose as it is measured is origin + span D.
dose_origin = Scalar("dose_origin", "d_0", "d_{0}")
dose_span = Scalar("dose_range", "L")

# Answers, for which a proof finds closed forms
mdes = Scalar("mdes", "κ*", r"\kappa^{*}")
sample_size = Scalar("sample_size", "N*", "N^{*}")
least_compliance = Scalar("least_compliance", "π*", r"\pi^{*}")
largest_ceiling = Scalar("largest_ceiling", "s*", "s^{*}")
discriminant = Scalar("discriminant", "Δ", r"\Delta")
largest_effect = Scalar("largest_effect", "κ_max", r"\kappa_{\max}")
largest_r2_dw = Scalar("largest_r2_dw", "R²_max", r"R^{2}_{\max}")


def exact(name: str) -> Scalar:
    """The closed form of a population's moment."""
    short = "".join(word[0] for word in name.split("_"))
    return Scalar(f"exact_{name}", f"X_{short}", rf"X_{{\mathrm{{{short}}}}}")


# For a binary outcome: N p q pi² V at a share of always-takers, and the most that it can be
share = Scalar("share", "b")
binary_factor = Scalar("binary_factor", "W")


def candidate(stretch: int) -> Scalar:
    """The worst share of always-takers on one of three stretches."""
    return Scalar(f"candidate_{stretch}", f"a_{stretch}", f"a_{{{stretch}}}")
