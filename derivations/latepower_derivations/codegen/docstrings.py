"""The docstrings of the four planning functions. Their parameters come from the keywords."""

from textwrap import fill, indent
from typing import NamedTuple

from latepower_spec.keywords import UNKNOWN, Domain, Keyword, Question, described, taken_by

_WIDTH = 96
_REFERENCE = (
    "Bansak, K. (2020). A generalized approach to power analysis for local average treatment "
    "effects. *Statistical Science*, 35(2), 254-271."
)
_SETTING = (
    "The trial assigns treatment at random, but not every subject complies. The answer is a "
    "guarantee in large samples: it holds however the outcomes of compliers, always-takers and "
    "never-takers are distributed, within the assumptions that the arguments select."
)
_USE_PLAN = (
    "This function returns a bare number. Use :func:`plan` to get whole numbers, the assumptions "
    "and the warnings for small samples as well."
)


class PublicFunction(NamedTuple):
    name: str
    summary: str
    returns: str
    examples: str


PUBLIC: dict[Question, PublicFunction] = {
    "power": PublicFunction(
        "power",
        "Compute a lower bound on the power of a trial with noncompliance.",
        "The least chance of a significant result.",
        """\
>>> round(latepower.power(effect=0.3, compliance=0.6, n=1200), 3)
0.795
>>> latepower.power(effect=0.3, compliance=[0.4, 0.6, 0.8], n=1200).round(3).tolist()
[0.447, 0.795, 0.968]""",
    ),
    "mdes": PublicFunction(
        "mdes",
        "Compute the minimum detectable effect of a trial with noncompliance.",
        "The smallest effect on compliers that is detected with the target `power`, in the units "
        "of `outcome_sd`. It is infinite if no effect is large enough.",
        """\
>>> round(latepower.mdes(compliance=0.6, n=1200), 3)
0.302
>>> round(latepower.mdes(compliance=0.6, n=3000, control_rate=0.1, direction="fall"), 3)
-0.051""",
    ),
    "n": PublicFunction(
        "sample_size",
        "Compute the number of subjects that a trial with noncompliance needs.",
        "The number of subjects to recruit, in all arms together. It is not rounded, so round it "
        "up, to whole clusters if there are any. It is infinite if `effect` equals `null`.",
        """\
>>> round(latepower.sample_size(effect=0.3, compliance=0.6), 1)
1215.5
>>> round(latepower.sample_size(effect=0.3, compliance=0.5, cluster_size=30, icc=0.05), 1)
6896.5""",
    ),
    "compliance": PublicFunction(
        "min_compliance",
        "Compute the least compliance at which a trial still has its target power.",
        "The least share of compliers. It is infinite if even the highest possible compliance is "
        "not enough.",
        """\
>>> round(latepower.min_compliance(effect=0.3, n=2000), 3)
0.473""",
    ),
}


def docstring(question: Question) -> str:
    """Return the function's docstring in numpydoc's format, indented and in its quotes."""
    function = PUBLIC[question]
    shape = "The result is an array if any argument is one, and arrays are broadcast together."
    sections = {
        "Parameters": "\n".join(map(_parameter, taken_by(question))),
        "Returns": _entry("float or numpy.ndarray", f"{function.returns} {shape}"),
        "Raises": _entry(
            "ValueError",
            "If an argument is out of range, if no population fits the design, or if no bound is "
            "proved for this combination of arguments.",
        ),
        "Warns": _entry(
            "UnsafeBoundWarning",
            "If the chosen bound is known to promise too much for this design.",
        ),
        "Notes": _filled(_USE_PLAN),
        "References": _filled(_REFERENCE),
        "Examples": f">>> import latepower\n{function.examples}",
    }
    parts = [function.summary, _filled(_SETTING)]
    parts += [f"{title}\n{'-' * len(title)}\n{text}" for title, text in sections.items()]
    return indent('"""' + "\n\n".join(parts) + '\n"""', " " * 4)


def _parameter(keyword: Keyword) -> str:
    text = described(keyword, in_full=True)
    if isinstance(keyword.allowed, Domain):
        kind = f"{'int' if keyword.allowed.whole else 'float'} or array_like"
        text += f" Its value must be {keyword.allowed.text}."
    elif isinstance(keyword.default, bool):
        kind = "bool"
    else:
        kind = "{" + ", ".join(map(repr, keyword.allowed)) + "}"

    if keyword.default is None:
        kind += ", optional"
    elif keyword.default is not UNKNOWN:
        kind += f", default {repr(keyword.default).removesuffix('.0')}"
    return _entry(f"{keyword.name} : {kind}", text)


def _entry(heading: str, text: str) -> str:
    return f"{heading}\n{_filled(text, margin=' ' * 4)}"


def _filled(text: str, margin: str = "") -> str:
    return fill(
        text, _WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )
