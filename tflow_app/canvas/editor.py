"""The map with its tool strip."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from tflow_app.workspace import Workspace


class NetworkEditor(QWidget):
    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.edit_actions: list[QAction] = []
        self.view_actions: list[QAction] = []
