"""The controls of the clock."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from tflow_app.workspace import Workspace


class TransportBar(QWidget):
    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.playback_actions: list[QAction] = []
