"""The rows of the timeline by antenna, and what lies on each."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from tflow_core.model.columns import Floats
from tflow_core.model.scenario import Node, Scenario, Slot
from tflow_core.plans.answer import Answer
from tflow_core.results import Booking


class Mark(NamedTuple):
    """Something on a row that can be chosen."""

    node: str
    slot: Slot
    kind: Literal["booked", "pinned", "forbidden"]


@dataclass
class AntennaRow:
    """One antenna's bookings in order. With no `antenna`, it shows what is forbidden or not yet booked."""

    node: Node
    antenna: int | None
    bookings: list[Booking]

    @property
    def label(self) -> str:
        if self.antenna is None:
            return f"{self.node.label}: not booked"
        return self.node.label if self.node.antennas == 1 else f"{self.node.label} · {self.antenna}"

    @cached_property
    def busy(self) -> float:
        """The seconds for which it is booked."""
        return float(sum(booking.end - booking.start for booking in self.bookings))

    def between(self, start: float, end: float) -> list[Booking]:
        first = bisect_right(self.bookings, start, key=lambda booking: float(booking.end))
        return self.bookings[
            first : bisect_left(self.bookings, end, key=lambda booking: float(booking.start))
        ]

    def is_pinned(self, booking: Booking) -> bool:
        return any(_meets(pin, booking) for pin in self.node.pinned)

    def marks(self, start: float, end: float) -> list[Mark]:
        """What lies between two times, in order."""
        if self.antenna is None:
            wishes = [Mark(self.node.id, slot, "forbidden") for slot in self.node.forbidden]
            held = self.bookings
            wishes += [
                Mark(self.node.id, p, "pinned")
                for p in self.node.pinned
                if not any(_meets(p, b) for b in held)
            ]
            return sorted(
                (m for m in wishes if m.slot.start < end and m.slot.end > start), key=lambda m: m.slot.start
            )
        return [
            Mark(b.node, Slot(b.partner, b.start, b.end), "pinned" if self.is_pinned(b) else "booked")
            for b in self.between(start, end)
        ]


def _meets(slot: Slot, booking: Booking) -> bool:
    return slot.partner == booking.partner and slot.start < booking.end and booking.start < slot.end


def antenna_rows(scenario: Scenario, answer: Answer | None) -> list[AntennaRow]:
    """A row for each antenna, stations first. Of a node's idle antennas, only the first is shown."""
    booked: dict[str, dict[int, list[Booking]]] = defaultdict(lambda: defaultdict(list))
    for booking in (answer and answer.bookings) or ():
        booked[booking.node][booking.antenna].append(booking)
    stations = {id for flow in scenario.traffic for id in flow.destinations}
    stations |= {edge.tail for edge in scenario.edges if edge.cable}
    rows = []
    for node in sorted(scenario.nodes, key=lambda node: not (node.sink or node.id in stations)):
        own = booked[node.id]
        shown = min(node.antennas or 0, max(own, default=0) + 1)
        rows += [AntennaRow(node, number, own[number]) for number in range(1, shown + 1)]
        wishes = AntennaRow(node, None, [booking for each in own.values() for booking in each])
        if node.antennas is not None and wishes.marks(0, float("inf")):
            rows.append(wishes)
    return rows


def in_view(scenario: Scenario) -> dict[str, Floats]:
    """For each node with antennas, a row of the start and the end of each of its passes."""
    columns = scenario.columns
    tail, head = columns.edge_tail[columns.edge], columns.edge_head[columns.edge]
    spans = np.column_stack((columns.start.floats, columns.end.floats))
    passes = ~columns.end.unlimited & ~np.array([edge.cable for edge in scenario.edges], bool)[columns.edge]
    return {
        node.id: spans[passes & ((tail == k) | (head == k))]
        for k, node in enumerate(scenario.nodes)
        if node.antennas is not None
    }
