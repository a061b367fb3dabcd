"""From the quickest ways to the final routes: which searches run, in what order, and with how much effort."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from tflow_core.control import Control
from tflow_core.model.columns import Ints
from tflow_core.solvers.routing.balancing import Balancer, Trial
from tflow_core.solvers.routing.gathering import gathered
from tflow_core.solvers.routing.grouping import Grouping
from tflow_core.solvers.routing.neighbours import Neighbours, neighbours_of
from tflow_core.solvers.routing.polishing import polished
from tflow_core.solvers.routing.roads import Roads
from tflow_core.solvers.routing.searching import Router
from tflow_core.solvers.routing.simulation import Recording, Routing, Run, Score, Simulator

# Packets hold several people or vehicles only where single ones would pass these limits.
_MOST_PACKETS, _MOST_HOPS = 100_000, 1_000_000
_SEARCH_PACKETS, _SEARCH_PARTS = 1500, 3  # in the simulations that only guide the search
_WORK = 30_000_000  # edges looked at, for one search
_MOST_HOPS_APART = 200_000  # in all routes, beyond which sources are gathered for the search
_WORTH_SHOWING, _WORTH_SPREADING = 0.95, 0.6  # of the last time that was shown; the second if gathered
_SHORTEST_WAIT = (
    2000  # Waits below this part of the whole time are not noted, which saves most of the memory.
)


class Choice(NamedTuple):
    """A run with its recording, and each source's district if their count was limited. -1 is none."""

    run: Run
    recording: Recording
    district: Ints | None = None


class _Candidate(NamedTuple):
    """Routes, their score in the rough simulation, and districts as in `Choice`."""

    routing: Routing
    score: Score
    district: Ints | None = None


class Planner:
    """Chooses routes on one network.

    Attributes:
        nearest: The routing in which each source takes its quickest way.
        free: The sources that have a way out, and whose route may be chosen.
        simulator: For answers.
    """

    def __init__(self, roads: Roads) -> None:
        self.roads, self.router = roads, Router(roads)
        self.nearest = self.router.routing()
        self.free: Ints = np.flatnonzero(self.nearest.routes["size"])
        mean_hops = len(self.nearest.hops) // max(len(self.free), 1) + 1
        self.packet_count = min(_MOST_PACKETS, _MOST_HOPS // mean_hops + 1)
        self.simulator = Simulator(roads, self.packet_count)

    @cached_property
    def rough(self) -> Simulator:
        """For comparing many routings."""
        return Simulator(self.roads, min(_SEARCH_PACKETS, self.packet_count), _SEARCH_PARTS)

    @cached_property
    def neighbours(self) -> Neighbours:
        return neighbours_of(self.roads)

    @cached_property
    def left_alone(self) -> Run:
        """What happens if everyone takes their quickest way."""
        return self.simulator.run(self.nearest)

    def send(self, sources: Ints, through: list[int]) -> list[int]:
        """Fix these sources on the quickest routes along the given edges, of which the last may be a sink's.

        Returns the sources that have no such route. If there are any, nothing has changed.
        """
        router, edges = self.router, self.roads.edges
        router.prices["travel"], router.prices["loss"], router.loads["scale"] = 1, 0, 0
        nodes, legs = self.roads.sources["node"][sources], list[list[np.ndarray]]()
        for edge in [*through, *([] if through[-1] >= self.roads.road_count else [None])]:
            router.search(nodes, 1, to=-1 if edge is None else int(edges["tail"][edge]))
            if (cut_off := router.labels["cost"][nodes] == np.inf).any():
                return (sources if legs else sources[cut_off]).tolist()
            last = np.array([] if edge is None else [edge], np.int64)
            legs.append([np.concatenate((router.edges_of(way), last)) for way in router.ways_from(nodes)])
            nodes = edges["head"][last]
        shared = [leg[0] for leg in legs[1:]]
        offers = [router.stored(np.concatenate((own, *shared))) for own in legs[0]]
        router.move(sources, np.concatenate(offers), if_cheaper=False)
        self.free = np.setdiff1d(self.free, sources)
        return []

    def improving(self, districts: int | None, control: Control) -> Iterator[Choice]:
        """Yield better and better choices, each simulated in full. There is at least one."""
        best = None
        is_untouched = len(self.free) == np.count_nonzero(self.nearest.routes["size"])
        start = self.nearest if is_untouched else self.router.routing()
        for routing, score, district in self._candidates(districts, is_untouched, control):
            choice = Choice(*self.simulator.run_and_record(routing, least_wait(score)), district)
            if best is None or choice.run.score < best.run.score:
                yield (best := choice)
        if districts is None or districts >= len(self.free):
            run = self.left_alone if is_untouched else self.simulator.run(start)
            if best is None or run.score < best.run.score:
                yield self.choice(run, None if districts is None else np.arange(len(start.routes)))

    def choice(self, run: Run, district: Ints | None = None) -> Choice:
        return Choice(run, self.simulator.record(run, least_wait(run.score)), district)

    def _candidates(self, districts: int | None, may_gather: bool, control: Control) -> Iterator[_Candidate]:
        if not len(self.free):
            return
        is_large = len(self.nearest.hops) > _MOST_HOPS_APART
        if not (may_gather and is_large and (gathering := gathered(self.router))):
            yield from self._search(districts, _WORTH_SHOWING, control)
            return
        for routing, score, district in Planner(gathering.roads)._search(
            districts, _WORTH_SPREADING, control
        ):
            own = None if district is None else np.append(district, -1)[gathering.number]
            yield _Candidate(gathering.spread(routing), score, own)

    def _search(self, districts: int | None, step: float, control: Control) -> Iterator[_Candidate]:
        router, balancer = self.router, Balancer(self.router, self.rough)
        sweep = partial(balancer.sweep, self.free, control)
        if districts is None or districts >= len(self.free):
            apart = None if districts is None else np.arange(len(router.routes))
            trials = balancer.rounds(sweep, _WORK, control)
            for run, _ in _worth_showing(((trial, None) for trial in trials), step):
                yield _Candidate(run.routing, run.score, apart)
            if (better := polished(router, self.rough, run, self.free, control)) is not run:
                yield _Candidate(better.routing, better.score, apart)
            return
        router.adopt(
            min(balancer.rounds(sweep, _WORK // 60, control), key=lambda trial: trial.rank).run.routing
        )
        grouping = Grouping(balancer, self.neighbours, self.free, districts)
        trials = balancer.rounds(partial(grouping.sweep, control), _WORK, control)
        for run, district in _worth_showing(((trial, grouping.district.copy()) for trial in trials), step):
            yield _Candidate(run.routing, run.score, district)


def least_wait(score: Score) -> int:
    """The ticks from which a wait is worth noting in a run that goes about like this."""
    return max(score.ticks // _SHORTEST_WAIT, 1)


def _worth_showing(
    rounds: Iterator[tuple[Trial, Ints | None]], step: float
) -> Iterator[tuple[Run, Ints | None]]:
    """The best after the first round, each that gains a `step` on the one before, and the best of all.

    None is slower than one that was shown, even if it has fewer conflicts.
    """
    best, district = min(next(rounds), next(rounds), key=lambda pair: pair[0].rank)
    shown = best.run
    yield shown, district
    for trial, own in rounds:
        if trial.rank < best.rank and (now := trial.run.score) < shown.score:
            best, district = trial, own
            if now.stranded < step * shown.score.stranded or now.ticks < step * shown.score.ticks:
                yield (shown := best.run), district
    if best.run is not shown:
        yield best.run, district
