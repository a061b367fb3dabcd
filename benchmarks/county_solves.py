"""The timed part of benchmarks.counties. It runs under any release, so it uses only the public interface."""

import gc
import sys
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

from tflow_core import Answer, Cancelled, Scenario, load, solve

# A watched solve is the window's: it shows brackets on its way to the exact answer.
_OPTIONS: dict[str, dict[str, Any]] = {"watched": {"watched": True}, "near": {"gap": "1%"}, "exact": {}}


def _timed(scenario: Scenario, cap: float, *, watched: bool = False, **options: Any) -> dict[str, Any]:
    """One solve with nothing left over from another. It has no `time` if it was stopped."""
    sys.modules[type(scenario.columns).__module__].RECENT.clear()
    fresh, found = replace(scenario), dict[str, Any]()

    def show(answer: Answer) -> None:
        found.setdefault("first", time.process_time() - began)
        found.setdefault("first_width", float((answer.time or 0) / answer.bound) if answer.bound else 1)

    options |= {"intermediate": show} if watched else {}
    gc.collect()
    began = time.process_time()
    with suppress(Cancelled):
        answer = solve(fresh, cancel=lambda: time.process_time() - began > cap, **options)
        found |= {"time": float(answer.time or 0), "pieces": len(answer.plan), "optimal": answer.optimal}
    seconds = time.process_time() - began
    return {"seconds": seconds, "first": seconds, **found}


def _peak_megabytes() -> float | None:
    if sys.platform != "linux":
        return None
    with open("/proc/self/status") as status:
        return int(status.read().split("VmHWM:")[1].split()[0]) / 1000


def measure(paths: list[str], kinds: list[str], caps: list[float]) -> list[dict[str, Any]]:
    """For each file, the `kinds` of solve in _OPTIONS, and the peak memory so far."""
    solve(load("example:office"))
    if kinds != ["exact"]:
        from tflow_core.solvers.engine.warm_up import run_every_kernel

        run_every_kernel()  # Loading compiled code belongs to starting the program.
    rows = []
    for path, cap in zip(paths, caps, strict=True):
        scenario = load(path)
        row: dict[str, Any] = {kind: _timed(scenario, cap, **_OPTIONS[kind]) for kind in kinds}
        rows.append({**row, "megabytes": _peak_megabytes()})
        del scenario
    return rows
