"""What is asked, by when, and the solve under way."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QComboBox, QMenu, QSizePolicy, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.views.results.options_popup import OptionsPopup, chosen_method
from tflow_app.widgets.actions import button, tool_button
from tflow_app.widgets.fields import quantities
from tflow_app.widgets.jobs import delayed_call
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.text import ElidedLabel, described, no_mnemonic, plain_label, plain_tip
from tflow_app.widgets.value_field import ValueField
from tflow_app.widgets.waiting import ProgressBar
from tflow_core.model.numbers import Number
from tflow_core.model.units import is_endless
from tflow_core.problems.table import QUESTIONS, USUAL, Question, question_for

_QUICK_MS = 250  # a solve that is over by then shows no progress, which would only flicker
_DEADLINE_TIPS = {
    "needed": "Such as 90 min, 01:30:00 or a date. Empty means the last possible arrival.",
    "optional": "Such as 90 min, 01:30:00 or a date. It may be left empty.",
    "unused": "This question is not limited by the deadline, which is shown only for comparison.",
}


class QuestionBar(QWidget):
    """The list holds the usual questions and the one being asked, until the user asks for more."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, solver = workspace, workspace.solver
        self._described: object = None
        self._message = ""
        self._lists_all = False
        self._make_actions()
        self._make_controls()
        self._make_progress()
        self._arrange()
        solver.state_changed.connect(self._refresh)
        workspace.document.replaced.connect(partial(self._list_all, False))
        solver.runner.busy_changed.connect(self._follow_solve)
        solver.runner.progressed.connect(self._show_progress)
        self._refresh()

    def _make_actions(self) -> None:
        solver = self._workspace.solver
        self._solve = QAction("&Solve", self, shortcut=QKeySequence("F5"))
        self._solve.triggered.connect(self._solve_now)
        self._cancel = QAction("&Cancel solving", self, shortcut=QKeySequence("Shift+F5"), enabled=False)
        self._cancel.triggered.connect(solver.runner.cancel)
        self._live = QAction(
            "Solve after every &edit", self, shortcut=QKeySequence("Ctrl+F5"), checkable=True
        )
        self._live.triggered.connect(solver.set_live)
        self._options = QAction("Method and &options…", self)
        self._options.triggered.connect(self.open_options)
        self._menu, group = QMenu("&Question", self), QActionGroup(self)
        self._questions = {name: QAction(group, checkable=True) for name in QUESTIONS}
        for name, action in self._questions.items():
            action.triggered.connect(lambda _=False, name=name: self._ask(name))
        self.solve_actions = [self._solve, self._cancel, self._live, self._menu.menuAction(), self._options]

    def _make_controls(self) -> None:
        self.question = described(QComboBox(maxVisibleItems=20), "Question")
        titles = (title for each in QUESTIONS.values() for title in (each.title, each.contacts_title))
        self.question.setMinimumWidth(max(map(self.fontMetrics().horizontalAdvance, titles)) + 36)
        self.question.activated.connect(self._choose)
        self._reopening = delayed_call(self, 0, self.question.showPopup)
        self.options = tool_button("results-options", "Method and options", self.open_options)
        self.options.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

        self.deadline = ValueField(self._parse_deadline, self._deadline_text, "Deadline", placeholder="none")
        self.deadline.committed.connect(self._set_deadline)
        self.solve = button("Solve", self._solve_now, "Answer the question now (F5)", "primary")

    def _make_progress(self) -> None:
        self.progress = ProgressBar("Progress of the solve", 90)
        self.cancel = tool_button("close", "Cancel", self._cancel.trigger, "Stop solving (Shift+F5)")
        self.status = ElidedLabel(role="muted")
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._patience = delayed_call(self, _QUICK_MS, self._show_activity)

    def _arrange(self) -> None:
        asking = self.question, self.options, plain_label("Deadline", "muted"), self.deadline
        solving = self.solve, self.progress, self.cancel
        hbox(*asking, *solving, (self.status, 1), on=self, margins=(4, 0, 0, 0))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    def open_options(self) -> OptionsPopup:
        popup = OptionsPopup(self._workspace, self)
        popup.move(self.question.mapToGlobal(QPoint(0, self.question.height() + 4)))
        popup.show()
        popup.focusNextChild()
        return popup

    def _ask(self, question: str) -> None:
        if question != self._workspace.solver.question:
            self._workspace.solver.ask(question)

    def _choose(self) -> None:
        if name := self.question.currentData():
            self._ask(name)
        else:
            self._list_all(True)
            self._reopening.start()

    def _list_all(self, wanted: bool) -> None:
        self._lists_all = wanted
        self._refresh()

    def _list_questions(self, asked: Question) -> None:
        kind, box = self._workspace.document.scenario.kind, self.question
        usual = [question.name for question in USUAL[kind]]
        others = [name for name in QUESTIONS if name not in usual]
        box.clear()
        self._menu.clear()
        for name in (*usual, *others):
            question, action = QUESTIONS[name], self._questions[name]
            if name == others[0]:
                box.insertSeparator(box.count())
                self._menu.addSeparator()
            action.setText(no_mnemonic(question.title_for(kind)))
            action.setChecked(name == asked.name)
            self._menu.addAction(action)
            if self._lists_all or name in (*usual, asked.name):
                box.addItem(question.title_for(kind), name)
                box.setItemData(box.count() - 1, plain_tip(question.help), Qt.ItemDataRole.ToolTipRole)
        if not self._lists_all:
            box.addItem("More questions…", "")
        box.setCurrentIndex(box.findData(asked.name))

    def _solve_now(self) -> None:
        """A deadline that is still being typed counts."""
        if self.deadline.commit():
            self._workspace.solver.solve()

    def _parse_deadline(self, text: str) -> Number | None:
        scenario = self._workspace.document.scenario
        return quantities.MOMENT.parse(text, scenario) if text and not is_endless(text) else None

    def _deadline_text(self, seconds: Number | None) -> str:
        return "" if seconds is None else quantities.MOMENT.format(seconds, self._workspace.document.scenario)

    def _set_deadline(self, seconds: Number | None) -> None:
        document = self._workspace.document
        document.edit("Set the deadline", replace(document.scenario, deadline=seconds))

    def _refresh(self) -> None:
        solver, scenario = self._workspace.solver, self._workspace.document.scenario
        self._live.setChecked(solver.live)
        self._show_activity()
        state = (
            solver.question,
            solver.method,
            solver.options,
            scenario.kind,
            scenario.epoch,
            scenario.deadline,
            self._lists_all,
        )
        if state == self._described:
            return
        self._described, asked = state, question_for(solver.question, scenario)
        self._list_questions(asked)
        described(self.question, "Question", asked.help)
        method = chosen_method(self._workspace)
        self.options.setText(no_mnemonic(method.title) if solver.method else "Options")
        offered = bool(len(asked.methods) > 1 or asked.options or method.options)
        self.options.setVisible(offered)
        self._options.setEnabled(offered)
        self.deadline.set_value(scenario.deadline)
        self.deadline.setToolTip(plain_tip(_DEADLINE_TIPS[asked.deadline]))
        widest = "2000-00-00 00:00:00 UTC" if scenario.epoch else "00 h 00 min 00 s"
        self.deadline.setFixedWidth(self.fontMetrics().horizontalAdvance(widest) + 22)

    def _follow_solve(self, busy: bool) -> None:
        self._cancel.setEnabled(busy)
        if not busy:
            self._patience.stop()
        elif self.progress.isHidden() and not self._patience.isActive():
            self._patience.start()
        self._show_progress(None, "Solving")

    def _show_progress(self, fraction: float | None, message: str) -> None:
        self._message = f"{message}…"
        self.progress.show_fraction(fraction)
        self._show_activity()

    def _show_activity(self) -> None:
        solver = self._workspace.solver
        slow = solver.runner.busy and not self._patience.isActive()
        self.progress.setVisible(slow or bool(solver.note))
        self.cancel.setVisible(slow)
        self.status.setText(solver.note or (self._message if slow else ""))
