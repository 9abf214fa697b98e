"""Statements.v is a second copy of the formulas. The library must compute what it states.

Coq prints each statement with its definitions written out, and the bound is read from that.
"""

import math
import operator
import re
import subprocess
from statistics import NormalDist

import pytest

import latepower
from latepower._audit.stated import samples
from latepower_derivations.typesetting.presentation import VARIANTS

KEPT = "Rplus Rminus Rmult Rdiv Ropp Rinv pow sqrt Rabs Rmin Rmax Rle_dec Rlt Rle Rge Rgt IZR"
KEPT += " kappa pi p N r2_dw r2_yw fewest most likeness holds standing adjusted tau V V_2sls sigma"
KEPT += " ordered_means homoskedastic known_range known_likeness within subjects eps eps_star"
FUNCTIONS = {
    "Rplus": operator.add,
    "Rminus": operator.sub,
    "Rmult": operator.mul,
    "pow": pow,
    "Rdiv": operator.truediv,
    "sqrt": math.sqrt,
    "Rmin": min,
    "Rmax": max,
    "Rle_dec": operator.le,
    "IZR": int,
    "Zpos": int,
    "xO": lambda x: 2 * x,
    "xI": lambda x: 2 * x + 1,
    "S": lambda x: x + 1,
}
CONSTANTS = {"xH": 1, "Z0": 0, "O": 0}


def statement_of(variant):
    """Its name, and which of its lower bounds; None for what only the audit's checker proves."""
    if variant.bound == "sharp":
        return variant.family.replace("-", "_"), 0
    if variant.bound == "optimistic" or (variant.covariates and variant.ordered):
        return None
    if variant.covariates:
        return ("covariate_bounds", 1) if variant.equal else ("covariates_unequal_assignment", 0)
    return f"proposition_{2 + variant.ordered + 2 * (not variant.equal)}", 0


def nested(tokens):
    found = []
    while (token := next(tokens, ")")) != ")":
        found.append(nested(tokens) if token == "(" else token.lstrip("@"))
    return found


def lower_bounds(tree):
    if isinstance(tree, list):
        yield from tree[2:] if tree[0] == "Rge" else (y for x in tree for y in lower_bounds(x))


def value(tree, known):
    head, *rest = [tree] if isinstance(tree, str) else tree
    if head in known:
        return known[head]
    if head == "match":
        yes, no = (rest[place + 1] for place, token in enumerate(rest) if token == "=>")
        return value(yes if value(rest[: rest.index("return")], known) else no, known)
    return FUNCTIONS[head](*(value(each, known) for each in rest))


@pytest.fixture(scope="module")
def stated(built):
    names = sorted({found[0] for found in map(statement_of, VARIANTS) if found})
    lines = [
        "Require Import Reals Model Statements.",
        "Set Printing All.",
        "Set Printing Depth 999.",
    ]
    lines += [f"Eval cbv -[{KEPT}] in {name}." for name in names]
    (built / "Printed.v").write_text("\n".join(lines))
    command = ["coqc", "-R", ".", "Latepower", "Printed.v"]
    printed = subprocess.run(command, cwd=built, capture_output=True, text=True, check=True).stdout
    # Brackets go round each branch, and round the match itself.
    printed = re.sub(
        r"=>(\s+(?:(?!\bfun\b|=>|\bmatch\b)[^|])*?)(?=\||\bend\b)", r"=> (\1)", printed
    )
    printed = re.sub(r"\bmatch\b", "(match", re.sub(r"\bend\b", ")", printed))
    trees = [nested(iter(re.findall(r"[()]|[^\s()]+", x))) for x in printed.split(": Prop\n")]
    return {name: list(lower_bounds(tree)) for name, tree in zip(names, trees, strict=False)}


@pytest.mark.parametrize("variant", filter(statement_of, VARIANTS), ids=lambda x: x.name)
def test_the_library_computes_the_bound_that_coq_proved(variant, stated):
    name, place = statement_of(variant)
    for x in samples(variant):
        ends = {"no-always-takers": (0, 0), "no-never-takers": (1 - x.compliance,) * 2}
        fewest, most = ends.get(variant.noncompliance, (0, 1 - x.compliance))
        known = {"kappa": x.effect_size, "pi": x.compliance, "p": x.p_z, "N": 30, **CONSTANTS}
        known |= {"r2_dw": x.r2_dw, "r2_yw": x.r2_yw, "likeness": 1 / x.variance_ratio}
        bound = value(stated[name][place], known | {"fewest": fewest, "most": most})
        design = x._asdict() | {"n": 30, "alternative": "one-sided", "bound": variant.bound}
        design |= {"ordered_means": variant.ordered, "noncompliance": variant.noncompliance}
        power = latepower.power(effect=design.pop("effect_size"), **design)
        assert power == pytest.approx(NormalDist().cdf(bound - 1.6448536269514722), rel=1e-12)
