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
    """The answer to a plan's question under other assumptions.

    Attributes
    ----------
    name : str
        The alternative's key in :meth:`Plan.to_dict`, such as "sharp" or "anderson_rubin".
    heading : str
        The heading of its column in a table.
    meaning : str
        A phrase that says what it assumes.
    changes : dict
        The keywords that would make it the plan.
    value : float or None
        Its unrounded answer, or None if no population fits its assumptions.
    n_total : int or None
        The whole number of subjects that it needs, if the sample size was solved for.
    clusters : int or None
        The whole number of clusters that it needs, if clusters are assigned as well.

    Examples
    --------
    >>> import latepower
    >>> sharp = latepower.plan("n", effect=0.5, compliance=0.5).alternative("sharp")
    >>> sharp.n_total, sharp.changes
    (687, {'bound': 'sharp'})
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
    """The answer to a planning question, as :func:`plan` returns it.

    A plan prints as a short summary. If the bound that you asked for is unsafe, that summary gives
    a safe plan in its place. The attributes always describe the bound that you asked for, so check
    `warnings` before you use them.

    Attributes
    ----------
    solve_for : str
        The question that was asked: "n", "power", "mdes" or "compliance".
    value : float
        The unrounded answer. It is infinite if nothing reaches the target power.
    alternatives : tuple of Alternative
        The answers under other assumptions, such as the sharp bound.
    warnings : tuple of PlanWarning
        The reasons to distrust the answer.
    notes : tuple of str
        Everything that the commands say beside the answer, including the warnings' messages.
    design : named tuple
        The value of every keyword of :func:`power`, and the target power.
    fixed_clusters : float or None
        The number of clusters, if that was given and their size was solved for.

    Examples
    --------
    >>> import latepower
    >>> plan = latepower.plan("n", effect=0.3, compliance=0.5, attrition=0.2)
    >>> round(plan.value, 1), plan.n_total, plan.n_remaining
    (2226.8, 2227, 1782)
    >>> plan.warnings
    ()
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
        """The number of clusters, or else subjects, in each arm, or None if they are not whole."""
        return (self._whole.clusters or self._whole.subjects) if self._whole else None

    @property
    def cluster_size(self) -> float | None:
        """The mean size of a cluster, or None if that was solved for and no size is enough."""
        if self.fixed_clusters and self.value == math.inf:
            return None
        return self.design.cluster_size

    @property
    def assumptions(self) -> list[str]:
        """The conditions that must be true for the answer to hold, as short phrases."""
        return description.assumptions(self.design)

    @property
    def inputs(self) -> dict[str, Value]:
        """The inputs by keyword. The less common keywords appear only if they were set."""
        inputs = written(self.solve_for, self.design)
        if self.fixed_clusters:
            del inputs["cluster_size"]
        return inputs

    def alternative(self, name: str) -> Alternative | None:
        """Look up an alternative by its name.

        Parameters
        ----------
        name : str
            One of "sharp", "sharp_take_up", "sharp_ratio_2", "sharp_any_ratio",
            "typical_uptake_icc" and "anderson_rubin".

        Returns
        -------
        Alternative or None
            The alternative, or None if it does not apply to this design.
        """
        return next((each for each in self.alternatives if each.name == name), None)

    def counts(self) -> dict[str, float | None]:
        """Collect the numbers of subjects and clusters that the commands print with the answer.

        Returns
        -------
        dict
            Each count that applies to this design, under the name of its attribute.
        """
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
        """Convert the plan to a dictionary that can be written as JSON.

        Returns
        -------
        dict
            The same entry that a command's ``--json`` lists under "results". An infinite number
            is given as None.
        """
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
        """Write a paragraph for a pre-analysis plan, followed by the formula and the references.

        Parameters
        ----------
        format : {'text', 'markdown', 'latex'}, default 'text'
            The markup to use. Markdown has its mathematics between dollar signs.
        outcome_name : str, optional
            The name of the outcome. Any markup in it is escaped.

        Returns
        -------
        str
            The text, ready to paste.

        Examples
        --------
        >>> import latepower
        >>> text = latepower.plan("n", effect=0.5, compliance=0.5).paragraph()
        >>> "We will recruit N = 744 subjects." in text
        True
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
