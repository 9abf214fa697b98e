"""The few structures that a document needs, in LaTeX, Markdown and plain text."""

import re
from collections.abc import Sequence

from latepower._markup.escaping import escaped, plain_mathematics, prose
from latepower._text import printable

_PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage[margin=2.2cm]{geometry}
\usepackage{amsmath,booktabs,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\setlength{\emergencystretch}{3em}
"""
_LONG_TABLE = 30


class Latex:
    """Writes LaTeX, and is the base of the other formats.

    The output needs the packages amsmath and booktabs, and longtable for a table of over 30 rows.
    """

    def text(self, ours: str) -> str:
        return prose(ours)

    def foreign(self, theirs: str) -> str:
        return escaped(theirs)

    def strong(self, marked: str) -> str:
        return rf"\textbf{{{marked}}}"

    def emphasis(self, marked: str) -> str:
        return rf"\emph{{{marked}}}"

    def inline(self, mathematics: str, plain: str = "") -> str:
        """Set inline mathematics. `plain` is its form in plain text, where that is not obvious."""
        return f"${mathematics}$"

    def display(self, mathematics: str) -> str:
        return f"\\[\n{mathematics}\n\\]"

    def equations(self, plain_lines: Sequence[str], aligned_rows: Sequence[str]) -> str:
        """Set equations one under another. Each is given as plain text and as a row of LaTeX."""
        if len(aligned_rows) == 1:
            return self.display(aligned_rows[0].replace(" &", " ", 1))
        rows = " \\\\\n".join(aligned_rows)
        return self.display(f"\\begin{{aligned}}\n{rows}\n\\end{{aligned}}")

    def joined(self, blocks: Sequence[str]) -> str:
        """Join blocks as paragraphs, keeping a LaTeX display with the paragraph before it."""
        return "\n\n".join(blocks).replace("\n\n\\[\n", "\n\\[\n")

    def heading(self, marked: str, level: int) -> str:
        return rf"\{'sub' * (level - 1)}section*{{{marked}}}"

    def items(self, marked: Sequence[str], numbered: bool = False) -> str:
        kind = "enumerate" if numbered else "itemize"
        lines = "".join(f"\\item {{}}{item}\n" for item in marked)
        return (
            f"\\begin{{{kind}}}\\raggedright\\setlength{{\\itemsep}}{{0pt}}\n{lines}\\end{{{kind}}}"
        )

    def lines(self, marked: Sequence[str]) -> str:
        return " \\newline\n".join(marked)

    def table(
        self, header: Sequence[str], rows: Sequence[Sequence[str]], columns: str, gap: str = ""
    ) -> str:
        """Set a table. `columns` has an l, c or r for each, and `gap` is space after a row."""
        head = f"\\toprule\n{' & '.join(header)} \\\\\n\\midrule\n"
        end = rf" \\ \addlinespace[{gap}]" if gap else r" \\"
        body = "".join(f"{{}}{' & '.join(row)}{end}\n" for row in rows) + "\\bottomrule\n"
        if len(rows) > _LONG_TABLE:
            table = f"\\begin{{longtable}}{{{columns}}}\n{head}\\endhead\n{body}\\end{{longtable}}"
            return f"{{\\small\n{table}\n}}"
        table = f"\\begin{{tabular}}{{{columns}}}\n{head}{body}\\end{{tabular}}"
        return f"\\begin{{center}}\\small\n{table}\n\\end{{center}}"

    def document(self, title: str | None, body: str) -> str:
        heading = f"\\begin{{center}}\\Large {title}\\end{{center}}\n\n" if title else ""
        return f"{_PREAMBLE}\\begin{{document}}\n\n{heading}{body}\n\n\\end{{document}}"


class Markdown(Latex):
    """Writes Markdown, with mathematics between dollar signs."""

    def text(self, ours: str) -> str:
        parts = ours.split("`")
        return "`".join(
            x if i % 2 else re.sub(r"([*|<$])", r"\\\1", x) for i, x in enumerate(parts)
        )

    def foreign(self, theirs: str) -> str:
        one_line = "".join(x if x.isprintable() else " " for x in theirs)
        return re.sub(r"([\\`*_{}\[\]<>#|$&!~])", r"\\\1", one_line)

    def strong(self, marked: str) -> str:
        return f"**{marked}**"

    def emphasis(self, marked: str) -> str:
        return f"*{marked}*"

    def display(self, mathematics: str) -> str:
        return f"$$\n{mathematics}\n$$"

    def heading(self, marked: str, level: int) -> str:
        return f"{'#' * (level + 1)} {marked}"

    def items(self, marked: Sequence[str], numbered: bool = False) -> str:
        return "\n".join(
            f"{f'{i}.' if numbered else '-'} {x}" for i, x in enumerate(marked, start=1)
        )

    def lines(self, marked: Sequence[str]) -> str:
        return "<br>".join(marked)

    def table(
        self, header: Sequence[str], rows: Sequence[Sequence[str]], columns: str, gap: str = ""
    ) -> str:
        rule = ["--:" if column == "r" else "---" for column in columns]
        return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))

    def document(self, title: str | None, body: str) -> str:
        return f"# {title}\n\n{body}" if title else body


class PlainText(Latex):
    """Writes plain text. It supports only what a plan's paragraph needs."""

    def text(self, ours: str) -> str:
        return ours

    def foreign(self, theirs: str) -> str:
        return printable(theirs)

    def inline(self, mathematics: str, plain: str = "") -> str:
        return plain or plain_mathematics(mathematics)

    def equations(self, plain_lines: Sequence[str], aligned_rows: Sequence[str]) -> str:
        return "\n".join(f"    {line}" for line in plain_lines)
