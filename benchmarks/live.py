"""Answers within 1 per cent, as a live window needs them: python -m benchmarks.live [WORKLOAD ...]

Times are processor seconds for all of `solve`, with the independent check.
"""

import argparse
import gc
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks import county_solves
from benchmarks.earlier import THIS_TREE, run_in
from benchmarks.instances import instance, towns, write_instance
from benchmarks.report import print_table, unless_absent
from tflow_core import Answer, Scenario, Supply, Window, solve
from tflow_core.model.editing import put
from tflow_core.solvers.engine.warm_up import run_every_kernel

Row = tuple[str, str, str]
SEEDS = range(1, 6)
CAP = 120  # processor seconds
STEPS = (120, 60, 30, 20, 10, 5, 2, 1)  # seconds, for the peer
PEER_TOLERANCE = Fraction(2, 100)


def growth() -> Iterator[Row]:
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for name in ("grid-66", "grid-206"):
            path = str(write_instance(name, Path(folder)))
            (run,) = run_in(THIS_TREE, county_solves.measure, [path], ["near"], [CAP])
            runs.append((run["near"]["seconds"], run["megabytes"] or float("nan")))
            stopped = "" if "time" in run["near"] else "over "
            yield name, f"{stopped}{runs[-1][0]:.2f} s, {runs[-1][1]:.0f} MB", ""
    seconds, memory = (large / small for small, large in zip(*runs, strict=True))
    yield "grid-206 against grid-66", f"{seconds:.1f}x the time, {memory:.1f}x the memory", "20x, 12x"


def closing() -> Iterator[Row]:
    """The road that carries most is closed. If that cuts someone off, "never" shows first."""
    for placement in towns.PLACEMENTS:
        runs = [_after_closing(instance(f"lima-{placement}", seed)) for seed in SEEDS]
        cut_off = sum(is_never for _, _, is_never in runs)
        shown, done = (sorted(run[k] for run in runs) for k in (0, 1))
        result = f"shown after {median(shown):.2f}; {shown[-1]:.2f} s"
        if cut_off:
            result += f", all after {median(done):.2f}; {done[-1]:.2f} s ({cut_off} seeds cut someone off)"
        yield f"lima-{placement}, busiest road closed", result, "0.2 s"


def _after_closing(scenario: Scenario) -> tuple[float, float, bool]:
    """The seconds until a final answer or "never" shows, and until the end; and whether it is "never"."""
    before, never_at = solve(scenario, gap="1%"), []
    plan = before.plan
    busiest = scenario.edges[np.bincount(plan.edge, plan.rate * (plan.end - plan.start)).argmax()]
    closed = put(scenario, edges=[replace(busiest, windows=())])

    def show(answer: Answer) -> None:
        if answer.time is None:
            never_at.append(time.process_time())

    gc.collect()
    began = time.process_time()
    solve(closed, gap="1%", previous=before, intermediate=show)
    ended = time.process_time()
    return min([*never_at, ended]) - began, ended - began, bool(never_at)


def _in_steps(scenario: Scenario, step: int) -> Scenario:
    """Whole numbers for the peer. Transits go to the nearest step, which is not safe but loses the least."""

    def coarse(window: Window) -> Window:
        rate = int((window.rate or 0) * towns.HOUR * step)
        return Window(rate=rate, transit=round(Fraction(window.transit, step)))

    edges = [replace(edge, windows=tuple(map(coarse, edge.windows))) for edge in scenario.edges]
    nodes = [
        replace(node, supplies=(Supply(node.supply * towns.HOUR),)) for node in scenario.nodes if node.supply
    ]
    return put(scenario, nodes, edges)


def peer() -> Iterator[Row]:
    """The peer is told its step, and a deadline of twice the answer to bisect from."""
    from benchmarks import peers

    scenario = instance("lima-zones")
    began = time.process_time()
    least = solve(scenario).time or 0
    yield "lima-zones, exact", f"{time.process_time() - began:.2f} s, for {least} s", ""
    for step in STEPS:
        steps = int(solve(coarse := _in_steps(scenario, step)).time or 0)
        if abs(Fraction(steps * step - least)) <= PEER_TOLERANCE * least:
            break
    tables, began = peers.Tables(coarse), time.process_time()
    if peers.ortools_quickest(tables, 2 * steps) != steps:
        raise SystemExit("tflow and the peer found different times")
    yield f"OR-Tools in steps of {step} s", f"{time.process_time() - began:.2f} s, for {steps * step} s", ""


WORKLOADS = {work.__name__: work for work in (growth, closing, peer)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", help=f"any of {', '.join(WORKLOADS)}; all by default")
    names = parser.parse_args().workloads or WORKLOADS
    run_every_kernel()
    rows = [row for name in names for row in unless_absent(name, WORKLOADS[name]())]
    print_table(("Workload", "Result", "Target"), rows)


if __name__ == "__main__":
    main()
