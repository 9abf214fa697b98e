"""The inputs of the vectors in the suite "designs". Add a new group at the end."""

from collections.abc import Iterator
from itertools import product

from latepower._generated.design import Design, Keywords
from latepower._oracle.default_suite import Asked, all_questions
from latepower._planning.inputs import changed

_BASE = Design(effect=0.3, compliance=0.5, n=6000)
_CLUSTERED = _BASE._replace(cluster_size=30, icc=0.05)
_BINARY = _BASE._replace(effect=-0.05, control_rate=0.1, bound="sharp", direction="fall")
_UNITS: tuple[Keywords, ...] = (
    {},
    {"ordered_means": True, "p_z": 0.3},
    {"r2_dw": 0.1, "r2_yw": 0.3},
    {"bound": "sharp", "noncompliance": "no-always-takers"},
    {"bound": "sharp", "p_z": 0.7, "variance_ratio": 2},
    {"bound": "sharp", "r2_yw": 0.3, "ordered_means": True, "outcome_sd": 1.5},
)


def _variations(base: Design, *changes: Keywords) -> Iterator[Design]:
    return (base._replace(**change) for change in changes)


def _clusters() -> Asked:
    more: tuple[Keywords, ...] = (
        {},
        {"uptake_icc": 0.2, "cluster_size_cv": 0.65},
        {"uptake_icc": 0, "cluster_size": 2.5, "icc": 0.6, "n": 3000},
        {"uptake_icc": 0.1, "r2_between": 0.5, "attrition": 0.2},
        {"compliance": 1, "n": 900},
        {"n": 300},
    )
    normal = _CLUSTERED._replace(distribution="normal")
    return all_questions(
        x for unit in _variations(normal, *_UNITS) for x in _variations(unit, *more)
    )


def _t_tests() -> Asked:
    """Return only a few cases, since each takes mpmath a tenth of a second."""
    clustered = _variations(
        _CLUSTERED,
        {},
        {"uptake_icc": 0.2, "bound": "sharp", "p_z": 0.3, "alternative": "one-sided"},
        {"compliance": 0.9, "effect": 0.9, "n": 240, "uptake_icc": 0.05},
        {"compliance": 0.8, "n": 900, "r2_yw": 0.3, "r2_between": 0.6, "covariate_count": 4},
        {"control_rate": 0.3, "effect": 0.12, "bound": "sharp", "attrition": 0.1},
    )
    small = _BASE._replace(distribution="t", effect=1, compliance=0.9, n=60)
    return all_questions([*clustered, *_variations(small, {}, {"attrition": 0.25, "alpha": 0.01})])


def _binary() -> Asked:
    rates = ((0.02, 0.02), (0.1, -0.05), (0.45, 0.3), (0.7, 0.2), (0.9, -0.4))
    known: tuple[Keywords, ...] = ({}, {"noncompliance": "no-always-takers"}, {"bound": "paper"})
    designs = (
        _BINARY._replace(control_rate=rate, effect=x, p_z=p_z, n=round(25 / x**2))._replace(
            direction="rise" if x > 0 else "fall"
        )
        for (rate, x), p_z in product(rates, (0.5, 0.1, 0.8))
    )
    return all_questions(x for design in designs for x in _variations(design, *known))


def _attrition_null_and_take_up() -> Asked:
    more: tuple[Keywords, ...] = (
        {"attrition": 0.2},
        {"effect": 0, "null": -0.2, "alternative": "one-sided", "alpha": 0.025},
        {"effect": -0.1, "null": 0.2, "alternative": "one-sided"},
        {"effect": 0.5, "null": 0.1, "direction": "rise"},
    )
    small = _BASE._replace(n=2000)
    designs = [x for unit in _variations(small, *_UNITS) for x in _variations(unit, *more)]
    designs += [small._replace(bound="sharp", always_takers=x) for x in (0, 0.05, 0.3, 0.5)]
    designs += _variations(
        _BINARY, {"always_takers": 0.2}, {"effect": 0, "null": 0.04, "attrition": 0.1}
    )
    return all_questions(designs)


def _invalid() -> Asked:
    wrong = {"cluster_size": 0.5, "icc": 1.5, "uptake_icc": -0.1, "attrition": 1, "n": 60}
    designs = [changed(_CLUSTERED, {name: value}) for name, value in wrong.items()]
    designs += _variations(_CLUSTERED, {"icc": None}, {"cluster_size": 1}, {"bound": "optimistic"})
    designs += _variations(_BINARY, {"effect": -0.3}, {"outcome_sd": 2}, {"ordered_means": True})
    designs += _variations(
        _BASE,
        {"always_takers": 0.1},
        {"always_takers": 0.6, "bound": "sharp"},
        {"covariate_count": 2},
        {"effect": -0.3, "null": -0.2, "alternative": "one-sided"},
    )
    return all_questions(designs)


GROUPS = {
    "clusters": _clusters,
    "t-test": _t_tests,
    "binary": _binary,
    "attrition-null-take-up": _attrition_null_and_take_up,
    "invalid": _invalid,
}
