"""The thresholds used in rounding and in warnings. This module does not need SymPy."""

# An arm's variance cannot be estimated from a single cluster.
FEWEST_CLUSTERS_IN_AN_ARM = 2
# Whole subjects cannot always be split in exactly the planned ratio. Rounding the split may cost at
# most this much power.
SPLIT_TOLERANCE = 0.0005

# We promise that a plan without a warning has a real power at most this far below the planned
# power, and a real level (type I error rate) of at most this many times alpha.
PROMISED_SHORTFALL = 0.02
PROMISED_LEVEL_RATIO = 1.4

# The thresholds below are set so that `latepower._simulation.search` finds no plan that breaks that
# promise. The first two are stricter than the promise, to leave room for the error of the
# approximation in `model/finite_sample.py`.
MOST_PREDICTED_SHORTFALL = 0.014
MOST_PREDICTED_EXCESS_LEVEL = 0.31
# That approximation is unreliable below these values, so they trigger a warning by themselves.
LEAST_POWER = 0.5
LEAST_FIRST_STAGE_F = 40
LEAST_ARM = 30
LEAST_NONCOMPLIERS = 6
LEAST_NONCOMPLYING_CLUSTERS = 2
LEAST_CLUSTERS_IN_AN_ARM = 10
LEAST_EVENTS = 5
# With fewer clusters, the t test that most software runs has 0.02 less power than a normal test.
LEAST_CLUSTERS_FOR_NORMAL = 40
