"""The timeline's edits and moves as actions, for its keys, its context menu and its buttons."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.dialogs import Chosen, RepeatDialog, ShiftDialog, ValuesDialog, edited
from tflow_app.views.timeline.gestures import by_edge
from tflow_app.views.timeline.span import TimeRange
from tflow_core.errors import InputError
from tflow_core.model import schedules
from tflow_core.model.numbers import Number
from tflow_core.model.scenario import Edge
from tflow_core.model.words import words_for

_PIXELS_ACROSS = 700  # sizes the step of a nudge


class ViewShortcuts(QObject):
    """Gives actions their keys while a view has the focus, ahead of the window's own shortcuts."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._actions: list[tuple[list[QKeySequence], QAction]] = []

    def action(self, text: str, keys: str, run: Callable[[], object]) -> QAction:
        """`keys` are separated by spaces; the first is shown in menus."""
        sequences = [QKeySequence(key) for key in keys.split()]
        shown = sequences[0].toString(QKeySequence.SequenceFormat.NativeText)
        action = QAction(f"{text}\t{shown}", self)
        action.setToolTip(f"{text.removesuffix('…')} ({shown})")
        action.setIconText(text.removesuffix("…"))
        action.triggered.connect(lambda: run())
        self._actions.append((sequences, action))
        return action

    def listed(self) -> list[tuple[str, str]]:
        """What each action does, and its key."""
        return [(action.iconText(), action.text().partition("\t")[2]) for _, action in self._actions]

    def eventFilter(self, view: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return False
        modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if event.text() and not event.text().isalpha() and event.text().isprintable():
            # Some keyboards need Shift or AltGr for + or [.
            modifiers &= Qt.KeyboardModifier.ControlModifier
        pressed = QKeySequence(modifiers.value | event.key())
        action = next(
            (action for keys, action in self._actions if pressed in keys and action.isEnabled()), None
        )
        if action is None:
            return False
        if event.type() == QEvent.Type.KeyPress and not getattr(view, "gesture", None):
            action.trigger()
        event.accept()
        return True


class TimelineCommands(QObject):
    """Edits act on the selected windows, or else on the selected edges."""

    def __init__(self, workspace: Workspace, span: TimeRange, keys: ViewShortcuts, panel: QWidget) -> None:
        super().__init__(panel)
        self._workspace, self._span, self._panel = workspace, span, panel
        self._pointed: Number | None = None
        add = keys.action
        self.values = add("Exact values…", "Return Enter F2", self._open_values)
        self.new = add("Add here", "N Ins", self._add)
        self.split = add("Split here", "S", self._split)
        self.start = add("Open from here", "[", lambda: self._trim("start"))
        self.end = add("Close from here", "]", lambda: self._trim("end"))
        self.endless = add("Never close", "\\", self._open_end)
        self.repeat = add("Repeat…", "R", self._open_repeat)
        self.shift = add("Shift or scale…", "T", self._open_shift)
        self.earlier = add("Nudge earlier", "Alt+Left", lambda: self._nudge(-1))
        self.later = add("Nudge later", "Alt+Right", lambda: self._nudge(1))
        self.delete = add("Delete", "Del Backspace", self._delete)
        self.sections = (
            (self.values, self.repeat, self.shift),
            (self.new, self.split, self.start, self.end, self.endless),
            (self.earlier, self.later, self.delete),
        )
        workspace.selection.changed.connect(self._enable)
        self._enable()

    def point_at(self, time: Number, menu: QMenu) -> None:
        """For a choice from this menu, "here" is `time`. Otherwise it is the playhead."""
        self._pointed = time
        # The menu hides just before the chosen action runs.
        menu.aboutToHide.connect(lambda: QTimer.singleShot(0, self, self._stop_pointing))

    def _stop_pointing(self) -> None:
        self._pointed = None

    def _enable(self) -> None:
        for section in self.sections:
            for action in section:
                action.setEnabled(bool(self._workspace.selection.edges))

    def _chosen(self) -> Chosen:
        selection, scenario = self._workspace.selection, self._workspace.document.scenario
        whole = (scenario.edge(id) for id in sorted(selection.edges))
        return by_edge(selection.windows) or {e.id: set(range(len(e.windows))) for e in whole if e.windows}

    def _rows(self) -> Chosen:
        selection = self._workspace.selection
        return by_edge(selection.windows) or {id: set() for id in selection.edges}

    def _here(self) -> Number:
        return self._span.on_grid(self._workspace.clock.time) if self._pointed is None else self._pointed

    def _apply(self, verb: str, chosen: Chosen, change: Callable[[Edge, set[int]], Edge], idle: str) -> bool:
        """`idle` says why nothing changed, with {} for the word for a window."""
        document = self._workspace.document
        before, window = document.committed, words_for(document.committed).window
        try:
            document.edit(f"{verb} {window}", edited(before, chosen, change))
        except InputError as error:
            self._workspace.said.emit(f"Not changed. {error}.")
            return False
        if document.committed is before:
            self._workspace.said.emit(idle.format(window))
        return document.committed is not before

    def _select_at(self, ids: Chosen, time: Number) -> None:
        scenario = self._workspace.document.scenario
        found = ((id, schedules.window_at(scenario.edge(id), time)) for id in ids)
        self._workspace.selection.set(edges=ids, windows=[(id, k) for id, k in found if k is not None])

    def _add(self) -> None:
        rows, time, length = self._rows(), self._here(), self._span.step(self._span.length / 60)
        bare = any(not self._workspace.document.scenario.edge(id).windows for id in rows)
        if self._apply(
            "Add", rows, lambda e, _: schedules.create(e, time, time + length), "It is open then already."
        ):
            self._select_at(rows, time)
            if bare:
                self._open_values()

    def _split(self) -> None:
        rows, time = self._rows(), self._here()
        idle = "Move the playhead into the {} to split it there."
        if self._apply("Split", rows, lambda edge, _: schedules.split(edge, time), idle):
            self._select_at(rows, time)

    def _trim(self, side: str) -> None:
        time, least = self._here(), self._workspace.document.scenario.resolution

        def trim(edge: Edge, indices: set[int]) -> Edge:
            index = schedules.window_at(edge, time)
            if index is None:
                index = schedules.last_started(edge, time) + (side == "start")
            index = min(indices) if len(indices) == 1 else index
            if not 0 <= index < len(edge.windows):
                return edge
            window = edge.windows[index]
            if time <= window.start if side == "end" else window.end is not None and time >= window.end:
                return edge
            return (schedules.trim_end if side == "end" else schedules.trim_start)(edge, index, time, least)

        self._apply("Trim", self._rows(), trim, f"Move the playhead to where the {{}} should {side}.")

    def _open_end(self) -> None:
        def extend(edge: Edge, indices: set[int]) -> Edge:
            return schedules.change(edge, [max(indices)], end=None)

        self._apply("Extend", self._chosen(), extend, "The {} has no end already.")

    def _nudge(self, direction: int) -> None:
        chosen, scenario = self._chosen(), self._workspace.document.scenario
        rooms = [schedules.room_to_shift(scenario.edge(id), ks)[direction > 0] for id, ks in chosen.items()]
        size = min(
            [
                self._span.step(self._span.length / _PIXELS_ACROSS),
                *(direction * r for r in rooms if r is not None),
            ]
        )
        self._apply(
            "Move",
            chosen,
            lambda e, ks: schedules.shift(e, ks, direction * size),
            "The {} can go no further.",
        )

    def _delete(self) -> None:
        selection = self._workspace.selection
        if self._apply("Delete", by_edge(selection.windows), schedules.delete, "Select the {} to delete."):
            selection.set(selection.nodes, selection.edges)

    def _open_values(self) -> None:
        if chosen := self._chosen():
            title = f"Change the {words_for(self._workspace.document.scenario).window}"
            ValuesDialog(self._workspace, self._panel, title, chosen).open()
        else:
            self._add()

    def _open_repeat(self) -> None:
        chosen = self._chosen()
        if not chosen or any(len(indices) > 1 for indices in chosen.values()):
            window = words_for(self._workspace.document.scenario).window
            self._workspace.said.emit(f"Select one {window} in a row to repeat it.")
            return
        until = self._span.snap(self._span.end * 4, self._span.length / 10)
        RepeatDialog(self._workspace, self._panel, "Repeat", chosen, until).open()

    def _open_shift(self) -> None:
        if chosen := self._chosen():
            ShiftDialog(self._workspace, self._panel, "Shift or scale", chosen).open()
