"""An answer with all that a planner should know about it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._numerics.operations import FLOATS
from latepower._planning import notes
from latepower._planning.answer import evaluate
from latepower._planning.bounds import select_bound
from latepower._planning.choice import Choice, assumptions, is_sharp_binary
from latepower._planning.cluster_size import subjects_in
from latepower._planning.inputs import changed, written
from latepower._planning.kinds import kind_of
from latepower._planning.rounding import Whole, rounded, whole
from latepower._planning.unsafe import unsafe
from latepower_spec.keywords import SOLVES_FOR, Question, Value

TYPICAL_UPTAKE_ICC = 0.2
_RATIOS = {"ratio 2": 2, "any ratio": math.inf}
_TAKE_UP, _TYPICAL = "known take-up", f"uptake ICC {TYPICAL_UPTAKE_ICC}"
# Each answer that may stand beside the one asked for: its heading, and its key in JSON
BESIDE = {
    "sharp": "sharp",
    _TAKE_UP: "sharp_take_up",
    **{name: f"sharp_{name.replace(' ', '_')}" for name in _RATIOS},
    _TYPICAL: "typical_uptake_icc",
}


class Answer(NamedTuple):
    """An answer `beside` it is None if no population fits."""

    question: Question
    design: Design
    value: float
    beside: dict[str, float | None]
    notes: list[str]
    # Where N is reached through the clusters' size, their number
    clusters: float | None = None

    @property
    def inputs(self) -> dict[str, Value]:
        found = written(self.question, self.design)
        if self.clusters:
            del found["cluster_size"]
        return found

    @property
    def sharp(self) -> float | None:
        return self.beside.get("sharp", self.value)

    @property
    def choice(self) -> Choice:
        return Choice.of(self.design)

    @property
    def assumptions(self) -> list[str]:
        return assumptions(self.design)

    def whole(self, n: float | None) -> Whole | None:
        """For this N or one beside it."""
        return whole(self.design, n, self.clusters) if n is not None and n < math.inf else None

    def shown(self, value: float | None) -> str:
        counted = self.whole(value) if self.question == "n" else None
        return rounded(self.question, counted.n if counted else value)


def explain(
    question: Question,
    design: Design,
    *,
    others: bool = True,
    always_takers: float | None = None,
    clusters: float | None = None,
) -> Answer:
    """Without `others`, only the sharp answer stands beside it. `always_takers` adds one."""

    def solved(x: Design) -> float:
        return subjects_in(clusters, x) if clusters else evaluate(question, x)

    value = solved(design)
    said = [f"Unsafe: {x}." for x in unsafe(question, select_bound(FLOATS, design), value)]
    beside: dict[str, float | None] = {}
    for name, other in _beside(design, always_takers).items():
        try:
            if others or name == "sharp":
                beside[name] = solved(other)
        except InputError as impossible:
            beside[name] = None
            said += [f"There is no sharp answer: {impossible}."] * (name == "sharp")
    if value == math.inf:
        said.append(notes.unreachable(question, design, clusters))
    else:
        design = design._replace(cluster_size=value / clusters) if clusters else design
        said += notes.on_design(changed(design, {SOLVES_FOR[question]: value}))
    said += notes.on_ratios(design) * ("any ratio" in beside)
    said += notes.on_uptake_icc(_TYPICAL) * (_TYPICAL in beside)
    return Answer(question, design, value, beside, said, clusters)


def _beside(design: Design, always_takers: float | None) -> dict[str, Design]:
    kind, sharp = kind_of(design), design._replace(bound="sharp")
    found = {} if design.bound == "sharp" else {"sharp": sharp}
    if always_takers not in (None, design.always_takers) and design.compliance < 1:
        found[_TAKE_UP] = sharp._replace(always_takers=always_takers)
    pooled = not kind.equal and design.bound != "optimistic" and design.variance_ratio == 1
    if pooled and (kind.clustered or not is_sharp_binary(sharp)):
        plain = sharp._replace(r2_dw=0, r2_yw=0, r2_between=0)
        found |= {name: plain._replace(variance_ratio=x) for name, x in _RATIOS.items()}
    if kind.clustered and design.uptake_icc == 1 and design.compliance != 1 and design.effect:
        found[_TYPICAL] = design._replace(uptake_icc=TYPICAL_UPTAKE_ICC)
    return found


def other_answers(answers: Sequence[Answer]) -> dict[str, list[float | None]]:
    """The columns to show beside the answers themselves."""
    names = (name for name in BESIDE if any(name in x.beside for x in answers))
    return {name: [x.beside.get(name) for x in answers] for name in names}


def units(question: Question, design: Design) -> str:
    effects = "standard deviations within arms (κ)"
    if design.control_rate is not None:
        effects = "a difference of rates among compliers"
    return {
        "n": "subjects in both arms together",
        "power": "the chance of a significant result",
        "compliance": "the share of compliers",
        "mdes": effects if design.outcome_sd == 1 else "those of the outcome",
    }[question]
