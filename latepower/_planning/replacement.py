"""The plan to use in place of one that is unsafe, or that has no answer."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Keywords
from latepower._planning.diagnostics import UNSAFE_IDS, figure_of
from latepower._planning.features.covariates import without_covariates
from latepower._planning.plan import plan_for
from latepower._planning.result import Plan
from latepower._planning.study import study_of


class Replacement(NamedTuple):
    changes: Keywords
    plan: Plan


def is_unsafe(plan: Plan) -> bool:
    """Return True if the plan's bound is known to promise too much."""
    return any(warning.id in UNSAFE_IDS for warning in plan.warnings)


def replacement_for(plan: Plan) -> Replacement | None:
    """Return the nearest safe plan with an answer, or None if none is needed or none exists."""
    if plan.value < math.inf and not is_unsafe(plan):
        return None
    for changes in _remedies(plan):
        design = plan.design._replace(**changes)
        try:
            other = plan_for(plan.solve_for, design, cluster_count=plan.fixed_clusters)
        except InputError:
            continue
        if other.value < math.inf and not is_unsafe(other):
            return Replacement(changes, other)
    return None


def recommended(plan: Plan) -> Replacement:
    """Return the plan's replacement if it has one, and otherwise the plan with no changes."""
    return replacement_for(plan) or Replacement({}, plan)


def _remedies(plan: Plan) -> Iterator[Keywords]:
    """Yield the changes that could make the plan safe, from the smallest to the largest."""
    yield {"bound": "sharp"}
    study = study_of(plan.design)
    if not study.variant.binary or plan.value == math.inf:
        return
    plain: Keywords = {"bound": "sharp", **without_covariates(study)}
    yield plain
    if study.variant.clustered:
        ratio = figure_of("noisier-smaller-arm", study_of(plan.complete_design))
        # Use the ratio as the warning prints it. It was raised so that rounding is safe.
        yield plain | {"variance_ratio": max(float(f"{ratio:.3g}"), plan.design.variance_ratio)}
        yield plain | {"variance_ratio": math.inf}
