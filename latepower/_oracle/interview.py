"""Check a running implementation: ask the vectors, try random cases, and simplify a failure."""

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
    extended_designs,
    repeated_measures_designs,
    several_arms_designs,
)
from latepower_spec.keywords import SOLVES_FOR, Question, Value

_MOST_CRASHES = 3
_STRATEGIES = {
    "all": core_designs(("paper", "optimistic", "sharp")),
    "paper": core_designs(("paper", "optimistic")),
    "sharp": core_designs(("sharp",)),
    "designs": extended_designs(("paper", "sharp")),
    "anderson-rubin": anderson_rubin_designs(),
    "repeated-measures": repeated_measures_designs(),
    "several-arms": several_arms_designs(),
}
# The values that are tried first when a failing input is simplified
_SIMPLEST = Design(effect=0.5, compliance=0.5, n=1000.0)._asdict()


@dataclass
class _Interview:
    """The state of one check: the grades so far, the crashes and the deadline."""

    ask: Callable[[Case], Reply]
    rounding: Rounding
    deadline: float
    grades: list[Grade] = field(default_factory=list)
    crashes: int = 0
    _asked: dict[object, Grade] = field(default_factory=dict)

    @property
    def stopped(self) -> bool:
        # Stop at the first crash if the program has never answered, to avoid more time-outs.
        crash_limit = _MOST_CRASHES if len(self.grades) > self.crashes else 1
        return self.crashes >= crash_limit or self.is_late

    @property
    def is_late(self) -> bool:
        return time.monotonic() > self.deadline

    def ask_and_grade(self, case: Case) -> Grade:
        result = grade(case, self.ask(case), self.rounding)
        self.crashes += result.status == "crashed"
        return result

    def failure(self, question: Question, design: Design, counted: bool) -> Grade | None:
        """Return the grade of this case if it fails, and otherwise None.

        Each input is asked only once, because Hypothesis needs the same result for the same input.
        The grade enters the report if `counted` is True or the program crashed.
        """
        case = Case.of(f"search-{len(self._asked) + 1}", question, design)
        key = (question, case.design)
        if key not in self._asked:
            if self.stopped or case.expected is None:
                return None
            self._asked[key] = result = self.ask_and_grade(case)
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
    """Ask the suite's vectors and then `search` random cases, and return the report."""
    cases = [vector.case for vector in vectors(suite, valid_only)]
    state = _Interview(ask, rounding, time.monotonic() + time_limit)
    for case in cases:
        if not state.stopped:
            state.grades.append(state.ask_and_grade(case))
    not_run = len(cases) - len(state.grades)
    random_failure = _search(state, suite, search, seed) if search and not state.stopped else None
    searched = len(state.grades) + not_run - len(cases)
    cut_short = bool(search) and not random_failure and state.is_late
    failed = (x for x in state.grades if x.status == "failed" and x.case.expected is not None)
    first_failure = random_failure or next(failed, None)
    smallest = first_failure and _simplified(state, first_failure)
    report = summarise(state.grades, rounding, not_run, smallest)
    if cut_short and searched < search:
        hint = f"The time limit stopped the random search: it ran {searched:,} of {search:,} cases."
        return replace(report, hints=(*report.hints, hint))
    return report


def _search(state: _Interview, suite: str, examples: int, seed: int) -> Grade | None:
    """Try random cases, and return a failure that Hypothesis has shrunk, or None."""
    shrinking = False

    def fails(asked: tuple[Question, Design]) -> bool:
        # The cases that are tried while shrinking a failure do not count as further failures.
        nonlocal shrinking
        failed = state.failure(*asked, counted=not shrinking) is not None
        shrinking |= failed
        # Hypothesis stops only when it finds an example, so report one if the run must stop.
        return failed or (state.stopped and not shrinking)

    quiet = settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=(Phase.generate, Phase.shrink),
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    questions = st.tuples(st.sampled_from(list(SOLVES_FOR)), _STRATEGIES[suite])
    with suppress(NoSuchExample):
        question, design = find(questions, fails, settings=quiet, random=Random(seed))
        return state.failure(question, design, counted=False)
    return None


def _simplified(state: _Interview, failure: Grade) -> Grade:
    """Simplify a failure's inputs to usual values or fewer digits, as long as it still fails."""
    for name in 2 * list(failure.case.inputs):
        question, design = failure.case.question, failure.case.design
        for value in _simpler_values(name, getattr(design, name)):
            if simpler := state.failure(question, changed(design, {name: value}), counted=False):
                failure = simpler
                break
    return failure


def _simpler_values(name: str, value: Value) -> Iterator[Value]:
    if value != _SIMPLEST[name]:
        yield _SIMPLEST[name]
    if isinstance(value, float):
        shorter = (float(f"{value:.{digits}g}") for digits in (1, 2, 3, 4, 6))
        yield from (each for each in shorter if each != value)
