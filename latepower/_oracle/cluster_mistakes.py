"""Known mistakes with clusters, each as the answers that it would give."""

from latepower._generated.design import Design, Keywords
from latepower._oracle.cases import Case
from latepower._oracle.mistakes import Form, Mistake, scaled_n, with_inputs
from latepower._planning.answer import attempt
from latepower._planning.features.clusters import other_members
from latepower._planning.inputs import unclustered
from latepower._planning.study import variant_for


def _with_clusters(form: Form) -> Form:
    return lambda case: form(case) if case.design.cluster_size > 1 else case.expected


def _design_effect_alone(case: Case) -> float | None:
    x = case.design
    mates = float(other_members(x))
    effect, plain = 1 + mates * (x.icc or 0), unclustered(x)._replace(covariate_count=0)
    found = attempt(case.question, plain._replace(n=x.n / effect, distribution="normal"))
    return found and found * effect if case.question == "n" else found


def _one_mate_more(design: Design) -> Keywords:
    """Through the sizes' spread, which leaves the number of clusters as it is."""
    return {"cluster_size_cv": (design.cluster_size_cv**2 + 1 / design.cluster_size) ** 0.5}


def _normal_for_t(design: Design) -> Keywords:
    return {"distribution": "normal", "covariate_count": 0} if variant_for(design).student else {}


CLUSTER_MISTAKES = (
    Mistake(
        "design-effect-alone",
        "the usual design effect alone",
        "Uptake clusters too. Add the term for pairs, with uptake_icc, to the bound's factor.",
        (
            _with_clusters(_design_effect_alone),
            _with_clusters(with_inputs(lambda x: {"uptake_icc": 0})),
            _with_clusters(with_inputs(lambda x: {"uptake_icc": x.icc or 0})),
        ),
    ),
    Mistake(
        "m-for-m-less-one",
        "m for m - 1",
        "A subject has m (1 + cv²) - 1 cluster mates, and is not one of them.",
        (_with_clusters(with_inputs(_one_mate_more)),),
    ),
    Mistake(
        "z-for-t",
        "z for t",
        "With clusters the test is a t test, with J - 2 - covariate_count degrees of freedom.",
        (with_inputs(_normal_for_t),),
    ),
    Mistake(
        "clusters-per-arm",
        "clusters per arm for the total",
        "J = n / cluster_size counts the clusters of both arms together.",
        (_with_clusters(scaled_n(2)), _with_clusters(scaled_n(0.5))),
    ),
)
