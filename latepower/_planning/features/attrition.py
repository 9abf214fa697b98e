"""Subjects who are lost at random. N counts those who are recruited."""

from latepower._generated import designs
from latepower._numerics.operations import Real
from latepower._planning.study import Study


def remaining(study: Study, recruited: Real) -> Real:
    """Return the expected number of subjects who remain to be analysed."""
    if not study.variant.attrition:
        return recruited
    return designs.remaining(study.ops, n=recruited, attrition=study.design.attrition)


def to_recruit(study: Study, analysed: Real) -> Real:
    """Return the number to recruit so that this many are expected to remain."""
    if not study.variant.attrition:
        return analysed
    return analysed / remaining(study, 1)


def assumptions(study: Study) -> list[str]:
    return ["subjects lost at random"] if study.variant.attrition else []
