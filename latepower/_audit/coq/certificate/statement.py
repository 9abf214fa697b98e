"""Writes a certificate's theorem. A reader needs to check these few lines, but not their proof."""

import math
import textwrap
from collections.abc import Iterator
from fractions import Fraction

from latepower._audit.coq.certificate.hints import Hints
from latepower._audit.coq.certificate.inputs import exact, inputs_of, number
from latepower._audit.coq.certificate.promise import Promise
from latepower._audit.coq.certificate.route import residual_of, route_of
from latepower._planning import description
from latepower._planning.flags import as_options, settings_of
from latepower_spec.model.significance import TAILS

_WIDTH = 96


def theorem_of(name: str, promise: Promise, hints: Hints) -> str:
    design, variant = promise.design, promise.variant
    variables = "(T : trial)"
    if variant.clustered:
        variables += " (C : clustering)"
    residual = residual_of(promise)
    variance = residual.variance.format("")
    # In Coq x / 0 is 0, so the theorem assumes that each variance is positive.
    test = [f"0 < {variance}"]
    if variant.clustered:
        variance = f"cluster_variance {residual.name}"
        test.append(f"0 < {variance}")
    gap = f"(tau - {number(design.null)})" if variant.null else "tau"
    mean = f"Rabs {gap} / sqrt " + (f"({variance})" if " " in variance else variance)

    if variant.student:
        conclusion = f"{number(hints.noncentrality)} <= {mean}"
    else:
        variables += " (c : R)"
        level = number(inputs_of(design).alpha)
        test.append(f"Phi (- c) = {level}" + (" / 2" if TAILS[design.alternative] == 2 else ""))
        power = f"both_tails ({mean}) c" if promise.has_both_tails else f"Phi ({mean} - c)"
        conclusion = f"{number(design.power)} <= {power}"

    parts = (_trial, _strata, _covariates, _cluster_sizes, _correlations, _balance_of_clusters)
    groups = [*(part(promise) for part in parts), test]
    lines = [" ".join(f"{each} ->" for each in group) for group in groups]
    body = "".join(f"  {line}\n" for line in lines if line)
    return f"Theorem {name} : forall {variables},\n{body}  {conclusion}."


def _trial(promise: Promise) -> Iterator[str]:
    design, inputs = promise.design, inputs_of(promise.design)
    if design.attrition and not promise.variant.clustered:
        yield f"N = {number(inputs.n)} * (1 - {number(design.attrition)})"
    else:
        yield f"N = {number(inputs.n)}"
    yield f"p = {number(inputs.p_z)}"
    yield f"pi = {number(design.compliance)}"
    yield f"tau = {number(design.effect)}"
    if design.control_rate is None:
        yield f"within = {number(inputs.variance)}"
    else:
        yield "binary_outcome"
        yield f"control_rate = {number(design.control_rate)}"


def _strata(promise: Promise) -> Iterator[str]:
    design, variant, route = promise.design, promise.variant, route_of(promise)
    if design.always_takers is not None:
        yield f"share AT = {number(design.always_takers)}"
    elif design.noncompliance != "two-sided":
        yield "share AT = 0" if design.noncompliance == "no-always-takers" else "share NT = 0"
    if variant.ordered and route.form == "ratio":
        yield "ordered_means" if design.effect > 0 else "falling_means"
    if variant.equal:
        return
    if route.balance == "residuals":
        yield f"homoskedastic {residual_of(promise).name}"
    elif route.balance == "compliers" and design.variance_ratio == 1:
        yield "variance_in CO y1 = variance_in CO y0"
    elif route.balance == "compliers" and design.variance_ratio < math.inf:
        ratio = number(design.variance_ratio)
        yield f"variance_in CO y1 <= {ratio} * variance_in CO y0"
        yield f"variance_in CO y0 <= {ratio} * variance_in CO y1"


def _covariates(promise: Promise) -> Iterator[str]:
    if promise.variant.covariates:
        yield "adjusted"
        yield f"r2_dw = {number(promise.design.r2_dw)}"
        yield f"r2_yw = {number(inputs_of(promise.design).r2_yw)}"


def _cluster_sizes(promise: Promise) -> Iterator[str]:
    if promise.variant.clustered:
        yield f"m = {number(promise.design.cluster_size)}"
        yield f"cv2 = {number(promise.design.cluster_size_cv)} ^ 2"
        yield f"kept = {number(1 - exact(promise.design.attrition))}"


def _correlations(promise: Promise) -> Iterator[str]:
    design, residual = promise.design, residual_of(promise)
    if not promise.variant.clustered:
        return
    for name in ("icc", "uptake_icc", "r2_between"):
        yield f"{name} = {number(getattr(design, name))}"
    yield f"correlated {residual.outcome} {residual.uptake}"


def _balance_of_clusters(promise: Promise) -> Iterator[str]:
    if promise.variant.clustered and not promise.variant.equal:
        yield f"likeness = {number(inverse_ratio(promise))}"
        yield f"pairs_alike {residual_of(promise).name}"


def inverse_ratio(promise: Promise) -> Fraction:
    ratio = promise.design.variance_ratio
    return Fraction(0) if ratio == math.inf else 1 / exact(ratio)


def explanation(promise: Promise, hints: Hints) -> str:
    """Return a comment that says what the theorem means, and which steps it leaves out."""
    design, variant = promise.design, promise.variant
    command = f"latepower {promise.question} {as_options(settings_of(promise.question, design))}"
    sentences = [
        f"The test is a {description.test(design)}. The theorem is about every trial with these "
        "inputs, as Model.v defines a trial."
    ]
    if variant.student:
        sentences.append(last_step(promise, hints))
    else:
        sentences.append("The test's critical value is c.")
    if design.treatment_arms > 1:
        sentences.append("N and the level are those of one comparison with control.")
    if design.autocorrelation is not None:
        sentences.append(
            "The outcome is the mean of the follow-ups, and its `within` and `r2_yw` are computed "
            "from the autocorrelation."
        )
    if design.attrition and not variant.clustered:
        sentences.append("N counts the subjects who are expected to remain.")
    text = textwrap.fill(" ".join(sentences), _WIDTH, initial_indent="   ", subsequent_indent="   ")
    return f"(* {command}\n\n{text} *)"


def last_step(promise: Promise, hints: Hints) -> str:
    return (
        f"Coq proves that the noncentrality is at least {number(hints.noncentrality)}. The last "
        f"step, from that noncentrality to a power of at least {promise.design.power:g} for the t "
        "test, is computed, and not proved."
    )
