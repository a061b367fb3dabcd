"""Variants with one more antenna or station, or with faster links, for an answer that has bookings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from tflow_core.model.editing import fresh_id
from tflow_core.model.scenario import Node, Scenario, Variant
from tflow_core.model.schedules import scale_rates
from tflow_core.plans.answer import Answer

_FASTER = 2  # senders that are tried at twice their rate
_TWINS = 3  # stations that are tried twice over


def more_equipment(answer: Answer, most: int) -> Iterator[Variant]:
    """Another antenna at the busiest nodes, a twin of the busiest stations, and each station that is shut.

    Before these come faster links for those who are left with the most, since their passes may all be full.
    A node with 0 antennas is one that could be opened: its passes are known, but none can be booked.
    """
    if answer.bookings is None:
        return
    scenario, busy = answer.stated, Counter[str]()
    for booking in answer.bookings:
        busy[booking.node] += float(booking.end - booking.start)  # type: ignore[assignment]
    left = {id: amount for id, amount in answer.stranded.items() if amount and id in scenario.node_index}
    for id in sorted(left, key=lambda id: -left[id])[: min(most, _FASTER)]:
        links = (edge for edge in scenario.edges if edge.tail == id and not edge.cable)
        faster = tuple(scale_rates(edge, range(len(edge.windows)), 2) for edge in links)
        yield Variant(f"Twice the data rate from {scenario.node(id).label}", (), faster)
    for node in scenario.nodes:
        if node.antennas == 0:
            yield Variant(f"Opening {node.label} with one antenna", (replace(node, antennas=1),))
    booked = [node for node in scenario.nodes if node.antennas and busy[node.id]]
    booked.sort(key=lambda node: -busy[node.id] / (node.antennas or 1))
    for node in booked[:most]:
        yield Variant(
            f"One more antenna at {node.label}", (replace(node, antennas=(node.antennas or 0) + 1),)
        )
    ends = {id for flow in scenario.traffic for id in flow.destinations}
    wired = {edge.tail for edge in scenario.edges if edge.cable}
    stations = [node for node in booked if node.sink or (node.id in wired and node.id not in ends)]
    yield from (_twin(scenario, node) for node in stations[: min(most, _TWINS)])


def _twin(scenario: Scenario, station: Node) -> Variant:
    """A station with the same passes, equipment and cables."""
    id = fresh_id(f"{station.id}-", scenario.node_index, 2)
    twin = replace(station, id=id, name=station.name and f"{station.name} 2", supplies=(), pinned=())
    edges = tuple(
        replace(
            edge,
            id=fresh_id(f"{edge.id}-", scenario.edge_index, 2),
            tail=id if edge.tail == station.id else edge.tail,
            head=id if edge.head == station.id else edge.head,
        )
        for edge in scenario.edges
        if station.id in (edge.tail, edge.head)
    )
    return Variant(f"A second station beside {station.label}", (twin,), edges)
