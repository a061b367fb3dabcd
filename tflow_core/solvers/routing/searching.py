"""Routes that are being chosen: the load that they put on each edge, and searches for cheaper ones."""

import numpy as np

from tflow_core.model.columns import Floats, Ints
from tflow_core.model.grid import FOREVER
from tflow_core.solvers.engine.kernels.records import Records
from tflow_core.solvers.routing.kernels.paths import (
    FIXED,
    alone,
    conflict_cost,
    follow,
    put_all,
    search_back,
    search_forward,
    shift,
)
from tflow_core.solvers.routing.kernels.records import HEAP, INSIDE, LABEL, LOAD, PRICES, ROUTE, STEP
from tflow_core.solvers.routing.roads import Roads
from tflow_core.solvers.routing.simulation import Routing

_CALL_WORK = 300  # what a call from Python costs, in edges looked at


class Router:
    """It starts with every source on its quickest way to the nearest exit.

    Attributes:
        loads, junctions, movements, prices: What searches and moves pay for.
        routes, hops: Where each source's route is among the hops, which also hold the routes on offer.
        labels: From the last search.
        to_exit, quickest_edge: The least ticks from each node to any sink, and the edge to take for that.
        work: The edges looked at so far.
    """

    def __init__(self, roads: Roads) -> None:
        self.roads, self.work, self._end = roads, 0, 0
        self.loads, self.prices = np.zeros(len(roads.edges), LOAD), np.zeros(1, PRICES)
        self.labels, self._blank = np.zeros(roads.goal + 1, LABEL), np.zeros(roads.goal + 1, LABEL)
        self._blank["edge"], self._blank["cost"] = -1, np.inf
        self._unreached = np.zeros(len(roads.edges) + 1, STEP)  # The last step is to stay where one is.
        self._unreached["node"][:-1], self._unreached["cost"] = roads.edges["tail"], np.inf
        self._steps = self._unreached.copy()
        self.junctions, self.movements = roads.junctions.records.copy(), roads.junctions.movements.copy()
        self._traffic = self.loads, self.junctions, self.movements
        self._heap = np.zeros(len(roads.edges) + 2 * len(self.movements) + roads.goal + 2, HEAP)
        self.routes, self.hops = np.zeros(len(roads.sources), ROUTE), np.zeros(1024, np.int64)
        self.prices["travel"] = 1
        self.search(np.arange(roads.goal), amount=1)
        self.to_exit: Floats = self.labels["cost"].copy()
        self.quickest_edge: Ints = np.where(self.to_exit < np.inf, self.labels["edge"], -1)
        self.quickest_edge[roads.goal] = -1
        everyone = np.arange(len(roads.sources))
        self.routes[:] = self.ways(everyone)
        if roads.changing:
            self._avoid_delays()
        self.adopt(self.routing())

    def _avoid_delays(self) -> None:
        """Where a road is slow or closed by the time that a source's first people reach it, look again."""
        roads, ticks = self.roads, np.zeros(len(self.routes), np.int64)
        alone(roads.edges, roads.windows, roads.sources, self.routes, self.hops, ticks)
        for source in np.flatnonzero(
            ticks > roads.sources["first_ready"] + self.to_exit[roads.sources["node"]]
        ):
            if self._search_forward(roads.sources[source : source + 1], self.to_exit, roads.goal):
                came_by, tails, way = self.labels["edge"], roads.edges["tail"], []
                node = roads.goal
                while came_by[node] >= 0:
                    way.append(came_by[node])
                    node = tails[way[-1]]
                self.routes[source] = self.stored(np.array(way[::-1]))[0]

    def _search_forward(self, starts: Records, at_least: Floats, goal: int) -> bool:
        roads = self.roads
        network = roads.edges, roads.windows, roads.first_out, roads.out
        return search_forward(*network, at_least, self.labels, self._heap, starts, goal)

    def first_arrivals(self) -> Floats:
        """The earliest tick at which anyone can be at each node."""
        self._search_forward(self.roads.sources, np.zeros(len(self.labels)), -1)
        return self.labels["cost"].copy()

    def search(
        self, nodes: Ints, amount: int, way: Ints | None = None, costs: Floats | float = 0.0, *, to: int = -1
    ) -> None:
        """Label the cheapest ways for `amount` from these nodes to any sink, or else `to` one node.

        Given a `way`, they lead to the tail of any of its edges, at these `costs`, and then along it.
        """
        roads, labels, steps = self.roads, self.labels, self._steps
        labels.view(np.int64)[:] = self._blank.view(np.int64)
        steps.view(np.int64)[:] = self._unreached.view(np.int64)
        labels["wanted"][nodes], self.prices["amount"] = 1, amount
        if way is None:
            starts = np.array([len(steps) - 1])
            steps[-1] = to % len(labels), -1, -1, FOREVER, FIXED, 0  # The last node is the goal.
        else:
            starts, edges = way, roads.edges[way]
            steps["cost"][way], steps["next"][way] = costs, np.append(way[1:], -1)
            ahead = np.where(edges["column"] == INSIDE, len(way) - 1, np.arange(len(way)))
            steps["column"][way] = edges["column"][np.minimum.accumulate(ahead[::-1])[::-1]]
            before = np.cumsum(edges["transit"]) - edges["transit"]
            closes = np.where(edges["closes"] < FOREVER, edges["closes"] - before, 2 * FOREVER)
            steps["latest"][way] = np.minimum(np.minimum.accumulate(closes[::-1])[::-1] + before, FOREVER)
        labels["state"][steps["node"][starts]] = FIXED
        network = roads.edges, roads.windows, roads.first_into, roads.into
        scratch = labels, steps, self._heap
        self.work += search_back(*network, *self._traffic, *scratch, self.prices, starts, len(nodes))
        self.work += _CALL_WORK + len(labels) // 16

    def ways(self, sources: Ints) -> Records:
        """What the last search found for these sources. It is on offer until `routing` is called."""
        return self.ways_from(self.roads.sources["node"][sources])

    def ways_from(self, nodes: Ints) -> Records:
        found = np.zeros(len(nodes), ROUTE)
        while (end := follow(self.labels, self._steps, nodes, found, self.hops, self._end)) < 0:
            self.hops = np.concatenate((self.hops, self.hops))
        self.work += end - self._end
        self._end = end
        return found

    def stored(self, edges: Ints) -> Records:
        """These edges as a route on offer."""
        first, self._end = self._end, self._end + len(edges)
        while self._end > len(self.hops):
            self.hops = np.concatenate((self.hops, self.hops))
        self.hops[first : self._end] = edges
        return np.array([(first, len(edges))], ROUTE)

    def edges_of(self, route: Records) -> Ints:
        return self.hops[route["first"] : route["first"] + route["size"]].copy()

    def move(self, sources: Ints, offers: Records, *, if_cheaper: bool = True) -> float:
        """Put sources on other routes, one after the other. Return the change in cost."""
        roads = self.roads
        network = roads.edges, roads.windows, roads.sources, roads.releases
        self.work += _CALL_WORK // 4 + int(offers["size"].sum())
        return shift(
            *network, self.routes, self.hops, *self._traffic, self.prices, sources, offers, if_cheaper
        )

    def lift(self, sources: Ints) -> tuple[Records, float]:
        """Take sources off the roads. Return the routes that they had, and what those cost."""
        routes = self.routes[sources]
        return routes, -self.move(sources, np.zeros(len(sources), ROUTE), if_cheaper=False)

    def routing(self) -> Routing:
        """A copy of the present routes. Offers that were not taken are dropped."""
        packed = Routing(self.routes, self.hops).packed()
        self._take(packed)
        return packed

    def adopt(self, routing: Routing) -> None:
        """Go back to routes that `routing` returned."""
        self._take(routing)
        self.loads["amount"] = self.junctions["used"] = self.movements["amount"] = 0
        put_all(self.roads.edges, self.roads.sources, self.routes, self.hops, *self._traffic)

    def conflicts(self, crossing: float, parting: float) -> float:
        """How often the average vehicle is in the lighter of two streams that cross or part, so weighted."""
        weights = np.zeros(1, PRICES)
        weights["crossing"], weights["parting"] = crossing, parting
        return conflict_cost(self.junctions, self.movements, weights) / max(self.roads.supply, 1)

    def _take(self, routing: Routing) -> None:
        self._end = 0
        self.stored(routing.hops)
        self.routes[:] = routing.routes
