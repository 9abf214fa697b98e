"""The populations in which a plan is simulated, and for which the warnings make their promise.

Each has the design's effect, compliance and variance, and at most its intraclass correlations.
With covariates, the outcome and uptake are the adjusted ones. That loses nothing, since a
regression on the covariates gives the same estimate whatever multiple of them is taken off first.
"""

from latepower._planning.study import Study
from latepower._populations.families import binary, continuous
from latepower._populations.families.strata import Member


def members_for(study: Study, effect: float) -> list[Member]:
    """Return the populations that fit the design and have this LATE. There may be none."""
    family = binary if study.variant.binary else continuous
    return list(family.members(study, effect))
