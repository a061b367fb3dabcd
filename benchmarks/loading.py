"""Loading and saving: the usual size in each main format, and how the cost grows with ten times that.

Run `python -m benchmarks.loading [--quick] [FORMAT ...]`; `--quick` leaves out the tenfold files.
Each measurement has a process of its own, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import random
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path
from typing import Any

from benchmarks.report import print_table
from tflow_core import Edge, Node, Scenario, Window, load, save

CONTACTS, LINKS, TARGET_SECONDS = 150_000, 50_000, 5


def contact_plan(contacts: int) -> Scenario:
    rng, nodes, edges = random.Random(1), 50, []
    for index in range(1000):
        tail, windows, now = index % nodes, [], 0
        for _ in range(contacts // 1000):
            start = now + rng.randrange(600, 6000)
            now = start + rng.randrange(120, 900)
            windows.append(Window(start, now, rng.choice((12_500, 125_000, 1_000_000)), rng.randrange(1, 9)))
        edges.append(
            Edge(f"e{index}", str(tail + 1), str((tail + 1 + index // nodes) % nodes + 1), tuple(windows))
        )
    return Scenario(
        tuple(Node(str(k + 1)) for k in range(nodes)), tuple(edges), unit="bytes", kind="contacts"
    )


def road_grid(links: int) -> Scenario:
    rng, side = random.Random(1), int((links / 4) ** 0.5) + 2
    nodes = [Node(f"n{k}", 400_000 + k % side * 100.5, 5_000_000 + k // side * 100.5) for k in range(side**2)]
    pairs = [(k, k + step) for k in range(side**2 - side) if (k + 1) % side for step in (1, side)]
    edges = []
    for tail, head in [ends for pair in pairs for ends in (pair, pair[::-1])][:links]:
        window = Window(
            0, None, Fraction(rng.choice((600, 800, 1500)), 3600), Fraction(rng.randrange(4000, 15_000), 1000)
        )
        edges.append(
            Edge(
                f"e{len(edges)}",
                f"n{tail}",
                f"n{head}",
                (window,),
                f"Street {tail}",
                "residential",
                101,
                lanes=1,
            )
        )
    return Scenario(tuple(nodes), tuple(edges), unit="vehicles", crs="EPSG:32633", scale=1)


CASES = [
    *(("contacts", contact_plan, CONTACTS, format) for format in ("tflow", "ion", "hdtn", "csv", "xlsx")),
    *(("road links", road_grid, LINKS, format) for format in ("tflow", "geojson", "graphml", "csv", "xlsx")),
]
TENFOLD = ("tflow", "ion", "csv")


def _write(make: Callable[[int], Scenario], size: int, path: Path, format: str) -> float:
    scenario = make(size)
    began = time.perf_counter()
    save(scenario, path, format=format)
    return time.perf_counter() - began


def _read(path: Path, size: int) -> tuple[float, float]:
    before, began = _peak_megabytes(), time.perf_counter()
    scenario = load(path)
    seconds = time.perf_counter() - began
    assert sum(len(edge.windows) for edge in scenario.edges) == size
    return seconds, _peak_megabytes() - before


def _peak_megabytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def _apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _measure(make: Callable[[int], Scenario], size: int, format: str) -> tuple[float, float, float]:
    """Seconds to load, megabytes to load, and seconds to save."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network"
        saving = _apart(_write, make, size, path, format)
        seconds, megabytes = _apart(_read, path, size)
        return seconds, megabytes, saving


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*")
    parser.add_argument("--quick", action="store_true")
    arguments = parser.parse_args()
    rows, growth = [], []
    for what, make, size, format in CASES:
        if format in (arguments.formats or [format]):
            seconds, megabytes, saving = usual = _measure(make, size, format)
            case = [f"{size:,} {what}", format]
            rows.append(
                [*case, f"{seconds:.2f} s", f"< {TARGET_SECONDS} s", f"{megabytes:.0f} MB", f"{saving:.2f} s"]
            )
            if format in TENFOLD and not arguments.quick:
                tenfold = _measure(make, 10 * size, format)
                ratios = [f"{large / small:.1f}x" for large, small in zip(tenfold, usual, strict=True)]
                growth.append([*case, *ratios, "about 10x"])
    print_table(["network", "format", "load", "target", "memory", "save"], rows)
    if growth:
        print_table(["ten times", "format", "load", "memory", "save", "target"], growth)


if __name__ == "__main__":
    main()
