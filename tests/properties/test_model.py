"""The model is as general as it says."""

from hypothesis import given, settings
from hypothesis import strategies as st

from latepower._audit.self_checks.instances import dose_checks, instance_checks
from latepower.strategies import finite_populations

fewer = settings(max_examples=settings().max_examples // 4)


@fewer
@given(st.data(), st.sampled_from(["two-sided", "no-always-takers", "no-never-takers"]))
def test_a_finite_population_with_a_covariate_is_an_instance(data, kind):
    flags = {name: data.draw(st.booleans()) for name in ("ordered_means", "homoskedastic")}
    population = data.draw(finite_populations(covariate=True, noncompliance=kind, **flags))
    assert [name for name, holds in instance_checks(population, kind) if not holds] == []


@fewer
@given(finite_populations(doses=True))
def test_a_finite_population_with_doses_is_an_instance(population):
    assert [name for name, holds in dose_checks(population) if not holds] == []
