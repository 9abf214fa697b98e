"""A keyword's symbol with its value, as in π = 0.5."""

from latepower._markup.formats import Latex
from latepower_spec.keywords import KEYWORDS


def equation(markup: Latex, keyword: str, value: float | str) -> str:
    """Return "symbol = value". A value that is given as text has been rounded already."""
    return markup.inline(f"{KEYWORDS[keyword].symbol} = {_typeset(value)}")


def number(markup: Latex, value: float | str) -> str:
    return markup.inline(_typeset(value))


def _typeset(value: float | str) -> str:
    return typeset_number(value if isinstance(value, str) else f"{value:.10g}")


def typeset_number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    if not exponent:
        return text.replace("inf", r"\infty")
    power_of_ten = f"10^{{{int(exponent)}}}"
    return power_of_ten if mantissa == "1" else rf"{mantissa} \times {power_of_ten}"
