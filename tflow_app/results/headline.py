"""The answer in words: its sentence, whether it is proven and current, and its warnings."""

import re

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from tflow_app.icons import icon
from tflow_app.solving.solver import Result
from tflow_app.widgets.text import ElidedLabel, described, plain_label, plain_tip
from tflow_app.workspace import Workspace
from tflow_core.model.units import format_amount, format_duration
from tflow_core.model.words import counted
from tflow_core.questions.answer import Answer

_QUANTITY = re.compile(r"\d (?:(?:d|h|min) [\d.]+ )*(?:d|h|min|s|[kMGTP]?B|UTC)\b")
_MOST_WARNINGS = 20
_ICON = QSize(15, 15)


def standing(answer: Answer) -> tuple[str, str]:
    """How far the answer can be trusted: a few words, and their explanation."""
    if answer.optimal:
        return "Proven", "The plan passed an independent check, and no plan can do better."
    tip = "The plan passed an independent check, but a better one has not been ruled out."
    if answer.bound is None:
        return "Not proven the best", tip
    if answer.question == "quickest":
        return f"Not proven: at least {format_duration(answer.bound)}", tip
    return f"Not proven: at most {format_amount(answer.bound, answer.scenario.unit)}", tip


def _unbroken(text: str) -> str:
    """No line ends within a time or between a number and its unit."""
    return _QUANTITY.sub(lambda match: match[0].replace(" ", "\N{NO-BREAK SPACE}"), text)


class Headline(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.sentence = plain_label(role="heading", wrap=True)
        self.sentence.setAccessibleName("The answer")
        self.rest, self.warnings = plain_label(role="muted", wrap=True), plain_label(wrap=True)
        self._mark, self.standing = QLabel(), ElidedLabel()
        self.notes = QToolButton()
        self.notes.setCheckable(True)
        self.notes.setIconSize(_ICON)
        self.notes.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.notes.setStyleSheet("padding: 0 2px")
        self.notes.toggled.connect(self.warnings.setVisible)
        row = QHBoxLayout()
        row.setSpacing(5)
        row.addWidget(self._mark)
        row.addWidget(self.standing, 1)
        row.addWidget(self.notes)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addWidget(self.sentence)
        column.addLayout(row)
        column.addWidget(self.warnings)
        column.addWidget(self.rest)
        for label in (self.sentence, self.rest, self.warnings):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            label.setMinimumWidth(1)  # a long name must not widen the panel

    def show_result(self, result: Result) -> None:
        answer = result.answer
        first, *rest = answer.summary or (f"{format_amount(answer.delivered, answer.scenario.unit)} in all.",)
        self.sentence.setText(_unbroken(first))
        self.rest.setText(_unbroken(" ".join(rest)))
        self.rest.setVisible(bool(rest))
        shown = [*answer.warnings[:_MOST_WARNINGS]]
        if more := len(answer.warnings) - len(shown):
            shown.append(f"And {more:,} more.")
        self.warnings.setText("\n".join(shown))
        self.warnings.setVisible(bool(shown) and self.notes.isChecked())
        self.notes.setVisible(bool(shown))
        self.notes.setText(counted(len(answer.warnings), "warning"))
        self.notes.setIcon(icon("warning", self._workspace.theme.colours.source))
        described(self.notes, "Warnings", "\n".join(shown))

    def show_standing(self, result: Result) -> None:
        """An answer to an older scenario never carries the mark of proof."""
        solver, colours, answer = self._workspace.solver, self._workspace.theme.colours, result.answer
        text, tip = standing(answer)
        name, colour = ("results-proven", colours.sink) if answer.optimal else ("info", colours.source)
        tip += f"\nSolved in {format_duration(round(answer.seconds, 3))}."
        if solver.stale:
            text = "Out of date: solving again…" if solver.runner.busy else "Out of date: press F5 to solve"
            tip = "The scenario or the question has changed since this answer was found."
            name, colour = ("info", colours.muted) if solver.runner.busy else ("warning", colours.bottleneck)
        self._mark.setPixmap(icon(name, colour).pixmap(_ICON))
        self.standing.setText(text)
        self.standing.setToolTip(plain_tip(tip))
        # During a drag every answer is a moment old, and must stay easy to read.
        self.sentence.setEnabled(not solver.stale or solver.runner.busy)
