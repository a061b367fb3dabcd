"""What is wrong with a scenario, as far as can be seen without solving it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from tflow_core.control import Control
from tflow_core.model.paths import reachable
from tflow_core.model.scenario import Edge, Node, Scenario
from tflow_core.model.units import format_amount
from tflow_core.model.words import counted, edge_label, listed, node_label, words_for

Severity = Literal["error", "warning", "note"]

_MOST_NAMED_SINGLY = 8  # More entries of one kind would bury the others in the list.


@dataclass(frozen=True)
class Diagnostic:
    """An error keeps supply from arriving, a warning is probably a slip, and a note is from the import."""

    severity: Severity
    text: str
    nodes: tuple[str, ...] = ()
    edges: tuple[str, ...] = ()


def diagnose(scenario: Scenario, control: Control | None = None) -> tuple[Diagnostic, ...]:
    """Everything that looks wrong with the scenario, the gravest first."""
    found = [
        *_of_traffic(scenario, control or Control()),
        *(_of_terminals(scenario, control or Control()) if scenario.nodes and not scenario.traffic else ()),
        *_of_edges(scenario),
        *(Diagnostic("note", warning) for warning in scenario.warnings),
    ]
    return tuple(
        sorted(found, key=lambda diagnostic: ("error", "warning", "note").index(diagnostic.severity))
    )


def _of_terminals(scenario: Scenario, control: Control) -> Iterator[Diagnostic]:
    words = words_for(scenario)
    sources = [node for node in scenario.nodes if node.supplies and node.supply != 0]
    sinks = [node for node in scenario.nodes if node.sink]
    if not sources:
        yield Diagnostic("error", f"There is no source. Select a {words.node} and enter an amount.")
    if not sinks:
        yield Diagnostic("error", f"There is no {words.sink}. Select a {words.node} and mark it as one.")
    if not sources or not sinks:
        return
    links = [(edge.tail, edge.head) for edge in scenario.edges if is_ever_open(edge)]
    control.check()
    drained = reachable((node.id for node in sinks), ((head, tail) for tail, head in links))
    trapped = [node for node in sources if node.id not in drained]
    yield from _about(scenario, "error", trapped, f"No way to any {words.sink} from {{}}.")
    control.check()
    fed = reachable((node.id for node in sources), links)
    unused = [node for node in sinks if node.id not in fed]
    yield from _about(scenario, "warning", unused, "No source can reach {}.")

    limits = [node.sink.capacity for node in sinks if node.sink and node.sink.capacity is not None]
    if len(limits) == len(sinks) and scenario.supply is not None and sum(limits) < scenario.supply:
        room, supply = (format_amount(amount, scenario.unit) for amount in (sum(limits), scenario.supply))
        text = f"The {words.sink}s are too small: they take {room} of {supply}."
        yield Diagnostic("error", text, tuple(node.id for node in sinks))
    if (deadline := scenario.deadline) is not None:
        late = [node for node in sources if any(s.at > deadline and s.amount != 0 for s in node.supplies)]
        yield from _about(scenario, "warning", late, "Released only after the deadline: some of {}.")


def _of_traffic(scenario: Scenario, control: Control) -> Iterator[Diagnostic]:
    edges = [edge for edge in scenario.edges if is_ever_open(edge)] if scenario.traffic else []
    known, deadline = {edge.kind for edge in scenario.edges}, scenario.deadline
    for flow in scenario.traffic:
        control.check()
        name, origin = f"The flow {flow.id}", scenario.node(flow.origin)
        if unknown := [kind for kind in flow.kinds or () if kind not in known]:
            yield Diagnostic("warning", f"{name} may use {listed(unknown)}, but no link is of that kind.")
        links = ((e.tail, e.head) for e in edges if flow.kinds is None or e.kind in flow.kinds)
        if flow.amount != 0 and set(flow.destinations).isdisjoint(reachable([flow.origin], links)):
            limited = "" if flow.kinds is None else " on the links that it may use"
            text = f"{name} has no way from {origin.label} to a destination{limited}."
            yield Diagnostic("error", text, (origin.id,))
        if deadline is not None and any(
            (s.until or s.at) > deadline and s.amount != 0 for s in flow.supplies
        ):
            yield Diagnostic("warning", f"{name} is partly made after the deadline.", (origin.id,))


def _of_edges(scenario: Scenario) -> Iterator[Diagnostic]:
    words = words_for(scenario)
    shut = [edge for edge in scenario.edges if not is_ever_open(edge)]
    if shut:
        names = listed([*dict.fromkeys(edge_label(scenario, edge) for edge in shut)])
        yield Diagnostic(
            "warning",
            f"{counted(len(shut), words.edge)} never open: {names}.",
            edges=tuple(e.id for e in shut),
        )


def is_ever_open(edge: Edge) -> bool:
    return any((w.rate != 0 or w.rate_slope > 0) and w.end != w.start for w in edge.windows)


def _about(scenario: Scenario, severity: Severity, nodes: Sequence[Node], text: str) -> Iterator[Diagnostic]:
    """One diagnostic for each node, or one for all if they are many."""
    for group in [[node] for node in nodes] if len(nodes) <= _MOST_NAMED_SINGLY else [list(nodes)]:
        names = listed([*dict.fromkeys(node_label(scenario, node.id) for node in group)])
        yield Diagnostic(severity, text.format(names), tuple(node.id for node in group))
