"""Every planning formula that is shown, against the stated bound."""

from collections.abc import Iterator
from dataclasses import astuple

from latepower._audit.finding import Finding, from_checks
from latepower._audit.verify.displays import QUANTITIES, normal_test, planning_display
from latepower._audit.verify.formula_parser import is_set_faithfully, reads_as
from latepower._generated.statements import STATEMENTS
from latepower_derivations.typesetting.presentation import VARIANTS, Variant
from latepower_derivations.typesetting.printing import Printer
from latepower_spec.claim import Claim
from latepower_spec.model.language import Relation


def judge_typesetting(claim: Claim) -> Finding:
    what = "formulas have the stated values, and read back the same from plain text and from LaTeX"
    return from_checks(claim, _checks(), what)


def _checks() -> Iterator[tuple[str, bool]]:
    for sides in ("two_sided", "one_sided"):
        test = [Relation(x, "=", value) for x, value in normal_test(sides).items()]
        yield f"the {sides} test", all(map(is_set_faithfully, test))
    for variant in VARIANTS:
        for quantity in QUANTITIES:
            lines = planning_display(variant, quantity).lines
            yield f"{quantity}:{variant.name}", all(map(is_set_faithfully, lines))
        yield f"the commands' text for {variant.name}", _is_quoted_faithfully(variant)


def _is_quoted_faithfully(variant: Variant) -> bool:
    """The planning commands print stored text, which allows an effect of either sign."""
    first, *rest = STATEMENTS[astuple(variant)]
    texts = [first.replace("|τ|", "τ").replace("≲", "≤"), *rest]
    lines = planning_display(variant, "noncentrality").lines
    pairs = zip(texts, lines, strict=False)
    return len(texts) == len(lines) and all(reads_as(x, line, Printer()) for x, line in pairs)
