"""A paragraph for a pre-analysis plan, and tables for a user's own design."""

import math
import re
from collections.abc import Mapping, Sequence

from latepower._audit.verify.displays import design_lines, in_latex
from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._latex.formulas import full_display
from latepower._markup.formats import Latex
from latepower._numerics.operations import FLOATS
from latepower._planning.bounds import select_bound
from latepower._planning.choice import on_symbols, pieces, source, test
from latepower._planning.explain import Answer, explain
from latepower._planning.inputs import combinations, is_usual, written
from latepower._planning.kinds import kind_of
from latepower._planning.unsafe import unsafe
from latepower_derivations.typesetting.presentation import Variant
from latepower_spec.keywords import KEYWORDS, SOLVES_FOR, UNSAFE, Question, Value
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
    inputs, choice = written(question, answer.design, every=True), answer.choice
    estimator = "two-stage least squares" if choice.covariates else "the Wald estimator"
    on = f" on {markup.foreign(outcome)}" if outcome else ""
    stated = [_stated(markup, name, inputs) for name in _INPUTS if _is_stated(name, [answer])]
    given = _listed(stated + [f"{answer.clusters or 0:g} clusters"] * bool(answer.clusters))
    return "\n".join(
        [
            f"We will estimate the local average treatment effect{on} by {estimator}, and test it "
            f"with a {test(answer.design)}. We plan for {given}.",
            f"{_standardised(markup, answer.design)}By {markup.text(source(answer.design))},",
            *_formula(markup, answer),
            _conclusion(markup, question, answer),
            markup.text(f"This assumes {_listed(answer.assumptions)}."),
            *_warnings(markup, [answer]),
            "",
            _citation(markup, answer.design),
        ]
    )


def _formula(markup: Latex, answer: Answer) -> list[str]:
    design = answer.design
    if not (pieces(design) or kind_of(design).student):
        quantity = "n" if answer.question == "compliance" else answer.question
        shown = full_display(
            Variant(*answer.choice), quantity, design.alternative.replace("-", "_")
        )
        return [markup.display(in_latex(shown.lines))]
    law = "normal"
    if kind_of(design).student:
        units = (
            "N / m" if design.cluster_size > 1 else "N" + r" (1 - \lambda)" * bool(design.attrition)
        )
        freedom = markup.inline(f"{units} - 2" + " - k" * bool(design.covariate_count))
        law = f"noncentral t with {freedom} degrees of freedom"
    said = re.sub(r"\b[zdbW]\b", lambda x: markup.inline(x[0]), on_symbols(design))
    where = f"Here {said}. " * bool(said)
    return [
        markup.display(in_latex(design_lines(design))),
        f"{where}The statistic is taken as {law}.",
    ]


def _standardised(markup: Latex, design: Design) -> str:
    if design.outcome_sd == 1 and design.control_rate is None:
        return f"Effects are in standard deviations within arms, so {markup.inline(_SIZE)}. "
    return f"The effect size is {markup.inline(_SIZE + ' / ' + KEYWORDS['outcome_sd'].symbol)}. "


_SIZE = r"\kappa = \lvert \tau \rvert"


def _conclusion(markup: Latex, question: Question, answer: Answer) -> str:
    if answer.value == math.inf:
        return "This has no solution: the bound cannot guarantee the target for this design."
    value = markup.inline(
        f"{KEYWORDS[SOLVES_FOR[question]].symbol} = {_number(answer.shown(answer.value))}"
    )
    if question == "n" and answer.value < 1e15 and (whole := answer.whole(answer.value)):
        (treated, control), design = whole.clusters, answer.design
        unit = f" clusters of {design.cluster_size:g}" * (design.cluster_size > 1)
        arms = f"{treated}{unit} assigned to treatment and {control} to control"
        left = f" We expect {round(whole.n * (1 - design.attrition))} to remain."
        return f"Rounded up, this gives {value} subjects: {arms}." + left * bool(design.attrition)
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
    every = [written(question, x.design, every=True) for x in rows]
    for row, answer in zip(every, rows, strict=True):
        if answer.clusters:
            size = row["cluster_size"] if answer.value < math.inf else None
            row |= {"cluster_size": size, "clusters": answer.clusters}
    first = every[0]
    varying = [name for name in first if any(x[name] != first[name] for x in every)] or [
        next(iter(first))
    ]
    header = [
        markup.inline(KEYWORDS[x].symbol) if x in _INPUTS else x.replace("_", " ").capitalize()
        for x in varying
    ]
    body = [[_input_cell(markup, x[name]) for name in varying] for x in every]
    if "effect" in varying and any(x.design.outcome_sd != 1 for x in rows):
        header.insert(0, markup.inline(r"\kappa"))
        for cells, x in zip(body, rows, strict=True):
            cells.insert(
                0, markup.inline(_number(f"{abs(x.design.effect) / x.design.outcome_sd:.3g}"))
            )
    for cells, row, *values in zip(body, rows, *columns.values(), strict=True):
        cells += ["none" if x is None else markup.inline(_number(row.shown(x))) for x in values]
    fixed = [_stated(markup, x, first) for x in _INPUTS if x not in varying and _is_stated(x, rows)]
    fixed += [f"{rows[0].clusters or 0:g} clusters"] * ("clusters" in first.keys() - varying)
    sources = dict.fromkeys(source(x.design) for x in used)
    shared = [x for x in used[0].assumptions if all(x in other.assumptions for other in used)]
    what = {
        "n": "Sample sizes, rounded up,",
        "mdes": "Minimum detectable effects",
        "power": "Bounds on power",
    }
    caption = [
        f"{what.get(question, 'Least compliance rates')} "
        f"{f'for {markup.foreign(outcome)}, ' if outcome else ''}with a "
        f"{test(rows[0].design)}{f', given {_listed(fixed)}' if fixed else ''}.",
        markup.text(f"They follow {_listed(list(sources))}, and assume {_listed(shared)}."),
        *_warnings(markup, used),
    ]
    table = markup.table([*header, *columns], body, "r" * len(body[0]))
    return "\n\n".join([table, " ".join(caption), _citation(markup, rows[0].design)])


def _is_stated(name: str, answers: Sequence[Answer]) -> bool:
    inputs, design = answers[0].inputs, answers[0].design
    if name in ("cluster_size_cv", "uptake_icc") and design.cluster_size > 1:
        return True
    return name in inputs and (name in _ALWAYS_STATED or not is_usual(name, inputs[name]))


def _stated(markup: Latex, name: str, inputs: Mapping[str, Value]) -> str:
    symbol, words = KEYWORDS[name].symbol, KEYWORDS[name].phrase
    return f"{words} {markup.inline(f'{symbol} = {_number(format(inputs[name], _DIGITS))}')}"


_DIGITS = ".10g"


def _input_cell(markup: Latex, value: Value) -> str:
    if value is None or isinstance(value, str):
        return value or "none"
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
    text = (
        "With covariates, the published ordered-means formula also needs the adjusted residuals of "
        "uptake and outcome not to covary against the effect; ordered means do not ensure that."
    )
    rates = "With these rates the smaller arm is the noisier, so this bound can promise too much."
    found = (
        y for x in answers for y in unsafe(x.question, select_bound(FLOATS, x.design), x.value)
    )
    return list(dict.fromkeys(markup.text(text if x == UNSAFE.message else rates) for x in found))


def _citation(markup: Latex, design: Design) -> str:
    ours = " The sharp bound is derived in the latepower package, and refines that paper's."
    more = " The bound for clusters is derived in the latepower package."
    return markup.text(
        CITATION + ours * (design.bound == "sharp") + more * (design.cluster_size > 1)
    )
