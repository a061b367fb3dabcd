"""Path searches, and what a route costs. `balancing.py` explains the costs.

Floats are only added, multiplied, divided and compared, which every machine does alike.
"""

import math

from tflow_core.model.grid import FOREVER
from tflow_core.solvers.engine.kernels.compiling import entry, kernel
from tflow_core.solvers.engine.kernels.records import Record, Records
from tflow_core.solvers.routing.kernels.heap import drop_first, push
from tflow_core.solvers.routing.kernels.records import INSIDE

OPEN, FIXED, SETTLED = 0, 1, 2
"""The states of a label. A search starts from fixed labels, and never changes them."""

_STEEPEST = (
    1.25  # Past this share of capacity the penalty goes on straight, so that it cannot swamp the rest.
)


@kernel
def _penalty(share: float, squarings: int) -> float:
    """share ** p / p, where p = 2 ** squarings."""
    value, power = min(share, _STEEPEST), 1.0
    for _ in range(squarings):
        value *= value
        power *= 2
    return value / power + value / _STEEPEST * max(share - _STEEPEST, 0.0)


@kernel
def _toll(edge: Record, load: Record, amount: int, price: Record) -> float:
    """What it costs to put `amount` more on an edge."""
    toll = _penalty((load.amount + amount) * load.scale, price.squarings)
    toll += price.travel * amount * edge.transit - _penalty(load.amount * load.scale, price.squarings)
    if edge.room >= 0:
        toll += price.loss * min(max(load.amount + amount - edge.room, 0), amount)
    return max(toll, 0.0)


@kernel
def _shared(one: float, other: float) -> float:
    """About the lighter of two streams. It rises ever more slowly, which draws routes together."""
    return one * other / (one + other)


@kernel
def _conflict_toll(junction: Record, movements: Records, number: int, amount: int, price: Record) -> float:
    """What it costs to put `amount` more on a movement."""
    own, other, toll = movements[number], junction.first, 0.0
    foes, crosses = junction.used & (own.crosses | own.parts), own.crosses
    while foes:
        if foes & 1:
            theirs = float(movements[other].amount)
            more = _shared(own.amount + amount, theirs) - _shared(own.amount, theirs)
            toll += more * (price.crossing if crosses & 1 else price.parting)
        foes, crosses, other = foes >> 1, crosses >> 1, other + 1
    return toll


@kernel
def _latest_entry(edge: Record, windows: Records, arrive_by: int) -> int:
    """The last tick at which to enter an edge and be across by `arrive_by`, or -1."""
    if arrive_by == FOREVER:
        return edge.closes
    for row in range(edge.windows_to - 1, edge.windows_from - 1, -1):
        tick = min(windows[row].end - 1, arrive_by - windows[row].transit)
        if tick >= windows[row].start:
            return tick
    return -1


@kernel
def _arrival(edge: Record, windows: Records, tick: int) -> int:
    """When one who comes to an edge at `tick`, and takes it as soon as it is open, is across."""
    for row in range(edge.windows_from, edge.windows_to):
        if tick < windows[row].end:
            return max(tick, windows[row].start) + windows[row].transit
    return FOREVER


@kernel
def _too_late(latest: int, price: Record) -> float:
    """Roughly the share of people who are not under way by the tick `latest`."""
    return min(max((price.safe_from - latest) / (price.safe_from - price.first_ready + 1), 0.0), 1.0)


@entry
def search_back(
    edges: Records,
    windows: Records,
    first_into: Records,
    into: Records,
    loads: Records,
    junctions: Records,
    movements: Records,
    labels: Records,
    steps: Records,
    heap: Records,
    prices: Records,
    starts: Records,
    wanted: int,
) -> int:
    """Find the cheapest ways to the steps `starts`, until `wanted` nodes have one. Return the work done.

    At a junction with traffic, the best way on depends on the way in, so every edge out is tried. Elsewhere
    only the first is, as in a search over nodes.
    """
    price, size, work = prices[0], 0, 0
    for row in range(len(starts)):
        size = push(heap, size, steps[starts[row]].cost, starts[row])
    while size and wanted:
        taken = heap[0].item
        size, step = drop_first(heap, size), steps[taken]
        if step.state == SETTLED:
            continue
        step.state, here = SETTLED, labels[step.node]
        ahead = edges[taken].head if taken < len(edges) else -1
        if here.edge < 0:
            here.edge, here.cost = taken, step.cost
            wanted -= here.wanted
        elif not junctions[edges[taken].from_junction].used:
            continue
        for slot in range(first_into[step.node], first_into[step.node + 1]):
            work += 1
            number = into[slot]
            edge = edges[number]
            there, is_quiet = labels[edge.tail], not junctions[edge.from_junction].used
            if there.state == FIXED or edge.tail == ahead or (is_quiet and there.edge >= 0):
                continue
            before = steps[number]
            if before.state == SETTLED:
                continue
            cost = step.cost + _toll(edge, loads[number], price.amount, price)
            if edge.row >= 0 and step.column >= 0:
                junction = junctions[edge.to_junction]
                cost += _conflict_toll(junction, movements, edge.row + step.column, price.amount, price)
            latest = _latest_entry(edge, windows, step.latest)
            if latest < price.safe_from:
                cost += price.loss * price.amount * (_too_late(latest, price) - _too_late(step.latest, price))
            if cost < (there.cost if is_quiet else before.cost) and size < len(heap):
                there.cost, before.cost, before.next, before.latest = (
                    min(cost, there.cost),
                    cost,
                    taken,
                    latest,
                )
                before.column = step.column if edge.column == INSIDE else edge.column
                size = push(heap, size, cost, number)
    return work


@entry
def search_forward(
    edges: Records,
    windows: Records,
    first_out: Records,
    out: Records,
    at_least: Records,
    labels: Records,
    heap: Records,
    starts: Records,
    goal: int,
) -> bool:
    """Find the earliest arrivals from some sources, as `cost`, with the `edge` that each came by.

    It stops at `goal`, to which no node is nearer than `at_least` says, and returns whether it got there.
    """
    size = 0
    for node in range(len(labels)):
        labels[node].cost, labels[node].edge, labels[node].state = math.inf, -1, OPEN
    for row in range(len(starts)):
        labels[starts[row].node].cost = starts[row].first_ready
        size = push(heap, size, starts[row].first_ready + at_least[starts[row].node], starts[row].node)
    while size:
        node = heap[0].item
        size, here = drop_first(heap, size), labels[node]
        if node == goal:
            return True
        if here.state == SETTLED:
            continue
        here.state = SETTLED
        for slot in range(first_out[node], first_out[node + 1]):
            edge = edges[out[slot]]
            there, tick = labels[edge.head], _arrival(edge, windows, int(here.cost))
            if tick < FOREVER and tick < there.cost and at_least[edge.head] < math.inf:
                there.cost, there.edge = tick, out[slot]
                size = push(heap, size, tick + at_least[edge.head], edge.head)
    return False


@entry
def follow(labels: Records, steps: Records, nodes: Records, found: Records, hops: Records, end: int) -> int:
    """Write the labelled ways from these nodes after `end`. Return the new end, or -1 if out of room.

    A way may go round a block to dodge a conflict. Nobody would, so such loops are cut out.
    """
    for row in range(len(nodes)):
        number, first = labels[nodes[row]].edge, end
        while 0 <= number < len(steps) - 1:
            node = steps[number].node
            visit = labels[node].visit
            if first <= visit < end and steps[hops[visit]].node == node:
                end = visit
            if end == len(hops):
                return -1
            hops[end], labels[node].visit, number = number, end, steps[number].next
            end += 1
        found[row].first, found[row].size = first, end - first
    return end


@entry
def alone(
    edges: Records, windows: Records, sources: Records, routes: Records, hops: Records, ticks: Records
) -> None:
    """When the first of each source would be in, on empty roads."""
    for row in range(len(routes)):
        ticks[row] = sources[row].first_ready
        for hop in range(routes[row].first, routes[row].first + routes[row].size):
            ticks[row] = _arrival(edges[hops[hop]], windows, ticks[row])


@kernel
def _route_cost(
    edges: Records,
    windows: Records,
    source: Record,
    releases: Records,
    route: Record,
    hops: Records,
    loads: Records,
    junctions: Records,
    movements: Records,
    price: Record,
) -> float:
    """The tolls of a route, with a penalty for its own length and for those who are ready too late for it."""
    if not route.size:
        return 0.0
    cost, latest, narrowest, travel, column = 0.0, FOREVER, FOREVER, 0, -1
    for hop in range(route.first + route.size - 1, route.first - 1, -1):
        edge = edges[hops[hop]]
        cost += _toll(edge, loads[hops[hop]], source.amount, price)
        if edge.row >= 0 and column >= 0:
            cost += _conflict_toll(
                junctions[edge.to_junction], movements, edge.row + column, source.amount, price
            )
        column = column if edge.column == INSIDE else edge.column
        latest, narrowest = _latest_entry(edge, windows, latest), min(narrowest, edge.widest)
        travel += edge.transit
    if latest < source.last_ready:
        for row in range(source.releases_from, source.releases_to):
            release = releases[row]
            cost += price.loss * release.rate * max(release.end - max(latest + 1, release.start), 0)
    last_leaves = max(float(source.last_ready), source.first_ready + source.amount / narrowest)
    return cost + _penalty((last_leaves + travel) * price.per_tick, price.squarings)


@kernel
def _put(
    edges: Records,
    route: Record,
    hops: Records,
    loads: Records,
    junctions: Records,
    movements: Records,
    amount: int,
) -> None:
    column = -1
    for hop in range(route.first + route.size - 1, route.first - 1, -1):
        edge = edges[hops[hop]]
        loads[hops[hop]].amount += amount
        if edge.row >= 0 and column >= 0:
            junction, movement = junctions[edge.to_junction], movements[edge.row + column]
            movement.amount += amount
            bit = 1 << (edge.row + column - junction.first)
            junction.used = junction.used | bit if movement.amount else junction.used & ~bit
        column = column if edge.column == INSIDE else edge.column


@entry
def put_all(
    edges: Records,
    sources: Records,
    routes: Records,
    hops: Records,
    loads: Records,
    junctions: Records,
    movements: Records,
) -> None:
    """Add what all routes put on the edges and movements."""
    for row in range(len(routes)):
        _put(edges, routes[row], hops, loads, junctions, movements, sources[row].amount)


@entry
def conflict_cost(junctions: Records, movements: Records, prices: Records) -> float:
    """What all conflicts together cost."""
    cost = 0.0
    for row in range(len(junctions)):
        junction = junctions[row]
        used, number = junction.used, junction.first
        while used:
            if used & 1:
                amount, movements[number].amount = movements[number].amount, 0
                cost += _conflict_toll(junction, movements, number, amount, prices[0]) / 2
                movements[number].amount = amount
            used, number = used >> 1, number + 1
    return cost


@entry
def shift(
    edges: Records,
    windows: Records,
    sources: Records,
    releases: Records,
    routes: Records,
    hops: Records,
    loads: Records,
    junctions: Records,
    movements: Records,
    prices: Records,
    movers: Records,
    offers: Records,
    if_cheaper: bool,
) -> float:
    """Move sources to the routes on offer, one after the other. Return the change in cost."""
    change = 0.0
    for row in range(len(movers)):
        source, route, offer = sources[movers[row]], routes[movers[row]], offers[row]
        _put(edges, route, hops, loads, junctions, movements, -source.amount)
        old = _route_cost(
            edges, windows, source, releases, route, hops, loads, junctions, movements, prices[0]
        )
        new = _route_cost(
            edges, windows, source, releases, offer, hops, loads, junctions, movements, prices[0]
        )
        if not if_cheaper or (offer.size > 0 and new < old):
            route.first, route.size = offer.first, offer.size
            change += new - old
        _put(edges, route, hops, loads, junctions, movements, source.amount)
    return change
