"""Complete designs at which to check answers. They are the same on every run."""

import math
import random
from collections.abc import Iterator
from functools import cache
from itertools import product

from latepower._audit.verify import specified, stated
from latepower._generated.design import Design, Keywords
from latepower._planning.inputs import changed
from latepower_spec.variant import VARIANTS, Variant

_TESTS: tuple[Keywords, ...] = (
    {},
    {"alpha": 0.01, "alternative": "one-sided", "power": 0.9},
    {"alpha": 0.1, "power": 0.6},
    {"alpha": 0.025, "alternative": "one-sided", "power": 0.55},
)
# Each number's absolute value is the outcome's SD, and its sign is the sign of the effect.
_SCALES = (1.0, -7.0, -0.3, 120.0)


@cache
def core_designs() -> dict[Variant, list[Design]]:
    """Return designs for each bound for independent subjects, covering all of its branches."""
    return {variant: list(_of_variant(variant)) for variant in VARIANTS}


def _of_variant(variant: Variant) -> Iterator[Design]:
    choices = {"bound": variant.bound, "noncompliance": variant.noncompliance}
    for place, sample in enumerate(stated.samples(variant)):
        scale = _SCALES[place % len(_SCALES)]
        design = Design(
            effect=round(sample.effect_size * scale, 4),
            compliance=sample.compliance,
            outcome_sd=abs(scale),
            p_z=sample.p_z,
            ordered_means=variant.ordered,
            r2_dw=round(sample.r2_dw, 3),
            r2_yw=round(sample.r2_yw, 3),
            variance_ratio=sample.variance_ratio,
        )
        yield _sized(changed(design, choices)._replace(**_TESTS[place % len(_TESTS)]), 3.0)


@cache
def featured_designs() -> list[Design]:
    """Return a design for each combination of features and test, with other inputs at random."""
    rng, designs = random.Random(2020), []
    for features in product((False, True), repeat=5):
        for test in ("wald", "anderson-rubin"):
            design = None
            while design is None:
                drawn = changed(_drawn(rng, *features), {"test": test})
                design = _possible(drawn, rng.uniform(2.2, 4.0))
            designs.append(design)
    return designs


def _drawn(
    rng: random.Random, clustered: bool, binary: bool, attrition: bool, null: bool, student: bool
) -> Design:
    def sometimes(chance: float, **choices: tuple[object, ...]) -> dict[str, object]:
        return {name: rng.choice(x) for name, x in choices.items() if rng.random() < chance}

    inputs: dict[str, object] = {
        "compliance": rng.choice((0.3, 0.45, 0.6, 0.75, 0.9, 1.0)),
        "effect": rng.choice((-0.9, -0.4, -0.21, 0.17, 0.35, 0.8)),
        "distribution": "auto" if student == clustered else ("t" if student else "normal"),
        **rng.choice(_TESTS),
        **sometimes(0.6, bound=("sharp", "sharp", "sharp", "sharp", "optimistic")),
        **sometimes(0.6, p_z=(0.2, 0.3, 0.45, 0.65, 0.75)),
        **sometimes(0.25, ordered_means=(True,), r2_dw=(0.05, 0.15), r2_yw=(0.2, 0.5)),
    }
    if inputs.get("bound") == "sharp":
        inputs |= sometimes(0.4, variance_ratio=(1.5, 3.0, math.inf))
        absent = sometimes(0.3, noncompliance=("no-always-takers", "no-never-takers"))
        inputs |= absent or sometimes(0.5, always_takers=(0.0, 0.08, 0.2))
    if clustered:
        inputs |= sometimes(1, cluster_size=(4.0, 12.5, 30.0), icc=(0.02, 0.06, 0.2))
        inputs |= sometimes(0.6, cluster_size_cv=(0.4, 0.9), uptake_icc=(0.05, 0.3))
        inputs |= sometimes(0.3, r2_between=(0.3, 0.6))
    if binary:
        inputs |= sometimes(1, control_rate=(0.04, 0.3, 0.55, 0.8), effect=(-0.2, -0.03, 0.11, 0.3))
    else:
        inputs |= sometimes(0.3, outcome_sd=(0.8, 2.5))
    if attrition:
        inputs |= sometimes(1, attrition=(0.1, 0.25))
    if null:
        inputs |= sometimes(1, null=(-0.12, -0.04, 0.06)) | sometimes(0.3, effect=(0.0,))
    if student:
        inputs |= sometimes(0.5, covariate_count=(1.0, 3.0))
    if rng.random() < 0.25:
        inputs |= sometimes(1, treatment_arms=(2.0, 3.0)) | sometimes(0.3, correction=("none",))
    measurements = sometimes(0.2, baselines=(1.0, 3.0))
    if not (clustered or binary):
        measurements |= sometimes(0.4, follow_ups=(2.0, 4.0))
    if measurements:
        inputs |= measurements | sometimes(1, autocorrelation=(0.25, 0.6))

    design = changed(Design(), inputs)
    is_a_fall = design.effect < design.null
    if is_a_fall != (design.null > 0) or rng.random() < 0.2:
        return design._replace(direction="fall" if is_a_fall else "rise")
    return design


def _possible(design: Design, noncentrality: float) -> Design | None:
    try:
        design = _sized(design, noncentrality)
    except ValueError:  # it is refused, or no population has it
        return None
    at_the_null = design._replace(effect=design.null)
    return design if specified.is_possible(design) and specified.is_possible(at_the_null) else None


def _sized(design: Design, noncentrality: float) -> Design:
    """Return the design with about the N that gives this noncentrality, in whole units."""
    n = (noncentrality / specified.noncentrality(design._replace(n=1.0))) ** 2
    units = max(math.ceil(n / design.cluster_size), 12 * int(design.treatment_arms))
    return design._replace(n=units * design.cluster_size)
