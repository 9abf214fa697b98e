"""The errors and warnings that a user can act on."""

from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """An input is wrong. The message names arguments in backticks, which commands show as flags."""


class UnsafeBoundWarning(UserWarning):
    """The warning that a bound is known to promise too much power for the design.

    The planning functions issue it, and still return that bound's answer. Its message names a safe
    bound to use instead.

    Examples
    --------
    >>> import warnings
    >>> import latepower
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     n = latepower.sample_size(effect=0.3, compliance=0.6, ordered_means=True, r2_yw=0.3)
    >>> caught[0].category is latepower.UnsafeBoundWarning
    True
    """


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or raise an error that says how to install it."""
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
