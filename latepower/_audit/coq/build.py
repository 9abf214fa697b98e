"""Builds an exported Coq project, and reads from the build's output what Coq accepted."""

from collections.abc import Collection, Mapping
from pathlib import Path

from latepower._audit.coq.certificate import certificate_text
from latepower._audit.coq.certificate.check import check_certificates
from latepower._audit.coq.certificate.promise import Promise
from latepower._audit.coq.certificate.samples import claims_behind, sample_promises
from latepower._audit.coq.checked import Checked, statement_name
from latepower._audit.coq.compiler import (
    HOW_TO_INSTALL,
    Progress,
    assumptions,
    compile_modules,
    missing_tool,
)
from latepower._errors import InputError
from latepower_derivations.codegen.coq import project
from latepower_derivations.codegen.coq.project import ALGEBRA_CHECK, algebra_module

# The sample certificates are put in only this many files, because listing a file's axioms takes
# seconds.
_FILES_OF_PLANS = 2
Plans = Mapping[str, list[Promise]]


def require_coq() -> None:
    missing = missing_tool()
    if missing:
        raise InputError(f"`coq` needs {missing}, which was not found. {HOW_TO_INSTALL}")


def plans_for(ids: Collection[str]) -> Plans:
    """Return the sample plans that rest on any of these claims, by the module that holds them."""
    promises = [each for each in sample_promises() if not claims_behind(each).isdisjoint(ids)]
    shares = (promises[start::_FILES_OF_PLANS] for start in range(_FILES_OF_PLANS))
    return {f"Plans_{number}": share for number, share in enumerate(shares, start=1) if share}


def texts_of(plans: Plans) -> dict[str, str]:
    return {module: certificate_text(promises, module) for module, promises in plans.items()}


def build(
    folder: Path,
    ids: Collection[str],
    theorems: Collection[str],
    plans: Plans,
    progress: Progress = lambda done, total: None,
) -> Checked:
    """Have Coq check the theorems, the plans, and each claim that Statements.v states."""
    stated = project.statements((folder / "Statements.v").read_text(encoding="utf-8"))
    names = [name for name in map(statement_name, ids) if name in stated]
    checks = [f"Check_{name}" for name in names]
    wanted = [*checks, *map(algebra_module, theorems), "Rules", *plans]
    built, errors = compile_modules(folder, wanted, progress)

    # A single file checks the axioms of all the built theorems, because each such check takes
    # seconds.
    algebra = [name for name in theorems if algebra_module(name) in built]
    (folder / f"{ALGEBRA_CHECK}.v").write_text(project.algebra_check(algebra), encoding="utf-8")
    of_algebra = compile_modules(folder, [ALGEBRA_CHECK])
    built, errors = built | of_algebra.modules, errors + of_algebra.errors

    sound = set()
    for check in (each for each in (*checks, ALGEBRA_CHECK) if each in built):
        assumed = assumptions(folder, check)
        if assumed:
            errors.append(f"{check} assumes {', '.join(sorted(assumed))}.")
        else:
            sound.add(check)

    certified = check_certificates(folder, built.intersection(plans), lambda done, total: None)
    rejected = (each for module in plans.keys() - certified.modules for each in plans[module])
    uncertified = set[str]().union(*map(claims_behind, rejected))
    proofs = {
        name: (folder / f"Proof_{name}.v").read_text(encoding="utf-8")
        for name in names
        if f"Check_{name}" in sound and name.replace("_", "-") not in uncertified
    }
    return Checked(
        {name: project.theorems_in(text) for name, text in proofs.items()},
        frozenset(algebra if ALGEBRA_CHECK in sound else ()),
        errors + certified.errors,
        certified_plans=sum(len(plans[module]) for module in certified.modules),
    )
