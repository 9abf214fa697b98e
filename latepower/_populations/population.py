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

# Parameters are squared, and sums of squares are taken over many subjects.
_LOCATION = Domain(-1e100, 1e100, "a finite number, at most 1e100 in size")
_SPREAD = Domain(0, 1e100, "from 0 to 1e100", has_low=True)
_ROUNDING = 1e-12
Seed = int | np.random.Generator | None


class Sample(NamedTuple):
    outcome: NDArray[np.float64]
    uptake: NDArray[np.int64]
    assignment: NDArray[np.int64]


class Cells(NamedTuple):
    """The strata that are present. Each array has a row for each arm, control first."""

    shares: NDArray[np.float64]
    uptake: NDArray[np.float64]
    means: NDArray[np.float64]
    sds: NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Population:
    """Principal strata with normal outcomes, or binary ones from :meth:`binary`.

    :param compliance: the share of compliers.
    :param always_takers: their share. Never-takers are the rest.
    :param late: the compliers' mean effect.
    :param complier_mean: the compliers' mean outcome under control.
    :param complier_sd: their standard deviations, (control, treated); or one number for both.
    :param never_taker_mean: with `never_taker_sd`, needed only if there are never-takers.
    :param always_taker_mean: with `always_taker_sd`, needed only if there are always-takers.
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
        for name, value in (*checked.items(), ("complier_sd", _pair(self.complier_sd))):
            object.__setattr__(self, name, value)
        for stratum, share in (
            ("never_taker", self.never_takers),
            ("always_taker", self.always_takers),
        ):
            for name, domain in ((f"{stratum}_mean", _LOCATION), (f"{stratum}_sd", _SPREAD)):
                if (given := getattr(self, name)) is not None:
                    object.__setattr__(self, name, number(name, given, domain))
                elif share:
                    who = stratum.replace("_", "-")
                    raise InputError(f"`{name}` is needed, as a share of {share:.6g} are {who}s")
        if self.outcome not in ("normal", "binary"):
            raise InputError(f"`outcome` must be 'normal' or 'binary'; got {self.outcome!r}")
        if self.outcome == "binary":
            cells = self._cells()
            if not np.allclose(cells.sds**2, cells.means * (1 - cells.means), rtol=0, atol=1e-11):
                raise InputError("a binary outcome's means fix its spreads: use Population.binary")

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
        """A population whose outcome is 0 or 1. Each mean is the chance of a 1."""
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
        """The share of never-takers."""
        share = 1 - self.compliance - self.always_takers
        return share if share > _ROUNDING else 0.0

    def outcome_sd(self, p_z: float = 0.5) -> float:
        """The root of E[Var(Y | Z)]."""
        return float(FLOATS.sqrt(self._moments(p_z)["within_variance"]))

    def effect_size(self, p_z: float = 0.5) -> float:
        """The paper's kappa, with the sign of the effect."""
        if not self.late:
            return 0.0
        size = populations.effect_size(FLOATS, abs(self.late), self.outcome_sd(p_z))
        return math.copysign(size, self.late)

    def variance(self, n: float, p_z: float = 0.5) -> float:
        """The asymptotic variance of the Wald estimator."""
        return max(self._moments(p_z, n)["variance"], 0.0)

    def anderson_rubin_variance(self, n: float, p_z: float = 0.5, *, null: float = 0.0) -> float:
        """The variance of the arms' difference in Y - `null` D, over the squared compliance."""
        cells, p_z = self._cells(), number("p_z", p_z)
        means = cells.means - number("null", null) * cells.uptake
        deviations = means - (means @ cells.shares)[:, None]
        control, treated = (cells.sds**2 + deviations**2) @ cells.shares
        return float(control / (1 - p_z) + treated / p_z) / (number("n", n) * self.compliance**2)

    def power(
        self, n: float, p_z: float = 0.5, alpha: float = 0.05, alternative: str = "two-sided"
    ) -> float:
        """The asymptotic power of the Wald test. A one-sided test looks where the effect is."""
        check_choice("alternative", alternative)
        error = math.sqrt(self.variance(n, p_z))
        noncentrality = FLOATS.divide(abs(self.late), error) if self.late else 0.0
        return float(normal_power(noncentrality, number("alpha", alpha), alternative))

    def has_ordered_means(self, p_z: float = 0.5) -> bool:
        """Assumption 7, reversed for a negative effect. The compliers' mean depends on `p_z`."""
        middle = self._moments(p_z)["complier_realised_mean"]
        means = [self.never_taker_mean or 0.0] * bool(self.never_takers) + [middle]
        means += [self.always_taker_mean or 0.0] * bool(self.always_takers)
        steps, slack = np.diff(means), _ROUNDING * max(abs(self.late), *map(abs, means))
        rising, falling = bool((steps >= -slack).all()), bool((steps <= slack).all())
        return (rising and self.late >= 0) or (falling and self.late <= 0)

    def is_homoskedastic(self) -> bool:
        """Assumption 8. It holds exactly when the compliers' two variances are equal."""
        return math.isclose(*self.complier_sd, rel_tol=_ROUNDING)

    def with_effect_size(self, effect_size: float, p_z: float = 0.5) -> Self:
        """This population with `late` changed so that kappa is `effect_size`."""
        wanted = number("effect_size", effect_size, _LOCATION)
        if not wanted:
            return self._with_late(0.0)

        def surplus(size: float) -> float:
            return size - abs(wanted) * self._with_late(math.copysign(size, wanted)).outcome_sd(p_z)

        # The effect adds to the outcome's spread, so kappa has a ceiling; look for a crossing.
        most = 1 - self.complier_mean if wanted > 0 else self.complier_mean
        most = most if self.outcome == "binary" else _LOCATION.high / 2
        low, high = 0.0, -surplus(0.0) / 4 or most * 1e-9
        while low < most:
            high = min(high, most)
            if surplus(low) < 0 <= surplus(high):
                size = first_crossing_of_floats(surplus, (low, high))
                return self._with_late(math.copysign(size, wanted))
            low, high = high, 1.25 * high
        raise InputError(f"no LATE gives this population an `effect_size` of {wanted:.6g}")

    def sample(self, n: int, p_z: float = 0.5, seed: Seed = None) -> Sample:
        """Draw n units, as the arrays `outcome`, `uptake` and `assignment`."""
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
        # An absent stratum has no weight, up to rounding; this keeps that rounding from mattering.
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


def _pair(sds: object) -> tuple[float, float]:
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
