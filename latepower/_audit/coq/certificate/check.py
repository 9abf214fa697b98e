"""Builds certificates, and checks which axioms each of them uses."""

from collections.abc import Collection
from pathlib import Path

from latepower._audit.coq.compiler import Compiled, Progress, assumptions, compile_modules

# Coquelicot uses the excluded middle, and Interval computes with Coq's machine numbers.
_EXCLUDED_MIDDLE = "Classical_Prop.classic"
_MACHINE_NUMBERS = ("PrimInt63.", "Uint63.", "Sint63.", "PrimFloat.", "FloatAxioms.")


def check_certificates(folder: Path, modules: Collection[str], progress: Progress) -> Compiled:
    """Return the modules that Coq accepts and that use only the expected axioms."""
    built, errors = compile_modules(folder, modules, progress)
    accepted = set()
    for module in sorted(built.intersection(modules)):
        listed = assumptions(folder, module) - {_EXCLUDED_MIDDLE}
        unexpected = sorted(name for name in listed if not name.startswith(_MACHINE_NUMBERS))
        if unexpected:
            errors.append(f"{module} assumes {', '.join(unexpected)}.")
        else:
            accepted.add(module)
    return Compiled(frozenset(accepted), errors)
