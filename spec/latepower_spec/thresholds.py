"""The limits in the rules for rounding and for warnings. Nothing here needs SymPy."""

# One cluster has no variance to estimate.
FEWEST_CLUSTERS_IN_AN_ARM = 2
# Whole subjects cannot be split in every share. The split may cost this much power and no more.
SPLIT_TOLERANCE = 0.0005

# The promise: without a warning, real power is at most this far below the plan's, and the real
# level is at most this many times alpha.
PROMISED_SHORTFALL = 0.02
PROMISED_LEVEL_RATIO = 1.4

# The rest are set so that the search in `latepower._simulation.search` finds no broken promise.
# The first two leave room for the error of the approximation in `model/finite_sample.py`.
MOST_PREDICTED_SHORTFALL = 0.014
MOST_PREDICTED_EXCESS_LEVEL = 0.31
# Below these, that approximation cannot be relied on.
LEAST_POWER = 0.5
LEAST_FIRST_STAGE_F = 40
LEAST_ARM = 30
LEAST_NONCOMPLIERS = 6
LEAST_NONCOMPLYING_CLUSTERS = 2
LEAST_CLUSTERS_IN_AN_ARM = 10
LEAST_EVENTS = 5
# Below this, the t test that most software runs has 0.02 less power than a normal test.
LEAST_CLUSTERS_FOR_NORMAL = 40
