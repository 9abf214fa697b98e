"""Builds the parts from which the displayed formula for an extended design is assembled.

The extensions are clusters, a binary outcome, attrition, a null and the Anderson-Rubin test.
"""

from collections.abc import Callable, Collection
from functools import cache, partial
from itertools import product

from sympy import Expr, S, expand, sqrt

from latepower_derivations.theorems.catalogue import formula, theorem
from latepower_derivations.toolkit.tactics import factored
from latepower_derivations.toolkit.theorem import Formula, needed_steps
from latepower_derivations.typesetting.presentation import planning_formula
from latepower_spec.model import symbols
from latepower_spec.model.anderson_rubin import (
    change,
    complier_shift,
    margin,
    null_size,
    shift_sd,
    worst_share,
)
from latepower_spec.model.assumptions import NONCOMPLIANCE
from latepower_spec.model.binary import WITHIN, control_rate, rise
from latepower_spec.model.clusters import REMAINING, other_members
from latepower_spec.model.language import Relation, Scalar
from latepower_spec.model.quantities import (
    F,
    G,
    H,
    R,
    binary_factor,
    excess,
    f,
    s,
    share,
    small_arm,
    unit_factor,
    y,
)
from latepower_spec.model.significance import DISTANCE
from latepower_spec.variant import VARIANTS, Variant

Piece = list[Relation]


def _lines(symbol: Expr, derived: Formula) -> Piece:
    steps = reversed((*derived.steps, (symbol, derived.value)))
    return [
        Relation(name, "=", value.doit(deep=False) if value.is_Pow else value)
        for name, value in steps
    ]


def _head(null: bool, attrition: bool, clusters: bool) -> Piece:
    """Return the line that defines z, the bound on the mean of the test statistic."""
    changes = {f: f if clusters else unit_factor, symbols.N: REMAINING if attrition else symbols.N}
    bound = formula("required-n", symbols.z).closed(changes)
    distance = {symbols.kappa: DISTANCE} if null else {}
    return [Relation(symbols.z, "=", bound.xreplace(distance))]


def _pairs(
    ratio: bool,
    covariates: bool,
    attrition: bool,
    unequal_sizes: bool,
    *,
    size: Expr = symbols.kappa,
) -> Piece:
    """Return the lines for the standard-error factor with clusters.

    `size` is |t| in standard deviations, where the test uses the residual of Y - t D.
    """
    whole = formula("clusters-unequal", f)
    dropped = {
        excess: ratio,
        symbols.r2_between: covariates,
        symbols.attrition: attrition,
        symbols.size_cv: unequal_sizes,
    }
    zeros = {symbol: S.Zero for symbol, kept in dropped.items() if not kept}
    value = formula("clusters-unequal", f, [other_members, excess]).closed(
        zeros | {symbols.kappa: size}
    )
    named = {name: each.xreplace(zeros) for name, each in whole.steps}
    return _lines(f, Formula(value, needed_steps(named, [value])))


def _ceiling(variant: Variant) -> Piece:
    if variant.bound != "sharp":
        arms = "equal" if variant.equal else "unequal"
        return _lines(s, Formula(formula(f"conservative-{arms}", s).closed()))
    value = formula("sharp-ceiling", s, [G, H]).closed()
    steps = dict(planning_formula(variant, "se_factor").steps)
    return _lines(s, Formula(value, needed_steps(steps, [value])))


def _unit_factor(variant: Variant) -> Piece:
    return _lines(unit_factor, planning_formula(variant, "se_factor"))


def _binary() -> Piece:
    return _at_the_worst_share("binary-attained")


def _at_the_worst_share(source: str, inputs: Collection[Expr] = ()) -> Piece:
    """Return the lines for a binary outcome, at the always-taker share b that maximises W."""
    proved = theorem(source)
    value = proved.conclusions[-1].right
    steps = needed_steps(proved.proof.definitions, [value], inputs)
    factor = Relation(unit_factor, "=", sqrt(binary_factor) / symbols.outcome_sd)
    # Each arm's term has a line of its own, to fit a page.
    arms = sorted(value.args, key=lambda term: "past_never_takers" in str(term))
    named = {Scalar(f"arm_{i}", f"W_{i}", f"W_{{{i}}}"): term for i, term in enumerate(arms)}
    lines = _lines(binary_factor, Formula(sum(named), (*steps, *named.items())))
    return [
        factor,
        *(
            line.mapped(lambda side: side.xreplace({symbols.always_takers: share}))
            for line in lines
        ),
    ]


def _rates(effect: Expr = rise) -> Piece:
    return [Relation(symbols.outcome_sd, "=", sqrt(WITHIN.xreplace({rise: effect})))]


def _anderson_rubin(form: str, null: bool) -> Piece:
    """Return the lines for the Anderson-Rubin test's standard-error factor.

    `form` is "covariates" or "binary", or else says whether the arms are "equal" or "unequal".
    """
    if form == "binary":
        source = "anderson-rubin-binary-above"
        if null:
            return _at_the_worst_share(source, [control_rate, change, margin])
        variance = theorem(source).conclusions[-1].right.xreplace({margin: S.Zero})
        return [Relation(unit_factor, "=", sqrt(variance) / symbols.outcome_sd)]

    size = symbols.null / symbols.outcome_sd if null else S.Zero
    if form == "covariates":
        factor = formula("anderson-rubin-adjusted-equal", f, [null_size, s])
        value = factor.closed({} if null else {null_size: size})
        return [
            Relation(unit_factor, "=", value),
            *([Relation(null_size, "=", size)] if null else []),
        ]

    if form == "equal" and not null:
        known = {null_size: size, symbols.p: S.Half, excess: S.Zero}
        exact = formula("anderson-rubin", F, [symbols.kappa, null_size, excess]).closed(known)
        return [Relation(unit_factor, "=", sqrt(expand(exact)))]
    named = [F, y, shift_sd, worst_share, complier_shift, R, H, excess, small_arm]
    values = {
        each: formula("anderson-rubin", each, [symbols.kappa, null_size, *named]).closed()
        for each in named
    }
    if null:
        values[null_size] = size
    else:
        # The share of always-takers drops out.
        values = {each: value.xreplace({null_size: size}) for each, value in values.items()}
        values[shift_sd] = sqrt(factored(values[shift_sd] ** 2))
        del values[worst_share]
    lines = (Relation(each, "=", value) for each, value in values.items())
    return [Relation(unit_factor, "=", sqrt(F)), *lines]


def _range(noncompliance: str) -> Piece:
    ends = NONCOMPLIANCE.get(noncompliance, (symbols.always_takers, symbols.always_takers))
    names = (symbols.fewest_always_takers, symbols.most_always_takers)
    return [Relation(name, "=", end) for name, end in zip(names, ends, strict=True)]


_KNOWN = [
    variant._replace(noncompliance="known")
    for variant in VARIANTS
    if variant.noncompliance == "no-never-takers"
]
_FLAGS, _CLUSTER_FLAGS = (list(product((False, True), repeat=count)) for count in (3, 4))
_PIECES: dict[tuple[object, ...], Callable[[], Piece]] = {
    **{("head", *flags): partial(_head, *flags) for flags in _FLAGS},
    **{("pairs", *flags): partial(_pairs, *flags) for flags in _CLUSTER_FLAGS},
    **{("factor", v.name): partial(_unit_factor, v) for v in (*VARIANTS, *_KNOWN)},
    **{
        ("ceiling", v.bound, v.equal, v.noncompliance): partial(_ceiling, v)
        for v in (*VARIANTS, *_KNOWN)
        if not (v.ordered or v.covariates or v.ratio or v.bound == "optimistic")
    },
    ("binary",): _binary,
    ("rates",): _rates,
    **{
        ("anderson-rubin", form, null): partial(_anderson_rubin, form, null)
        for form in ("covariates", "binary", "equal", "unequal")
        for null in (False, True)
    },
    **{
        ("anderson-rubin pairs", *flags, null): partial(_pairs, *flags, size=size)
        for flags in _CLUSTER_FLAGS
        for null, size in ((False, S.Zero), (True, sqrt(symbols.null**2) / symbols.outcome_sd))
    },
    **{("range", kind): partial(_range, kind) for kind in (*NONCOMPLIANCE, "known")},
    ("anderson-rubin rates",): partial(_rates, change),
}
PIECES = {" ".join(map(str, key)): cache(piece) for key, piece in _PIECES.items()}
