"""Makes the pictures in docs/images from the real window: python -m tools.screenshots"""

import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from tflow_app.widgets.jobs import Runner
from tflow_app.window.main_window import MainWindow
from tflow_app.window.responsiveness import GarbageCollector
from tflow_core import Edge, Node, Scenario, Sink, Supply, Window, load
from tflow_core.model.editing import put

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
_PATIENCE = 180  # seconds


def hall(window: MainWindow) -> None:
    nodes = (
        Node("n1", 0, 0, (Supply(300),), name="Source 1"),
        Node("n2", -10, 0, sink=Sink(), name="Exit 1"),
        Node("n3", 20, 0, sink=Sink(), name="Exit 2"),
    )
    edges = Edge("e1", "n1", "n2", (Window(0, 30, 2, 10),)), Edge("e2", "n1", "n3", (Window(0, None, 2, 20),))
    show(window, Scenario(nodes, edges, unit="people", scale=1))
    window.workspace.selection.set(edges=["e1"], windows=[("e1", 0)])
    window.workspace.clock.seek(24)


def fleet(window: MainWindow) -> None:
    show(window, load("example:fleet"))
    window.show_panel(window.antennas)


def mars(window: MainWindow) -> None:
    plan = load("example:mars")
    kestrel = replace(plan.node("kestrel"), supplies=(Supply(500_000_000),))
    show(window, replace(put(plan, [kestrel]), deadline=36 * 3600))
    window.workspace.selection.set(nodes=["kestrel"])


def town(window: MainWindow) -> None:
    show(window, load("example:town"))
    roads = window.workspace.document.scenario.edges
    window.workspace.selection.set(edges=[road.id for road in roads if road.name == "Mill bridge"])
    window.workspace.clock.seek(27 * 60)


def fixes(window: MainWindow) -> None:
    show(window, load("example:town"))
    window.workspace.solver.fixes_wanted.emit()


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


def take(arrange: Callable[[MainWindow], None], width: int, height: int) -> None:
    window = MainWindow()
    window.workspace.theme.set_mode("light")
    window.resize(width, height)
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
    for shot in (
        (hall, 1200, 700),
        (fleet, 1366, 768),
        (mars, 1280, 760),
        (fixes, 1280, 760),
        (town, 1400, 860),
    ):
        with tempfile.TemporaryDirectory() as home:
            os.environ["TFLOW_HOME"] = home
            take(*shot)


if __name__ == "__main__":
    main()
