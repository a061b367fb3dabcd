"""`quickest` on real road networks: python -m benchmarks.counties [--seeds N] [--keep FOLDER] [ROW ...]

Each row has a process of its own for this tree, and another for the first release. Times are processor
seconds for all of `solve` on a loaded scenario, with the independent check. Exact answers must agree.
The first release is stopped once it has taken long enough to settle the target.
"""

import argparse
import json
import math
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from benchmarks import county_solves
from benchmarks.earlier import THIS_TREE, checkout, run_in
from benchmarks.instances import document, towns
from benchmarks.instances.documents import Document
from benchmarks.report import print_table, unless_absent

Run = dict[str, Any]

ROWS = [f"{network}-{placement}" for network in towns.NETWORKS for placement in towns.PLACEMENTS]
KINDS = ["watched", "near", "exact"]
SLOW, TIMES_FASTER = 10, 20  # Where the first release takes over 10 s, this tree should be 20 times faster.


def with_feeding_edges(town: Document) -> Document:
    """The first release has no steady release, so each source gets a node and an edge that meter it."""
    nodes, edges = [], list(town["edges"])
    for node in town["nodes"]:
        supplies = node.get("supplies", [])
        if not any("until" in supply for supply in supplies):
            nodes.append(node)
            continue
        feeder, whole = f"to {node['id']}", sum(Fraction(supply["amount"]) for supply in supplies)
        windows = [
            {"start": s["at"], "end": s["until"], "rate": str(Fraction(s["amount"]) / (s["until"] - s["at"]))}
            for s in supplies
        ]
        nodes += [{**node, "supplies": []}, {"id": feeder, "supplies": [{"amount": str(whole)}]}]
        edges.append({"id": feeder, "from": feeder, "to": node["id"], "windows": windows})
    return {**town, "version": 1, "nodes": nodes, "edges": edges}


def measured(row: str, options: argparse.Namespace, ours: list[Run] | None = None) -> list[Run]:
    """The figures of each seed: this tree's, or given those, the first release's.

    Those that an earlier run left in the folder are used again.
    """
    figures = options.keep / f"{row}.{'first-release' if ours else 'this-tree'}.json"
    if not figures.exists():
        caps = [options.cap] * options.seeds
        if ours:
            caps = [max(SLOW, math.ceil(TIMES_FASTER * run["exact"]["seconds"])) for run in ours]
            caps = caps[: options.earlier_seeds]
        paths = []
        for seed in range(1, len(caps) + 1):
            fed = bool(ours) and row.endswith("mobilised")
            paths.append(path := options.keep / f"{row}-{seed}{'-fed' * fed}.tflow")
            if not path.exists():
                town = document(row, seed)
                path.write_text(json.dumps(with_feeding_edges(town) if fed else town))
        tree, kinds = (checkout(), ["exact"]) if ours else (THIS_TREE, KINDS)
        figures.write_text(
            json.dumps(run_in(tree, county_solves.measure, list(map(str, paths)), kinds, caps))
        )
    return json.loads(figures.read_text())


def _seconds(runs: list[Run]) -> str:
    """The median and the slowest."""
    runs = sorted(runs, key=lambda run: run["seconds"])
    shown = (runs[(len(runs) - 1) // 2], runs[-1])
    return "; ".join(
        f"{run['seconds']:.2f}" if "time" in run else f"over {int(run['seconds'])}" for run in shown
    )


def _row(row: str, options: argparse.Namespace) -> Iterator[list[str]]:
    ours = measured(row, options)
    theirs = [] if options.earlier_seeds == 0 else [run["exact"] for run in measured(row, options, ours)]
    pairs = list(zip((run["exact"] for run in ours), theirs, strict=False))
    if any(new["time"] != old["time"] for new, old in pairs if "time" in new and "time" in old):
        raise SystemExit(f"{row}: the two releases found different times")
    ratios = sorted(old["seconds"] / new["seconds"] for new, old in pairs)
    yield [
        row,
        f"{max(run['watched']['first'] for run in ours):.2f}",
        _seconds([run["near"] for run in ours]),
        _seconds([run["exact"] for run in ours]),
        _seconds([run["watched"] for run in ours]),
        f"{ours[-1]['megabytes'] or 0:,.0f}",
        _seconds(theirs) if theirs else "",
        f"{ratios[0]:.1f} to {ratios[-1]:.1f} ({len(ratios)})" if theirs else "",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help="names of instances; the 15 towns by default")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument(
        "--cap", type=float, default=60, help="processor seconds after which this tree is stopped"
    )
    parser.add_argument("--earlier-seeds", type=int, help="run only this many on the first release")
    parser.add_argument(
        "--keep", type=Path, help="a folder for the files and figures, so that a run can go on"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        options.keep = (options.keep or Path(folder)).resolve()
        options.keep.mkdir(exist_ok=True)
        rows = [cells for row in options.rows or ROWS for cells in unless_absent(row, _row(row, options))]
    header = "Row", "First bracket", "Within 1 %", "Exact", "With brackets", "MB", "First release"
    print_table((*header, "Times faster (seeds)"), rows)


if __name__ == "__main__":
    main()
