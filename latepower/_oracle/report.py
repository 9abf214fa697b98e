"""The outcome of a check, as data and as text."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from latepower._oracle.diagnosis import MOST_FAILURES, Diagnosis, diagnose
from latepower._oracle.grading import Grade, Rounding
from latepower._oracle.hints import hints
from latepower._text import counted, paragraph
from latepower_spec.keywords import Value

_MOST_FAILURES_KEPT = 100
_MOST_FAILURES_PRINTED = 5


@dataclass(frozen=True)
class Failure:
    """One case that failed or crashed, as listed in a :class:`Report`.

    ``str(failure)`` describes it in one line.

    Attributes
    ----------
    id : str
        The id of the test vector, the row of the table, or "search-" and a number for a random
        case.
    solve_for : str
        The quantity that was asked for: "power", "mdes", "n" or "compliance".
    inputs : mapping
        The keyword arguments of the case. Those at their defaults are left out, except for the
        target power.
    expected : float or None
        The correct answer, or None if the input must be refused.
    result : float or None
        The implementation's answer, or None if it gave no number.
    unsafe : bool
        True if the answer is wrong in the direction that leads to too few subjects.
    description : str
        What went wrong, in words.

    Examples
    --------
    ``latepower check --json`` prints these fields for each failure.

    >>> from latepower.testing import Failure
    >>> failure = Failure(
    ...     id="row 2",
    ...     solve_for="n",
    ...     inputs={"effect": 0.2, "compliance": 0.5, "power": 0.8},
    ...     expected=3706.9,
    ...     result=1853.4,
    ...     unsafe=True,
    ...     description="expected 3706.9, got 1853.4 (unsafe)",
    ... )
    >>> print(failure)
    row 2: n at effect=0.2, compliance=0.5, power=0.8: expected 3706.9, got 1853.4 (unsafe)
    """

    id: str
    solve_for: str
    inputs: Mapping[str, Value]
    expected: float | None
    result: float | None
    unsafe: bool
    description: str

    @classmethod
    def _of(cls, grade: Grade) -> "Failure":
        case, reply = grade.case, grade.reply
        result = reply.value if reply.kind == "answered" else None
        wanted = "a refusal" if case.expected is None else f"{case.expected:.12g}"
        got = f"{reply.value:.12g}" if result is not None else "no answer"
        got = f"{got} ({reply.detail})" if reply.detail else got
        text = reply.detail if grade.status == "crashed" else f"expected {wanted}, got {got}"
        if grade.unsafe:
            text += " (unsafe)"
        return cls(
            case.id,
            case.question,
            case.non_default_inputs,
            case.expected,
            result,
            grade.unsafe,
            text,
        )

    def __str__(self) -> str:
        inputs = ", ".join(
            f"{name}={value}".removesuffix(".0") for name, value in self.inputs.items()
        )
        return f"{self.id}: {self.solve_for} at {inputs}: {self.description}"


@dataclass(frozen=True)
class Report:
    """The outcome of checking an implementation.

    :func:`assert_conforms` returns a report if the check passes, and otherwise puts its text in the
    ``AssertionError``. ``latepower check`` prints the same text, or these fields with ``--json``.

    Attributes
    ----------
    passed : int
        The number of cases with a correct answer or a correct refusal.
    failed : int
        The number of cases with a wrong answer or a wrong refusal.
    skipped : int
        The number of cases that the implementation does not cover.
    crashed : int
        The number of cases in which the implementation crashed or gave an unreadable reply.
    not_run : int
        The number of test vectors that were left when crashes or the time limit stopped the run.
    unsafe : int
        The number of failures that would lead to too few subjects.
    unexplained : int
        The number of failures that no known mistake explains.
    diagnoses : tuple of Diagnosis
        The known mistakes that explain failures, best first. With more than 2,500 failures, this
        and `unexplained` describe an evenly spaced sample of 2,500.
    failures : tuple of Failure
        The first 100 cases that crashed or failed, with the crashes first.
    smallest : Failure or None
        One failure whose inputs have been simplified to round numbers. It is None if no valid input
        failed, or if the results came from a table.
    hints : tuple of str
        Further advice, such as why cases were skipped.

    Examples
    --------
    >>> import latepower
    >>> from latepower.testing import assert_conforms
    >>> report = assert_conforms(power=latepower.power, suite="repeated-measures", search=0)
    >>> print(report)
    PASS: 24 passed, 0 failed, 72 skipped, 0 crashed
    Skipped: 72 because no function was given.
    >>> report.ok, report.failed
    (True, 0)
    """

    passed: int
    failed: int
    skipped: int
    crashed: int
    not_run: int
    unsafe: int
    unexplained: int
    diagnoses: tuple[Diagnosis, ...]
    failures: tuple[Failure, ...]
    smallest: Failure | None
    hints: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """True if at least one case passed, and none failed, crashed or was left unrun."""
        return self.passed > 0 and not (self.failed or self.crashed or self.not_run)

    def __str__(self) -> str:
        counts = ", ".join(
            f"{getattr(self, x)} {x}" for x in ("passed", "failed", "skipped", "crashed")
        )
        if self.not_run:
            counts += f", {self.not_run} not run"
        lines = [f"{'PASS' if self.ok else 'FAIL'}: {counts}"]
        if not (self.passed or self.failed or self.crashed):
            lines.append("Nothing was checked, so this does not count as a pass.")
        if self.not_run:
            lines.append("The run was stopped early, by crashes or by its time limit.")
        if self.failed:
            lines += [f"Failures on the unsafe side (too few subjects): {self.unsafe}", ""]
            lines += self._diagnosis()
        lines += map(paragraph, self.hints)
        if self.smallest:
            lines += ["", "Simplest failing input:", paragraph(str(self.smallest), "  ")]
        if self.failures:
            lines += [
                "",
                "First failures:",
                *(paragraph(str(x), "  - ") for x in self.failures[:_MOST_FAILURES_PRINTED]),
            ]
        return "\n".join(lines)

    def _diagnosis(self) -> list[str]:
        lines = []
        if self.failed > MOST_FAILURES:
            lines.append(f"The diagnosis is based on a sample of {MOST_FAILURES} failures.")
        for diagnosis in self.diagnoses:
            lines.append(
                f"Diagnosis: {diagnosis.title} (explains {counted(diagnosis.explains, 'failure')})"
            )
            lines.append(paragraph(diagnosis.remedy, "  "))
        if self.unexplained:
            lines.append(
                f"Unexplained: {counted(self.unexplained, 'failure')} with no known cause."
            )
        return lines


def summarise(
    grades: Sequence[Grade], rounding: Rounding, not_run: int = 0, smallest: Grade | None = None
) -> Report:
    counts = Counter(grade.status for grade in grades)
    diagnoses, unexplained = diagnose(grades, rounding)
    wrong = [x for status in ("crashed", "failed") for x in grades if x.status == status]
    return Report(
        counts["passed"],
        counts["failed"],
        counts["skipped"],
        counts["crashed"],
        not_run,
        sum(grade.unsafe for grade in wrong),
        unexplained,
        tuple(diagnoses),
        tuple(map(Failure._of, wrong[:_MOST_FAILURES_KEPT])),
        Failure._of(smallest) if smallest else None,
        tuple(hints(grades, bool(unexplained))),
    )
