"""All that views share. Views never talk to each other, only to these."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

from tflow_app.state.changes import LastChange
from tflow_app.state.clock import Clock
from tflow_app.state.document import Document
from tflow_app.state.emphasis import Emphasis
from tflow_app.state.floor_choice import FloorChoice
from tflow_app.state.selection import Selection, WindowKey
from tflow_app.state.solver import Solver
from tflow_app.state.steps import Steps
from tflow_app.state.variants import Variants
from tflow_app.widgets.theme import Theme
from tflow_core.analysis.caveats import Caveat, caveats


class Workspace(QObject):
    """The state of one window. Every view is given it, reads from it and listens to its signals."""

    said = Signal(str)
    """A passing remark for the status bar: a hint, or why an edit was refused."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document(self)
        self.document.said.connect(self.said)
        self.selection = Selection(self.document)
        self.steps = Steps(self.document)
        self.floor = FloorChoice(self.document)
        self.solver = Solver(self.document)
        self.last_change = LastChange(self.document, self.solver)
        self.clock = Clock(self)
        self.theme = Theme(self)
        self.emphasis = Emphasis(self)
        self.variants = Variants(self.document)
        self.document.replaced.connect(self.emphasis.clear)

    def caveats(self) -> list[Caveat]:
        """All that is noted of the scenario and, while that is up to date, of its answer."""
        result, derived = self.solver.current, self.steps.derived
        derived = result.answer.derived if result else derived
        return caveats(
            self.document.scenario, result.answer.warnings if result else (), derived.notes if derived else ()
        )

    def reveal(
        self, nodes: Iterable[str] = (), edges: Iterable[str] = (), windows: Iterable[WindowKey] = ()
    ) -> None:
        """Select what an answer names and bring it into sight, skipping whatever has been deleted since."""
        scenario, result = self.document.scenario, self.solver.result
        if result and (derived := result.answer.derived):
            nodes, edges = derived.stated_parts(nodes, edges)
        nodes = [id for id in nodes if id in scenario.node_index]
        edges = [id for id in edges if id in scenario.edge_index]
        windows = [
            (id, k) for id, k in windows if id in scenario.edge_index and k < len(scenario.edge(id).windows)
        ]
        if nodes or edges or windows:
            self.selection.set(nodes, edges, windows, reveal=True)
        else:
            self.said.emit("That has been deleted since this answer was found.")
