"""Choosing the edges whose capacity grows, and by how much."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QListWidget, QListWidgetItem, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.widgets.fields.form_dialog import FormDialog
from tflow_app.widgets.layouts import STRETCH, hbox
from tflow_app.widgets.text import described, plain_label
from tflow_app.widgets.value_field import ValueField
from tflow_core.errors import InputError
from tflow_core.model.numbers import Number, exact_text
from tflow_core.model.units import format_rate, parse_number, parse_rate
from tflow_core.model.words import counted, edge_label, node_label, words_for
from tflow_core.problems.parametric.growth import grows, with_growth
from tflow_core.problems.table import PARAMETRIC

_MOST_OTHERS = 300
_ID = Qt.ItemDataRole.UserRole


class GrowthDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        self._workspace, scenario, solver = workspace, workspace.document.scenario, workspace.solver
        self._words = words = words_for(scenario)
        introduction = f"Tick the {words.edge}s that grow together, or select them on the map first."
        super().__init__(parent, "Let capacity grow", introduction, "Show what it brings")
        self.edges = described(QListWidget(), f"{words.edge.capitalize()}s that grow")
        outline = f"border: 1px solid {workspace.theme.colours.edge}"  # or an empty box vanishes in the dark
        self.edges.setStyleSheet(f"QListWidget::indicator:unchecked {{ {outline} }}")
        self._list_edges()
        self.most = ValueField(parse_number, exact_text, "Grow up to", "The largest growth to consider")
        self.most.set_value(3 if solver.question != PARAMETRIC.name else solver.options.get("lambda_max", 3))
        self.most.setFixedWidth(56)
        self.measure = described(QComboBox(), "How they grow", "What one step of growth adds")
        self.measure.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.measure.addItems(["", "steps of…"])
        self.edges.itemChanged.connect(self._name_the_step)
        self._name_the_step()
        self.step = ValueField(
            lambda text: parse_rate(text, scenario.unit),
            lambda rate: format_rate(rate, scenario.unit, exact=True),
            "Added by each step",
            "Such as 1.3, 600/h or 2 Mbit/s",
        )
        rates = (window.rate for id in self.ticked() for window in scenario.edge(id).windows)
        self.step.set_value(next(filter(None, rates), 1))
        self.measure.currentIndexChanged.connect(lambda index: self.step.setVisible(bool(index)))
        row = hbox(plain_label("Open 0 to"), self.most, self.measure, (self.step, 1), STRETCH)
        self.column.addWidget(self.edges, 1)
        self.column.addLayout(row)
        self.step.hide()
        self.edges.setFocus()

    def _list_edges(self) -> None:
        """The selection is ticked, or else what grows now, or else the worst bottleneck."""
        workspace, scenario = self._workspace, self._workspace.document.scenario
        result = workspace.solver.result
        tight = [id for id in (result.bottlenecks_of if result else ()) if id in scenario.edge_index]
        growing = [edge.id for edge in scenario.edges if grows(edge)]
        ticked = dict.fromkeys(sorted(workspace.selection.edges) or growing or tight[:1])
        others = [*tight, *scenario.edge_index][:_MOST_OTHERS]
        for id in dict.fromkeys((*ticked, *growing, *others)):
            edge = scenario.edge(id)
            way = f" to {node_label(scenario, edge.head)}" if edge.name else ""
            note = "  (bottleneck)" if result and id in result.bottlenecks_of else ""
            item = QListWidgetItem(f"{edge_label(scenario, edge)}{way}{note}", self.edges)
            item.setData(_ID, id)
            item.setCheckState(Qt.CheckState.Checked if id in ticked else Qt.CheckState.Unchecked)
        self.edges.setCurrentRow(0)

    def _name_the_step(self) -> None:
        """An edge whose lanes are unknown grows by all that it has."""
        known = {bool(self._workspace.document.scenario.edge(id).lanes) for id in self.ticked()}
        copies = f"more such {self._words.edge}s"
        mixed = f"more lanes, or {self._words.edge}s where none are set"
        self.measure.setItemText(0, mixed if len(known) > 1 else "more lanes" if True in known else copies)

    def ticked(self) -> list[str]:
        items = map(self.edges.item, range(self.edges.count()))
        return [item.data(_ID) for item in items if item.checkState() == Qt.CheckState.Checked]

    def apply(self) -> bool:
        by_rate = bool(self.measure.currentIndex())
        if not self.most.commit() or (by_rate and not self.step.commit()):
            return False
        document, solver, ids = self._workspace.document, self._workspace.solver, self.ticked()
        slope: Number | None = self.step.value if by_rate else None
        if not ids:
            raise InputError(f"tick at least one {self._words.edge}")
        if self.most.value <= 0 or (by_rate and not slope):
            raise InputError("the growth must be above 0, and limited")
        grown = with_growth(document.scenario, ids, slope)
        document.edit(f"Let {counted(len(ids), self._words.edge)} grow", grown)
        again = solver.question == PARAMETRIC.name
        kept = {name: value for name, value in solver.options.items() if again and name != "lambda_at"}
        solver.ask(
            PARAMETRIC.name, solver.method if again else None, **{**kept, "lambda_max": self.most.value}
        )
        if not solver.live:
            solver.solve()
        return True
