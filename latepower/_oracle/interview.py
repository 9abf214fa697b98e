"""Checks a live implementation: the vectors, then a search, then shrinking what failed."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from random import Random

from hypothesis import HealthCheck, Phase, Verbosity, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from latepower._generated.design import Design
from latepower._oracle.cases import Case
from latepower._oracle.grading import Grade, Reply, Rounding, grade
from latepower._oracle.report import Report, summarise
from latepower._oracle.vectors import vectors
from latepower._planning.inputs import changed
from latepower._populations.random_designs import (
    anderson_rubin_designs,
    core_designs,
    further_designs,
    repeated_measures_designs,
    several_arms_designs,
)
from latepower_spec.keywords import SOLVES_FOR, Question, Value

_MOST_CRASHES = 3
_SEARCHED = {
    "all": core_designs(("paper", "optimistic", "sharp")),
    "paper": core_designs(("paper", "optimistic")),
    "sharp": core_designs(("sharp",)),
    "designs": further_designs(("paper", "sharp")),
    "anderson-rubin": anderson_rubin_designs(),
    "repeated-measures": repeated_measures_designs(),
    "several-arms": several_arms_designs(),
}
_ROUND = Design(effect=0.5, compliance=0.5, n=1000.0)._asdict()


@dataclass
class _Interview:
    ask: Callable[[Case], Reply]
    rounding: Rounding
    deadline: float
    grades: list[Grade] = field(default_factory=list)
    crashes: int = 0
    _asked: dict[object, Grade] = field(default_factory=dict)

    @property
    def stopped(self) -> bool:
        # A program that has never answered is not given a second time-out to spend.
        patience = _MOST_CRASHES if len(self.grades) > self.crashes else 1
        return self.crashes >= patience or self.is_late

    @property
    def is_late(self) -> bool:
        return time.monotonic() > self.deadline

    def put(self, case: Case) -> Grade:
        result = grade(case, self.ask(case), self.rounding)
        self.crashes += result.status == "crashed"
        return result

    def failure(self, question: Question, design: Design, counted: bool) -> Grade | None:
        """Each input is asked once, so that the search sees a function."""
        case = Case.of(f"search-{len(self._asked) + 1}", question, design)
        key = (question, case.design)
        if key not in self._asked:
            if self.stopped or case.expected is None:
                return None
            self._asked[key] = result = self.put(case)
            if counted or result.status == "crashed":
                self.grades.append(result)
        return self._asked[key] if self._asked[key].status == "failed" else None


def interview(
    ask: Callable[[Case], Reply],
    rounding: Rounding,
    suite: str,
    valid_only: bool,
    search: int,
    seed: int,
    time_limit: float,
) -> Report:
    cases = [vector.case for vector in vectors(suite, valid_only)]
    state = _Interview(ask, rounding, time.monotonic() + time_limit)
    for case in cases:
        if not state.stopped:
            state.grades.append(state.put(case))
    not_run = len(cases) - len(state.grades)
    found = _search(state, suite, search, seed) if search and not state.stopped else None
    searched = len(state.grades) + not_run - len(cases)
    cut_short = bool(search) and not found and state.is_late
    failed = (x for x in state.grades if x.status == "failed" and x.case.expected is not None)
    first = found or next(failed, None)
    report = summarise(state.grades, rounding, not_run, first and _rounded(state, first))
    hint = f"The time limit cut the search short: it ran {searched:,} of {search:,} cases."
    return replace(report, hints=(*report.hints, *[hint] * (cut_short and searched < search)))


def _search(state: _Interview, suite: str, examples: int, seed: int) -> Grade | None:
    shrinking = False

    def fails(asked: tuple[Question, Design]) -> bool:
        # The cases tried while shrinking one failure are not more failures.
        nonlocal shrinking
        failed = state.failure(*asked, counted=not shrinking) is not None
        shrinking |= failed
        # To find something is the way to end a search.
        return failed or (state.stopped and not shrinking)

    quiet = settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=(Phase.generate, Phase.shrink),
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    questions = st.tuples(st.sampled_from(list(SOLVES_FOR)), _SEARCHED[suite])
    with suppress(NoSuchExample):
        question, design = find(questions, fails, settings=quiet, random=Random(seed))
        return state.failure(question, design, counted=False)
    return None


def _rounded(state: _Interview, failure: Grade) -> Grade:
    """Move each input to its usual value, or to fewer digits, as far as it still fails."""
    for name in 2 * list(failure.case.inputs):
        question, design = failure.case.question, failure.case.design
        for value in _rounder(name, getattr(design, name)):
            if simpler := state.failure(question, changed(design, {name: value}), counted=False):
                failure = simpler
                break
    return failure


def _rounder(name: str, value: Value) -> Iterator[Value]:
    if value != _ROUND[name]:
        yield _ROUND[name]
    if isinstance(value, float):
        shorter = (float(f"{value:.{digits}g}") for digits in (1, 2, 3, 4, 6))
        yield from (each for each in shorter if each != value)
