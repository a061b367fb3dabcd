"""What to fix first, and what would hurt most to lose."""

from PySide6.QtWidgets import QComboBox, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.views.whatif.sweep_view import SweepView
from tflow_app.widgets.actions import button
from tflow_app.widgets.result_table import Column
from tflow_app.widgets.text import described
from tflow_core.model.words import words_for
from tflow_core.whatif import Outcome, failures, improvements


class Remedies(SweepView):
    """A ranking of changes for the better, of which one can be applied."""

    def __init__(self, workspace: Workspace, name: str, hint: str) -> None:
        super().__init__(workspace, name, hint, "best")
        self.shows_best = True
        self.link = Column("", lambda outcome: "Apply" if outcome.helps else "", link=self._apply)
        self.go = button("Find", self.rank, "Try each fix against the present answer")
        self.row.insertWidget(0, self.go)
        self.table.activated.connect(lambda index: self._apply(self.table.items[index.row()]))

    def rank(self) -> None:
        raise NotImplementedError

    def add_settings(self, *widgets: QWidget) -> None:
        """Put these before the button that ranks."""
        for index, widget in enumerate(widgets):
            self.row.insertWidget(index, widget)

    def after_applying(self) -> None:
        """The ranking is now out of date."""

    def _apply(self, outcome: Outcome) -> None:
        """A fix replaces whole edges, so an old one would undo later edits."""
        if outcome.helps and self.up_to_date:
            document = self._workspace.document
            document.edit(outcome.name, outcome.apply(document.scenario))
            self._workspace.said.emit(f"Applied: {outcome.name}.")
            self.after_applying()


class Fixes(Remedies):
    """Ranks the bottlenecks by the gain from relieving each."""

    def __init__(self, workspace: Workspace) -> None:
        hint = "Tries relieving each bottleneck, and ranks them by what that really gains."
        super().__init__(workspace, "What to fix first", hint)
        self.nothing = "No bottleneck holds this answer back. Ask how soon, or set an earlier deadline."
        self.shows_best = False

    def rank(self) -> None:
        self.start(improvements)

    def after_applying(self) -> None:
        """Gains change, so rank again."""
        self.rank()


class Losses(SweepView):
    """Ranks edges, windows or nodes by the harm of losing each."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, "Worst losses", "Takes each away in turn, and lists the worst first.", "worst"
        )
        self.losing = LosingBox(workspace)
        self.losing.activated.connect(lambda _: self.rank())
        self.go = button("Find", self.rank, "Try each loss against the present answer")
        self.row.insertWidget(0, self.losing)
        self.row.insertWidget(1, self.go)

    def rank(self) -> None:
        losing = self.losing.currentData()
        self.start(lambda answer: failures(answer.stated, losing))


class LosingBox(QComboBox):
    """Edges, windows or nodes, in the scenario's words."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._document = workspace.document
        described(self, "What is lost", "Each of these is taken away in turn")
        for losing in ("edges", "contacts", "nodes"):
            self.addItem("", losing)
        self._document.changed.connect(self._name)
        self._name()

    def _name(self) -> None:
        words = words_for(self._document.scenario)
        for index, noun in enumerate((words.edge, words.window, words.node)):
            if self.itemText(index) != f"Each {noun}":
                self.setItemText(index, f"Each {noun}")
