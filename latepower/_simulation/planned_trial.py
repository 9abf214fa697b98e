"""Run a planned trial many times in one population, and count how often its test rejects."""

import math
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from latepower._estimation.adjusted import adjusted_contrasts
from latepower._estimation.estimator import (
    Array,
    Estimates,
    Flags,
    Statistics,
    estimate,
    estimate_from_clusters,
)
from latepower._numerics.operations import FLOATS
from latepower._planning.rounding import Arms
from latepower._planning.significance import critical_value
from latepower._planning.study import Study
from latepower._populations.cells import CellPopulation
from latepower._populations.clustered import Counts

SizeLaw = Literal["gamma", "lognormal"]
# With more units than this for each covariate, estimating their slopes adds under 0.5% to the
# variance, and the slopes are taken as known.
_UNITS_FOR_KNOWN_SLOPES = 200
# This many numbers are drawn at a time, which fits in a processor's cache.
_BATCH = 30_000
# A standard error or a first stage below this is treated as zero, to allow for rounding.
_NEGLIGIBLE = 1e-9


class Analysis(NamedTuple):
    """The comparison of one treatment arm with control. With clusters, `arms` counts clusters."""

    study: Study
    arms: Arms

    @property
    def units(self) -> tuple[int, int]:
        """The expected numbers of subjects or clusters analysed, in control and in treatment."""
        kept = 1 if self.study.variant.clustered else 1 - self.study.design.attrition
        return max(round(self.arms.control * kept), 2), max(round(self.arms.treated * kept), 2)

    @property
    def estimated_slopes(self) -> int:
        """The number of covariate slopes to estimate. It is 0 if they can be taken as known."""
        design, variant = self.study.design, self.study.variant
        is_adjusted = design.r2_between > 0 if variant.clustered else variant.covariates
        count = max(int(design.covariate_count), int(is_adjusted))
        return count if sum(self.units) < _UNITS_FOR_KNOWN_SLOPES * count else 0

    @property
    def draws_each_unit(self) -> bool:
        return self.study.variant.clustered or self.estimated_slopes > 0

    @property
    def critical_value(self) -> float:
        design = self.study.design
        if not self.study.variant.student:
            return critical_value(design.alpha, design.alternative)
        df = max(sum(self.units) - 2 - design.covariate_count, 1)
        tails = 2 if design.alternative == "two-sided" else 1
        return float(FLOATS.t_critical(design.alpha / tails, df))


class Trials:
    """A source of simulated trials in one population.

    Where clusters or subjects must be drawn one by one, they are resampled from a fixed pool.
    """

    def __init__(
        self,
        study: Study,
        population: CellPopulation,
        size_law: SizeLaw,
        rng: np.random.Generator,
        pool_size: int,
    ) -> None:
        self._study, self._population, self._size_law = study, population, size_law
        self._rng, self._pool_size = rng, pool_size

    def rejection_rate(self, analysis: Analysis, reps: int) -> float:
        design = analysis.study.design
        statistics = self.statistics(analysis, reps)
        if design.alternative == "two-sided":
            statistics = np.abs(statistics)
        elif design.effect < design.null:
            statistics = -statistics
        return float(np.mean(statistics > analysis.critical_value))

    def statistics(self, analysis: Analysis, reps: int) -> Array:
        """Return the test statistic of each trial, or 0 where it is undefined."""
        if analysis.draws_each_unit:
            draw, width = self._by_units, sum(analysis.units) * (1 + analysis.estimated_slopes)
        else:
            draw, width = self._by_cells, 2 * self._population.shares.shape[2]
        batch = _BATCH // width + 1
        parts = [draw(analysis, min(batch, reps - start)) for start in range(0, reps, batch)]
        return np.concatenate(parts)

    def _by_cells(self, analysis: Analysis, reps: int) -> Array:
        """Draw each cell's count, mean and sum of squares from their exact distributions."""
        rng, cells, attrition = self._rng, self._population, self._study.design.attrition
        counts = np.empty((2, cells.shares.shape[2], reps))
        for arm, recruited in enumerate((analysis.arms.control, analysis.arms.treated)):
            staying = rng.binomial(recruited, 1 - attrition, reps) if attrition else recruited
            counts[arm] = rng.multinomial(staying, cells.shares[arm, 0], size=reps).T
        uptake, means, sds = (x[:, 0, :, None] for x in (cells.uptake, cells.means, cells.own_sds))
        squares = np.zeros_like(counts)
        if sds.any():
            occupied = np.maximum(counts, 1)
            means = means + sds * rng.standard_normal(counts.shape) / np.sqrt(occupied)
            squares = 2 * sds**2 * rng.standard_gamma((occupied - 1) / 2)
        sample = Statistics(counts, np.broadcast_to(means, counts.shape), squares, uptake)
        estimates = estimate(sample, self._nulls_to_test, corrected=self._study.variant.student)
        return self._statistic(estimates)

    def _by_units(self, analysis: Analysis, reps: int) -> Array:
        units, slopes = analysis.units, analysis.estimated_slopes
        assignment = np.repeat([0, 1], units)
        drawn = self._rng.integers(self._pool_size, size=(len(assignment), reps))
        drawn[units[0] :] += self._pool_size
        sizes, outcomes, uptakes = (column.take(drawn) for column in self._pool)
        if not slopes:
            estimates = estimate_from_clusters(
                sizes, outcomes, uptakes, units[0], self._nulls_to_test
            )
            return self._statistic(estimates)

        variant, counts = self._study.variant, np.array(units)
        corrections = np.ones(2)
        if variant.clustered or variant.student:
            corrections = counts / (counts - 1) * (sum(units) - 2) / max(sum(units) - 2 - slopes, 1)
        contrasts, errors = adjusted_contrasts(
            np.stack([sizes.T, outcomes.T, uptakes.T], axis=2),
            self._rng.standard_normal((reps, len(assignment), slopes)),
            assignment.astype(float),
            null=self._study.design.null,
            anderson_rubin=variant.anderson_rubin,
            corrections=corrections[assignment],
        )
        return self._ratio(contrasts, errors, is_defined=np.isfinite(errors))

    @property
    def _nulls_to_test(self) -> tuple[float, ...]:
        """The nulls for which the standard error of Y - null D is needed: none for a Wald test."""
        return (self._study.design.null,) if self._study.variant.anderson_rubin else ()

    def _statistic(self, estimates: Estimates) -> Array:
        design = self._study.design
        if self._study.variant.anderson_rubin:
            contrast, error = (
                estimates.itt - design.null * estimates.first_stage,
                estimates.errors_at[:, 0],
            )
            is_defined = ~estimates.empty_arm
        else:
            contrast, error = estimates.late - design.null, estimates.late_se
            is_defined = ~estimates.empty_arm & (np.abs(estimates.first_stage) > _NEGLIGIBLE)
        return self._ratio(contrast, error, is_defined)

    def _ratio(self, contrast: Array, error: Array, is_defined: Flags) -> Array:
        is_defined = is_defined & (error > _NEGLIGIBLE * self._study.design.outcome_sd)
        return np.where(is_defined, contrast / np.where(is_defined, error, 1.0), 0.0)

    @cached_property
    def _pool(self) -> Array:
        """Each pooled unit's size, total outcome and total uptake. Control units come first."""
        return np.concatenate([self._pool_of_arm(0), self._pool_of_arm(1)], axis=1)

    def _pool_of_arm(self, arm: int) -> Array:
        rng, cells, count = self._rng, self._population, self._pool_size
        kinds = rng.choice(len(cells.kind_shares), count, p=cells.kind_shares)
        sizes = self._sizes()
        counts = rng.multinomial(sizes, cells.shares[arm, kinds]).astype(float)

        def total(table: Array) -> Array:
            return np.asarray(np.einsum("uc,uc->u", counts, table[arm, kinds]))

        variances = total(cells.own_sds**2) + total(cells.shared_sds) ** 2
        outcomes = total(cells.means) + np.sqrt(variances) * rng.standard_normal(count)
        pool = np.array([sizes, outcomes, total(cells.uptake)])
        # Shift the pool to the population's exact means. Otherwise its sampling error would act as
        # a treatment effect in every trial.
        for sums, table in zip(pool[1:], (cells.means, cells.uptake), strict=True):
            sums += sizes * (cells.arm_means(table)[arm] - sums.sum() / max(sizes.sum(), 1))
        return pool

    def _sizes(self) -> Counts:
        """Draw each unit's number of subjects after attrition. A cluster recruits at least one."""
        design, rng, count = self._study.design, self._rng, self._pool_size
        if not self._study.variant.clustered:
            return np.ones(count, dtype=np.int64)
        other_members = np.full(count, design.cluster_size - 1)
        if design.cluster_size_cv:
            squared_cv = (design.cluster_size_cv * design.cluster_size / other_members[0]) ** 2
            if self._size_law == "gamma":
                other_members *= rng.gamma(1 / squared_cv, squared_cv, count)
            else:
                log_variance = math.log1p(squared_cv)
                other_members *= rng.lognormal(-log_variance / 2, math.sqrt(log_variance), count)
        sizes: Counts = (1 + other_members + rng.random(count)).astype(np.int64)
        return rng.binomial(sizes, 1 - design.attrition) if design.attrition else sizes
