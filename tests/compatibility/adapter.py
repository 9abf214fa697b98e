"""An adapter written for protocol 1. It stops at any field that the protocol did not have."""

import json
import sys
import warnings

import latepower

FUNCTIONS = {"power": "power", "mdes": "mdes", "n": "sample_size", "compliance": "min_compliance"}
NUMBERS = ("outcome_sd", "p_z", "alpha", "r2_dw", "r2_yw", "variance_ratio")
CHOICES = ("alternative", "ordered_means", "bound", "noncompliance")
ASKED = ("effect", "compliance", "n", "power")

warnings.simplefilter("ignore")
for line in sys.stdin:
    request = json.loads(line)
    reply, function = {"id": request.pop("id")}, FUNCTIONS[request.pop("solve_for")]
    given = {name: request.pop(name) for name in CHOICES}
    given |= {name: float(request.pop(name)) for name in NUMBERS}
    given |= {name: float(request.pop(name)) for name in ASKED if name in request}
    assert request == {"protocol": 1}, request
    try:
        reply["result"] = repr(getattr(latepower, function)(**given))
    except ValueError as error:
        reply["error"] = str(error)
    print(json.dumps(reply), flush=True)
