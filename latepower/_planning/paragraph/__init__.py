"""The text for a pre-analysis plan: a paragraph in words, the formula, and the references."""

from latepower._errors import InputError
from latepower._markup.formats import Latex, Markdown, PlainText
from latepower._planning.paragraph.formula import formula_paragraph
from latepower._planning.paragraph.prose import prose_paragraph
from latepower._planning.paragraph.sources import references
from latepower._planning.result import Plan

_FORMATS = {"text": PlainText, "markdown": Markdown, "latex": Latex}


def write_paragraph(plan: Plan, format: str, outcome_name: str | None) -> str:
    if format not in _FORMATS:
        raise InputError(
            f"`format` must be one of {', '.join(map(repr, _FORMATS))}; got {format!r}"
        )
    markup = _FORMATS[format]()
    parts = [prose_paragraph(markup, plan, outcome_name), formula_paragraph(markup, plan)]
    return "\n\n".join([*parts, references(markup)])
