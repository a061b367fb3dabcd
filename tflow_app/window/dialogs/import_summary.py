"""What a reading came to: the network, and what was read, defaulted and skipped."""

import re
from collections.abc import Iterator

from PySide6.QtCore import QEvent
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QWidget

from tflow_app.map_painting.picture import MapPicture
from tflow_app.widgets.theme import Colours
from tflow_core.formats.loading import Imported
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount
from tflow_core.model.words import counted, listed, words_for

_OPTION = re.compile(r"(?<=\()option (\w+)(?=\))")
_MAP_IDS = re.compile(r" \((?:way|node|relation|link|edge|feature) [^()]*\)$")


def size_of(scenario: Scenario) -> str:
    words, windows = words_for(scenario), sum(len(edge.windows) for edge in scenario.edges)
    parts = [counted(len(scenario.nodes), words.node), counted(len(scenario.edges), words.edge)]
    if scenario.globe and scenario.globe.orbits:
        parts = [
            counted(len(scenario.globe.orbits), "satellite"),
            counted(len(scenario.globe.sites), "station"),
        ]
    if windows > len(scenario.edges) or scenario.kind == "contacts":
        parts.append(counted(windows, words.window))
    if scenario.supply:
        parts.append(format_amount(scenario.supply, scenario.unit))
    return " · ".join(parts)


def notes_on(imported: Imported, earlier: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """A severity and a text each, with any ids of a map in a tooltip. What was lost comes first."""
    if read := [f"{count:,} {what}" for what, count in imported.notes.read.items()]:
        yield "note", f"Read {listed(read, 8)}."
    labels = {option.name: f"see “{option.label}”" for option in imported.format.options}
    own = imported.notes.warnings()
    notes = [note for note in imported.scenario.warnings if note in own or note not in earlier]
    for note in sorted(notes, key=lambda note: not note.startswith("Skipped")):
        text = _OPTION.sub(lambda name: labels.get(name[1], name[0]), note)
        yield "warning" if note.startswith("Skipped") else "note", _MAP_IDS.sub("", text), text
    if not imported.notes.skipped:
        yield "note", "Nothing was skipped."


class MapPreview(QWidget):
    """A small map of the scenario as it would be imported."""

    def __init__(self, colours: Colours) -> None:
        super().__init__(minimumHeight=120)
        self._colours = colours
        self._scenario: Scenario | None = None
        self._image: QImage | None = None

    def show_scenario(self, scenario: Scenario | None) -> None:
        self._scenario, self._image = scenario, None
        self.update()

    def resizeEvent(self, event: QEvent) -> None:
        self._image = None

    def paintEvent(self, event: QEvent) -> None:
        if self._scenario and self._image is None:
            picture = MapPicture(self.size(), self._scenario, self._colours, decorations=False)
            self._image = picture.image(density=self.devicePixelRatio())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self._colours.paper)
            if self._image:
                painter.drawImage(self.rect(), self._image)
