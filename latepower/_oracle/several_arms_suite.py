"""The inputs of the vectors in the suite "several-arms". Add a new group at the end."""

from latepower._generated.design import Design, Keywords
from latepower._oracle.default_suite import Asked, crossed

_BASE = Design(effect=0.3, compliance=0.6, n=3000, treatment_arms=3)


def _arms() -> Asked:
    arms: tuple[Keywords, ...] = (
        {},
        {"treatment_arms": 4, "p_z": 0.35},
        {"treatment_arms": 2, "correction": "none"},
    )
    others: tuple[Keywords, ...] = (
        {},
        {"bound": "sharp", "alternative": "one-sided", "attrition": 0.1},
        {"test": "anderson-rubin"},
        {"control_rate": 0.3, "effect": 0.12},
        {"cluster_size": 20, "icc": 0.05, "distribution": "normal", "n": 12000},
        {"follow_ups": 2, "baselines": 1, "autocorrelation": 0.5},
    )
    return crossed(_BASE, arms, others)


def _t_test() -> Asked:
    return crossed(_BASE._replace(cluster_size=30, icc=0.05, uptake_icc=0.2, n=6000))


def _invalid() -> Asked:
    faults: tuple[Keywords, ...] = ({"treatment_arms": 0}, {"treatment_arms": 2.5})
    return crossed(_BASE, faults)


GROUPS = {"arms": _arms, "t-test": _t_test, "invalid": _invalid}
