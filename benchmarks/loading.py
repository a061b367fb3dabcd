"""Loading the usual size in each format, and how the cost grows from a tenth of that.

Run `python -m benchmarks.loading [FORMAT ...]`. Each format is measured in a process of its own, so that the
peak memory is its own. Seconds are CPU time, and leave out the importing of packages.
"""

import argparse
import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import contact_files as contacts
from benchmarks import road_files as roads
from benchmarks.report import print_table
from tflow_core import load, save

TARGET_SECONDS = 5

Files = Callable[[Any], Mapping[str, str | bytes]]


class Family(NamedTuple):
    what: str
    size: int
    make: Callable[[int], Any]
    formats: Sequence[Files]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


FAMILIES = (
    Family("contacts", 150_000, contacts.Plan, contacts.FORMATS),
    Family("road links", 50_000, roads.Grid, roads.FORMATS),
)


def write_files(files: Mapping[str, str | bytes], folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / next(iter(files))


def _peak_megabytes() -> float:
    """Of this process alone: on Linux, getrusage would report the parent's peak as well."""
    if sys.platform != "linux":
        return float("nan")
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1000


def _load_each(paths: Sequence[Path], sizes: Sequence[int]) -> list[Cost]:
    """The first file is tiny, and only brings in the packages."""
    load(paths[0])
    before, costs = _peak_megabytes(), []
    for path, size in zip(paths[1:], sizes[1:], strict=True):
        began = time.process_time()
        scenario = load(path)
        costs.append(Cost(time.process_time() - began, _peak_megabytes() - before))
        assert sum(len(edge.windows) for edge in scenario.edges) >= size
        del scenario
    return costs


def _save_each(paths: Sequence[Path]) -> tuple[list[Path], list[float]]:
    saved, seconds = [path.with_suffix(".tflow") for path in paths], []
    for path, target in zip(paths, saved, strict=True):
        scenario, began = load(path), time.process_time()
        save(scenario, target)
        seconds.append(time.process_time() - began)
    return saved, seconds


def _row(network: str, format: str, paths: Sequence[Path], sizes: Sequence[int]) -> list[str]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        small, usual = pool.submit(_load_each, paths, sizes).result()
    growth = [f"{more / less:.1f}x" for more, less in zip(usual, small, strict=True)]
    figures = [f"{usual.seconds:.1f} s", f"< {TARGET_SECONDS} s", f"{usual.megabytes:.0f} MB"]
    return [network, format, *figures, *growth, "about 10x"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", help="csv also measures the same network saved as tflow")
    wanted, rows, saves = parser.parse_args().formats, [], []
    for what, size, make, formats in FAMILIES:
        network, sizes = f"{size:,} {what}", (1000, size // 10, size)
        networks = [make(count) for count in sizes]
        for files in (files for files in formats if not wanted or files.__name__ in wanted):
            with tempfile.TemporaryDirectory() as folder:
                paths = [write_files(files(each), Path(folder, str(n))) for n, each in enumerate(networks)]
                rows.append(_row(network, files.__name__, paths, sizes))
                if files.__name__ == "csv":
                    saved, (_, small, usual) = _save_each(paths)
                    rows.append(_row(network, "tflow", saved, sizes))
                    saves.append([network, f"{usual:.1f} s", f"{usual / small:.1f}x", "about 10x"])
    growth = ["time, from a tenth", "memory, from a tenth", "target"]
    print_table(["network", "format", "load", "target", "memory", *growth], rows)
    if saves:
        print_table(["network", "save as tflow", growth[0], "target"], saves)


if __name__ == "__main__":
    main()
