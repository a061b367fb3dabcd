"""What a page of the results is. `pages.py` lists them."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QWidget

from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.widgets.charts.chart_view import ChartView
from tflow_app.widgets.layouts import vbox


class ResultPage(QWidget):
    """Add widgets to `column`. A page is made when first seen, and told of a result only while it is seen."""

    page_wanted = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.column = vbox(on=self, margins=(0, 4, 0, 0), spacing=4)

    def sizeHint(self) -> QSize:
        """It asks only for its least height. If it asked for none, what follows would be laid over it."""
        return QSize(super().sizeHint().width(), self.minimumHeight())

    def show_result(self, result: Result) -> None:
        """Read indices against `result.answer.scenario` only; the document may have moved on."""
        raise NotImplementedError


class ChartPage(ResultPage):
    """A page that starts with a chart of arrivals, on which the playhead can be dragged."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.chart = ChartView(workspace.theme, "Arrival curve", workspace.said.emit)
        self.chart.setToolTip("How much has arrived at each moment. Drag to move the playhead.")
        self.chart.picked.connect(workspace.clock.seek)
        workspace.clock.moved.connect(self.chart.set_marker)
        self.chart.set_marker(workspace.clock.time)
        self.column.addWidget(self.chart, 1)


@dataclass(frozen=True)
class Page:
    title: str
    tip: str
    make: Callable[[Workspace], ResultPage]
    applies: Callable[[Result], bool] = lambda result: True
    leads: Callable[[Result], bool] = lambda result: False  # opens by itself, until the user picks a page
    on_request: bool = False  # a link leads to it, and it has a tab only while it is open
