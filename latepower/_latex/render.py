"""Typesets the claims, formulas and tables that are asked for by name."""

from collections.abc import Iterable
from difflib import get_close_matches

from latepower._audit.finding import Finding
from latepower._audit.registry import ENTRIES, audit
from latepower._audit.verify.displays import Display
from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._latex import claims, formulas, plans, proofs
from latepower._latex.claims import Depth
from latepower._markup.formats import Latex, Markdown
from latepower._planning.inputs import written
from latepower._text import quoted
from latepower_spec.variant import Variant

_SHARP_TABLE, _SAMPLE_SIZES = "table-1-sharp", "sample-sizes"
TABLES = (_SHARP_TABLE, _SAMPLE_SIZES)
NAMES = (*ENTRIES, *TABLES, *formulas.FORMULAS)
DESIGN = tuple(name for name in written("n", Design(), every=True) if name != "ordered_means")
_TITLE = "An audit of Bansak's power bounds for the LATE"


def latex(
    *names: str,
    outline: bool = False,
    steps: bool = False,
    document: bool = False,
    markdown: bool = False,
    title: str | None = None,
    notation: bool = False,
    **design: object,
) -> str:
    r"""Typeset claims, formulas and tables in LaTeX or Markdown.

    The formulas are the very expressions that were proved. A LaTeX fragment needs the packages
    amsmath and booktabs, and also longtable if it has a table of more than 30 rows.

    Parameters
    ----------
    *names : str
        What to typeset. A name is the id of a claim, such as "proposition-2" or "table-1"; or a
        formula, such as "n:sharp-equal-ordered"; or "table-1-sharp"; or "sample-sizes". The command
        ``latepower latex --list`` lists them all. With no name, the result is the whole audit as a
        document.
    outline : bool, default False
        Give each claim's statement and the main steps of its proof.
    steps : bool, default False
        Give every step of each claim's proof.
    document : bool, default False
        Write a whole document instead of a fragment.
    markdown : bool, default False
        Write Markdown, with mathematics between dollar signs.
    title : str, optional
        The document's title. Any markup in it is escaped.
    notation : bool, default False
        End with a sentence that says what the symbols in the formulas stand for. A proof's outline
        or steps always explain their own symbols.
    **design
        The design for the table "sample-sizes". It takes the keywords of :func:`sample_size`, apart
        from `ordered_means`. Lists of values give a row for each combination.

    Returns
    -------
    str
        The LaTeX or Markdown source.

    Raises
    ------
    ValueError
        If a name is unknown, or if an option does not apply to it.

    References
    ----------
    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    >>> import latepower
    >>> print(latepower.latex("bound:paper-equal"))
    \[
    \frac{\tau}{\sqrt{V}} \ge \frac{\kappa \pi \sqrt{N}}{2 + \kappa \sqrt{1 - \pi^{2}}}
    \]
    """
    if outline and steps:
        raise InputError("give `outline` or `steps`, not both")
    depth: Depth = "steps" if steps else "outline" if outline else "none"
    _check(names, depth, design)
    markup = Markdown() if markdown else Latex()
    heading = None if title is None else markup.foreign(title)
    # One audit for all of the claims runs latepower's checks of itself only once.
    ids = [name for name in names if name in ENTRIES] if names else list(ENTRIES)
    findings = {finding.claim.id: finding for finding in audit(ids)} if ids else {}
    blocks = [
        _claim(markup, findings[name], depth)
        if name in findings
        else _formula_or_table(markup, name, design)
        for name in names
    ]
    if not names:
        heading, document = heading or _TITLE, True
        blocks = [claims.whole_audit(markup, list(findings.values()), depth)]
    if notation:
        displays = [x for finding in findings.values() for x in finding.displays]
        displays += [x for name in names for x in _displays_of(name)]
        blocks.append(proofs.meanings(markup, displays))
    body = "\n\n".join(filter(None, blocks))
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


def _displays_of(name: str) -> list[Display]:
    """Return the formulas whose symbols a formula or a table of formulas uses."""
    if name == _SHARP_TABLE:
        return [formulas.full_display(Variant("sharp", equal=False), "n")]
    if name == "table-1":
        return [formulas.full_display(Variant(), "n")]
    if name in formulas.FORMULAS:
        return [formulas.full_display(*formulas.FORMULAS[name])]
    return []


def _claim(markup: Latex, finding: Finding, depth: Depth) -> str:
    if depth == "none":
        return claims.fragment(markup, finding)
    return claims.in_full(markup, finding, depth)
