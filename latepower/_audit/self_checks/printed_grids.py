"""Checks the output for a grid of inputs, and the numbers in notes and in a plan's summary."""

import re
from collections.abc import Iterator
from itertools import product

import latepower
from latepower._audit.finding import Check
from latepower._audit.self_checks import put_back, screen
from latepower._audit.verify import specified
from latepower._generated.design import Design
from latepower._text import as_flags


def checks() -> Iterator[Check]:
    yield from _grid_checks()
    yield Check("the LaTeX table of a grid", _is_right_latex_table())
    yield Check("the least N in a note", _is_right_least_n())
    yield Check("the least number of clusters in a note", _is_right_least_clusters())
    yield Check("the power at full compliance in a note", _is_right_best_case())
    yield Check("the summary of a plan", _is_right_summary())


def _grid_checks() -> Iterator[Check]:
    words = ["power", "--effect=0.3", "--compliance=0.6,1/4", "--n=200:2400:600"]
    designs = [Design(0.3, *pair) for pair in product((0.6, 0.25), (200.0, 800.0, 1400.0, 2000.0))]
    powers = [specified.power(design) for design in designs]
    output = screen.run(*words)
    cells = [row["power"] for row in screen.table_rows(output.out)]
    yield Check(
        "the rows of a grid", len(cells) == len(powers) and all(map(screen.shows, cells, powers))
    )

    rows_of: dict[str, list[str]] = {}
    for row, (design, power) in enumerate(zip(designs, powers, strict=True), start=1):
        for message in specified.warnings(design._replace(power=power)).values():
            rows_of.setdefault(as_flags(message), []).append(str(row))
    notes = output.err.replace("Rows ", "Row ")
    are_named = all(f"Row {', '.join(rows)}: {text}" in notes for text, rows in rows_of.items())
    yield Check("the rows of a grid's warnings", bool(rows_of) and are_named)


def _is_right_latex_table() -> bool:
    flags = ["--effect=0.3,0.5", "--compliance=0.6", "--r2-yw=0.3", "--ordered-means=no,yes"]
    text = screen.run("n", *flags, "--latex").out
    rows = re.findall(r"\$([\d.]+)\$ & (no|yes) & \$(\d+)\$ & \$(\d+)\$", text)
    for effect, ordered, paper, sharp in rows:
        design = Design(float(effect), 0.6, r2_yw=0.3, ordered_means=ordered == "yes")
        for each, n in ((design, int(paper)), (design._replace(bound="sharp"), int(sharp))):
            if not put_back.are_least_subjects(each, n // 2, n - n // 2):
                return False
    return len(rows) == 4 and "ordered means do not ensure that" in text


def _numbers_after(words: str, notes: str) -> list[float]:
    return [float(x.replace(",", "")) for x in re.findall(rf"{words} ([\d,]*\.?\d+)", notes)]


def _is_right_least_n() -> bool:
    notes = screen.run("mdes", "--compliance=0.2", "--n=100").err
    huge = Design(effect=1e9, compliance=0.2, n=100.0)
    reached = [
        [put_back.reaches_target(huge._replace(n=n - fewer)) for fewer in (0, 1)]
        for n in _numbers_after("N must be at least", notes)
    ]
    highest = round(specified.power(huge), 3)
    return reached == [[True, False]] and _numbers_after("cannot pass", notes) == [highest]


def _is_right_least_clusters() -> bool:
    notes = screen.run("n", "--effect=0.3", "--compliance=0.5", "--icc=0.05", "--clusters=20").err
    vast = Design(0.3, 0.5, cluster_size=1e9, icc=0.05)
    halves = [int(count) // 2 for count in _numbers_after("It takes at least", notes)]
    return [put_back.are_least_arms(vast, half, half) for half in halves] == [True]


def _is_right_best_case() -> bool:
    notes = screen.run("compliance", "--effect=0.2", "--n=300").err
    design = Design(0.2, 1.0, 300.0)
    needed = [int(n) for n in _numbers_after("needs N", notes)]
    is_least = [put_back.are_least_subjects(design, n // 2, n - n // 2) for n in needed] == [True]
    return is_least and _numbers_after("a power of", notes) == [round(specified.power(design), 3)]


def _is_right_summary() -> bool:
    """Return True if the summary prints the plan's own counts, which other checks verify."""
    plan = latepower.plan("n", effect=0.3, take_up=(0.7, 0.1), p_z=0.3)
    counts = [plan.n_total, plan.n_treated, plan.n_control]
    counts += [other.n_total for other in plan.alternatives]
    printed_counts = [
        int(x) for x in re.findall(r"(?<![\d.])\d{3,}", str(plan).partition("Basis")[0])
    ]
    return printed_counts == counts
