"""Builds an exported project, and reads from what the build left how far Coq got."""

import re
import shutil
import subprocess
from collections.abc import Callable, Collection
from pathlib import Path

from latepower._audit.coq.checked import Checked, statement_name
from latepower._errors import InputError
from latepower._processors import processors
from latepower_derivations.codegen.coq import project
from latepower_derivations.codegen.coq.project import ALGEBRA_CHECK, algebra_module

# What the standard library builds its real numbers from
AXIOMS = frozenset(
    {
        "ClassicalDedekindReals.sig_forall_dec",
        "ClassicalDedekindReals.sig_not_dec",
        "FunctionalExtensionality.functional_extensionality_dep",
    }
)
_LINES_OF_AN_ERROR = 6


def require_coq() -> None:
    if missing := [x for x in ("coqc", "coq_makefile", "make") if not shutil.which(x)]:
        raise InputError(
            f"`coq` needs Coq 8.16 and make, and {missing[0]} was not found. On Debian or Ubuntu: "
            "apt-get install coq make"
        )


def build(
    folder: Path,
    ids: Collection[str],
    theorems: Collection[str],
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Checked:
    """Checks these claims' statements, where they have one, and these theorems."""
    stated = project.statements((folder / "Statements.v").read_text(encoding="utf-8"))
    names = [name for name in map(statement_name, ids) if name in stated]
    subprocess.run(
        ["coq_makefile", "-f", "_CoqProject", "-o", "Makefile"],
        cwd=folder,
        check=True,
        capture_output=True,
    )
    checks = [f"Check_{name}" for name in names]
    wanted = [*checks, *map(algebra_module, theorems), "Rules"]
    errors = _make(folder, wanted, progress)
    # One check serves all the theorems that were built, since each check takes seconds.
    failed = _unbuilt(folder, wanted)
    built = [name for name in theorems if algebra_module(name) not in failed]
    (folder / f"{ALGEBRA_CHECK}.v").write_text(project.algebra_check(built), encoding="utf-8")
    errors += _make(folder, [ALGEBRA_CHECK], lambda done, total: None)
    failed |= _unbuilt(folder, [ALGEBRA_CHECK])
    assumed = {x: _assumed(folder, x) for x in (*checks, ALGEBRA_CHECK) if x not in failed}
    errors += [f"{x} assumes {', '.join(found)}." for x, found in assumed.items() if found]
    sound = {check for check, found in assumed.items() if not found}
    proofs = {x: folder / f"Proof_{x}.v" for x in names if f"Check_{x}" in sound}
    return Checked(
        {x: project.theorems_in(path.read_text(encoding="utf-8")) for x, path in proofs.items()},
        frozenset(built if ALGEBRA_CHECK in sound else ()),
        errors,
    )


def _make(folder: Path, modules: list[str], progress: Callable[[int, int], None]) -> list[str]:
    """The start of each error. Whatever does not rest on a file that fails is still built."""
    command = ["make", "-k", "--output-sync", f"-j{processors()}", *(f"{x}.vo" for x in modules)]
    total, done, output = len(_unbuilt(folder, modules)), 0, ""
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ) as make:
        for line in make.stdout or ():
            output, done = output + line, done + line.startswith("COQC ")
            progress(done, max(total, done))
    errors = re.findall(
        rf'^File "[^\n]*\nError:(?:[^\n]*\n){{1,{_LINES_OF_AN_ERROR}}}', output, re.M
    )
    errors = [" ".join(error.partition("\nmake")[0].split()) for error in errors]
    return errors or [f"make failed: {output[-300:]}"] * bool(make.returncode)


def _unbuilt(folder: Path, modules: Collection[str]) -> set[str]:
    """By make's own account, so that a file left by an earlier build does not count."""
    command = ["make", "-n", "-k", *(f"{module}.vo" for module in modules)]
    planned = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8").stdout
    lacking = {module for module in modules if not (folder / f"{module}.vo").exists()}
    return {*re.findall(r"COQC (\w+)\.v", planned), *lacking}


def _assumed(folder: Path, check: str) -> list[str]:
    """What Print Assumptions lists, beyond the axioms of the reals."""
    lines = (folder / f"{check}.out").read_text(encoding="utf-8").splitlines()
    entries = {line.split()[0] for line in lines if line and not line[0].isspace()}
    return sorted(entries - AXIOMS - {"Axioms:", "Closed"})
