"""An answer with all that a planner should know about it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._generated.statements import STATEMENTS
from latepower._operations import FLOATS
from latepower._planning.answer import attempt, evaluate
from latepower._planning.bounds import select_bound
from latepower._planning.cautions import cautions
from latepower._planning.choice import Choice, assumptions
from latepower._planning.inputs import changed, written
from latepower._planning.kinds import kind_of
from latepower._planning.limits import highest_power, least_n
from latepower._planning.rounding import rounded
from latepower._planning.solve import effect_size
from latepower._text import figure
from latepower_spec.keywords import SOLVES_FOR, UNSAFE, Question, Value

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


class Answer(NamedTuple):
    """`sharp` is the sharp bound's answer beside another's; None if no population fits."""

    question: Question
    design: Design
    value: float
    sharp: float | None
    # With unequal arms, the sharp answers if the compliers' variances may differ
    at_ratios: dict[str, float | None]
    notes: list[str]

    @property
    def inputs(self) -> dict[str, Value]:
        return written(self.question, self.design)

    @property
    def choice(self) -> Choice:
        return Choice.of(self.design)

    @property
    def formula(self) -> list[str]:
        return STATEMENTS[self.choice]

    @property
    def assumptions(self) -> list[str]:
        return assumptions(self.design)

    @property
    def test(self) -> str:
        return f"{self.design.alternative} Wald test with robust standard errors"


def explain(question: Question, design: Design, ratios: bool = True) -> Answer:
    """Without `ratios`, there is no `at_ratios` and no note on it."""
    value, sharp, notes = evaluate(question, design), None, []
    kind = kind_of(design)
    if design.bound != "sharp":
        try:
            sharp = evaluate(question, design, bound="sharp")
        except InputError as impossible:
            notes.append(f"There is no sharp answer: {impossible}.")
    if kind.unsafe:
        notes.append(f"Unsafe: {UNSAFE.message}.")
    if value == math.inf:
        notes.append(_unreachable(question, design))
    else:
        notes += _design_notes(changed(design, {SOLVES_FOR[question]: value}))
    at_ratios = {}
    if ratios and not kind.equal and design.bound != "optimistic" and design.variance_ratio == 1:
        plain = design._replace(bound="sharp", r2_dw=0, r2_yw=0)
        at_ratios = {
            name: attempt(question, plain._replace(variance_ratio=ratio))
            for name, ratio in RATIOS.items()
        }
        notes.append(_UNEQUAL_ARMS + _UNEQUAL_FITS * kind.covariates)
    return Answer(question, design, value, sharp, at_ratios, notes)


def other_answers(answers: Sequence[Answer]) -> dict[str, list[float | None]]:
    """The columns to show beside the answers themselves."""
    columns = {"sharp": [x.sharp for x in answers]} if answers[0].choice.bound != "sharp" else {}
    if any(answer.at_ratios for answer in answers):
        columns |= {name: [x.at_ratios.get(name) for x in answers] for name in RATIOS}
    return columns


def units(question: Question, outcome_sd: float = 1) -> str:
    return {
        "n": "subjects in both arms together",
        "power": "the chance of a significant result",
        "compliance": "the share of compliers",
        "mdes": "standard deviations within arms (κ)"
        if outcome_sd == 1
        else "those of the outcome",
    }[question]


def _design_notes(design: Design) -> list[str]:
    notes = list(cautions(design).values())
    if design.ordered_means and design.effect < 0:
        notes.append(
            "For a negative effect, ordered means must fall: never-takers highest, always-takers "
            "lowest (claim negative-effect)."
        )
    if design.bound == "optimistic":
        bound = select_bound(FLOATS, design)
        if effect_size(FLOATS, design) * bound.floor(design.compliance) >= bound.noise(0, 1):
            notes.append("At so large an effect this is no bound (claim approximate-upper-bound).")
    return notes


def _unreachable(question: Question, design: Design) -> str:
    if question == "mdes":
        pole = least_n(design)
        least = math.floor(pole) + 1 if pole < 1e15 else figure(pole)
        return (
            f"No effect is guaranteed a power of {design.power:g} at compliance "
            f"{design.compliance:g} and N {design.n:g}. N must be at least {least}; at this "
            f"N the guaranteed power cannot pass {highest_power(design):.3f}."
        )
    if not design.effect:
        return "An effect of 0 is never detected more often than the test's level."
    if question == "n":
        return "The sample size is too large to represent."
    full = design._replace(compliance=1.0)
    return (
        f"No compliance is enough for an effect of {design.effect:g} at N {design.n:g}. Even "
        f"full compliance gives a power of {evaluate('power', full):.3f}, and needs N "
        f"{rounded('n', evaluate('n', full))}."
    )
