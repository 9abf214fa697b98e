"""Writes statements and their proofs in LaTeX, in outline or step by step."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from latepower._audit.finding import Finding
from latepower._audit.report import outline, steps
from latepower._audit.report.outline import Exhibit, Notation, Part
from latepower._audit.verify.displays import Display, in_latex
from latepower._markup.formats import Latex
from latepower_derivations.typesetting.printing import Printer
from latepower_derivations.typesetting.tex import TexPrinter, TexStepPrinter
from latepower_spec.model.language import Relation

# A relation with more plain-text characters than this is set inline, where LaTeX can break it.
_WIDEST_DISPLAY = 90
# More definitions than this are displayed, and not run into a sentence.
_MOST_INLINE_DEFINITIONS = 2
_inline_tex = TexStepPrinter({})


def meanings(markup: Latex, displays: Sequence[Display]) -> str:
    """Return a sentence that says what the symbols in these results stand for."""
    return _notation(markup, Notation([], outline.symbol_meanings(displays)), "Here")


def in_outline(markup: Latex, parts: Sequence[Part]) -> Iterator[str]:
    for part in parts:
        yield from _statement(markup, part)
        cases = "; ".join(_listed(markup, case, " and ") for case in part.cases)
        lead = ""
        if cases:
            lead = f"These cases cover every design: {cases}. We give the first."
        elif part is parts[0]:
            lead = markup.text(outline.HOW_TO_READ)
        yield f"{markup.strong('Proof.')} {lead}".rstrip()
        if part.exhibit:
            yield from _exhibit(markup, part.exhibit)
        for heading, group in groupby(part.steps, key=lambda step: step.heading):
            for place, step in enumerate(group):
                title = f"{markup.emphasis(markup.text(f'{heading}.'))} " if place == 0 else ""
                words = markup.text(f"({step.number}) {step.grounds}.")
                yield f"{title}{words} {_notation(markup, step.notation, 'With')}".rstrip()
                yield _displayed(markup, step.relation)


def step_by_step(markup: Latex, finding: Finding, parts: Sequence[Part]) -> Iterator[str]:
    for part in parts:
        yield from _statement(markup, part)
    facts, numbers = steps.numbered_steps(finding)
    tex, items = TexStepPrinter(numbers), []
    for fact in facts:
        reason = markup.text(steps.reason(fact, numbers))
        if steps.has_certificate(fact):
            reason += f", with the certificate {markup.inline(tex(fact.reason.certificate))}"
        items.append(markup.lines([markup.inline(tex.relation(fact.relation)), f"{reason}."]))
    notation = _notation(markup, Notation(*steps.notation(facts)), "Here")
    yield f"{markup.strong('Derivation.')} {markup.text(steps.HOW_TO_READ)} {notation}".rstrip()
    yield markup.items(items, numbered=True)


def _statement(markup: Latex, part: Part) -> Iterator[str]:
    yield f"{markup.strong(markup.text(part.heading + '.'))} {part.opening}, suppose:"
    items = [markup.text(f"as before: {', '.join(part.recalled)}")] if part.recalled else []
    items += [
        f"{markup.text(x.numbered_name)}: "
        f"{_listed(markup, x.relations, ', ') or markup.text(x.meaning)}"
        for x in part.hypotheses
    ]
    yield markup.items(items)
    *first, last = part.conclusions
    others = f" {_listed(markup, first, '; ')}; and" if first else ""
    notation = part.notation
    if len(notation.definitions) > _MOST_INLINE_DEFINITIONS and all(
        map(_fits, notation.definitions)
    ):
        yield from ("Let", markup.display(in_latex(notation.definitions)))
        notation = notation._replace(definitions=[])
    yield f"{_notation(markup, notation, 'Here')} {part.then}{others}".strip()
    yield _displayed(markup, last)


def _exhibit(markup: Latex, exhibit: Exhibit) -> Iterator[str]:
    yield markup.emphasis("Take this population.")
    rows = {
        name: (
            f"{x} {markup.inline(_inline_tex(y))}"
            for x, y in zip(exhibit.columns, row, strict=True)
        )
        for name, row in exhibit.strata.items()
    }
    yield markup.items([f"{name}: {'; '.join(cells)}" for name, cells in rows.items()])
    errors = " and ".join(
        f"{markup.inline(_inline_tex(x))} of variance {markup.inline(_inline_tex(y))}"
        for x, y in exhibit.variances.items()
    )
    notation = _notation(markup, exhibit.notation, "Here")
    yield f"The errors, {errors}, are independent and centred. {notation}".rstrip()


def _fits(relation: Relation) -> bool:
    return len(Printer().relation(relation)) <= _WIDEST_DISPLAY


def _displayed(markup: Latex, relation: Relation) -> str:
    if not _fits(relation):
        return markup.items([_listed(markup, [relation], "")])
    return markup.display(TexPrinter().relation(relation))


def _listed(markup: Latex, relations: Iterable[Relation], between: str) -> str:
    return between.join(markup.inline(_inline_tex.relation(relation)) for relation in relations)


def _notation(markup: Latex, notation: Notation, lead: str) -> str:
    named = [markup.inline(_inline_tex.relation(relation)) for relation in notation.definitions]
    named += [
        f"{markup.inline(_inline_tex(x))} is {markup.text(y)}" for x, y in notation.meanings.items()
    ]
    return f"{lead} {'; '.join(named)}." if named else ""
