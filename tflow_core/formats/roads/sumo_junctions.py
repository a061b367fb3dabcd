"""SUMO's connections and signal programs: which turns exist, from which lanes, and for how much green."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from xml.etree import ElementTree

from tflow_core.formats.context import BadValue
from tflow_core.formats.roads.movements import (
    SATURATION_FLOW,
    Movement,
    allow_only,
    lane_rate,
    rate_of_a_lane,
)
from tflow_core.formats.roads.network import Link, RoadNetwork
from tflow_core.formats.safe_xml import Element
from tflow_core.formats.values import required_quantity
from tflow_core.model.numbers import Number, ratio

_GO = "GgsoO"  # green, green that yields, a green arrow after stopping, and a signal that is off
_SUMO_SATURATION_FLOW = 1400  # vehicles a lane and hour of green, as its mesoscopic model clears a queue
_METRES_A_VEHICLE = 7.5
_IN_THE_JUNCTION = (
    2  # vehicles a lane that get past one signal while the next is red, besides those on the link
)
_LONGEST_CYCLE = 600  # seconds; a longer program is no ordinary signal's


def admits(element: ElementTree.Element, vehicle: str) -> bool:
    """Whether a lane or a connection is open to this class of vehicle."""
    if allowed := element.get("allow", "").split():
        return vehicle in allowed or "all" in allowed
    return {vehicle, "all"}.isdisjoint(element.get("disallow", "").split())


class Junctions:
    """Gathers the elements about junctions, and applies them once all links are known."""

    def __init__(self, *, calibrated: bool) -> None:
        self._saturation = _SUMO_SATURATION_FLOW if calibrated else SATURATION_FLOW
        self.car_lanes: dict[str, set[str]] = {}  # by edge id: the indices of the lanes that admit cars
        self.connections: list[Element] = []
        self._programs: dict[str, list[tuple[Number, str]]] = {}
        self._offsets: dict[str, int] = {}  # of the programs with fixed times

    def add_program(self, program: Element) -> None:
        """As in SUMO, a signal's last program is the one that runs."""
        self._programs[program.get("id", "")] = [
            (required_quantity(phase.get("duration"), "phase's duration"), phase.get("state", ""))
            for phase in program.findall("phase")
        ]
        self._offsets.pop(program.get("id", ""), None)
        if program.get("type", "static") == "static":
            with suppress(ValueError, OverflowError):  # It may be "begin".
                self._offsets[program.get("id", "")] = round(float(program.get("offset", "0")))

    def apply(self, network: RoadNetwork) -> None:
        links = {link.id: link for link in network.links}
        rates: dict[tuple[Link, Link], dict[int, Number]] = defaultdict(dict)
        into, leaving = defaultdict(list), defaultdict(list)
        for connection in self.connections:
            start_id, end_id = connection.get("from", ""), connection.get("to", "")
            if start_id in links and end_id in links and admits(connection, "passenger"):
                into[end_id].append(connection)
                leaving[start_id].append(connection)
        for connection in self.connections:
            start, end = links.get(connection.get("from", "")), links.get(connection.get("to", ""))
            lane, onto = connection.get("fromLane", "0"), connection.get("toLane", "0")
            if not (start and end and admits(connection, "passenger")):
                continue
            with network.notes.skipping(connection.line):
                if lane in self.car_lanes[start.id] and onto in self.car_lanes[end.id]:
                    ahead, behind = (end, leaving[end.id]), (start, into[start.id])
                    green = min(
                        self._green(connection, network),
                        self._clear(connection, ahead),
                        self._clear(connection, ahead, behind),
                    )
                    rate = lane_rate(rate_of_a_lane(start), green, self._saturation)
                    number = int(required_quantity(lane, "lane's index"))
                    rates[start, end][number] = max(rate, rates[start, end].get(number, 0))
        allow_only(network, {turn: _movement(lanes) for turn, lanes in rates.items()}, network.positions)

    def _green(self, connection: Element, network: RoadNetwork) -> Number:
        """The share of the cycle in which it may be used."""
        if not (signal := connection.get("tl")):
            return 1
        phases = self._programs.get(signal, [])
        if not (cycle := sum(duration for duration, _ in phases)):
            network.notes.default("a signal has no timings; took it to be always green", connection.line)
            return 1
        index = int(required_quantity(connection.get("linkIndex"), "signal's linkIndex"))
        if any(index >= len(state) for _, state in phases):
            raise BadValue("a connection's signal is not in its program, so the turn is banned")
        return ratio(sum(duration for duration, state in phases if state[index] in _GO), cycle)

    def _clear(self, connection: Element, *beside: tuple[Link, list[Element]]) -> Number:
        """The most of its cycle that a signal can use, given the connections at the far ends of some links.

        While all of one link's are red, only as many get through as that link holds.
        """
        own = self._seconds(connection)
        together, room = own, 0
        for link, connections in beside if own else ():
            others = [self._seconds(each) for each in connections]
            if not others or any(len(each) != len(own) for each in others):
                return 1
            together = [go and any(then) for go, *then in zip(together, *others, strict=True)]
            room += int((link.length or 0) // _METRES_A_VEHICLE) + _IN_THE_JUNCTION
        return ratio(sum(together) + ratio(3600 * room, self._saturation), len(own)) if own else 1

    def _seconds(self, connection: Element) -> list[bool]:
        """Whether it is green in each second of a fixed cycle. Empty if it has none."""
        signal, index = connection.get("tl", ""), connection.get("linkIndex", "")
        phases = self._programs[signal] if signal in self._offsets and index.isdecimal() else []
        if len(index) > 9 or not 1 <= sum(duration for duration, _ in phases) <= _LONGEST_CYCLE:
            return []
        green = [state[int(index) :][:1] in _GO for duration, state in phases for _ in range(round(duration))]
        return [green[(second - self._offsets[signal]) % len(green)] for second in range(len(green))]


def _movement(lanes: Mapping[int, Number]) -> Movement:
    return Movement(sum(lanes.values()), tuple(sorted(lanes)))
