"""No population breaks a sharp bound, and the worst case meets it."""

import pytest
from hypothesis import given, target
from hypothesis import strategies as st

from latepower import Population, sample_size, worst_case
from latepower.strategies import designs, finite_populations
from support.bounds import HALF, design_of, noncompliance_of, true_n, variance_ratio_of

ROUNDING = 1 + 1e-12


@given(st.data(), st.booleans())
def test_no_population_breaks_the_bound(data, ordered):
    x = data.draw(finite_populations(ordered_means=ordered))
    known = {"noncompliance": noncompliance_of(x), "variance_ratio": variance_ratio_of(x)}
    bound = sample_size(bound="sharp", ordered_means=ordered, **known, **design_of(x))
    assert true_n(x) <= bound * ROUNDING
    target(true_n(x) / bound)


@given(st.data(), st.booleans(), st.booleans())
def test_nor_with_a_covariate(data, ordered, equal):
    options = (
        {"p_z": HALF}
        if equal
        else {"homoskedastic": True, "outcomes": ("normal", "skewed", "heavy-tailed")}
    )
    x = data.draw(finite_populations(covariate=True, ordered_means=ordered, **options))
    # An exact fit is outside the domain, and a nearly exact one loses its digits as a float.
    adjusted = max(x.r2_dw, x.r2_yw) < 0.9999
    bound = sample_size(
        bound="sharp",
        ordered_means=ordered,
        noncompliance=noncompliance_of(x),
        **design_of(x, adjusted),
    )
    # Where the covariate is the stratum, the bound holds the root of a rounding error.
    assert true_n(x, adjusted) <= bound * (1 + 1e-6)
    target(true_n(x, adjusted) / bound)


@given(designs(bounds=["sharp"]))
def test_the_worst_case_meets_the_bound_and_its_hypotheses(design):
    names = (
        "effect",
        "compliance",
        "outcome_sd",
        "p_z",
        "ordered_means",
        "noncompliance",
        "variance_ratio",
    )
    design = {name: design[name] for name in names}
    x, p_z = worst_case(**design), design["p_z"]
    n = sample_size(bound="sharp", **design)
    assert abs(x.late) / x.variance(n, p_z) ** 0.5 == pytest.approx(2.801585218112968, rel=1e-12)
    assert (x.late, x.compliance) == (design["effect"], design["compliance"])
    assert x.outcome_sd(p_z) == pytest.approx(design["outcome_sd"], rel=1e-12)
    assert min(x.complier_sd) ** 2 >= max(x.complier_sd) ** 2 / design["variance_ratio"] / ROUNDING
    assert x.has_ordered_means(p_z) or not design["ordered_means"]
    assert not {"no-always-takers": x.always_takers, "no-never-takers": x.never_takers}.get(
        design["noncompliance"]
    )


@given(finite_populations(outcomes=["normal"]))
def test_the_generated_moments_are_the_exact_ones(x):
    described = {}
    for name, uptake in (("never_taker", (0, 0)), ("complier", (0, 1)), ("always_taker", (1, 1))):
        if units := [unit for unit in x.units if unit.uptake == uptake]:
            share = sum(unit.share for unit in units)
            means = [sum(u.share * u.outcome[arm] for u in units) / share for arm in (0, 1)]
            sds = [
                float(sum(u.share * (u.outcome[arm] - means[arm]) ** 2 for u in units) / share)
                ** 0.5
                for arm in (0, 1)
            ]
            described |= {
                f"{name}_mean": means[0],
                f"{name}_sd": sds if name == "complier" else sds[0],
            }
            described |= {"always_takers": share} if name == "always_taker" else {}
    population = Population(compliance=x.compliance, late=x.late, **described)
    assert population.variance(1, x.p_z) == pytest.approx(float(x.wald.variance), rel=1e-12)
    assert population.effect_size(x.p_z) == pytest.approx(design_of(x)["effect"], rel=1e-12)
