"""The list of steps, with the editor of the one that is open."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QEvent, QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QAbstractButton, QFrame, QScrollArea, QWidget

from tflow_app.state.job import Job, job_of
from tflow_app.state.workspace import Workspace
from tflow_app.views.steps.step import Status, Step, StepEditor
from tflow_app.views.steps.table import STEPS
from tflow_app.widgets import batch_paint
from tflow_app.widgets.actions import button
from tflow_app.widgets.icons import icon
from tflow_app.widgets.jobs import delayed_call
from tflow_app.widgets.layouts import STRETCH, vbox
from tflow_app.widgets.style import blend, restyle
from tflow_app.widgets.text import described, plain_label

_CLOSED_LETTERS, _OPEN_LETTERS = 21, 35  # the panel's widths
_MARK = 14  # pixels


class StepRow(QAbstractButton):
    """A step's mark, title and status."""

    def __init__(self, workspace: Workspace, step: Step) -> None:
        super().__init__()
        self._theme, self._picture, self.status = workspace.theme, step.picture, Status("")
        self.setText(step.title)
        self.setCheckable(True)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        described(self, f"Step: {step.title}", step.tip)

    def show_status(self, status: Status) -> None:
        self.status = status
        self.setAccessibleDescription(status.text)
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height() + 10)

    def paintEvent(self, event: QEvent) -> None:
        colours, state, inner = self._theme.colours, self.status.state, self.rect().adjusted(30, 0, -10, 0)
        marks = {
            "done": ("results-proven", colours.sink),
            "optional": ("add", colours.edge),
            "missing": ("error", colours.bottleneck),
            "doubt": ("warning", colours.source),
        }
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            tint = 0.18 if self.isChecked() else 0.07 * self.underMouse()
            outline = colours.flow if self.hasFocus() else None
            batch_paint.set_style(painter, blend(colours.window, colours.flow, tint), outline)
            painter.drawRoundedRect(self.rect().adjusted(4, 1, -4, -1), 5, 5)
            mark = icon(self._picture, colours.muted) if self._picture else icon(*marks[state])
            mark.paint(painter, QRect(10, (self.height() - _MARK) // 2, _MARK, _MARK))
            painter.setPen(QColor(colours.text))
            painter.drawText(inner, Qt.AlignmentFlag.AlignVCenter, self.text())
            painter.setPen(QColor(colours.bottleneck if state == "missing" else colours.muted))
            right = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight
            painter.drawText(inner, right, self.status.text)


class NextStep(QFrame):
    """What to do next, and the button that leads there."""

    def __init__(self, go: Callable[[], None]) -> None:
        super().__init__()
        self.prompt, self.button = plain_label(wrap=True), button("Next", go, "Go to the next step")
        self.prompt.setMinimumWidth(1)
        self.button.setStyleSheet("padding: 4px 2px")
        vbox(self.prompt, self.button, on=self, margins=(10, 8, 10, 8), spacing=6)

    def show_step(self, step: Step, *, needed: bool) -> None:
        self.prompt.setText(step.prompt)
        self.button.setText(f"Next: {step.title}")
        restyle(self.button, "role", "primary" if needed else "")


def _scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(content)
    return area


class StepsPanel(QWidget):
    """It is narrow until a step is opened, so that the map has the room."""

    page_wanted = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.setAccessibleName("Steps")
        self.rows: dict[Step, StepRow] = {}
        self.opened: Step | None = None
        self._job: Job | None = None
        self._visited: set[Step] = set()
        self._editors: dict[Step, StepEditor] = {}
        self._list = vbox(spacing=0)
        self._scroll = _scrolling(holder := QWidget())
        self._holder = vbox(on=holder, margins=0)
        self.next = NextStep(self.open_next)
        self.description = plain_label(role="muted", wrap=True)
        self.description.setMinimumWidth(1)
        self._about = _scrolling(about := QWidget())
        vbox(self.description, STRETCH, on=about, margins=(10, 8, 10, 8))
        parts = self._list, 4, (self._scroll, 1), self.next, (self._about, 1)
        vbox(*parts, on=self, margins=(0, 6, 1, 0), spacing=0)
        self._soon = delayed_call(self, 0, self.refresh)
        for signal in (workspace.document.changed, workspace.steps.derived_changed, workspace.theme.changed):
            signal.connect(self._soon.start)
        workspace.solver.result_changed.connect(self._soon.start)
        workspace.selection.changed.connect(self._follow_selection)
        workspace.document.replaced.connect(self._start_afresh)
        workspace.steps.chosen_changed.connect(self._follow_choice)
        self.open(None)

    @property
    def editor(self) -> StepEditor | None:
        return self._editors[self.opened] if self.opened else None

    @property
    def upcoming(self) -> Step | None:
        """The first step that lacks something, or that is worth a look and has not had one."""
        for step, row in self.rows.items():
            unseen = step.offered and row.status.state != "done" and step not in self._visited
            if not row.isHidden() and (row.status.state == "missing" or unseen):
                return step
        return None

    def open_next(self) -> None:
        self.refresh()
        if step := self.upcoming:
            self._go_to(step)

    def open_titled(self, title: str) -> None:
        """A job without such a step opens its Assumptions."""
        titled = {step.title: step for step in self.rows}
        self._go_to(titled.get(title, titled["Assumptions"]))

    def _go_to(self, step: Step) -> None:
        if self.isAncestorOf(self.window().focusWidget()):
            self.rows[step].setFocus()  # What has it is about to be hidden.
        self._workspace.steps.left.emit()
        self.open(step)
        self._workspace.steps.choose()
        if step.page:
            self.page_wanted.emit(step.page)

    def _toggle(self, step: Step, *_: object) -> None:
        if step is self.opened:
            self.open(None)
            self._workspace.steps.choose()
        else:
            self._go_to(step)

    def _start_afresh(self) -> None:
        self._visited.clear()
        self.open(None)

    def _follow_selection(self) -> None:
        if self.opened:
            self._soon.start()

    def _follow_choice(self) -> None:
        lists = {name for name, _ in self._workspace.steps.chosen}
        self.open(next((step for step in self.rows if lists.intersection(step.lists)), self.opened))

    def open(self, step: Step | None) -> None:
        """Show this step's editor, or none."""
        self.opened = step
        if step:
            self._visited.add(step)
        if step and step not in self._editors:
            editor = self._editors[step] = step.editor(self._workspace)
            editor.page_wanted.connect(self.page_wanted)
            self._holder.addWidget(editor)
        self.refresh()

    def _list_steps(self, job: Job) -> None:
        for row in self.rows.values():
            row.hide()
            row.deleteLater()
        self._job, self.rows = job, {step: StepRow(self._workspace, step) for step in STEPS[job]}
        for step, row in self.rows.items():
            row.clicked.connect(partial(self._toggle, step))
            self._list.addWidget(row)
        for earlier, later in pairwise((*self.rows.values(), self.next.button)):
            self.setTabOrder(earlier, later)

    def refresh(self) -> None:
        scenario = self._workspace.document.scenario
        if (job := job_of(scenario)) != self._job:
            self._list_steps(job)
        if not (self.opened in self.rows and self.opened and self.opened.applies(scenario)):
            self.opened = None
        for step, row in self.rows.items():
            row.setVisible(applies := step.applies(scenario))
            row.setChecked(step is self.opened)
            if applies:
                row.show_status(step.status(self._workspace))
        for step, editor in self._editors.items():
            editor.setVisible(step is self.opened)
        self._scroll.setVisible(self.opened is not None)
        self._about.setVisible(self.opened is None)
        self.description.setText(scenario.description)
        letters = _OPEN_LETTERS if self.opened else _CLOSED_LETTERS
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("n") * letters)
        if self.editor:
            self.editor.refresh()
        upcoming = self.upcoming
        self.next.setVisible(upcoming not in (None, self.opened))
        if upcoming:
            self.next.show_step(upcoming, needed=self.rows[upcoming].status.state == "missing")

    def paintEvent(self, event: QEvent) -> None:
        rule = QColor(self._workspace.theme.colours.rule)
        with QPainter(self) as painter:
            painter.fillRect(self.width() - 1, 0, 1, self.height(), rule)
            if self.opened:
                painter.fillRect(0, self._scroll.y() - 1, self.width(), 1, rule)
