"""The result of planning: an answer with all that a planner should know about it."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from latepower._generated.design import Design, Keywords
from latepower._planning import description
from latepower._planning.diagnostics import PlanWarning
from latepower._planning.inputs import changed, written
from latepower._planning.rounding import Arms, WholeNumbers, format_n
from latepower._text import as_flags, figure
from latepower_spec.keywords import SOLVES_FOR, Question, Value

JsonEntry: TypeAlias = dict[str, Value | list[str] | list[dict[str, str]]]


class Alternative(NamedTuple):
    """The answer to the same question under other assumptions.

    :param name: its key in :meth:`Plan.to_dict`, such as "sharp".
    :param heading: its heading in a table.
    :param meaning: a phrase that says what it assumes.
    :param changes: the keywords that select it.
    :param value: its answer, or None if no population fits those assumptions.
    :param n_total: for the question "n", its whole number of subjects.
    :param clusters: for the question "n", its whole number of clusters.
    """

    name: str
    heading: str
    meaning: str
    changes: Keywords
    value: float | None
    n_total: int | None
    clusters: int | None


@dataclass(frozen=True, repr=False)
class Plan:
    """An answer, with its whole numbers, alternatives, assumptions and warnings.

    :param solve_for: the question that was asked.
    :param value: the unrounded answer. It is infinite if nothing reaches the target.
    :param alternatives: the answers under other assumptions.
    :param warnings: the reasons to distrust the answer.
    :param notes: everything that the commands say beside the answer, warnings included.
    :param design: a named tuple with the value of every keyword.
    :param fixed_clusters: the number of clusters, if that was given and their size solved for.
    """

    solve_for: Question
    value: float
    alternatives: tuple[Alternative, ...]
    warnings: tuple[PlanWarning, ...]
    notes: tuple[str, ...]
    design: Design = field(kw_only=True)
    _whole: WholeNumbers | None = field(kw_only=True)
    fixed_clusters: float | None = field(kw_only=True, default=None)

    @property
    def n_total(self) -> int | None:
        """The whole number of subjects to recruit, or None if there is no answer."""
        return self._whole.subjects.total if self._whole else None

    @property
    def n_treated(self) -> int | None:
        """The subjects assigned to treatment, or to each treatment if there are several."""
        return self._whole.subjects.treated if self._whole else None

    @property
    def n_control(self) -> int | None:
        """The subjects assigned to control."""
        return self._whole.subjects.control if self._whole else None

    @property
    def n_remaining(self) -> int | None:
        """The subjects who are expected to remain after attrition."""
        recruited = self.n_total if self.solve_for == "n" else self.design.n
        return None if recruited is None else round(recruited * (1 - self.design.attrition))

    @property
    def clusters(self) -> float | None:
        """The clusters in all arms together, or None if subjects are assigned one by one."""
        if self.design.cluster_size == 1:
            return None
        if self.solve_for != "n":
            return round(self.design.n / self.design.cluster_size, 9)
        if self._whole and self._whole.clusters:
            return self._whole.clusters.total
        return self.fixed_clusters

    @property
    def clusters_treated(self) -> int | None:
        """The clusters assigned to treatment, or to each treatment if there are several."""
        return self._whole.clusters.treated if self._whole and self._whole.clusters else None

    @property
    def clusters_control(self) -> int | None:
        """The clusters assigned to control."""
        return self._whole.clusters.control if self._whole and self._whole.clusters else None

    @property
    def complete_design(self) -> Design:
        """The design with the unrounded answer filled in."""
        return changed(self.design, {SOLVES_FOR[self.solve_for]: self.value})

    @property
    def arms(self) -> Arms | None:
        """The whole clusters, or else subjects, in each arm. It is None if they are not whole."""
        return (self._whole.clusters or self._whole.subjects) if self._whole else None

    @property
    def cluster_size(self) -> float | None:
        """The mean size of a cluster. It is None if no size will do."""
        if self.fixed_clusters and self.value == math.inf:
            return None
        return self.design.cluster_size

    @property
    def assumptions(self) -> list[str]:
        """What must be true for the answer to hold."""
        return description.assumptions(self.design)

    @property
    def inputs(self) -> dict[str, Value]:
        """The keywords of the question. Those of later releases appear only if they are set."""
        inputs = written(self.solve_for, self.design)
        if self.fixed_clusters:
            del inputs["cluster_size"]
        return inputs

    def alternative(self, name: str) -> Alternative | None:
        """Return the alternative with this name, or None if the plan has no such one."""
        return next((each for each in self.alternatives if each.name == name), None)

    def counts(self) -> dict[str, float | None]:
        """Return the counts that the commands print with the answer, under their keys in JSON."""
        is_n, names = self.solve_for == "n", []
        if is_n:
            names += ["n_total", "n_treated", "n_control"]
        if self.design.attrition and self.n_remaining is not None:
            names.append("n_remaining")
        if self.design.cluster_size > 1:
            names += ["clusters", "clusters_treated", "clusters_control"] if is_n else ["clusters"]
        if self.fixed_clusters:
            names.append("cluster_size")
        return {name: getattr(self, name) for name in names}

    def to_dict(self) -> JsonEntry:
        """Return one entry of "results" in a command's JSON. An infinite number is None."""
        numbers: dict[str, Value] = {**self.inputs, "value": self.value, **self.counts()}
        numbers["sharp"] = self.value
        numbers |= {each.name: each.value for each in self.alternatives}
        return {
            **{name: None if value == math.inf else value for name, value in numbers.items()},
            "units": description.units(self.solve_for, self.design),
            "source": description.source(self.design),
            "formula": description.formula(self.design),
            "assumptions": self.assumptions,
            "notes": [as_flags(note) for note in self.notes],
            "warnings": [
                {"id": each.id, "message": as_flags(each.message)} for each in self.warnings
            ],
        }

    def paragraph(
        self, format: Literal["text", "markdown", "latex"] = "text", outcome_name: str | None = None
    ) -> str:
        """Return a paragraph for a pre-analysis plan.

        :param format: plain text, Markdown with mathematics between dollar signs, or LaTeX.
        :param outcome_name: what the outcome is. It stays text in every format.
        """
        from latepower._planning.paragraph import write_paragraph

        return write_paragraph(self, format, outcome_name)

    def __repr__(self) -> str:
        from latepower._planning.summary import as_text

        return as_text(self)

    def _repr_markdown_(self) -> str:
        from latepower._planning.summary import as_markdown

        return as_markdown(self)


def format_answer(question: Question, answer: Plan | Alternative) -> str:
    """Return an answer as it is printed: N in whole subjects, and any other to four digits."""
    if question != "n":
        return figure(answer.value)
    return format_n(answer.value if answer.n_total is None else answer.n_total)
