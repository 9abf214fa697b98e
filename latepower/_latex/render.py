"""Renders what is asked for by name."""

from collections.abc import Iterable
from difflib import get_close_matches

from latepower._audit.finding import Finding
from latepower._audit.registry import ENTRIES, audit
from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._latex import claims, formulas, plans
from latepower._latex.claims import Depth
from latepower._markup.formats import Latex, Markdown
from latepower._planning.inputs import written
from latepower._text import quoted

_SHARP_TABLE, _SAMPLE_SIZES = "table-1-sharp", "sample-sizes"
NAMES = (*ENTRIES, _SHARP_TABLE, _SAMPLE_SIZES, *formulas.FORMULAS)
DESIGN = tuple(name for name in written("n", Design(), every=True) if name != "ordered_means")
_TITLE = "An audit of Bansak's power bounds for the LATE"


def latex(
    *names: str,
    outline: bool = False,
    steps: bool = False,
    document: bool = False,
    markdown: bool = False,
    title: str | None = None,
    **design: object,
) -> str:
    """Claims, formulas and tables in LaTeX. With no name, the whole audit as a document.

    A fragment needs the packages amsmath and booktabs, and a table of over 30 rows longtable.

    :param names: a claim's id, such as "proposition-2" or "table-1"; "table-1-sharp"; a formula,
        such as "n:sharp-equal-ordered"; or "sample-sizes". ``latepower latex --list`` has them all.
    :param outline: give each claim's statements, and the steps that carry their proofs.
    :param steps: give every step of each claim's proofs.
    :param document: make a whole document and not a fragment.
    :param markdown: write Markdown, with mathematics between dollar signs.
    :param title: the document's title, as plain text.
    :param design: for "sample-sizes", the keywords of :func:`sample_size` other than
        `ordered_means`. Lists give a row for each combination.
    """
    if outline and steps:
        raise InputError("give `outline` or `steps`, not both")
    depth: Depth = "steps" if steps else "outline" if outline else "none"
    _check(names, depth, design)
    markup = Markdown() if markdown else Latex()
    heading = None if title is None else markup.foreign(title)
    if not names:
        return markup.document(heading or _TITLE, claims.whole_audit(markup, audit(), depth))
    # Judged together, the claims share one check of the tools that their verdicts rest on.
    ids = [name for name in names if name in ENTRIES]
    findings = {finding.claim.id: finding for finding in audit(ids)} if ids else {}
    body = "\n\n".join(
        _claim(markup, findings[name], depth)
        if name in findings
        else _formula_or_table(markup, name, design)
        for name in names
    )
    return markup.document(heading, body) if document or title else body


def _check(names: tuple[str, ...], depth: Depth, design: dict[str, object]) -> None:
    for unknown in (name for name in names if name not in NAMES):
        near = ", ".join(get_close_matches(str(unknown), NAMES))
        raise InputError(
            f"there is nothing named {quoted(unknown)}; {f'try {near}' if near else 'see `list`'}"
        )
    if depth != "none" and (bare := [name for name in names if name not in ENTRIES]):
        raise InputError(f"`{depth}` goes with claims, and {bare[0]} is not one")
    for name in design:
        if name not in DESIGN or _SAMPLE_SIZES not in names:
            raise InputError(f"`{name}` has no use here; a design goes with {_SAMPLE_SIZES}")
    if _SAMPLE_SIZES in names and not {"effect", "compliance"} <= design.keys():
        raise InputError(f"{_SAMPLE_SIZES} needs `effect` and `compliance`")


def _formula_or_table(markup: Latex, name: str, design: dict[str, object]) -> str:
    if name == _SHARP_TABLE:
        return formulas.sharp_table(markup)
    if name == _SAMPLE_SIZES:
        listed = {
            k: list(v) if isinstance(v, Iterable) and not isinstance(v, str) else v
            for k, v in design.items()
        }
        return plans.sample_sizes(markup, listed)
    return formulas.one_formula(markup, name)


def _claim(markup: Latex, finding: Finding, depth: Depth) -> str:
    if depth == "none":
        return claims.fragment(markup, finding)
    return claims.in_full(markup, finding, depth)
