"""Choosing one route for each source, so that the most get out and the last is out soonest.

That is NP-hard even without travel times, so this is a local search. An edge's share is its load over what it
can pass by the best time so far. Each source in turn takes the route that adds least to the sum of share ** p
/ p over all edges, plus a price for travel and a high one for anyone who is left behind. As p rises from
round to round, the sum comes to measure the fullest edge. After each round a simulation says which queues
really held the last people up, and those edges count as narrower from then on.

Vehicles also pay where their stream crosses or parts from another. The simulation lets those pass freely, but
on real roads they give way, block each other and can lock. So the best round is the one whose time is least
after a surcharge for them.

The effort is a count of edges looked at, never a time, so the result is the same on every machine.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tflow_core.control import Control
from tflow_core.model.columns import Ints, times, total
from tflow_core.model.grid import FOREVER
from tflow_core.solvers.routing.searching import Router
from tflow_core.solvers.routing.simulation import Routing, Run, Simulator


class Round(NamedTuple):
    squarings: int  # p is 2 to this power
    travel: float  # the weight of the mean travel time, against that of the time on one full edge
    parting: float  # likewise, of everyone sharing a road with a stream that then parts from them
    learns: bool = True


class Trial(NamedTuple):
    """A simulated routing, and by what share its conflicts and detours should count against its time."""

    run: Run
    friction: float

    @property
    def rank(self) -> tuple[int, float, int]:
        """Less is better."""
        stranded, ticks, total_ticks = self.run.score
        return stranded, ticks * (1 + self.friction), total_ticks


_OPENING = (Round(1, 3, 1, False), Round(2, 3, 2, False), Round(3, 3, 2, False), Round(3, 3, 2))
_CYCLE = (Round(3, 3, 3), Round(4, 3, 2), Round(4, 1.5, 1), Round(5, 1.5, 1), Round(5, 0.75, 0.5))
_CROSSING = 4  # times the weight of parting
# A plan may take this share longer to spare everyone one parting, or travel for the whole of the time.
_PARTING_FRICTION, _TRAVEL_FRICTION = 0.4, 0.1
# Among many small sources, none would be the first to leave a stream at the full price of parting.
_MANY_SOURCES, _EASED_PARTING, _EASED_FRICTION = 1000, 0.5, 0.1
_MOST_ROUNDS, _ROUNDS_A_SOURCE = 64, 3
_OWN_SEARCH_WORK = 1_500_000  # a round, for searches that serve one large source each
_PARTY_SIZES = (1, 4, 8)  # of the large sources that are lifted together, round by round
_BATCHES = 16  # The small sources share one search for each batch.
_LOSS = 200.0  # the price of leaving everyone behind, against 1 for doubling the time
_LEARNING = 0.3  # the part of an estimate's error that one round corrects
_MOST_CHANGE = 1.5  # of that error as a factor, since a queue's people may be late for other reasons too
_FADING = 0.97  # of what was learnt, each round, since the routes that taught it move away
# While people are left behind, rounds take turns to allow more time, and to keep further from closing roads.
_STRETCHES, _MARGINS = (1, 4, 1.5), (0, 0.1, 0, 0.5)
_SHELTER_SLACK = 1.05  # A shelter may fill right up, which an edge's penalty would shy away from.


class Balancer:
    """Sets a router's prices from simulations, and has it improve its routes."""

    def __init__(self, router: Router, simulator: Simulator) -> None:
        self.router, self.simulator, self.roads = router, simulator, router.roads
        edges, owner = self.roads.edges, self.roads.window_edge
        self._opens = np.maximum(self.roads.windows["start"], router.first_arrivals()[edges["tail"][owner]])
        self._lead = self.roads.windows["transit"] + router.to_exit[edges["head"][owner]]
        self._narrowing = np.ones(len(edges))
        self.turn = self._margin = 0

    def rounds(self, sweep: Callable[[], None], most_work: int, control: Control) -> Iterator[Trial]:
        """Yield the routes as they are, and then after each round of `sweep`."""
        router = self.router
        best = run = self.simulator.run(router.routing())
        yield self._trial(run)
        began = router.work
        for number in range(min(_MOST_ROUNDS, _ROUNDS_A_SOURCE * len(router.routes))):
            if number >= len(_OPENING) and router.work - began > most_work:
                return
            control.step("Choosing routes", max(number / _MOST_ROUNDS, (router.work - began) / most_work))
            later = number - len(_OPENING)
            setting = _OPENING[number] if later < 0 else _CYCLE[later % len(_CYCLE)]
            self.turn += 1
            self.set_prices(best, setting)
            if setting.learns:
                self._learn(run, best)
                self.set_prices(best, setting)
            sweep()
            run = self.simulator.run(router.routing())
            router.work += run.work
            best = run if run.score < best.score else best
            yield self._trial(run)

    def _trial(self, run: Run) -> Trial:
        router, roads = self.router, self.roads
        travel = total(times(router.loads["amount"], roads.edges["transit"])) / roads.supply
        parting = _EASED_FRICTION if len(roads.sources) > _MANY_SOURCES else _PARTING_FRICTION
        conflicts = router.conflicts(_CROSSING * parting, parting)
        return Trial(run, conflicts + _TRAVEL_FRICTION * travel / max(run.score.ticks, travel, 1))

    def set_prices(self, best: Run, setting: Round = _OPENING[0]) -> None:
        """Aim at the time of the best run, or at a later one while that leaves people behind."""
        roads, router = self.roads, self.router
        windows, sources, ticks = roads.windows, roads.sources, float(max(best.score.ticks, 1))
        if best.score.stranded > roads.sources["amount"][router.routes["size"] == 0].sum():
            own = sources["last_ready"] + router.to_exit[sources["node"]]
            ticks = max(ticks, own[own < np.inf].max()) * _STRETCHES[self.turn % len(_STRETCHES)]
        span = np.maximum(np.minimum(windows["end"], ticks - self._lead) - self._opens, 0)
        volume = np.bincount(roads.window_edge, span * windows["rate"], len(roads.edges))
        # An edge that is no use by then must still be worse for more people than for fewer.
        volume = np.maximum(volume, np.maximum(roads.edges["widest"] * ticks / 1000, 1).clip(max=roads.whole))
        rooms = roads.edges["room"][roads.road_count :]
        volume[roads.road_count :] = np.where(
            rooms > roads.supply, np.inf, np.maximum(rooms, 1) * _SHELTER_SLACK
        )
        router.loads["scale"] = self._narrowing / volume
        router.prices["squarings"], router.prices["per_tick"] = setting.squarings, 1 / ticks
        router.prices["travel"] = setting.travel / (ticks * roads.supply)
        parting = (_EASED_PARTING if len(sources) > _MANY_SOURCES else setting.parting) / roads.supply
        router.prices["parting"], router.prices["crossing"] = parting, _CROSSING * parting
        router.prices["loss"] = _LOSS / roads.supply
        self._margin = int(ticks * _MARGINS[self.turn % len(_MARGINS)])

    def _learn(self, run: Run, best: Run) -> None:
        """Bring each edge's share nearer to how late the people are whom it holds up most."""
        packets, loads = run.packets[run.packets["held_at"] >= 0], self.router.loads
        edge, count = packets["held_at"], len(loads)
        latest = np.zeros(count, np.int64)
        np.maximum.at(latest, edge, packets["finish"])
        lost = np.bincount(edge, packets["amount"] - packets["arrived"], count)
        share = loads["amount"] * loads["scale"]
        real = latest * self.router.prices["per_tick"][0]
        real = np.where(lost > 0, loads["amount"] / np.maximum(loads["amount"] - lost, 1), real)
        blamed = np.flatnonzero((real > 0) & (share > 0))
        change = np.clip(real[blamed] / share[blamed], 0.5, _MOST_CHANGE)
        self._narrowing[blamed] *= 1 + _LEARNING * (change - 1)
        self._narrowing = np.maximum(1 + (self._narrowing - 1) * _FADING, 1)
        self._narrowing[self.roads.road_count :] = 1

    def expect(self, sources: Ints) -> None:
        """Have searches avoid roads that close before these sources are ready."""
        records, prices = self.roads.sources, self.router.prices
        prices["first_ready"] = records["first_ready"][sources].min()
        prices["safe_from"] = min(records["last_ready"][sources].max() + self._margin, FOREVER)

    def sweep(self, sources: Ints, control: Control) -> None:
        """Offer each of these sources a cheaper route."""
        router, records = self.router, self.roads.sources
        amounts, nodes = records["amount"], records["node"]
        sources = sources[np.argsort(-amounts[sources], kind="stable")]
        own = _OWN_SEARCH_WORK // (len(self.roads.edges) // 2 + 500)
        if len(sources) > 4 * own:
            own = min(own, int((amounts[sources] * 4 * own > self.roads.supply).sum()))
        large, small = sources[:own], sources[own:]
        for party in self._parties(self.shuffled(large)):
            control.check()
            self._reroute(party)
        for batch in np.array_split(self.shuffled(small), min(_BATCHES, len(small))) if len(small) else ():
            control.check()
            self.expect(batch)
            router.search(nodes[batch], int(amounts[batch].sum()) // len(batch))
            router.move(batch, router.ways(batch))

    def _parties(self, sources: Ints) -> Iterator[Ints]:
        """Each source alone or, in some rounds, together with others whose routes are most like its own.

        A stream's conflicts only end when all of it moves, and two streams can only swap if both are lifted.
        """
        size = _PARTY_SIZES[self.turn % len(_PARTY_SIZES)]
        if size == 1 or len(sources) < 2:
            yield from sources.reshape(-1, 1)
            return
        router = self.router
        for first in sources[::size].tolist():
            routes, hops = Routing(router.routes[sources], router.hops).packed()
            marked = np.zeros(len(router.loads), np.int64)
            marked[router.edges_of(router.routes[first])] = 1
            shared = np.add.reduceat(marked[hops], routes["first"])
            yield sources[np.sort(np.argsort(-shared, kind="stable")[:size])]

    def _reroute(self, party: Ints) -> None:
        """Lift these sources, and put them back one by one on their cheapest routes if that gains in all."""
        router, records = self.router, self.roads.sources
        old, cost = router.lift(party)
        for source in party.reshape(-1, 1):
            self.expect(source)
            router.search(records["node"][source], int(records["amount"][source[0]]))
            cost -= router.move(source, router.ways(source), if_cheaper=False)
        if cost <= 0:
            router.move(party, old, if_cheaper=False)

    def shuffled(self, sources: Ints) -> Ints:
        """In another order each round, by a hash that no library can change."""
        mixed = (sources + 1) * (2 * self.turn + 1) * 2654435761 % 4294967291
        return sources[np.argsort(mixed * (mixed % 65521) % 4294967291, kind="stable")]
