"""The flags that describe a design, shared by several commands."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal, DecimalException
from typing import Any

import click

from latepower._errors import InputError
from latepower._generated.design import Design
from latepower._planning.inputs import MOST_ROWS, changed
from latepower._planning.request import missing, whole_clusters
from latepower._planning.take_up import read_take_up
from latepower._text import as_flags, flag
from latepower_spec.keywords import CLUSTER_COUNT, KEYWORDS, TAKE_UP, UNKNOWN, described

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class Numbers(click.ParamType):  # type: ignore[type-arg]
    """A number, a list such as 0.1,0.2, or a range start:stop:step that includes its end."""

    name = "numbers"

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> list[float]:
        try:
            return [float(x) for part in str(value).split(",") for x in _expand(part)]
        except (DecimalException, ValueError) as error:
            cause = error if isinstance(error, InputError) else _expected(str(value))
            self.fail(f"{value!r} {cause}", param, ctx)


def _expected(text: str) -> str:
    if re.fullmatch(r"(\d+\.?\d*%,?)+", text):
        shares = (str(Decimal(part) / 100) for part in re.findall(r"[\d.]+", text))
        return f"is in percent; did you mean {','.join(shares)}?"
    return (
        "is not a number such as 0.2 or 2/3, a list such as 0.1,0.2, or a range such as 0.1:0.5:0.1"
    )


def _expand(part: str) -> list[Decimal]:
    if ":" not in part:
        if len(part) > 1 and part[0] == "0" and part.isdigit():
            raise InputError("has a comma inside a number; commas separate the values of a list")
        top, slash, bottom = part.partition("/")
        return [Decimal(top) / Decimal(bottom) if slash else Decimal(top)]
    start, stop, step = map(Decimal, part.split(":"))
    if not step or (stop - start) / step < 0:
        raise InputError("is a range whose step does not lead from its start to its end")
    if (steps := (stop - start) / step) >= MOST_ROWS:
        raise InputError(f"is a range of more than {MOST_ROWS:,} values")
    return [start + index * step for index in range(int(steps) + 1)]


def _switches(ctx: click.Context, param: click.Parameter, value: str) -> list[bool]:
    return [click.BOOL.convert(part, param, ctx) for part in value.split(",")]


_TOPICS = (
    "The study",
    "The strata",
    "Costs",
    "Clusters",
    "The test",
    "Several arms",
    "Covariates",
    "Repeated measurements",
    "What you can assume",
    "Other",
)
_TOPIC_OF = {x.name: x.topic for x in (*KEYWORDS.values(), TAKE_UP, CLUSTER_COUNT)}
_TOPIC_OF |= {"budget": "Costs"}
_TOPIC_OF |= {
    f"{x}_{y}": "The strata"
    for x in ("complier", "never_taker", "always_taker")
    for y in ("mean", "sd")
}
_TOPIC_OF |= {"late": "The strata", "binary": "The strata", "worst": "The study"}
_TOPIC_OF |= {f"{x}{y}_cost": "Costs" for x in ("", "treated_") for y in ("subject", "cluster")}
decimal_option = click.option(
    "--decimal-mark",
    type=click.Choice(["point", "comma"]),
    help="The decimal mark that the file uses. Give it if the numbers could be read either way.",
)
sheet_option = click.option(
    "--sheet",
    metavar="NAME",
    help="The sheet, or the R data frame, to read if the file has several.",
)


class Grouped(click.Command):
    """A command whose help lists its flags under headings."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {topic: [] for topic in _TOPICS}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                sections[_TOPIC_OF.get(option.name or "", "Other")].append(record)
        for topic, records in sections.items():
            if records:
                with formatter.section(topic):
                    formatter.write_dl(records)


def design_options(*names: str, lists: bool = False) -> Decorator:
    """Add a flag for each of these keywords. With `lists`, each flag takes a list of values."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for name in reversed(names):
            command = _option(name, lists)(command)
        return command

    return decorate


def _option(name: str, lists: bool) -> Decorator:
    if name == "take_up":
        text = as_flags(TAKE_UP.meaning)
        return click.option("--take-up", type=Numbers(), metavar="TREATED,CONTROL", help=text)
    if name == "clusters":
        text = as_flags(CLUSTER_COUNT.meaning)
        return click.option("--clusters", type=Numbers() if lists else float, help=text)
    keyword = KEYWORDS[name]
    flags = [*map(flag, (name, *keyword.other_flags)), name]
    text, default = as_flags(described(keyword)), keyword.default
    if isinstance(default, bool):
        if not lists:
            return click.option(*flags, is_flag=True, help=text)
        text += " Give no,yes for both answers."
        settings = {"is_flag": False, "flag_value": "yes", "default": "no", "metavar": "[no,yes]"}
        return click.option(*flags, callback=_switches, help=text, **settings)  # type: ignore[arg-type]
    if not keyword.is_number:
        choices = click.Choice(keyword.allowed)
        return click.option(*flags, type=choices, default=default, show_default=True, help=text)
    shown = None if default in (UNKNOWN, None) else f"{default:g}"
    kind = Numbers() if lists else float
    return click.option(*flags, type=kind, default=shown, show_default=True, help=text)


def design_from(values: Mapping[str, object]) -> Design:
    """Return the design that these flags describe. Its numbers are not yet checked."""
    given = {name: x for name, x in values.items() if name in KEYWORDS and x is not None}
    return changed(Design(), given)


def settle_compliance(values: dict[str, Any]) -> float | None:
    """Replace --take-up with the compliance, and return the share of always-takers."""
    if (take_up := values.pop("take_up", None)) is None:
        return None
    if values["compliance"] is not None:
        raise InputError("give `compliance` or `take_up`, not both")
    strata = read_take_up(take_up, values["noncompliance"], [values["always_takers"]])
    values["compliance"] = strata.compliance
    return strata.always_takers


def settle_n(values: dict[str, Any]) -> None:
    """Replace --clusters with the number of subjects that they hold."""
    if (clusters := values.pop("clusters")) is not None:
        if values["n"] is not None:
            raise InputError("give `n` or `clusters`, not both")
        if values["cluster_size"] == 1:
            raise InputError("`clusters` needs a `cluster_size`")
        values["n"] = whole_clusters(clusters) * values["cluster_size"]


def was_given(name: str) -> bool:
    source = click.get_current_context().get_parameter_source(name)
    return source is not click.core.ParameterSource.DEFAULT


def require(values: Mapping[str, object], *names: str) -> None:
    for name in names:
        if values[name] is None:
            raise missing(name)
