"""Known mistakes with clusters, each modelled by the answers that it would give."""

from latepower._generated.design import Design, Keywords
from latepower._oracle.cases import Case
from latepower._oracle.mistakes import Form, Mistake, scaled_n, with_inputs
from latepower._planning.answer import attempt
from latepower._planning.features.clusters import other_members
from latepower._planning.inputs import unclustered
from latepower._planning.study import variant_for


def _with_clusters(form: Form) -> Form:
    """Apply the mistake only to designs with clusters."""
    return lambda case: form(case) if case.design.cluster_size > 1 else case.expected


def _design_effect_alone(case: Case) -> float | None:
    design = case.design
    design_effect = 1 + float(other_members(design)) * (design.icc or 0)
    independent = unclustered(design)._replace(covariate_count=0)
    answer = attempt(
        case.question, independent._replace(n=design.n / design_effect, distribution="normal")
    )
    return answer and answer * design_effect if case.question == "n" else answer


def _one_extra_member(design: Design) -> Keywords:
    """Count one more subject in each cluster, without changing the number of clusters.

    Raising the coefficient of variation of the sizes has exactly that effect on the variance.
    """
    return {"cluster_size_cv": (design.cluster_size_cv**2 + 1 / design.cluster_size) ** 0.5}


def _normal_for_t(design: Design) -> Keywords:
    return {"distribution": "normal", "covariate_count": 0} if variant_for(design).student else {}


CLUSTER_MISTAKES = (
    Mistake(
        "design-effect-alone",
        "only the usual design effect is applied",
        "Uptake is also correlated within clusters, so multiplying N by the outcome's design "
        "effect is not enough. Include the covariance term that depends on uptake_icc.",
        (
            _with_clusters(_design_effect_alone),
            _with_clusters(with_inputs(lambda x: {"uptake_icc": 0})),
            _with_clusters(with_inputs(lambda x: {"uptake_icc": x.icc or 0})),
        ),
    ),
    Mistake(
        "m-for-m-less-one",
        "the cluster size m is used in place of m - 1",
        "The design effect counts the other members of a subject's cluster. There are "
        "m (1 + cv²) - 1 of them, where m is cluster_size and cv is cluster_size_cv.",
        (_with_clusters(with_inputs(_one_extra_member)),),
    ),
    Mistake(
        "z-for-t",
        "a normal test is used in place of a t test",
        "With J clusters, the test is a t test with J - 2 - covariate_count degrees of freedom.",
        (with_inputs(_normal_for_t),),
    ),
    Mistake(
        "clusters-per-arm",
        "clusters per arm are confused with total clusters",
        "The number of clusters, n / cluster_size, counts both arms together.",
        (_with_clusters(scaled_n(2)), _with_clusters(scaled_n(0.5))),
    ),
)
