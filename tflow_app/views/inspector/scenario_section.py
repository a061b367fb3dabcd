"""The inspector for the scenario itself, which shows only when it is asked for."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QPlainTextEdit, QSizePolicy

from tflow_app.state.workspace import Workspace
from tflow_app.views.inspector.section import InspectorSection
from tflow_app.widgets.actions import tool_button
from tflow_app.widgets.fields.node_attributes import OF_SCENARIO
from tflow_app.widgets.text import described
from tflow_core.model.scenario import Scenario


class _Notes(QPlainTextEdit):
    """A text box that signals when it loses the focus."""

    left = Signal()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.left.emit()


class ScenarioSection(InspectorSection):
    """Edits the scenario's own settings and its description."""

    dismissed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.heading.setText("Scenario")
        self.top.addWidget(tool_button("close", "Close the settings", self.dismissed.emit))
        self._form = self.add_form(OF_SCENARIO)
        self.description = _Notes(tabChangesFocus=True, placeholderText="Description")
        described(self.description, "Description", "Notes for whoever opens this scenario")
        self.description.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        self.description.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.description.left.connect(self._take_description)
        self.column.addWidget(self.description, 1)
        self._shown = ""

    def items(self) -> list[Scenario]:
        return [] if self.workspace.selection else [self.document.scenario]

    def with_items(self, items: list[Scenario]) -> Scenario:
        return items[0]

    def fill(self, items: Sequence[Scenario], scenario: Scenario) -> None:
        self._form.show_items(items, scenario)
        if scenario.description != self._shown:
            self._shown = scenario.description
            self.description.setPlainText(scenario.description)

    def _take_description(self) -> None:
        if self.description.document().isModified():
            self.description.document().setModified(False)
            self._shown = self.description.toPlainText()
            self.document.edit("Set description", replace(self.document.scenario, description=self._shown))
