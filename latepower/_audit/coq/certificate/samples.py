"""A reproducible set of plans whose certificates together use every formula."""

from collections.abc import Iterator
from functools import cache
from itertools import cycle

from latepower._audit.coq.certificate.promise import Promise, promise_of
from latepower._audit.coq.certificate.proof import statements_used
from latepower._audit.coq.certificate.route import route_of
from latepower._audit.self_checks.sample_designs import core_designs, featured_designs
from latepower._errors import InputError
from latepower._planning.plan import plan_for
from latepower_spec.keywords import Question

# These statements have no claim of their own in the audit, so each counts towards a related one.
_CLAIMS = {"clusters_at_any_slope": "clusters", "binary_variance": "binary"}
_QUESTIONS: tuple[Question, ...] = ("n", "power", "n", "mdes", "n", "compliance", "n")


def claims_behind(promise: Promise) -> set[str]:
    """Return the ids of the audit's claims that the plan's certificate uses."""
    return {_CLAIMS.get(name, name).replace("_", "-") for name in statements_used(promise)}


@cache
def sample_promises() -> list[Promise]:
    """Choose plans greedily, by most new features, until they cover every feature."""
    candidates = [(promise, features_of(promise)) for promise in every_promise()]
    missing, chosen = set[object]().union(*(features for _, features in candidates)), []
    while missing:
        promise, features = max(candidates, key=lambda candidate: len(candidate[1] & missing))
        chosen.append(promise)
        missing -= features
    return chosen


def every_promise() -> Iterator[Promise]:
    core = [each[turn % 5] for turn, each in enumerate(core_designs().values())]
    designs = [*featured_designs(), *core]
    # Trials of non-inferiority have statements of their own.
    designs += [each._replace(effect=0.0, null=-0.2) for each in core[::2]]
    for design, question in zip(designs, cycle(_QUESTIONS)):
        try:
            yield promise_of(plan_for(question, design, alternatives_shown="sharp"))
        except InputError:  # it has no certificate, or no population
            continue


def features_of(promise: Promise) -> set[object]:
    route, design, variant = route_of(promise), promise.design, promise.variant
    features: set[object] = {(route.statement, route.path), promise.question, design.alternative}
    features |= {*statements_used(promise), *variant.input_changes, variant.noncompliance}
    features |= {("t", variant.student), ("ratio", variant.ratio), ("lost", variant.attrition)}
    if "reversal" in features:
        features.add(("reversed", variant.ordered, variant.covariates))
    if variant.clustered:
        features.add(("clusters", variant.bound, variant.equal))
        for field in ("binary", "null", "anderson_rubin", "covariates", "attrition", "ratio"):
            features.add(("clusters", field, getattr(variant, field)))
        if promise.question == "n":
            features.add(("clusters", "sizes", variant.unequal_sizes))
    return features
