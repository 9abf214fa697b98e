"""What a program can see of latepower, through its public names alone.

To record a release, run this file with that release installed, and save what it prints beside it.
"""

import hashlib
import inspect
import json
import re
import subprocess
import sys
import warnings
from functools import cache
from importlib import import_module
from pathlib import Path

import latepower

# The first release was 0.1. Each release is observed without what later ones added.
SINCE_0_2 = not latepower.__version__.startswith("0.1")
SINCE_0_3 = SINCE_0_2 and not latepower.__version__.startswith("0.2")
MODULES = ("latepower", "latepower.precise", "latepower.testing", "latepower.strategies")
COMMANDS = "n power mdes compliance pilot simulate audit vectors check export latex plot"
_PILOT = "pilot ../../docs/examples/simulated-pilot.csv --outcome score --uptake attended"
ANSWERED = (
    "n --kappa 0.1 --pi 0.63 --p-z 0.67",
    "n --effect 3 --outcome-sd 11 --take-up 0.6,0 --ordered-means",
    "power --effect 0.2 --compliance 0.5 --n 3000 --r2-dw 0.1 --r2-yw 0.3",
    "mdes --compliance 0.2 --n 100 --bound sharp",
    "compliance --effect 0.3 --n 2000 --alternative one-sided",
    f"{_PILOT} --assignment offered --covariates baseline",
    "pilot --counts 900,0,500,400 --means 0.4,NA,0.38,0.55 --binary",
)
# Their numbers are random, or are findings that may be corrected.
KEYED = (
    "simulate --worst-case --effect 0.5 --compliance 0.5 --n 687 --reps 200",
    "audit proposition-2",
    "check results.csv",
)
DESIGNS = (
    {},
    {"p_z": 0.3, "ordered_means": True, "alpha": 0.01},
    {"bound": "optimistic", "r2_dw": 0.1, "r2_yw": 0.4},
    {"bound": "sharp", "p_z": 0.7, "variance_ratio": 2, "noncompliance": "no-never-takers"},
)
if SINCE_0_2:
    _CLUSTERS = "--effect 0.3 --compliance 0.5 --icc 0.05"
    COMMANDS += " optimize"
    ANSWERED += (
        f"n {_CLUSTERS} --cluster-size 30 --cluster-size-cv 0.5 --attrition 0.1 --p-z 0.4",
        f"n {_CLUSTERS} --uptake-icc 0.2 --clusters 20,200",
        f"power {_CLUSTERS} --cluster-size 30 --clusters 200 --r2-between 0.3 --covariate-count 2",
        "n --control-rate 0.1 --effect -0.05 --take-up 0.7,0.1",
        "mdes --control-rate 0.1 --compliance 0.6 --n 3000 --bound sharp",
        "compliance --effect 0 --null -0.2 --n 2000 --alternative one-sided --distribution t",
    )
    KEYED += (
        "optimize --effect 0.3 --compliance 0.5 --treated-subject-cost 9",
        f"optimize {_CLUSTERS} --cluster-cost 50 --treated-cluster-cost 200",
        f"simulate --worst-case {_CLUSTERS} --cluster-size 30 --clusters 100 --reps 200",
        f"{_PILOT} --assignment offered --cluster baseline",
    )
    DESIGNS += (
        {"cluster_size": 10, "icc": 0.05, "uptake_icc": 0.2, "attrition": 0.1},
        {"control_rate": 0.3, "bound": "sharp", "always_takers": 0.1, "null": 0.05},
    )
if SINCE_0_3:
    MODULES += ("latepower.symbolic",)
    COMMANDS += " serve"
    ANSWERED += (
        "n --effect 0 --null -0.2 --compliance 0.7 --test anderson-rubin --treatment-arms 2",
        "mdes --compliance 0.6 --n 900 --follow-ups 3 --baselines 1 --autocorrelation 0.5",
    )
    KEYED += ("n --effect 0.5 --compliance 0.5 --simulate",)
    DESIGNS += ({"test": "anderson-rubin", "p_z": 0.4, "treatment_arms": 3, "correction": "none"},)
_UNKNOWNS = {"power": "power", "mdes": "effect", "sample_size": "n", "min_compliance": "compliance"}


@cache
def command(line):
    words = [sys.executable, "-m", "latepower", *line.split()]
    return subprocess.run(words, capture_output=True, text=True, cwd=Path(__file__).parent).stdout


def signatures():
    """A parameter is `name`, `*name` if it is keyword-only, or `**name`; then any default."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            thing = getattr(module, name)
            members = vars(thing) if inspect.isclass(thing) else {}
            things = {"": thing} | {f".{x}": getattr(thing, x) for x in members if x[0] != "_"}
            for member, each in things.items():
                found[f"{module.__name__}.{name}{member}"] = _parameters(each)
    return found


def _parameters(thing):
    if not callable(thing) or thing is latepower.UnsafeBoundWarning:
        return ""
    marks = {inspect.Parameter.KEYWORD_ONLY: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return " ".join(
        marks.get(x.kind, "") + x.name + f"={x.default!r}".replace(" ", "") * (x.default != x.empty)
        for x in inspect.signature(thing).parameters.values()
        if x.name[0] != "_"
    )


def flags(name):
    listed = re.findall(r"^  (-[\w-]+(?:, -[\w-]+)*)", command(f"{name} --help"), re.MULTILINE)
    return " ".join(listed).replace(",", "")


def leaves(value, path=""):
    """Each value of a JSON document under its path. Wording may change, so text is left blank."""
    if isinstance(value, list) and value and isinstance(value[0], dict) and "name" in value[0]:
        value = {each["name"]: each for each in value}
    elif isinstance(value, list) and not all(isinstance(each, str) for each in value):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        is_prose = isinstance(value, list) or (isinstance(value, str) and " " in value)
        return {path: "" if is_prose else value}
    return {k: x for name, each in value.items() for k, x in leaves(each, f"{path}/{name}").items()}


def printed(line):
    return leaves(json.loads(command(f"{line} --json")))


def keys(line):
    return sorted({re.sub(r"/\d+", "", path) for path in printed(line)})


def answers(name):
    given = {"effect": 0.3, "compliance": 0.6, "n": 1500, "power": 0.9}
    del given[_UNKNOWNS[name]]
    with warnings.catch_warnings(action="ignore"):
        return [getattr(latepower, name)(**given, **design) for design in DESIGNS]


def vectors(flags=""):
    """Digests stand for the cases, which would take a megabyte."""
    cases = json.loads(command(f"vectors {flags}"))["cases"]
    header = command(f"vectors --format csv {flags}").partition("\n")[0]
    found = {"count": len(cases), "csv": header}
    for field in ("id", "suite", "inputs", "expected", "tolerance"):
        found[field] = hashlib.sha256(json.dumps([x[field] for x in cases]).encode()).hexdigest()
    return found


if __name__ == "__main__":
    record = {
        "signatures": signatures(),
        "flags": {name: flags(name) for name in COMMANDS.split()},
        "json": {line: printed(line) for line in ANSWERED},
        "keys": {line: " ".join(keys(line)) for line in KEYED},
        "answers": {name: answers(name) for name in _UNKNOWNS},
        "vectors": vectors(),
    }
    if SINCE_0_2:
        record["suites"] = {"designs": vectors("--suite designs")}
    if SINCE_0_3:
        for suite in ("anderson-rubin", "repeated-measures", "several-arms"):
            record["suites"][suite] = vectors(f"--suite {suite}")
    print(json.dumps(record, indent=1))
