"""Traffic posts: the junctions where a plan needs somebody to direct it, and what they should do there."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from tflow_core.model.numbers import simplest
from tflow_core.model.units import format_amount
from tflow_core.model.words import listed
from tflow_core.problems.one_route.streets import Streets
from tflow_core.results import District, Post
from tflow_core.solvers.routing.junctions import bearings_of, cross
from tflow_core.solvers.routing.planning import Planner
from tflow_core.solvers.routing.simulation import Routing

_HEAVY = 50  # A stream matters from a fiftieth of everyone.
_NOTICED = 20  # Nobody can sort out less than a twentieth of what comes along a road.
_MOST_POSTS = 30
_MOST_DISTRICTS = 6  # named in one instruction


class _Stream(NamedTuple):
    """Of its `amount`, so many `leave` their quickest way here, after having kept to it."""

    coming: int
    going: int
    amount: int
    leave: int


def posts_of(
    planner: Planner, routing: Routing, districts: Sequence[District], streets: Streets
) -> tuple[Post, ...]:
    """Ranked by how many must be turned from their quickest way, or give way to another heavy stream."""
    roads, count, on_road = planner.roads, len(planner.roads.edges), streets.is_road[routing.hops]
    source = np.repeat(np.arange(len(routing.routes)), routing.routes["size"])[on_road]
    hops = routing.hops[on_road]
    after = planner.router.to_exit[roads.edges["head"]]
    onward = source[1:] == source[:-1]
    astray = onward & ((roads.edges["transit"] + after)[hops[1:]] > after[hops[:-1]])
    leaves = (astray & ~np.append(False, astray)[:-1])[onward]
    turns, source = (hops[:-1] * count + hops[1:])[onward], source[1:][onward]
    kinds, kind = np.unique(turns, return_inverse=True)
    weights = roads.sources["amount"][source]
    amounts = (np.bincount(kind, each, len(kinds)).astype(np.int64) for each in (weights, weights * leaves))
    at: dict[str, list[_Stream]] = defaultdict(list)
    for row in np.column_stack((kinds // count, kinds % count, *amounts)).tolist():
        at[streets.place_id(int(roads.edges["head"][row[0]]))].append(_Stream(*row))

    busy = (place for place, own in at.items() if sum(each.amount for each in own) * _HEAVY >= roads.supply)
    junctions = {place: _Junction(planner, streets, at[place]) for place in busy}
    needed = (place for place, junction in junctions.items() if junction.weight * _HEAVY >= roads.supply)
    places = sorted(needed, key=lambda place: -junctions[place].weight)[:_MOST_POSTS]
    number_of = {id: number for number, district in enumerate(districts, 1) for id in district.sources}
    numbers = np.array([number_of.get(streets.scenario.nodes[k].id, 0) for k in roads.sources["node"]])

    def whose(stream: _Stream) -> list[int]:
        return np.unique(numbers[source[turns == stream.coming * count + stream.going]]).tolist()

    names = streets.posts(places)
    return tuple(
        Post(
            place,
            names[place],
            junctions[place].reasons,
            simplest(junctions[place].weight * roads.quantum),
            junctions[place].instruction(whose),
        )
        for place in places
    )


class _Junction:
    def __init__(self, planner: Planner, streets: Streets, streams: list[_Stream]) -> None:
        self.planner, self.streets = planner, streets
        self.streams = sorted(streams, key=lambda stream: -stream.amount)
        self.diverted = {stream: amount for stream in self.streams if (amount := self._diverted(stream))}
        pairs = [(one, other) for one, other in combinations(self.streams, 2) if one.coming != other.coming]
        crossing = [(one, other) for one, other in pairs if self._cross(one, other)]
        heavy = [pair for pair in pairs if pair[1].amount * _HEAVY >= planner.roads.supply]
        self.merging = [(one, other) for one, other in heavy if one.going == other.going]
        self.crossing = [pair for pair in heavy if pair in crossing]
        lighter = {other for _, other in self.merging + self.crossing}
        self.weight = sum(self.diverted.values()) + sum(stream.amount for stream in lighter)
        found = {"divert": self.diverted, "merge": self.merging, "cross": crossing}
        self.reasons = tuple(reason for reason, cases in found.items() if cases)

    def _choices(self, coming: int) -> set[int]:
        """The roads that one can take next without turning round."""
        roads, streets, found = self.planner.roads, self.streets, set()
        heads, behind = roads.edges["head"], streets.place_id(int(roads.edges["tail"][coming]))
        nodes = [int(heads[coming])]
        for node in nodes:
            for edge in roads.out[roads.first_out[node] : roads.first_out[node + 1]].tolist():
                if not streets.is_road[edge]:
                    nodes += {int(heads[edge])} - {*nodes}
                elif streets.place_id(int(heads[edge])) != behind:
                    found.add(edge)
        return found

    def _by_habit(self, coming: int) -> int:
        """The road that a driver would take next, or -1 if that is to turn round or to stay."""
        router, heads = self.planner.router, self.planner.roads.edges["head"]
        edge = router.quickest_edge[heads[coming]]
        while edge >= 0 and not self.streets.is_road[edge]:
            edge = router.quickest_edge[heads[edge]]
        is_ahead = edge in self._choices(coming) and not self.streets.turn(coming, edge).startswith("back ")
        return int(edge) if is_ahead else -1

    def _diverted(self, stream: _Stream) -> int:
        """How many must be told. Those who are already on a detour only need that where it turns off."""
        edges, to_exit = self.planner.roads.edges, self.planner.router.to_exit
        coming, going, amount, leave = stream
        if edges["transit"][going] + to_exit[edges["head"][going]] <= to_exit[edges["head"][coming]]:
            return 0
        if (habit := self._by_habit(coming)) == going or not self._choices(coming) - {going}:
            return 0
        return amount if not self.streets.goes_on(coming, going) else leave if habit >= 0 else 0

    def _cross(self, one: _Stream, other: _Stream) -> bool:
        lines = [self.streets.ends(edge) for edge in (*one[:2], *other[:2])]
        if one.going == other.going or not all(lines):
            return False
        arms = np.array([line[:2] if k % 2 else line[:-3:-1] for k, line in enumerate(lines)])
        return cross(bearings_of(arms[:, 1] - arms[:, 0]).tolist())

    def instruction(self, whose: Callable[[_Stream], list[int]]) -> str:
        approaches = dict.fromkeys(stream.coming for stream in self.diverted)
        orders = [self._directing(coming, whose) for coming in approaches]
        if len(orders) > 1 and len({stream.going for stream in self.streams}) == 1:
            everyone = self.streams[0]._replace(amount=sum(stream.amount for stream in self.streams))
            who = "all traffic" if self.streets.scenario.unit == "vehicles" else "everyone"
            orders = [
                f"Send {who}, from every side, {self.streets.onto(everyone.going)} ({self._count(everyone)})."
            ]
        return " ".join((*orders, *self._taking_turns()))

    def _directing(self, coming: int, whose: Callable[[_Stream], list[int]]) -> str:
        streets, every = self.streets, [stream for stream in self.streams if stream.coming == coming]
        total, on_wheels = sum(stream.amount for stream in every), streets.scenario.unit == "vehicles"
        own = [stream for stream in every if stream.amount * _NOTICED >= total] or every[:1]
        choices = sorted(self._choices(coming))
        if len(own) == 1:
            going, habit = own[0].going, self._by_habit(coming)
            ban = f", not {streets.turn(coming, habit, [going])}" if habit not in (going, -1) else ""
            whole, most = (
                ("all traffic", "the main stream") if on_wheels else ("everyone coming", "most who come")
            )
            turn = streets.turn(coming, going, choices)
            who = whole if own == every else most
            return f"Send {who} {streets.approach(coming)} {turn}{ban} ({self._count(own[0])})."
        parts = [
            f"{round(100 * stream.amount / total)} % {streets.turn(coming, stream.going, choices)} "
            f"({self._count(stream)}, {_districts(whose(stream))})"
            for stream in own
        ]
        who = "the traffic" if on_wheels else "those coming"
        return f"Divide {who} {streets.approach(coming)}: {'; '.join(parts)}."

    def _taking_turns(self) -> Iterator[str]:
        into = defaultdict[int, dict[_Stream, None]](dict)
        for pair in self.merging:
            into[pair[0].going].update(dict.fromkeys(pair))
        for streams in into.values():
            yield self._in_turns(sorted(streams, key=self.streams.index), "merge")
        for pair in self.crossing[:1]:
            yield self._in_turns(pair, "cross")

    def _in_turns(self, streams: Sequence[_Stream], verb: str) -> str:
        """The heaviest stream comes first."""
        words = self.streets.approaches([stream.coming for stream in streams])
        parts = [f"{word} ({self._count(stream)})" for word, stream in zip(words, streams, strict=True)]
        if len(streams) == 2:
            ratio = "{} for every {}".format(*_small_ratio(streams[0].amount, streams[1].amount))
        else:
            ratio = " to ".join(str(round(stream.amount / streams[-1].amount)) for stream in streams)
        noun = "traffic" if self.streets.scenario.unit == "vehicles" else "people"
        return f"Let the {noun} {listed(parts, len(parts))} {verb} in turns, about {ratio}."

    def _count(self, stream: _Stream) -> str:
        return format_amount(stream.amount * self.planner.roads.quantum, self.streets.scenario.unit)


def _districts(numbers: list[int]) -> str:
    words = listed(list(map(str, numbers)), _MOST_DISTRICTS)
    return f"{'district' if len(numbers) == 1 else 'districts'} {words}"


def _small_ratio(many: int, few: int) -> tuple[int, int]:
    halves = round(2 * many / few)
    return (halves, 2) if halves in (3, 5) else (round(many / few), 1)
