import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The commands set the same threshold, which makes SymPy faster.
gc.set_threshold(50_000)

_PATIENT = {"deadline": None, "database": None, "suppress_health_check": [HealthCheck.too_slow]}
settings.register_profile("quick", max_examples=100, derandomize=True, **_PATIENT)
settings.register_profile("thorough", max_examples=5000, derandomize=True, **_PATIENT)
settings.register_profile(
    "fresh", max_examples=1000, derandomize=False, print_blob=True, **_PATIENT
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def _require(present, reason):
    """Skip on a machine that lacks something. CI has everything, so there it is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def _findings():
    return {}


@pytest.fixture
def remembered_audit(_findings, monkeypatch):
    """For tests of how findings are shown: each claim is judged once in a run, and not in each."""
    from latepower._audit import registry, summary

    judge = registry.judge

    def remembering(entry):
        if entry.claim.id not in _findings:
            _findings[entry.claim.id] = judge(entry)
        return _findings[entry.claim.id]

    monkeypatch.setattr(registry, "judge", remembering)
    monkeypatch.setattr(summary, "judge", remembering)
    monkeypatch.setattr(summary, "processors", lambda: 1)


@pytest.fixture(scope="session")
def shared():
    folder = os.environ.get("LATEPOWER_SHARED")
    _require(folder and Path(folder).is_dir(), "LATEPOWER_SHARED does not name the outside data")
    return Path(folder)


@pytest.fixture(scope="session")
def rscript():
    _require(shutil.which("Rscript"), "R is not installed")
    return "Rscript"


@pytest.fixture(scope="session")
def pdflatex():
    _require(shutil.which("pdflatex"), "pdflatex is not installed")
    return "pdflatex"


@pytest.fixture(scope="session")
def coq():
    from latepower._audit.coq.compiler import missing_tool

    missing = missing_tool()
    _require(missing is None, f"{missing} is not installed")


@pytest.fixture(scope="session")
def npm():
    _require(shutil.which("npm") and shutil.which("node"), "npm is not installed")


@pytest.fixture(scope="session")
def chromium():
    _require(shutil.which("chromium"), "Chromium is not installed")
    return "chromium"
