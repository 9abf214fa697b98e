"""The JSON Schema of a vector file."""

import json

from latepower._oracle.suites import SUITES
from latepower_spec.keywords import CORE, KEYWORDS, SOLVES_FOR

_NUMBER = {"$ref": "#/$defs/number"}
_INPUTS = {
    "type": "object",
    "required": [x.name for x in CORE if x.name not in SOLVES_FOR.values()],
    "properties": {
        x.name: {"description": x.meaning, **(_NUMBER if x.is_number else {"enum": x.allowed})}
        for x in KEYWORDS.values()
    },
    "additionalProperties": _NUMBER,
}
_CASE = {
    "type": "object",
    "required": [
        "id",
        "suite",
        "group",
        "solve_for",
        "inputs",
        "expected",
        "tolerance",
        "claims",
        "flags",
    ],
    "properties": {
        "id": {
            "description": "The permanent name of the case.",
            "type": "string",
            "pattern": "^[a-z]+-[0-9a-f]{10}$",
        },
        "suite": {"enum": SUITES[1:]},
        "group": {"description": "The kind of input that the case tests.", "type": "string"},
        "solve_for": {"enum": list(SOLVES_FOR)},
        "inputs": _INPUTS,
        "expected": {
            "description": "The answer to 30 digits. It is inf if the target cannot be reached, "
            "and refuse if the input is invalid.",
            "anyOf": [{"$ref": "#/$defs/number"}, {"const": "refuse"}],
        },
        "tolerance": {
            "description": "The largest relative error that passes.",
            "$ref": "#/$defs/number",
        },
        "claims": {
            "description": "The ids of the claims in latepower's audit that support the answer.",
            "$ref": "#/$defs/names",
        },
        "flags": {
            "description": "The ids of the known mistakes that this case detects.",
            "$ref": "#/$defs/names",
        },
    },
}
_SCHEMA = {
    "$schema": "https://json-schema.org/draft/2020-12/schema",
    "title": "latepower test vectors, version 1",
    "type": "object",
    "required": ["format", "version", "flags", "cases"],
    "properties": {
        "format": {"const": "latepower-vectors"},
        "version": {"const": 1},
        "flags": {
            "description": "A description of each known mistake, keyed by its id.",
            "type": "object",
            "additionalProperties": {"type": "string"},
        },
        "cases": {"type": "array", "items": {"$ref": "#/$defs/case"}},
    },
    "$defs": {
        "number": {"type": "string", "pattern": "^(-?[0-9]+(\\.[0-9]*)?(e[+-]?[0-9]+)?|inf)$"},
        "names": {"type": "array", "items": {"type": "string"}},
        "case": _CASE,
    },
}


def schema() -> str:
    return json.dumps(_SCHEMA, indent=2) + "\n"
