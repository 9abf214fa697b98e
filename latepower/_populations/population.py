"""A population of never-takers, compliers and always-takers."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from latepower._errors import InputError
from latepower._generated import populations
from latepower._numerics.operations import FLOATS, as_floats
from latepower._numerics.roots import first_crossing_of_floats
from latepower._planning.inputs import check_choice, number
from latepower._planning.significance import normal_power
from latepower_spec.keywords import SHARE, Domain

# These limits keep a sum of squares over many subjects from overflowing.
_LOCATION = Domain(-1e100, 1e100, "a finite number, at most 1e100 in size")
_SPREAD = Domain(0, 1e100, "from 0 to 1e100", has_low=True)
_ROUNDING = 1e-12
Seed = int | np.random.Generator | None


class Sample(NamedTuple):
    """The data of one simulated trial. Each array has one entry for each subject."""

    outcome: NDArray[np.float64]
    uptake: NDArray[np.int64]
    assignment: NDArray[np.int64]


class Cells(NamedTuple):
    """The strata that are present. Every array but `shares` has a row per arm, control first."""

    shares: NDArray[np.float64]
    uptake: NDArray[np.float64]
    means: NDArray[np.float64]
    sds: NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Population:
    """A population of never-takers, compliers and always-takers, for simulating trials.

    Compliers take the treatment only if they are assigned to it. Never-takers and always-takers
    ignore their assignment, so it does not affect their outcomes. Within each of these strata the
    outcome is normal. For a binary outcome, use :meth:`Population.binary`.

    Parameters
    ----------
    compliance : float
        The share of compliers, in (0, 1].
    always_takers : float, default 0
        The share of always-takers. All remaining subjects are never-takers.
    late : float
        The local average treatment effect (LATE), which is the mean effect of treatment on the
        compliers, in the outcome's units.
    complier_mean : float, default 0
        The mean outcome of untreated compliers.
    complier_sd : float or tuple of float, default (1, 1)
        The standard deviations of the outcome of untreated and of treated compliers. A single
        number is used for both.
    never_taker_mean : float, optional
        The mean outcome of never-takers. It is required if there are any.
    never_taker_sd : float, optional
        The standard deviation of the never-takers' outcome. It is required if there are any.
    always_taker_mean : float, optional
        The mean outcome of always-takers. It is required if there are any.
    always_taker_sd : float, optional
        The standard deviation of the always-takers' outcome. It is required if there are any.
    outcome : {"normal", "binary"}, default "normal"
        The distribution of the outcome within a stratum. :meth:`Population.binary` sets this for
        you, together with the standard deviations that the rates imply.

    Raises
    ------
    ValueError
        If a value is out of range, or a stratum is present but lacks its mean or its standard
        deviation.

    See Also
    --------
    simulate : Simulate trials in a population.
    worst_case : Build the least favourable population for a design.

    References
    ----------
    Angrist, J. D., Imbens, G. W. and Rubin, D. B. (1996). Identification of causal effects using
    instrumental variables. *Journal of the American Statistical Association*, 91(434), 444-455.

    Bansak, K. (2020). A generalized approach to power analysis for local average treatment effects.
    *Statistical Science*, 35(2), 254-271.

    Examples
    --------
    In this population 60% of the subjects are compliers, and the rest are never-takers.

    >>> import latepower
    >>> population = latepower.Population(
    ...     compliance=0.6, late=0.3, never_taker_mean=0.5, never_taker_sd=1
    ... )
    >>> round(population.effect_size(), 3)
    0.295
    >>> round(population.power(n=1000), 3)
    0.789
    """

    compliance: float
    always_takers: float = 0.0
    late: float
    complier_mean: float = 0.0
    complier_sd: tuple[float, float] = (1.0, 1.0)
    never_taker_mean: float | None = None
    never_taker_sd: float | None = None
    always_taker_mean: float | None = None
    always_taker_sd: float | None = None
    outcome: Literal["normal", "binary"] = "normal"

    def __post_init__(self) -> None:
        checked = {
            "compliance": number("compliance", self.compliance),
            "always_takers": number("always_takers", self.always_takers, SHARE),
            "late": number("late", self.late, _LOCATION),
            "complier_mean": number("complier_mean", self.complier_mean, _LOCATION),
        }
        taken = checked["compliance"] + checked["always_takers"]
        if taken > 1 + _ROUNDING:
            raise InputError(
                f"`compliance` and `always_takers` add up to {taken:.12g}, more than 1"
            )
        for name, value in (*checked.items(), ("complier_sd", _complier_sds(self.complier_sd))):
            object.__setattr__(self, name, value)
        for stratum, share in (
            ("never_taker", self.never_takers),
            ("always_taker", self.always_takers),
        ):
            for name, domain in ((f"{stratum}_mean", _LOCATION), (f"{stratum}_sd", _SPREAD)):
                if (parameter := getattr(self, name)) is not None:
                    object.__setattr__(self, name, number(name, parameter, domain))
                elif share:
                    who = stratum.replace("_", "-")
                    raise InputError(
                        f"`{name}` is needed, because the share of {who}s is {share:.6g}"
                    )
        if self.outcome not in ("normal", "binary"):
            raise InputError(f"`outcome` must be 'normal' or 'binary'; got {self.outcome!r}")
        if self.outcome == "binary":
            cells = self._cells()
            if not np.allclose(cells.sds**2, cells.means * (1 - cells.means), rtol=0, atol=1e-11):
                raise InputError(
                    "the standard deviations of a binary outcome follow from its means; "
                    "use Population.binary"
                )

    @classmethod
    def binary(
        cls,
        *,
        compliance: float,
        always_takers: float = 0.0,
        late: float,
        complier_mean: float,
        never_taker_mean: float | None = None,
        always_taker_mean: float | None = None,
    ) -> Self:
        """Build a population whose outcome is 0 or 1.

        Each mean is the probability of an event, that is, of an outcome of 1.

        Parameters
        ----------
        compliance : float
            The share of compliers, in (0, 1].
        always_takers : float, default 0
            The share of always-takers. All remaining subjects are never-takers.
        late : float
            The event rate of treated compliers minus that of untreated compliers.
        complier_mean : float
            The event rate of untreated compliers.
        never_taker_mean : float, optional
            The event rate of never-takers. It is required if there are any.
        always_taker_mean : float, optional
            The event rate of always-takers. It is required if there are any.

        Returns
        -------
        Population
            The population, with the standard deviations that these rates imply.

        Raises
        ------
        ValueError
            If any rate, including that of treated compliers, is outside [0, 1].

        Examples
        --------
        >>> import latepower
        >>> population = latepower.Population.binary(
        ...     compliance=0.7, late=-0.1, complier_mean=0.3, never_taker_mean=0.4
        ... )
        >>> round(population.power(n=1500), 3)
        0.852
        """
        control = number("complier_mean", complier_mean, SHARE)
        treated = control + number("late", late, _LOCATION)
        if not -_ROUNDING <= treated <= 1 + _ROUNDING:
            raise InputError(f"`complier_mean` plus `late` must be in [0, 1]; got {treated:.12g}")

        def sd(name: str, mean: float) -> float:
            return math.sqrt(number(name, mean, SHARE) * (1 - mean))

        return cls(
            compliance=compliance,
            always_takers=always_takers,
            late=late,
            complier_mean=control,
            complier_sd=(sd("complier_mean", control), sd("late", min(max(treated, 0.0), 1.0))),
            never_taker_mean=never_taker_mean,
            never_taker_sd=never_taker_mean and sd("never_taker_mean", never_taker_mean),
            always_taker_mean=always_taker_mean,
            always_taker_sd=always_taker_mean and sd("always_taker_mean", always_taker_mean),
            outcome="binary",
        )

    @property
    def never_takers(self) -> float:
        """The share of never-takers, who refuse the treatment in either arm."""
        share = 1 - self.compliance - self.always_takers
        return share if share > _ROUNDING else 0.0

    def outcome_sd(self, p_z: float = 0.5) -> float:
        """Return the standard deviation of the outcome within arms.

        Parameters
        ----------
        p_z : float, default 0.5
            The share of subjects assigned to treatment.

        Returns
        -------
        float
            The square root of the mean of the two arms' variances, weighted by the arms' sizes.
        """
        return float(FLOATS.sqrt(self._moments(p_z)["within_variance"]))

    def effect_size(self, p_z: float = 0.5) -> float:
        """Return the LATE in standard deviations of the outcome.

        Parameters
        ----------
        p_z : float, default 0.5
            The share of subjects assigned to treatment.

        Returns
        -------
        float
            The LATE divided by :meth:`outcome_sd`, with its sign. Bansak (2020) calls its absolute
            value kappa.
        """
        if not self.late:
            return 0.0
        size = populations.effect_size(FLOATS, abs(self.late), self.outcome_sd(p_z))
        return math.copysign(size, self.late)

    def variance(self, n: float, p_z: float = 0.5) -> float:
        """Return the asymptotic variance of the Wald estimator of the LATE.

        Parameters
        ----------
        n : float
            The number of subjects in both arms together.
        p_z : float, default 0.5
            The share of subjects assigned to treatment.

        Returns
        -------
        float
            The variance, in the outcome's units squared.
        """
        return max(self._moments(p_z, n)["variance"], 0.0)

    def anderson_rubin_variance(self, n: float, p_z: float = 0.5, *, null: float = 0.0) -> float:
        """Return the variance that determines the power of the Anderson-Rubin test.

        That test compares the arms' means of ``Y - null * D``, where ``Y`` is the outcome and ``D``
        is uptake.

        Parameters
        ----------
        n : float
            The number of subjects in both arms together.
        p_z : float, default 0.5
            The share of subjects assigned to treatment.
        null : float, default 0
            The LATE under the null hypothesis.

        Returns
        -------
        float
            The variance of that difference in means, divided by the squared compliance so that it
            is on the same scale as :meth:`variance`.
        """
        cells, p_z = self._cells(), number("p_z", p_z)
        means = cells.means - number("null", null) * cells.uptake
        deviations = means - (means @ cells.shares)[:, None]
        control, treated = (cells.sds**2 + deviations**2) @ cells.shares
        return float(control / (1 - p_z) + treated / p_z) / (number("n", n) * self.compliance**2)

    def power(
        self, n: float, p_z: float = 0.5, alpha: float = 0.05, alternative: str = "two-sided"
    ) -> float:
        """Return the asymptotic power of the Wald test of no effect in this population.

        Parameters
        ----------
        n : float
            The number of subjects in both arms together.
        p_z : float, default 0.5
            The share of subjects assigned to treatment.
        alpha : float, default 0.05
            The significance level.
        alternative : {"two-sided", "one-sided"}, default "two-sided"
            A one-sided test is taken in the direction of the true effect.

        Returns
        -------
        float
            The power by the normal approximation, with the population's own :meth:`variance`.
        """
        check_choice("alternative", alternative)
        error = math.sqrt(self.variance(n, p_z))
        noncentrality = FLOATS.divide(abs(self.late), error) if self.late else 0.0
        return float(normal_power(noncentrality, number("alpha", alpha), alternative))

    def has_ordered_means(self, p_z: float = 0.5) -> bool:
        """Return True if the strata's mean outcomes are ordered in the direction of the effect.

        For a positive effect, the mean must not fall from never-takers to compliers, nor from
        compliers to always-takers. This is Assumption 7 of Bansak (2020). For a negative effect the
        order is reversed.

        Parameters
        ----------
        p_z : float, default 0.5
            The share of subjects assigned to treatment. It matters because the compliers' mean is
            taken over both arms.

        Returns
        -------
        bool
            True if the planning functions' ``ordered_means=True`` holds for this population.
        """
        complier_mean = self._moments(p_z)["complier_realised_mean"]
        means = [complier_mean]
        if self.never_takers:
            means.insert(0, self.never_taker_mean or 0.0)
        if self.always_takers:
            means.append(self.always_taker_mean or 0.0)
        steps, slack = np.diff(means), _ROUNDING * max(abs(self.late), *map(abs, means))
        rising, falling = bool((steps >= -slack).all()), bool((steps <= slack).all())
        return (rising and self.late >= 0) or (falling and self.late <= 0)

    def is_homoskedastic(self) -> bool:
        """Return True if treated and untreated compliers have the same outcome variance.

        In these populations, that is equivalent to Assumption 8 of Bansak (2020): the IV residual
        has the same variance in both arms. The paper's bound needs it when the arms are of unequal
        size.

        Returns
        -------
        bool
            True if the two values of ``complier_sd`` are equal, up to rounding.
        """
        return math.isclose(*self.complier_sd, rel_tol=_ROUNDING)

    def with_effect_size(self, effect_size: float, p_z: float = 0.5) -> Self:
        """Return a copy of this population whose LATE gives the requested effect size.

        Parameters
        ----------
        effect_size : float
            The LATE in standard deviations of the outcome, with its sign.
        p_z : float, default 0.5
            The share of subjects assigned to treatment.

        Returns
        -------
        Population
            A population that differs only in ``late`` and, if the outcome is binary, in the
            standard deviation of treated compliers.

        Raises
        ------
        ValueError
            If no LATE gives that effect size. Under noncompliance a larger LATE also raises the
            outcome's standard deviation, so the effect size has an upper limit.
        """
        wanted = number("effect_size", effect_size, _LOCATION)
        if not wanted:
            return self._with_late(0.0)

        def surplus(size: float) -> float:
            return size - abs(wanted) * self._with_late(math.copysign(size, wanted)).outcome_sd(p_z)

        # A larger LATE also raises the outcome's SD, so there may be no solution. Step outwards
        # until one is bracketed.
        largest_late = 1 - self.complier_mean if wanted > 0 else self.complier_mean
        largest_late = largest_late if self.outcome == "binary" else _LOCATION.high / 2
        low, high = 0.0, -surplus(0.0) / 4 or largest_late * 1e-9
        while low < largest_late:
            high = min(high, largest_late)
            if surplus(low) < 0 <= surplus(high):
                size = first_crossing_of_floats(surplus, (low, high))
                return self._with_late(math.copysign(size, wanted))
            low, high = high, 1.25 * high
        raise InputError(f"no LATE gives this population an `effect_size` of {wanted:.6g}")

    def sample(self, n: int, p_z: float = 0.5, seed: Seed = None) -> Sample:
        """Draw the data of one trial, assigning each subject independently.

        Parameters
        ----------
        n : int
            The number of subjects in both arms together.
        p_z : float, default 0.5
            The probability that a subject is assigned to treatment.
        seed : int or numpy.random.Generator, optional
            The seed of the random numbers. By default every call gives a different result.

        Returns
        -------
        outcome : numpy.ndarray
            Each subject's outcome. The three arrays come as a named tuple.
        uptake : numpy.ndarray
            Each subject's uptake: 1 if the subject took the treatment, and otherwise 0.
        assignment : numpy.ndarray
            Each subject's arm: 1 for treatment and 0 for control.
        """
        rng, cells, size = generator(seed), self._cells(), whole_number("n", n, 1, 10**9)
        arm = (rng.random(size) < number("p_z", p_z)).astype(np.int64)
        cell = arm, rng.choice(len(cells.shares), size=size, p=cells.shares)
        if self.outcome == "binary":
            outcome = (rng.random(size) < cells.means[cell]).astype(np.float64)
        else:
            outcome = cells.means[cell] + cells.sds[cell] * rng.standard_normal(size)
        return Sample(outcome, cells.uptake[cell].astype(np.int64), arm)

    def _with_late(self, late: float) -> Self:
        if self.outcome == "normal":
            return replace(self, late=late)
        kept = (
            "compliance",
            "always_takers",
            "complier_mean",
            "never_taker_mean",
            "always_taker_mean",
        )
        return self.binary(late=late, **{name: getattr(self, name) for name in kept})

    def _moments(self, p_z: float, n: float = 1.0) -> dict[str, float]:
        # Rounding can leave an absent stratum a tiny weight, so it gets harmless parameters.
        never, always = (
            (mean or 0.0, sd or 0.0) if share else (self.complier_mean, 0.0)
            for share, mean, sd in (
                (self.never_takers, self.never_taker_mean, self.never_taker_sd),
                (self.always_takers, self.always_taker_mean, self.always_taker_sd),
            )
        )
        shares = (self.compliance, self.always_takers if self.never_takers else 1 - self.compliance)
        variances = (sd * sd for sd in (*self.complier_sd, never[1], always[1]))
        means = (self.complier_mean, never[0], always[0])
        design = (number("p_z", p_z), number("n", n))
        parameters = [*shares, self.late, *means, *variances, *design]
        return as_floats(populations.moments(FLOATS, *parameters))

    def _cells(self) -> Cells:
        strata: list[tuple[object, ...]] = [
            (self.never_takers, (0, 0), (self.never_taker_mean,) * 2, (self.never_taker_sd,) * 2),
            (
                self.compliance,
                (0, 1),
                (self.complier_mean, self.complier_mean + self.late),
                self.complier_sd,
            ),
            (
                self.always_takers,
                (1, 1),
                (self.always_taker_mean,) * 2,
                (self.always_taker_sd,) * 2,
            ),
        ]
        present = zip(*(stratum for stratum in strata if stratum[0]), strict=True)
        shares, *by_arm = (np.array(column, dtype=float).T for column in present)
        return Cells(shares / shares.sum(), *by_arm)


def _complier_sds(sds: object) -> tuple[float, float]:
    """Return the checked standard deviations of untreated and of treated compliers."""
    pair = tuple(sds) if isinstance(sds, tuple | list | np.ndarray) else (sds, sds)
    if len(pair) != 2:
        raise InputError(
            f"`complier_sd` must be one number or two, (control, treated); got {sds!r}"
        )
    return number("complier_sd", pair[0], _SPREAD), number("complier_sd", pair[1], _SPREAD)


def whole_number(name: str, value: object, least: int, most: int) -> int:
    text = f"a whole number from {least} to {most:,}"
    result = number(name, value, Domain(least, most, text, has_low=True, has_high=True))
    if not result.is_integer():
        raise InputError(f"`{name}` must be {text}; got {value!r}")
    return int(result)


def generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"`seed` must be a whole number, 0 or more; got {seed!r}") from None
