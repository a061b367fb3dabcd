"""The editors of a contact plan's steps."""

from functools import partial
from typing import Any

from tflow_app.state.workspace import Workspace
from tflow_app.views.steps.step import StepEditor
from tflow_app.views.steps.things import NameList
from tflow_app.widgets.actions import button
from tflow_app.widgets.fields import node_attributes
from tflow_app.widgets.fields.attribute import Attribute, Edit
from tflow_app.widgets.fields.form import Form
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.text import natural_order, plain_label
from tflow_core.model.editing import put
from tflow_core.model.roles import satellites_and_stations
from tflow_core.model.scenario import Node
from tflow_core.model.words import counted


class ContactsEditor(StepEditor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._facts, steps = self.add_text(), workspace.steps
        tip = "Start afresh from TLEs, or an ION, HDTN, STK or GMAT file"
        self.add_choice("Open a plan or orbits…", partial(steps.layer_wanted.emit, "roads"), tip)
        self.add_choice("Draw links", partial(steps.drawing_wanted.emit, "roads"), "Add to the plan by hand")
        self.add_choice("Edit as a table", "Edges", "Data rates and light times")
        self.column.addStretch(1)

    def refresh(self) -> None:
        edges = self.document.scenario.edges
        contacts = counted(sum(len(edge.windows) for edge in edges), "contact")
        self._facts.setText(
            f"{contacts} on {counted(len(edges), 'link')}. Each is a bar in the timeline: pull its end to "
            "trim it, or double-click it to type its times."
            if edges
            else "Open or draw the links first. You can also drop a file on the window."
        )


class TrafficEditor(StepEditor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.add_text(
            "On the right, choose where each flow starts, where it must be delivered, and how much."
        )
        self.add_choice("Flows from a file…", "Merge", "A table of flows, or a CCSDS traffic.json")
        self.column.addStretch(1)

    def refresh(self) -> None:
        pass


class _EquipmentEditor(StepEditor):
    """Some attributes of a contact plan's selected nodes, and the way to the page that shows their use."""

    def __init__(self, workspace: Workspace, shown: tuple[Attribute, ...], page: str, link: str) -> None:
        super().__init__(workspace)
        self._figure = shown[0]
        self.list, self.form = NameList("List of nodes"), Form(shown, self._apply, workspace.said.emit)
        self.list.itemSelectionChanged.connect(self._select)
        self._hint = plain_label("Choose a node, or several with Shift or Ctrl.", "muted", wrap=True)
        self._groups = [
            button(f"All {nouns}", partial(self._select_group, k), f"Choose the {nouns} together")
            for k, nouns in enumerate(("satellites", "stations"))
        ]
        self._roles: tuple[object, tuple[list[str], list[str]]] = (None, ([], []))  # for these edges
        self._listed: list[Node] = []
        self.column.addLayout(hbox(*self._groups, spacing=6))
        for widget in (self.list, self._hint, self.form):
            self.column.addWidget(widget)
        self.column.addWidget(button(link, partial(self.page_wanted.emit, page), role="link"))
        self.column.addStretch(1)

    def _nodes(self) -> list[Node]:
        return [node for node in self.document.scenario.nodes if node.id in self.workspace.selection.nodes]

    def _select(self) -> None:
        self.workspace.selection.set(self._listed[row].id for row in self.list.chosen_rows())

    def _select_group(self, role: int) -> None:
        self.workspace.selection.set(self._roles[1][role])
        self.refresh()
        self.form.controls[self._figure].setFocus()

    def _apply(self, attribute: Attribute, edit: Edit) -> None:
        scenario = self.document.scenario
        nodes = [attribute.change(node, edit, scenario) for node in self._nodes()]
        self.document.edit(f"Set {attribute.title(scenario).lower()}", put(scenario, nodes))

    def refresh(self) -> None:
        scenario, selected, nodes = self.document.scenario, self.workspace.selection.nodes, self._nodes()
        if self._roles[0] is not scenario.edges:
            self._roles = scenario.edges, satellites_and_stations(scenario)
        for group, ids in zip(self._groups, self._roles[1], strict=True):
            group.setEnabled(bool(ids))
        stations = set(self._roles[1][1])
        self._listed = sorted(scenario.nodes, key=lambda n: (n.id not in stations, natural_order(n.label)))
        figures: list[Any] = [self._figure.text(self._figure.get(node), scenario) for node in self._listed]
        names = [n.label + (text and f": {text}") for n, text in zip(self._listed, figures, strict=True)]
        self.list.show_names(names, (node.id in selected for node in self._listed))
        self._hint.setVisible(not nodes)
        self.form.setVisible(bool(nodes))
        if nodes:
            self.form.show_items(nodes, scenario)


class RecordersEditor(_EquipmentEditor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, (node_attributes.STORAGE,), "Recorders", "See how full they get")


class AntennasEditor(_EquipmentEditor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, node_attributes.OF_ANTENNAS, "Bookings", "See the bookings")
