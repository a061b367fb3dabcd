"""Finding nodes and edges by name."""

import unicodedata
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QListWidget

from tflow_app.views.canvas.cards import MapCard
from tflow_app.views.canvas.map_view import MapView
from tflow_app.widgets.actions import search_field
from tflow_app.widgets.layouts import vbox
from tflow_app.widgets.text import described, plain_label
from tflow_core.model.scenario import Scenario
from tflow_core.model.words import counted, node_label, words_for

_MOST_MATCHES, _ROWS_SHOWN = 60, 7  # in the list, and in sight without scrolling


class Match(NamedTuple):
    """A row in the list of things found, and what choosing it selects."""

    name: str
    what: str
    nodes: tuple[str, ...] = ()
    edges: tuple[str, ...] = ()


def _folded(text: str) -> str:
    """Without case or accents, so that "brucke" finds "Brücke"."""
    text = text.casefold()
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def index_of(scenario: Scenario) -> list[tuple[str, Match]]:
    """Edges of one name are found together, and so are those of them that are a bridge."""
    words = words_for(scenario)
    groups: dict[tuple[str, bool], list[str]] = {}
    for edge in scenario.edges:
        if edge.name:
            groups.setdefault((edge.name, False), []).append(edge.id)
        if edge.bridge:
            groups.setdefault((edge.name or "Without a name", True), []).append(edge.id)
    matches = [
        Match(name, "bridge, " * bridge + counted(len(ids), words.edge), edges=tuple(ids))
        for (name, bridge), ids in groups.items()
        if bridge or groups.get((name, True)) != ids
    ]
    for node in scenario.nodes:
        if node.name or node.sink or " / " in node.streets:
            what = words.sink if node.sink else words.source if node.supplies else words.node
            matches.append(
                Match(node_label(scenario, node.id) if node.sink else node.label, what, nodes=(node.id,))
            )
    return [(_folded(match.name) + " bridge" * match.what.startswith("bridge"), match) for match in matches]


def find(scenario: Scenario, index: list[tuple[str, Match]], text: str) -> list[Match]:
    """The best first. Ids must be typed in full."""
    wanted, words, text = _folded(text).split(), words_for(scenario), text.strip()
    if not wanted:
        return []
    found = [(key, match) for key, match in index if all(word in key for word in wanted)]
    found.sort(key=lambda item: (not item[0].startswith(wanted[0]), len(item[1].name), item[1].what))
    by_id = [Match(text, words.node, nodes=(text,))] if text in scenario.node_index else []
    by_id += [Match(text, words.edge, edges=(text,))] if text in scenario.edge_index else []
    named = [match for _, match in found[:_MOST_MATCHES]]
    return [match for match in by_id if match[2:] not in [other[2:] for other in named]] + named


class Finder(MapCard):
    """The search field on the map, with its list of matches."""

    def __init__(self, map: MapView) -> None:
        super().__init__(map)
        self.setFixedWidth(320)
        self.field = search_field("Find by name", "Find", "A name or an id; Enter goes there")
        self.list = described(QListWidget(), "Matches", "Choose one to see it on the map")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._nothing = plain_label("Nothing has that name.", "muted")
        self._matches: list[Match] = []
        self._indexed: Scenario | None = None
        self._index: list[tuple[str, Match]] = []
        vbox(self.field, self.list, self._nothing, on=self, margins=6, spacing=5)
        self.field.installEventFilter(self)
        self.field.textChanged.connect(self._search)
        self.field.returnPressed.connect(self._choose)
        self.list.itemClicked.connect(self._choose)
        self.list.itemActivated.connect(self._choose)
        self.workspace.document.changed.connect(self.hide)

    def open(self) -> None:
        self.show()
        self._search()
        self.field.setFocus()
        self.field.selectAll()

    def _search(self) -> None:
        scenario = self.workspace.document.scenario
        if scenario is not self._indexed:
            self._indexed, self._index = scenario, index_of(scenario)
        self._matches = find(scenario, self._index, self.field.text())
        self.list.clear()
        self.list.addItems([f"{match.name}  ·  {match.what}" for match in self._matches])
        self.list.setCurrentRow(0)
        self.list.setFixedHeight(
            max(self.list.sizeHintForRow(0), 0) * min(len(self._matches), _ROWS_SHOWN) + 2
        )
        self.list.setVisible(bool(self._matches))
        self._nothing.setVisible(bool(self.field.text().strip()) and not self._matches)

    def _choose(self) -> None:
        if self._matches:
            match = self._matches[self.list.currentRow()]
            self.dismiss()
            self.workspace.selection.set(match.nodes, match.edges, reveal=True)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self._matches:
            step = (event.key() == Qt.Key.Key_Down) - (event.key() == Qt.Key.Key_Up)
            self.list.setCurrentRow((self.list.currentRow() + step) % len(self._matches))
            return step != 0
        return False
