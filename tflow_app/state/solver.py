"""The question being asked and its latest answer, kept up with the document."""

import re
from contextlib import suppress
from threading import Event
from typing import Any

from PySide6.QtCore import QObject, Signal

from tflow_app.state.baseline import Asked, Baseline
from tflow_app.state.document import Document
from tflow_app.state.plan_words import USUAL_DISTRICTS
from tflow_app.state.result import Result
from tflow_app.widgets.jobs import Runner, delayed_call
from tflow_core.analysis.routes import is_standard
from tflow_core.control import Control, Progress
from tflow_core.errors import InputError
from tflow_core.model.scenario import Scenario
from tflow_core.plans.answer import Answer
from tflow_core.problems.table import ONE_ROUTE, QUESTIONS, QUICKEST

_COMMAND_LINE_HINT = re.compile(r",? or use --[\w-]+( [A-Z]+)?")
_FIRST_RUN = "Preparing the solver for this computer. This happens only once."
_SECONDS_OF_CALM = 0.25  # before tidying, so that a run of edits has the processor to itself
# With more windows than this, a solve waits for the views to repaint, or both would compete for the GIL.
_WINDOWS_SLOW_TO_DRAW = 5000
_MILLISECONDS_TO_START_DRAWING = 40  # the head start that the views get in such a scenario


class Solver(QObject):
    """Solves in a worker whenever the scenario or the question changes, then tidies the plan."""

    result_changed = Signal()
    state_changed = Signal()
    """`stale`, `error`, `note`, `live` or the question changed."""

    fixes_wanted = Signal()
    """The user asks what to fix first."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.question = QUICKEST.name
        self.method: str | None = None
        self.options: dict[str, Any] = {}
        self.live = True
        self.result: Result | None = None
        self.stale = False
        self.error = ""
        self.refused = False  # the error is a question that cannot apply, and no fault
        self.note = ""  # why solving is slow just now
        self._solving: Scenario | None = None
        self.runner = Runner(self)
        self.runner.succeeded.connect(self._succeed)
        self.runner.failed.connect(self._fail)
        self.runner.improved.connect(self._take)
        self.runner.busy_changed.connect(self._tidy_if_due)
        self._drawn = Event()
        # A timer of our own: `QTimer.singleShot` does not keep alive the object whose method it is given.
        self._drawing = delayed_call(self, _MILLISECONDS_TO_START_DRAWING, self._let_solving_start)
        self.baseline = Baseline(self)
        self._proven: Answer | None = None  # as it was solved: the next solve starts from it
        self._untidy: Result | None = None
        self.tidier = Runner(self)
        self.tidier.succeeded.connect(self.show)
        self._warmer = Runner(self)
        self._warmer.progressed.connect(lambda *_: self._set_note(_FIRST_RUN))
        self._warmer.busy_changed.connect(lambda _: self._set_note(""))
        document.changed.connect(self._follow_edit)
        document.history_changed.connect(self._follow_commit)
        document.replaced.connect(self._start_afresh)

    @property
    def asked(self) -> Asked:
        return Asked(self.question, self.method, self.options)

    @property
    def reason(self) -> str:
        """The error without its hints for the command line, and without a full stop."""
        return _COMMAND_LINE_HINT.sub("", self.error).rstrip(".")

    @property
    def current(self) -> Result | None:
        """The result, unless the scenario or the question has changed since."""
        return None if self.stale else self.result

    @property
    def provisional(self) -> bool:
        """Whether the plan on show is about to be replaced, by a better or a tidier one."""
        result = self.current
        awaits_tidying = result is not None and result is self._untidy and is_standard(result.answer)
        return result is not None and (self.runner.busy or awaits_tidying)

    def usual_options(self, question: str) -> dict[str, Any]:
        """Left to itself, the search cuts a real town into more districts than anyone could order about."""
        on_a_map = question == ONE_ROUTE.name and self._document.scenario.crs
        return {"districts": USUAL_DISTRICTS} if on_a_map else {}

    def ask(self, question: str, method: str | None = None, **options: Any) -> None:
        self.question, self.method, self.options = question, method, self.usual_options(question) | options
        self._outdate()

    def set_option(self, name: str, value: Any) -> None:
        """Ask the same question again, with one option changed."""
        self.ask(self.question, self.method, **{**self.options, name: value})

    def set_live(self, live: bool) -> None:
        self.live = live
        if live and (self.stale or self.result is None):
            self.solve()
        self.state_changed.emit()

    def solve(self) -> None:
        scenario = self._solving = self._document.scenario
        asked, previous = self.asked, self._proven if self.result else None
        drawn = self._drawn = Event()
        self._drawing.start()  # it fires late while the window is busy

        def work(progress: Progress, cancel: Event) -> Result:
            if sum(len(edge.windows) for edge in scenario.edges) > _WINDOWS_SLOW_TO_DRAW:
                while not (drawn.wait(0.01) or cancel.is_set()):
                    pass
            if asked.question == ONE_ROUTE.name and asked.options.get("prove", True):
                # The plan may stand where nobody could be left alone, as when only their queues overflow.
                with suppress(InputError):
                    return self._compare(scenario, asked, progress, cancel)
            answer = asked.put_to(
                scenario,
                progress=progress,
                cancel=cancel,
                previous=previous,
                intermediate=lambda so_far: self.runner.hand_over(Result.prepared(so_far), cancel),
            )
            Control(progress, cancel).step("Preparing the view")
            return Result.prepared(answer)

        self.runner.start(work)

    def _compare(self, scenario: Scenario, asked: Asked, progress: Progress, cancel: Event) -> Result:
        """In the worker: the plan beside no plan, handed over as it improves, and then beside the best."""
        from tflow_core.analysis.outlook import Outlook, outlook

        def prepared(found: Outlook) -> Result:
            return Result.prepared(found.planned.answer, outlook=found)

        return prepared(
            outlook(
                scenario,
                districts=asked.options.get("districts"),
                progress=progress,
                cancel=cancel,
                intermediate=lambda so_far: self.runner.hand_over(prepared(so_far), cancel),
            )
        )

    def _let_solving_start(self) -> None:
        self._drawn.set()

    def warm_up(self) -> None:
        """On the first run, compile the engine in the background. `note` says so meanwhile."""

        def work(progress: Progress, cancel: Event) -> None:
            from tflow_core.solvers.engine.warm_up import is_compiled, warm_up

            if not is_compiled():
                progress(None, _FIRST_RUN)
            warm_up(Control(cancel=cancel))

        self._warmer.start(work)

    def show(self, result: Result | None) -> None:
        self._publish(result, stale=False)

    def _publish(self, result: Result | None, *, stale: bool, error: Exception | None = None) -> None:
        self.tidier.cancel()
        self.result, self.stale = result, stale
        self.error = "" if error is None else str(error) or type(error).__name__
        self.refused = isinstance(error, InputError)
        self.result_changed.emit()
        self.state_changed.emit()

    @property
    def _behind(self) -> bool:
        return self._solving is not self._document.scenario

    def _follow_edit(self) -> None:
        dragging = self._document.scenario is not self._document.committed
        self.tidier.cancel()
        if dragging and self.live and self.runner.busy:
            # Let it finish: if each move of the mouse cancelled the last, no answer would ever arrive.
            self.stale = self.result is not None
            self.state_changed.emit()
        else:
            self._outdate()

    def _follow_commit(self) -> None:
        """Once a drag is over, nobody wants the answer for a place that it passed on the way."""
        if self.live and self.runner.busy and self._behind:
            self.solve()
        self._tidy_if_due()

    def _tidy_if_due(self) -> None:
        """Whatever outdates or replaces the result cancels this, so its plan never arrives late."""
        result, dragging = self.current, self._document.scenario is not self._document.committed
        if result is None or result is not self._untidy or dragging or self.tidier.busy or self.runner.busy:
            return

        def work(_: Progress, cancel: Event) -> Result | None:
            return None if cancel.wait(_SECONDS_OF_CALM) else Result.tidy(result.answer, cancel)

        if is_standard(result.answer):
            self.tidier.start(work)

    def _start_afresh(self) -> None:
        scenario = self._document.scenario
        wanted, _, method = (scenario.question or (ONE_ROUTE.name if scenario.study else "")).partition("/")
        self.question = wanted if wanted in QUESTIONS else QUICKEST.name
        self.options = self.usual_options(self.question)
        self.method = method if method in [m.name for m in QUESTIONS[self.question].methods[1:]] else None
        self.show(None)
        self._outdate()

    def _outdate(self) -> None:
        self.tidier.cancel()
        self.stale, self.error = self.result is not None, self.error if self.live else ""
        self.solve() if self.live else self.runner.cancel()
        self.state_changed.emit()

    def _take(self, result: Result) -> None:
        self._proven, self._untidy = result.answer, None if result.tidied else result
        self._publish(result, stale=self._behind)

    def _succeed(self, result: Result) -> None:
        self._take(result)
        self._catch_up()
        self._tidy_if_due()

    def _fail(self, error: Exception) -> None:
        self._publish(None, stale=False, error=error)
        self._catch_up()

    def _catch_up(self) -> None:
        if self.live and self._behind:
            self.solve()

    def _set_note(self, note: str) -> None:
        if note != self.note:
            self.note = note
            self.state_changed.emit()
