import os
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

SAMPLES = Path(__file__).resolve().parents[2] / "shared" / "samples"


@pytest.fixture(scope="session")
def samples():
    """Real third-party files, which are not part of the project."""
    if not SAMPLES.is_dir():
        pytest.skip("the third-party samples are not beside the checkout")
    return SAMPLES


@pytest.fixture
def grid_only(monkeypatch):
    """Answers as the methods give them, for comparing with an oracle that rounds to the same grid."""
    monkeypatch.setattr("tflow_core.problems.solving.as_typed", lambda answer, *rest: answer)
    monkeypatch.setattr("tflow_core.problems.solving.confirmed", lambda answer, *rest: answer)
