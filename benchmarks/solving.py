"""The engine beside its peer: python -m benchmarks.solving [--seeds N] [--slow] [WORKLOAD ...]

Each measurement has a process of its own, so that its peak memory is its own. Times are processor seconds.
tflow's is all of `solve` on a loaded scenario, with the check. The peer's includes building its network.
"""

import argparse
import multiprocessing
import os
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import median
from typing import Any, NamedTuple

from benchmarks.instances import instance
from benchmarks.report import print_table, unless_absent
from tflow_core import Answer, Scenario, Supply, load, solve
from tflow_core.model import columns
from tflow_core.model.editing import put
from tflow_core.solvers.engine.warm_up import run_every_kernel

Row = tuple[str, str, str, str, str]
_NAMED_STALLS = (229, 325, 967, 2814, 4354, 5851)


class Measured(NamedTuple):
    value: Any
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


def _processor_seconds() -> float:
    children = os.times()
    return time.process_time() + children.children_user + children.children_system


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    began = _processor_seconds()
    return work(), _processor_seconds() - began


def _cold(scenario: Scenario, question: str) -> tuple[Answer, float]:
    """With nothing left over from an earlier solve."""
    columns.RECENT.clear()
    fresh = replace(scenario)
    return _timed(lambda: solve(fresh, question))


def _peak_megabytes() -> float:
    if sys.platform != "linux":
        return float("nan")
    with open("/proc/self/status") as status:
        return int(status.read().split("VmHWM:")[1].split()[0]) / 1000


def _in_child(solver: str, name: str, seed: int, question: str) -> Measured:
    scenario = instance(name, seed)
    if solver == "tflow":
        solve(load("example:office"), question)
        runs = [_cold(scenario, question)]
        runs += [_cold(scenario, question) for _ in range(2 if runs[0][1] < 1 else 0)]
        answer = runs[0][0]
        assert answer.optimal
        value = answer.time if question == "quickest" else answer.delivered
        return Measured(value, median(seconds for _, seconds in runs), _peak_megabytes())
    from benchmarks import peers

    tables, layers = peers.Tables(scenario), int(scenario.deadline or 0)
    peer = getattr(peers, f"{solver}_{'quickest' if question == 'quickest' else 'max_flow'}")
    return Measured(*_timed(lambda: peer(tables, layers)), _peak_megabytes())


def measure(solver: str, name: str, seeds: int, question: str = "max-flow") -> Measured:
    """The values for all seeds, and the median time and memory."""
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        runs = [pool.apply(_in_child, (solver, name, seed, question)) for seed in range(1, seeds + 1)]
    values, seconds, megabytes = zip(*runs, strict=True)
    return Measured(values, median(seconds), median(megabytes))


def _versus(title: str, ours: Measured, peer: Measured, target: str) -> Row:
    if ours.value != peer.value:
        raise SystemExit(f"{title}: tflow found {ours.value}, but the peer found {peer.value}")
    ratios = (
        f"{peer.seconds / ours.seconds:,.1f}x faster, {ours.megabytes / peer.megabytes:.2f} of the memory"
    )
    return title, str(ours), str(peer), ratios, target


def _growth(large: str, small: str, seeds: int, target: str) -> Row:
    big, base = measure("tflow", large, seeds), measure("tflow", small, seeds)
    ratios = f"{big.seconds / base.seconds:.1f}x the time, {big.megabytes / base.megabytes:.1f}x the memory"
    return f"{large} against {small}", str(big), str(base), ratios, target


def chicago(options: argparse.Namespace) -> Iterator[Row]:
    for name, seeds, target in [("chicago-60", options.seeds, "30x"), ("chicago-10", 1, "1,000x")][
        : 1 + options.slow
    ]:
        yield _versus(
            f"{name}, max-flow", measure("tflow", name, seeds), measure("ortools", name, seeds), target
        )
    yield _growth("chicago-1", "chicago-60", options.seeds, "2x, 2x")


def padang(_: argparse.Namespace) -> Iterator[Row]:
    peer = measure("ortools", "padang", 1)
    yield _versus("padang, max-flow", measure("tflow", "padang", 1), peer, "3x (aim 10x), 0.5")
    ours = measure("tflow", "padang", 1, "earliest-arrival")
    yield _versus("padang, earliest-arrival, against one solve", ours, peer, "0.5x")
    ours, peer = (measure(solver, "padang", 1, "quickest") for solver in ("tflow", "ortools"))
    yield _versus("padang, quickest", ours, peer, "10x (aim 2 s)")


def growth(options: argparse.Namespace) -> Iterator[Row]:
    yield _growth("grid-100", "grid-32", options.seeds, "30x")
    yield _growth("constellation-week", "constellation-day", options.seeds, "10x, under 2 s")


def edits(_: argparse.Namespace) -> Iterator[Row]:
    """One window's rate is halved or doubled, or it closes half-way."""
    scenario, rng = instance("padang"), random.Random(1)
    solve(load("example:office"))
    for question in ("max-flow", "quickest"):
        before, cold = _cold(scenario, question)
        used = [scenario.edges[k] for k in sorted(set(before.plan.edge.tolist()))]
        for which, edges in (("any window", scenario.edges), ("a window in use", used)):
            seconds = []
            for number, edge in enumerate(rng.sample(edges, 41)):
                window = edge.windows[0]
                rate, end = window.rate or 0, window.end or 0
                change: dict[str, Any] = rng.choice(
                    [{"rate": rate // 2}, {"rate": rate * 2}, {"end": end // 2}]
                )
                after = put(scenario, edges=[replace(edge, windows=(replace(window, **change),))])
                warm, took = _timed(lambda: solve(after, question, previous=before))  # noqa: B023
                seconds.append(took)
                if number % 10 == 0:
                    check = solve(after, question)
                    assert (warm.delivered, warm.time) == (check.delivered, check.time)
            ours = median(seconds)
            title = f"padang, {question}, after editing {which}"
            yield title, f"{ours:.3g} s", f"{cold:.3g} s cold", f"{cold / ours:.1f}x faster", "10x"


def stall(_: argparse.Namespace) -> Iterator[Row]:
    run_every_kernel()
    solve(load("example:office"))
    # Answers are not kept, or the garbage collector's passes over them would count as solving.
    solved = (_cold(instance("stall", seed), "max-flow") for seed in sorted({*range(10_000), *_NAMED_STALLS}))
    runs = [(answer.optimal, seconds) for answer, seconds in solved]
    proven, slowest = sum(optimal for optimal, _ in runs), max(seconds for _, seconds in runs)
    yield (
        f"stall, {len(runs):,} seeds",
        f"slowest {slowest:.3g} s",
        "",
        f"{proven:,} proven",
        "all, none over 1 s",
    )


def crowds(_: argparse.Namespace) -> Iterator[Row]:
    """The engine's hardest known kind: everyone starts from four places, on roads that change."""
    solve(load("example:office"))
    for name in ("chicago-60", "chicago-1"):
        seconds = []
        for seed in range(1, 11):
            scenario = instance(name, seed)
            homes = [node for node in scenario.nodes if node.supplies]
            quarter = Supply(sum(node.supplies[0].amount or 0 for node in homes) // 4)
            kept = random.Random(seed).sample(homes, 4)
            moved = [replace(node, supplies=(quarter,) if node in kept else ()) for node in homes]
            answer, took = _cold(put(scenario, nodes=moved), "max-flow")
            assert answer.optimal
            seconds.append(took)
        times = f"median {median(seconds):.3g} s, slowest {max(seconds):.3g} s"
        yield f"{name} from four sources, 10 seeds", times, "", "", ""


def small(_: argparse.Namespace) -> Iterator[Row]:
    from benchmarks import peers

    scenario = replace(instance("grid-32"), deadline=30)
    solve(load("example:office"))
    (answer, ours), tables = _cold(scenario, "max-flow"), peers.Tables(scenario)
    for name, peer in (("OR-Tools", peers.ortools_max_flow), ("networkx", peers.networkx_max_flow)):
        value, theirs = _timed(lambda: peer(tables, 30))  # noqa: B023
        assert value == answer.delivered
        yield (
            f"grid-32, 30 steps, against {name}",
            f"{ours:.3g} s",
            f"{theirs:.3g} s",
            f"{theirs / ours:.1f}x faster",
            "",
        )
    command = [sys.executable, "-m", "tflow_app", "solve", "example:office"]
    took = median(
        _timed(lambda: subprocess.run(command, check=True, capture_output=True))[1] for _ in range(5)
    )
    yield "`tflow solve example:office`", f"{took:.3g} s", "", "", "1.5 s"


WORKLOADS = {work.__name__: work for work in (chicago, padang, growth, edits, stall, crowds, small)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", help=f"any of {', '.join(WORKLOADS)}; all by default")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--slow", action="store_true", help="also run the peer on chicago-10, for minutes")
    options = parser.parse_args()
    rows = [
        row
        for name in options.workloads or WORKLOADS
        for row in unless_absent(name, WORKLOADS[name](options))
    ]
    print_table(("Workload", "tflow", "Against", "Result", "Target"), rows)


if __name__ == "__main__":
    main()
