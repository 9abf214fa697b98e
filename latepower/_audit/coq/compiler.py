"""Runs coqc on a project's files in dependency order, in parallel and without make."""

import re
import shutil
import subprocess
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from graphlib import TopologicalSorter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from latepower._errors import InputError
from latepower._processors import processors
from latepower_derivations.codegen.coq.requirements import required_by, with_requirements

# A callback that receives the number of files done and the total number of files
Progress = Callable[[int, int], None]
HOW_TO_INSTALL = (
    "On Debian or Ubuntu: apt-get install coq libcoq-interval. With opam: opam install coq-interval"
)
_LIBRARIES = {"Coquelicot": "Coquelicot.Coquelicot", "Interval": "Interval.Tactic"}
_ERROR = re.compile(r'^File "[^\n]*\nError:(?:[^\n]*\n){1,6}', re.MULTILINE)

# The axioms from which Coq's standard library builds the real numbers
AXIOMS = frozenset(
    {
        "ClassicalDedekindReals.sig_forall_dec",
        "ClassicalDedekindReals.sig_not_dec",
        "FunctionalExtensionality.functional_extensionality_dep",
    }
)


class Compiled(NamedTuple):
    modules: frozenset[str]
    # The start of the error for each file that Coq rejected
    errors: list[str]


def missing_tool() -> str | None:
    """Return the name of a missing program or library that certificates need, or None."""
    if not shutil.which("coqc"):
        return "the program coqc"
    with TemporaryDirectory() as folder:
        for name, library in _LIBRARIES.items():
            Path(folder, "Probe.v").write_text(f"Locate Library {library}.\n", encoding="utf-8")
            if subprocess.run(["coqc", "Probe.v"], cwd=folder, capture_output=True).returncode:
                return f"the Coq library {name}"
    return None


def compile_modules(
    folder: Path, modules: Iterable[str], progress: Progress = lambda done, total: None
) -> Compiled:
    """Compile the modules that are out of date, skipping those that depend on a rejected file."""
    sources = {path.name: path.read_text(encoding="utf-8") for path in folder.glob("*.v")}
    needs = {
        name.removesuffix(".v"): [each for each in required_by(text) if f"{each}.v" in sources]
        for name, text in with_requirements(sources, modules).items()
    }
    order, built, errors, done = TopologicalSorter(needs), set[str](), [], 0
    order.prepare()
    running: dict[Future[str | None], str] = {}
    with ThreadPoolExecutor(processors()) as pool:
        while order.is_active():
            for module in order.get_ready():
                if built.issuperset(needs[module]):
                    running[pool.submit(_compile, folder, module, needs[module])] = module
                else:
                    order.done(module)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                module, error = running.pop(future), future.result()
                if error is None:
                    built.add(module)
                else:
                    errors.append(error)
                order.done(module)
                done += 1
                progress(done, len(needs))
    return Compiled(frozenset(built), sorted(errors))


def _compile(folder: Path, module: str, needs: list[str]) -> str | None:
    """Return the start of Coq's error, or None if the module is built."""
    target = folder / f"{module}.vo"
    inputs = [folder / f"{module}.v", *(folder / f"{each}.vo" for each in needs)]
    if target.exists() and all(x.stat().st_mtime_ns < target.stat().st_mtime_ns for x in inputs):
        return None
    target.unlink(missing_ok=True)
    command = ["coqc", "-q", "-R", ".", "Latepower", f"{module}.v"]
    run = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    if run.returncode == 0:
        return None
    error = _ERROR.search(run.stderr)
    if error is None or re.search("Out of memory|inconsistent assumptions", error[0]):
        cause = " ".join(run.stderr.split())[-200:] or "it was stopped, perhaps for lack of memory"
        raise InputError(f"coqc could not finish {module}.v, so Coq has no verdict: {cause}")
    return " ".join(error[0].split())


def assumptions(folder: Path, module: str) -> set[str]:
    """Return the axioms that the module's Print Assumptions listed, except those of the reals."""
    lines = (folder / f"{module}.out").read_text(encoding="utf-8").splitlines()
    entries = {line.split()[0] for line in lines if line and not line[0].isspace()}
    return entries - AXIOMS - {"Axioms:", "Closed"}
