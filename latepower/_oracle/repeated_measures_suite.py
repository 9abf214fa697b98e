"""The inputs of the vectors in the suite "repeated-measures". Add a new group at the end."""

from latepower._generated.design import Design, Keywords
from latepower._oracle.default_suite import Asked, crossed

_BASE = Design(effect=0.3, compliance=0.6, n=800, autocorrelation=0.5)


def _measurements() -> Asked:
    counts: tuple[Keywords, ...] = (
        {"baselines": 1},
        {"follow_ups": 3},
        {"follow_ups": 3, "baselines": 1},
        {"follow_ups": 2, "baselines": 2, "autocorrelation": 0.25},
    )
    others: tuple[Keywords, ...] = (
        {},
        {"bound": "sharp", "p_z": 0.3, "outcome_sd": 1.5},
        {"test": "anderson-rubin"},
        {"test": "anderson-rubin", "null": -0.1, "attrition": 0.2},
    )
    return crossed(_BASE, counts, others)


def _with_one_follow_up() -> Asked:
    others: tuple[Keywords, ...] = (
        {"cluster_size": 20, "icc": 0.05, "distribution": "normal", "n": 4000},
        {"control_rate": 0.3, "effect": 0.1},
    )
    return crossed(_BASE._replace(baselines=2), others)


def _invalid() -> Asked:
    faults: tuple[Keywords, ...] = (
        {},
        {"follow_ups": 2, "autocorrelation": None},
        {"follow_ups": 1.5},
        {"baselines": 1, "r2_yw": 0.2},
        {"follow_ups": 2, "control_rate": 0.3},
        {"follow_ups": 2, "cluster_size": 20, "icc": 0.05},
    )
    return crossed(_BASE, faults)


GROUPS = {"measurements": _measurements, "one-follow-up": _with_one_follow_up, "invalid": _invalid}
