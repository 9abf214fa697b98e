"""The generated blocks of specification.md. Each is typeset straight from `latepower_spec`."""

from sympy import Basic, sqrt

from latepower._markup.formats import Markdown
from latepower._text import listed
from latepower_derivations.typesetting.tex import TexPrinter, aligned, aligned_row
from latepower_spec.extensions import anderson_rubin, binary, clusters, sharp
from latepower_spec.extensions.bounds import published_bound
from latepower_spec.keywords import KEYWORDS
from latepower_spec.model import assumptions, definitions, significance, symbols
from latepower_spec.model.input_changes import NEW_VALUES
from latepower_spec.model.language import Relation, Variable
from latepower_spec.model.meanings import MEANINGS
from latepower_spec.model.quantities import f
from latepower_spec.specification import specification

MARKUP, TEX = Markdown(), TexPrinter()
STATEMENTS = {
    "paper-equal": published_bound("conservative", True, False),
    "paper-unequal": published_bound("conservative", False, False),
    "paper-ordered": published_bound("ordered", True, False),
    "paper-covariates": published_bound("conservative", True, True),
    "paper-covariates-ordered": published_bound("ordered", True, True),
    "optimistic": published_bound("optimistic", True, True),
    "sharp": sharp.valid(False, False, False),
    "sharp-ordered": sharp.valid(False, True, False),
    "sharp-covariates": sharp.valid(True, False, True),
    "binary": binary.RISE,
    "anderson-rubin": anderson_rubin.VALID,
    "clusters": clusters.ANY_ARMS,
}


def equations(pairs):
    return MARKUP.display(aligned([Relation(name, "=", value) for name, value in pairs]))


def fitted(relation):
    """Give each term of a sum that is too wide for the page a line of its own."""
    whole = TEX.relation(relation)
    if len(whole) < 200 or not relation.right.is_Add:
        return whole
    first, *others = sorted(relation.right.args, key=lambda term: term.could_extract_minus_sign())
    rows = [aligned_row(Relation(relation.left, relation.operator, first))]
    for term in others:
        is_negative = term.could_extract_minus_sign()
        rows.append(rf"&\quad - {TEX(-term)}" if is_negative else rf"&\quad + {TEX(term)}")
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def used_symbols():
    terms = [*definitions.VARIANCES.values()]
    for statement in STATEMENTS.values():
        relations = [x for hypothesis in statement.hypotheses for x in hypothesis.relations]
        terms += [side for x in (*relations, *statement.conclusions) for side in (x.left, x.right)]
        terms += statement.where.values()
    terms += [x.definition for term in terms for x in term.atoms(Variable) if x.definition]
    used = {symbol for term in terms if isinstance(term, Basic) for symbol in term.free_symbols}
    rows = [
        (MARKUP.inline(TEX(symbol)), MARKUP.text(meaning))
        for symbol, meaning in MEANINGS.items()
        if symbol in used
    ]
    return MARKUP.table(("symbol", "meaning"), rows, "ll")


def residuals():
    variables = [x for x in vars(definitions).values() if isinstance(x, Variable) and x.definition]
    return equations((variable, variable.definition) for variable in variables)


def variances():
    return equations({**definitions.VARIANCES, **definitions.EFFECT_SIZE}.items())


def name_of(hypothesis):
    return MARKUP.strong(hypothesis.name.replace("-", " "))


def hypotheses(which):
    used = dict.fromkeys(x for statement in STATEMENTS.values() for x in statement.hypotheses)
    chosen = [x for x in used if (x in assumptions.STANDING) == (which == "standing")]
    items = []
    for hypothesis in chosen:
        relations = [MARKUP.inline(TEX.relation(x)) for x in hypothesis.relations]
        in_symbols = f" In symbols, {'; '.join(relations)}." if relations else ""
        name, meaning = name_of(hypothesis), MARKUP.text(hypothesis.meaning)
        items.append(f"{name}: {meaning}.{in_symbols}")
    return MARKUP.items(items)


def bound(name):
    statement = STATEMENTS[name]
    has_standing = set(assumptions.STANDING) <= set(statement.hypotheses)
    names = [
        name_of(hypothesis)
        for hypothesis in statement.hypotheses
        if not (has_standing and hypothesis in assumptions.STANDING)
    ]
    if has_standing:
        names.insert(0, "the standing assumptions")
    parts = [f"Assume {listed(names)}. Then"]
    parts += [MARKUP.display(fitted(conclusion)) for conclusion in statement.conclusions]
    return "\n\n".join([*parts, "where", equations(reversed(statement.where.items()))])


def stated_noncentrality():
    defaults = {name: keyword.default for name, keyword in KEYWORDS.items()}
    distance = significance.distance * symbols.outcome_sd
    mean = specification(defaults).noncentrality.subs(abs(symbols.tau - symbols.null), distance)
    # Gather what is under a square root.
    outside = significance.distance * symbols.pi / f
    return outside * sqrt((mean / outside) ** 2)


def noncentrality():
    return equations([(symbols.z, stated_noncentrality())])


def sample_size():
    return equations([(symbols.N, symbols.N * (symbols.M / stated_noncentrality()) ** 2)])


def always_taker_ranges():
    rows = [
        (f"`{name}`", *(MARKUP.inline(TEX(limit)) for limit in limits))
        for name, limits in assumptions.NONCOMPLIANCE.items()
    ]
    ends = (symbols.fewest_always_takers, symbols.most_always_takers)
    return MARKUP.table(("`noncompliance`", *(MARKUP.inline(TEX(x)) for x in ends)), rows, "lll")


def degrees_of_freedom():
    return equations([(significance.df, significance.DEGREES_OF_FREEDOM)])


def input_changes():
    rows = [
        (name.replace("_", " "), MARKUP.inline(TEX(symbol)), MARKUP.inline(TEX(value)))
        for name, (symbol, value) in NEW_VALUES.items()
    ]
    return MARKUP.table(("change", "input", "value that takes its place"), rows, "lll")


def keyword_symbols():
    rows = [
        (MARKUP.inline(keyword.symbol), f"`{keyword.name}`", keyword.label)
        for keyword in KEYWORDS.values()
        if keyword.symbol
    ]
    return MARKUP.table(("symbol", "keyword", "name"), rows, "lll")


SPECIFICATION_BLOCKS = {
    "symbols": used_symbols,
    "residuals": residuals,
    "variances": variances,
    "hypotheses": hypotheses,
    "bound": bound,
    "noncentrality": noncentrality,
    "sample-size": sample_size,
    "always-taker-ranges": always_taker_ranges,
    "degrees-of-freedom": degrees_of_freedom,
    "input-changes": input_changes,
    "keyword-symbols": keyword_symbols,
}
