"""Converts text to LaTeX. A user's text is escaped, and symbols in our own become mathematics."""

import re
import unicodedata

_GREEK = dict(
    zip(
        "αβγδεζηθκλμνπρστφχωΔΣΦΩ",
        [
            "alpha",
            "beta",
            "gamma",
            "delta",
            "epsilon",
            "zeta",
            "eta",
            "theta",
            "kappa",
            "lambda",
            "mu",
            "nu",
            "pi",
            "rho",
            "sigma",
            "tau",
            "phi",
            "chi",
            "omega",
            "Delta",
            "Sigma",
            "Phi",
            "Omega",
        ],
        strict=True,
    )
)
_SYMBOLS = {letter: f"\\{name} " for letter, name in _GREEK.items()}
_SYMBOLS |= {"²": "^{2}", "≤": r"\le ", "≥": r"\ge ", "±": r"\pm ", "¬": r"\neg ", "ℓ": r"\ell "}
_SYMBOLS |= {
    "µ": r"\mu ",
    "°": r"^{\circ}",
    "¹": "^{1}",
    "³": "^{3}",
    "×": r"\times ",
    "·": r"\cdot ",
}
_SYMBOLS |= {"−": "-", "≈": r"\approx ", "≠": r"\ne ", "→": r"\to ", "½": "1/2", "₂": "_{2}"}
_TEXT = {mark: "\\" + mark for mark in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "§": r"\S{}",
    "…": r"\dots{}",
    "℃": r"$^{\circ}$C",
    "£": r"\pounds{}",
    "€": r"\texteuro{}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)

_ATOM = (
    r"E\[[^\]]*(?:\]\)²)?\]|Cov\([^)]*\)²?|R²(?:_[DY]W)?|p_z|√V|\|κ\|"
    r"|[YD]\([01]\)|Y = D|\(1 - D\)"
    rf"|[{''.join(_GREEK)}ℓ](?:_[DY])?\*?²?|(?<![\w'-])[NVMZGHPRUfhswztcx]\*?²?(?![\w'-])"
    r"|(?<![\w.])(?:\d(?:\.\d+)?e-\d+|[+-]\d+(?:\.\d+)?(?:/\d+)?|y[01]\b|p(?= <))"
)
_NUMBER, _OPERATOR = r"-?\d+(?:\.\d+)?(?:/\d+)?", r" [=/<>≤≥+-] "
_RUN = re.compile(
    rf"(?:{_NUMBER}{_OPERATOR})?(?:{_ATOM})(?: (?:{_ATOM})|{_OPERATOR}(?:{_ATOM}|{_NUMBER}))*"
)
_SPELLINGS = (
    (r"R²_(\w\w)", r"R^{2}_{\1}"),
    (r"\*²", r"^{*2}"),
    (r"\*(?!2)", r"^{*}"),
    (r"(?<![\d.])1e-0*(\d+)", r"10^{-\1}"),
    (r"e-0*(\d+)", r" \\times 10^{-\1}"),
    (r"\by(\d)", r"Y(\1)"),
    ("√V", r"\\sqrt{V}"),
    ("Cov", r"\\mathrm{Cov}"),
)


def escaped(text: str) -> str:
    """Escape any text for pdflatex. A character that its base fonts lack is shown as [U+...]."""
    flat = " ".join(unicodedata.normalize("NFC", text).split())
    return "".join(map(_character, flat.replace("--", "-\0-"))).replace("\0", "{}")


def prose(text: str) -> str:
    """Convert one of our own sentences to LaTeX. Text in backticks is set as code."""
    parts = []
    for place, part in enumerate(text.split("`")):
        if place % 2:
            parts.append(
                r"\texttt{" + "".join(x if x == '"' else _character(x) for x in part) + "}"
            )
            continue
        part = re.sub(r'"([^"]*)"', "“\\1”", part)
        end = 0
        for run in _RUN.finditer(part):
            parts += [*map(_character, part[end : run.start()]), f"${_mathematics(run[0])}$"]
            end = run.end()
        parts += map(_character, part[end:])
    return "".join(parts)


def plain_mathematics(latex: str) -> str:
    """Return a short piece of our own LaTeX, such as a symbol with its value, as plain text."""
    characters = {name: letter for letter, name in _GREEK.items()}
    characters |= {
        "ell": "ℓ",
        "infty": "∞",
        "times": "×",
        "mathrm": "",
        "sqrt": "√",
        "left": "",
        "right": "",
    }
    latex = latex.replace(r"\lvert ", "|").replace(r" \rvert", "|").replace("^{2}", "²")
    text = re.sub(r"\\([A-Za-z]+)", lambda command: characters[command[1]], latex)
    return text.replace("{", "").replace("}", "")


def _mathematics(text: str) -> str:
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    return "".join(_SYMBOLS.get(character, character) for character in text).strip()


def _character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if character in _SYMBOLS:
        return f"${_SYMBOLS[character].strip()}$"
    if character.isascii() and (character.isprintable() or character == "\0"):
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"
