"""tflow_core never imports Qt or the application, and solving from the command line never loads Qt."""

import ast
import subprocess
import sys
from pathlib import Path

import tflow_core

FORBIDDEN = {"PySide6", "shiboken6", "PyQt5", "PyQt6", "pyqtgraph", "tflow_app"}


def imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.split(".")[0]


def test_imports_inside_functions_are_seen():
    assert set(imported("def f():\n    from PySide6.QtCore import Qt\n    import a.b")) == {"PySide6", "a"}


def test_the_core_never_imports_qt():
    paths = list(Path(tflow_core.__file__).parent.rglob("*.py"))
    assert paths
    assert [path for path in paths if FORBIDDEN & set(imported(path.read_text(encoding="utf-8")))] == []


def test_solving_from_the_command_line_loads_no_qt():
    program = (
        "import sys; from tflow_app.cli import main; status = main(['solve', 'example:office']);"
        "sys.exit(status or any(name.startswith('PySide6') for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0


def test_every_public_name_exists():
    assert all(getattr(tflow_core, name) for name in tflow_core.__all__)
