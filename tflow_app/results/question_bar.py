"""The question."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from tflow_app.workspace import Workspace


class QuestionBar(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        solve = QAction("&Solve", self)
        solve.setShortcut("F5")
        solve.triggered.connect(workspace.solver.solve)
        self.solve_actions = [solve]
