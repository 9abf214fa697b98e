"""Plain text for a terminal. Nothing in it is markup."""

import math
import re
import shutil
import textwrap
from collections.abc import Collection, Sequence

# The library's messages name `an_argument` or `an_argument="value"`.
NAMED_ARGUMENT = re.compile(r'`([a-z][a-z0-9_]*)(?:="([\w.-]+)")?`')


def printable(text: str) -> str:
    """Return a user's text with its control characters escaped, so that no terminal obeys them."""
    return "".join(x if x.isprintable() else x.encode("unicode_escape").decode() for x in text)


def quoted(text: object, most: int = 60) -> str:
    """Return a user's text, shortened and in quotes. Backticks are reserved for argument names."""
    whole = str(text).replace("`", "'")
    return f'"{printable(whole[:most])}{"..." if len(whole) > most else ""}"'


def figure(value: float | None, digits: int = 4) -> str:
    """Format a number to about this many significant digits, keeping all of its whole part."""
    if value is None:
        return "-"
    if math.isfinite(value) and 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    """Join the items as a sentence would: "a and b", or "a, b, and c"."""
    if len(items) <= 2:
        return " and ".join(items)
    return f"{', '.join(items[:-1])}, and {items[-1]}"


def flag(name: str) -> str:
    """Return the flag that sets this keyword."""
    return f"--{name.replace('_', '-')}"


def as_flags(text: str) -> str:
    """Replace each argument that the library names in backticks with its flag."""

    def as_typed(match: re.Match[str]) -> str:
        return flag(match[1]) + (f" {match[2]}" if match[2] else "")

    return NAMED_ARGUMENT.sub(as_typed, text)


def width() -> int:
    return max(60, min(shutil.get_terminal_size((100, 24)).columns, 120))


def paragraph(text: str, lead: str = "") -> str:
    """Wrap the text to the terminal's width, with `lead` in front and a hanging indent."""
    return textwrap.fill(
        text,
        width(),
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def table(header: Sequence[str], rows: Sequence[Sequence[str]], left: Collection[int] = ()) -> str:
    """Lay out a table. Columns are aligned right, except those whose index is in `left`."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]

    def line(cells: Sequence[str]) -> str:
        pairs = enumerate(zip(cells, widths, strict=True))
        return "  ".join(x.ljust(size) if i in left else x.rjust(size) for i, (x, size) in pairs)

    rule = ["-" * size for size in widths]
    return "\n".join(line(cells).rstrip() for cells in (header, rule, *rows))
