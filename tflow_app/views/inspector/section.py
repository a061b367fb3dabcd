"""One part of the inspector: a heading and the forms for one kind of item."""

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.widgets.fields.attribute import Attribute, Edit
from tflow_app.widgets.fields.form import Form, FormRows
from tflow_app.widgets.icons import icon
from tflow_app.widgets.layouts import hbox, vbox
from tflow_app.widgets.text import ElidedLabel, described
from tflow_app.widgets.waiting import work_through
from tflow_core.model.scenario import Scenario


class InspectorSection(QWidget):
    """The base of the sections. A subclass gives `items`, `with_items` and `fill`."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.document = workspace, workspace.document
        self.heading, self.subheading = ElidedLabel(role="heading"), ElidedLabel(role="muted")
        self.top = hbox(self.heading, (self.subheading, 1), spacing=8)
        self.subheading.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.column = vbox(self.top, 2, on=self, margins=0, spacing=4)
        self._more: Form | None = None

    def items(self) -> Sequence[Any]:
        """The selected items that this section edits."""
        raise NotImplementedError

    def with_items(self, items: list[Any]) -> Scenario:
        """The scenario with these in place of `items()`."""
        raise NotImplementedError

    def fill(self, items: Sequence[Any], scenario: Scenario) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        items = self.items()
        if items:
            self.fill(items, self.document.scenario)
            if self._more and not self._more.isHidden():
                self._more.show_items(items, self.document.scenario)
        self.setVisible(bool(items))

    def revert(self) -> None:
        for rows in self.findChildren(FormRows):
            rows.revert()

    def add_form(self, attributes: Iterable[Attribute]) -> Form:
        form = Form(attributes, self._apply, self.workspace.said.emit)
        self.column.addWidget(form)
        return form

    def add_more(self, attributes: Iterable[Attribute]) -> None:
        """Fields that most people never need, folded away."""
        self.more_button = toggle = described(QToolButton(), "More", "Show or hide the rarer fields")
        toggle.setText("More")
        toggle.setIcon(icon("collapsed"))
        toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.column.addWidget(toggle)
        self._more = more = self.add_form(attributes)
        more.hide()

        def fold() -> None:
            more.setVisible(more.isHidden())
            toggle.setIcon(icon("collapsed" if more.isHidden() else "expanded"))
            self.refresh()

        toggle.clicked.connect(fold)

    def _apply(self, attribute: Attribute, edit: Edit) -> None:
        scenario = self.document.scenario
        step = f"Set {attribute.title(scenario).lower()}"
        changed = work_through(
            self, step, self.items(), lambda items: [attribute.change(item, edit, scenario) for item in items]
        )
        self.document.edit(step, self.with_items(changed))
        self.refresh()  # Even an edit that changed nothing is shown back in its tidy form.
