"""What goes wrong in ways that a user can mend."""

from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """Bad input. Arguments are named in backticks, which the commands turn into flags."""


class UnsafeBoundWarning(UserWarning):
    """A formula was used where it is known that it can promise too much."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        if not isinstance(error, ModuleNotFoundError):
            # Under a cap on memory, a library that is installed can fail to load.
            raise InputError(f"{purpose} needs {module}, which did not load: {error}") from None
        raise InputError(
            f"{purpose} needs {module.partition('.')[0]}. Install latepower's {extra} extra: "
            f'in a checkout, pip install ".[{extra}]"'
        ) from error
