"""The timed part of benchmarks.counties. It runs under any release, so it uses only the public interface."""

import gc
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import tflow_core
from tflow_core import Cancelled, Scenario, load, solve


def _timed(scenario: Scenario, cap: float, stop: Callable[[], bool] = bool, **options: Any) -> dict[str, Any]:
    """One solve with nothing left over from another. It has no `time` if it was stopped."""
    sys.modules[type(scenario.columns).__module__].RECENT.clear()
    fresh, found = replace(scenario), {}
    gc.collect()
    began = time.process_time()
    with suppress(Cancelled):
        answer = solve(fresh, cancel=lambda: stop() or time.process_time() - began > cap, **options)
        found = {"time": float(answer.time or 0), "pieces": len(answer.plan), "optimal": answer.optimal}
    return {"seconds": time.process_time() - began, **found}


def _peak_megabytes() -> float | None:
    if sys.platform != "linux":
        return None
    with open("/proc/self/status") as status:
        return int(status.read().split("VmHWM:")[1].split()[0]) / 1000


def measure(paths: list[str], kinds: list[str], caps: list[float]) -> list[dict[str, Any]]:
    """For each file, the `kinds` of solve among "first", "near" and "exact", and the peak memory so far."""
    solve(load("example:office"))
    if kinds != ["exact"]:
        from tflow_core.solvers.engine.warm_up import run_every_kernel

        run_every_kernel()  # Loading compiled code belongs to starting the program.
    rows = []
    for path, cap in zip(paths, caps, strict=True):
        scenario, shown = load(path), list[tflow_core.Answer]()
        options: dict[str, dict[str, Any]] = {
            "first": {"stop": lambda shown=shown: bool(shown), "intermediate": shown.append},
            "near": {"gap": "1%"},
            "exact": {},
        }
        row: dict[str, Any] = {kind: _timed(scenario, cap, **options[kind]) for kind in kinds}
        width = float((shown[0].time or 0) / shown[0].bound) if shown and shown[0].bound else 1
        rows.append({**row, "first_width": width, "megabytes": _peak_megabytes()})
        del scenario, shown, options
    return rows
