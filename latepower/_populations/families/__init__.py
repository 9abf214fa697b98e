"""The populations in which a plan is simulated, and against which the warnings are tested.

Each has the design's effect, compliance and variance, and at most its intraclass correlations. With
covariates, a population holds the outcome and uptake after adjustment. This loses no generality,
because subtracting a multiple of the covariates beforehand does not change the estimate of a
regression that includes them.
"""

from latepower._planning.study import Study
from latepower._populations.families import binary, continuous
from latepower._populations.families.strata import Member


def members_for(study: Study, effect: float) -> list[Member]:
    """Return the populations that fit the design and have this LATE. There may be none."""
    family = binary if study.variant.binary else continuous
    return list(family.members(study, effect))
