"""Makes the pictures in docs/images from the real window: python -m tools.screenshots"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from tflow_app.widgets.jobs import Runner
from tflow_app.window.main_window import MainWindow
from tflow_app.window.responsiveness import GarbageCollector
from tflow_core import Scenario, load

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
_PATIENCE = 180  # seconds
_SIZE = 1366, 768  # a small laptop's screen


def coast(window: MainWindow) -> None:
    show(window, load("example:coast"))


def school(window: MainWindow) -> None:
    show(window, load("example:school"))


def fleet(window: MainWindow) -> None:
    show(window, load("example:fleet"))
    window.show_panel(window.antennas)


def show(window: MainWindow, scenario: Scenario) -> None:
    window.workspace.document.reset(scenario)
    window.reset_layout()
    settle(window)


def settle(window: MainWindow) -> None:
    """Until nothing has run in the background for a second."""
    began, quiet, loop = time.monotonic(), 0, QEventLoop()
    while quiet < 10:
        if time.monotonic() - began > _PATIENCE:
            raise TimeoutError("the window is still busy")
        QTimer.singleShot(100, loop.quit)
        loop.exec()
        quiet = 0 if any(runner.busy for runner in window.findChildren(Runner)) else quiet + 1


def take(arrange: Callable[[MainWindow], None]) -> None:
    window = MainWindow()
    window.workspace.theme.set_mode("light")
    window.resize(*_SIZE)
    window.show()
    arrange(window)
    settle(window)
    path = IMAGES / f"{arrange.__name__}.png"
    window.grab().save(str(path))
    with Image.open(path) as picture:
        small = picture.convert("RGB")
    small.save(path, optimize=True)
    window.close()
    window.deleteLater()


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    app = QApplication(["tflow"])
    GarbageCollector(app)
    for arrange in (coast, school, fleet):
        with tempfile.TemporaryDirectory() as home:
            os.environ["TFLOW_HOME"] = home
            take(arrange)


if __name__ == "__main__":
    main()
