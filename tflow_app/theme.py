"""Colours for light and dark. The accents are from Okabe and Ito's colour-blind-safe set."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal


@dataclass(frozen=True)
class Colours:
    window: str
    paper: str  # behind maps, charts and tables
    text: str
    muted: str
    rule: str  # borders and grid lines
    edge: str  # roads, and capacity that is not used
    flow: str
    source: str
    sink: str
    queue: str
    bottleneck: str  # also errors
    selection: str


LIGHT = Colours(
    window="#f3f4f6",
    paper="#ffffff",
    text="#1c2430",
    muted="#5d6878",
    rule="#d9dde3",
    edge="#a9b2bf",
    flow="#0072b2",
    source="#e69f00",
    sink="#00875f",
    queue="#cc79a7",
    bottleneck="#c84b00",
    selection="#6f4cd8",
)
DARK = Colours(
    window="#20242b",
    paper="#15181d",
    text="#e6e9ee",
    muted="#9aa4b2",
    rule="#363c46",
    edge="#596373",
    flow="#56b4e9",
    source="#f0b429",
    sink="#2cc295",
    queue="#dd8fbb",
    bottleneck="#ff7a3d",
    selection="#ab93ff",
)


class Theme(QObject):
    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.colours = LIGHT

    def set_dark(self, dark: bool) -> None:
        self.colours = DARK if dark else LIGHT
        self.changed.emit()
