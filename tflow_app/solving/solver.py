"""The question being asked and its latest answer, kept up with the document."""

from dataclasses import dataclass
from threading import Event
from typing import Any

from PySide6.QtCore import QObject, Signal

import tflow_core
from tflow_app.document.document import Document
from tflow_app.solving.jobs import Runner
from tflow_core.control import Progress
from tflow_core.plans.motion import Motion
from tflow_core.questions.answer import Answer


@dataclass(frozen=True)
class Result:
    """An answer, and its plan made ready to draw. Indices refer to `answer.scenario`, which may be stale."""

    answer: Answer
    motion: Motion


class Solver(QObject):
    result_changed = Signal()
    state_changed = Signal()
    """`stale`, `error`, `live` or the question changed."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.question = "quickest"
        self.method: str | None = None
        self.options: dict[str, Any] = {}
        self.live = True
        self.result: Result | None = None
        self.stale = False
        self.error = ""
        self.runner = Runner(self)
        self.runner.succeeded.connect(self.show)
        self.runner.failed.connect(self._fail)
        document.changed.connect(self._outdate)
        document.replaced.connect(lambda: self.show(None))

    def ask(self, question: str, method: str | None = None, **options: Any) -> None:
        self.question, self.method, self.options = question, method, options
        self._outdate()

    def solve(self) -> None:
        scenario, question, method, options = (
            self._document.scenario,
            self.question,
            self.method,
            self.options,
        )
        previous = self.result.answer if self.result else None

        def work(progress: Progress, cancel: Event) -> Result:
            answer = tflow_core.solve(
                scenario,
                question,
                method=method,
                progress=progress,
                cancel=cancel,
                previous=previous,
                **options,
            )
            return Result(answer, Motion(scenario, answer.plan))

        self.runner.start(work)

    def warm_up(self) -> None:
        """Compile the engine in the background, if this is the first run."""

    def show(self, result: Result | None) -> None:
        self.result, self.stale, self.error = result, False, ""
        self.result_changed.emit()
        self.state_changed.emit()

    def _outdate(self) -> None:
        self.stale = self.result is not None
        self.solve() if self.live else self.runner.cancel()
        self.state_changed.emit()

    def _fail(self, error: Exception) -> None:
        self.result, self.stale, self.error = None, False, str(error)
        self.result_changed.emit()
        self.state_changed.emit()
