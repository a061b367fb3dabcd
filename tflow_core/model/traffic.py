"""Flows of traffic as people type them, and the edits that keep them true to their nodes."""

import re
from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import replace

from tflow_core.errors import InputError, at_place
from tflow_core.model.numbers import Number, quoted, ratio
from tflow_core.model.roles import satellites_and_stations
from tflow_core.model.scenario import Node, Scenario, Sink, Supply, Traffic
from tflow_core.model.units import is_endless, parse_amount, parse_number, parse_rate, parse_time
from tflow_core.model.words import listed

ALL_SATELLITES, ANY_STATION = "all satellites", "any station"

FIELDS = ("id", "from", "to", "rate", "amount", "start", "end", "lifetime", "priority", "kinds")
"""What `flows_from` reads."""

POOLED = "Sources and sinks pool all data: any destination accepts any data, whoever it was meant for."

_SEPARATOR = re.compile(r"\s*(?:[,;|]|\bor\b)\s*")


def nodes_called(scenario: Scenario, text: str) -> list[str]:
    """The ids for "all satellites", "any station", or a list of ids and names.

    Raises InputError for a name that is unknown or ambiguous, and for a group that is empty.
    """
    text = text.strip()
    if named := [text] if text in scenario.node_index else [n.id for n in scenario.nodes if n.label == text]:
        if len(named) > 1:
            raise InputError(f"{len(named):,} nodes are named {quoted(text)}; use an id")
        return named
    if group := re.fullmatch(r"(?:all|any|each|every) (satellite|station)s?", text.lower()):
        if not (ids := satellites_and_stations(scenario)[group[1] == "station"]):
            raise InputError(f"no node looks like a {group[1]}; name the nodes")
        return ids
    if len(parts := [part for part in _SEPARATOR.split(text) if part]) > 1:
        return list(dict.fromkeys(id for part in parts for id in nodes_called(scenario, part)))
    raise InputError(f"there is no node {quoted(text)}" if text else "name a node")


def kinds_called(scenario: Scenario, text: str) -> tuple[str, ...] | None:
    """The kinds of edge in a list, or None for all. Raises InputError for one that no edge has."""
    known = sorted({edge.kind for edge in scenario.edges})
    if text in known and text:
        return (text,)
    if text.strip().lower() in ("", "all", "any"):
        return None
    kinds = tuple(part for part in _SEPARATOR.split(text.strip()) if part)
    if unknown := [kind for kind in kinds if kind not in known]:
        have = listed([kind for kind in known if kind], 12) or "no kinds"
        raise InputError(f"no link is of the kind {quoted(unknown[0])}; the links have {have}")
    return kinds


def end_of_plan(scenario: Scenario) -> Number | None:
    """Until when an open-ended flow is made: the deadline, or else the end of the last contact."""
    ends = (window.end for edge in scenario.edges for window in edge.windows if window.end is not None)
    return max(ends, default=None) if scenario.deadline is None else scenario.deadline


def steady_rate(supply: Supply) -> Number | None:
    """How much is made a second, or None if it is made all at once."""
    steady = supply.until is not None and supply.until > supply.at
    return ratio(supply.amount or 0, (supply.until or 0) - supply.at) if steady else None


def supply_from(scenario: Scenario, cells: Mapping[str, str]) -> Supply:
    """Read `rate` or `amount`, with `start` and `end`. Raises InputError, which names the field."""
    rate_text, amount_text, start, end = (
        cells.get(k, "").strip() for k in ("rate", "amount", "start", "end")
    )
    if bool(rate_text) == bool(amount_text):
        raise InputError("give either a rate, such as 10 MB/s, or an amount, such as 1.5 GB")
    with at_place("start"):
        at = parse_time(start, scenario.epoch) if start else 0
    with at_place("end"):
        until = None if end in ("", "-1") or is_endless(end) else parse_time(end, scenario.epoch)
    if amount_text:
        with at_place("amount"):
            return Supply(parse_amount(amount_text, scenario.unit), at, until=until)
    with at_place("rate"):
        if (rate := parse_rate(rate_text, scenario.unit)) is None:
            raise InputError("a rate needs a limit; give the amount as unlimited instead")
    if until is None and (until := end_of_plan(scenario)) is None:
        raise InputError("end: the plan has no deadline and no last contact, so say when the flow ends")
    if until <= at:
        raise InputError("end: a flow with a rate must end after it starts")
    return Supply(rate * (until - at), at, until=until)


def lifetime_from(text: str) -> Number | None:
    """Seconds, or None for no limit."""
    return None if text.strip() in ("", "-1") or is_endless(text) else parse_time(text)


def flows_from(scenario: Scenario, cells: Mapping[str, str], taken: Container[str]) -> list[Traffic]:
    """One flow for each origin that the `FIELDS` name. Ids that are not given avoid those `taken`.

    Raises InputError, which names the field.
    """
    with at_place("from"):
        origins = nodes_called(scenario, cells.get("from", ""))
    with at_place("to"):
        ends = tuple(nodes_called(scenario, cells.get("to", "")))
    with at_place("lifetime"):
        lifetime = lifetime_from(cells.get("lifetime", ""))
    with at_place("priority"):
        priority = parse_number(cells.get("priority") or "0")
    with at_place("kinds"):
        kinds = kinds_called(scenario, cells.get("kinds", ""))
    supplies, given = (supply_from(scenario, cells),), cells.get("id", "").strip()
    flows: list[Traffic] = []
    for origin in origins:
        label = scenario.node(origin).label
        id = f"{given} ({label})" if given and len(origins) > 1 else given
        id = id or free_name(label, [*(flow.id for flow in flows)], taken)
        flows.append(Traffic(id, origin, ends, supplies, lifetime, priority, kinds))
    return flows


def free_name(name: str, *taken: Container[str]) -> str:
    """The name, with the lowest number after it that makes it free."""
    found, number = name, 1
    while any(found in names for names in taken):
        found = f"{name} {(number := number + 1)}"
    return found


def with_traffic(scenario: Scenario, traffic: Collection[Traffic]) -> Scenario:
    """The scenario with these flows, in place of its flows or of its supplies and sinks."""
    nodes = scenario.nodes
    if traffic and any(node.supplies or node.sink for node in nodes):
        nodes = tuple(replace(n, supplies=(), sink=None) if n.supplies or n.sink else n for n in nodes)
    return replace(scenario, nodes=nodes, traffic=tuple(traffic))


def traffic_without(traffic: tuple[Traffic, ...], nodes: Container[str]) -> tuple[Traffic, ...]:
    """The flows that still have their origin and a destination once some nodes are gone."""
    kept = []
    for flow in traffic:
        ends = tuple(id for id in flow.destinations if id not in nodes)
        if ends and flow.origin not in nodes:
            kept.append(flow if ends == flow.destinations else replace(flow, destinations=ends))
    return traffic if tuple(kept) == traffic else tuple(kept)


def pooled_nodes(scenario: Scenario) -> tuple[Node, ...]:
    """The nodes, with each flow's supplies at its origin and a sink at each destination."""
    ends = {id for flow in scenario.traffic for id in flow.destinations}
    made: dict[str, tuple[Supply, ...]] = {}
    for flow in scenario.traffic:
        made[flow.origin] = made.get(flow.origin, ()) + flow.supplies
    return tuple(
        replace(node, supplies=made.get(node.id, ()), sink=Sink() if node.id in ends else None)
        if node.id in made or node.id in ends
        else node
        for node in scenario.nodes
    )


def flows_of(scenario: Scenario) -> tuple[Traffic, ...]:
    """The traffic, or else each source as a flow to any sink."""
    ends = tuple(node.id for node in scenario.nodes if node.sink)
    flows: dict[str, Traffic] = {}
    for node in scenario.nodes if ends else ():
        if node.supplies:
            id = free_name(node.label, flows)
            flows[id] = Traffic(id, node.id, ends, node.supplies)
    return scenario.traffic or tuple(flows.values())


def with_flows(scenario: Scenario, flows: Sequence[Traffic]) -> Scenario:
    """The reverse of `flows_of`. Sources and sinks stay so while they can say it all, since every question
    honours them.
    """
    as_traffic = with_traffic(scenario, flows)
    if scenario.traffic:
        return as_traffic
    made = {flow.origin: flow.supplies for flow in flows}
    ends = flows[0].destinations if flows else ()
    nodes = (
        replace(n, supplies=made.get(n.id, ()), sink=(n.sink or Sink()) if n.id in ends else None)
        if n.supplies or n.sink or n.id in made or n.id in ends
        else n
        for n in scenario.nodes
    )
    pooled = replace(scenario, nodes=tuple(nodes))
    # A source's own supply takes no storage, but what is made on board does. An unlimited one stands for
    # as much as fits, and made on board it would all overflow at once.
    on_board = any(
        s.until is not None or (s.amount is not None and scenario.node(id).storage is not None)
        for id in made
        for s in made[id]
    )
    same = {flow.id: flow for flow in flows_of(pooled)} == {flow.id: flow for flow in flows}
    return pooled if same and not on_board else as_traffic


def with_flows_of(scenario: Scenario, other: Scenario) -> Scenario:
    """The scenario with those of the other's flows whose nodes it has. An open-ended one runs to its end."""
    old_end, end = end_of_plan(other), end_of_plan(scenario)

    def continued(supply: Supply) -> Supply:
        if (rate := steady_rate(supply)) is None or supply.until != old_end or not end or end <= supply.at:
            return supply
        return replace(supply, amount=rate * (end - supply.at), until=end)

    kept = traffic_without(flows_of(other), other.node_index.keys() - scenario.node_index.keys())
    flows = [replace(flow, supplies=tuple(map(continued, flow.supplies))) for flow in kept]
    return with_flows(scenario, flows) if flows and scenario.unit == other.unit else scenario
