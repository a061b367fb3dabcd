"""Our estimates against SUMO: python -m benchmarks.simulator [--towns NAME ...] [--seeds N ...]

Each town has 100 vehicles at each of 50 junctions within 1 km of its middle, and up to five exits.
"""

import math
import random
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.instances.road_data import CAMBRIDGE, HELSINKI, KREMS, road_file
from benchmarks.netconvert import BUILDS, built_network, drive
from benchmarks.report import print_table, unless_absent
from tflow_core import Scenario, load, simulate, solve
from tflow_core.analysis.simulator.trips import PATIENCE
from tflow_core.model.editing import with_terminals
from tflow_core.model.paths import reachable

TOWNS = {"krems": KREMS, "helsinki": HELSINKI, "cambridge": CAMBRIDGE}
KREMS_EXITS = ("390519631", "534076", "27521844", "525661", "270185619")
SECTORS = 5
HEADER = (
    "Town, seed",
    "Plan: ours",
    "SUMO",
    "Error",
    "Without police",
    "Nearest exit: ours",
    "SUMO",
    "Error",
    "Plan over nearest exit",
    "Without police",
)

_Figures = tuple[float, float, int]
"""Our seconds, SUMO's, and its teleports."""


def central_evacuation(
    name: str, seed: int, capacities: str = "cautious", file: Path | None = None
) -> Scenario:
    """One of TOWNS, read with that option from its own file or from this one."""
    town = load(file or road_file(TOWNS[name]), capacities=capacities)
    places = {node.id: (node.x or 0, node.y or 0) for node in town.nodes}
    middle = tuple(map(median, zip(*places.values(), strict=True)))
    offsets = {id: (x - middle[0], y - middle[1]) for id, (x, y) in places.items()}
    exits = KREMS_EXITS if name == "krems" else _exits(town, offsets)
    upstream = reachable(exits, ((edge.head, edge.tail) for edge in town.edges)) - {*exits}
    near = sorted(id for id in upstream if math.hypot(*offsets[id]) < 1000)
    sources = random.Random(seed).sample(near, 50)
    return with_terminals(town, dict.fromkeys(sources, 100), dict.fromkeys(exits))


def _exits(town: Scenario, offsets: dict[str, tuple[float, float]]) -> tuple[str, ...]:
    """In each sector, the end of the road with most lanes that leaves the inner four fifths of the town."""
    inner = set(sorted(offsets, key=lambda id: math.hypot(*offsets[id]))[: len(offsets) * 4 // 5])
    outbound = [edge for edge in town.edges if edge.tail in inner and edge.head not in inner]
    outbound.sort(key=lambda edge: (edge.lanes or 1, (edge.length or 0) / edge.windows[0].transit, edge.id))
    by_sector = {
        int(math.atan2(*offsets[edge.head]) % math.tau / math.tau * SECTORS): edge.head for edge in outbound
    }
    return tuple(by_sector.values())


def _cells(planned: _Figures | None, unstaffed: _Figures, alone: _Figures) -> list[str]:
    def in_sumo(figures: _Figures | None) -> str:
        return f"{figures[1]:,.0f} ({figures[2]})" if figures else ""

    def compared(figures: _Figures) -> tuple[str, str]:
        return f"{figures[0]:,.0f}", f"{100 * (figures[0] / figures[1] - 1):+.0f} %"

    (ours, error), (ours_alone, error_alone) = compared(planned or unstaffed), compared(alone)
    ratios = [f"{each[1] / alone[1]:.2f}" if each else "" for each in (planned, unstaffed)]
    return [
        ours,
        in_sumo(planned),
        error,
        in_sumo(unstaffed),
        ours_alone,
        in_sumo(alone),
        error_alone,
        *ratios,
    ]


def _rows(name: str, seeds: list[int], capacities: str, patience: int) -> Iterator[tuple[object, ...]]:
    for seed in seeds:
        if name in BUILDS:
            with built_network(name) as network:
                town = central_evacuation("krems", seed, capacities, network)
                answers = (solve(town, question, prove=False) for question in ("one-route", "unmanaged"))
                unstaffed, alone = ((float(a.time or 0), *drive(a, network, patience)) for a in answers)
            yield f"{name}, {seed}", *_cells(None, unstaffed, alone)
        else:
            opinion = simulate(central_evacuation(name, seed, capacities), patience=patience)
            replays = opinion.planned, opinion.unstaffed or opinion.planned, opinion.unmanaged
            figures = [
                (float(r.ours.time_100 or 0), float(r.sumo.time_100 or 0), r.teleports) for r in replays
            ]
            yield f"{name}, {seed}", *_cells(*figures)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--towns", nargs="+", choices=[*TOWNS, *BUILDS], default=[*TOWNS, *BUILDS])
    parser.add_argument("--seeds", nargs="+", type=int, default=[3, 4])
    parser.add_argument(
        "--capacities", default="cautious", help="the option of that name for reading the roads"
    )
    parser.add_argument("--patience", type=int, default=PATIENCE, help="of the drivers, in seconds")
    given = parser.parse_args()
    print_table(
        HEADER,
        [
            row
            for name in given.towns
            for row in unless_absent(name, _rows(name, given.seeds, given.capacities, given.patience))
        ],
    )


if __name__ == "__main__":
    main()
