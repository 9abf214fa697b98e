"""Keywords and their values, as a person would type them in a command."""

from collections.abc import Mapping

from latepower._generated.design import Design
from latepower._planning.inputs import written
from latepower._text import flag
from latepower_spec.keywords import KEYWORDS, Question, Value


def as_options(settings: Mapping[str, object]) -> str:
    """Return the flags that give these values, and then name any that must be left out."""
    given = [_option(name, value) for name, value in settings.items() if value is not None]
    dropped = [f"without {flag(name)}" for name, value in settings.items() if value is None]
    return ", ".join([" ".join(given), *dropped])


def settings_of(question: Question, design: Design) -> dict[str, Value]:
    """Return the keywords that a command needs for this design, which are those not at default."""
    inputs = written(question, design)
    return {name: value for name, value in inputs.items() if value != KEYWORDS[name].default}


def _option(name: str, value: object) -> str:
    if isinstance(value, bool):
        return flag(name) if value else f"{flag(name)} no"
    return f"{flag(name)} {str(value).removesuffix('.0')}"
