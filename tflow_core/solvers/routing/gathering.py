"""Very many small sources, gathered into a few hundred for the search.

The quickest ways to the exits form a forest. It is cut into branches of about equal supply, and each branch
becomes one source at its foot, whose people are ready when they would get there. Afterwards each real source
drives down its branch until it meets that route. No branch holds a road that ever closes or changes, so none
hides a danger from the search. The cost is linear in the nodes and the routes.
"""

from typing import NamedTuple

import numpy as np

from tflow_core.model.columns import Ints
from tflow_core.model.grid import FOREVER
from tflow_core.solvers.routing.kernels.records import ROUTE
from tflow_core.solvers.routing.roads import Roads
from tflow_core.solvers.routing.searching import Router
from tflow_core.solvers.routing.simulation import Routing

_BRANCHES = 400  # few enough for many rounds, and small enough to share out any road that matters
_BRANCHES_A_SHELTER = 10  # at least, so that the smallest can still be filled well
_LEAST_GAIN = 3  # times fewer sources


class Gathering(NamedTuple):
    """The `roads` with the gathered sources, and the `number` of each real source's own, or -1."""

    router: Router
    roads: Roads
    number: Ints

    def spread(self, routing: Routing) -> Routing:
        """The routes of the real sources, given those of the gathered ones."""
        edges, nodes = self.roads.edges, self.router.roads.sources["node"].tolist()
        heads, down = edges["head"].tolist(), self.router.quickest_edge.tolist()
        ways = [routing.of(number) for number in range(len(routing.routes))]
        places = [dict(zip(edges["tail"][way].tolist(), range(len(way)), strict=True)) for way in ways]
        routes, parts = np.zeros(len(nodes), ROUTE), list[Ints]()
        for source in np.flatnonzero(self.number >= 0).tolist():
            number, node, lead = self.number[source], nodes[source], []
            while node not in places[number]:
                lead.append(down[node])
                node = heads[lead[-1]]
            parts += np.array(lead, np.int64), ways[number][places[number][node] :]
            routes["size"][source] = len(lead) + len(parts[-1])
        routes["first"] = np.cumsum(routes["size"]) - routes["size"]
        return Routing(routes, np.concatenate(parts))


def gathered(router: Router) -> Gathering | None:
    """Gather the sources that have a way out, or return None if that would leave too many."""
    roads, sources = router.roads, np.flatnonzero(router.routes["size"])
    smallest = int(roads.edges["room"][roads.edges["room"] > 0].min())
    enough = min(roads.supply // _BRANCHES, smallest // _BRANCHES_A_SHELTER)
    nodes = roads.sources["node"][sources]
    feet = _feet(router, max(enough, 1))[nodes]
    found, numbers = np.unique(feet, return_inverse=True)
    if len(found) * _LEAST_GAIN > len(sources):
        return None
    number = np.full(len(roads.sources), -1)
    number[sources] = numbers
    ticks = (router.to_exit[nodes] - router.to_exit[feet]).astype(np.int64)
    return Gathering(router, roads.moved(sources, feet, ticks), number)


def _feet(router: Router, enough: int) -> Ints:
    """For each node, the foot of its branch. A branch ends before the last road, which districts share."""
    roads, down = router.roads, router.roads.edges[router.quickest_edge]
    steady = (down["closes"] == FOREVER) & (down["windows_to"] - down["windows_from"] == 1)
    steady &= roads.windows["start"][down["windows_from"]] == 0
    may_join = (router.quickest_edge >= 0) & steady & (router.to_exit[down["head"]] > 0)
    below = np.where(may_join, down["head"], -1).tolist()
    above = np.bincount(down["head"][may_join], minlength=len(below)).tolist()
    amounts = np.zeros(len(below), np.int64)
    amounts[roads.sources["node"]] = roads.sources["amount"]
    held, order = amounts.tolist(), [node for node, count in enumerate(above) if not count]
    for node in order:
        if (then := below[node]) >= 0:
            if held[node] < enough:
                held[then] += held[node]
            above[then] -= 1
            if not above[then]:
                order.append(then)
    feet = list(range(len(below)))
    for node in reversed(order):
        if below[node] >= 0 and held[node] < enough:
            feet[node] = feet[below[node]]
    return np.array(feet)
