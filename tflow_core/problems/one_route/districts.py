"""Districts: neighbours that share an exit and a way there, with their names."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from tflow_core.model.columns import Ints
from tflow_core.model.words import listed
from tflow_core.problems.one_route.orders import Orders
from tflow_core.problems.one_route.streets import Streets
from tflow_core.results import District, SourceRoute
from tflow_core.solvers.routing.planning import Choice, Planner
from tflow_core.solvers.routing.simulation import Routing

_SHARED_PART = 4  # Unless their number is given, a district's way is at least a quarter of its longest route.


def _shared_end(one: Ints, other: Ints) -> Ints:
    size = min(len(one), len(other))
    differ = np.flatnonzero(one[len(one) - size :] != other[len(other) - size :])
    return one[len(one) - size + (differ[-1] + 1 if len(differ) else 0) :]


def _alike(planner: Planner, routing: Routing, sources: set[int]) -> list[list[int]]:
    """Join neighbours, the nearest first, while their routes end in a long enough common way."""
    transit = planner.roads.edges["transit"]
    members, way = {s: [s] for s in sorted(sources)}, {s: routing.of(s) for s in sources}
    longest, group = {s: int(transit[way[s]].sum()) for s in sources}, {s: s for s in sources}
    pairs = sorted((ticks, a, b) for a in sources for b, ticks in planner.neighbours[a].items() if a < b)
    for _, a, b in pairs:
        if b not in sources or (one := group[a]) == (other := group[b]):
            continue
        shared, most = _shared_end(way[one], way[other]), max(longest[one], longest[other])
        if len(shared) > 1 and _SHARED_PART * transit[shared].sum() >= most:
            one, other = (one, other) if len(members[one]) >= len(members[other]) else (other, one)
            group.update(dict.fromkeys(members[other], one))
            members[one] += members.pop(other)
            way[one], longest[one] = shared, most
    return list(members.values())


def districts_of(
    planner: Planner, choice: Choice, orders: Orders, routes: Sequence[SourceRoute], streets: Streets
) -> tuple[District, ...]:
    """The largest first. Every source that has a route is in exactly one."""
    routing, roads = choice.run.routing, planner.roads
    free = set(np.flatnonzero(routing.routes["size"]).tolist())
    groups, names = list[list[int]](), {}
    for order, sources in orders.sent:
        by_sink = defaultdict(list)
        for source in sources.tolist():
            by_sink[routing.of(source)[-1]].append(source)
        for group in by_sink.values():
            names[len(groups)] = order.name
            groups.append(group)
        free -= set(sources.tolist())
    if choice.district is None:
        groups += _alike(planner, routing, free)
    else:
        by_number = defaultdict(list)
        for source in sorted(free):
            by_number[choice.district[source]].append(source)
        groups += by_number.values()
    nodes = [roads.sources["node"][group].tolist() for group in groups]
    amounts = [roads.sources["amount"][group].tolist() for group in groups]
    exits, found = [int(roads.edges["tail"][routing.of(group[0])[-1]]) for group in groups], []
    for number, name in enumerate(_names(streets, nodes, amounts, exits, names)):
        members, way = sorted(groups[number]), routing.of(groups[number][0])
        for source in members:
            way = _shared_end(way, routing.of(source))
        sink, words = exits[number], streets.way(way)
        by = f"by {listed(words, len(words))} " if words else ""
        own = [routes[source] for source in members]
        found.append(
            District(
                name,
                tuple(route.source for route in own),
                streets.place_id(sink),
                words,
                streets.road_ids(way),
                sum(route.amount for route in own),
                sum(route.stranded for route in own),
                max((route.arrives[1] for route in own if route.arrives), default=None),
                f"{name}: {by}to {streets.exit(sink)}",
                int(orders.delays[members].min()) * streets.scenario.resolution,
                fixed=number in names,
            )
        )
    return tuple(sorted(found, key=lambda district: -(district.amount + district.stranded)))


def _names(
    streets: Streets,
    nodes: list[list[int]],
    amounts: list[list[int]],
    exits: list[int],
    given: dict[int, str],
) -> list[str]:
    """By zone, or else by main street. Those that would share a name get their street, side or number."""
    scenario, zone_of = streets.scenario, streets.derived.zone_of
    at: dict[str, dict[str, None]] = defaultdict(dict)
    for edge, is_road in zip(scenario.edges, streets.is_road.tolist(), strict=False):
        if edge.name and is_road and streets.outdoors:
            at[edge.tail][edge.name] = at[edge.head][edge.name] = None
    names, mains = [], []
    for number, (members, weights) in enumerate(zip(nodes, amounts, strict=True)):
        zones, roads, places = Counter[str](), Counter[str](), Counter[int]()
        for k, weight in zip(members, weights, strict=True):
            node = scenario.nodes[k]
            zones[zone_of.get(node.id, "")] += weight
            roads.update(dict.fromkeys(at[node.id], weight))
            places[k] += weight
        has_name = len(members) == 1 and scenario.nodes[members[0]].name
        by_place = has_name or not roads
        mains.append(streets.area(places.most_common(1)[0][0]) if by_place else roads.most_common(1)[0][0])
        if not roads and all(map(streets.is_nameless, members)):
            mains[-1] = streets.whereabouts(members, exits[number]) or mains[-1]
        names.append(given.get(number) or zones.most_common(1)[0][0] or mains[-1])
    for stage in ("street", "side", "number"):
        sharing = defaultdict(list)
        for number, name in enumerate(names):
            sharing[name].append(number)
        for name, numbers in sharing.items():
            everyone = [node for number in numbers for node in nodes[number]]
            for count, number in enumerate(numbers if len(numbers) > 1 else (), 1):
                if stage == "street" and mains[number] != name and number not in given:
                    names[number] = f"{name}, {mains[number]}"
                elif stage == "side" and streets.outdoors and number not in given and len(numbers) < 9:
                    side = streets.side(nodes[number], everyone)
                    names[number] = f"{name}, {side} part" if side else name
                elif stage == "number":
                    names[number] = f"{name} ({count})"
    return names
