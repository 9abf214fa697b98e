"""The outcome of a check, as data and as text."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from latepower._oracle.diagnosis import MOST_FAILURES, Diagnosis, diagnose
from latepower._oracle.grading import Grade, Rounding
from latepower._oracle.hints import hints
from latepower._text import counted, paragraph
from latepower_spec.keywords import Value

_LISTED = 100
_SHOWN = 5


@dataclass(frozen=True)
class Failure:
    """One case that failed or crashed. `inputs` leaves out those at their defaults.

    `expected` is None for input that must be refused, and `result` where there was no number.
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
        text += " (unsafe)" * grade.unsafe
        return cls(case.id, case.question, case.unusual, case.expected, result, grade.unsafe, text)

    def __str__(self) -> str:
        given = ", ".join(f"{name}={x}".removesuffix(".0") for name, x in self.inputs.items())
        return f"{self.id}: {self.solve_for} at {given}: {self.description}"


@dataclass(frozen=True)
class Report:
    """The outcome of a check. `str(report)` is what ``latepower check`` prints.

    `unsafe` counts the failures that would lead to too few subjects. `not_run` counts the cases
    left when a run was stopped. `failures` lists the first 100, crashes first, and `smallest` is a
    failure shrunk to round inputs. Beyond 2,500 failures, `diagnoses` and `unexplained` describe an
    even sample of that many. `hints` are sentences on what the counts alone would hide.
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
        """Whether something was checked, and nothing went wrong."""
        return self.passed > 0 and not (self.failed or self.crashed or self.not_run)

    def __str__(self) -> str:
        counts = ", ".join(
            f"{getattr(self, x)} {x}" for x in ("passed", "failed", "skipped", "crashed")
        )
        lines = [
            f"{'PASS' if self.ok else 'FAIL'}: {counts}"
            + f", {self.not_run} not run" * bool(self.not_run)
        ]
        if not (self.passed or self.failed or self.crashed):
            lines.append("Nothing was checked, which is not a pass.")
        if self.not_run:
            lines.append("The run was stopped early, by crashes or by its time limit.")
        if self.failed:
            lines += [f"Failures on the unsafe side (too few subjects): {self.unsafe}", ""]
            lines += self._diagnosis()
        lines += map(paragraph, self.hints)
        if self.smallest:
            lines += ["", "Smallest failing input:", paragraph(str(self.smallest), "  ")]
        if self.failures:
            lines += [
                "",
                "First failures:",
                *(paragraph(str(x), "  - ") for x in self.failures[:_SHOWN]),
            ]
        return "\n".join(lines)

    def _diagnosis(self) -> list[str]:
        lines = [f"Of a sample of {MOST_FAILURES} failures:"] * (self.failed > MOST_FAILURES)
        for found in self.diagnoses:
            lines.append(
                f"Diagnosis: {found.title} (explains {counted(found.explains, 'failure')})"
            )
            lines.append(paragraph(found.remedy, "  "))
        if self.unexplained:
            lines.append(f"Unexplained: {counted(self.unexplained, 'failure')}.")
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
        tuple(map(Failure._of, wrong[:_LISTED])),
        Failure._of(smallest) if smallest else None,
        tuple(hints(grades, bool(unexplained))),
    )
