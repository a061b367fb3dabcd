"""Typed edits of windows: exact values, repeats, shifting and scaling. The answer follows each field."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.widgets.fields import quantities
from tflow_app.widgets.text import plain_label, sentence
from tflow_app.widgets.value_field import ValueField
from tflow_core.errors import InputError, at_place
from tflow_core.model import schedules
from tflow_core.model.editing import put
from tflow_core.model.numbers import Number, exact_text, ratio, simplest
from tflow_core.model.scenario import Edge, Scenario
from tflow_core.model.units import (
    format_duration,
    is_endless,
    parse_number,
    parse_time,
)
from tflow_core.model.words import counted, edge_label, words_for

Chosen = Mapping[str, set[int]]
"""Indices of windows, by edge id."""


def edited(scenario: Scenario, chosen: Chosen, change: Callable[[Edge, set[int]], Edge]) -> Scenario:
    """A refusal names the edge that caused it."""
    edges = []
    for id, indices in chosen.items():
        with at_place(edge_label(scenario, scenario.edge(id))):
            edges.append(change(scenario.edge(id), indices))
    return put(scenario, edges=edges)


def _duration_text(seconds: Number | None) -> str:
    return "" if seconds is None else format_duration(seconds, exact=True)


class WindowsDialog(QDialog):
    """The base of these dialogs, which previews the edit. A subclass gives the fields and the change."""

    def __init__(self, workspace: Workspace, parent: QWidget, title: str, chosen: Chosen) -> None:
        super().__init__(parent)
        self._document, self._chosen = workspace.document, chosen
        self._workspace = workspace
        self._base = base = workspace.document.committed
        self._words = words_for(base)
        self._windows = [base.edge(id).windows[k] for id, indices in chosen.items() for k in sorted(indices)]
        self.fields: dict[str, ValueField] = {}
        self._typed: set[str] = set()
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(380)
        self._form = QFormLayout(self)
        where = (
            edge_label(base, base.edge(min(chosen)))
            if len(chosen) == 1
            else counted(len(chosen), self._words.edge)
        )
        what = "" if len(self._windows) == 1 else f"{counted(len(self._windows), self._words.window)} of "
        self._form.addRow(plain_label(what + where, "heading", wrap=True))
        self._add_fields()
        self.problem = plain_label("", "error", wrap=True)
        self.problem.hide()
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        for button in buttons.buttons():
            button.setIcon(QIcon())
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._form.addRow(self.problem)
        self._form.addRow(buttons)
        next(iter(self.fields.values())).setFocus(Qt.FocusReason.TabFocusReason)

    def _add_fields(self) -> None:
        raise NotImplementedError

    def _change(self, edge: Edge, indices: set[int]) -> Edge:
        raise NotImplementedError

    def _add(self, key: str, label: str, field: ValueField, values: list[Any]) -> None:
        field.set_values(values)
        field.pops_up_errors = False
        field.setAccessibleName(label)
        field.committed.connect(lambda _: self._take(key))
        field.error_changed.connect(self._say)
        self._form.addRow(label, field)
        self.fields[key] = field

    def _moment_field(self, tip: str, blank: str = "") -> ValueField:
        epoch = self._base.epoch

        def parse(text: str) -> Number | None:
            return None if blank and (not text or is_endless(text)) else parse_time(text, epoch)

        def show(time: Number | None) -> str:
            return "" if time is None else quantities.MOMENT.format(time, self._base)

        return ValueField(parse, show, tip=tip, placeholder=blank)

    def _take(self, key: str) -> None:
        self._typed.add(key)
        if scenario := self._edited():
            self._document.preview(scenario)

    def _say(self, problem: str) -> None:
        self.problem.setText(sentence(problem))
        self.problem.setVisible(bool(problem))

    def _edited(self) -> Scenario | None:
        try:
            scenario = edited(self._base, self._chosen, self._change)
        except InputError as error:
            self._say(str(error))
            return None
        self._say("")
        return scenario

    def accept(self) -> None:
        for field in self.fields.values():
            if not field.commit():
                self._say(field.error)
                field.setFocus()
                return
        if scenario := self._edited():
            shown = self._document.scenario
            self._document.edit(self.windowTitle(), shown if shown == scenario else scenario)
            super().accept()

    def reject(self) -> None:
        # Closing takes the focus from a field, which must not commit its text after all.
        for field in self.fields.values():
            field.revert()
        self._document.abandon_preview()
        super().reject()


class ValuesDialog(WindowsDialog):
    """Sets exact values. Only the fields that are typed in change, so unlike windows can share one."""

    def _add_fields(self) -> None:
        words = self._words
        rate = ValueField(
            lambda text: quantities.RATE.read(text, self._base),
            lambda value: quantities.RATE.write(value, self._base),
            tip="How much may enter, in any unit of time; or “unlimited”.",
        )
        transit = ValueField(parse_time, _duration_text, tip="How long the way takes.")
        ramp = ValueField(
            lambda text: parse_time(text) if text else None,
            _duration_text,
            tip=f"The {words.transit} changes steadily to this. Only questions without waiting use it.",
            placeholder="the same",
        )
        rows = [
            ("rate", words.rate.capitalize(), rate),
            ("transit", words.transit.capitalize(), transit),
            ("transit_end", f"{words.transit.capitalize()} at the end", ramp),
        ]
        if all(len(indices) == 1 for indices in self._chosen.values()):
            rows.append(("start", "Opens", self._moment_field("The first moment to enter.")))
            rows.append(("end", "Closes", self._moment_field("Nothing enters from then on.", "never")))
        if self._base.kind == "contacts":  # A pass is trimmed far more often than its rate is changed.
            rows = rows[3:] + rows[:3]
        for key, label, field in rows:
            self._add(key, label, field, [getattr(window, key) for window in self._windows])

    def _change(self, edge: Edge, indices: set[int]) -> Edge:
        return schedules.change(edge, indices, **{key: self.fields[key].value for key in self._typed})


class RepeatDialog(WindowsDialog):
    """Repeats a window at regular intervals."""

    def __init__(
        self, workspace: Workspace, parent: QWidget, title: str, chosen: Chosen, until: Number
    ) -> None:
        self._until = until
        super().__init__(workspace, parent, title, chosen)

    def _add_fields(self) -> None:
        window = self._windows[0]
        on = 30 if window.end is None else window.end - window.start
        later = [
            w.start for id, ks in self._chosen.items() for w in self._base.edge(id).windows[max(ks) + 1 :][:1]
        ]
        until = min([max(self._until, window.start + 4 * on), *later])
        self._add(
            "on", "Open for", ValueField(parse_time, _duration_text, tip="The length of each repeat."), [on]
        )
        self._add("off", "Then closed for", ValueField(parse_time, _duration_text, tip="The pause."), [on])
        self._add("until", "Until", self._moment_field("It stays closed after this."), [until])

    def _change(self, edge: Edge, indices: set[int]) -> Edge:
        return schedules.repeat(
            edge, min(indices), *(self.fields[key].value for key in ("on", "off", "until"))
        )


class ShiftDialog(WindowsDialog):
    """Moves windows in time, and scales their lengths and rates."""

    def _add_fields(self) -> None:
        self._origin = min(window.start for window in self._windows)
        shift = ValueField(_parse_shift, _duration_text, tip="Such as 5 min, or -5 min for earlier.")
        self._add("by", "Shift by", shift, [0])
        for key, label, tip in (
            ("time", "Scale times to", "Stretches lengths and gaps, from the first start."),
            ("rate", f"Scale {self._words.rate} to", "Such as 50 %, or a factor such as 0.5."),
        ):
            field = ValueField(
                _parse_factor, lambda factor: f"{exact_text(simplest(factor * 100))} %", tip=tip
            )
            self._add(key, label, field, [1])

    def _change(self, edge: Edge, indices: set[int]) -> Edge:
        by, time, rate = (self.fields[key].value for key in ("by", "time", "rate"))
        return schedules.stretch(schedules.scale_rates(edge, indices, rate), indices, time, self._origin, by)


def _parse_shift(text: str) -> Number:
    size = parse_time(text[1:] if text.startswith(("+", "-", "−")) else text)
    return -size if text.startswith(("-", "−")) else size


def _parse_factor(text: str) -> Number:
    """`50 %` or `0.5`. A bare 50 could be either, and as a factor it would overstate a capacity."""
    factor = ratio(parse_number(text.strip("%x× ")), 100 if text.endswith("%") else 1)
    if factor < 0:
        raise InputError("the factor must not be negative")
    if factor > 5 and not set(text) & set("%x×"):
        raise InputError(f"write {text} % or {text} x")
    return factor
