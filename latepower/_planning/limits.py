"""The limits on power that no effect can overcome.

A larger effect also adds variance to the Wald estimate, so the guaranteed power levels off.
"""

from latepower._generated import targets
from latepower._generated.design import Design
from latepower._planning.features import attrition
from latepower._planning.noncentrality import least_relative_factor
from latepower._planning.significance import power_at, sample_size
from latepower._planning.study import study_of


def least_n(design: Design) -> float:
    """Return the N at or below which no effect is guaranteed the target power."""
    study = study_of(design)
    return float(sample_size(study, distance=1.0, se_factor=least_relative_factor(study)))


def highest_power(design: Design) -> float:
    """Return the limit of the guaranteed power as the effect grows."""
    study = study_of(design)
    noncentrality = targets.noncentrality(
        study.ops,
        effect_size=1.0,
        se_factor=least_relative_factor(study),
        compliance=design.compliance,
        p_z=study.p_z,
        n=attrition.remaining(study, design.n),
    )
    return float(power_at(study, noncentrality))
