from pathlib import Path

import pytest

from tflow_core.formats.loading import import_file


@pytest.fixture
def fixtures():
    return Path(__file__).resolve().parents[3] / "fixtures"


@pytest.fixture
def read(tmp_path):
    """Import text as a file whose name tells nothing."""

    def read(text, **options):
        path = tmp_path / "plan.txt"
        path.write_bytes(text.encode())
        return import_file(path, **options)

    return read
