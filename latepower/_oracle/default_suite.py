"""The inputs of the vectors in the suites "paper" and "sharp".

A case's id is a digest of its inputs, so ids stay permanent as long as cases are only added. Add a
new group at the end of `GROUPS`, so that the earlier cases stay as they are.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from random import Random
from typing import TypeVar

from latepower._errors import InputError
from latepower._generated.design import Design, Keywords
from latepower._planning.answer import evaluate
from latepower._planning.inputs import changed
from latepower._planning.limits import least_n
from latepower_spec.keywords import SOLVES_FOR, Question
from latepower_spec.paper.examples import TABLE_2, TABLE_3
from latepower_spec.variant import VARIANTS, Variant

Asked = Iterator[tuple[Question, Design]]
T = TypeVar("T")

_BASE = Design(effect=0.2, compliance=0.5, n=2000)
_COVARIATES: Keywords = {"r2_dw": 0.15, "r2_yw": 0.4}
_EVERY_KIND = [
    *(_BASE._replace(ordered_means=row, p_z=x) for row in (False, True) for x in (0.5, 0.3)),
    _BASE._replace(**_COVARIATES),
    _BASE._replace(bound="optimistic"),
    _BASE._replace(bound="sharp"),
    _BASE._replace(bound="sharp", p_z=0.3, variance_ratio=2),
    _BASE._replace(bound="sharp")._replace(**_COVARIATES),
]


def all_questions(designs: Iterable[Design]) -> Asked:
    return ((question, design) for design in designs for question in SOLVES_FOR)


def crossed(base: Design, *axes: Sequence[Keywords]) -> Asked:
    """Ask every question of the base design with each combination of these changes."""
    merged = (
        {name: x for each in changes for name, x in each.items()} for changes in product(*axes)
    )
    return all_questions(changed(base, changes) for changes in merged)


def _formulas() -> Iterator[tuple[Variant, int]]:
    """Yield each formula with the number of designs to draw for each question about it."""
    draws = {"paper": 24, "optimistic": 10, "sharp": 8}
    return ((variant, draws[variant.bound]) for variant in VARIANTS)


def _typical() -> Asked:
    # Python guarantees that `random` gives the same numbers from a seed in every version.
    draw = Random(2020).random
    for (variant, count), question in product(list(_formulas()), SOLVES_FOR):
        for _ in range(count):
            while not (design := _random_design(variant, [draw() for _ in range(12)])):
                pass
            yield question, design


def _random_design(variant: Variant, draws: list[float]) -> Design | None:
    """Turn uniform random numbers into a realistic design, or None if no population has it."""

    def pick(*choices: T) -> T:
        return choices[int(draws.pop() * len(choices))]

    design = Design(
        outcome_sd=(sd := pick(1, 1, 1, 0.25, 16, 2500)),
        effect=round(pick(0.05, 0.1, 0.2, 0.35, 0.5, 0.8, 1.2, -0.3) * sd, 6),
        compliance=pick(0.05, 0.12, 0.3, 0.45, 0.63, 0.8, 0.95, 1),
        alpha=pick(0.05, 0.05, 0.01, 0.1, 0.001),
        alternative=pick("two-sided", "two-sided", "two-sided", "one-sided"),
        power=pick(0.8, 0.8, 0.9, 0.6, 0.99),
        p_z=0.5 if variant.equal else pick(0.1, 0.25, 0.4, 0.51, 0.67, 0.85),
        r2_dw=pick(0, 0.03, 0.1, 0.3, 0.55) if variant.covariates else 0,
        r2_yw=pick(0.02, 0.1, 0.35, 0.7) if variant.covariates else 0,
        variance_ratio=pick(1.05, 1.5, 2, 10, float("inf")) if variant.ratio else 1,
        ordered_means=variant.ordered,
    )
    design = changed(design, {"bound": variant.bound, "noncompliance": variant.noncompliance})
    try:
        # Choose N near the required sample size, so that power is neither alpha nor 1.
        n = float(f"{evaluate('n', design) * pick(0.07, 0.3, 0.7, 1.3, 2.1):.1e}")
        evaluate("compliance", design := design._replace(n=max(n, 10)))
    except InputError:
        return None
    return design


def _tables() -> Asked:
    for table, ordered in product((TABLE_2.data, TABLE_3.data), (False, True)):
        for effect, *_ in table.rows:
            yield "n", Design(float(effect), table.compliance, p_z=table.p_z, ordered_means=ordered)


def _near_least_n() -> Asked:
    """Ask for the MDES on both sides of the N below which no effect is detectable."""
    for kind in (each for each in _EVERY_KIND if each.bound != "optimistic"):
        design = kind._replace(compliance=0.2)
        threshold = least_n(design)
        for gap in (0.5, 1e-2, 1e-5, 1e-8):
            for side in (-1, 1):
                yield "mdes", design._replace(n=float(f"{threshold * (1 + side * gap):.10e}"))


def _extremes() -> Asked:
    changes: list[Keywords] = [
        *(Keywords(alpha=alpha, n=40_000) for alpha in (1e-8, 1e-12, 1e-15, 1e-16)),
        {"alpha": 1e-300, "n": 700_000},
        {"compliance": 1e-6, "n": 1e15},
        {"compliance": 0.999999},
        {"effect": 1e-100, "n": 1e204},
        {"n": 1e9},
        {"power": 0.999999},
        {"power": 0.06, "n": 50},
        {"r2_yw": 0.999999, "effect": 0.0002},
    ]
    return all_questions([kind._replace(**change) for kind in _EVERY_KIND for change in changes])


def _nearly_equal_arms() -> Asked:
    shares = (0.49999999999999994, 0.5000000000000001, 0.5000000000001, 0.500001, 0.499)
    kinds: tuple[Keywords, ...] = ({}, {"ordered_means": True}, _COVARIATES, {"bound": "sharp"})
    return all_questions(_BASE._replace(**kind)._replace(p_z=x) for kind in kinds for x in shares)


def _unreachable() -> Asked:
    changes: list[Keywords] = [{"effect": 0}, {"n": 20, "compliance": 0.3}]
    return all_questions([kind._replace(**change) for kind in _EVERY_KIND for change in changes])


def _huge_effects() -> Asked:
    """Ask about effects near and beyond the largest that moderate compliance allows."""
    sharp = _BASE._replace(bound="sharp", r2_yw=0.9)
    return (
        ("compliance", sharp._replace(effect=x, n=n)) for x in (1, 1.2, 2) for n in (2, 10, 200)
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
    designs = [changed(_BASE, {name: x}) for name, values in wrong.items() for x in values]
    together: list[Keywords] = [
        {"bound": "optimistic", "ordered_means": True},
        {"variance_ratio": 2},
        {"noncompliance": "no-always-takers"},
        {"bound": "sharp", "variance_ratio": 0.5},
        {"bound": "sharp", "effect": 4.5, "n": 10},
        {"bound": "sharp", "r2_dw": 0.6, "noncompliance": "no-always-takers"},
        {"bound": "sharp", "p_z": 0.3, "variance_ratio": 2, **_COVARIATES},
    ]
    return all_questions(designs + [_BASE._replace(**change) for change in together])


GROUPS = {
    "typical": _typical,
    "tables": _tables,
    "pole": _near_least_n,
    "extreme": _extremes,
    "nearly-equal-arms": _nearly_equal_arms,
    "unreachable": _unreachable,
    "invalid": _invalid,
    "huge-effect": _huge_effects,
}
