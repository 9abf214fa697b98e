"""Parses a formula back from its plain text or its LaTeX, as a person would read it.

The parsed value is compared with the original expression's value at one arbitrary point.
"""

import math
import re
import unicodedata
from functools import cache

from latepower._audit.verify.arithmetic import STAND_INS, arbitrary_value
from latepower_derivations.typesetting.printing import Printer
from latepower_derivations.typesetting.tex import TexPrinter
from latepower_spec.model.language import Named, Relation

_NAMES = {"Φ⁻¹": "PhiInverse", r"\Phi^{-1}": "PhiInverse", "Φ": "Phi", r"\Phi": "Phi"}
_NAMES |= {"min": "Least", r"\min": "Least", "max": "Greatest", r"\max": "Greatest"}
_NAMES |= {"E": "E", "Cov": "Cov", r"\mathrm{Cov}": "Cov", "√": "sqrt", r"\sqrt": "sqrt"}
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|", r"\lvert": r"\rvert"}
_RELATIONS = {"=": "=", "<": "<", ">": ">", "≤": "<=", r"\le": "<=", "≥": ">=", r"\ge": ">="}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"


@cache
def is_set_faithfully(relation: Relation) -> bool:
    return all(reads_as(x.relation(relation), relation, x) for x in (Printer(), TexPrinter()))


def reads_as(text: str, relation: Relation, notation: Printer) -> bool:
    symbols = relation.left.free_symbols | relation.right.free_symbols
    values_by_name = {
        x.tex if isinstance(notation, TexPrinter) else x.text: arbitrary_value(x) for x in symbols
    }
    try:
        parser = _Parser(text, values_by_name)
        left, operator, right = parser.sum(), parser.take(), parser.sum()
    except (LookupError, TypeError, ValueError, ZeroDivisionError):
        return False
    is_fully_parsed = (
        len(values_by_name) == len(symbols)
        and all(map(_has_one_name, symbols))
        and parser.ahead == ""
    )
    sides = zip((left, right), map(arbitrary_value, relation.sides), strict=True)
    has_same_values = all(math.isclose(x, y, rel_tol=1e-9, abs_tol=1e-12) for x, y in sides)
    return is_fully_parsed and has_same_values and _RELATIONS.get(operator) == relation.operator


@cache
def _has_one_name(symbol: Named) -> bool:
    """Return True if the symbol's names in LaTeX and in plain text have the same letters."""

    def letter(match: re.Match[str]) -> str:
        name = match[1].replace("lambda", "lamda")
        try:
            return unicodedata.lookup(
                f"GREEK {'CAPITAL' if name.istitle() else 'SMALL'} LETTER {name}"
            )
        except KeyError:
            return {"ell": "l", "min": "min", "max": "max"}.get(name, "")

    spelt = re.sub(r"\\([A-Za-z]+)", letter, symbol.tex)
    names = (unicodedata.normalize("NFKD", x) for x in (symbol.text, spelt))
    return len({"".join(x for x in name if x.isalnum() or x in "*'") for name in names}) == 1


class _Parser:
    """Evaluates a formula's text. Products bind more tightly than a slash: a / b c is a / (b c)."""

    def __init__(self, text: str, symbols: dict[str, float]) -> None:
        self.symbols, self.bars = symbols, 0
        text = re.sub(r"\\big[lr]|&", "", text).replace("^{*2}", "^{*}^{2}")
        words = sorted([*symbols, *_NAMES], key=len, reverse=True)
        pattern = "|".join(
            [*map(re.escape, words), r"\\[a-z]+", "[0-9]+", f"[{_SUPERSCRIPTS}]+", r"\S"]
        )
        self.tokens = ["", *reversed(re.findall(pattern, text))]

    @property
    def ahead(self) -> str:
        return self.tokens[-1]

    def take(self) -> str:
        return self.tokens.pop()

    def sum(self) -> float:
        total = 0.0 if self.ahead == "-" else self._quotient()
        while self.ahead in ("+", "-"):
            total += (1 if self.take() == "+" else -1) * self._quotient()
        return total

    def _quotient(self) -> float:
        value = self._product()
        while self.ahead == "/" and self.take():
            value /= self._product()
        return value

    def _product(self) -> float:
        value = self._power()
        while self._starts_a_factor():
            value *= self._power()
        return value

    def _starts_a_factor(self) -> bool:
        ends = ("", "+", "-", "/", ",", ")", "]", "}", r"\rvert", *_RELATIONS, *"|" * self.bars)
        return self.ahead not in ends

    def _power(self) -> float:
        base = self._atom()
        if self.ahead == "^" and self.take():
            return math.pow(base, self._atom())
        if self.ahead and self.ahead[0] in _SUPERSCRIPTS:
            return math.pow(base, int("".join(str(_SUPERSCRIPTS.index(x)) for x in self.take())))
        return base

    def _atom(self) -> float:
        if self.ahead in _CLOSERS:
            bars = self.ahead in ("|", r"\lvert")
            (inside,) = self._bracketed()
            return abs(inside) if bars else inside
        token = self.take()
        if token in self.symbols:
            return self.symbols[token]
        if token == r"\frac":
            return self._atom() / self._atom()
        if token in _NAMES:
            listed = self.ahead in ("(", "[")
            return STAND_INS[_NAMES[token]](*(self._bracketed() if listed else [self._atom()]))
        return float(int(token))

    def _bracketed(self) -> list[float]:
        opener = self.take()
        self.bars += opener == "|"
        values = [self.sum()]
        while self.ahead == "," and self.take():
            values.append(self.sum())
        self.bars -= opener == "|"
        if self.take() != _CLOSERS[opener]:
            raise ValueError("a bracket is not closed")
        return values
