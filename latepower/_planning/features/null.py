"""A null hypothesis other than zero, and the side of it on which the test looks."""

from latepower._errors import InputError
from latepower._generated import designs
from latepower._numerics.operations import Real
from latepower._planning.inputs import first_where
from latepower._planning.study import Study


def distance(study: Study, *, effect: Real, sd: Real) -> Real:
    """Return the effect's distance from the null, in standard deviations."""
    return designs.distance(study.ops, late=effect, null=study.design.null, outcome_sd=sd)


def side(study: Study) -> Real:
    """Return 1 where the test looks for an effect above the null, and -1 where below it."""
    design = study.design
    if design.direction == "auto":
        return study.ops.where(design.null > 0, -1, 1)
    return 1 if design.direction == "rise" else -1


def require_the_right_side(study: Study) -> None:
    design = study.design
    has_a_margin = study.variant.null and design.alternative == "one-sided"
    if design.direction == "auto" and not has_a_margin:
        return
    sign = side(study)
    is_wrong = sign * (design.effect - design.null) < 0
    if study.ops.any(is_wrong):
        at = first_where(study.ops, is_wrong, effect=design.effect, null=design.null, side=sign)
        looks, other = ("above", "fall") if at["side"] == "1" else ("below", "rise")
        raise InputError(
            f"`effect` {at['effect']} is on the wrong side of `null` {at['null']}: the test looks "
            f'{looks} it. If the other side is meant, give `direction="{other}"`'
        )


def aim(study: Study) -> str:
    """Return the words that follow the test's name, to say what it is to show."""
    if not study.variant.null:
        return ""
    if study.design.alternative == "two-sided":
        relation = "not"
    else:
        relation = "above" if side(study) > 0 else "below"
    return f", to show that the LATE is {relation} {study.design.null:g}"
