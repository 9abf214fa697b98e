"""The command plot."""

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from latepower._cli.options import (
    Grouped,
    design_from,
    design_options,
    require,
    settle_compliance,
    settle_n,
    was_given,
)
from latepower._cli.output import deliver, print_notes
from latepower._errors import InputError, import_extra
from latepower._generated.design import Design
from latepower._planning.inputs import number, written
from latepower._planning.request import whole_clusters

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_USERS_CURVES = ("power", "mdes", "n", "clusters", "cluster-size")
_FIXED_FIGURES = (
    *(f"figure-{x}" for x in ("1", "2", "d1", "d2", "d3", "d4", "e1")),
    "sharp",
    "finite-sample",
)
# Dates are left out, so that the same figure always gives the same file.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


@click.command("plot", cls=Grouped)
@click.argument(
    "name",
    type=click.Choice([*_USERS_CURVES, *_FIXED_FIGURES], case_sensitive=False),
    metavar="NAME",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="The .png, .svg or .pdf file to write.  [default: NAME.png]",
)
@design_options(
    "effect",
    "compliance",
    "take_up",
    "n",
    "clusters",
    *list(written(None, Design(), every=True))[3:],
)
def plot_command(name: str, output: Path | None, **design: Any) -> None:
    """Draw a figure. This needs matplotlib, which latepower's plot extra installs.

    \b
    power, mdes, n          curves for the design in the flags
    clusters, cluster-size  power against the number of clusters, or their size
    figure-1, figure-2,     the paper's figures, redrawn
    figure-d1 to -d4, figure-e1
    sharp                   the paper's bound against the sharp one
    finite-sample           where real power falls short of the bound
    """
    write = image_writer(output or Path(f"{name}.png"), "output")
    write(_users_curve(name, design) if name in _USERS_CURVES else _fixed_figure(name, design))


def image_writer(path: Path, flag: str) -> "Callable[[Figure], None]":
    """Return a function that saves a figure, after checking now that it will be able to."""
    if (kind := path.suffix.lower().removeprefix(".")) not in _METADATA:
        raise InputError(f"`{flag}` must end in .png, .svg or .pdf")
    matplotlib = import_extra("matplotlib", "plot", "plot")

    def write(figure: "Figure") -> None:
        image = io.BytesIO()
        with matplotlib.rc_context({"svg.hashsalt": "latepower"}):
            figure.savefig(image, format=kind, dpi=130, metadata=_METADATA[kind])
        deliver(image.getvalue(), path)
        click.echo(f"Wrote {click.format_filename(path)}", err=True)

    return write


def _users_curve(name: str, design: dict[str, Any]) -> "Figure":
    from latepower._plots import clusters
    from latepower._plots.design import mdes_curve, n_curve, power_curve, warnings_on_curve

    settle_compliance(design)
    require(design, "compliance")
    if name not in ("mdes", "n"):
        require(design, "effect")
    count = design["clusters"] and whole_clusters(design["clusters"])
    if name == "cluster-size":
        require(design, "clusters", "icc")
    else:
        settle_n(design)
        if name == "clusters":
            require(design, "icc")
    if name in ("mdes", "n") and design[answer := {"mdes": "effect", "n": "n"}[name]] is not None:
        raise InputError(f"`{answer}` is what this figure solves for; leave it out")
    marked = {x: number(x, design[x]) for x in ("effect", "n") if design[x] is not None}
    given = design_from(design | marked)
    curves: dict[str, Callable[[Design], Figure]] = {
        "power": power_curve,
        "mdes": mdes_curve,
        "n": n_curve,
    }
    curves |= {"clusters": clusters.by_number, "cluster-size": partial(clusters.by_size, count)}
    figure = curves[name](given)
    if name == "cluster-size":
        warnings = warnings_on_curve(given._replace(cluster_size=2.0), cluster_count=count)
    else:
        warnings = warnings_on_curve(given)
    print_notes(warning.message for warning in warnings)
    return figure


def _fixed_figure(name: str, design: dict[str, object]) -> "Figure":
    from latepower._plots import extensions, paper

    if given := [flag for flag in design if was_given(flag)]:
        raise InputError(f"{name} has a fixed design, so `{given[0]}` does not apply to it")
    short = name.removeprefix("figure-")
    if short in ("2", "e1"):
        return paper.simulated(short == "e1", short.upper())
    if short.startswith("d"):
        return paper.by_compliance(short)
    return {
        "1": paper.strata,
        "sharp": extensions.against_sharp,
        "finite-sample": extensions.finite_sample_map,
    }[short]()
