"""The table of flows to send, and the fields of the one that is chosen. A contact plan comes with none."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QSizePolicy, QWidget

from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.page import ResultPage
from tflow_app.widgets.actions import button
from tflow_app.widgets.fields.form import narrow_combo
from tflow_app.widgets.layouts import STRETCH, hbox
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import described, plain_label, sentence
from tflow_app.widgets.theme import flow_colour
from tflow_app.widgets.value_field import ValueField
from tflow_core.errors import InputError
from tflow_core.model import traffic
from tflow_core.model.numbers import exact_text, quoted
from tflow_core.model.scenario import Scenario, Traffic
from tflow_core.model.units import format_amount, format_duration, format_rate, parse_number
from tflow_core.model.words import listed
from tflow_core.problems.table import MAX_FLOW, question_for

_IS_RATE = re.compile(r"(/\s*[a-z]+|[bB]ps|\b(per|an?)\s+[a-z]+)\s*$")
_FIELDS = {  # caption, what an empty field means, and tip
    "volume": ("Send", "all that fits; or 2 GB, or 40 GB/day", "An amount, or the rate at which it is made"),
    "id": ("Name", "", "What the flow is called in answers"),
    "start": ("Start", "0", "When the data starts to be made"),
    "end": ("End", "", "Until when it is made, evenly. A rate runs to the deadline or the last contact."),
    "lifetime": ("Lifetime", "no limit", "It counts only if it arrives within this time of being made"),
    "priority": ("Priority", "0", "A higher priority is served first, whatever that costs the lower"),
    "kinds": ("Links", "any", "The kinds of link that it may use, with commas between them"),
}
_TOGETHER = "Each of these {} flows sends this much. Click one to change it alone."
_OF_THE_SUPPLY = ("volume", "start", "end")


class SendPage(ResultPage):
    """Each change is an edit at once. A new flow is only a draft until it has both of its ends."""

    edited = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._flows: tuple[Traffic, ...] = ()
        self._row: int | None = 0  # None for a draft
        self._group: set[str] = set()  # flows that were added together change together, until one is picked
        self._shown: Scenario | None = None
        self.table = ResultTable("Flows to send", "Click a flow to change it")
        self.table.wraps = False
        self.table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.table.picked.connect(self._pick)
        self.source = described(narrow_combo(), "Send from", "Where the data is made")
        self.sink = described(narrow_combo(), "Send to", "Where it must arrive")
        self.fields = {
            name: ValueField(str, str, "Amount to send" if name == "volume" else caption, tip, empty)
            for name, (caption, empty, tip) in _FIELDS.items()
        }
        self.amount = self.fields["volume"]
        self.add = button("Add a flow", partial(self._pick, None), "Send something else as well", "link")
        self.remove = button("Remove", self._remove, "Stop sending this flow", "link")
        tip = "Its name, start, end, lifetime, priority and links"
        self.more = button("More fields", self._ask_for_more, tip, "link")
        self._rarer: list[QWidget] = []
        self._unfolded = False
        self.note = plain_label(role="muted", wrap=True)
        self._arrange()
        self.source.activated.connect(partial(self._set_end, self.source))
        self.sink.activated.connect(partial(self._set_end, self.sink))
        for name, field in self.fields.items():
            field.committed.connect(partial(self._set_field, name))
        workspace.document.changed.connect(self._follow_document)
        workspace.document.replaced.connect(self._start_afresh)

    def _arrange(self) -> None:
        """The fields come first, so that they stay in place as flows are added."""
        grid = QGridLayout()
        grid.setSpacing(4)
        controls: list[tuple[str, QWidget]] = [("From", self.source), ("To", self.sink)]
        controls += [(_FIELDS[name][0], field) for name, field in self.fields.items()]
        for k, (caption, control) in enumerate(controls):
            # The first four and the last get a row each, since names and units are long.
            row, column = (k, 0) if k < 4 else (2 + k // 2, 2 * (k % 2))
            grid.addWidget(label := plain_label(caption), row, column)
            self._rarer += [label, control] * (k > 2)
            grid.addWidget(control, row, column + 1, 1, 1 if 4 <= k < 8 else 3)
        self.column.addLayout(grid)
        self.column.addLayout(hbox(self.more, STRETCH, self.add, self.remove, spacing=0))
        self.column.addWidget(self.note)
        self.column.addWidget(self.table, 100)
        self.column.addStretch(1)

    @property
    def _scenario(self) -> Scenario:
        return self.workspace.document.scenario

    @property
    def _flow(self) -> Traffic | None:
        return None if self._row is None else self._flows[self._row]

    def _follow_document(self) -> None:
        if self.isVisible():
            self.show_result(None)

    def _start_afresh(self) -> None:
        self._row, self._group, self._shown, self._unfolded = 0, set(), None, False
        self._follow_document()

    def show_result(self, result: Result | None) -> None:
        scenario, colours = self._scenario, self.workspace.theme.colours
        if scenario is self._shown:
            return
        drafting = self._row is None and self._shown is not None and self._flows == traffic.flows_of(scenario)
        self._shown, flows = scenario, traffic.flows_of(scenario)
        self._flows = flows
        self._row = None if drafting or not flows else min(self._row or 0, len(flows) - 1)
        colour = (lambda k: flow_colour(colours, k)) if scenario.traffic else None
        columns = (
            Column("Flow", lambda k: flows[k].id, colour=colour),
            Column("Sends", lambda k: _volume(scenario, flows[k], exact=False) or "what fits"),
        )
        self.table.show_items(range(len(flows)), columns, colours.flow, lambda k: _way(scenario, flows[k]))
        for widget in (self.table, self.add, self.remove):
            widget.setVisible(bool(flows))
        for box, group in ((self.source, traffic.ALL_SATELLITES), (self.sink, traffic.ANY_STATION)):
            kept = box.currentData()
            box.clear()
            if traffic.satellites_and_stations(scenario)[box is self.sink]:
                box.addItem(group.capitalize(), group)
            for node in scenario.nodes:
                box.addItem(node.label, node.id)
            box.setCurrentIndex(box.findData(kept) if drafting else -1)
        if not drafting:
            self._choose(self._row)

    def _pick(self, row: int | None) -> None:
        self._group = set()
        self._choose(row)

    def _choose(self, row: int | None) -> None:
        self._row = row
        flow, scenario = self._flow, self._scenario
        self.table.clearSelection() if row is None else self.table.selectRow(row)
        self.remove.setEnabled(flow is not None)
        ends = ((flow.origin,), flow.destinations) if flow else ((), ())
        for box, ids in zip((self.source, self.sink), ends, strict=True):
            box.setPlaceholderText(" or ".join(scenario.node(id).label for id in ids) or "Choose…")
            box.setCurrentIndex(box.findData(ids[0]) if len(ids) == 1 else -1)
        self._group &= {other.id for other in self._flows}
        if together := len(self._group) > 1:
            self.source.setCurrentIndex(self.source.findData(traffic.ALL_SATELLITES))
        if len(ends[1]) > 1 and [*ends[1]] == traffic.satellites_and_stations(scenario)[1]:
            self.sink.setCurrentIndex(self.sink.findData(traffic.ANY_STATION))
        texts = _texts(scenario, flow) if flow else {}
        for name, field in self.fields.items():
            field.set_value(texts.get(name, ""))
            field.setEnabled(name not in _OF_THE_SUPPLY or flow is None or len(flow.supplies) <= 1)
        self.fields["id"].setEnabled(not together)
        self._unfolded |= flow is not None and _has_rules(scenario, flow)
        self._fold()
        pooled = not scenario.traffic and len(self._flows) > 1 and len(self._flows[0].destinations) > 1
        self._say(_TOGETHER.format(len(self._group)) if together else traffic.POOLED if pooled else "")

    def _ask_for_more(self) -> None:
        self._unfolded = True
        self._fold()
        self.fields["start"].setFocus()

    def _fold(self) -> None:
        for widget in self._rarer:
            widget.setVisible(self._unfolded)
        self.more.setVisible(not self._unfolded)
        self.setMinimumHeight(self.column.minimumSize().height())

    def _say(self, text: str) -> None:
        self.note.setText(text)
        self.note.setVisible(bool(text))

    def _cells(self, *, keeping_end: bool = True) -> dict[str, str]:
        """The fields, as `flows_from` reads them."""
        cells = {name: field.value or "" for name, field in self.fields.items()}
        volume = cells.pop("volume") or "unlimited"
        cells["rate" if _IS_RATE.search(volume) else "amount"] = volume
        cells["end"] *= keeping_end
        return cells | {"from": self.source.currentData() or "", "to": self.sink.currentData() or ""}

    def _set_end(self, box: QComboBox, _: int) -> None:
        def changed(flow: Traffic) -> list[Traffic]:
            scenario, ids = self._scenario, traffic.nodes_called(self._scenario, box.currentData())
            if box is self.sink:
                return [replace(flow, destinations=tuple(ids))]
            if flow is not self._flow:
                return []  # The chosen flow stands for its group.
            taken, flows = {other.id for other in self._flows} - {flow.id, *self._group}, []
            for origin in ids:
                label = scenario.node(origin).label
                named = flow.id if len(ids) == 1 else f"{flow.id} ({label})"
                name = traffic.free_name(
                    label if flow.id == scenario.node(flow.origin).label else named, taken
                )
                flows.append(replace(flow, id=name, origin=origin))
                taken.add(name)
            return flows

        try:
            self._change(changed)
        except InputError as error:
            self._say(sentence(f"{error}."))

    def _set_field(self, name: str, text: str) -> None:
        def changed(flow: Traffic) -> list[Traffic]:
            scenario = self._scenario
            match name:
                case "id":
                    if any(other.id == text for other in self._flows):
                        raise InputError(f"another flow is called {quoted(text)}")
                    return [replace(flow, id=text)]
                case "lifetime":
                    return [replace(flow, lifetime=traffic.lifetime_from(text))]
                case "priority":
                    return [replace(flow, priority=parse_number(text or "0"))]
                case "kinds":
                    return [replace(flow, kinds=traffic.kinds_called(scenario, text))]
            # An amount that is typed over a rate is there at once, unless an end is typed after it.
            cells = self._cells(keeping_end=name != "volume" or bool(_IS_RATE.search(text)))
            return [replace(flow, supplies=(traffic.supply_from(scenario, cells),))]

        try:
            self._change(changed)
        except InputError as error:
            self.fields[name].refuse(str(error))

    def _change(self, changed: Callable[[Traffic], list[Traffic]]) -> None:
        """Replace the chosen flow, or add the draft once it has both ends."""
        flows, row = self._flows, self._row
        if row is not None:
            new = {f.id: changed(f) for f in flows if f is flows[row] or f.id in self._group}
            edited = [each for flow in flows for each in new.get(flow.id, [flow])]
            self._edit("Change a flow", edited, [each for made in new.values() for each in made])
        elif (cells := self._cells())["from"] and cells["to"]:
            added = traffic.flows_from(self._scenario, cells, {flow.id for flow in flows})
            self._edit("Add a flow", [*flows, *added], added)

    def _remove(self) -> None:
        self._edit(
            "Remove a flow", [f for f in self._flows if f is not self._flow and f.id not in self._group], []
        )

    def _edit(self, text: str, flows: Sequence[Traffic], chosen: Sequence[Traffic]) -> None:
        before, solver = self._scenario, self.workspace.solver
        scenario = traffic.with_flows(before, flows)
        limited = [node.label for node in before.nodes if node.sink and node.sink.capacity is not None]
        if scenario.traffic and limited:
            raise InputError(f"flows cannot heed the capacity of {listed(limited)}; remove that first")
        self._group = {flow.id for flow in chosen}
        self._row = next((k for k, f in enumerate(traffic.flows_of(scenario)) if f.id in self._group), 0)
        self._shown = None
        self.edited.emit()
        self.workspace.document.edit(text, scenario)
        asked = question_for(solver.question, scenario)
        refuses = scenario.traffic and "traffic" not in asked.honours
        if flows and (refuses or (scenario.supply is None and asked.needs_all_in)):
            solver.ask(MAX_FLOW.name)
        self.show_result(None)


def _volume(scenario: Scenario, flow: Traffic, *, exact: bool) -> str:
    """The rate of a steady flow, or else the amount. Empty for an unlimited one."""
    if len(flow.supplies) == 1 and (rate := traffic.steady_rate(flow.supplies[0])) is not None:
        typed = format_rate(rate, scenario.unit, exact=True)
        return typed if exact or typed.endswith(("/day", "/h")) else format_rate(rate, scenario.unit)
    return "" if flow.amount is None else format_amount(flow.amount, scenario.unit, exact=exact)


def _has_rules(scenario: Scenario, flow: Traffic) -> bool:
    """Whether one of the rarer fields changes the answer, and so must be seen."""
    timed = any(each.at or each.until not in (None, traffic.end_of_plan(scenario)) for each in flow.supplies)
    return timed or flow.lifetime is not None or bool(flow.priority or flow.kinds)


def _way(scenario: Scenario, flow: Traffic) -> str:
    ends = " or ".join(scenario.node(id).label for id in flow.destinations)
    return f"{flow.id}: from {scenario.node(flow.origin).label} to {ends}"


def _texts(scenario: Scenario, flow: Traffic) -> dict[str, str]:
    """Each field as text that reads back to the same flow."""
    first = min((supply.at for supply in flow.supplies), default=0)
    last = max((supply.until or 0 for supply in flow.supplies), default=0)
    return {
        "volume": _volume(scenario, flow, exact=True),
        "id": flow.id,
        "start": format_duration(first, exact=True) if first else "",
        "end": format_duration(last, exact=True) if last else "",
        "lifetime": "" if flow.lifetime is None else format_duration(flow.lifetime, exact=True),
        "priority": exact_text(flow.priority) if flow.priority else "",
        "kinds": ", ".join(flow.kinds or ()),
    }
