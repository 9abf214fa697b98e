"""Which fields the form has, which switch reveals each, and the worked example that it opens on."""

from typing import NamedTuple

from latepower_spec.keywords import SOLVES_FOR, Question

QUESTIONS: dict[Question, str] = {
    "n": "Sample size",
    "power": "Power",
    "mdes": "Smallest effect",
    "compliance": "Least compliance",
}
# Three of these are shown at a time, since the fourth is solved for.
MAIN_FIELDS = ("effect", "compliance", "n", "power")
# A field with an example starts with it, and must be filled in. Any other starts at its default.
EXAMPLES = {
    "effect": "0.3",
    "compliance": "60%",
    "n": "1200",
    "power": "80%",
    "take_up": "70%,10%",
    "outcome_sd": "1",
    "control_rate": "20%",
    "cluster_size": "30",
    "icc": "0.05",
    "clusters": "160",
    "p_z": "40%",
    "attrition": "10%",
    "follow_ups": "2",
    "autocorrelation": "0.5",
    "treatment_arms": "2",
}


class Section(NamedTuple):
    """Fields that appear, and count, only while their switch is on."""

    title: str
    fields: tuple[str, ...]
    # For each question, the field that this section takes the place of
    replaces: dict[Question, str] | None = None
    inner: "Section | None" = None
    # The switch changes this field's units, and so empties it.
    clears: str | None = None


_FIXED_CLUSTERS = Section(
    "The number of clusters is fixed",
    ("clusters",),
    replaces={question: "cluster_size" if question == "n" else "n" for question in SOLVES_FOR},
)
SECTIONS = (
    Section("Uptake in each arm", ("take_up",), replaces=dict.fromkeys(SOLVES_FOR, "compliance")),
    Section("Outcome in its own units", ("outcome_sd",), clears="effect"),
    Section("Binary outcome", ("control_rate",), clears="effect"),
    Section(
        "Clusters",
        ("cluster_size", "icc", "uptake_icc", "cluster_size_cv", "r2_between"),
        inner=_FIXED_CLUSTERS,
    ),
    Section("Unequal arms", ("p_z", "variance_ratio")),
    Section("Attrition", ("attrition",)),
    Section("Covariates", ("r2_yw", "r2_dw", "covariate_count")),
    Section("Repeated measurements", ("follow_ups", "baselines", "autocorrelation")),
    Section("Several treatment arms", ("treatment_arms", "correction")),
    Section(
        "Level, sides and margin", ("alpha", "alternative", "null", "direction", "distribution")
    ),
    Section("Bound and assumptions", ("bound", "ordered_means", "noncompliance", "always_takers")),
)
