"""Where a plan's formula comes from, and where that formula is known to be unsafe."""

from collections.abc import Sequence

from latepower import __version__
from latepower._generated.design import Design
from latepower._markup.formats import Latex
from latepower._planning import description
from latepower._planning.diagnostics import UNSAFE_IDS
from latepower._planning.result import Plan
from latepower._planning.study import variant_for
from latepower_spec.paper import CITATION

_PACKAGE = (
    "latepower: proved power bounds for trials with noncompliance. "
    f"Python package, version {__version__}."
)
_ORDERED_MEANS_CAVEAT = (
    "With covariates, the ordered-means formula also needs the adjusted residuals of uptake and "
    "outcome not to covary against the effect; ordered means do not ensure that."
)
_RATES_CAVEAT = (
    "With these rates the smaller arm is the noisier, so this bound can promise too much."
)


def method(design: Design) -> str:
    """Return the sentence that names the software and the bound."""
    variant = variant_for(design)
    source = description.source_for_independent_subjects(design)
    if variant.bound == "sharp":
        source = f"{source.replace('the', 'its', 1)} (which builds on Bansak, 2020)"
    if variant.clustered:
        source += " and the package's extension of it to clusters"
    return f"It was done in the Python package latepower, version {__version__}, with {source}."


def caveats(markup: Latex, plans: Sequence[Plan]) -> list[str]:
    """Return a sentence for each way in which one of the plans is known to be unsafe."""
    sentences = (
        _ORDERED_MEANS_CAVEAT if warning.id == "ordered-means-with-covariates" else _RATES_CAVEAT
        for plan in plans
        for warning in plan.warnings
        if warning.id in UNSAFE_IDS
    )
    return [markup.text(sentence) for sentence in dict.fromkeys(sentences)]


def references(markup: Latex) -> str:
    return f"{markup.text(CITATION)}\n\n{markup.text(_PACKAGE)}"
