"""What happens when everyone leaves as soon as they are ready, and each source keeps to one route.

People travel in packets, of one person or vehicle unless there are very many. A packet is a small body of
flow, with a step function that says when it comes to its next edge. Packets take their turn at an edge in the
order in which their fronts reach it, and each books the earliest capacity that is left. So queues are first
come, first served, they take up no room, and the bookings add up to a valid flow over time. This is the point
queue of Vickrey's bottleneck model.

Those who find a road closed for good, or a shelter full, get no further, but have held up others on the way.
The plan leaves them at home and keeps everyone else's times. The cost is O(log n) for each packet and edge.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from tflow_core.model.columns import Ints, times, total
from tflow_core.model.grid import FOREVER, ceil_div
from tflow_core.plans.plan import Plan
from tflow_core.solvers.engine.kernels.records import Records
from tflow_core.solvers.routing.kernels.queues import POOL_FULL, read_plan, run_queues
from tflow_core.solvers.routing.kernels.records import ENTRANCE, HEAP, PACKET, PIECE, ROUTE, SEGMENT, WAIT
from tflow_core.solvers.routing.roads import Roads

_SEGMENTS_EACH = 12  # for a packet or an edge at first; the pool grows if that is too few
_SEGMENTS_A_HOP = 3  # when the plan is kept
_PARTS = 20  # so that nobody sets out more than a twentieth of their source's spread too late
_CALL_WORK = 1000  # what one run costs before it has moved anything, in hops


class Routing(NamedTuple):
    """A route for each source, as records that point into `hops`. One of size 0 leads nowhere."""

    routes: Records
    hops: Ints

    def of(self, source: int) -> Ints:
        first, size = self.routes[source].tolist()
        return self.hops[first : first + size]

    @classmethod
    def along(cls, ways: Sequence[Sequence[int]]) -> "Routing":
        """From a list of edges for each source."""
        sizes = list(map(len, ways))
        routes = np.array(list(zip(accumulate(sizes, initial=0), sizes, strict=False)), ROUTE)
        return cls(routes, np.fromiter(chain.from_iterable(ways), np.int64))

    def packed(self) -> "Routing":
        """A copy whose routes follow each other, with nothing in between."""
        routes, sizes = self.routes.copy(), self.routes["size"]
        routes["first"] = np.cumsum(sizes) - sizes
        slots = np.repeat(self.routes["first"] - routes["first"], sizes) + np.arange(int(sizes.sum()))
        return Routing(routes, self.hops[slots])


class Score(NamedTuple):
    """Less is better, and the first figure that differs decides."""

    stranded: int
    ticks: int
    total_ticks: int  # of all arrivals, by amount


@dataclass(frozen=True, eq=False)
class Run:
    """A finished simulation of a routing. `work` counts the hops that its packets made."""

    routing: Routing
    packets: Records
    work: int

    @cached_property
    def score(self) -> Score:
        arrived, finish = self.packets["arrived"], self.packets["finish"]
        stranded = int((self.packets["amount"] - arrived).sum())
        return Score(stranded, int(finish.max(initial=0)), total(times(arrived, finish)))


class Recording(NamedTuple):
    """The `plan` of those who arrive, and everyone's `waits`."""

    plan: Plan
    waits: Records


class Simulator:
    """Runs routings of one network, with about `packet_count` packets or one for each source.

    A packet waits for its last member, so a source that gets ready bit by bit has at least `parts` of them.
    """

    def __init__(self, roads: Roads, packet_count: int, parts: int = _PARTS) -> None:
        self.roads, amounts = roads, roads.sources["amount"]
        size = np.full(len(amounts), max(ceil_div(roads.supply, roads.whole * packet_count), 1))
        gradual = roads.sources["last_ready"] > roads.sources["first_ready"]
        size[gradual] = (amounts[gradual] // (roads.whole * parts)).clip(1, size[gradual])
        size *= roads.whole
        self._counts = counts = -(-amounts // size)
        self._packets = packets = np.zeros(int(counts.sum()), PACKET)
        packets["source"] = np.repeat(np.arange(len(counts)), counts)
        sizes, firsts = np.repeat(size, counts), np.repeat(np.cumsum(counts) - counts, counts)
        packets["before"] = (np.arange(len(packets)) - firsts) * sizes
        packets["amount"] = np.minimum(amounts[packets["source"]] - packets["before"], sizes)
        self._entrances, self._heap = np.zeros(len(roads.edges), ENTRANCE), np.zeros(len(packets) + 1, HEAP)
        self._pool = np.empty(_SEGMENTS_EACH * (len(packets) + len(roads.edges)) + 64, SEGMENT)

    def run(self, routing: Routing) -> Run:
        """Simulate a routing. It must not change while the run is in use."""
        packets = self._packets.copy()
        self._move(routing, packets, np.empty(0, WAIT), FOREVER)
        return Run(routing, packets, self.work_for(routing))

    def work_for(self, routing: Routing) -> int:
        return int(routing.routes["size"] @ self._counts) + len(self.roads.edges) // 16 + _CALL_WORK

    def record(self, run: Run, least_wait: int, only: Sequence[int] | None = None) -> Recording:
        """Repeat one of its runs, and note the waits from `least_wait` up.

        Given `only`, the plan is the part of those sources.
        """
        kept = run.packets["arrived"] * (only is None or np.isin(run.packets["source"], only))
        return self._record(run.routing, kept, least_wait)[1]

    def run_and_record(self, routing: Routing, least_wait: int) -> tuple[Run, Recording]:
        """Both at once, which takes a single simulation unless somebody is stranded on the way."""
        hoped = self._packets["amount"] * (routing.routes["size"][self._packets["source"]] > 0)
        run, recording = self._record(routing, hoped, least_wait)
        return run, recording if np.array_equal(run.packets["arrived"], hoped) else self.record(
            run, least_wait
        )

    def _record(self, routing: Routing, kept: Ints, least_wait: int) -> tuple[Run, Recording]:
        roads, packets, work = self.roads, self._packets.copy(), self.work_for(routing)
        packets["kept"], waits = kept, np.empty(work, WAIT)
        if len(self._pool) < _SEGMENTS_A_HOP * work:  # Memory that is never touched costs nothing.
            self._pool = np.empty(_SEGMENTS_A_HOP * work, SEGMENT)
        noted = self._move(routing, packets, waits, least_wait)
        booked = roads.edges, roads.windows, self._entrances, self._pool
        pieces = np.empty(read_plan(*booked, np.empty(0, PIECE)), PIECE)
        read_plan(*booked, pieces)
        edge, start, end, rate = (pieces[name].copy() for name in ("edge", "start", "end", "rate"))
        plan = Plan(edge, start, end, rate, roads.scenario.resolution, roads.quantum)
        return Run(routing, packets, work), Recording(plan, waits[:noted])

    def _move(self, routing: Routing, packets: Records, waits: Records, least_wait: int) -> int:
        roads = self.roads
        while True:
            network = roads.edges, roads.windows, roads.sources, roads.releases
            scratch = self._entrances, self._pool, self._heap
            noted = run_queues(*network, *routing, packets, *scratch, waits, least_wait, roads.whole)
            if noted != POOL_FULL:
                return noted
            self._pool = np.empty(4 * len(self._pool), SEGMENT)
