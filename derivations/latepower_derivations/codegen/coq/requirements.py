"""Finds the dependencies between the files of a Coq project."""

import re
from collections.abc import Iterable, Mapping

_REQUIRE = re.compile(r"^Require (?:Import |Export )?([\w ]+)\.", re.MULTILINE)


def required_by(text: str) -> list[str]:
    """Return the modules that a file names, whether they are the project's or Coq's own."""
    return [module for modules in _REQUIRE.findall(text) for module in modules.split()]


def with_requirements(sources: Mapping[str, str], modules: Iterable[str]) -> dict[str, str]:
    """Return these modules' files with all that they need. A file comes after those it needs."""
    needed: dict[str, str] = {}

    def add(module: str) -> None:
        name = f"{module}.v"
        if name in sources and name not in needed:
            for required in required_by(sources[name]):
                add(required)
            needed[name] = sources[name]

    for module in modules:
        add(module)
    return needed
