"""An answer with all that a planner should know about it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from latepower._errors import InputError
from latepower._generated.statements import STATEMENTS
from latepower._operations import FLOATS
from latepower._planning.bounds import select_bound
from latepower._planning.cautions import cautions
from latepower._planning.limits import highest_power, least_n
from latepower._planning.solve import UNSAFE_COMBINATION, effect_size, evaluate, is_unsafe
from latepower._text import figure

RATIOS = {"ratio 2": 2, "any ratio": math.inf}
_UNEQUAL_ARMS = (
    "With unequal arms, this assumes that treatment leaves the variance of the compliers' outcomes "
    'as it is, which is unsafe if the smaller arm is the noisier. "ratio 2" and "any ratio" are '
    'the sharp answers for a variance ratio of 2 and for any (`bound="sharp"` `variance_ratio`).'
)
_UNEQUAL_FITS = (
    " Those two leave out the covariates, which help only if they predict equally well in both "
    "arms."
)
_PROPOSITIONS = {(True, False): 2, (True, True): 3, (False, False): 4, (False, True): 5}


class Choice(NamedTuple):
    """Which formula a design selects. The fields are those of the derivations' `Variant`."""

    bound: str
    ordered: bool
    equal: bool
    covariates: bool
    noncompliance: str
    ratio: bool

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Choice":
        bound = select_bound(FLOATS, values)
        ratio = values["variance_ratio"] != 1 and not bound.equal
        kinds = (bound.ordered, bound.equal, bound.covariates, values["noncompliance"], ratio)
        return cls(values["bound"], *kinds)

    @property
    def proposition(self) -> int:
        return _PROPOSITIONS[self.equal, self.ordered]

    @property
    def claims(self) -> list[str]:
        """The ids in the audit that bear on this formula."""
        if self.bound == "sharp":
            return ["sharp" + "-covariates" * self.covariates + "-ordered" * self.ordered]
        found = [f"proposition-{self.proposition}", "table-1"]
        if self.bound == "optimistic":
            found = ["optimistic-formulas", "approximate-upper-bound"]
        if self.covariates:
            found += ["covariate-bounds"] + ["covariates-ordered-means"] * self.ordered
            found += ["covariates-unequal-assignment"] * (not self.equal)
        return found

    @property
    def source(self) -> str:
        if self.bound == "sharp":
            return "the sharp bound"
        if self.bound == "optimistic":
            return "the optimistic bound of Bansak (2020), which no study should be sized by"
        proposition = f"Proposition {self.proposition} of Bansak (2020)"
        return proposition + " as its Section 7 extends it to covariates" * self.covariates


class Answer(NamedTuple):
    """`sharp` is the sharp bound's answer beside another's; None if no population fits."""

    inputs: dict[str, Any]
    value: float
    sharp: float | None
    # With unequal arms, the sharp answers if the compliers' variances may differ
    at_ratios: dict[str, float | None]
    choice: Choice
    notes: list[str]

    @property
    def formula(self) -> list[str]:
        return STATEMENTS[self.choice]

    @property
    def assumptions(self) -> list[str]:
        choice = self.choice
        found = [
            "independent units and a large sample",
            "random assignment",
            "exclusion",
            "no defiers",
        ]
        if choice.noncompliance != "two-sided":
            found.append(choice.noncompliance.replace("-", " ", 1))
        if choice.ordered:
            found.append("strata's means ordered in the direction of the effect")
        if choice.covariates:
            found.append("covariates that are fixed before assignment")
        if choice.equal:
            return [*found, "equal arms"]
        if choice.covariates:
            return [*found, "one variance of the adjusted residual in both arms"]
        ratio = self.inputs["variance_ratio"]
        if ratio == math.inf:
            return found
        alike = f"variances within a factor of {ratio:g}" if choice.ratio else "one variance"
        return [*found, f"{alike} for treated and untreated compliers"]

    @property
    def test(self) -> str:
        return f"{self.inputs['alternative']} Wald test with robust standard errors"


def explain(question: str, values: dict[str, Any], ratios: bool = True) -> Answer:
    """`values` holds every argument of the question. `ratios` asks for `at_ratios` and its note."""
    value, sharp, notes = evaluate(question, **values), None, []
    choice = Choice.of(values)
    if choice.bound != "sharp":
        try:
            sharp = evaluate(question, **values | {"bound": "sharp"})
        except InputError as impossible:
            notes.append(f"There is no sharp answer: {impossible}.")
    if is_unsafe(FLOATS, values):
        notes.append(f"Unsafe: {UNSAFE_COMBINATION}.")
    if value == math.inf:
        notes.append(_unreachable(question, values))
    else:
        whole = {"mdes": "effect"}.get(question, question)
        notes += _design_notes(values | {whole: value}, choice)
    at_ratios = {}
    pooled = not choice.equal and choice.bound != "optimistic" and values["variance_ratio"] == 1
    if ratios and pooled:
        at_ratios = {
            name: _sharp_answer(question, values, variance_ratio=ratio, r2_dw=0, r2_yw=0)
            for name, ratio in RATIOS.items()
        }
        notes.append(_UNEQUAL_ARMS + _UNEQUAL_FITS * choice.covariates)
    return Answer(values, value, sharp, at_ratios, choice, notes)


def other_answers(answers: Sequence[Answer]) -> dict[str, list[float | None]]:
    """The columns to show beside the answers themselves."""
    columns = {"sharp": [x.sharp for x in answers]} if answers[0].choice.bound != "sharp" else {}
    if any(answer.at_ratios for answer in answers):
        columns |= {name: [x.at_ratios.get(name) for x in answers] for name in RATIOS}
    return columns


def units(question: str, outcome_sd: float = 1) -> str:
    return {
        "n": "subjects in both arms together",
        "power": "the chance of a significant result",
        "compliance": "the share of compliers",
        "mdes": "standard deviations within arms (κ)"
        if outcome_sd == 1
        else "those of the outcome",
    }[question]


def whole_subjects(n: float, p_z: float) -> tuple[int, int, int]:
    """N rounded up, and its split into the treated arm and control."""
    total = max(math.ceil(n), 2)
    treated = min(max(round(total * p_z), 1), total - 1)
    return total, treated, total - treated


def rounded(question: str, value: float | None) -> str:
    if question == "n" and value is not None and value < 1e15:
        return str(max(math.ceil(value), 2))
    return figure(value)


def _design_notes(design: dict[str, Any], choice: Choice) -> list[str]:
    notes = list(cautions(design).values())
    if choice.ordered and design["effect"] < 0:
        notes.append(
            "For a negative effect, ordered means must fall: never-takers highest, always-takers "
            "lowest (claim negative-effect)."
        )
    if choice.bound == "optimistic":
        bound = select_bound(FLOATS, design)
        if effect_size(FLOATS, design) * bound.floor(design["compliance"]) >= bound.noise(0, 1):
            notes.append("At so large an effect this is no bound (claim approximate-upper-bound).")
    return notes


def _unreachable(question: str, values: dict[str, Any]) -> str:
    if question == "mdes":
        pole = least_n(values)
        least = math.floor(pole) + 1 if pole < 1e15 else figure(pole)
        return (
            f"No effect is guaranteed a power of {values['power']:g} at compliance "
            f"{values['compliance']:g} and N {values['n']:g}. N must be at least {least}; at this "
            f"N the guaranteed power cannot pass {highest_power(values):.3f}."
        )
    if not values["effect"]:
        return "An effect of 0 is never detected more often than the test's level."
    if question == "n":
        return "The sample size is too large to represent."
    full = values | {"compliance": 1.0}
    return (
        f"No compliance is enough for an effect of {values['effect']:g} at N {values['n']:g}. Even "
        f"full compliance gives a power of {evaluate('power', **full):.3f}, and needs N "
        f"{rounded('n', evaluate('n', **full))}."
    )


def _sharp_answer(question: str, values: dict[str, Any], **changes: float) -> float | None:
    try:
        return evaluate(question, **values | {"bound": "sharp"} | changes)
    except InputError:
        return None
