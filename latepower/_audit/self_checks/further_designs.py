"""The library and the displays against the stated bounds, for the keywords beyond the core."""

import math
from collections.abc import Iterator
from itertools import product

from sympy import Symbol

from latepower._audit.finding import Finding, from_checks, unless_open
from latepower._audit.verify import stated
from latepower._audit.verify.arithmetic import NORMAL, agree, value
from latepower._audit.verify.displays import design_lines, in_latex
from latepower._audit.verify.formula_parser import reads_as
from latepower._generated.design import Design, Keywords
from latepower._planning import choice
from latepower._planning.answer import attempt, evaluate
from latepower._planning.kinds import kind_of
from latepower._populations.worst_case import attaining_population
from latepower_derivations.toolkit.theorem import Formula, needed_steps
from latepower_derivations.typesetting.presentation import Variant
from latepower_derivations.typesetting.printing import Printer
from latepower_spec.claim import Claim
from latepower_spec.extensions import binary, clusters
from latepower_spec.model import symbols as x
from latepower_spec.model.assumptions import NONCOMPLIANCE
from latepower_spec.model.binary import WITHIN, control_rate, rise
from latepower_spec.model.quantities import binary_factor, candidate, f, s, share, unit_factor
from latepower_spec.model.statement import Statement

Point = dict[Symbol, float]
_BASE = Design(0.21, 0.55, 2600.0, alternative="one-sided", distribution="normal")
_UNITS: tuple[Keywords, ...] = (
    {},
    {"p_z": 0.3, "ordered_means": True},
    {"r2_dw": 0.1, "r2_yw": 0.3},
    {"bound": "sharp", "p_z": 0.7, "variance_ratio": 2.5, "noncompliance": "no-always-takers"},
    {"bound": "sharp", "always_takers": 0.07, "p_z": 0.4},
    {"bound": "sharp", "r2_dw": 0.1, "r2_yw": 0.3, "ordered_means": True},
    {"control_rate": 0.3, "effect": -0.11},
    *(Keywords(bound="sharp", p_z=0.35, control_rate=y) for y in (0.05, 0.3, 0.55, 0.8)),
    {"bound": "sharp", "control_rate": 0.3, "effect": -0.11, "always_takers": 0.2},
)
_CLUSTERS: Keywords = {"cluster_size": 12.0, "cluster_size_cv": 0.4, "icc": 0.06, "uptake_icc": 0.3}
_MORE: tuple[Keywords, ...] = (
    {"attrition": 0.15},
    {"null": 0.03},
    _CLUSTERS,
    _CLUSTERS | {"attrition": 0.15, "null": -0.04, "r2_between": 0.4},
)


def judge_binary(claim: Claim) -> Finding:
    return Finding(
        claim,
        unless_open({binary.WORST_SHARE, binary.ATTAINED} <= set(claim.statements), "proved"),
        "At each share of always-takers, no binary trial passes a certain variance and one attains "
        "it. The worst share in a range is one of three.",
        'Give `control_rate` and `bound="sharp"`.',
        claim.statements,
    )


def judge_further_designs(claim: Claim) -> Finding:
    what = "answers and formulas agree with the stated bounds, for a normal test"
    return from_checks(claim, _checks(), what, [clusters.ANY_ARMS, binary.WORST_SHARE])


def _checks() -> Iterator[tuple[str, bool]]:
    for unit, more in product(_UNITS, _MORE):
        design = _BASE._replace(**unit)._replace(**more)
        design = design._replace(direction="fall" if design.effect < 0 else "rise")
        if attempt("power", design) is None:
            design = design._replace(r2_between=0.0)
        point = _point(design)
        z, name = _noncentrality(design, point), f"at {unit | more}"
        target = design._replace(power=NORMAL.cdf(z - NORMAL.inv_cdf(0.95)))
        yield f"power {name}", agree(evaluate("power", design), target.power)
        yield f"N {name}", math.isclose(evaluate("n", target), design.n, rel_tol=1e-7)
        yield f"MDES {name}", math.isclose(evaluate("mdes", target), design.effect, rel_tol=1e-7)
        least = evaluate("compliance", target)
        yield f"compliance {name}", math.isclose(least, design.compliance, rel_tol=1e-7)
        lines = design_lines(design)
        shown = Formula(x.z, tuple((line.left, line.right) for line in reversed(lines)))
        yield f"the formula {name}", agree(value(shown, point), z) and bool(in_latex(lines))
        texts = zip(choice.formula(design), lines, strict=True)
        yield f"the text {name}", all(reads_as(*pair, Printer()) for pair in texts)
        if choice.is_sharp_binary(design) and not (design.cluster_size > 1 or design.attrition):
            variance = attaining_population(design).variance(design.n, design.p_z)
            yield f"worst_case {name}", agree(abs(design.effect - design.null) / variance**0.5, z)


def _point(design: Design) -> Point:
    named = [x.pi, x.p, x.N, x.r2_dw, x.r2_yw, x.outcome_sd, x.null, x.attrition, x.always_takers]
    named += (x.cluster_size, x.size_cv, x.icc, x.uptake_icc, x.r2_between)
    point = {symbol: getattr(design, symbol.name) or 0.0 for symbol in named}
    point |= {x.tau: design.effect, x.inverse_ratio: 1 / design.variance_ratio}
    ends = [value(Formula(end), point) for end in NONCOMPLIANCE[design.noncompliance]]
    ends = ends if design.always_takers is None else [design.always_takers] * 2
    point |= {x.fewest_always_takers: ends[0], x.most_always_takers: ends[1]}
    if (rate := design.control_rate) is not None:
        point |= {control_rate: rate if design.effect > 0 else 1 - rate, rise: abs(design.effect)}
        point[x.outcome_sd] = math.sqrt(value(Formula(WITHIN), point))
        shares = (_defined(binary.WORST_SHARE, candidate(place), point) for place in (1, 2, 3))
        factor = Formula(binary.factor(share))
        point[share] = max(shares, key=lambda each: value(factor, point | {share: each}))
    return point | {x.kappa: abs(design.effect) / point[x.outcome_sd]}


def _defined(statement: Statement, symbol: Symbol, point: Point) -> float:
    return value(Formula(symbol, needed_steps(statement.where, [symbol])), point)


def _noncentrality(design: Design, point: Point) -> float:
    unit = stated.bound_statement(Variant(*choice.Choice.of(design)))
    if choice.is_sharp_binary(design):
        noise = math.sqrt(_defined(binary.WORST_SHARE, binary_factor, point)) / point[x.outcome_sd]
    else:
        (bound,) = unit.conclusions
        signal = (
            point[x.kappa] * design.compliance * (design.p_z * (1 - design.p_z) * design.n) ** 0.5
        )
        noise = signal / value(Formula(bound.right, needed_steps(unit.where, [bound.right])), point)
    if kind_of(design).clustered:
        ceiling = _defined(clusters.SHARP_CEILING if design.bound == "sharp" else unit, s, point)
        noise = _defined(clusters.ANY_ARMS, f, point | {unit_factor: noise, s: ceiling})
    # The statements bound the variance by this.
    (bound,) = clusters.ANY_ARMS.conclusions
    return abs(design.effect - design.null) / math.sqrt(
        value(Formula(bound.right), point | {f: noise})
    )
