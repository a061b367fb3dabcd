"""The answer in words: its sentence, what the last edit did, and how far it can be trusted."""

import re
from dataclasses import replace
from itertools import accumulate

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QLabel, QToolButton, QWidget

from tflow_app.state.baseline import without_variants
from tflow_app.state.changes import difference
from tflow_app.state.findings import is_bad_news, standing
from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.plan.figures import Figures
from tflow_app.widgets.actions import button
from tflow_app.widgets.icons import icon
from tflow_app.widgets.layouts import hbox, vbox
from tflow_app.widgets.style import restyle
from tflow_app.widgets.text import ElidedLabel, described, plain_label, plain_tip
from tflow_core.model.numbers import Number
from tflow_core.model.units import format_amount, format_duration
from tflow_core.plans.answer import Answer
from tflow_core.problems.rounding import finer_resolution

_QUANTITY = re.compile(r"\d (?:(?:d|h|min) [\d.]+ )*(?:d|h|min|s|[kMGTP]?B|UTC)\b")
_ON_A_PAGE = (
    "Out: ",
    "Delivered: ",
    "In order: ",
    "A resolution of ",
)  # two pages and a button show these better
_IN_THE_OUTLOOK = (
    "90 % are",
    "Left to themselves",
    "No plan of any kind",
    "The longest queue",
    "Queues outgrow",
    "The rest take",
    "There are ",
)
_NEVER_FOLDED = (
    "Not safe at",
    "The resolution was refined",
    "Undecided",
    "No exit is left",
    "The last are",
    "That is",
    "The other ",
)
_BRIEF = 150  # characters: about three lines
_ICON = QSize(15, 15)


def _unbroken(text: str) -> str:
    """No line ends within a time or between a number and its unit."""
    return _QUANTITY.sub(lambda match: match[0].replace(" ", "\N{NO-BREAK SPACE}"), text)


def _lower(text: str) -> str:
    return text[:1].lower() + text[1:]


class Headline(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.sentence = plain_label(role="heading", wrap=True)
        self.sentence.setAccessibleName("The answer")
        self.rest = plain_label(role="muted", wrap=True)
        self.change = plain_label(role="banner", wrap=True)
        self.change.setMargin(4)
        self.change.setAccessibleName("What the last edit changed")
        self.figures = Figures(workspace)
        tip = "Try each junction as the site of one more refuge, and rank them by the people saved"
        self.refuge = button(
            "Where would a refuge help most?", lambda: workspace.steps.wanted.emit("Sites"), tip, "link"
        )
        self.versus = plain_label(wrap=True)
        self.versus.setAccessibleName("Against the baseline")
        self._rest: list[str] = []
        self.more = described(QToolButton(), "More of the answer", "Show or hide the rest of the explanation")
        self.more.setText("More")
        self.more.setCheckable(True)
        self.more.setStyleSheet("padding: 0 2px")
        self.more.toggled.connect(self._show_rest)
        self._mark, self.standing = QLabel(), ElidedLabel()
        self._finer: Number | None = None
        self.refine = button("Use a finer resolution", self._refine, "Round times less, and solve again")
        row = hbox(self._mark, (self.standing, 1), self.more, spacing=5)
        self.refuge.setStyleSheet("padding-left: 0")
        words = self.sentence, self.change, self.versus, self.figures, row, self.rest
        column = vbox(*words, on=self, margins=0, spacing=3)
        for next_step in (self.refine, self.refuge):
            column.addWidget(next_step, alignment=Qt.AlignmentFlag.AlignLeft)
        for label in (self.sentence, self.versus, self.rest, self.change):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            label.setMinimumWidth(1)  # a long name must not widen the panel

    def show_result(self, result: Result) -> None:
        answer = result.answer
        first, *rest = answer.summary or (f"{format_amount(answer.delivered, answer.scenario.unit)} in all.",)
        self.sentence.setText(_unbroken(first))
        # "All can be out after 2 h", with a green mark of proof, must not pass for a yes if that is too late.
        restyle(self.sentence, "alarming", is_bad_news(answer))
        elsewhere = _ON_A_PAGE + (_IN_THE_OUTLOOK if result.outlook else ())
        self._rest = [line for line in rest if not line.startswith(elsewhere)]
        self._rest.sort(key=lambda line: not line.startswith(_NEVER_FOLDED))
        self._show_rest()
        self.figures.setVisible(bool(result.outlook))
        if result.outlook:
            self.figures.show_result(result)
        self.refuge.setVisible(bool(answer.shortfall and answer.stated.study.hazards))
        self._finer = finer_resolution(answer)
        self.refine.setVisible(self._finer is not None)
        if self._finer is not None:
            self.refine.setText(f"Use a resolution of {format_duration(self._finer)}")

    def _refine(self) -> None:
        document, solver = self._workspace.document, self._workspace.solver
        if self._finer is not None:
            document.edit("Use a finer resolution", replace(document.scenario, resolution=self._finer))
            if not solver.live:
                solver.solve()

    def _show_rest(self) -> None:
        """As many whole sentences as leave room for the page below, and at least one."""
        rest = self._rest
        fitting = max(sum(end <= _BRIEF for end in accumulate(map(len, rest))), 1)
        fitting = max(fitting, sum(line.startswith(_NEVER_FOLDED) for line in rest))
        self.more.setVisible(fitting < len(rest))
        self.rest.setText(_unbroken(" ".join(rest if self.more.isChecked() else rest[:fitting])))
        self.rest.setVisible(bool(rest))

    def _show_difference(self, answer: Answer) -> None:
        solver, last = self._workspace.solver, self._workspace.last_change
        baseline = solver.baseline
        if other := baseline.against(answer):
            text, tip = (
                f"Against {baseline.name}: {_lower(difference(other.answer, answer))}.",
                other.answer.summary[0],
            )
            if solver.runner.busy or solver.stale:
                text = f"Against {baseline.name}: …"
        elif baseline.error:
            text, tip = "The baseline has no answer", baseline.error
        else:
            text, tip = "Solving the baseline…" if baseline.runner.busy else "", ""
        self.versus.setText(_unbroken(text))
        self.versus.setToolTip(plain_tip(tip))
        self.versus.setVisible(bool(text))
        self.versus.setEnabled(self.sentence.isEnabled())
        said_already = (
            other is not None
            and last.since is not None
            and other.answer.stated == without_variants(last.since)
        )
        self.change.setText("" if said_already else _unbroken(last.text))
        self.change.setVisible(bool(self.change.text()))

    def show_standing(self, result: Result) -> None:
        """An answer to an older scenario never carries the mark of proof."""
        solver, colours, answer = self._workspace.solver, self._workspace.theme.colours, result.answer
        text, tip = standing(answer)
        name, colour = (
            ("results-proven", colours.sink) if text.startswith("Proven") else ("info", colours.source)
        )
        tip += f"\nSolved in {format_duration(round(answer.seconds, 3))}."
        if solver.stale:
            text = "Out of date: solving again…" if solver.runner.busy else "Out of date: press F5 to solve"
            tip = "The scenario or the question has changed since this answer was found."
            name, colour = ("info", colours.muted) if solver.runner.busy else ("warning", colours.bottleneck)
        elif solver.runner.busy and not answer.optimal:
            tip = f"{text}. {tip}\nCancelling keeps this answer."
            text = f"{text.replace('Not proven: between', 'Between')}; improving…"
        elif solver.provisional:
            text = f"{text}; routes provisional…"
            tip += "\nThe routes are being simplified. What each exit or link takes may still change."
        self._mark.setPixmap(icon(name, colour).pixmap(_ICON))
        self.standing.setText(text)
        self.standing.setToolTip(plain_tip(tip))
        # During a drag every answer is a moment old, and must stay easy to read.
        self.sentence.setEnabled(not solver.stale or solver.runner.busy)
        self.figures.setEnabled(self.sentence.isEnabled())
        self.refine.setEnabled(not solver.stale)
        self._show_difference(answer)
