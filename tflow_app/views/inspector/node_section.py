"""The inspector for nodes, with the several supplies of a single one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.views.inspector.section import InspectorSection
from tflow_app.widgets.actions import button, tool_button
from tflow_app.widgets.fields import node_attributes
from tflow_app.widgets.fields.attribute import Attribute
from tflow_app.widgets.fields.form import FormRows
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.text import plain_label, plain_tip
from tflow_app.widgets.value_field import ValueField
from tflow_core.errors import InputError
from tflow_core.model.editing import put
from tflow_core.model.scenario import Node, Scenario, Supply
from tflow_core.model.words import counted, node_label, words_for

_SUPPLIES_AT_A_TIME = 12  # rows of fields are slow to make, so the rest wait behind a link
_SECONDS_BETWEEN_NEW_SUPPLIES = 60  # only a first value, for the user to change


class _SupplyRow(FormRows):
    """The amount and the time of one release, with a button that removes it."""

    def __init__(self, number: int, remove: Callable[[], None]) -> None:
        super().__init__()
        self.fields = {
            attribute: ValueField(
                str, name=f"Release {number}: {attribute.label}", placeholder=attribute.hint
            )
            for attribute in (node_attributes.SUPPLY_AMOUNT, node_attributes.SUPPLY_TIME)
        }
        amount, time = self.fields.values()
        self.remove = tool_button("close", f"Remove release {number}", remove)
        line = QWidget()
        hbox((amount, 1), plain_label("at", "muted"), (time, 2), self.remove, on=line, margins=0, spacing=4)
        self.rows.addRow(line)
        self.add_errors_of(amount, time)


class NodeSection(InspectorSection):
    """Edits the selected nodes."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._source = self.add_form((node_attributes.NAME, node_attributes.AMOUNT, node_attributes.RELEASE))
        self.supply_rows: list[_SupplyRow] = []
        self._supplies_shown = _SUPPLIES_AT_A_TIME
        self._links = links = FormRows()
        self._show_more = button("Show more releases", self._show_more_supplies, role="link")
        self.add_supply = button(
            "Add a later release", self._add_supply, "More that starts here at another time", "link"
        )
        links.add("", self._show_more)
        links.add("", self.add_supply)
        self.column.addWidget(links)
        self._sink = self.add_form(
            (
                node_attributes.IS_SINK,
                node_attributes.CAPACITY,
                node_attributes.STORAGE,
                *node_attributes.OF_ANTENNAS,
            )
        )
        self.add_more((node_attributes.X, node_attributes.Y))

    def items(self) -> list[Node]:
        scenario = self.document.scenario
        return [scenario.node(id) for id in self.workspace.selection.nodes if id in scenario.node_index]

    def with_items(self, items: list[Node]) -> Scenario:
        return put(self.document.scenario, nodes=items)

    def fill(self, items: Sequence[Node], scenario: Scenario) -> None:
        noun, alone = words_for(scenario).node, len(items) == 1
        self.heading.setText(self._name_of(items[0]) if alone else counted(len(items), noun))
        self.subheading.setText(noun if alone else "")
        self.heading.setToolTip(plain_tip(f"{self.heading.text()}\nId: {items[0].id}" if alone else ""))
        supplies = items[0].supplies if alone else ()
        listed = supplies[: self._supplies_shown] if len(supplies) > 1 else ()
        self._source.show_items(items, scenario, hidden=[node_attributes.RELEASE] if listed else [])
        self._sink.show_items(items, scenario)
        self._links.setVisible(bool(supplies))
        self._links.rows.setRowVisible(self._show_more, len(supplies) > self._supplies_shown)
        while len(self.supply_rows) < len(listed):
            self._add_row(len(self.supply_rows))
        for index, row in enumerate(self.supply_rows):
            row.setVisible(index < len(listed))
            for attribute, field in row.fields.items() if index < len(listed) else ():
                field.set_value(attribute.text(attribute.get(listed[index]), scenario))

    def _name_of(self, node: Node) -> str:
        """As the map has it. Only an answer knows the exits that a study makes."""
        scenario, result = self.document.scenario, self.workspace.solver.current
        solved = result.answer.scenario if result and result.answer.stated is scenario else scenario
        return node_label(solved if node.id in solved.node_index else scenario, node.id)

    def _add_row(self, index: int) -> None:
        row = _SupplyRow(index + 1, partial(self._splice, "Remove a release", index))
        self.column.insertWidget(self.column.indexOf(self._links), row)
        self.supply_rows.append(row)
        last = self.supply_rows[index - 1].remove if index else self._source.controls[node_attributes.RELEASE]
        for control in (*row.fields.values(), row.remove):
            self.setTabOrder(last, control)
            last = control
        for attribute, field in row.fields.items():
            field.committed.connect(partial(self._enter, index, attribute))

    def _enter(self, index: int, attribute: Attribute, text: str) -> None:
        scenario = self.document.scenario
        try:
            supply = attribute.change(
                self.items()[0].supplies[index], attribute.edit_for(text, scenario), scenario
            )
        except InputError as error:
            self.supply_rows[index].fields[attribute].refuse(str(error))
        else:
            self._splice("Change a release", index, supply)

    def _add_supply(self) -> None:
        supplies = self.items()[0].supplies
        self._supplies_shown = max(self._supplies_shown, len(supplies) + 1)
        later = max(supply.at for supply in supplies) + _SECONDS_BETWEEN_NEW_SUPPLIES
        self._splice("Add a release", len(supplies), Supply(0, later))
        self.supply_rows[len(supplies)].fields[node_attributes.SUPPLY_AMOUNT].setFocus()

    def _show_more_supplies(self) -> None:
        self._supplies_shown += _SUPPLIES_AT_A_TIME
        self.refresh()

    def _splice(self, step: str, index: int, *new: Supply) -> None:
        (node,) = self.items()
        supplies = (*node.supplies[:index], *new, *node.supplies[index + 1 :])
        self.document.edit(step, self.with_items([replace(node, supplies=supplies)]))
        self.refresh()
