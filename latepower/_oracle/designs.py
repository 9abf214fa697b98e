"""The inputs of the test vectors.

A case's id is a digest of its inputs, so ids stay permanent as long as cases are only added. Add
a group at the end of `GROUPS`; the draws of the earlier ones then stay as they are.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from random import Random
from typing import Any

from latepower._errors import InputError
from latepower._planning.inputs import CHOICES, DEFAULTS, QUESTIONS
from latepower._planning.limits import least_n
from latepower._planning.solve import evaluate
from latepower_spec.paper.examples import TABLE_2, TABLE_3

Design = dict[str, Any]
Asked = Iterator[tuple[str, Design]]

_BASE = {"effect": 0.2, "compliance": 0.5, "n": 2000, "power": 0.8}
_FITS = {"r2_dw": 0.15, "r2_yw": 0.4}
_CELLS: list[Design] = [
    {"ordered_means": row, "p_z": column} for row in (False, True) for column in (0.5, 0.3)
]
_SHARP: list[Design] = [{"bound": "sharp"}, {"bound": "sharp", "p_z": 0.3, "variance_ratio": 2}]
_EVERY_KIND: list[Design] = [
    *_CELLS,
    _FITS,
    {"bound": "optimistic"},
    *_SHARP,
    {"bound": "sharp", **_FITS},
]


def _all_questions(designs: Sequence[Design]) -> Asked:
    return ((question, _BASE | design) for design in designs for question in QUESTIONS)


def _branches() -> Iterator[tuple[Design, int]]:
    """Every formula, with how many designs to draw for each of its questions."""
    flags = (False, True)
    for bound, ordered, unequal, covariates in product(CHOICES["bound"], flags, flags, flags):
        branch = {
            "bound": bound,
            "ordered_means": ordered,
            "unequal": unequal,
            "covariates": covariates,
        }
        if bound == "sharp":
            for noncompliance, ratio in product(CHOICES["noncompliance"], flags):
                if not ratio or (unequal and not covariates):
                    yield branch | {"noncompliance": noncompliance, "ratio": ratio}, 8
        elif not (bound == "optimistic" and ordered):
            yield branch, 24 if bound == "paper" else 10


def _typical() -> Asked:
    # Python guarantees that `random` gives the same numbers from a seed in every version.
    draw = Random(2020).random
    for (branch, count), question in product(list(_branches()), QUESTIONS):
        for _ in range(count):
            while not (design := _drawn(branch, [draw() for _ in range(12)])):
                pass
            yield question, design


def _drawn(branch: Design, draws: list[float]) -> Design:
    """A design that someone might run, or nothing if no population has it."""

    def pick(*choices: Any) -> Any:
        return choices[int(draws.pop() * len(choices))]

    design = {name: branch[name] for name in branch if name in DEFAULTS}
    design["outcome_sd"] = pick(1, 1, 1, 0.25, 16, 2500)
    design["effect"] = round(
        pick(0.05, 0.1, 0.2, 0.35, 0.5, 0.8, 1.2, -0.3) * design["outcome_sd"], 6
    )
    design["compliance"] = pick(0.05, 0.12, 0.3, 0.45, 0.63, 0.8, 0.95, 1)
    design["alpha"] = pick(0.05, 0.05, 0.01, 0.1, 0.001)
    design["alternative"] = pick("two-sided", "two-sided", "two-sided", "one-sided")
    design["power"] = pick(0.8, 0.8, 0.9, 0.6, 0.99)
    if branch["unequal"]:
        design["p_z"] = pick(0.1, 0.25, 0.4, 0.51, 0.67, 0.85)
    if branch["covariates"]:
        design |= {"r2_dw": pick(0, 0.03, 0.1, 0.3, 0.55), "r2_yw": pick(0.02, 0.1, 0.35, 0.7)}
    if branch.get("ratio"):
        design["variance_ratio"] = pick(1.05, 1.5, 2, 10, float("inf"))
    try:
        # Near the N that it needs, so that power is neither alpha nor 1.
        design["n"] = max(
            float(f"{evaluate('n', **design) * pick(0.07, 0.3, 0.7, 1.3, 2.1):.1e}"), 10
        )
        evaluate("compliance", **design)
    except InputError:
        return {}
    return design


def _tables() -> Asked:
    for table, ordered in product((TABLE_2.data, TABLE_3.data), (False, True)):
        for effect, *_ in table.rows:
            design = {"effect": float(effect), "compliance": table.compliance, "p_z": table.p_z}
            yield "n", _BASE | design | {"ordered_means": ordered}


def _pole() -> Asked:
    for kind in (each for each in _EVERY_KIND if each.get("bound") != "optimistic"):
        design = _BASE | kind | {"compliance": 0.2}
        pole = least_n(DEFAULTS | design)
        for gap in (0.5, 1e-2, 1e-5, 1e-8):
            for side in (-1, 1):
                yield "mdes", design | {"n": float(f"{pole * (1 + side * gap):.10e}")}


def _extremes() -> Asked:
    changes: list[Design] = [
        *({"alpha": alpha, "n": 40_000} for alpha in (1e-8, 1e-12, 1e-15, 1e-16)),
        {"alpha": 1e-300, "n": 700_000},
        {"compliance": 1e-6, "n": 1e15},
        {"compliance": 0.999999},
        {"effect": 1e-100, "n": 1e204},
        {"n": 1e9},
        {"power": 0.999999},
        {"power": 0.06, "n": 50},
        {"r2_yw": 0.999999, "effect": 0.0002},
    ]
    return _all_questions([kind | change for kind in _EVERY_KIND for change in changes])


def _nearly_equal_arms() -> Asked:
    shares = (0.49999999999999994, 0.5000000000000001, 0.5000000000001, 0.500001, 0.499)
    kinds: tuple[Design, ...] = ({}, {"ordered_means": True}, _FITS, {"bound": "sharp"})
    return _all_questions([kind | {"p_z": p_z} for kind in kinds for p_z in shares])


def _unreachable() -> Asked:
    changes: list[Design] = [{"effect": 0}, {"n": 20, "compliance": 0.3}]
    return _all_questions([kind | change for kind in _EVERY_KIND for change in changes])


def _huge_effects() -> Asked:
    """Near and past the largest effect that middling compliance allows."""
    sharp = _BASE | {"bound": "sharp", "r2_yw": 0.9}
    return (
        ("compliance", sharp | {"effect": x, "n": n}) for x in (1, 1.2, 2) for n in (2, 10, 200)
    )


def _invalid() -> Asked:
    wrong = {
        "effect": (float("inf"),),
        "compliance": (0, -0.5, 1.01, 63),
        "n": (0, -100, float("inf")),
        "power": (0, 0.05, 0.03, 1, 80),
        "outcome_sd": (0, -1),
        "p_z": (0, 1, 50),
        "alpha": (0, 1, 5),
        "r2_dw": (-0.1, 1),
        "r2_yw": (-0.1, 1),
    }
    designs: list[Design] = [{name: value} for name, values in wrong.items() for value in values]
    designs += [
        {"bound": "optimistic", "ordered_means": True},
        {"variance_ratio": 2},
        {"noncompliance": "no-always-takers"},
        {"bound": "sharp", "variance_ratio": 0.5},
        {"bound": "sharp", "effect": 4.5, "n": 10},
        {"bound": "sharp", "r2_dw": 0.6, "noncompliance": "no-always-takers"},
        {"bound": "sharp", "p_z": 0.3, "variance_ratio": 2, **_FITS},
    ]
    return _all_questions(designs)


GROUPS = {
    "typical": _typical,
    "tables": _tables,
    "pole": _pole,
    "extreme": _extremes,
    "nearly-equal-arms": _nearly_equal_arms,
    "unreachable": _unreachable,
    "invalid": _invalid,
    "huge-effect": _huge_effects,
}
