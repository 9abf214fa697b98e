"""Decides which of a column's two values means treated, took the treatment, or had the event.

The labels decide if both are unambiguous. Otherwise the codes 0 and 1 decide, unless a label
suggests the opposite. If neither decides, the user must name the value.
"""

import re
from typing import Literal

from latepower._pilot.labels import Levels

# 1 for a label that means yes, -1 for one that means no, and 0 for any other
Meaning = Literal[-1, 0, 1]

_CODES: dict[str, Meaning] = {"0": -1, "1": 1}
_YES = {"yes", "true", "sí", "oui", "ja", "sim", "treatment", "treated", "intervention"}
_YES |= {"experimental", "offered", "assigned", "encouraged", "invited"}
_YES |= {"attended", "took", "received", "participated", "enrolled"}
_NO = {"no", "false", "non", "nein", "não", "none", "control", "comparison", "untreated"}
# Initials count only in these pairs, because N alone may mean "new", and F "female".
_INITIALS = (("y", "n"), ("t", "f"), ("t", "c"))
_NEGATIONS = {"no", "not", "non", "never", "none", "without", "didn't", "didnt"}
# These suggest an answer, but are not enough to give one: a trial may have an active control.
_SUGGESTS_YES = _YES | {"y", "treat", "active", "drug", "program", "programme"}
_SUGGESTS_NO = _NO | _NEGATIONS | {"n", "ctrl", "placebo", "sham", "usual", "standard", "delayed"}
_SUGGESTS_NO |= {"waitlist", "wait", "waiting", "absent", "refused", "declined", "unassigned"}
_FILLERS = {"group", "arm", "condition", "did"}
_STEM = 4


def yes_levels(levels: Levels) -> list[bool] | None:
    """Return whether each level means yes, or None if the column is ambiguous."""
    if by_labels := _by_labels(levels):
        return by_labels
    # Fall back on the stored values, which may be 0 and 1 or words such as "yes".
    meanings = [_CODES.get(value) or plain_meaning(value) for value in levels.values]
    if not all(meanings) or contradicts(levels, [meaning > 0 for meaning in meanings]):
        return None
    return [meaning > 0 for meaning in meanings]


def _by_labels(levels: Levels) -> list[bool] | None:
    meanings = [plain_meaning(name) for name in levels.names]
    if all(meanings) and (len(meanings) == 1 or len(set(meanings)) == 2):
        return [meaning > 0 for meaning in meanings]
    if len(levels.names) != 2:
        return None
    for yes, no in (levels.names, levels.names[::-1]):
        if (yes, no) in _INITIALS or _denies(no, yes):
            return [name == yes for name in levels.names]
    return None


def contradicts(levels: Levels, is_yes: list[bool]) -> bool:
    """Return True if the labels suggest the opposite of the coding `is_yes`."""
    suggested = [_suggested_meaning(name) for name in levels.names]
    for_yes = [meaning for meaning, yes in zip(suggested, is_yes, strict=True) if yes]
    for_no = [meaning for meaning, yes in zip(suggested, is_yes, strict=True) if not yes]
    return min(for_yes, default=0) < max(for_no, default=0)


def plain_meaning(name: str) -> Meaning:
    """Return the meaning of a label such as "Yes", "2. No" or "Control group"."""
    words = _words(name)
    if len(words) == 1 and words[0] in _YES:
        return 1
    if len(words) == 1 and words[0] in _NO:
        return -1
    if len(words) == 2 and words[0] in _NEGATIONS and words[1] in _YES:
        return -1
    return 0


def _suggested_meaning(name: str) -> Meaning:
    words = set(_words(name))
    # "No treatment" and "treatment as usual" have a word of each kind.
    if words & _SUGGESTS_NO:
        return -1
    return 1 if words & _SUGGESTS_YES else 0


def _denies(denial: str, statement: str) -> bool:
    """Return True for a pair such as "no relapse" and "relapsed"."""
    denied, stated = _words(denial), _words(statement)
    if len(denied) < 2 or denied[0] not in _NEGATIONS or not stated:
        return False
    return denied[1][:_STEM] == stated[0][:_STEM] and _NEGATIONS.isdisjoint(stated)


def _words(name: str) -> list[str]:
    """Return a label's words, without a code in front such as the 1 of "1 = yes"."""
    name = re.sub(r"^[(\[]?\d+[\s.,:=)\]-]+(?=\D)", "", name)
    return [word for word in re.findall(r"(?:[^\W_]|')+", name) if word not in _FILLERS]
