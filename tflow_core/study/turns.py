"""The step that makes banned and limited turns into a plain network.

A junction with a rule becomes a few nodes at one spot: an entry for each set of roads that may go the same
ways, and an exit for each set of roads that are reached alike, joined by edges of the kind `TURN`. Roads keep
their ids. A route exists in the result exactly if it breaks no rule.

A ban over three or more roads depends on where a vehicle came from, so the roads in its middle get a copy for
each history that some route has. One flow cannot share a capacity between copies, so each gets an equal part:
every plan can then be driven, but the best may be missed. The cost is linear in the edges.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from tflow_core.model.numbers import Number, ratio
from tflow_core.model.scenario import Edge, Node, Window
from tflow_core.model.turns import PART, TURN, Turn
from tflow_core.model.words import counted, listed
from tflow_core.study.derived import Derived, free_id
from tflow_core.study.memo import remembered
from tflow_core.study.turn_rules import Limit, Path, TurnRules

_State = Path
"""The edge that a vehicle is on, after as many earlier edges as a ban needs to know."""

_SINK: _State = ()
_Ways = tuple[frozenset[tuple[_State, Limit]], _State | None]
"""What is open to an entry; and its approach if it has limits, since two approaches never share those."""

_FREE = Limit()


def split_junctions(derived: Derived) -> Derived:
    """Apply the turns. This comes after the steps that add sources and sinks."""
    if not (turns := derived.stated.turns):
        return derived
    changes = _split(derived.nodes, derived.edges, turns, tuple(derived.pieces.items()))
    if not changes:
        return derived
    origins, copies = changes["junctions"], changes["roads"]
    return replace(derived, unsplit=derived).extended(
        nodes=changes["nodes"],
        edges=changes["edges"],
        notes=changes["notes"],
        junctions={id: derived.junction_of(origin) for id, origin in origins.items()},
        roads={id: road and derived.road_of(road) for id, road in copies.items()},
        unsafe={id: derived.unsafe[origin] for id, origin in origins.items() if origin in derived.unsafe},
    )


@remembered
def _split(
    nodes: tuple[Node, ...],
    edges: tuple[Edge, ...],
    turns: tuple[Turn, ...],
    pieces: tuple[tuple[str, tuple[str, ...]], ...],
) -> dict[str, Any]:
    rules = TurnRules(nodes, edges, turns, dict(pieces))
    ruled = {edges[number].head for path in (*rules.bans, *rules.limits) for number in path[:-1]}
    if not ruled:
        return {}
    network = _Network(nodes, edges, rules)
    for place, node in enumerate(nodes):
        if node.id in ruled:
            network.split(place)
    return network.changes()


class _Histories:
    """Follows the bans along a route, as a matcher of many patterns follows a text."""

    def __init__(self, nodes: Iterable[Node], edges: tuple[Edge, ...], rules: TurnRules) -> None:
        self._edges, self._rules = edges, rules
        self._beginnings = {path[:count] for path in rules.bans for count in range(2, len(path))}
        self.of_edge: dict[int, list[_State]] = {state[-1]: [] for state in sorted(self._beginnings)}
        for state in sorted(self._on_some_route(list(nodes))) if self._beginnings else ():
            if state[-1] in self.of_edge:
                self.of_edge[state[-1]].append(state)

    def states(self, edge: int) -> list[_State]:
        return self.of_edge.get(edge) or [(edge,)]

    def after(self, state: _State) -> Iterator[_State]:
        """Where a vehicle may be next."""
        for edge in self._rules.out_of[self._edges[state[-1]].head]:
            endings = [(*state[start:], edge) for start in range(len(state))]
            if self._rules.bans.isdisjoint(endings):
                yield next((ending for ending in endings if ending in self._beginnings), (edge,))

    def _on_some_route(self, nodes: list[Node]) -> set[_State]:
        waiting: list[_State] = [(k,) for node in nodes if node.supplies for k in self._rules.out_of[node.id]]
        before: dict[_State, list[_State]] = {state: [] for state in waiting}
        while waiting:
            state = waiting.pop()
            for following in self.after(state) if self._edges[state[-1]].windows else ():
                if following not in before:
                    waiting.append(following)
                before.setdefault(following, []).append(state)
        sinks = {node.id for node in nodes if node.sink}
        used = {state for state in before if self._edges[state[-1]].head in sinks}
        waiting = list(used)
        while waiting:
            waiting += (earlier := set(before[waiting.pop()]) - used)
            used |= earlier
        return used


class _Network:
    """The plain network while its junctions are being split."""

    def __init__(self, nodes: tuple[Node, ...], edges: tuple[Edge, ...], rules: TurnRules) -> None:
        self._nodes, self._edges, self._rules = list(nodes), edges, rules
        self._histories = _Histories(nodes, edges, rules)
        self._node_ids, self._edge_ids = {node.id for node in nodes}, {edge.id for edge in edges}
        self._tails: dict[_State, str] = {}
        self._heads: dict[_State, str] = {}
        self._links: list[Edge] = []
        self._origins: dict[str, str] = {}
        self._shared_storage = 0

    def split(self, place: int) -> None:
        """Split the node at this place in the list. Its id stays with its supplies, or else its sink."""
        node, first_added = self._nodes[place], len(self._nodes)
        # Supplies at a sink without a limit are in already.
        is_source = bool(node.supplies) and not (node.sink and node.sink.capacity is None)
        entries, from_home = self._entries(node, is_source)
        feeders: dict[_State, list[tuple[int, Limit]]] = {way: [] for way in self._leaving(node)}
        for number, (ways, _) in enumerate(entries):
            for way, limit in sorted(ways, key=lambda pair: pair[0]):
                feeders[way].append((number, limit))
        exits: dict[object, list[_State]] = defaultdict(list)
        for way, fed in feeders.items():
            is_free = way != _SINK and all(limit == _FREE for _, limit in fed)
            exits[frozenset(fed) if is_free else way].append(way)

        unclaimed = [] if is_source or node.sink else [node.id]
        ids = [
            node.id if is_source and ways == from_home else unclaimed.pop() if unclaimed else self._part(node)
            for ways in entries
        ]
        for id, arrivals in zip(ids, entries.values(), strict=True):
            self._heads.update(dict.fromkeys(arrivals, id))
        approaches, lanes = list(entries.values()), dict[object, str]()
        for alike in exits.values():
            fed = feeders[alike[0]]
            if alike == [_SINK]:
                id = self._part(node, sink=node.sink) if is_source else node.id
            elif [limit for _, limit in fed] == [_FREE]:
                id, fed = ids[fed[0][0]], []
            else:
                id = self._part(node)
            self._tails.update(dict.fromkeys(alike, id))
            for number, limit in fed:
                tail = ids[number]
                if limit.together is not None:
                    if (number, limit.lanes) not in lanes:
                        lanes[number, limit.lanes] = shared = self._part(node)
                        self._link(tail, shared, limit.together, 0, self._name(node, approaches[number]))
                    tail = lanes[number, limit.lanes]
                name = node.label if limit == _FREE else self._name(node, approaches[number], alike[0])
                self._link(tail, id, limit.rate, limit.delay, name)
        if is_source and node.sink:
            self._nodes[place] = replace(node, sink=None)
        self._share_storage([place, *range(first_added, len(self._nodes))])

    def _leaving(self, node: Node) -> list[_State]:
        roads = [state for edge in self._rules.out_of[node.id] for state in self._histories.states(edge)]
        return [*roads, _SINK] if node.sink else roads

    def _entries(self, node: Node, is_source: bool) -> tuple[dict[_Ways, list[_State]], _Ways]:
        """The arrivals by the ways that are open to them, and the ways of those who start here."""
        leaving, limits = self._leaving(node), self._rules.limits
        from_home = frozenset((way, _FREE) for way in leaving if len(way) < 2), None
        entries: dict[_Ways, list[_State]] = {from_home: []} if is_source else {}
        for edge in self._rules.into[node.id]:
            for state in self._histories.states(edge):
                open_ways = {*self._histories.after(state), _SINK}.intersection(leaving)
                parts = len(self._histories.states(edge))
                ways = frozenset((way, limits.get((edge, *way[-1:]), _FREE).part(parts)) for way in open_ways)
                is_limited = any(limit != _FREE for _, limit in ways)
                entries.setdefault((ways, state if is_limited else None), []).append(state)
        return entries, from_home

    def _part(self, node: Node, **fields: Any) -> str:
        id = free_id(f"{node.id}{PART}{len(self._origins) + 1}", self._node_ids)
        self._origins[id] = node.id
        self._nodes.append(Node(id, node.x, node.y, streets=node.label, **fields))
        return id

    def _link(self, tail: str, head: str, rate: Number | None, delay: Number, name: str) -> None:
        id = free_id(f"{PART}{len(self._links) + 1}", self._edge_ids)
        self._links.append(Edge(id, tail, head, (Window(rate=rate, transit=delay),), name, TURN))

    def _name(self, node: Node, arrivals: list[_State], onward: _State = _SINK) -> str:
        start = self._edges[arrivals[0][-1]].name or "an unnamed road"
        if onward == _SINK:
            return f"the lanes from {start} at {node.label}"
        return f"the turn from {start} into {self._edges[onward[-1]].name or 'an unnamed road'}"

    def _share_storage(self, places: list[int]) -> None:
        if (storage := self._nodes[places[0]].storage) is not None and len(places) > 1:
            self._shared_storage += storage > 0
            for place in places:
                self._nodes[place] = replace(self._nodes[place], storage=ratio(storage, len(places)))

    def changes(self) -> dict[str, Any]:
        """The nodes, the edges, where the added ones came from, and the notes."""
        edges, copies, shared = list(self._edges), list[Edge](), dict[str, None]()
        roads: dict[str, str | None] = dict.fromkeys(link.id for link in self._links)
        for number in sorted({state[-1] for state in (*self._tails, *self._heads) if state}):
            edge, states = self._edges[number], self._histories.states(number)
            if len(states) > 1:
                shared[edge.name or "an unnamed road"] = None
                edge = replace(edge, windows=tuple(_part_of(w, len(states)) for w in edge.windows))
            for copy, state in enumerate(states):
                ends = {"tail": self._tails.get(state, edge.tail), "head": self._heads.get(state, edge.head)}
                if copy:
                    roads[id := free_id(f"{edge.id}{PART}{copy}", self._edge_ids)] = edge.id
                    copies.append(replace(edge, id=id, **ends))  # type: ignore[arg-type]
                else:
                    edges[number] = replace(edge, **ends)  # type: ignore[arg-type]
        return {
            "nodes": tuple(self._nodes),
            "edges": (*edges, *copies, *self._links),
            "junctions": self._origins,
            "roads": roads,
            "notes": list(_notes(shared, self._shared_storage)),
        }


def _part_of(window: Window, parts: int) -> Window:
    rate = None if window.rate is None else ratio(window.rate, parts)
    return replace(window, rate=rate, rate_slope=ratio(window.rate_slope, parts))


def _notes(roads: Mapping[str, None], junctions: int) -> Iterator[str]:
    caveat = "The plan can be driven, but another division might do better."
    if roads:
        yield (
            f"A banned turn runs along {listed(list(roads))}, so its capacity is divided evenly between "
            f"the vehicles that it binds and the others. {caveat}"
        )
    if junctions:
        where = counted(junctions, "junction")
        yield f"The storage of {where} with turn rules is divided evenly between the directions. {caveat}"
