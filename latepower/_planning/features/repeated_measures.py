"""Baseline and follow-up measurements. `study` makes their change of inputs."""

from latepower._planning.study import Study


def claims(study: Study) -> list[str]:
    return [] if study.design.autocorrelation is None else ["repeated-measures"]


def assumptions(study: Study) -> list[str]:
    design = study.design
    if design.autocorrelation is None:
        return []
    assumed = ["the same variance for all measurements", "the same correlation between any two"]
    if design.follow_ups > 1:
        assumed.append("the same uptake and effect at every follow-up")
        assumed.append("no missed measurement for a subject who remains")
    return assumed
