import shutil
from pathlib import Path

import pytest

from tflow_core.formats.loading import import_file

FIXTURES = Path(__file__).resolve().parents[3] / "fixtures"


@pytest.fixture
def read(tmp_path):
    """Imports a fixture, after replacing each (old, new) text in a copy that has its neighbours beside it."""

    def read(name, *edits, **options):
        path = FIXTURES / name
        if edits:
            shutil.copytree(path.parent, tmp_path / "copy", dirs_exist_ok=True)
            path = tmp_path / "copy" / path.name
            text = path.read_text(encoding="utf-8")
            for old, new in edits:
                assert old in text
                text = text.replace(old, new)
            path.write_text(text, encoding="utf-8")
        return import_file(path, **options)

    return read


@pytest.fixture
def figures():
    """An edge's only window as (rate an hour, transit)."""

    def figures(imported, id):
        (window,) = imported.scenario.edge(id).windows
        return window.rate * 3600, window.transit

    return figures
