"""Which rows the timeline lists, and in what order."""

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass
from itertools import compress
from operator import is_not
from typing import NamedTuple

from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.holdups import holdups, road_of
from tflow_app.widgets.text import natural_order
from tflow_core.model.floor_edits import closures_of
from tflow_core.model.floors import floor_of
from tflow_core.model.names import compass, is_outdoors, names_of
from tflow_core.model.roles import always_on
from tflow_core.model.scenario import Edge, Scenario
from tflow_core.model.words import edge_label, node_label

_FEW = 12  # edges; up to this many are all listed, in the order in which they were drawn
_MOST_HOLDUPS = 8  # among the main rows


class Subset(NamedTuple):
    """A choice in the list "Rows to show". It gives ids, since the answer may be for an older scenario."""

    title: str
    ids: Callable[[Workspace], Container[str] | None]  # of the edges; None stands for all


def _selected(workspace: Workspace) -> Container[str]:
    nodes, edges = workspace.selection.nodes, workspace.document.scenario.edges
    return workspace.selection.edges | {e.id for e in edges if e.tail in nodes or e.head in nodes}


def _used(workspace: Workspace) -> Container[str]:
    if (result := workspace.solver.result) is None:
        return ()
    used = compress(result.answer.scenario.edges, result.motion.carried.tolist())
    return {road for edge in used if (road := road_of(result, edge.id))}


def _bottlenecks(workspace: Workspace) -> Container[str]:
    return holdups(result) if (result := workspace.solver.result) else ()


SUBSETS = {
    "main": Subset("Main", lambda _: None),  # RowList chooses these
    "all": Subset("All", lambda _: None),
    "selected": Subset("Selected", _selected),
    "used": Subset("In use", _used),
    "bottlenecks": Subset("Bottlenecks", _bottlenecks),
}
GROUPINGS = {"": "Not grouped", "tail": "By start", "head": "By end"}
"""Titles, by the field of an edge that names the node under which it is listed."""


@dataclass(frozen=True)
class RowFilter:
    """What the user has chosen in the timeline's tool bar."""

    text: str = ""
    only: str = "main"  # a key of SUBSETS
    group: str = ""  # a key of GROUPINGS


class Group(NamedTuple):
    """A heading row: a node, and the indices of the edges that are listed under it."""

    node: str
    edges: list[int]


Row = int | Group
"""The index of an edge in the current scenario, or the heading of a node's edges."""


class RowList:
    """The rows in order. The list is rebuilt only when an edit or an answer changes it."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.listing = RowFilter()
        self.items: list[Row] = []
        self.edges: list[int] = []  # all that pass the filter, in open groups or not
        self.opened: set[str] = set()
        self._scenario = Scenario()
        self._arrangement: object = None
        self._result: Result | None = None  # what the list was made for
        self._answers = 0  # how many there have been
        self._selected: tuple[frozenset[str], frozenset[str]] = (frozenset(), frozenset())
        self._timed: tuple[object, list[int]] = (None, [])  # some edges, and those that open or close
        self._labels: dict[int, tuple[str, str]] = {}

    def __len__(self) -> int:
        return len(self.items)

    def update(self, *, hold: bool = False, keep_selected: bool = False) -> None:
        """Catch up.

        With `hold`, no row comes or goes for a new answer or selection. With `keep_selected`, none does for
        a selection among the rows.
        """
        workspace, only = self._workspace, self.listing.only
        scenario, selection = workspace.document.scenario, workspace.selection
        if not hold and only != "all":
            self._answers += self._result is not workspace.solver.result
            self._result = workspace.solver.result
            if not (keep_selected and self._lists(selection.edges)):
                self._selected = (selection.nodes, selection.edges)
        arrangement = (
            self.listing,
            frozenset(self.opened),
            self._selected if only in ("main", "selected") else None,
            self._answers if only not in ("all", "selected") else None,
        )
        if scenario.nodes is not self._scenario.nodes or scenario.study is not self._scenario.study:
            self._labels = {}
        if arrangement != self._arrangement or not self._lists_alike(self._scenario, scenario):
            self._arrangement, self._labels = arrangement, {}
            self._rebuild(scenario)
        self._scenario = scenario

    def _lists(self, ids: frozenset[str]) -> bool:
        return ids <= {self._scenario.edges[k].id for k in self.edges} if ids else True

    def _lists_alike(self, old: Scenario, new: Scenario) -> bool:
        if len(old.edges) != len(new.edges):
            return False
        if old.nodes is not new.nodes and (self.listing.text or self.listing.group):
            return False
        pairs = compress(zip(old.edges, new.edges, strict=True), map(is_not, old.edges, new.edges))
        return old.edges is new.edges or all(_names(a) == _names(b) for a, b in pairs)

    def _main_rows(self, scenario: Scenario) -> list[int]:
        """Of a contact plan, the links that have passes. Otherwise the worst hold-ups, then what closes."""
        edges = scenario.edges
        index = scenario.edge_index if self._selected[1] or self._result else {}
        if self._timed[0] is not edges:
            if scenario.kind == "contacts":
                timed = [k for k, steady in enumerate(always_on(scenario)) if not steady]
            else:
                timed = _opening_or_closing(edges)
            self._timed = edges, timed
        selected = [index[id] for id in self._selected[1] if id in index]
        worst = [index[id] for id in holdups(self._result) if id in index] if self._result else []
        if scenario.kind == "contacts":
            return _by_name(scenario, {*(self._timed[1] or range(len(edges))), *selected, *worst})
        closing = _by_name(scenario, self._timed[1])
        return [*dict.fromkeys((*worst[:_MOST_HOLDUPS], *closing, *_by_name(scenario, selected)))]

    def _rebuild(self, scenario: Scenario) -> None:
        edges, words = scenario.edges, self.listing.text.casefold().split()
        wanted = SUBSETS[self.listing.only].ids(self._workspace)
        shown = [*range(len(edges))] if wanted is None else [k for k, e in enumerate(edges) if e.id in wanted]
        if words:
            labels = {node.id: node.label for node in scenario.nodes}
            texts = (
                f"{e.name} {e.id} {e.kind} {labels[e.tail]} → {labels[e.head]}".casefold()
                for e in map(edges.__getitem__, shown)
            )
            shown = list(compress(shown, (all(map(text.__contains__, words)) for text in texts)))
        if len(edges) > _FEW and self.listing.only == "main" and not words:
            shown = self._main_rows(scenario)
        elif len(edges) > _FEW or scenario.kind == "contacts":
            shown = _by_name(scenario, shown)
        self.edges, self.items = shown, []
        if not self.listing.group:
            self.items += shown
            return
        members: dict[str, list[int]] = {}
        for k in shown:
            members.setdefault(getattr(edges[k], self.listing.group), []).append(k)
        for node in sorted(members, key=lambda id: natural_order(scenario.node(id).label)):
            self.items.append(Group(node, members[node]))
            if node in self.opened:
                self.items += members[node]

    def position(self, row: Row) -> int | None:
        return self.items.index(row) if row in self.items else None

    def group_of(self, node: str) -> int | None:
        return next(
            (k for k, row in enumerate(self.items) if isinstance(row, Group) and row.node == node), None
        )

    def detail(self, row: Row) -> str:
        """Follows the label, in a muted colour. Many edges share the name of their street."""
        if isinstance(row, Group):
            return f"{len(row.edges):,}"
        # A closure has a row of its own, and leaves this one's bar as it is.
        closed = closures_of(self._scenario, [self._scenario.edges[row]])
        return " ".join(filter(None, ("(see its closure)" if closed else "", self._words(row)[1])))

    def label(self, row: Row) -> str:
        return node_label(self._scenario, row.node) if isinstance(row, Group) else self._words(row)[0]

    def _words(self, row: int) -> tuple[str, str]:
        if row not in self._labels:
            scenario, edge = self._scenario, self._scenario.edges[row]
            if self.listing.group and not edge.name:
                self._labels[row] = self._other_end(edge), ""
            elif is_outdoors(scenario):
                self._labels[row] = _street_words(scenario, edge)
            else:
                self._labels[row] = edge_label(scenario, edge), edge.name and self._other_end(edge)
        return self._labels[row]

    def _other_end(self, edge: Edge) -> str:
        floors = self._scenario.study.floors
        start, end = (floor_of(floors, self._scenario.node(id)) for id in (edge.tail, edge.head))
        if start and end and start is not end:
            return f"{'up' if end.level > start.level else 'down'} to {end.name}"
        if self.listing.group == "head":
            return f"from {node_label(self._scenario, edge.tail)}"
        return f"to {node_label(self._scenario, edge.head)}"


def _street_words(scenario: Scenario, edge: Edge) -> tuple[str, str]:
    """Such as "Ringstraße" and "at Wiener Straße eastward"."""
    names = names_of(scenario)
    name, start, end = names.edge(edge), names.position(edge.tail), names.position(edge.head)
    way = f"{heading}ward" if start and end and (heading := compass(start, end)) else ""
    return name, " ".join(filter(None, (names.stretch(edge).removeprefix(name).strip(), way)))


def _opening_or_closing(edges: tuple[Edge, ...]) -> list[int]:
    rows = (k for k, edge in enumerate(edges) for w in edge.windows if w.start or w.end is not None)
    return [*dict.fromkeys(rows)]


def _by_name(scenario: Scenario, rows: Iterable[int]) -> list[int]:
    """Roads without a name come last, and so do links that are always on."""
    edges, rows = scenario.edges, sorted(rows)
    if scenario.kind != "contacts":
        keys = {name: natural_order(name) for name in {edges[k].name for k in rows}}
        return sorted(rows, key=lambda k: (not edges[k].name, keys[edges[k].name]))
    steady, keys = always_on(scenario), {node.id: natural_order(node.label) for node in scenario.nodes}
    return sorted(rows, key=lambda k: (steady[k], keys[edges[k].tail], keys[edges[k].head]))


def _names(edge: Edge) -> tuple[str, ...]:
    return edge.id, edge.tail, edge.head, edge.name, edge.kind
