"""Routes for a limited number of districts.

A district is a connected set of neighbours with one way to one exit. Each member joins that way where it
suits them, and all share at least its last road. Sources are first merged by their size and by how alike
their free routes are. Then each round offers every district another way, and every source on a border the
district next door, at the prices of `balancing.py`. Tiny districts are dissolved, and large ones halved.
"""

import heapq

import numpy as np

from tflow_core.control import Control
from tflow_core.model.columns import Ints
from tflow_core.solvers.engine.kernels.records import Records
from tflow_core.solvers.routing.balancing import Balancer
from tflow_core.solvers.routing.neighbours import Neighbours

_WAY_DISCOUNT = 0.5  # Time on the district's way counts this much, so that members join it early.
_TOO_LATE_TO_JOIN = 1e4  # the cost of joining after the last road, which is above that of any route
_OTHER_EXIT = 6  # how much less gladly two groups merge if their free routes end differently
_TINY = 10  # times smaller than the mean, at which a district must earn its own order
_WORTH_AN_ORDER = 0.01  # the cost that it must save, which is about that share of the time
_LONG_DETOUR = 0.1  # of the whole time; sparing its own people this much earns it too
_SPLIT_AMONG = 3  # the best candidates for a new district, which take turns to be tried
_MOST_VISITS = 60  # in the search that tells whether a district would fall apart without a source


def merged(
    neighbours: Neighbours, amounts: dict[int, int], ends: dict[int, int], count: int
) -> list[list[int]]:
    """Join the lightest neighbouring groups of these sources, until there are `count` or none touch."""
    members, weight, end = {s: [s] for s in amounts}, dict(amounts), dict(ends)
    touching = {s: {other for other in neighbours[s] if other in amounts} for s in amounts}

    def pair(one: int, other: int) -> tuple[int, int, int]:
        return (weight[one] + weight[other]) * (1 if end[one] == end[other] else _OTHER_EXIT), one, other

    heap = sorted(pair(one, other) for one in members for other in touching[one] if one < other)
    while heap and len(members) > count:
        _, one, other = best = heapq.heappop(heap)
        if one not in members or other not in members or pair(one, other) != best:
            continue
        one, other = (one, other) if weight[one] >= weight[other] else (other, one)
        members[one] += members.pop(other)
        weight[one] += weight[other]
        for third in touching.pop(other):
            touching[third].discard(other)
            if third != one:
                touching[third].add(one)
                touching[one].add(third)
        for third in touching[one]:
            heapq.heappush(heap, pair(one, third))
    return list(members.values())


class Grouping:
    """Puts the given sources of a balancer's router into districts, and improves those.

    Attributes:
        district: The number of each source's district, or -1. There are more than were asked for only where
            sources have no road in common.
    """

    def __init__(self, balancer: Balancer, neighbours: Neighbours, sources: Ints, count: int) -> None:
        self.balancer, self.router, self.neighbours = balancer, balancer.router, neighbours
        self.district: Ints = np.full(len(neighbours), -1)
        self._ways: list[Ints] = []
        self._amounts, self._nodes = (balancer.roads.sources[name] for name in ("amount", "node"))
        ends = {s: int(self.router.edges_of(self.router.routes[s])[-2:][0]) for s in sources.tolist()}
        amounts = {s: int(self._amounts[s]) for s in ends}
        groups, left_out = merged(neighbours, amounts, ends, count), list[int]()
        for group in groups:
            left_out += self._found(np.array(group))
        for number in range(len(self._ways)):
            near = np.array([s for s in left_out if number in self.district[list(neighbours[s])]], np.int64)
            if len(near):
                left_out = sorted({*left_out} - {*near.tolist()} | {*self._admit(near, number)})
        for group in merged(neighbours, {s: amounts[s] for s in left_out}, ends, 1):
            while group:
                group = self._found(np.array(group))
        self._count = count
        for number in self._lightest_first():
            if len(self._lightest_first()) > count:
                self._dissolve(number, np.inf)

    def _lightest_first(self) -> list[int]:
        """The districts that have members."""
        weights = np.bincount(self.district + 1, self._amounts)[1:]
        return [number for number in np.argsort(weights, kind="stable").tolist() if weights[number]]

    def _dissolve(self, number: int, most_cost: float) -> None:
        """Add a district to the neighbour that it costs least to join, unless that costs too much."""
        router, members = self.router, np.flatnonzero(self.district == number)
        near = {int(self.district[other]) for s in members.tolist() for other in self.neighbours[s]}
        routes, cost = router.lift(members)
        cost += most_cost
        for other in sorted(near - {number, -1}):
            offers = self._joining(members, self._ways[other])
            if offers["size"].all():
                if (offered := router.move(members, offers, if_cheaper=False)) < cost:
                    routes, cost, self.district[members] = offers, offered, other
                router.lift(members)
        router.move(members, routes, if_cheaper=False)

    def _found(self, members: Ints) -> list[int]:
        """Make a district on the route of the member with the median travel. Return those who cannot join."""
        middle = members[
            np.argsort(self.router.to_exit[self._nodes[members]], kind="stable")[len(members) // 2]
        ]
        self._ways.append(self.router.edges_of(self.router.routes[middle]))
        return self._admit(members, len(self._ways) - 1)

    def _admit(self, sources: Ints, number: int) -> list[int]:
        offers = self._joining(sources, self._ways[number])
        able = offers["size"] > 0
        self.router.move(sources[able], offers[able], if_cheaper=False)
        self.district[sources[able]] = number
        return sources[~able].tolist()

    def _joining(self, sources: Ints, way: Ints) -> Records:
        """The routes by which these sources would join a way. One of size 0 cannot."""
        router, amount = self.router, int(self._amounts[sources].sum()) // len(sources)
        ahead = np.cumsum(router.roads.edges["transit"][way][::-1])[::-1]
        costs = ahead * (_WAY_DISCOUNT * amount * router.prices["travel"][0])
        costs[max(int(np.count_nonzero(ahead)), 1) :] = _TOO_LATE_TO_JOIN
        self.balancer.expect(sources)
        router.search(self._nodes[sources], amount, way, costs)
        return router.ways(sources)

    def sweep(self, control: Control) -> None:
        """Offer each district another way, and then its neighbours a place in it. A tiny one joins them."""
        for number in self.balancer.shuffled(np.arange(len(self._ways))).tolist():
            control.check()
            if len(members := self.balancer.shuffled(np.flatnonzero(self.district == number))):
                self._reroute(number, members)
                self._widen(number, members)
                if (
                    self._amounts[self.district == number].sum() * self._count * _TINY
                    < self.router.roads.supply
                ):
                    self._dissolve(number, self._worth_an_order(self.district == number))
        if len(self._lightest_first()) < self._count:
            self._detach_strays()
        if len(numbers := self._lightest_first()) < self._count:
            largest = numbers[-1 - self.balancer.turn % min(len(numbers), _SPLIT_AMONG)]
            halves = self._pieces(self.district == largest, 2)
            if len(halves) > 1 and not self._detach(halves[0]):
                self._detach(halves[1])

    def _worth_an_order(self, members: np.ndarray) -> float:
        """The cost that these sources must save as a district of their own."""
        prices = self.router.prices[0]
        detour = _LONG_DETOUR / prices["per_tick"] * prices["travel"] * self._amounts[members].sum()
        return float(min(_WORTH_AN_ORDER, detour, prices["loss"] * self.router.roads.whole / 2))

    def _pieces(self, chosen: np.ndarray, count: int) -> list[list[int]]:
        amounts = {s: int(self._amounts[s]) for s in np.flatnonzero(chosen).tolist()}
        return merged(self.neighbours, amounts, dict.fromkeys(amounts, 0), count)

    def _detach_strays(self) -> None:
        """Offer a way of their own to one of the groups that are sent farthest past their nearest exit."""
        router, (routes, hops) = self.router, self.router.routing()
        so_far = np.append(0, np.cumsum(router.roads.edges["transit"][hops]))
        detours = (
            so_far[routes["first"] + routes["size"]] - so_far[routes["first"]] - router.to_exit[self._nodes]
        )
        astray = (self.district >= 0) & (detours * router.prices["per_tick"][0] > _LONG_DETOUR)
        numbers = np.unique(self.district[astray]).tolist()
        groups = [group for n in numbers for group in self._pieces(astray & (self.district == n), 1)]
        groups.sort(key=lambda group: -detours[group].max())
        if groups:
            group = groups[self.balancer.turn % min(len(groups), _SPLIT_AMONG)]
            rest = self.district == self.district[group[0]]
            before, rest[group] = len(self._pieces(rest, 1)), False
            if 0 < len(self._pieces(rest, 1)) <= before:
                self._detach(group)

    def _detach(self, group: list[int]) -> bool:
        """Make part of a district into a new one, if a way of its own gains enough."""
        members = self.balancer.shuffled(np.array(group))
        routes = self.router.routes[members]
        self._ways.append(self._ways[self.district[members[0]]])
        if self._reroute(len(self._ways) - 1, members) > self._worth_an_order(members):
            self.district[members] = len(self._ways) - 1
            return True
        self.router.move(members, routes, if_cheaper=False)
        self._ways.pop()
        return False

    def _reroute(self, number: int, members: Ints) -> float:
        """Return what it gains."""
        router = self.router
        routes, cost = router.lift(members)
        before = cost
        self.balancer.expect(members)
        router.search(self._nodes[members[:1]], int(self._amounts[members].sum()))
        for way in (router.edges_of(router.ways(members[:1])[0]), self._ways[number]):
            offers = self._joining(members, way)
            if offers["size"].all():
                if (offered := router.move(members, offers, if_cheaper=False)) < cost:
                    routes, cost, self._ways[number] = offers, offered, way
                router.lift(members)
        router.move(members, routes, if_cheaper=False)
        return before - cost

    def _widen(self, number: int, members: Ints) -> None:
        near = np.array(sorted({other for s in members.tolist() for other in self.neighbours[s]}), np.int64)
        near = self.balancer.shuffled(near[(self.district[near] != number) & (self.district[near] >= 0)])
        if not len(near):
            return
        offers = self._joining(near, self._ways[number])
        for row, source in enumerate(near.tolist()):
            if self._can_leave(source) and self.router.move(near[row : row + 1], offers[row : row + 1]) < 0:
                self.district[source] = number

    def _can_leave(self, source: int) -> bool:
        """Whether its district would still be in one piece, as far as a short search can tell."""
        district, own = self.district, self.district[source]
        unmet = {other for other in self.neighbours[source] if district[other] == own}
        if not unmet:
            return False
        queue = [min(unmet)]
        seen = {source, *queue}
        for visits, here in enumerate(queue):
            if unmet <= seen or visits > _MOST_VISITS:
                break
            fresh = [other for other in self.neighbours[here] if other not in seen and district[other] == own]
            seen.update(fresh)
            queue += fresh
        return unmet <= seen
