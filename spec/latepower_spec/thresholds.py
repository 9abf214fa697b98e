"""The limits in the rules for rounding and for warnings. Nothing here needs SymPy.

Those for warnings come from the simulated maps in `latepower audit finite-sample few-clusters`,
which fail if a design that passes them all falls short. A test does the same for a null. The limit
on events is the usual rule of thumb.
"""

# One cluster has no variance to estimate.
FEWEST_CLUSTERS_IN_AN_ARM = 2
# Whole subjects cannot be split in every share. The split may cost this much power and no more.
SPLIT_TOLERANCE = 0.0005

LEAST_POWER = 0.5
LEAST_FIRST_STAGE_F = 40
LEAST_ARM = 30
LEAST_NONCOMPLIERS = 40
LEAST_CLUSTERS_IN_AN_ARM = 10
LEAST_CLUSTERS_FOR_NORMAL = 100
LEAST_EVENTS = 10
# The power that can be lost with a null is about 0.4 times the estimator's skew.
MOST_SKEW = 0.05
