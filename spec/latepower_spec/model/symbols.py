"""The paper's symbols."""

from latepower_spec.model.language import Scalar, Variable

# The design
N = Scalar("n", "N")
p = Scalar("p_z", "p_z")
alpha = Scalar("alpha", "α", r"\alpha")
power = Scalar("power", "(1 - β)", r"(1 - \beta)")
achieved_power = Scalar("achieved_power", "1 - β", r"1 - \beta")
critical = Scalar("critical_value", "c*", "c^{*}")
M = Scalar("multiplier", "M")
z = Scalar("noncentrality", "z")

# The population
pi = Scalar("compliance", "π", r"\pi")
tau = Scalar("late", "τ", r"\tau")
gamma = Scalar("itt", "γ", r"\gamma")
kappa = Scalar("effect_size", "κ", r"\kappa")
always_takers = Scalar("always_takers", "a")
never_taker_mean = Scalar("never_taker_mean", "Ȳ_NT", r"\bar{Y}_{NT}")
always_taker_mean = Scalar("always_taker_mean", "Ȳ_AT", r"\bar{Y}_{AT}")
complier_mean = Scalar("complier_realised_mean", "Ȳ_C", r"\bar{Y}_{C}")
complier_control_mean = Scalar("complier_mean", "μ_0", r"\mu_{0}")
never_taker_variance = Scalar("never_taker_variance", "v_NT", "v_{NT}")
always_taker_variance = Scalar("always_taker_variance", "v_AT", "v_{AT}")
control_variance = Scalar("control_variance", "v_0", "v_{0}")
treated_variance = Scalar("treated_variance", "v_1", "v_{1}")
r2_dw = Scalar("r2_dw", "R²_DW", "R^{2}_{DW}")
r2_yw = Scalar("r2_yw", "R²_YW", "R^{2}_{YW}")

# What a planner may know in addition to the paper's assumptions
fewest_always_takers = Scalar("fewest_always_takers", "a_min", r"a_{\min}")
most_always_takers = Scalar("most_always_takers", "a_max", r"a_{\max}")
# The reciprocal of the variance ratio, so that "any ratio" is the ordinary number 0.
inverse_ratio = Scalar("variance_ratio_inverse", "ℓ", r"\ell")

# Clusters, attrition and the other features of a design
cluster_size = Scalar("cluster_size", "m")
size_cv = Scalar("cluster_size_cv", "cv", r"\mathrm{cv}")
icc = Scalar("icc", "ICC_Y", r"\mathrm{ICC}_{Y}")
uptake_icc = Scalar("uptake_icc", "ICC_D", r"\mathrm{ICC}_{D}")
r2_between = Scalar("r2_between", "R²_B", "R^{2}_{B}")
attrition = Scalar("attrition", "λ", r"\lambda")
null = Scalar("null", "τ_0", r"\tau_{0}")
covariate_count = Scalar("covariate_count", "k")
outcome_sd = Scalar("outcome_sd", "ω", r"\omega")

# The estimators
V_cluster = Scalar("variance_clustered", "V_C", "V_{C}")
V = Scalar("variance", "V")
V_2sls = Scalar("variance_2sls", "V_2SLS", r"V_{\mathrm{2SLS}}")
within_variance = Scalar("within_variance", "E[Var(Y|Z)]", r"E[\mathrm{Var}(Y \mid Z)]")

# One unit's outcome Y, uptake D and assignment Z, with its effect and its stratum
Y = Variable("Y")
D = Variable("D")
Z = Variable("Z")
unit_effect = Variable("unit_effect", "δ", r"\delta")
is_never_taker = Variable("is_never_taker", "1_NT", r"\mathbf{1}_{NT}")
is_complier = Variable("is_complier", "1_C", r"\mathbf{1}_{C}")
is_always_taker = Variable("is_always_taker", "1_AT", r"\mathbf{1}_{AT}")
# E[D | stratum] and E[Y | stratum]
stratum_uptake = Variable("stratum_uptake", "E[D|X]", r"E[D \mid X]")
stratum_outcome = Variable("stratum_outcome", "E[Y|X]", r"E[Y \mid X]")
# The least-squares fits of nu and zeta on any number of covariates
uptake_fit = Variable("uptake_fit", "A")
outcome_fit = Variable("outcome_fit", "B")

# These variables are bounded, so a moment may contain any power of them. Every other variable is
# only known to have a finite variance.
BOUNDED = frozenset(
    {D, Z, is_never_taker, is_complier, is_always_taker, stratum_uptake, stratum_outcome}
)
