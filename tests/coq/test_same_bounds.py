"""The library must compute the formulas that Statements.v states, which are a second copy.

Coq prints each statement with its definitions expanded, and these tests evaluate the bound in it.
"""

import math
import operator
import re
import subprocess
from statistics import NormalDist

import pytest

import latepower
from latepower._audit.verify.stated import samples
from latepower_spec.variant import VARIANTS

KEPT = "Rplus Rminus Rmult Rdiv Ropp Rinv pow sqrt Rabs Rmin Rmax Rle_dec Rlt Rle Rge Rgt IZR"
KEPT += " kappa pi p N r2_dw r2_yw fewest most likeness holds standing adjusted tau V V_2sls sigma"
KEPT += " ordered_means homoskedastic known_range known_likeness within subjects eps eps_star"
KEPT += " mates kept icc uptake_icc r2_between"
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
# Other formulas of Statements.v, written as lower bounds so that the same parser finds them
FURTHER = {
    "of_clusters": "forall T (C : @clustering T), True /\\ "
    "(0 >= F_clustered (sqrt F) (sqrt (G + H)))%R",
    "of_rates": "forall (T : trial) (rate d : R), True /\\ (0 >= W rate d)%R",
    "of_anderson_rubin": "forall (T : trial) (null : R), True /\\ (0 >= F_0 null)%R",
}
CONSTANTS = {"xH": 1, "Z0": 0, "O": 0}


def statement_of(variant):
    """Return the variant's Coq statement and the index of its bound, or None if Coq has none."""
    if variant.bound == "sharp":
        return variant.theorem.replace("-", "_"), 0
    if variant.bound == "optimistic" or (variant.covariates and variant.ordered):
        return None
    if variant.covariates:
        return ("covariate_bounds", 1) if variant.equal else ("covariates_unequal_assignment", 0)
    return f"proposition_{2 + variant.ordered + 2 * (not variant.equal)}", 0


def nested(tokens):
    tree = []
    while (token := next(tokens, ")")) != ")":
        tree.append(nested(tokens) if token == "(" else token.lstrip("@"))
    return tree


def lower_bounds(tree):
    if isinstance(tree, list):
        yield from tree[2:] if tree[0] == "Rge" else (y for x in tree for y in lower_bounds(x))


def value(tree, known):
    head, *rest = [tree] if isinstance(tree, str) else tree
    if isinstance(head, list):
        return value(head, known)
    if head in known:
        return known[head]
    if head == "match":
        first, second = (place for place, token in enumerate(rest) if token == "=>")
        yes, no = rest[first + 1 : rest.index("|", first)], rest[second + 1 :]
        return value(yes if value(rest[: rest.index("return")], known) else no, known)
    return FUNCTIONS[head](*(value(each, known) for each in rest))


@pytest.fixture(scope="module")
def stated(built):
    names = sorted({statement[0] for statement in map(statement_of, VARIANTS) if statement})
    names += FURTHER
    lines = [
        "Require Import Reals Model Clusters Statements.",
        *(f"Definition {name} : Prop := {text}." for name, text in FURTHER.items()),
        "Set Printing All.",
        "Set Printing Depth 999.",
    ]
    lines += [f"Eval cbv -[{KEPT}] in {name}." for name in names]
    (built / "Printed.v").write_text("\n".join(lines))
    command = ["coqc", "-R", ".", "Latepower", "Printed.v"]
    printed = subprocess.run(command, cwd=built, capture_output=True, text=True, check=True).stdout
    # Put brackets around each match expression, so that it parses as one term.
    printed = re.sub(r"\bmatch\b", "(match", re.sub(r"\bend\b", ")", printed))
    trees = [nested(iter(re.findall(r"[()]|[^\s()]+", x))) for x in printed.split(": Prop\n")]
    return {name: list(lower_bounds(tree)) for name, tree in zip(names, trees, strict=False)}


@pytest.mark.parametrize("variant", list(filter(statement_of, VARIANTS)), ids=lambda x: x.name)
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


def test_the_library_computes_coqs_bounds_for_clusters_and_rates(stated):
    known = {"kappa": 0.3, "pi": 0.6, "p": 0.3, "fewest": 0, "most": 0.4, **CONSTANTS}
    design = {"compliance": 0.6, "p_z": 0.3, "bound": "sharp", "distribution": "normal"}
    scale = sum(map(NormalDist().inv_cdf, (0.975, 0.8))) ** 2 / (0.6**2 * 0.3 * 0.7)
    clusters = {"icc": 0.1, "uptake_icc": 0.4}
    own = {"mates": 20 * 1.25 - 1, "kept": 0.9, "r2_between": 0, "likeness": 0.5, **clusters}
    clusters |= {"cluster_size": 20, "cluster_size_cv": 0.5, "attrition": 0.1, "variance_ratio": 2}
    n = scale * value(stated["of_clusters"][0], known | own) / 0.3**2 / 0.9
    assert latepower.sample_size(effect=0.3, **design, **clusters) == pytest.approx(n, rel=1e-12)
    for rate in (0.05, 0.3, 0.5, 0.7, 0.85):
        n = scale * value(stated["of_rates"][0], known | {"rate": rate, "d": 0.2}) / 0.2**2
        assert latepower.sample_size(effect=0.2, control_rate=rate, **design) == pytest.approx(
            n, rel=1e-12
        )


@pytest.mark.parametrize("null", [-1.0, -0.2, 0, 0.1, 0.8])
@pytest.mark.parametrize("p_z", [0.2, 0.5, 0.7])
def test_the_library_computes_coqs_bound_for_the_anderson_rubin_test(null, p_z, stated):
    known = {"kappa": 0.3, "pi": 0.6, "p": p_z, "fewest": 0, "most": 0.4, **CONSTANTS}
    known |= {"null": null, "within": 1, "likeness": 0.5}
    factor = value(stated["of_anderson_rubin"][0], known)
    scale = sum(map(NormalDist().inv_cdf, (0.975, 0.8))) ** 2 / (0.6**2 * p_z * (1 - p_z))
    design = {"effect": 0.3, "compliance": 0.6, "p_z": p_z, "null": null, "variance_ratio": 2}
    n = latepower.sample_size(**design, bound="sharp", test="anderson-rubin")
    assert n == pytest.approx(scale * factor / (0.3 - null) ** 2, rel=1e-12)
