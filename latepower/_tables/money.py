"""Reads amounts of money, which spreadsheets export with a currency symbol."""

import re
from dataclasses import replace

from latepower._errors import InputError
from latepower._tables.cells import Cells
from latepower._tables.columns import Role
from latepower._text import quoted

_SIGN = r"(?:[A-Z]{0,2}\$|[£¥€₹₦₩₱₪₫₴₺₽₵])"
_DIGITS = r"[\d.,][\d.,'\s]*?"
_AMOUNT = re.compile(
    rf"(?P<bracket>\()?(?P<minus>[-\u2212])?\s*(?P<before>{_SIGN})?\s*"
    rf"(?P<digits>-?{_DIGITS})\s*(?(before)|(?P<after>{_SIGN}))(?(bracket)\))"
)
_HAS_SIGN = re.compile(_SIGN)
# No amount is longer, and the pattern above would be slow on a very long word.
_LONGEST = 40
# A covariate with this few amounts, such as the prices that were offered, stays a factor.
_MOST_LEVELS = 20


def may_be_money(cells: Cells, role: Role) -> bool:
    if role == "either":
        return not cells.categorical and len(cells.words) > _MOST_LEVELS
    return role == "number"


def without_currency(name: str, cells: Cells) -> tuple[Cells, list[str]]:
    """Return the cells with their currency symbols removed, and a note if there were any."""
    if not _HAS_SIGN.search("".join(cells.words)):
        return cells, []
    words, currencies = list(cells.words), set[str]()
    for place, word in enumerate(words):
        if len(word) <= _LONGEST and (amount := _AMOUNT.fullmatch(word)):
            currencies.add(amount["before"] or amount["after"])
            # Accountants put a negative amount in brackets.
            is_negative = amount["minus"] or amount["bracket"]
            words[place] = f"-{amount['digits']}" if is_negative else amount["digits"]
    listed = " and ".join(map(quoted, sorted(currencies)))
    if len(currencies) > 1:
        raise InputError(f"column {quoted(name)} mixes the currencies {listed}; convert to one")
    if not currencies:
        return cells, []
    note = f"Column {quoted(name)} was read as amounts of money, ignoring the symbol {listed}."
    return replace(cells, words=words, spellings=words), [note]
