"""With an assumption removed, or a bound made too strong, the same search finds a violation."""

from fractions import Fraction
from random import Random

import pytest
from hypothesis import Phase, find, settings, target

from latepower._generated.design import Design
from latepower._planning.answer import evaluate
from latepower.strategies import finite_populations as populations
from support.bounds import HALF, design_of, true_n

SHAPES = ("normal", "skewed", "heavy-tailed")
QUARTER = Fraction(1, 4)
SEARCH = settings(max_examples=4000, phases=[Phase.generate, Phase.target], derandomize=False)


def ratio(adjusted=False, **choice):
    """The N that a population needs, over the N that a bound gives it."""

    def measure(x):
        if adjusted and max(x.r2_dw, x.r2_yw) > 0.9999:
            return 0.0
        return true_n(x, adjusted) / evaluate("n", Design(**design_of(x, adjusted)), **choice)

    return measure


def violation(strategy, measure, limit):
    def breaks(x):
        return target(float(measure(x))) > limit

    return measure(find(strategy, breaks, settings=SEARCH, random=Random(1)))


@pytest.mark.parametrize(
    ("strategy", "measure"),
    [
        pytest.param(
            populations(p_z=HALF),
            ratio(ordered_means=True),
            id="proposition-3 without ordered means",
        ),
        pytest.param(
            populations(p_z=QUARTER), ratio(), id="proposition-4 without homoskedasticity"
        ),
        pytest.param(
            populations(p_z=QUARTER, ordered_means=True),
            ratio(ordered_means=True),
            id="proposition-5 likewise",
        ),
        pytest.param(
            populations(),
            lambda x: 4 * x.wald.uptake + x.compliance**2,
            id="lemma-5 without equal arms",
        ),
        pytest.param(
            populations(p_z=QUARTER), ratio(bound="sharp"), id="sharp without its variance ratio"
        ),
        pytest.param(
            populations(p_z=HALF, outcomes=SHAPES),
            ratio(bound="sharp", noncompliance="no-always-takers"),
            id="sharp with always-takers that it rules out",
        ),
        pytest.param(
            populations(p_z=HALF, ordered_means=True, covariate=True),
            ratio(adjusted=True, ordered_means=True),
            id="the direct formula for covariates with ordered means",
        ),
    ],
)
def test_an_assumption_is_needed(strategy, measure):
    assert violation(strategy, measure, 1.001) > 1.001


@pytest.mark.parametrize(
    ("strategy", "measure"),
    [
        pytest.param(populations(p_z=HALF), ratio(bound="sharp"), id="sharp"),
        pytest.param(
            populations(p_z=HALF, ordered_means=True),
            ratio(bound="sharp", ordered_means=True),
            id="sharp ordered",
        ),
        pytest.param(
            populations(p_z=QUARTER),
            ratio(bound="sharp", variance_ratio=float("inf")),
            id="sharp with any ratio",
        ),
        pytest.param(
            populations(p_z=HALF, covariate=True),
            ratio(adjusted=True, bound="sharp"),
            id="sharp with covariates",
        ),
        pytest.param(
            populations(p_z=HALF), lambda x: 4 * x.wald.uptake + x.compliance**2, id="lemma-5"
        ),
    ],
)
def test_a_bound_three_percent_stronger_is_broken_away_from_full_compliance(strategy, measure):
    def partial(x):
        return measure(x) if x.compliance <= Fraction(3, 4) else 0

    assert 0.97 < violation(strategy, partial, 0.97) <= 1 + 1e-6
