"""Checks answers by asking as a user would, and substituting each into the specification.

The claim `calculator` covers the bounds for independent subjects, which the verdicts about the
paper rely on. The claim `further-designs` covers every other keyword, `optimize` and the R file.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from latepower._audit.finding import Check, Finding, from_checks
from latepower._audit.self_checks import (
    functions,
    printed_grids,
    printed_optima,
    printed_plans,
    r_file,
)
from latepower._audit.self_checks.printed_plans import Request
from latepower._audit.self_checks.sample_designs import core_designs, featured_designs
from latepower._audit.verify import specified, stated
from latepower._generated.design import Design
from latepower_spec.claim import Claim
from latepower_spec.extensions import binary, clusters
from latepower_spec.keywords import KEYWORDS, SOLVES_FOR, Question
from latepower_spec.model.statement import Statement
from latepower_spec.variant import VARIANTS

_QUESTIONS = list(SOLVES_FOR)
_OTHER_QUESTIONS: list[Question] = ["power", "mdes", "compliance"]


def judge_calculator(claim: Claim) -> Finding:
    cited = [x for variant in VARIANTS for x in stated.statements(variant)]
    what = (
        "checks agree with the specification. They cover the answers, limits and warnings of the "
        f"functions and the commands, for {len(VARIANTS)} bounds"
    )
    return _until_one_fails(claim, _core_checks(), what, list(dict.fromkeys(cited)))


def _until_one_fails(
    claim: Claim, checks: Iterator[Check], what: str, cites: Sequence[Statement]
) -> Finding:
    """Stop at the first failed check, which settles the verdict and saves seconds."""
    passed: list[Check] = []
    for name, holds in checks:
        if not holds:
            evidence = f"After {len(passed):,} checks passed, the check of {name} failed."
            return Finding(claim, "open", evidence)
        passed.append(Check(name, holds))
    return from_checks(claim, passed, what, cites)


def _core_checks() -> Iterator[Check]:
    for turn, designs in enumerate(core_designs().values()):
        for place, design in enumerate(designs):
            yield from functions.checks(design, in_depth=place == 2)
        yield from _command_checks(designs[turn % 5], turn)


def judge_further_designs(claim: Claim) -> Finding:
    what = (
        "checks of answers, rounded counts, formulas and warnings agree with the specification, "
        f"at {len(featured_designs())} designs that use every keyword and both the normal and the "
        "t test"
    )
    finding = _until_one_fails(
        claim, _feature_checks(), what, [clusters.ANY_ARMS, binary.WORST_SHARE]
    )
    if finding.verdict == "open":
        return finding
    coverage = "They cover the functions, the commands' JSON, tables and paragraphs, `optimize`"
    if r_file.is_installed():
        coverage += ", and the R file."
    else:
        coverage += ". R is not installed, so the R file was not checked."
    return replace(finding, evidence=f"{finding.evidence} {coverage}")


def _feature_checks() -> Iterator[Check]:
    designs = featured_designs()
    for name, keyword in KEYWORDS.items():
        is_drawn = any(getattr(design, name) != keyword.default for design in designs)
        yield Check(f"the sample of designs, which never sets {name}", is_drawn)
    for place, design in enumerate(designs):
        # `precise` is slow with the t distribution, so it gets few of these designs.
        yield from functions.checks(design, in_depth=place % 21 == 16)
        # The designs alternate between the two tests, and each test must be entered in both ways.
        yield from _command_checks(design, turn=place + place // 2)
    yield from printed_grids.checks()
    yield from printed_optima.checks()
    if r_file.is_installed():
        yield from r_file.checks(list(_asked_of_r()))


def _command_checks(design: Design, turn: int) -> Iterator[Check]:
    """Ask for N and one other answer. `turn` varies that answer, and the flags that are used."""
    question = _OTHER_QUESTIONS[turn % 3]
    uptake = _control_uptake(design) if turn % 2 else None
    count = round(design.n / design.cluster_size) if design.cluster_size > 1 else None
    requests = [
        Request("n", design, uptake),
        Request(
            question,
            design,
            control_uptake=None if question == "compliance" else uptake,
            clusters=count if turn % 2 == 0 else None,
        ),
    ]
    if count and turn % 2:
        requests.append(Request("n", design, clusters=count + turn % 5))
    for place, request in enumerate(requests):
        yield from printed_plans.checks(request, every_format=place != 1 or turn % 4 < 2)
    small = _much_smaller(design)
    if specified.is_possible(small):
        yield from printed_plans.checks(Request("power", small), every_format=False)


def _control_uptake(design: Design) -> float:
    if design.always_takers is not None:
        return design.always_takers
    share = {"no-always-takers": 0, "two-sided": 0.4, "no-never-takers": 1}[design.noncompliance]
    return round(share * (1 - design.compliance), 9)


def _much_smaller(design: Design) -> Design:
    """Return a design so small that warnings apply to it."""
    units = max(round(design.n / design.cluster_size / 10), 8 * int(design.treatment_arms))
    return design._replace(n=units * design.cluster_size)


def _asked_of_r() -> Iterator[tuple[Question, Design]]:
    for turn, designs in enumerate(core_designs().values()):
        yield _QUESTIONS[turn % 4], designs[turn % 5]
    for turn, design in enumerate(featured_designs()):
        yield "n", design
        yield _OTHER_QUESTIONS[turn % 3], design
        if turn % 3 == 1 and specified.is_possible(_much_smaller(design)):
            yield "power", _much_smaller(design)
    # The noncentrality here is over 37.62, beyond which R's own t distribution only approximates.
    few_large = Design(0.76, 1.0, 10020.0, alpha=0.001, cluster_size=3340.0, icc=0.0)
    yield "power", few_large._replace(uptake_icc=0.0)
