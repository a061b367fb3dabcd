"""The whole window: starting, a single edit, the tables, and stalls while workers run."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import median

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.instances import instance
from benchmarks.report import print_table, unless_absent
from tflow_app.window.main_window import MainWindow
from tflow_app.window.responsiveness import GarbageCollector, share_interpreter
from tflow_core import Scenario, load
from tflow_core.model.editing import put

_START = """
import os
from tflow_app import launch
from tflow_app.window.start_page import StartCard
StartCard.paintEvent = lambda *_: os._exit(0)
launch.open_window()
"""


def milliseconds(action: Callable[[], object], repeats: int = 5) -> float:
    """Until it is on screen."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        for _ in range(3):  # views put off their work by a turn of the loop
            QApplication.processEvents()
        times.append(time.perf_counter() - start)
    return 1000 * median(times)


def longest_stall(is_busy: Callable[[], bool]) -> float:
    loop, timer, ticks = QEventLoop(), QTimer(interval=2), [time.perf_counter()]
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()) if is_busy() else loop.quit())
    timer.start()
    loop.exec()
    timer.stop()
    return 1000 * max((b - a for a, b in pairwise(ticks)), default=0)


def measure(window: MainWindow, scenario: Scenario) -> list[tuple[str, float, int]]:
    workspace, table = window.workspace, window.edge_table
    document = workspace.document
    workspace.solver.set_live(False)
    document.reset(scenario)
    window.show_panel(window.timeline)
    workspace.selection.set(edges=[scenario.edges[0].id])
    milliseconds(lambda: time.sleep(0.1))

    def edit() -> None:
        edge = document.scenario.edges[0]
        first = replace(edge.windows[0], rate=(edge.windows[0].rate or 0) + 1)
        document.edit(
            "Edit", put(document.scenario, edges=[replace(edge, windows=(first, *edge.windows[1:]))])
        )

    rows = [("an edit, timeline in sight", milliseconds(edit), 100)]
    window.show_panel(table)
    rows.append(("an edit, table in sight", milliseconds(edit), 100))
    rows.append(
        (
            "sorting the table",
            milliseconds(lambda: table.view.sortByColumn(2, Qt.SortOrder.AscendingOrder), 3),
            250,
        )
    )
    rows.append(("filtering the table", milliseconds(lambda: table.model.set_filter("12"), 3), 250))
    window.show_panel(window.timeline)
    autosave = window.files.autosave
    autosave.write()
    rows.append(("longest stall during autosave", longest_stall(lambda: autosave.runner.busy), 100))
    workspace.solver.solve()
    rows.append(("longest stall during a solve", longest_stall(lambda: workspace.solver.runner.busy), 100))
    workspace.solver.set_live(True)
    rows.append(("an edit, solving live", milliseconds(edit), 100))
    workspace.solver.runner.cancel()
    document.undo_stack.setClean()
    return rows


def main() -> None:
    """Further files or instances to measure may be named on the command line."""
    with tempfile.TemporaryDirectory() as home:
        os.environ["TFLOW_HOME"] = home
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        app = QApplication([])
        start = milliseconds(lambda: subprocess.run([sys.executable, "-c", _START], check=True), 3)
        rows = [("", "from launch to the start page", f"{start:.0f}", 2000)]
        share_interpreter()
        collector, window = GarbageCollector(app), MainWindow()
        window.resize(1400, 900)
        window.show()

        def scenario_rows(name: str) -> Iterator[tuple[object, ...]]:
            scenario = load(name) if os.path.exists(name) else instance(name)
            collector.collect_young()
            for what, ms, target in measure(window, scenario):
                yield os.path.basename(name), what, f"{ms:.0f}", target

        for name in (*sys.argv[1:], "constellation-week"):
            rows += unless_absent(name, scenario_rows(name))
        window.close()
    print_table(("Scenario", "What", "ms", "Target"), rows)


if __name__ == "__main__":
    main()
