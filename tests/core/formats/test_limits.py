import gzip
import subprocess
import sys
import zipfile

import pytest

from tests.fuzzing import FIXTURES
from tflow_core import InputError, load
from tflow_core.formats import limits

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (400 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from tflow_app.cli import main
for path in sys.argv[1:]:
    assert main(["info", path]) == 2
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
def test_input_past_the_limits_is_refused_within_a_memory_cap(tmp_path):
    with open(tmp_path / "large.tflow", "wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    (tmp_path / "bomb.tflow.gz").write_bytes(gzip.compress(b"{") + gzip.compress(b" " * 10**7) * 500)
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 2 * limits.FREE_BYTES)
    (tmp_path / "deep.tflow").write_text('{"a": ' * 10**6)
    (tmp_path / "long.csv").write_text("from,to,rate\n" + "a,b,1\n" * (limits.MAX_ROWS + 1))
    (tmp_path / "wide.csv").write_text("from,to,rate\n" + "," * 10**6)
    expected = {
        "large.tflow": "too large",
        "bomb.tflow.gz": "decompressed",
        "bomb.xlsx": "decompressed",
        "deep.tflow": "nested too deeply",
        "long.csv": "too many rows",
        "wide.csv": "too many columns",
    }
    paths = [str(tmp_path / name) for name in expected]
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for line, cause in zip(done.stderr.splitlines(), expected.values(), strict=True):
        assert cause in line


@pytest.mark.parametrize("what", ["nodes", "edges", "windows"])
@pytest.mark.parametrize("name", ["tflow/every-field-v1.tflow", "csv/roads.csv"])
def test_counts_are_limited_in_every_format(monkeypatch, what, name):
    monkeypatch.setattr(limits, f"MAX_{what.upper()}", 2)
    with pytest.raises(InputError, match=f"too many {what}"):
        load(FIXTURES / name)
