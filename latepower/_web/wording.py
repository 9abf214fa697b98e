"""Keywords and their values, in the words that the page's labels use."""

import re
from collections.abc import Mapping

from latepower._planning.result import Alternative
from latepower._text import NAMED_ARGUMENT, flag, listed
from latepower._web.query import FIELDS, as_typed

# Any other choice is shown as it is typed, with a capital letter.
_CHOICE_LABELS = {
    "anderson-rubin": "Anderson-Rubin",
    "auto": "Automatic",
    "no-always-takers": "No always-takers",
    "no-never-takers": "No never-takers",
    "paper": "The paper's",
    "t": "Student's t",
}
# A legend has more room than a column of a table.
_FULLER_HEADINGS = {
    "sharp": "Sharp bound",
    "sharp_ratio_2": "Variance ratio of 2",
    "sharp_any_ratio": "Any variance ratio",
    "anderson_rubin": "Anderson-Rubin test",
}


def choice_label(choice: str) -> str:
    return _CHOICE_LABELS.get(choice, choice.capitalize())


def name_of(alternative: Alternative, has_clusters: bool) -> str:
    name, heading = alternative.name, alternative.heading
    if name == "sharp" and has_clusters:
        return "Tighter bound"
    return _FULLER_HEADINGS.get(name, heading[0].upper() + heading[1:])


def as_labels(text: str) -> str:
    """Replace each argument that the library names in backticks with its field's label."""

    def label(match: re.Match[str]) -> str:
        name, choice = match.groups()
        if name not in FIELDS:
            return f"the command's {flag(name)}"
        return _setting(name, choice) if choice else f"“{FIELDS[name].label}”"

    return NAMED_ARGUMENT.sub(label, text)


def as_settings(changes: Mapping[str, object]) -> str:
    """Return the fields that make these changes, each with its value."""
    return listed([_setting(name, value) for name, value in changes.items()])


def field_named_in(message: str) -> str | None:
    """Return the first field that a message names. The message is shown beside that field."""
    names = (match[1] for match in NAMED_ARGUMENT.finditer(message))
    return next((name for name in names if name in FIELDS), None)


def _setting(name: str, value: object) -> str:
    keyword = FIELDS[name]
    if not isinstance(value, str | float | int):
        return f"no “{keyword.label}”"
    text = as_typed(value)
    return f"“{keyword.label}: {text if keyword.is_number else choice_label(text)}”"
