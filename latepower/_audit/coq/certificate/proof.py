"""Writes the proof of a certificate's theorem, with the tactics that Certify.v defines."""

from collections.abc import Iterator
from fractions import Fraction

from latepower._audit.coq.certificate.hints import Hints
from latepower._audit.coq.certificate.inputs import exact, inputs_of, number
from latepower._audit.coq.certificate.promise import Promise
from latepower._audit.coq.certificate.route import residual_of, route_of
from latepower._audit.coq.certificate.statement import inverse_ratio


def statements_used(promise: Promise) -> list[str]:
    route = route_of(promise)
    used = [route.statement]
    if promise.variant.binary:
        used.append("binary_variance")
    if _is_reversed(promise):
        used.append("reversal")
    if promise.variant.clustered:
        used.append("clusters_at_any_slope")
    return used


def required_modules(promise: Promise) -> list[str]:
    return [f"Proof_{name}" for name in statements_used(promise)]


def _is_reversed(promise: Promise) -> bool:
    return route_of(promise).form == "ratio" and promise.design.effect < 0


def proof_of(promise: Promise, hints: Hints) -> str:
    steps = [
        "intros; pose proof shares_in_range as (? & ? & ?).",
        "destruct variance_signs; [lra|].",
    ]
    if promise.variant.binary:
        steps += [
            f"assert (within = {number(inputs_of(promise.design).variance)}).",
            "{ rewrite (proj1 Proof_binary_variance.proof T) by (cbn [fst]; conditions).",
            "  put_in; lra. }",
        ]
    steps += _for_independent_subjects(promise, hints)
    if promise.variant.clustered:
        steps += _for_clusters(promise, hints)
    steps += _power(promise, hints)
    return "\n  ".join(["Proof.", *steps]) + "\nQed."


def _with_planners_knowledge(trial: str, promise: Promise) -> str:
    """Return a step that defines S, the trial with the plan's always-takers and variance ratio."""
    design, route = promise.design, route_of(promise)
    noncompliers = 1 - exact(design.compliance)
    fewest, most = Fraction(0), noncompliers
    if design.always_takers is not None:
        fewest = most = exact(design.always_takers)
    elif design.noncompliance != "two-sided":
        fewest = most = noncompliers if design.noncompliance == "no-never-takers" else Fraction(0)
    ratio = Fraction(0)
    if route.balance == "compliers" and not promise.variant.equal:
        ratio = inverse_ratio(promise)
    elif route.statement == "no_effect" and route.balance == "nothing":
        ratio = Fraction(1)
    known = " ".join(map(number, (fewest, most, ratio)))
    return f"destruct (knowing {trial} {known}) as (S & found); unpack found."


def _for_independent_subjects(promise: Promise, hints: Hints) -> Iterator[str]:
    route, null = route_of(promise), number(promise.design.null)
    variance = residual_of(promise).variance
    bound = f"{route.module}.proof" + (f" {null}" if promise.variant.anderson_rubin else "")
    for part in (*route.path, 1):
        bound = f"proj{part} ({bound})"

    yield f"assert (unit : scaled ({variance.format('')}) <= {number(hints.scaled_variance)})."
    yield "{"
    if route.statement == "no_effect" and route.balance == "nothing":
        yield "  assert (variance_in CO y1 = variance_in CO y0) by now apply equal_rates."
    trial = "T"
    if _is_reversed(promise):
        trial = "Reversed"
        yield "  destruct (Proof_reversal.proof T) as (Reversed & found); unpack found."
    yield f"  {_with_planners_knowledge(trial, promise)}"
    yield f"  pose proof ({bound} S) as bound; cbn [fst snd] in bound."
    yield f"  apply Rle_trans with (@scaled S (@{variance.format(' S')}));"
    yield "    [right; unfold scaled; put_in; ring|]."
    if route.form == "ratio":
        yield "  eapply from_ratio; [| apply bound | |]; conditions."
    else:
        step = "right; apply bound" if route.form == "equation" else "apply bound"
        yield f"  eapply Rle_trans; [{step}; conditions | evaluate]."
    yield "}"


def _for_clusters(promise: Promise, hints: Hints) -> Iterator[str]:
    design, variant = promise.design, promise.variant
    residual, sd = residual_of(promise), number(hints.uptake_sd)
    yield f"assert (uptake : mean_square nu <= {sd} ^ 2)."
    if variant.bound == "sharp":
        yield f"{{ {_with_planners_knowledge('T', promise)}"
        yield "  rewrite (@Pairs.uptake_variance T C); apply Rle_trans with (@Pairs.from_shares S)."
        yield "  - right; unfold Pairs.from_shares; put_in; ring."
        yield "  - eapply Rle_trans; [apply Pairs.worst_uptake | ]; conditions. }"
    else:
        ceiling = "equal_ceiling" if variant.equal else "half_ceiling"
        yield f"{{ eapply Rle_trans; [apply Pairs.{ceiling} | ]; conditions. }}"
    slope = number(design.null) if variant.anderson_rubin else "tau"
    parts = f"{residual.name} {residual.outcome} {residual.uptake} {slope} {sd}"
    yield f"apply (Proof_clusters_at_any_slope.proof T C {parts}) in unit;"
    yield "  [| intros; first [reflexivity | unfold eps, zeta, nu; ring] | conditions ..]."
    if variant.equal:
        yield "rewrite no_excess in unit by lra."


def _power(promise: Promise, hints: Hints) -> Iterator[str]:
    low, high = number(hints.noncentrality), number(hints.critical)
    normal = f"clear; unfold Phi, density; integral with (i_prec {hints.precision}, i_degree 16)"
    if not promise.variant.student:
        yield f"assert (c <= {high}) by (eapply critical_at_most; [eassumption | {normal}])."
        if promise.has_both_tails:
            far = hints.far_tail
            tails = f"{number(exact(promise.design.power) - far)} {number(far)}"
            yield f"apply (both_tails_at_least {low} {high} {tails});"
            yield f"  [assumption | {normal} | {normal} | lra |]."
        else:
            yield f"apply (near_tail_at_least {low} {high}); [assumption | {normal} |]."
    yield "apply (mean_at_least _ _ _ _ _ unit); [assumption | evaluate | lra | evaluate]."
