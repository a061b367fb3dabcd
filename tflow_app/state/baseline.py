"""The scenario that answers are compared with, and its answer to the question being asked."""

from dataclasses import replace
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

import tflow_core
from tflow_app.state.result import Result
from tflow_app.widgets.jobs import Runner
from tflow_core.model.scenario import Scenario
from tflow_core.plans.answer import Answer


def without_variants(scenario: Scenario) -> Scenario:
    """Without its variants, which have no bearing on an answer."""
    return replace(scenario, variants=()) if scenario.variants else scenario


class Asked(NamedTuple):
    """A question with its method and options, which can be put to any scenario."""

    question: str
    method: str | None
    options: dict[str, Any]

    def put_to(self, scenario: Scenario, **running: Any) -> Answer:
        return tflow_core.solve(scenario, self.question, method=self.method, **running, **self.options)


class Baseline(QObject):
    """Solves the baseline in a worker, and keeps its result for comparisons."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.name = ""
        self.result: Result | None = None
        self.error = ""
        self._wanted: tuple[Scenario, Asked] | None = None
        self.runner = Runner(self)
        self.runner.succeeded.connect(self._take)
        self.runner.failed.connect(lambda error: self._publish(None, str(error)))

    def follow(self, name: str, scenario: Scenario, asked: Asked) -> None:
        """Solves only if the scenario or the question is another than before."""
        renamed, self.name = name != self.name, name
        if (scenario, asked) == self._wanted:
            if renamed:
                self.changed.emit()
            return

        self._wanted = scenario, asked
        self.runner.start(lambda _, cancel: Result.prepared(asked.put_to(scenario, cancel=cancel)))
        self._publish(None)

    def clear(self, error: str = "") -> None:
        if self._wanted or error != self.error:
            self.name, self._wanted = "", None
            self.runner.cancel()
            self._publish(None, error)

    def against(self, answer: Answer) -> Result | None:
        """The baseline's result, if it can stand beside this answer."""
        own = self.result and self.result.answer
        alike = own and (own.question, own.scenario.unit) == (answer.question, answer.scenario.unit)
        return self.result if alike else None

    def _take(self, result: Result) -> None:
        """The numbers are ready at once; only the difference on the map has to wait for a tidied plan."""
        if not result.tidied:
            self.runner.start(lambda _, cancel: Result.tidy(result.answer, cancel))
        self._publish(result)

    def _publish(self, result: Result | None, error: str = "") -> None:
        self.result, self.error = result, error
        self.changed.emit()
