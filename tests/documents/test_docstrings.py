"""Every public docstring follows numpydoc, and every example in one runs."""

import doctest
import inspect
from dataclasses import fields, is_dataclass
from functools import cached_property
from importlib import import_module
from types import FunctionType

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

MODULES = [
    "latepower",
    *(f"latepower.{x}" for x in ("precise", "strategies", "symbolic", "testing")),
]
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in map(import_module, MODULES)
    for name in module.__all__
}
MEMBERS = {
    f"{name}.{member}": getattr(kind, member)
    for name, kind in PUBLIC.items()
    if inspect.isclass(kind)
    for member, value in vars(kind).items()
    if member[0] != "_"
    and isinstance(value, classmethod | property | cached_property | FunctionType)
}
# A summary starts on the line of the quotes, and needs neither a longer text nor a See Also.
WAIVED = {"GL01", "ES01", "SA01"}


def faults(name, also_waived=()):
    return [x for x in validate(name)["errors"] if x[0] not in {*WAIVED, *also_waived}]


def sections(thing):
    return NumpyDocString(inspect.getdoc(thing))


def field_names(kind):
    names = [x.name for x in fields(kind)] if is_dataclass(kind) else getattr(kind, "_fields", ())
    return {name for name in names if name[0] != "_"}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_is_complete(name):
    thing = PUBLIC[name]
    parsed = sections(thing)
    if inspect.isclass(thing):
        # A result is not built by its user, so it lists attributes in place of parameters.
        described = {entry.name for entry in (*parsed["Parameters"], *parsed["Attributes"])}
        assert field_names(thing) <= described
        assert faults(name, () if parsed["Parameters"] else ("PR01",)) == []
    else:
        assert faults(name) == []
        assert parsed["References"]


@pytest.mark.parametrize("name", MEMBERS)
def test_a_method_or_property_is_documented(name):
    is_method = callable(MEMBERS[name])
    assert faults(name, ("EX01",) if is_method else ("EX01", "RT01", "PR01")) == []


@pytest.mark.parametrize(
    "name", [*PUBLIC, *(name for name, x in MEMBERS.items() if ">>>" in (inspect.getdoc(x) or ""))]
)
def test_the_example_runs(name):
    text = inspect.getdoc((PUBLIC | MEMBERS)[name])
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert (result.failed, result.attempted > 0) == (0, True)
