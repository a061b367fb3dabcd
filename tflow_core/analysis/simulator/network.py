"""A scenario's roads as the input of SUMO's netconvert.

SUMO gets lanes, lengths, speeds, road classes and banned turns, and works out capacities and right of way for
itself, which is what makes its opinion a second one. A road that opens late or closes for a while gets a
signal at its start. One that closes for good stays open, because SUMO would in the end teleport those who
wait there; `outcome.py` counts whoever enters it too late as stranded.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median

from tflow_core.analysis.simulator.xml_text import configuration, document, element
from tflow_core.errors import InputError
from tflow_core.model.numbers import quoted
from tflow_core.model.presets import PRESETS
from tflow_core.model.scenario import Edge, Point, Scenario, Window
from tflow_core.model.turns import whole_id
from tflow_core.model.words import counted
from tflow_core.results import Post
from tflow_core.study.derived import ACCESS, Derived
from tflow_core.study.deriving import derive
from tflow_core.study.turn_rules import TurnRules

NETWORK, STAFFED_NETWORK, SPEEDS = "roads.net.xml", "staffed.net.xml", "speeds.add.xml"
BUILT_BY = {NETWORK: "roads.netccfg", STAFFED_NETWORK: "staffed.netccfg"}
"""The file of netconvert's settings for each network."""

_A_LANE = 0.5  # vehicles a second, by which lanes are guessed where a road states none
_MOST_LANES = 8
_USUAL_SPEED, _SLOWEST, _FASTEST = 13.9, 0.1, 55.0  # metres a second; SUMO's car goes no faster
_GATE_METRES = 15.0  # before a signal: room for two cars
_NEVER = 10**9  # seconds, for a signal's last phase
_TAKING_TURNS = {"type": "zipper"}
_WAVING_ON = {"type": "traffic_light", "tlType": "actuated", "tlLayout": "incoming"}
_LONGEST_WAVE = 120  # seconds for which an officer lets one road go while others wait
_RANKS = {kind: rank for rank, kind in enumerate(reversed(PRESETS), 1) if PRESETS[kind].unit == "vehicles"}


@dataclass(frozen=True)
class Road:
    """An edge with the `windows` in which it is open, and the spells before them in which it is `shut`."""

    id: str  # in SUMO, which allows few characters
    edge: Edge
    windows: tuple[Window, ...]
    line: tuple[Point, ...]
    metres: float
    shut: tuple[tuple[int, int], ...]

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """Its edges in SUMO. A signal needs a node of its own, and so does a loop."""
        return (f"{self.id}.start", self.id) if self.shut or self.edge.tail == self.edge.head else (self.id,)

    @property
    def lanes(self) -> int:
        rate = max(math.inf if window.rate is None else window.rate for window in self.windows)
        return max(round(min(self.edge.lanes or rate / _A_LANE, _MOST_LANES)), 1)

    @property
    def is_cautious(self) -> bool:
        """Whether its capacity is just that of its class."""
        return self.edge.kind in _RANKS and self.windows[0].rate == PRESETS[self.edge.kind].rate(self.lanes)

    def speed(self, window: Window) -> float:
        return (
            min(max(self.metres / float(window.transit), _SLOWEST), _FASTEST) if window.transit else _FASTEST
        )


def open_windows(edge: Edge) -> tuple[Window, ...]:
    return tuple(window for window in edge.windows if window.rate != 0 and window.start != window.end)


def require_vehicles(scenario: Scenario) -> None:
    if scenario.unit != "vehicles":
        raise InputError(
            f"SUMO drives vehicles on roads, but this scenario counts {scenario.unit}; "
            "import the roads for driving, or set the unit to vehicles"
        )


class Network:
    """The roads of a scenario with its study applied and its junctions whole.

    Attributes:
        roads: By the edge's id. The ways into shelters are not among them.
    """

    def __init__(self, stated: Scenario) -> None:
        require_vehicles(stated)
        derived = derive(stated)
        self.derived: Derived = derived.unsplit or derived
        self.nodes = {node.id: node for node in self.derived.nodes}
        self.edges = {edge.id: edge for edge in self.derived.edges}
        usable = [
            (number, edge, windows, self._line(edge))
            for number, edge in enumerate(self.derived.edges)
            if edge.kind != ACCESS and (windows := open_windows(edge))
        ]
        scale = float(stated.scale or _guessed_scale([(edge, line) for _, edge, _, line in usable]))
        self.roads: dict[str, Road] = {}
        for number, edge, windows, drawn in usable:
            line = tuple((x * scale, y * scale) for x, y in drawn)
            metres = max(float(edge.length or _length(line)), 1.0)
            self.roads[edge.id] = Road(f"e{number}", edge, windows, line, metres, _shut(windows))

    def _line(self, edge: Edge) -> tuple[Point, ...]:
        ends = []
        for node in (self.nodes[edge.tail], self.nodes[edge.head]):
            if node.x is None or node.y is None:
                raise InputError(
                    f"SUMO needs a map to tell who gives way, but the node {quoted(node.id)} has no "
                    "position; give every node an x and a y"
                )
            ends.append((node.x, node.y))
        return ends[0], *edge.shape, ends[1]

    @cached_property
    def _rules(self) -> TurnRules:
        derived = self.derived
        return TurnRules(derived.nodes, derived.edges, derived.stated.turns, derived.pieces)

    @cached_property
    def _node_ids(self) -> dict[str, str]:
        return {id: f"n{number}" for number, id in enumerate(self.nodes)}

    @cached_property
    def junction_at(self) -> dict[str, str]:
        """For the id of a node or a road in SUMO, that of the node which it is or leads to."""
        heads = {road.id: road.edge.head for road in self.roads.values()}
        return heads | {name: id for id, name in self._node_ids.items()}

    def files(self, posts: Sequence[Post] = ()) -> dict[str, str]:
        """The text of each file, by its name. `posts` are staffed in a second network."""
        nodes, edges = self._nodes_and_edges()
        inputs = {
            "node-files": ("roads.nod.xml", document("nodes", nodes)),
            "edge-files": ("roads.edg.xml", document("edges", edges)),
            "connection-files": ("roads.con.xml", document("connections", self._connections())),
            "tllogic-files": ("roads.tll.xml", document("tlLogics", self._signals())),
        }
        settings = {option: name for option, (name, _) in inputs.items()}
        settings |= {"output-file": NETWORK, "offset.disable-normalization": "true", "precision": "3"}
        speeds = document("additional", self._speed_signs())
        files = {**dict(inputs.values()), BUILT_BY[NETWORK]: configuration(settings), SPEEDS: speeds}
        if posts:
            settings["node-files"] += ",posts.nod.xml"
            settings |= {"output-file": STAFFED_NETWORK, "tls.max-dur": str(_LONGEST_WAVE)}
            files["posts.nod.xml"] = document("nodes", map(self._staffed, posts))
            files[BUILT_BY[STAFFED_NETWORK]] = configuration(settings)
        return files

    def _staffed(self, post: Post) -> str:
        """Streams merge in turns. Where any cross, one road goes at a time, for as long as it has traffic."""
        id = self._node_ids[post.node if post.node in self.nodes else whole_id(post.node)]
        return element("node", {"id": id, **(_WAVING_ON if "cross" in post.reasons else _TAKING_TURNS)})

    def _nodes_and_edges(self) -> tuple[list[str], list[str]]:
        ids, nodes, edges = self._node_ids, {}, []
        for road in self.roads.values():
            edge, line, metres = road.edge, road.line, road.metres
            tail, head = ids[edge.tail], ids[edge.head]
            nodes[tail], nodes[head] = _node(tail, line[0]), _node(head, line[-1])
            if len(road.parts) > 1:
                first, gate = min(_GATE_METRES, metres / 2), f"{road.id}.gate"
                point = _towards(line, first)
                nodes[gate] = _node(gate, point, "traffic_light" if road.shut else "")
                edges.append(_edge(road, road.parts[0], tail, gate, (line[0], point), first))
                tail, line, metres = gate, (point, *line[1:]), metres - first
            edges.append(_edge(road, road.id, tail, head, line, metres))
        return list(nodes.values()), edges

    def _connections(self) -> Iterator[str]:
        """Every turn is listed, since netconvert would leave out some that a plan may use."""
        edges, leaving = self.derived.edges, defaultdict(list)
        banned = {tuple(edges[number].id for number in path) for path in self._rules.bans}
        for road in self.roads.values():
            leaving[road.edge.tail].append(road)
        for id, road in self.roads.items():
            if len(road.parts) > 1:
                yield element("connection", {"from": road.parts[0], "to": road.id})
            onward = [each.parts[0] for each in leaving[road.edge.head] if (id, each.edge.id) not in banned]
            yield from (element("connection", {"from": road.id, "to": to}) for to in onward or [""])

    def _signals(self) -> Iterator[str]:
        for road in self.roads.values():
            if road.shut:
                changes = [0, *(time for spell in road.shut for time in spell), road.shut[-1][1] + _NEVER]
                phases = [
                    element("phase", {"duration": end - start, "state": "Gr"[number % 2] * road.lanes})
                    for number, (start, end) in enumerate(pairwise(changes))
                    if end > start
                ]
                yield element("tlLogic", {"id": f"{road.id}.gate", "type": "static", "programID": 0}, *phases)

    def _speed_signs(self) -> Iterator[str]:
        for road in self.roads.values():
            if len({window.transit for window in road.windows}) > 1:
                lanes = " ".join(f"{part}_{lane}" for part in road.parts for lane in range(road.lanes))
                steps = [
                    element("step", {"time": float(w.start), "speed": road.speed(w)}) for w in road.windows
                ]
                yield element("variableSpeedSign", {"id": f"{road.id}.speed", "lanes": lanes}, *steps)

    def limits(self, *, judged: bool = True) -> list[str]:
        """What SUMO does not get. If the run is `judged` afterwards, the notes say how."""
        roads, study = self.roads.values(), self.derived.stated.study
        notes = ["SUMO finds its own capacities from lanes, speeds and right of way, without traffic lights."]
        if 2 * sum(road.is_cautious for road in roads) > len(roads):
            notes.append(
                "These roads have the usual capacities of their classes. SUMO carries more on minor roads "
                "and less on major ones; import them with capacities=sumo for a plan that suits it."
            )
        if count := sum(not road.edge.lanes for road in roads):
            notes.append(f"The lanes of {counted(count, 'road')} were guessed from the capacity.")
        if count := sum(len({window.rate for window in road.windows}) > 1 for road in roads):
            notes.append(f"SUMO cannot change the capacity of {counted(count, 'road')} over time.")
        if count := sum(road.windows[-1].end is not None for road in roads):
            late = "count as stranded, but drive on" if judged else "drive on"
            notes.append(
                f"SUMO cannot close {counted(count, 'road')} for good. Those who come too late {late}."
            )
        if any(factor.capacity != 1 for factor in study.factors):
            notes.append("Factors on capacity, as for weather, do not reach SUMO. Factors on speed do.")
        if self._rules.limits:
            notes.append(f"The limits or delays of {counted(len(self._rules.limits), 'turn')} are left out.")
        if any(node.sink and node.sink.capacity is not None for node in self.nodes.values()):
            late = "count as stranded" if judged else "get in"
            notes.append(f"SUMO's shelters never fill. Those who come after the last place {late}.")
        return notes


def _shut(windows: tuple[Window, ...]) -> tuple[tuple[int, int], ...]:
    """In whole seconds, which are SUMO's steps."""
    ends = (0, *(window.end or 0 for window in windows))
    spells = ((math.ceil(end), math.ceil(window.start)) for end, window in zip(ends, windows, strict=False))
    return tuple((start, end) for start, end in spells if start < end)


def _length(line: tuple[Point, ...]) -> float:
    return sum(math.dist(*pair) for pair in pairwise(line))


def _guessed_scale(drawn: list[tuple[Edge, tuple[Point, ...]]]) -> float:
    """Metres for each unit of the drawing, from the roads' lengths or else their travel times."""
    scales = [
        float(edge.length or edge.windows[0].transit * _USUAL_SPEED) / units
        for edge, line in drawn
        if (units := _length(line))
    ]
    return median(list(filter(None, scales)) or [1.0])


def _towards(line: tuple[Point, ...], metres: float) -> Point:
    """A point on the first stretch of a line, at most so far along it."""
    (x, y), (next_x, next_y) = line[:2]
    share = min(metres / (math.dist(*line[:2]) or 1), 0.5)
    return x + share * (next_x - x), y + share * (next_y - y)


def _node(id: str, point: Point, kind: str = "") -> str:
    return element("node", {"id": id, "x": point[0], "y": point[1], "type": kind})


def _edge(road: Road, id: str, tail: str, head: str, line: tuple[Point, ...], metres: float) -> str:
    edge = road.edge
    attributes = {
        "id": id,
        "from": tail,
        "to": head,
        "name": edge.name,
        "priority": _RANKS.get(edge.kind, _RANKS["unclassified"]),
        "numLanes": road.lanes,
        "speed": road.speed(road.windows[0]),
        "length": metres,
        "shape": " ".join(f"{x:.2f},{y:.2f}" for x, y in line) if len(line) > 2 else "",
    }
    return element("edge", attributes, element("param", {"key": "origId", "value": edge.id}))
