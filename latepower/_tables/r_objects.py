"""Parses an R file with the rdata package, including objects that rdata does not support.

Only data frames are used afterwards, so any other object only has to be skipped correctly.
"""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rdata.parser import DEFAULT_ALTREP_MAP, RObject, parse_data
from rdata.parser._xdr import ParserXDR

from latepower._errors import InputError

_BINARY_START = re.compile(rb"(RDX[23]\n)?X\n")
# R's type codes. Each type that rdata lacks is parsed as one that is stored in the same way.
_STAND_INS = {
    24: 9,  # a raw vector, as a string
    247: 249,  # a persistent reference, as a namespace
    248: 249,  # an attached package, as a namespace
    250: 253,  # the base namespace, as the global environment
    252: 253,  # an unbound value, likewise
}
# Within byte code, the caller has already read these types' flags.
_BYTE_CODE_TYPES = {2, 6, 21, 239, 240, 243, 244}
# rdata recurses once for each object in a workspace.
_DEEPEST_RECURSION = 20_000
_SAVE_IT_ALONE = 'in R, save the data frame alone with saveRDS(my_data, "pilot.rds")'


class _WorkspaceParser(ParserXDR):
    def parse_R_object(
        self,
        reference_list: list[RObject] | None = None,
        bytecode_rep_list: list[RObject | None] | None = None,
        info_int: int | None = None,
    ) -> RObject:
        if info_int not in _BYTE_CODE_TYPES:
            # The type is the last of the four bytes of flags that open an object.
            place = self.file.tell() + 3
            with self.file.getbuffer() as contents:
                if place < len(contents):
                    contents[place] = _STAND_INS.get(contents[place], contents[place])
        return super().parse_R_object(reference_list, bytecode_rep_list, info_int)


def parse(data: bytes) -> RObject:
    """Return the top object of an uncompressed .rds or .rda file."""
    with _deep_recursion():
        if not (start := _BINARY_START.match(data)):
            try:
                return parse_data(data).object
            except (NotImplementedError, ValueError):
                if not re.match(rb"(RD[AB][23]\n)?[AB]\r?\n", data):
                    raise
                raise _unreadable_object() from None
        # The plain parser is the faster, and serves for nearly every file.
        with suppress(NotImplementedError, ValueError):
            return parse_data(data).object
        return _parse_workspace(memoryview(data)[start.end() :])


def _parse_workspace(contents: memoryview) -> RObject:
    parser = _WorkspaceParser(
        contents, expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP
    )
    try:
        top = parser.parse_all().object
    except (NotImplementedError, ValueError):
        if parser.file.tell() >= len(contents):
            raise EOFError("it ends too soon") from None
        raise _unreadable_object() from None
    parser.check_complete()
    return top


def _unreadable_object() -> InputError:
    return InputError(f"the R file holds an object that latepower cannot read; {_SAVE_IT_ALONE}")


@contextmanager
def _deep_recursion() -> Iterator[None]:
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _DEEPEST_RECURSION))
    try:
        yield
    except (KeyError, RecursionError):
        # rdata raises KeyError for a vector type that an R package defines.
        raise _unreadable_object() from None
    finally:
        sys.setrecursionlimit(limit)
