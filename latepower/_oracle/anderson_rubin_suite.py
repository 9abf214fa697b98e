"""The inputs of the vectors in the suite "anderson-rubin". Add a new group at the end."""

from latepower._generated.design import Design, Keywords
from latepower._oracle.default_suite import Asked, crossed

_BASE = Design(effect=0.3, compliance=0.5, n=3000, test="anderson-rubin")
_NULLS: tuple[Keywords, ...] = (
    {},
    {"effect": -0.4, "direction": "fall"},
    {"effect": 0.4, "null": 0.1, "direction": "rise"},
    {"effect": 0, "null": -0.2, "alternative": "one-sided", "alpha": 0.025},
)
_CLUSTERS: Keywords = {"cluster_size": 30, "icc": 0.05, "distribution": "normal"}


def _subjects() -> Asked:
    units: tuple[Keywords, ...] = (
        {},
        {"bound": "sharp", "p_z": 0.3},
        {"p_z": 0.7, "variance_ratio": 2, "outcome_sd": 1.5},
        {"p_z": 0.1, "variance_ratio": float("inf"), "noncompliance": "no-always-takers"},
        {"noncompliance": "no-never-takers", "attrition": 0.2},
        {"always_takers": 0.1, "p_z": 0.4},
        {"r2_dw": 0.1, "r2_yw": 0.4},
        {"compliance": 1, "p_z": 0.8, "variance_ratio": 3},
    )
    return crossed(_BASE, units, _NULLS)


def _clusters() -> Asked:
    more: tuple[Keywords, ...] = (
        {},
        {"uptake_icc": 0.2, "cluster_size_cv": 0.65, "p_z": 0.3, "variance_ratio": 2},
        {"r2_yw": 0.3, "r2_between": 0.5, "attrition": 0.2},
    )
    return crossed(_BASE, (_CLUSTERS,), more, _NULLS)


def _t_tests() -> Asked:
    """Return only a few cases, since each takes mpmath a tenth of a second."""
    designs: tuple[Keywords, ...] = (
        {"cluster_size": 30, "icc": 0.05},
        {"distribution": "t", "effect": 1, "compliance": 0.9, "n": 60},
    )
    return crossed(_BASE, designs)


def _binary() -> Asked:
    rates: tuple[Keywords, ...] = (
        {"control_rate": 0.1, "effect": -0.05, "direction": "fall"},
        {"control_rate": 0.02, "effect": 0.02, "n": 60000},
        {"control_rate": 0.8, "effect": 0, "null": -0.1},
        {"control_rate": 0.45, "effect": 0.3, "null": 0.1, "direction": "rise"},
        {"control_rate": 0.7, "effect": -0.1, "null": 0.08},
    )
    strata: tuple[Keywords, ...] = ({}, {"p_z": 0.1}, {"p_z": 0.8, "always_takers": 0.3})
    return crossed(_BASE, rates, strata)


def _invalid() -> Asked:
    faults: tuple[Keywords, ...] = (
        {"bound": "optimistic"},
        {"ordered_means": True, "null": -0.1},
        {"control_rate": 0.3, "r2_yw": 0.2, "p_z": 0.3},
        {"effect": 5},
    )
    return crossed(_BASE, faults)


GROUPS = {
    "subjects": _subjects,
    "clusters": _clusters,
    "t-test": _t_tests,
    "binary": _binary,
    "invalid": _invalid,
}
