"""The vehicles of a one-route answer, as SUMO's routes and settings."""

from collections.abc import Iterator
from typing import NamedTuple

from tflow_core.analysis.simulator.network import NETWORK, SPEEDS, STAFFED_NETWORK, Network, Road
from tflow_core.analysis.simulator.xml_text import configuration, document, element
from tflow_core.errors import InputError
from tflow_core.model.numbers import Number, ratio
from tflow_core.model.scenario import Edge
from tflow_core.model.turns import whole_id
from tflow_core.model.words import counted
from tflow_core.plans.answer import Answer
from tflow_core.problems.one_route.simulated import Simulated
from tflow_core.results import OneRouteResult

PATIENCE = 180
"""The seconds of giving way after which a driver pushes in, which is SUMO's default."""

_TELEPORT_AFTER = 300  # seconds of standing still, likewise
_MOST_VEHICLES = 1_000_000  # SUMO's record of more would take gigabytes


class Way(NamedTuple):
    """A source's `roads`, then the `doors` from the road into its `sink`, a node of the plain network."""

    roads: tuple[Road, ...]
    doors: tuple[Edge, ...]
    sink: str


class Trip(NamedTuple):
    """One vehicle. A source's last one counts for an `amount` below 1 if its supply is not whole."""

    ready: float
    source: int
    amount: Number


def simulation_of(answer: Answer) -> Simulated:
    if not isinstance(answer.solver_state, Simulated):
        raise InputError(
            "SUMO needs one route for each source; ask the question one-route or unmanaged, "
            f"and not {answer.question}"
        )
    return answer.solver_state


class Trips:
    """Everyone who has a way out, numbered in the order in which they are ready.

    Attributes:
        name: The start of its files' names.
        posts: Those that are staffed.
        ways: By the source's number.
    """

    def __init__(self, network: Network, answer: Answer, *, staffed: bool = True) -> None:
        self.network, self.answer, self.name = network, answer, answer.question if staffed else "unstaffed"
        self.simulated = simulated = simulation_of(answer)
        self.posts = answer.result_as(OneRouteResult).posts if staffed else ()
        if (answer.scenario.supply or 0) > _MOST_VEHICLES:
            raise InputError(f"SUMO is given at most {_MOST_VEHICLES:,} vehicles; check a part of the area")
        sources = [k for k, size in enumerate(simulated.run.routing.routes["size"].tolist()) if size]
        self.ways = {source: self._way(source) for source in sources}
        trips = (trip for source in sources for trip in self._trips(source))
        self.trips = sorted(trips, key=lambda trip: trip.ready)

    def _way(self, source: int) -> Way:
        ids, sink, _ = self.simulated.journey(source)
        known, roads = self.network.edges, self.network.roads
        # The links within a split junction are left out, and a copy of a road is that road.
        ids = tuple(filter(known.__contains__, (id if id in known else whole_id(id) for id in ids)))
        doors = tuple(known[id] for id in ids if id not in roads)
        return Way(tuple(roads[id] for id in ids if id in roads), doors, sink)

    def _trips(self, source: int) -> Iterator[Trip]:
        """A vehicle leaves once the whole of it is ready, with any delay that its district was ordered."""
        roads = self.simulated.roads
        own, step = roads.sources[source], float(roads.scenario.resolution)
        releases = roads.releases[own["releases_from"] : own["releases_to"]]
        rows = list(zip(*(releases[name].tolist() for name in ("before", "start", "rate")), strict=True))
        amount, row = int(own["amount"]), 0
        for gone in range(0, amount, roads.whole):
            last = min(gone + roads.whole, amount) - 1
            while row + 1 < len(rows) and rows[row + 1][0] <= last:
                row += 1
            before, start, rate = rows[row]
            yield Trip((start + (last - before) // rate) * step, source, ratio(last + 1 - gone, roads.whole))

    @property
    def settings_file(self) -> str:
        return f"{self.name}.sumocfg"

    @property
    def record_file(self) -> str:
        """Where SUMO writes when each vehicle left each edge."""
        return f"{self.name}.out.xml"

    def files(self, seed: int = 1, patience: int = PATIENCE) -> dict[str, str]:
        """The text of each file, by its name."""
        driven = {source: way.roads for source, way in self.ways.items() if way.roads}
        routes = [
            element("route", {"id": f"r{source}", "edges": " ".join(p for road in roads for p in road.parts)})
            for source, roads in driven.items()
        ]
        vehicles = [
            element(
                "vehicle", {"id": k, "route": f"r{trip.source}", "depart": trip.ready, "departLane": "best"}
            )
            for k, trip in enumerate(self.trips)
            if trip.source in driven
        ]
        # Waiting for a road to open is no gridlock, so it must not end in a teleport.
        waits = [end - start for roads in driven.values() for road in roads for start, end in road.shut]
        settings = {
            "net-file": STAFFED_NETWORK if self.posts else NETWORK,
            "route-files": f"{self.name}.rou.xml",
            "additional-files": SPEEDS,
            "mesosim": "true",
            "meso-junction-control": "true",
            "time-to-teleport": _TELEPORT_AFTER + max(waits, default=0),
            "time-to-impatience": patience,
            "seed": seed,
            "vehroute-output": self.record_file,
            "vehroute-output.exit-times": "true",
            "aggregate-warnings": -1,
            "no-step-log": "true",
        }
        return {
            f"{self.name}.rou.xml": document("routes", (*routes, *vehicles)),
            self.settings_file: configuration(settings),
        }

    def limits(self) -> list[str]:
        notes = []
        if self.posts:
            notes.append(
                f"With the plan, police staff its {counted(len(self.posts), 'post')}, where streams then "
                "take turns instead of giving way. Otherwise there are no police."
            )
        if any(trip.amount != 1 for trip in self.trips):
            notes.append("Where a source has part of a vehicle, SUMO drives a whole one.")
        return notes
