"""Speaks the protocol with latepower's own answers, and misbehaves as its first argument says."""

import json
import os
import subprocess
import sys
import time
import warnings

import latepower

FUNCTIONS = {
    "power": latepower.power,
    "mdes": latepower.mdes,
    "n": latepower.sample_size,
    "compliance": latepower.min_compliance,
}
fault = sys.argv[1]
warnings.simplefilter("ignore")
if fault == "hang":
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    with open(sys.argv[2], "w") as file:  # noqa: PTH123
        print(os.getpid(), child.pid, file=file)
    time.sleep(600)
while fault == "flood":
    sys.stdout.write("x" * 10_000)
while fault == "blank-flood":
    print()
for count, line in enumerate(sys.stdin):
    request = json.loads(line)
    reply, question = {"id": request.pop("id")}, request.pop("solve_for")
    assert request.pop("protocol") == 1
    if fault == "crash" and count == 5:
        sys.exit("out of cheese \x1b[31m")
    if fault == "noisy":
        print("x" * 1000, file=sys.stderr)
    if fault == "slow":
        time.sleep(0.05)
    try:
        value = FUNCTIONS[question](
            **{k: float(v) if v == "inf" else v for k, v in request.items()}
        )
        if fault == "rare" and 0.64 < request.get("compliance", 0) < 0.79:
            value *= 0.9
        reply["result"] = None if value == float("inf") else value
    except ValueError as error:
        reply["error"] = str(error)
    if fault == "skip-all" or (fault == "only-n" and question != "n"):
        reply = {"id": reply["id"], "skip": "not offered"}
    print(
        sys.argv[2].replace("ID", reply["id"]) if fault == "print" else json.dumps(reply),
        flush=True,
    )
