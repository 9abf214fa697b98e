"""A paragraph for a pre-analysis plan."""

import math
import re
from collections.abc import Mapping, Sequence

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._generated.input_changes import CHANGES
from latepower._generated.solutions import DEGREES_OF_FREEDOM, LATEX, NORMAL_TEST, SOLUTIONS
from latepower._markup.formats import Latex, Markdown, PlainText
from latepower._planning import description
from latepower._planning.diagnostics import UNSAFE_IDS
from latepower._planning.features.several_arms import treated_arm
from latepower._planning.inputs import is_usual, written
from latepower._planning.result import Plan, format_answer
from latepower._planning.rounding import LARGEST_COUNT
from latepower._planning.study import study_of, variant_for
from latepower._text import listed
from latepower_spec.keywords import KEYWORDS, SOLVES_FOR, Value
from latepower_spec.paper import CITATION

_FORMATS = {"text": PlainText, "markdown": Markdown, "latex": Latex}
# The keywords that have a symbol, in the order of a sentence: the design, and then the test
STATED_KEYWORDS = sorted(
    (name for name, keyword in KEYWORDS.items() if keyword.symbol),
    key=lambda name: name in ("alpha", "power"),
)
_ANSWER_NAMES = {
    "mdes": "minimum detectable effect",
    "power": "bound on power",
    "compliance": "least compliance rate",
    "n": "sample",
}
_ORDERED_MEANS_CAVEAT = (
    "With covariates, the published ordered-means formula also needs the adjusted residuals of "
    "uptake and outcome not to covary against the effect; ordered means do not ensure that."
)
_RATES_CAVEAT = (
    "With these rates the smaller arm is the noisier, so this bound can promise too much."
)


def write_paragraph(plan: Plan, format: str, outcome_name: str | None) -> str:
    if format not in _FORMATS:
        raise InputError(
            f"`format` must be one of {', '.join(map(repr, _FORMATS))}; got {format!r}"
        )
    markup, design = _FORMATS[format](), plan.design
    inputs = written(plan.solve_for, design, every=True)
    stated = [
        state_input(markup, name, inputs) for name in STATED_KEYWORDS if is_stated(name, plan)
    ]
    if plan.fixed_clusters:
        stated.append(f"{plan.fixed_clusters:g} clusters")
    has_covariates = variant_for(design).covariates
    estimator = "two-stage least squares" if has_covariates else "the Wald estimator"
    outcome = f" on {markup.foreign(outcome_name)}" if outcome_name else ""
    return "\n".join(
        [
            f"We will estimate the local average treatment effect{outcome} by {estimator}, and "
            f"test it with a {description.test(design)}. We plan for {listed(stated)}.",
            f"{_effect_size(markup, design)} By {markup.text(description.source(design))},",
            *_formula(markup, plan),
            _conclusion(markup, plan),
            markup.text(f"This assumes {listed(plan.assumptions)}."),
            *caveats(markup, [plan]),
            "",
            citation(markup, design),
        ]
    )


def _effect_size(markup: Latex, design: Design) -> str:
    size = r"\kappa = \tau" if design.test == "anderson-rubin" else r"\kappa = \lvert \tau \rvert"
    sd = KEYWORDS["outcome_sd"].symbol
    standardised = markup.inline(f"{size} / {sd}")
    if design.outcome_sd != 1 or design.control_rate is not None:
        return f"The effect size is {standardised}."
    if study_of(design).design.outcome_sd != 1:
        unit = markup.inline(f"{sd} = 1")
        return f"Effects are in standard deviations within arms, so {unit} and {standardised}."
    return f"Effects are in standard deviations within arms, so {markup.inline(size)}."


def _formula(markup: Latex, plan: Plan) -> list[str]:
    design, variant = plan.design, variant_for(plan.design)
    if variant.is_core and not variant.student:
        return [_display(markup, _closed_form(plan))]
    distribution = "normal"
    if variant.student:
        df = DEGREES_OF_FREEDOM[variant.clustered, variant.attrition, design.covariate_count > 0]
        distribution = f"noncentral t with {markup.inline(df)} degrees of freedom"
    sentence = f"The statistic is taken as {distribution}."
    explained = "; ".join(description.symbols_explained(design))
    if explained:
        symbols = r"\b([zdbW]|d_0|τ_0)\b"
        explained = re.sub(symbols, lambda x: markup.inline(x[0].replace("τ", r"\tau")), explained)
        sentence = f"Here {explained}. {sentence}"
    replaced = []
    for change in (CHANGES[name] for name in variant.input_changes):
        symbol, value = map(markup.inline, change.latex, change.text)
        replaced.append(f"{value} takes the place of {symbol}")
    if replaced:
        sentence = f"Throughout, {listed(replaced)}. {sentence}"
    return [_display(markup, description.equations(design)), sentence]


def _closed_form(plan: Plan) -> list[str]:
    power, multiplier, critical_value = NORMAL_TEST[plan.design.alternative]
    # The least compliance is the one at which the formula for N gives the N that was planned.
    quantity = "n" if plan.solve_for == "compliance" else plan.solve_for
    lines = SOLUTIONS[f"{quantity} {variant_for(plan.design).name}"]
    if quantity == "power":
        return [power, *lines, critical_value]
    return [*lines, multiplier, critical_value]


def _display(markup: Latex, lines: Sequence[str]) -> str:
    return markup.equations(lines, [LATEX[line] for line in lines])


def _conclusion(markup: Latex, plan: Plan) -> str:
    question = plan.solve_for
    if plan.value == math.inf:
        return "This has no solution: the bound cannot guarantee the target for this design."
    symbol = KEYWORDS[SOLVES_FOR[question]].symbol
    value = markup.inline(f"{symbol} = {typeset_number(format_answer(question, plan))}")
    if question != "n" or plan.value >= LARGEST_COUNT:
        return f"This gives a {_ANSWER_NAMES[question]} of {value}."
    if plan.clusters:
        treated = f"{plan.clusters_treated} clusters of {plan.cluster_size:g}"
        control = plan.clusters_control
    else:
        treated, control = str(plan.n_treated), plan.n_control
    text = (
        f"Rounded up, this gives {value} subjects: {treated} assigned to "
        f"{treated_arm(plan.design)} and {control} to control."
    )
    if plan.design.attrition:
        text += f" We expect {plan.n_remaining} to remain."
    return text


def is_stated(name: str, plan: Plan) -> bool:
    """Return True if a reader needs this input, and cannot take it for granted."""
    if name in ("cluster_size_cv", "uptake_icc") and plan.design.cluster_size > 1:
        return True
    inputs = plan.inputs
    return name in inputs and (name in ("p_z", "alpha") or not is_usual(name, inputs[name]))


def state_input(markup: Latex, name: str, inputs: Mapping[str, Value]) -> str:
    keyword, value = KEYWORDS[name], typeset_number(f"{inputs[name]:.10g}")
    return f"{keyword.phrase} {markup.inline(f'{keyword.symbol} = {value}')}"


def typeset_number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    if not exponent:
        return text.replace("inf", r"\infty")
    power_of_ten = f"10^{{{int(exponent)}}}"
    return power_of_ten if mantissa == "1" else rf"{mantissa} \times {power_of_ten}"


def caveats(markup: Latex, plans: Sequence[Plan]) -> list[str]:
    """Return a sentence for each way in which one of the plans is known to be unsafe."""
    sentences = (
        _ORDERED_MEANS_CAVEAT if warning.id == "ordered-means-with-covariates" else _RATES_CAVEAT
        for plan in plans
        for warning in plan.warnings
        if warning.id in UNSAFE_IDS
    )
    return [markup.text(sentence) for sentence in dict.fromkeys(sentences)]


def citation(markup: Latex, design: Design) -> str:
    text = CITATION
    if design.test == "anderson-rubin":
        text += " The bound for the Anderson-Rubin test is derived in the latepower package."
    elif design.bound == "sharp":
        text += " The sharp bound is derived in the latepower package, and refines that paper's."
    if design.cluster_size > 1:
        text += " The bound for clusters is derived in the latepower package."
    return markup.text(text)
