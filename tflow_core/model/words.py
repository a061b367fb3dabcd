"""What things are called: the nouns of each kind of scenario, and the names of its nodes and edges."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tflow_core.model.names import is_outdoors, names_of, told_apart
from tflow_core.model.scenario import Edge, Scenario


@dataclass(frozen=True)
class Words:
    """Singular nouns; each takes a plain -s."""

    node: str
    edge: str
    window: str
    source: str
    sink: str
    rate: str
    transit: str
    storage: str = "room to wait"


_ROADS = Words("place", "road", "opening", "source", "exit", "capacity", "travel time")
_BUILDING = Words("place", "passage", "opening", "source", "exit", "capacity", "travel time")
_CONTACTS = Words(
    "node", "link", "contact", "source", "destination", "data rate", "light time", "recorder size"
)


def words_for(scenario: Scenario) -> Words:
    """The nouns that suit the scenario: those of contacts, of roads or of a building."""
    if scenario.kind == "contacts":
        return _CONTACTS
    return _ROADS if is_outdoors(scenario) else _BUILDING


def node_label(scenario: Scenario, id: str) -> str:
    """Its name, or else such as "Ringstraße / Wiener Straße", "East exit" or "a place 40 m west of Hall".

    Exits that a study makes are sinks only in the derived scenario, so pass that to have them named as exits.
    """
    return names_of(scenario).node(id)


def edge_label(scenario: Scenario, edge: Edge) -> str:
    """Its name, which a whole street may share, or else such as "Hall → Yard" or "unnamed road near B3"."""
    return names_of(scenario).edge(edge)


def node_labels(scenario: Scenario, ids: Iterable[str]) -> dict[str, str]:
    """By id, for a list or a legend: no two of these share a name."""
    names = names_of(scenario)
    found = {id: names.node(id) for id in ids}
    return told_apart(found, {id: names.position(id) for id in found})


def edge_labels(scenario: Scenario, ids: Iterable[str]) -> dict[str, str]:
    """By id, for a list or a legend: such as "Ringstraße at Wiener Straße". No two of these share a name."""
    names, edges = names_of(scenario), [scenario.edge(id) for id in ids]
    found = {edge.id: names.stretch(edge) for edge in edges}
    return told_apart(found, {edge.id: names.position(edge.head) for edge in edges})


def counted(count: int, noun: str) -> str:
    """Such as `1 road` or `1,200 roads`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 4) -> str:
    """`A, B and C`, or `A, B, C, D and 7 more`."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most + 1 else list(names)
    if len(shown) > 2 and any(", " in name for name in shown):
        return f"{'; '.join(shown[:-1])}; and {shown[-1]}"
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
