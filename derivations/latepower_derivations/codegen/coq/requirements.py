"""Which files of a Coq project need which others."""

import re
from collections.abc import Iterable, Mapping

_REQUIRE = re.compile(r"^Require (?:Import |Export )?([\w ]+)\.", re.MULTILINE)


def required_by(text: str) -> list[str]:
    """Return the modules that a file names, whether they are the project's or Coq's own."""
    return [module for modules in _REQUIRE.findall(text) for module in modules.split()]


def with_requirements(sources: Mapping[str, str], modules: Iterable[str]) -> dict[str, str]:
    """Return these modules' files with all that they need. A file comes after those it needs."""
    found: dict[str, str] = {}

    def add(module: str) -> None:
        name = f"{module}.v"
        if name in sources and name not in found:
            for required in required_by(sources[name]):
                add(required)
            found[name] = sources[name]

    for module in modules:
        add(module)
    return found
