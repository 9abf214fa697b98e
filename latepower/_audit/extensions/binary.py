"""Judges the sharp bound for a binary outcome."""

from latepower._audit.finding import Finding, unless_open
from latepower_spec.claim import Claim
from latepower_spec.extensions import binary


def judge_binary(claim: Claim) -> Finding:
    return Finding(
        claim,
        unless_open({binary.WORST_SHARE, binary.ATTAINED} <= set(claim.statements), "proved"),
        "For each share of always-takers, we prove an upper bound on the variance and give a "
        "trial with a binary outcome that attains it. Over a range of shares, the bound is "
        "largest at one of three candidates, each in closed form.",
        'Give `control_rate` and `bound="sharp"`.',
        claim.statements,
    )
