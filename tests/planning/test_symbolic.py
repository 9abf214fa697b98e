"""`latepower.symbolic` against the numbers, and against the paper's formulas."""

import pytest
import sympy
from sympy import Rational, oo, simplify, sqrt, symbols

import latepower
from latepower import symbolic
from latepower._audit.self_checks.sample_designs import core_designs, featured_designs
from latepower._audit.self_checks.screen import arguments

kappa, pi, N, p, m = symbols("kappa pi N p m", positive=True)
DESIGNS = [designs[2] for designs in core_designs().values()][::3] + featured_designs()[::3]


def test_the_papers_propositions_come_out_as_printed():
    equal = symbolic.noncentrality(effect=kappa, compliance=pi, n=N)
    assert simplify(equal - kappa * pi * sqrt(N) / (2 + kappa * sqrt(1 - pi**2))) == 0
    unequal = symbolic.noncentrality(effect=kappa, compliance=pi, n=N, p_z=p, ordered_means=True)
    assert simplify(unequal**2 - kappa**2 * pi**2 * N * p * (1 - p) / (1 + kappa**2 / 4)) == 0
    assert equal.free_symbols == {kappa, pi, N}


@pytest.mark.filterwarnings("ignore::latepower.UnsafeBoundWarning")
@pytest.mark.parametrize("design", DESIGNS, ids=range(len(DESIGNS)))
def test_every_number_may_be_a_symbol(design):
    design = design._replace(distribution="normal", covariate_count=0.0)
    for question, name in (("power", "power"), ("n", "sample_size"), ("mdes", "mdes")):
        is_plain = design.cluster_size == 1 and not (design.control_rate or design.null)
        if name == "mdes" and not (is_plain and design.test == "wald"):
            continue
        given = arguments(question, design)
        expected = getattr(latepower, name)(**given)
        assert float(getattr(symbolic, name)(**given)) == pytest.approx(expected, rel=1e-9)
        named = {x: sympy.Symbol(x) for x, y in given.items() if isinstance(y, float) and y < oo}
        formula = getattr(symbolic, name)(**given | named)
        numeric = sympy.lambdify(list(named.values()), formula, "mpmath")
        assert float(numeric(*map(given.get, named))) == pytest.approx(expected, rel=1e-9)


def test_the_degrees_of_freedom_and_the_level():
    assert symbolic.degrees_of_freedom(n=N) == oo
    assert symbolic.degrees_of_freedom(n=N, cluster_size=m, icc=0.1, covariate_count=3) == N / m - 5
    assert symbolic.degrees_of_freedom(n=100, attrition=0.1, distribution="t") == 88
    assert symbolic.level() == Rational(1, 40)
    assert symbolic.level(alpha=p, alternative="one-sided") == p


def test_exact_defaults_select_the_defaults_formulas():
    given = {"effect": kappa, "compliance": pi, "n": N}
    exact = {"p_z": Rational(1, 2), "cluster_size": sympy.S.One, "null": 0, "attrition": 0}
    assert symbolic.noncentrality(**given, **exact) == symbolic.noncentrality(**given)


def test_an_unreachable_mdes_is_infinite():
    assert symbolic.mdes(compliance=0.1, n=100) == oo
    assert symbolic.mdes(compliance=0.1, n=N).subs(N, 100) == oo


@pytest.mark.parametrize(
    ("function", "design", "message"),
    [
        (symbolic.sample_size, {"effect": kappa, "distribution": "t"}, "no closed form"),
        (symbolic.mdes, {"n": N, "control_rate": 0.1}, "no closed form"),
        (symbolic.sample_size, {"effect": kappa, "variance_ratio": m}, "cannot be used with"),
        (symbolic.sample_size, {"effect": kappa, "p_z": Rational(3, 2)}, r"`p_z` must be in"),
        (symbolic.sample_size, {"effect": "kappa"}, "must be a number"),
        (symbolic.sample_size, {"effect": sympy.I}, "must be a real number"),
    ],
)
def test_what_has_no_formula_is_refused_by_name(function, design, message):
    with pytest.raises(ValueError, match=message):
        function(compliance=pi, **design)
