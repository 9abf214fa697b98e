"""A paragraph for a pre-analysis plan, and tables for a user's own design."""

import math
from collections.abc import Mapping, Sequence

from latepower._audit.displays import in_latex
from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._latex.formulas import full_display
from latepower._latex.markup import Latex
from latepower._planning.explain import Answer, explain
from latepower._planning.inputs import combinations, is_usual
from latepower._planning.rounding import rounded, whole_subjects
from latepower_derivations.typesetting.presentation import Variant
from latepower_spec.keywords import KEYWORDS, SOLVES_FOR, Question, Value
from latepower_spec.paper import CITATION

# In the order of a sentence: the design, then the test
_INPUTS = sorted((x for x in KEYWORDS if KEYWORDS[x].symbol), key=lambda x: x in ("alpha", "power"))
_ALWAYS_STATED = ("p_z", "alpha")


def plan(question: Question, answers: Sequence[Answer], outcome: str | None = None) -> str:
    """A paragraph for one design, or a table for several."""
    markup = Latex()
    if len(answers) == 1:
        return _paragraph(markup, question, answers[0], outcome)
    columns: dict[str, Sequence[float | None]] = {
        markup.inline(KEYWORDS[SOLVES_FOR[question]].symbol): [x.value for x in answers]
    }
    if answers[0].choice.bound != "sharp":
        columns["Sharp bound"] = [x.sharp for x in answers]
    return _table(markup, question, answers, columns, answers, outcome)


def sample_sizes(markup: Latex, design: Mapping[str, object]) -> str:
    """Like the paper's Table 2, with the sharp bound beside it."""
    plain, ordered = (
        [explain("n", row) for row in combinations("n", {**design, "ordered_means": flag})]
        for flag in (False, True)
    )
    if not plain:
        raise InputError("the table needs at least one design")
    columns: dict[str, Sequence[float | None]] = {"Any means": [x.value for x in plain]}
    columns["Ordered means"] = [x.value for x in ordered]
    if plain[0].choice.bound != "sharp":
        columns |= {"Sharp": [x.sharp for x in plain], "Sharp, ordered": [x.sharp for x in ordered]}
    return _table(markup, "n", plain, columns, [*plain, *ordered], None)


def _paragraph(markup: Latex, question: Question, answer: Answer, outcome: str | None) -> str:
    inputs, choice = answer.inputs, answer.choice
    estimator = "two-stage least squares" if choice.covariates else "the Wald estimator"
    on = f" on {markup.foreign(outcome)}" if outcome else ""
    quantity = "n" if question == "compliance" else question
    shown = full_display(Variant(*choice), quantity, answer.design.alternative.replace("-", "_"))
    given = _listed(
        [_stated(markup, name, inputs) for name in _INPUTS if _is_stated(name, [answer])]
    )
    return "\n".join(
        [
            f"We will estimate the local average treatment effect{on} by {estimator}, and test it "
            f"with a {answer.test}. We plan for {given}.",
            f"{_standardised(markup, answer.design)}By {markup.text(choice.source)},",
            markup.display(in_latex(shown.lines)),
            _conclusion(markup, question, answer),
            markup.text(f"This assumes {_listed(answer.assumptions)}."),
            *_warnings(markup, [answer]),
            "",
            _citation(markup, choice.bound),
        ]
    )


def _standardised(markup: Latex, design: Design) -> str:
    if design.outcome_sd == 1:
        return f"Effects are in standard deviations within arms, so {markup.inline(_SIZE)}. "
    return f"The effect size is {markup.inline(_SIZE + ' / ' + KEYWORDS['outcome_sd'].symbol)}. "


_SIZE = r"\kappa = \lvert \tau \rvert"


def _conclusion(markup: Latex, question: Question, answer: Answer) -> str:
    if answer.value == math.inf:
        return "This has no solution: the bound cannot guarantee the target for this design."
    value = markup.inline(
        f"{KEYWORDS[SOLVES_FOR[question]].symbol} = {_number(rounded(question, answer.value))}"
    )
    if question == "n" and answer.value < 1e15:
        _, treated, control = whole_subjects(answer.value, answer.design.p_z)
        arms = f"{treated} assigned to treatment and {control} to control"
        return f"Rounded up, this gives {value} subjects: {arms}."
    subject = {
        "mdes": "minimum detectable effect",
        "power": "bound on power",
        "compliance": "least compliance rate",
    }
    return f"This gives a {subject.get(question, 'sample')} of {value}."


def _table(
    markup: Latex,
    question: Question,
    rows: Sequence[Answer],
    columns: Mapping[str, Sequence[float | None]],
    used: Sequence[Answer],
    outcome: str | None,
) -> str:
    first = rows[0].inputs
    varying = [name for name in first if any(x.inputs[name] != first[name] for x in rows)] or [
        next(iter(first))
    ]
    header = [
        markup.inline(KEYWORDS[x].symbol) if x in _INPUTS else "Ordered means" for x in varying
    ]
    body = [[_input_cell(markup, x.inputs[name]) for name in varying] for x in rows]
    if "effect" in varying and any(x.design.outcome_sd != 1 for x in rows):
        header.insert(0, markup.inline(r"\kappa"))
        for cells, x in zip(body, rows, strict=True):
            cells.insert(
                0, markup.inline(_number(f"{abs(x.design.effect) / x.design.outcome_sd:.3g}"))
            )
    for cells, *values in zip(body, *columns.values(), strict=True):
        cells += [
            "none" if x is None else markup.inline(_number(rounded(question, x))) for x in values
        ]
    fixed = [_stated(markup, x, first) for x in _INPUTS if x not in varying and _is_stated(x, rows)]
    sources = dict.fromkeys(x.choice.source for x in used)
    shared = [x for x in used[0].assumptions if all(x in other.assumptions for other in used)]
    what = {
        "n": "Sample sizes, rounded up,",
        "mdes": "Minimum detectable effects",
        "power": "Bounds on power",
    }
    caption = [
        f"{what.get(question, 'Least compliance rates')} "
        f"{f'for {markup.foreign(outcome)}, ' if outcome else ''}with a "
        f"{rows[0].test}{f', given {_listed(fixed)}' if fixed else ''}.",
        markup.text(f"They follow {_listed(list(sources))}, and assume {_listed(shared)}."),
        *_warnings(markup, used),
    ]
    table = markup.table([*header, *columns], body, "r" * len(body[0]))
    return "\n\n".join([table, " ".join(caption), _citation(markup, rows[0].choice.bound)])


def _is_stated(name: str, answers: Sequence[Answer]) -> bool:
    inputs = answers[0].inputs
    return name in inputs and (name in _ALWAYS_STATED or not is_usual(name, inputs[name]))


def _stated(markup: Latex, name: str, inputs: Mapping[str, Value]) -> str:
    symbol, words = KEYWORDS[name].symbol, KEYWORDS[name].phrase
    return f"{words} {markup.inline(f'{symbol} = {_number(format(inputs[name], _DIGITS))}')}"


_DIGITS = ".10g"


def _input_cell(markup: Latex, value: Value) -> str:
    return (
        ("yes" if value else "no")
        if isinstance(value, bool)
        else markup.inline(_number(format(value, _DIGITS)))
    )


def _number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    if exponent:
        return ("" if mantissa == "1" else rf"{mantissa} \times ") + f"10^{{{int(exponent)}}}"
    return text.replace("inf", r"\infty")


def _listed(items: Sequence[str]) -> str:
    return (
        items[0]
        if len(items) == 1
        else f"{', '.join(items[:-1])}{',' * (len(items) > 2)} and {items[-1]}"
    )


def _warnings(markup: Latex, answers: Sequence[Answer]) -> list[str]:
    unsafe = any("covariates-ordered-means" in x.choice.claims for x in answers)
    text = (
        "With covariates, the published ordered-means formula also needs the adjusted residuals of "
        "uptake and outcome not to covary against the effect; ordered means do not ensure that."
    )
    return [markup.text(text)] * unsafe


def _citation(markup: Latex, bound: str) -> str:
    ours = " The sharp bound is derived in the latepower package, and refines that paper's."
    return markup.text(CITATION + ours * (bound == "sharp"))
