"""The columns of the node table and the edge table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from operator import attrgetter
from typing import Any

from tflow_app.widgets.fields import edge_attributes, node_attributes
from tflow_app.widgets.fields import quantities as q
from tflow_app.widgets.fields.attribute import Attribute, Edit, field
from tflow_core.errors import InputError
from tflow_core.model.editing import put
from tflow_core.model.names import Names, names_of
from tflow_core.model.numbers import quoted
from tflow_core.model.scenario import Edge, Node, Scenario, Window
from tflow_core.model.words import node_label


def _read_node(text: str, scenario: Scenario) -> str:
    """A node's id, from that or from its name."""
    if text in scenario.node_index:
        return text
    named = [node.id for node in scenario.nodes if text and node.label.casefold() == text.casefold()]
    named = named or [
        n.id for n in scenario.nodes if node_label(scenario, n.id).casefold() == text.casefold()
    ]
    if len(named) != 1:
        raise InputError(
            f"several are called {quoted(text)}; use an id" if named else f"there is no node {quoted(text)}"
        )
    return named[0]


def _fixed(item: Any, edit: Edit, scenario: Scenario) -> Any:
    return item


_NODE = q.Quantity(_read_node, lambda id, scenario: scenario.node(id).label, numeric=False)
_ID = Attribute("id", q.TEXT, attrgetter("id"), _fixed, "Pasted rows are matched by id; a new id adds a row")
_FROM, _TO = field("tail", "from", _NODE), field("head", "to", _NODE)
_WINDOWS = Attribute(
    "{window}s", q.NUMBER, lambda edge: len(edge.windows), _fixed, "Edit these in the timeline"
)


@lru_cache(maxsize=1)
def _place_names(names: Names) -> Callable[[str], str]:
    """Sorting and filtering ask for each name many times."""
    return cache(names.node)


def shown_text(attribute: Attribute, scenario: Scenario) -> Callable[[Any], str]:
    """What a column shows for an item. A name that tflow made is only shown, and is not edited or copied."""
    names = names_of(scenario)
    if attribute is _FROM or attribute is _TO:
        place = _place_names(names)
        return lambda edge: place(attribute.get(edge))
    if attribute is node_attributes.NAME and scenario.kind != "contacts":
        return lambda item: item.name or (names.edge(item) if isinstance(item, Edge) else names.node(item.id))
    return lambda item: attribute.text(attribute.get(item), scenario)


def is_editable(attribute: Attribute) -> bool:
    return attribute.change is not _fixed


def _new_edge(id: str, cells: Mapping[Attribute, str], scenario: Scenario) -> Edge:
    sized = q.presets_for(scenario).get(q.KIND.parse(cells.get(edge_attributes.KIND, ""), scenario))
    if not (cells.get(_FROM) and cells.get(_TO) and (sized or cells.get(edge_attributes.EDGE_RATE))):
        raise InputError(
            f"{quoted(id)} is new, so it needs From, To and {edge_attributes.RATE.title(scenario)}"
        )
    return Edge(id, _read_node(cells[_FROM], scenario), _read_node(cells[_TO], scenario), (Window(),))


@dataclass(frozen=True)
class TableKind:
    """What a table lists: where its rows come from, its columns, and how a pasted row is made."""

    field: str  # the field of the scenario, and of the selection, that holds the rows
    columns: Callable[[Scenario], tuple[Attribute, ...]]  # the first is the id
    new: Callable[[str, Mapping[Attribute, str], Scenario], Any]

    def items(self, scenario: Scenario) -> Sequence[Any]:
        return getattr(scenario, self.field)

    def index(self, scenario: Scenario) -> Mapping[str, int]:
        return scenario.node_index if self.field == "nodes" else scenario.edge_index

    def put(self, scenario: Scenario, items: Sequence[Any]) -> Scenario:
        return put(scenario, **{self.field: items})


def _edge_columns(scenario: Scenario) -> tuple[Attribute, ...]:
    e = edge_attributes
    # What follows from a value comes after it, so that a pasted row ends up as it was written.
    leading = (column for column in (e.KIND, e.WIDTH, e.LANES, e.LENGTH) if column.shown(scenario))
    flags = (column for column in (e.BRIDGE, e.CABLE) if column.shown(scenario))
    return (_ID, node_attributes.NAME, _FROM, _TO, *leading, *e.OF_OPEN_EDGES, _WINDOWS, *flags)


def _node_columns(scenario: Scenario) -> tuple[Attribute, ...]:
    n = node_attributes
    antennas = n.OF_ANTENNAS if n.ANTENNAS.shown(scenario) else ()
    return (_ID, n.NAME, n.AMOUNT, n.RELEASE, n.IS_SINK, n.CAPACITY, n.STORAGE, *antennas, n.X, n.Y)


NODES = TableKind("nodes", _node_columns, lambda id, cells, scenario: Node(id))
EDGES = TableKind("edges", _edge_columns, _new_edge)
