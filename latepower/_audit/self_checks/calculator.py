"""The public planning functions against the stated bounds.

Power is computed from the statement. Each other answer is put back into it, and must be the least
that reaches the target.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

import latepower
from latepower import precise
from latepower._audit.finding import Finding, from_checks
from latepower._audit.verify import stated
from latepower._audit.verify.arithmetic import NORMAL, agree
from latepower._audit.verify.stated import Sample
from latepower._generated.design import Design
from latepower._planning.inputs import changed
from latepower._planning.limits import highest_power, least_n
from latepower._planning.rounding import rounded, whole_subjects
from latepower_derivations.typesetting.presentation import VARIANTS, Variant
from latepower_spec.claim import Claim
from latepower_spec.model.assumptions import ALIGNED_RESIDUALS

# Level, sides, target power, and the outcome's SD with the sign of the effect
_SETTINGS = (
    (0.05, "two-sided", 0.8, 1.0),
    (0.01, "one-sided", 0.9, -7.0),
    (0.1, "two-sided", 0.6, -0.3),
    (0.025, "one-sided", 0.5, 120.0),
)
_GRID = 8


class Check(NamedTuple):
    variant: Variant
    design: Sample
    alpha: float
    alternative: str
    power: float
    scale: float

    @property
    def critical(self) -> float:
        return NORMAL.inv_cdf(1 - self.alpha / (2 if self.alternative == "two-sided" else 1))

    def surplus(self, **changes: float) -> float:
        """The stated bound over what the target needs; 0 where no population has the design."""
        try:
            bound = stated.noncentrality(self.variant, self.design._replace(**changes))
        except ValueError:
            return 0.0
        return bound / (self.critical + NORMAL.inv_cdf(self.power))

    @property
    def keywords(self) -> dict[str, object]:
        variant, given = self.variant, self.design._asdict()
        return {
            "effect": given.pop("effect_size") * self.scale,
            **given,
            "outcome_sd": abs(self.scale),
            "power": self.power,
            "alpha": self.alpha,
            "alternative": self.alternative,
            "bound": variant.bound,
            "ordered_means": variant.ordered,
            "noncompliance": variant.noncompliance,
        }

    def ask(self, function: Callable[..., float], unknown: str, **changes: object) -> float:
        given = {name: x for name, x in (self.keywords | changes).items() if name != unknown}
        return float(np.ravel(function(**given))[0])


def judge_calculator(claim: Claim) -> Finding:
    cited = [x for variant in VARIANTS for x in stated.statements(variant)]
    what = f"answers, limits and warnings, over {len(VARIANTS)} variants, agree with the bounds"
    return from_checks(claim, checks(), what, list(dict.fromkeys(cited)))


def checks() -> Iterator[tuple[str, bool]]:
    yield from _default_checks()
    with warnings.catch_warnings(action="ignore", category=latepower.UnsafeBoundWarning):
        for variant in VARIANTS:
            for place, design in enumerate(stated.samples(variant)):
                check = Check(variant, design, *_SETTINGS[place % len(_SETTINGS)])
                # The N at which this design just reaches its target
                check = check._replace(design=design._replace(n=check.surplus() ** -2))
                for question, right in _questions(check, every_type=place == 2):
                    yield f"{question} for {variant.name} at {check.design}", right


def _questions(check: Check, every_type: bool) -> Iterator[tuple[str, bool]]:
    n = check.design.n
    yield "sample_size", agree(check.ask(latepower.sample_size, "n"), n)
    total, treated, control = whole_subjects(n, check.design.p_z)
    split = treated + control == total and abs(treated - total * check.design.p_z) <= 1
    yield "whole subjects", split and n <= total == int(rounded("n", n))
    yield "the warning", _warns_if_unsafe(check)
    if check.variant.bound != "optimistic" and check.design.compliance < 1:
        yield "the limits", _has_its_limits(check)
    # With far fewer subjects, many targets are out of reach.
    for smaller in (check, check._replace(design=check.design._replace(n=n / 40))):
        yield "power", agree(smaller.ask(latepower.power, "power"), _power(smaller))
        yield "mdes", _is_least_effect(smaller)
        yield "min_compliance", _is_least_compliance(smaller)
    if check.variant.bound == "sharp" and not check.variant.covariates:
        yield "worst_case", _is_attained(check)
    if every_type:
        unknowns = {"power": "power", "mdes": "effect", "sample_size": "n"}
        for name, unknown in (unknowns | {"min_compliance": "compliance"}).items():
            function, exact = getattr(latepower, name), getattr(precise, name)
            array = check.ask(function, unknown, p_z=[check.design.p_z] * 2)
            yield f"{name} on an array", agree(array, scalar := check.ask(function, unknown))
            yield f"precise.{name}", agree(check.ask(exact, unknown, digits=12), scalar)


def _default_checks() -> Iterator[tuple[str, bool]]:
    """A call that leaves all that it can unsaid."""
    check = Check(Variant(), Sample(0.3, 0.6, 0.5, 0.0, 0.0, 1.0), *_SETTINGS[0])
    n = check.surplus() ** -2
    power = _power(check._replace(design=check.design._replace(n=n)))
    for name, functions in (("latepower", latepower), ("precise", precise)):
        answers = (
            (functions.sample_size(effect=0.3, compliance=0.6), n),
            (functions.power(effect=0.3, compliance=0.6, n=n), power),
            (functions.mdes(compliance=0.6, n=n), 0.3),
            (functions.min_compliance(effect=0.3, n=n), 0.6),
        )
        yield f"the defaults of {name}", all(agree(float(x), right) for x, right in answers)


def _warns_if_unsafe(check: Check) -> bool:
    """It must where the statement needs more than the ordered means that the planner gave."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        check.ask(latepower.power, "power")
    return bool(caught) == (ALIGNED_RESIDUALS in stated.bound_statement(check.variant).hypotheses)


def _has_its_limits(check: Check) -> bool:
    """The N at which the MDES turns infinite, and where a sharp bound stops taking a design."""
    values = changed(Design(), check.keywords)
    pole = least_n(values)
    sides = [check.ask(latepower.mdes, "effect", n=pole * x) for x in (1 - 1e-6, 1 + 1e-6)]
    far = NORMAL.cdf(-2 * check.critical - NORMAL.inv_cdf(check.power))
    highest = check.power + far * (check.alternative == "two-sided")
    turns = sides[0] == math.inf > sides[1] and agree(
        highest_power(values._replace(n=pole)), highest
    )
    changes = [{"effect_size": 2.0**power} for power in range(1, 5)]
    changes += [{"r2_dw": step / 5 + 0.013} for step in range(1, 5)] * check.variant.covariates
    return turns and all(_is_accepted(check, x) == (check.surplus(**x) > 0) for x in changes)


def _is_accepted(check: Check, changes: dict[str, float]) -> bool:
    try:
        check._replace(design=check.design._replace(**changes)).ask(latepower.power, "power")
    except ValueError:
        return False
    return True


def _power(check: Check) -> float:
    bound = stated.noncentrality(check.variant, check.design)
    far = NORMAL.cdf(-bound - check.critical) * (check.alternative == "two-sided")
    return NORMAL.cdf(bound - check.critical) + far


def _is_least_effect(check: Check) -> bool:
    size = check.ask(latepower.mdes, "effect") / abs(check.scale)
    if size == math.inf:
        return all(check.surplus(effect_size=2.0**power) < 1 for power in range(_GRID * 2))
    return _is_first_crossing(lambda x: check.surplus(effect_size=x), size)


def _is_least_compliance(check: Check) -> bool:
    # A hair more subjects, so that rounding cannot put a compliance of exactly 1 out of reach
    check = check._replace(design=check.design._replace(n=check.design.n * (1 + 1e-12)))
    least = check.ask(latepower.min_compliance, "compliance")
    if least == math.inf:
        return all(check.surplus(compliance=step / _GRID) < 1 for step in range(1, _GRID + 1))
    return _is_first_crossing(lambda x: check.surplus(compliance=x), least)


def _is_first_crossing(surplus: Callable[[float], float], answer: float) -> bool:
    """Near π = 1 the bound is steep, so it is the answer that is held to a tolerance."""
    lower = [answer * (1 - 1e-9), *(answer * step / _GRID for step in range(1, _GRID))]
    reached = agree(surplus(answer), 1) or surplus(answer) > 1 or surplus(answer * (1 + 1e-9)) > 1
    return reached and all(surplus(x) < 1 for x in lower)


def _is_attained(check: Check) -> bool:
    design, variant = check.design, check.variant
    worst = latepower.worst_case(
        effect=design.effect_size * check.scale,
        outcome_sd=abs(check.scale),
        compliance=design.compliance,
        p_z=design.p_z,
        ordered_means=variant.ordered,
        noncompliance=variant.noncompliance,  # type: ignore[arg-type]
        variance_ratio=design.variance_ratio,
    )
    ratio = abs(worst.late) / math.sqrt(worst.variance(design.n, design.p_z))
    alike = agree(abs(worst.effect_size(design.p_z)), design.effect_size)
    return alike and agree(ratio, stated.noncentrality(variant, design))
