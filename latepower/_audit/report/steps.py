"""Numbers every step of a finding's proofs, and says why each step holds."""

from collections.abc import Mapping, Sequence

from sympy import Symbol

from latepower._audit.finding import Finding
from latepower_derivations.checker.facts import Fact
from latepower_spec.model.language import Relation
from latepower_spec.model.meanings import MEANINGS

HOW_TO_READ = (
    "A step's slack is its larger side minus its smaller. A certificate writes the slack as terms "
    "whose sign is evident, and cites the slack of step 3 as [3]. In a contradiction, [¬] is the "
    "slack of the denial, and the certificate is both positive and zero."
)
_RULES = {
    "hypothesis": "assumed",
    "expectation": "by taking expectations",
    "certificate": "by algebra",
    "contradiction": "by contradiction",
}


def numbered_steps(finding: Finding) -> tuple[list[Fact], dict[Fact, int]]:
    """Return the steps to show and each fact's number. A shared step is shown only once."""
    distinct: list[Fact] = []
    numbers: dict[Fact, int] = {}
    seen: dict[object, int] = {}
    for fact in (each for each in finding.steps if each.rule != "square"):
        identity = (fact.relation, fact.rule, tuple(cited(fact, numbers)), fact.hypotheses)
        if identity not in seen:
            distinct.append(fact)
            seen[identity] = len(distinct)
        numbers[fact] = seen[identity]
    return distinct, numbers


def notation(steps: Sequence[Fact]) -> tuple[list[Relation], dict[Symbol, str]]:
    """Return the definitions of these steps' random variables, and the symbols' meanings."""
    symbols = set().union(*(fact.relation.slack.free_symbols for fact in steps))
    pending, defined = list(symbols), {}
    while pending:
        if (definition := getattr(symbol := pending.pop(), "definition", None)) is not None:
            defined[symbol] = Relation(symbol, "=", definition)
            symbols |= definition.free_symbols
            pending += definition.free_symbols
    meanings = {symbol: text for symbol, text in MEANINGS.items() if symbol in symbols}
    return [defined[symbol] for symbol in sorted(defined, key=str)], meanings


def cited(fact: Fact, numbers: Mapping[Fact, int]) -> list[int]:
    return sorted({numbers[each] for each in fact.premises if each in numbers})


def reason(fact: Fact, numbers: Mapping[Fact, int]) -> str:
    sources = ", ".join(map(str, cited(fact, numbers)))
    text = "Definition" if fact.rule == "definition" else f"{fact.label}, {_RULES[fact.rule]}"
    return f"{text}, from {sources}" if sources else text


def has_certificate(fact: Fact) -> bool:
    return fact.reason.certificate not in (None, 0)
