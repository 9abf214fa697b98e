"""Which keywords cannot go together, and which only change an input of a simpler design."""

from collections.abc import Set
from typing import NamedTuple

from latepower_spec.keywords import BOUNDS, KEYWORDS


class Refusal(NamedTuple):
    """A design is refused if from each group of `when` some keyword is not at its default.

    It is let through if one of `unless` is not. "t" stands for a t test, however it was chosen.
    """

    when: tuple[tuple[str, ...], ...]
    message: str
    bounds: tuple[str, ...] = BOUNDS
    unless: tuple[str, ...] = ()

    def applies(self, bound: str, in_use: Set[str]) -> bool:
        is_met = all(not in_use.isdisjoint(group) for group in self.when)
        return bound in self.bounds and is_met and in_use.isdisjoint(self.unless)


def _any_of(names: tuple[str, ...]) -> str:
    return " or ".join(f"a `{name}` above {KEYWORDS[name].default:g}" for name in names)


COVARIATES = ("r2_dw", "r2_yw", "r2_between", "baselines")
_UNHONOURED = [
    Refusal(
        ((x.name,),),
        f'`bound="{bound}"` cannot be used with `{x.name}`; use `bound="{x.bounds[-1]}"`',
        (bound,),
    )
    for x in KEYWORDS.values()
    for bound in BOUNDS
    if bound not in x.bounds
]
REFUSALS = (
    *_UNHONOURED,
    *(
        Refusal(((x.name,),), f"`{x.name}` needs {_any_of(x.needs)}", unless=x.needs)
        for x in KEYWORDS.values()
        if x.needs
    ),
    Refusal(
        (("cluster_size",),),
        "a `cluster_size` needs the outcome's intraclass correlation, `icc`",
        unless=("icc",),
    ),
    Refusal(
        (("covariate_count",),),
        '`covariate_count` matters only to a t test; give `distribution="t"`',
        unless=("t",),
    ),
    Refusal(
        (("control_rate",), ("outcome_sd",)), "`control_rate` fixes `outcome_sd`; leave it out"
    ),
    *(
        Refusal(
            (("control_rate",), (name,)),
            f"no sharp bound is derived for `control_rate` with `{name}`; leave that out, or use "
            '`bound="paper"`',
            ("sharp",),
            unless=("test",),
        )
        for name in ("ordered_means", *COVARIATES)
    ),
    Refusal(
        (("test",), ("ordered_means",), ("null",)),
        'no bound is derived for `test="anderson-rubin"` with both `ordered_means` and a `null`; '
        "leave out `ordered_means`",
    ),
    Refusal(
        (("test",), ("control_rate",), COVARIATES, ("p_z",)),
        'no bound is derived for `test="anderson-rubin"` with `control_rate`, covariates and '
        "unequal `p_z` together; plan without covariates, or with equal arms",
    ),
    Refusal(
        (("control_rate",), ("variance_ratio",)),
        "the sharp bound for `control_rate` holds for any variances; leave out `variance_ratio`",
        unless=("cluster_size",),
    ),
    Refusal(
        (COVARIATES, ("p_z",), ("variance_ratio",)),
        "no bound is derived for `r2_dw`, `r2_yw`, `r2_between` or `baselines` above 0 together "
        "with unequal `p_z` and a `variance_ratio` above 1; plan without covariates, or with "
        "equal arms",
    ),
    Refusal(
        (("follow_ups", "baselines"),),
        "`follow_ups` and `baselines` need the correlation of two measurements, `autocorrelation`",
        unless=("autocorrelation",),
    ),
    Refusal(
        (("baselines",), ("r2_yw",)),
        "`baselines` and `r2_yw` describe the same adjustment; give one of them",
    ),
    Refusal(
        (("follow_ups",), ("control_rate",)),
        "no bound is derived for `control_rate` with `follow_ups`, since a mean of several "
        "measurements is not binary; give the `outcome_sd` of one measurement instead",
    ),
    Refusal(
        (("follow_ups",), ("cluster_size",)),
        "no bound is derived for `cluster_size` with `follow_ups`, since the mean's ICC is not "
        "that of one measurement; give the mean's own `outcome_sd` and `icc` instead",
    ),
)


class InputChange(NamedTuple):
    """A feature that only changes an input of a simpler design, as `model.input_changes` says."""

    name: str
    keyword: str
    # It applies if this keyword is set, and none of `unless` is.
    when: str
    unless: tuple[str, ...] = ()


INPUT_CHANGES = (
    InputChange("mean_of_follow_ups", "outcome_sd", when="follow_ups"),
    InputChange("baseline_adjustment", "r2_yw", when="baselines"),
    InputChange("one_comparison", "n", when="treatment_arms"),
    InputChange("bonferroni", "alpha", when="treatment_arms", unless=("correction",)),
)
# The keywords that can change which formula serves
_NAMED = {name for x in REFUSALS for group in x.when for name in group}
_NAMED |= {"attrition", *(name for x in INPUT_CHANGES for name in (x.when, *x.unless))}
SWITCHES = tuple(name for name in KEYWORDS if name in _NAMED)
