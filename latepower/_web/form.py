"""The form as HTML. Its labels, defaults and help come from the keyword declarations."""

import json
from collections.abc import Mapping
from html import escape

from latepower._web.layout import EXAMPLES, MAIN_FIELDS, QUESTIONS, SECTIONS, Section
from latepower._web.query import FIELDS, as_typed
from latepower._web.wording import as_labels, choice_label
from latepower_spec.keywords import SOLVES_FOR, TAKE_UP, TEST, UNKNOWN, Domain, Keyword, described

_ARMS = ("Treated arm", "Control arm")


def form_html() -> str:
    solve_for = _segments(
        "solve_for",
        "Solve for",
        {str(name): label for name, label in QUESTIONS.items()},
        default="n",
    )
    test = _segments(TEST.name, TEST.label, _choices(TEST), as_typed(TEST.default), _help(TEST))
    main_fields = "".join(_field(FIELDS[name]) for name in MAIN_FIELDS)
    sections = "".join(map(_section, SECTIONS))
    return (
        f'<div class="card">{solve_for}{main_fields}{test}</div>'
        f'<div class="card options"><h2>Add to the design</h2>{sections}</div>'
    )


def _tag(name: str, attributes: Mapping[str, str | bool | None]) -> str:
    """Return an opening tag. An attribute that is False or None is left out."""
    written = [
        key if value is True else f'{key}="{escape(value)}"'
        for key, value in attributes.items()
        if value is not None and value is not False
    ]
    return f"<{' '.join([name, *written])}>"


def _section(section: Section) -> str:
    replaces = json.dumps(section.replaces or {})
    checkbox = _tag("input", {"type": "checkbox", "role": "switch", "data-clears": section.clears})
    switch = f"{checkbox}<span>{escape(section.title)}</span>"
    fields = "".join(_field(FIELDS[name]) for name in section.fields)
    inner = _section(section.inner) if section.inner else ""
    return (
        f"{_tag('div', {'class': 'section', 'data-replaces': replaces})}"
        f'<label class="switch">{switch}</label>'
        f'<div class="section-fields" hidden>{fields}{inner}</div></div>'
    )


def _field(keyword: Keyword) -> str:
    name, label = keyword.name, escape(keyword.label)
    if keyword is TAKE_UP:
        examples = EXAMPLES[name].split(",")
        pair = "".join(
            f"<label>{arm}{_text_box(keyword, example, has_id=False)}</label>"
            for arm, example in zip(_ARMS, examples, strict=True)
        )
        control = f'<fieldset><legend>{label}</legend><div class="pair">{pair}</div></fieldset>'
    else:
        box = _text_box(keyword, EXAMPLES.get(name)) if keyword.is_number else _menu(keyword)
        control = f'<label for="{name}-input">{label}</label>{box}'
    solved_by = next((question for question, x in SOLVES_FOR.items() if x == name), None)
    opening = _tag("div", {"class": "field", "data-field": name, "data-solved-by": solved_by})
    return f"{opening}{control}{_help(keyword)}</div>"


def _help(keyword: Keyword) -> str:
    return (
        f'<p class="error" id="{keyword.name}-error" hidden></p>'
        f'<p class="help" id="{keyword.name}-help">{escape(as_labels(described(keyword)))}</p>'
    )


def _described_by(keyword: Keyword) -> str:
    return f"{keyword.name}-error {keyword.name}-help"


def _text_box(keyword: Keyword, example: str | None, has_id: bool = True) -> str:
    has_default = keyword.default is not None and keyword.default is not UNKNOWN
    attributes: dict[str, str | bool | None] = {
        "type": "text",
        "id": f"{keyword.name}-input" if has_id else None,
        "name": keyword.name,
        "value": example,
        "required": example is not None,
        "placeholder": as_typed(keyword.default) if has_default else None,
        "spellcheck": "false",
        "autocapitalize": "off",
        "aria-describedby": _described_by(keyword),
    }
    return _tag("input", attributes)


def _choices(keyword: Keyword) -> dict[str, str]:
    assert not isinstance(keyword.allowed, Domain)
    return {as_typed(choice): choice_label(as_typed(choice)) for choice in keyword.allowed}


def _menu(keyword: Keyword) -> str:
    name, default = keyword.name, as_typed(keyword.default)
    options = "".join(
        f"{_tag('option', {'value': value, 'selected': value == default})}{escape(label)}</option>"
        for value, label in _choices(keyword).items()
    )
    attributes = {"id": f"{name}-input", "name": name, "aria-describedby": _described_by(keyword)}
    return f"{_tag('select', attributes)}{options}</select>"


def _segments(
    name: str, title: str, choices: Mapping[str, str], default: str, help_html: str = ""
) -> str:
    """Return a row of radio buttons."""
    buttons = ""
    for value, label in choices.items():
        radio = _tag(
            "input", {"type": "radio", "name": name, "value": value, "checked": value == default}
        )
        buttons += f"<label>{radio}<span>{escape(label)}</span></label>"
    return (
        f'<fieldset class="field" data-field="{name}"><legend>{escape(title)}</legend>'
        f'<div class="segments">{buttons}</div>{help_html}</fieldset>'
    )
