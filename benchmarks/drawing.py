"""How the whole window keeps up, at 1400x900 in software: frames, edits, stalls and cancelling.

Without a display it draws offscreen. Run it on a quiet machine, as `python -m benchmarks.drawing`.
"""

import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import QEventLoop, QSize, QThread, QTimer
from PySide6.QtWidgets import QApplication

import tflow_core
from benchmarks.instances.road_data import PADANG, road_file
from benchmarks.report import print_table, unless_absent
from tflow_app.map_painting.picture import MapPicture
from tflow_app.views.canvas.surface import MapSurface
from tflow_app.widgets.theme import LIGHT
from tflow_app.window.main_window import MainWindow
from tflow_app.window.responsiveness import GarbageCollector, share_interpreter
from tflow_core import Edge, Node, Scenario, Supply, Window
from tflow_core.model.editing import put
from tflow_core.model.sketching import moved
from tflow_core.resources import example_paths

Row = tuple[str, str, str]


def row(what: str, seconds: float, target: int) -> Row:
    return what, f"{seconds * 1000:.1f} ms", f"under {target} ms"


def median_time(step: Callable[[int], object], count: int) -> float:
    """Of one step together with all the painting that it causes."""
    times, maps = [], [each for each in QApplication.allWidgets() if isinstance(each, MapSurface)]
    for k in range(count):
        began = time.perf_counter()
        step(k)
        QApplication.processEvents()
        while any(map.is_drawing and map.isVisible() for map in maps):
            QApplication.processEvents()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def longest_stall(done: Callable[[], bool]) -> float:
    """Run the event loop until `done`."""
    loop, beats, timer = QEventLoop(), [time.perf_counter()], QTimer(interval=2)

    def beat() -> None:
        beats.append(time.perf_counter())
        if done():
            loop.quit()

    timer.timeout.connect(beat)
    timer.start()
    loop.exec()
    timer.stop()
    return max(later - earlier for earlier, later in pairwise(beats))


def idle_for(seconds: float) -> None:
    end = time.perf_counter() + seconds
    longest_stall(lambda: time.perf_counter() > end)


def widened(scenario: Scenario, k: int) -> Scenario:
    edge = scenario.edges[k % len(scenario.edges)]
    windows = tuple(replace(window, rate=(window.rate or 1) * 2) for window in edge.windows)
    return put(scenario, edges=[replace(edge, windows=windows)])


def crowded(scenario: Scenario, k: int) -> Scenario:
    node = next(node for node in scenario.nodes if node.supplies)
    return put(scenario, [replace(node, supplies=(Supply((node.supply or 0) + k + 1),))])


def examples(window: MainWindow) -> Iterator[Row]:
    document, solver = window.workspace.document, window.workspace.solver

    def answered() -> bool:
        return bool(solver.error) or (solver.result is not None and not solver.stale)

    def edit(k: int) -> None:
        change = crowded if solver.method == "small-degree" else widened  # which needs equal capacities
        document.edit("Edit", change(document.scenario, k))
        longest_stall(answered)

    for name in example_paths():
        document.reset(tflow_core.load(f"example:{name}"))
        longest_stall(answered)
        yield row(f"{name}: from an edit to its answer", median_time(edit, 9), 200)
        if solver.error:
            raise SystemExit(f"{name}: {solver.error}")


def solving(window: MainWindow, scenario: Scenario) -> Iterator[Row]:
    solver, runner = window.workspace.solver, window.workspace.solver.runner
    window.workspace.document.reset(scenario)
    idle_for(1)
    began = time.perf_counter()
    runner.cancel()
    longest_stall(lambda: not any(thread.isRunning() for thread in runner.findChildren(QThread)))
    yield row("Padang: cancelling a solve", time.perf_counter() - began, 200)
    solver.solve()
    yield row("Padang: longest stall during a solve", longest_stall(lambda: not runner.busy), 100)
    if solver.result is None:
        raise SystemExit(f"Padang: {solver.error}")
    idle_for(1)


def frames(window: MainWindow) -> Iterator[Row]:
    map, clock = window.editor.map, window.workspace.clock
    for name, zoom in (("whole", 1), ("zoomed in", 6)):
        map.fit()
        map.zoom(zoom)
        idle_for(0.3)
        play = median_time(lambda k: clock.seek(clock.duration * (k + 1) / 130), 120)
        yield row(f"Padang, {name}: a frame of playback", play, 17)
        clock.seek(0)
        pan = median_time(lambda k: map.set_view(map.view.panned(8 if k < 60 else -8, 0)), 120)
        yield row(f"Padang, {name}: a frame of panning", pan, 17)
    map.fit()


def edits(window: MainWindow) -> Iterator[Row]:
    document = window.workspace.document
    window.workspace.solver.live = False
    for name, change in (
        ("a capacity", widened),
        ("a move", lambda scenario, k: moved(scenario, {scenario.nodes[k + 10].id}, 5, 5)),
    ):
        whole = median_time(lambda k, change=change: document.edit("Edit", change(document.scenario, k)), 15)
        yield row(f"Padang: {name}, until it shows", whole, 100)


def padang(window: MainWindow) -> Iterator[Row]:
    yield from solving(window, tflow_core.load(road_file(PADANG)))
    yield from frames(window)
    yield from edits(window)


def drawing_time(side: int) -> float:
    """Of a square grid of streets, from the scenario to the pixels."""
    nodes = [Node(str(k), k % side, k // side) for k in range(side * side)]
    pairs = [(k, k + 1) for k in range(len(nodes)) if (k + 1) % side]
    pairs += [(k, k + side) for k in range(len(nodes) - side)]
    grid = Scenario(
        tuple(nodes), tuple(Edge(f"{a}-{b}", str(a), str(b), (Window(rate=1),)) for a, b in pairs)
    )
    return median_time(lambda _: MapPicture(QSize(1400, 900), grid, LIGHT).image(), 9)


@contextmanager
def shown_window() -> Iterator[MainWindow]:
    """A window set up as the application does it, with settings of its own."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as os.environ["TFLOW_HOME"]:
        application = QApplication([])
        share_interpreter()
        GarbageCollector(application)
        window = MainWindow()
        window.resize(1400, 900)
        window.show()
        yield window
        window.workspace.document.undo_stack.setClean()
        window.close()


def main() -> None:
    with shown_window() as window:
        rows = [*examples(window), *unless_absent("Padang", padang(window))]
        growth = drawing_time(224) / drawing_time(71)
        rows.append(("Drawing 100,000 edges against 10,000", f"{growth:.1f} times", "about 10 times"))
    print_table(("What", "Measured", "Target"), rows)


if __name__ == "__main__":
    main()
