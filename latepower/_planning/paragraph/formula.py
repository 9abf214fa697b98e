"""The formula behind a plan, from which a reader can work the answer out again."""

import re
from collections.abc import Sequence

from latepower._generated.design import Design
from latepower._generated.input_changes import CHANGES
from latepower._generated.solutions import DEGREES_OF_FREEDOM, LATEX, NORMAL_TEST, SOLUTIONS
from latepower._markup.formats import Latex
from latepower._planning import description
from latepower._planning.result import Plan
from latepower._planning.study import study_of, variant_for
from latepower._text import listed
from latepower_spec.keywords import KEYWORDS

_SYMBOLS_IN_WORDS = re.compile(r"\b([zdbW]|d_0|τ_0)\b")


def formula_paragraph(markup: Latex, plan: Plan) -> str:
    design, variant = plan.design, variant_for(plan.design)
    opening = f"With the standardised effect {_effect_size(markup, design)}, the formula is"
    if variant.is_core and not variant.student:
        normal = markup.inline(r"\Phi")
        lines = _closed_form(plan)
        sentences = [f"Here {normal} is the standard normal distribution function."]
    else:
        lines, sentences = description.equations(design), _explanations(markup, design)
    sentences += _unused_covariate_shares(markup, design, lines)
    if plan.solve_for == "n":
        units = "clusters" if variant.clustered else "subjects"
        sentences.append(f"The sample size is rounded up to whole {units}.")
    return "\n".join(filter(None, [opening, _display(markup, lines), " ".join(sentences)]))


def _effect_size(markup: Latex, design: Design) -> str:
    size = r"\kappa = \tau" if design.test == "anderson-rubin" else r"\kappa = \lvert \tau \rvert"
    sd = KEYWORDS["outcome_sd"].symbol
    standardised = markup.inline(f"{size} / {sd}")
    if design.outcome_sd != 1 or design.control_rate is not None:
        return standardised
    study = study_of(design)
    if study.design.outcome_sd != 1 or study.variant.null or study.variant.anderson_rubin:
        return f"{standardised} and {markup.inline(f'{sd} = 1')}"
    return markup.inline(size)


def _explanations(markup: Latex, design: Design) -> list[str]:
    variant, sentences = variant_for(design), []
    explained = "; ".join(description.symbols_explained(design))
    if explained:
        marked = _SYMBOLS_IN_WORDS.sub(
            lambda symbol: markup.inline(symbol[0].replace("τ", r"\tau")), explained
        )
        sentences.append(f"Here {marked}.")

    replaced = []
    for change in (CHANGES[name] for name in variant.input_changes):
        symbol, value = map(markup.inline, change.latex, change.text)
        replaced.append(f"{value} takes the place of {symbol}")
    if replaced:
        sentences.append(f"Throughout, {listed(replaced)}.")

    distribution = "the normal distribution"
    if variant.student:
        df = DEGREES_OF_FREEDOM[variant.clustered, variant.attrition, design.covariate_count > 0]
        distribution = f"the noncentral t distribution with {markup.inline(df)} degrees of freedom"
    return [*sentences, f"Power follows from {distribution}."]


def _unused_covariate_shares(markup: Latex, design: Design, lines: Sequence[str]) -> list[str]:
    """Return a sentence on each R² that the formula has, but the paragraph did not state."""
    inputs, formula = study_of(design).design, " ".join(LATEX[line] for line in lines)
    unused = [
        markup.inline(KEYWORDS[name].symbol)
        for name in ("r2_yw", "r2_between", "r2_dw")
        if KEYWORDS[name].symbol in formula and not getattr(inputs, name)
    ]
    return [f"We take {listed(unused)} to be zero."] if unused else []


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
