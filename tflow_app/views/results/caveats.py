"""The few things that could change the answer, each with a way to change it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton, QWidget

from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.widgets.actions import button
from tflow_app.widgets.text import described, plain_label, plain_tip
from tflow_core.analysis.caveats import FOREMOST, Caveat, Subject, caveats_of

_ASSUMPTIONS = "Assumptions"
_WAYS: dict[Subject, tuple[str, str]] = {  # what opens, and a tooltip
    "network": ("Edges", "Open the network as a table"),
    "people": ("People", "Open the people"),
    "exits": ("Exits", "Open the exits and shelters"),
    "hazard": ("Hazard", "Open the hazard"),
    "figures": (_ASSUMPTIONS, "Open the figures for the whole network"),
    "question": ("Question", "Ask another question"),
    "antennas": ("Antennas", "Open the antennas"),
    "import": ("Import again", "Read the file again with other assumptions, and keep the flows"),
}
_LONGEST = 130  # characters; the tooltip has the whole note


class Caveats(QWidget):
    """It stands under the answer, so that it never pushes that out of view."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.shown: list[Caveat] = []
        grid = QGridLayout(self)
        grid.setSpacing(4)
        grid.setContentsMargins(0, 8, 0, 4)
        grid.setColumnStretch(0, 1)
        tip = "All that was assumed or left out, under Assumptions"
        self.more = button("More", partial(workspace.steps.wanted.emit, _ASSUMPTIONS), tip, "link")
        grid.addWidget(plain_label("Could change the answer", "section"), 0, 0)
        grid.addWidget(self.more, 0, 1, Qt.AlignmentFlag.AlignRight)
        self.rows: list[tuple[QLabel, QPushButton]] = []
        for row in range(FOREMOST):
            text, link = (
                plain_label(role="muted", wrap=True),
                button("Change", partial(self._change, row), "", "link"),
            )
            text.setMinimumWidth(1)  # a long name must not widen the panel
            grid.addWidget(text, row + 1, 0)
            grid.addWidget(link, row + 1, 1, Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight)
            self.rows.append((text, link))
        self.hide()

    def show_result(self, result: Result) -> None:
        answer = result.answer
        weighty = [
            each for each in caveats_of(answer) if each.weighty and each.notes[0] not in answer.summary
        ]
        self.shown = weighty[:FOREMOST]
        self.more.setText(f"{len(weighty) - len(self.shown):,} more")
        self.more.setVisible(len(weighty) > len(self.shown))
        for row, (text, link) in enumerate(self.rows):
            for widget in (text, link):
                widget.setVisible(row < len(self.shown))
        for (text, link), caveat in zip(self.rows, self.shown, strict=False):
            long = len(caveat.text) > _LONGEST
            text.setText(f"{caveat.text[:_LONGEST].rpartition(' ')[0]}…" if long else caveat.text)
            text.setToolTip(plain_tip("\n".join(caveat.notes)))
            described(link, f"Change: {caveat.text}", _WAYS[caveat.subject][1])

    def _change(self, row: int) -> None:
        self._workspace.steps.wanted.emit(_WAYS[self.shown[row].subject][0])
