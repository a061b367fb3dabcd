"""The window on county networks, at 1400x900: python -m benchmarks.county_window [playback|closing]

Frames and stalls are in processor time of the window's own thread, so that a busy machine matters little.
That leaves out any wait for a worker that holds the interpreter.
"""

import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import median

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.drawing import Row, row, shown_window
from benchmarks.instances import instance
from benchmarks.report import print_table, unless_absent
from tflow_app.views.canvas.surface import MapSurface
from tflow_app.window.main_window import MainWindow
from tflow_core import load
from tflow_core.model.editing import put
from tflow_core.solvers.engine.warm_up import run_every_kernel

FRAMES = 60


def _paint() -> None:
    for _ in range(3):  # views put off their work by a turn of the loop
        QApplication.processEvents()


def _longest_stall(
    window: MainWindow, start: Callable[[], object], done: Callable[[], object] = lambda: True
) -> float:
    """Call `start`, and run the event loop until `done`, and until that is on screen."""
    map, beats = window.findChild(MapSurface), [time.thread_time()]
    assert map
    start()
    turns_at_rest, heartbeat = 0, QTimer(interval=100)
    heartbeat.start()  # so that no wait is for ever
    while turns_at_rest < 3:
        beats.append(time.thread_time())
        is_over, flags = done() and not map.is_drawing, QEventLoop.ProcessEventsFlag
        QApplication.processEvents(flags.AllEvents if is_over else flags.WaitForMoreEvents)
        turns_at_rest = turns_at_rest + 1 if is_over else 0
    heartbeat.stop()
    return max(later - earlier for earlier, later in pairwise([*beats, time.thread_time()]))


def playback(window: MainWindow, name: str = "mount-alexander-homes") -> Iterator[Row]:
    workspace, scenario = window.workspace, instance(name)
    solver, clock = workspace.solver, workspace.clock
    solver.set_live(False)
    began = time.process_time()
    stall = _longest_stall(window, lambda: workspace.document.reset(scenario))
    yield row(f"{name}: longest stall while it is first shown", stall, 100)
    yield f"{name}: until it is shown, all threads", f"{(time.process_time() - began) * 1000:.0f} ms", ""
    stall = _longest_stall(window, solver.solve, lambda: not solver.runner.busy)
    yield row(f"{name}: longest stall while answers arrive", stall, 100)
    solver.tidier.cancel()
    stall = _longest_stall(window, lambda: clock.seek(1))
    yield row(f"{name}: longest stall as playback starts", stall, 100)
    times = []
    for k in range(FRAMES):
        began = time.thread_time()
        clock.seek(clock.duration * (k + 1) / (FRAMES + 1))
        _paint()
        times.append(time.thread_time() - began)
    yield row(f"{name}: a frame of playback", median(times), 17)
    clock.seek(0)


def closing(window: MainWindow, name: str = "lima-zones") -> Iterator[Row]:
    """From the edit until the first answer within 1 per cent is painted."""
    document, solver = window.workspace.document, window.workspace.solver
    solver.set_live(True)
    scenario = instance(name)
    _longest_stall(window, lambda: document.reset(scenario), lambda: not solver.runner.busy)
    solver.tidier.cancel()
    assert solver.result
    busiest = scenario.edges[int(solver.result.motion.carried.argmax())]

    def is_near() -> bool:
        answer = solver.current.answer if solver.current else None
        return bool(solver.error or (answer and (answer.optimal or answer.time <= 1.01 * answer.bound)))

    began = time.process_time(), time.thread_time()
    _longest_stall(
        window, lambda: document.edit("Close", put(scenario, edges=[replace(busiest, windows=())])), is_near
    )
    whole, own = time.process_time() - began[0], time.thread_time() - began[1]
    solver.runner.cancel()
    yield row(f"{name}: closing the busiest road, all threads", whole, 200)
    yield row(f"{name}: of that, the window's thread", own, 200)


WORKLOADS = {work.__name__: work for work in (closing, playback)}


def main() -> None:
    run_every_kernel()
    with shown_window() as window:
        # The first scenario of any size makes the panels.
        _longest_stall(window, lambda: window.workspace.document.reset(load("example:town")))
        names = sys.argv[1:] or WORKLOADS
        rows = [cells for name in names for cells in unless_absent(name, WORKLOADS[name](window))]
    print_table(("What", "Measured", "Target"), rows)


if __name__ == "__main__":
    main()
