"""The step of the job that is open, and the study as the map shows it before there is an answer."""

from threading import Event
from typing import Any

from PySide6.QtCore import QObject, Signal

from tflow_app.state.document import Document
from tflow_app.widgets.jobs import Runner
from tflow_core.control import Progress
from tflow_core.errors import InputError
from tflow_core.model.study_edits import list_of
from tflow_core.study.derived import Derived
from tflow_core.study.deriving import derive

ThingKey = tuple[str, str]
"""A list of the study, and a name in it."""


class Steps(QObject):
    """What the list of steps, the map and the timeline tell each other about the study."""

    chosen_changed = Signal()
    derived_changed = Signal()

    left = Signal()
    """The user turned to another step, so the tool of the last one is put away."""

    drawing_wanted = Signal(str)
    """The user wants to draw something for this list of the study, or with "line" a hazard along a line."""

    layer_wanted = Signal(str)
    """The user wants to add a layer in this role."""

    wanted = Signal(str)
    """The user wants the step, panel or page with this title."""

    place_wanted = Signal(object)
    """The map should bring these points into sight."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.chosen: frozenset[ThingKey] = frozenset()
        self.derived: Derived | None = None  # it may be a moment behind the document
        self._runner = Runner(self)
        self._runner.succeeded.connect(self._take)
        document.changed.connect(self._derive)
        document.replaced.connect(self._start_afresh)

    def choose(self, *things: Any) -> None:
        """Single these out on the map, and open their editor."""
        self.chosen = frozenset((list_of(thing), thing.name) for thing in things)
        self.chosen_changed.emit()

    def _start_afresh(self) -> None:
        self.choose()
        self._take(None)

    def _derive(self) -> None:
        scenario = self._document.scenario

        def work(progress: Progress, cancel: Event) -> Derived | None:
            try:
                derived = derive(scenario)
            except InputError:
                return None  # The solver meets the same fault, and shows it.
            _ = (derived.unsplit or derived).scenario
            return derived

        if scenario.study:
            self._runner.start(work)
        elif self.derived or self._runner.busy:
            self._runner.cancel()
            self._take(None)

    def _take(self, derived: Derived | None) -> None:
        self.derived = derived
        self.derived_changed.emit()
