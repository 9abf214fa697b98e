"""Judges the sharp bound for a binary outcome."""

from latepower._audit.finding import Finding, unless_open
from latepower_spec.claim import Claim
from latepower_spec.extensions import binary


def judge_binary(claim: Claim) -> Finding:
    return Finding(
        claim,
        unless_open({binary.WORST_SHARE, binary.ATTAINED} <= set(claim.statements), "proved"),
        "At each share of always-takers, no binary trial passes a certain variance and one attains "
        "it. The worst share in a range is one of three.",
        'Give `control_rate` and `bound="sharp"`.',
        claim.statements,
    )
