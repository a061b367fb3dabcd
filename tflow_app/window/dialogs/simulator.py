"""Solve > Check in a traffic simulator: SUMO's figures beside tflow's, and where they differ."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.widgets import messages
from tflow_app.widgets.actions import button, switches
from tflow_app.widgets.charts.chart import Chart, Series
from tflow_app.widgets.charts.chart_view import ChartView
from tflow_app.widgets.jobs import as_work
from tflow_app.widgets.layouts import STRETCH, hbox, vbox
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import plain_label, sentence
from tflow_app.widgets.waiting import wait_for
from tflow_core.errors import Cancelled, TflowError
from tflow_core.model.numbers import Number
from tflow_core.model.units import format_duration, format_number
from tflow_core.problems.table import ONE_ROUTE

if TYPE_CHECKING:
    from tflow_core.analysis.simulator.replaying import Disagreement, SecondOpinion, Times

TITLE = "Check in a traffic simulator"

_WAIT_TIP = "The mean time that a vehicle spends in queues whose head is at this junction"
_TELEPORT_TIP = "How often SUMO moved a stuck vehicle on. Each teleport flatters its times."
_PLACE_COLUMNS = (
    Column("Where they disagree most", lambda place: place.name),
    Column("Vehicles", lambda place: f"{place.vehicles:,}"),
    Column("Wait in tflow", lambda place: format_duration(place.our_wait), _WAIT_TIP),
    Column("Wait in SUMO", lambda place: format_duration(place.sumo_wait), _WAIT_TIP),
    Column("Teleports", lambda place: str(place.teleports or ""), _TELEPORT_TIP),
)


def check_in_simulator(window: QWidget, workspace: Workspace) -> None:
    """Replay the plan that is on show or, if there is none, one that is found for the purpose."""
    from tflow_core.analysis.simulator.replaying import simulate

    shown, subject = workspace.solver.current, workspace.document.committed
    plan = shown.answer if shown and shown.answer.question == ONE_ROUTE.name else None
    try:
        opinion = wait_for(
            window, "Checking in the traffic simulator SUMO", as_work(simulate, plan or subject)
        )
    except Cancelled:
        workspace.said.emit("The check was cancelled.")
    except TflowError as error:
        messages.tell(window, "The plan was not checked.", sentence(str(error)))
    else:
        for earlier in window.findChildren(SimulatorDialog):
            earlier.close()
        SimulatorDialog(window, workspace, opinion).show()


def _time(seconds: Number | None) -> str:
    return "never" if seconds is None else format_duration(seconds)


def _both(title: str, text: Callable[["Times"], str]) -> list[Column]:
    return [
        Column(f"{title}\ntflow", lambda replay: text(replay.ours)),
        Column(f"{title}\nSUMO", lambda replay: text(replay.sumo)),
    ]


class SimulatorDialog(QDialog):
    """It stays open beside the map, on which a chosen junction is shown."""

    def __init__(self, parent: QWidget, workspace: Workspace, opinion: "SecondOpinion") -> None:
        super().__init__(parent)
        self.setWindowTitle(TITLE)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(860, 700)
        self._workspace, self._replays = workspace, list(opinion.replays.values())
        self.stale = plain_label("The scenario has changed since this check.", "error")
        self.figures = ResultTable("Figures", "Each case as tflow and as SUMO have it")
        self.figures.wraps = False
        columns = [
            Column("", lambda replay: replay.title),
            *_both("90 % out", lambda times: _time(times.time_90)),
            *_both("All out", lambda times: _time(times.time_100)),
            *_both("Stranded", lambda times: format_number(times.stranded, 7)),
        ]
        self.figures.show_items(self._replays, columns, workspace.theme.colours.flow)
        rows, header = self.figures.verticalHeader(), self.figures.horizontalHeader()
        self.figures.setFixedHeight(header.sizeHint().height() + rows.length() + 4)
        cases = hbox()
        self.cases = switches(
            cases, [(replay.title, "Show its curves and junctions") for replay in self._replays]
        )
        cases.addStretch()
        self.chart = ChartView(workspace.theme, "Vehicles out over time", workspace.said.emit)
        self.places = ResultTable("Where they disagree", "Choose a junction to see it on the map")
        vbox(
            self.stale,
            plain_label(opinion.verdict, "heading", wrap=True),
            *(plain_label(replay.sentence, wrap=True) for replay in self._replays),
            self.figures,
            cases,
            (self.chart, 1),
            (self.places, 1),
            plain_label(" ".join(opinion.limits), "muted", wrap=True),
            hbox(STRETCH, button("Close", self.close)),
            on=self,
            margins=(16, 14, 16, 14),
            spacing=8,
        )
        self.cases.idClicked.connect(self._show_case)
        self.figures.picked.connect(lambda replay: self._show_case(self._replays.index(replay)))
        self.places.picked.connect(self._reveal)
        workspace.document.changed.connect(self._mark_if_stale)
        workspace.document.replaced.connect(self.close)
        self._mark_if_stale()
        self._show_case(0)

    def _mark_if_stale(self) -> None:
        self.stale.setVisible(self._workspace.document.scenario is not self._replays[0].answer.stated)

    def _show_case(self, number: int) -> None:
        replay = self._replays[number]
        self.cases.button(number).setChecked(True)
        ours, sumo = (np.array(times.curve or [(0, 0)], float).T for times in (replay.ours, replay.sumo))
        series = (
            Series((ours[0], ours[1]), "tflow", filled=False, dashed=True),
            Series((sumo[0], sumo[1]), "SUMO", "text", filled=False),
        )
        self.chart.set_chart(Chart(series, "vehicles", goal=float(replay.answer.scenario.supply or 0)))
        self.places.show_items(replay.places, _PLACE_COLUMNS, self._workspace.theme.colours.flow)

    def _reveal(self, place: "Disagreement") -> None:
        derived = self._replays[0].answer.derived
        self._workspace.reveal(*(derived.stated_parts([place.node], ()) if derived else ([place.node], [])))
