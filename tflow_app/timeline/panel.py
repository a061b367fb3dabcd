"""The timeline."""

from PySide6.QtWidgets import QWidget

from tflow_app.workspace import Workspace


class TimelinePanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
