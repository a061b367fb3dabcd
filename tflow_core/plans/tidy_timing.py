"""Taking the loops and the dawdling out of a plan's ways, one way at a time."""

from itertools import accumulate

from tflow_core.control import Control
from tflow_core.model.numbers import ratio
from tflow_core.plans.routes_streams import BOUNDLESS, Stream, add, common, mirrored, served, shifted, summed
from tflow_core.plans.routes_tracing import Leg, Link, Traffic, Way

_MOST_STEPS = 3_000_000


def without_loops(way: Way) -> Way | None:
    """It waits where it would have come back to. None if all of it is one loop."""
    legs: list[Leg] = []
    place = {way.source: 0}
    for link, stream in way.legs:
        legs.append((link, stream))
        kept = place.setdefault(link.head, len(legs))
        for dropped, _ in legs[kept:-1]:
            del place[dropped.head]
        del legs[kept:]
    return Way(legs) if legs else None


def retimed(traffic: Traffic, ways: list[Way], control: Control, *, hurry: bool) -> list[Way]:
    """Each way arrives as early as the others let it, if in a `hurry`, and then leaves as late as it can.

    The way's own old times are free to it, so it never arrives later. Once the effort is spent,
    the other ways stay as they are.
    """
    ways = sorted(ways, key=lambda way: way.arrivals[-1][1])
    free, ready = _free_rates(traffic, ways), _supplies(traffic, ways)
    steps = 0
    for number, way in enumerate(ways):
        control.step("Moving waits to the start", number / len(ways))
        if steps > _MOST_STEPS:
            break
        for link, stream in way.legs:
            add(free[link], stream)
        link, leaving = way.legs[-1]
        if hurry:
            arriving = ready[number]
            for link, _ in way.legs:
                leaving = served(arriving, free[link])
                arriving = shifted(leaving, link.transit)
                steps += len(leaving)
        legs = [(link, leaving)]
        for link, _ in way.legs[-2::-1]:
            leaving = mirrored(served(mirrored(leaving, -link.transit), mirrored(free[link])))
            legs.append((link, leaving))
            steps += 4 + len(leaving) + len(free[link]) // 8
        for link, stream in legs:
            add(free[link], stream, -1)
        ways[number] = Way(legs[::-1])
    return ways


def nonstop(traffic: Traffic, ways: list[Way], last: int, control: Control) -> list[Way]:
    """As much of each way as can go by the tick `last` without any stop, and so without any storage."""
    ways = sorted(filter(None, map(without_loops, ways)), key=lambda way: way.arrivals[0][0])
    free, found = _free_rates(traffic, []), []
    for number, (way, ready) in enumerate(zip(ways, _supplies(traffic, ways), strict=True)):
        control.step("Scheduling without stops", number / len(ways))
        *offsets, whole = accumulate((link.transit for link, _ in way.legs), initial=0)
        links = [(link, offset) for (link, _), offset in zip(way.legs, offsets, strict=True)]
        slots = [(0, last - whole, BOUNDLESS)]
        for link, offset in reversed(links):
            slots = shifted(common(free[link], shifted(slots, offset)), -offset)
        if leaving := served(ready, slots):
            found.append(Way([(link, shifted(leaving, offset)) for link, offset in links]))
            for link, stream in found[-1].legs:
                add(free[link], stream, -1)
    return found


def _free_rates(traffic: Traffic, ways: list[Way]) -> dict[Link, Stream]:
    """What the ways leave of the rate of each link that the plan uses."""
    pieces: dict[Link, Stream] = {link: [] for link in traffic.flows}
    for way in ways:
        for link, stream in way.legs:
            pieces[link].extend((start, end, -rate) for start, end, rate in stream)
    per_rate = ratio(traffic.tick, traffic.quantum)
    spans = traffic.grid.start.tolist(), traffic.grid.end.tolist()
    for link, window, start, end in zip(traffic.links, traffic.scenario.columns.windows, *spans, strict=True):
        if link in pieces and start < end:
            pieces[link].append(
                (start, end, BOUNDLESS if window.rate is None else int(window.rate * per_rate))
            )
    return {link: summed(stream) for link, stream in pieces.items()}


def _supplies(traffic: Traffic, ways: list[Way]) -> list[Stream]:
    """When each way's share of its source's supplies is ready: the latest that is in time for it."""
    columns, pieces = traffic.scenario.columns, dict[int, Stream]()
    for row, (node, at) in enumerate(
        zip(columns.supply_node.tolist(), traffic.grid.release.tolist(), strict=True)
    ):
        amount = columns.supply_amount[row]
        pieces.setdefault(node, []).append(
            (at, at + 1, BOUNDLESS if amount is None else amount // traffic.quantum)
        )
    left = {node: mirrored(summed(stream)) for node, stream in pieces.items()}
    shares = []
    for way in ways:
        share = served(mirrored(way.legs[0][1]), left[way.source])
        add(left[way.source], share, -1)
        shares.append(mirrored(share))
    return shares
