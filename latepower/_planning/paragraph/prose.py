"""The paragraph that a protocol needs: the analysis, the sample, the inputs and the assumptions."""

import math
from collections.abc import Callable, Iterator

from latepower._markup.formats import Latex
from latepower._planning import description
from latepower._planning.diagnostics import UNSAFE_IDS
from latepower._planning.features import null
from latepower._planning.features.several_arms import treated_arm
from latepower._planning.paragraph import sources
from latepower._planning.paragraph.numbers import equation, number
from latepower._planning.rates import rates_in_words
from latepower._planning.replacement import is_unsafe
from latepower._planning.result import Plan, format_answer
from latepower._planning.rounding import LARGEST_COUNT
from latepower._planning.study import study_of, variant_for
from latepower._text import listed
from latepower_spec.keywords import KEYWORDS, SOLVES_FOR

# Returns a keyword's symbol with the plan's value for it
Stater = Callable[[str], str]
# These are facts of the design, which the paragraph has stated already.
_STATED_ALREADY = ("equal arms", "subjects lost at random")


def prose_paragraph(markup: Latex, plan: Plan, outcome_name: str | None) -> str:
    def state(keyword: str) -> str:
        return equation(markup, keyword, _value_of(plan, keyword))

    outcome = f" on {markup.foreign(outcome_name)}" if outcome_name else ""
    return " ".join(
        [
            *_analysis(plan, state, outcome),
            *_sample(plan, state),
            _promise(markup, plan, state),
            *_outcome(plan, state),
            *_rates(markup, plan),
            *_clustering(plan, state),
            *_adjustment(plan, state),
            *_strata(plan, state),
            *map(markup.text, _basis(plan)),
            *sources.caveats(markup, [plan]),
        ]
    )


def _value_of(plan: Plan, keyword: str) -> float | str:
    """Return an input's value, or the rounded answer if the keyword was solved for."""
    if keyword == SOLVES_FOR[plan.solve_for]:
        return format_answer(plan.solve_for, plan)
    value: float = getattr(plan.design, keyword)
    return value


def _analysis(plan: Plan, state: Stater, outcome: str) -> Iterator[str]:
    design, variant = plan.design, variant_for(plan.design)
    adjusted = ", adjusted for baseline covariates" if variant.covariates else ""
    yield (
        f"We will estimate the local average treatment effect (LATE){outcome} by two-stage least "
        f"squares{adjusted}, with random assignment as the instrument for treatment received."
    )
    yield (
        f"We will use a {description.name_of_test(design)}, at a significance level of "
        f"{state('alpha')}."
    )
    if variant.null and design.alternative == "two-sided":
        yield f"The null hypothesis is that the LATE is {state('null')}."
    elif variant.null:
        side = "above" if null.side(study_of(design)) > 0 else "below"
        yield f"The aim is to show that the LATE is {side} the margin {state('null')}."
    elif design.alternative == "one-sided":
        effect = plan.value if plan.solve_for == "mdes" else design.effect
        yield f"The aim is to show that the LATE is {'below' if effect < 0 else 'above'} zero."
    if design.treatment_arms > 1:
        correction = "Bonferroni's" if design.correction == "bonferroni" else "no"
        yield (
            f"Each of {state('treatment_arms')} treatment arms will be compared with one shared "
            f"control arm, with {correction} correction to that level, and we give the power for "
            "each comparison."
        )


def _sample(plan: Plan, state: Stater) -> Iterator[str]:
    design, arm = plan.design, treated_arm(plan.design)
    mean = " on average" if design.cluster_size_cv or design.cluster_size % 1 else ""
    size = f"{state('cluster_size')} subjects{mean}"
    has_whole_arms = plan.solve_for == "n" and plan.value < LARGEST_COUNT
    if plan.solve_for == "n" and plan.value == math.inf:
        if plan.fixed_clusters:
            yield f"There are {plan.fixed_clusters:g} clusters."
        elif design.cluster_size > 1:
            yield f"We will randomise clusters of {size}."
    elif design.cluster_size > 1:
        yield f"We will randomise {plan.clusters:.15g} clusters of {size}, or {state('n')} in all."
    else:
        yield f"We will recruit {state('n')} subjects."

    share = state("p_z") + (" within each comparison" if design.treatment_arms > 1 else "")
    if not has_whole_arms:
        yield f"The share assigned to treatment will be {share}."
    else:
        if plan.clusters:
            treated, control = f"{plan.clusters_treated} clusters", plan.clusters_control
        else:
            treated, control = str(plan.n_treated), plan.n_control
        yield (
            f"We will assign {treated} to {arm} and {control} to control, for a planned treated "
            f"share of {share}."
        )
    if design.attrition:
        remaining = plan.n_remaining
        yield (
            f"We expect to lose subjects at random, at a rate of {state('attrition')}"
            + ("." if remaining is None else f", and so expect {remaining} to remain.")
        )


def _promise(markup: Latex, plan: Plan, state: Stater) -> str:
    design, question = plan.design, plan.solve_for
    units = " standard deviations" if design.control_rate is None and design.outcome_sd == 1 else ""
    compliance = "compliance (uptake in the treated arm less uptake in control) is"
    if plan.value == math.inf:
        conditions = [f"the LATE is {state('effect')}{units}"] if question != "mdes" else []
        if question != "compliance":
            conditions.append(f"{compliance} {state('compliance')}")
        return (
            f"If {listed(conditions)}, the calculation has no solution: it cannot guarantee a "
            f"power of {state('power')}."
        )
    power, effect = _power(markup, plan), f"{state('effect')}{units}"
    if question == "compliance":
        compliance += " at least"
    compliance += f" {state('compliance')}"
    if question == "mdes":
        return f"If {compliance}, the minimum detectable effect, with {power}, is {effect}."
    if design.null:
        return f"This gives {power} if the true LATE is {effect} and {compliance}."
    return f"This gives {power} to detect a LATE of {effect}, if {compliance}."


def _power(markup: Latex, plan: Plan) -> str:
    symbol, value = (
        markup.inline(KEYWORDS["power"].symbol),
        number(markup, _value_of(plan, "power")),
    )
    if plan.design.bound == "optimistic":
        return f"an optimistic power ({symbol}) of {value}"
    if is_unsafe(plan):
        return f"a nominal power ({symbol}) of {value}"
    return f"a power ({symbol}) of at least {value}"


def _outcome(plan: Plan, state: Stater) -> Iterator[str]:
    design = plan.design
    if design.control_rate is not None:
        yield (
            f"The outcome is binary, with a rate of {state('control_rate')} in the control arm, "
            "and the LATE is the difference in rates among compliers."
        )
    elif design.outcome_sd != 1:
        yield f"We take the outcome's standard deviation within arms to be {state('outcome_sd')}."
    if design.follow_ups > 1:
        yield (
            f"The analysis will use each subject's mean of {state('follow_ups')} follow-up "
            "measurements, and the standard deviation is that of a single measurement."
        )
    if design.baselines:
        what = "baseline measurement" if design.baselines == 1 else "baseline measurements' mean"
        yield f"We will adjust for the {what} ({state('baselines')})."
    if design.autocorrelation is not None:
        yield f"We take the correlation of two measurements to be {state('autocorrelation')}."


def _rates(markup: Latex, plan: Plan) -> Iterator[str]:
    if rates := rates_in_words(plan):
        yield markup.foreign(rates)


def _clustering(plan: Plan, state: Stater) -> Iterator[str]:
    design, variant = plan.design, variant_for(plan.design)
    if not variant.clustered:
        return
    if variant.unequal_sizes:
        yield f"Cluster sizes may have a coefficient of variation of {state('cluster_size_cv')}."
        yield "We take a cluster's size to be unrelated to its outcomes."
    text = f"We take the outcome's intraclass correlation to be at most {state('icc')}"
    if design.uptake_icc < 1:
        text += f", and that of uptake to be at most {state('uptake_icc')}"
    elif variant.has_uptake_noise:
        text += f", and assume the worst case for that of uptake, {state('uptake_icc')}"
    yield f"{text}."


def _adjustment(plan: Plan, state: Stater) -> Iterator[str]:
    variances = {
        "r2_yw": "the outcome's variance",
        "r2_between": "the outcome's variance between clusters",
        "r2_dw": "the variance of uptake",
    }
    shares = [
        f"{state(name)} of {what}" for name, what in variances.items() if plan.inputs.get(name)
    ]
    if shares:
        yield f"Within arms, we expect the covariates to explain a share {listed(shares)}."
    if plan.design.covariate_count:
        yield f"We deduct {state('covariate_count')} from the degrees of freedom for covariates."


def _strata(plan: Plan, state: Stater) -> Iterator[str]:
    design = plan.design
    if design.always_takers is not None:
        yield f"We take the uptake in the control arm to be {state('always_takers')}."
    if design.variance_ratio == math.inf:
        yield f"We allow the arms' variances to differ by any factor ({state('variance_ratio')})."
    elif design.variance_ratio > 1:
        yield f"We allow the arms' variances to differ by a factor of {state('variance_ratio')}."


def _basis(plan: Plan) -> Iterator[str]:
    design = plan.design
    units = "clusters" if design.cluster_size > 1 else "subjects"
    yield (
        f"The calculation is for large samples, and assumes that {units} are independent, that "
        "assignment affects the outcome only through the treatment received, and that there are "
        "no defiers."
    )
    further = [x for x in description.further_assumptions(design) if x not in _STATED_ALREADY]
    if further:
        yield f"It also assumes {listed(further)}."
    yield sources.method(design)
    if any(warning.id not in UNSAFE_IDS for warning in plan.warnings):
        yield "This trial may be too small for those figures to hold, so it needs a simulation."
