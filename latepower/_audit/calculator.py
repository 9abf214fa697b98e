"""The public planning functions against the stated bounds.

Power is computed from the statement. Each other answer is put back into it, and must be the least
that reaches the target.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import latepower
from latepower import precise
from latepower._audit import stated
from latepower._audit.arithmetic import NORMAL, agree
from latepower._audit.finding import Finding, from_checks
from latepower._audit.stated import Sample
from latepower._planning.explain import whole_subjects
from latepower_derivations.typesetting.presentation import VARIANTS, Variant
from latepower_spec.claim import Claim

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

    def ask(self, function: Callable[..., float], unknown: str, **changes: object) -> float:
        variant, given = self.variant, self.design._asdict()
        given |= {"effect": given.pop("effect_size") * self.scale, "power": self.power}
        del given[unknown]
        answer = function(
            **given | changes,
            outcome_sd=abs(self.scale),
            alpha=self.alpha,
            alternative=self.alternative,
            bound=variant.bound,
            ordered_means=variant.ordered,
            noncompliance=variant.noncompliance,
        )
        return float(answer[0] if hasattr(answer, "shape") else answer)  # type: ignore[index]


def judge_calculator(claim: Claim) -> Finding:
    cited = [x for variant in VARIANTS for x in stated.statements(variant)]
    what = (
        f"answers to the four questions, over all {len(VARIANTS)} variants, agree with the bounds"
    )
    return from_checks(claim, checks(), what, list(dict.fromkeys(cited)))


def checks() -> Iterator[tuple[str, bool]]:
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
    yield "whole subjects", whole_subjects(n, check.design.p_z)[0] >= n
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
