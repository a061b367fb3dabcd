"""The inspector for edges, and for single windows of them."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

from PySide6.QtWidgets import QCheckBox

from tflow_app.state.workspace import Workspace
from tflow_app.views.inspector.section import InspectorSection
from tflow_app.widgets.actions import button
from tflow_app.widgets.fields import edge_attributes, node_attributes
from tflow_app.widgets.fields.attribute import Attribute
from tflow_app.widgets.fields.form import FormRows, narrow_combo
from tflow_app.widgets.fields.quantities import MOMENT
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.text import described, plain_label, plain_tip
from tflow_app.widgets.value_field import ValueField
from tflow_core.model.closures import MEANINGS
from tflow_core.model.editing import put
from tflow_core.model.floor_edits import closures_of
from tflow_core.model.floors import STAIR, rise_of, stair_length
from tflow_core.model.numbers import Number
from tflow_core.model.presets import PRESETS
from tflow_core.model.scenario import Edge, Scenario, Window
from tflow_core.model.study_edits import with_closure
from tflow_core.model.units import format_duration, format_number
from tflow_core.model.words import counted, edge_label, node_label, words_for


class EdgeSection(InspectorSection):
    """Edits the selected edges, with all of their windows at once."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        e = edge_attributes
        self._never_open = plain_label(
            "Never open. Drag along its row in the timeline to open it.", "error", wrap=True
        )
        self.column.addWidget(self._never_open)
        self._closed = plain_label("Closed for a time or for good: see Closures.", "error", wrap=True)
        self.column.addWidget(self._closed)
        self._form = self.add_form((node_attributes.NAME, *e.OF_OPEN_EDGES, e.CLEAR_BY, e.CABLE))
        self._add_closure()
        self._build = self.add_form((e.KIND, e.WIDTH, e.LANES, e.LENGTH, e.SPEED))
        self.add_more(e.MORE_OF_EDGES)

    def items(self) -> list[Edge]:
        scenario, selection = self.document.scenario, self.workspace.selection
        ids = () if selection.windows else selection.edges
        return [scenario.edge(id) for id in ids if id in scenario.edge_index]

    def with_items(self, items: list[Edge]) -> Scenario:
        return put(self.document.scenario, edges=items)

    def fill(self, items: Sequence[Edge], scenario: Scenario) -> None:
        words, first, alone = words_for(scenario), items[0], len(items) == 1
        one_name = alone or (first.name and all(edge.name == first.name for edge in items))
        self.heading.setText(edge_label(scenario, first) if one_name else counted(len(items), words.edge))
        self.heading.setToolTip(plain_tip(f"{self.heading.text()}\nId: {first.id}" if alone else ""))
        windows = sum(len(edge.windows) for edge in items)
        if windows > len(items):
            self.subheading.setText(counted(windows, words.window))
        elif alone:
            self.subheading.setText(f"to {node_label(scenario, first.head)}" if first.name else words.edge)
        else:
            self.subheading.setText(counted(len(items), words.edge) if one_name else "")
        hidden: tuple[Attribute, ...] = () if windows else edge_attributes.OF_OPEN_EDGES
        if all(edge.length is None and rise_of(scenario, edge) for edge in items):
            if not any(window.transit for edge in items for window in edge.windows):
                hidden = (*hidden, edge_attributes.EDGE_TRANSIT)
            length = stair_length(rise_of(scenario, first), first.width)
            time = format_duration(ceil(PRESETS[STAIR].transit(length)))
            self.subheading.setText(f"From its rise: {format_number(length)} m, {time}")
        self._never_open.setVisible(not windows)
        self._closed.setVisible(bool(closures_of(scenario, list(items))))

        self._form.show_items(items, scenario, hidden=hidden)
        self._build.show_items(items, scenario)

    def _add_closure(self) -> None:
        self.meaning = described(
            narrow_combo(),
            "Meaning of the closure",
            "No entry: those already on it may finish, as at a barrier.\n"
            "Must be clear: nothing is left on it, as in a flood.",
        )
        for meaning, title in MEANINGS.items():
            self.meaning.addItem(title, meaning)
        self.closing_time = ValueField(
            lambda text: MOMENT.parse(text, self.document.scenario),
            lambda _: "",
            "Close from",
            "Type a time, such as 10 min or 14:00, and press Enter",
            "time",
        )
        self.closing_time.committed.connect(self._close)
        self.both_ways = described(QCheckBox("Both ways"), "Both ways", "Close the opposite direction too")
        self.both_ways.setChecked(True)
        line = hbox((self.closing_time, 1), self.both_ways, spacing=8)
        rows = FormRows()
        rows.rows.setContentsMargins(0, 6, 0, 6)
        rows.add("Close it", self.meaning)
        rows.rows.addRow("", line)
        rows.add_errors_of(self.closing_time)
        self.column.addWidget(rows)

    def _close(self, time: Number) -> None:
        scenario, ids, meaning = (
            self.document.scenario,
            self.workspace.selection.edges,
            self.meaning.currentData(),
        )
        what = counted(len(ids), words_for(scenario).edge)
        self.document.edit(
            f"Close {what}", with_closure(scenario, ids, time, meaning, self.both_ways.isChecked())
        )
        when = MOMENT.format(time, scenario)
        lift = " Lift it under Closures." if self.document.scenario.study.closures else ""
        self.workspace.said.emit(f"{what}: {MEANINGS[meaning].lower()} {when}.{lift}")


class WindowSection(InspectorSection):
    """Edits the windows that are selected in the timeline."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._form = self.add_form(edge_attributes.OF_WINDOWS)
        self._whole = button(
            "Edit the whole edge",
            lambda: workspace.selection.set(edges=workspace.selection.edges),
            role="link",
        )
        rows = FormRows()
        rows.add("", self._whole)
        self.column.addWidget(rows)
        self.add_more(edge_attributes.MORE_OF_WINDOWS)

    def _keys(self) -> list[tuple[str, int]]:
        scenario = self.document.scenario
        return [
            (id, index)
            for id, index in self.workspace.selection.windows
            if id in scenario.edge_index and index < len(scenario.edge(id).windows)
        ]

    def items(self) -> list[Window]:
        return [self.document.scenario.edge(id).windows[index] for id, index in self._keys()]

    def with_items(self, items: list[Window]) -> Scenario:
        scenario = self.document.scenario
        windows = {id: list(scenario.edge(id).windows) for id in self.workspace.selection.edges}
        for (id, index), window in zip(self._keys(), items, strict=True):
            windows[id][index] = window
        return put(
            scenario, edges=[replace(scenario.edge(id), windows=tuple(new)) for id, new in windows.items()]
        )

    def fill(self, items: Sequence[Window], scenario: Scenario) -> None:
        words, edges = words_for(scenario), self.workspace.selection.edges
        id, index = self._keys()[0]
        edge = scenario.edge(id)
        self.heading.setText(
            edge_label(scenario, edge) if len(edges) == 1 else counted(len(edges), words.edge)
        )
        alone = f"{words.window} {index + 1:,} of {len(edge.windows):,}"
        self.subheading.setText(alone if len(items) == 1 else counted(len(items), words.window))
        self._whole.setText(f"Edit the whole {words.edge}{'s' if len(edges) > 1 else ''}")
        described(self._whole, self._whole.text())
        self._form.show_items(items, scenario)
