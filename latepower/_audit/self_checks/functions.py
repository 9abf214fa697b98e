"""Checks the public Python functions: their answers, their limits and their warnings."""

import math
import warnings
from collections.abc import Callable, Iterator
from types import ModuleType

import numpy as np

import latepower
from latepower import precise
from latepower._audit.finding import Check
from latepower._audit.self_checks import put_back
from latepower._audit.self_checks.screen import arguments
from latepower._audit.verify import specified
from latepower._audit.verify.arithmetic import NORMAL, agree
from latepower._generated.design import Design
from latepower._planning.inputs import changed
from latepower._planning.limits import highest_power, least_n
from latepower._populations.worst_case import attaining_population
from latepower_derivations.codegen.docstrings import PUBLIC
from latepower_spec.keywords import Question
from latepower_spec.model.assumptions import ALIGNED_RESIDUALS
from latepower_spec.model.warning_rules import RULES
from latepower_spec.specification import bound_for_independent_subjects
from latepower_spec.variant import variant_of

_UNSAFE = {rule.id for rule in RULES if rule.unsafe}


def checks(design: Design, in_depth: bool) -> Iterator[Check]:
    """Check one design. With `in_depth`, also check arrays, `precise` and the design's limits."""
    where = f"at {arguments('n', design)} with n = {design.n:g}"
    with warnings.catch_warnings(action="ignore", category=latepower.UnsafeBoundWarning):
        results = list(_checks(design, in_depth))
    return (Check(f"{what} {where}", holds) for what, holds in results)


def _checks(design: Design, in_depth: bool) -> Iterator[tuple[str, bool]]:
    variant = variant_of(design._asdict())
    for question, (name, *_) in PUBLIC.items():
        answer = _ask(latepower, question, design)
        yield name, put_back.is_right(question, design, answer)
        if in_depth:
            in_array = _ask(latepower, question, design, alpha=[design.alpha] * 2)
            yield f"{name} on an array", agree(in_array, answer)
            yield f"precise.{name}", agree(_ask(precise, question, design, digits=12), answer)
    yield "the warning", _warns_if_unsafe(design)
    if variant.bound == "sharp" and not (
        variant.covariates or variant.clustered or variant.input_changes
    ):
        yield "worst_case", _is_attained(design)
    if in_depth and variant.is_core and not variant.student:
        # With far fewer subjects, many targets are out of reach.
        small = design._replace(n=design.n / 40)
        for question in ("mdes", "compliance"):
            answer = _ask(latepower, question, small)
            yield f"{question} with few subjects", put_back.is_right(question, small, answer)
        if variant.bound != "optimistic" and design.compliance < 1:
            yield "the least N", _has_its_least_n(design)
            yield "the refusals", _refuses_just_the_impossible(design)


def _ask(module: ModuleType, question: Question, design: Design, **changes: object) -> float:
    """Return the answer, or NaN if the design is refused."""
    function: Callable[..., float] = getattr(module, PUBLIC[question][0])
    try:
        return float(np.ravel(function(**arguments(question, design) | changes))[0])
    except ValueError:
        return math.nan


def _warns_if_unsafe(design: Design) -> bool:
    with warnings.catch_warnings(record=True, action="always") as caught:
        _ask(latepower, "power", design)
    expected = specified.warnings(design)
    # The warning about ordered means must be given exactly when the proof needs an assumption that
    # the planner did not make.
    hypotheses = bound_for_independent_subjects(variant_of(design._asdict())).hypotheses
    if ("ordered-means-with-covariates" in expected) != (ALIGNED_RESIDUALS in hypotheses):
        return False
    return [str(x.message) for x in caught] == [expected[id] for id in expected if id in _UNSAFE]


def _has_its_least_n(design: Design) -> bool:
    """Return True if the MDES turns infinite at `least_n`, and power there peaks at the target."""
    n = least_n(design)
    below, above = (_ask(latepower, "mdes", design, n=n * x) for x in (1 - 1e-6, 1 + 1e-6))
    far_tail = 0.0
    if design.alternative == "two-sided":
        far_tail = NORMAL.cdf(2 * NORMAL.inv_cdf(design.alpha / 2) - NORMAL.inv_cdf(design.power))
    is_highest = agree(highest_power(design._replace(n=n)), design.power + far_tail)
    return below == math.inf > above and is_highest


def _refuses_just_the_impossible(design: Design) -> bool:
    changes = [{"effect": 2.0**power * design.outcome_sd} for power in range(1, 5)]
    if design.r2_dw or design.r2_yw:
        changes += [{"r2_dw": step / 5 + 0.013} for step in range(1, 5)]
    others = (changed(design._replace(direction="auto"), change) for change in changes)
    return all(
        math.isnan(_ask(latepower, "power", other)) != specified.is_possible(other)
        for other in others
    )


def _is_attained(design: Design) -> bool:
    worst = attaining_population(design)
    analysed = design.n * (1 - design.attrition)
    if design.test == "anderson-rubin":
        variance = worst.anderson_rubin_variance(analysed, design.p_z, null=design.null)
    else:
        variance = worst.variance(analysed, design.p_z)
    if design.control_rate is None and not agree(worst.outcome_sd(design.p_z), design.outcome_sd):
        return False
    ratio = abs(worst.late - design.null) / math.sqrt(variance)
    return agree(ratio, specified.noncentrality(design))
