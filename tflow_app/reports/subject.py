"""What a report is about: the answer that was asked for and, in an evacuation, the two beside it."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tflow_app.reports.allowance import Allowance
from tflow_app.state.plan_words import USUAL_DISTRICTS
from tflow_app.state.result import Result
from tflow_core.analysis.outlook import Outlook
from tflow_core.analysis.tidy import tidy as tidied
from tflow_core.analysis.whatif.sweeping import at_resolution
from tflow_core.control import Cancel, Control, Progress
from tflow_core.errors import InputError
from tflow_core.model.precision import is_rough
from tflow_core.model.scenario import Scenario
from tflow_core.plans.answer import Answer
from tflow_core.problems.solving import solve
from tflow_core.problems.table import ONE_ROUTE, QUICKEST, UNMANAGED
from tflow_core.solvers.engine.warm_up import warm_up as compile_engine
from tflow_core.solvers.routing.warm_up import warm_up as compile_routing

_SECONDS = {ONE_ROUTE.name: 25, UNMANAGED.name: 10, QUICKEST.name: 15}
_TITLES = {
    ONE_ROUTE.name: "Finding a plan that can be carried out",
    UNMANAGED.name: "Finding what happens without a plan",
    QUICKEST.name: "Finding the best case",
}


@dataclass(frozen=True)
class Subject:
    """The answers in one report.

    Attributes:
        asked: The one that the user has.
        shown: The one that the map and the tables show. In an evacuation it is `planned`, if there is one
            and the user did not ask what happens without it.
        planned, alone, best: With one route each, left to themselves, and the best case. Each is None if
            it could not be found, and all are unless the question is how long an evacuation takes.
        doubts: Why any of those is missing or unfinished.
    """

    asked: Answer
    shown: Result
    planned: Answer | None = None
    alone: Answer | None = None
    best: Answer | None = None
    doubts: tuple[str, ...] = ()

    @property
    def compares(self) -> bool:
        return bool(self.planned or self.alone or self.best)


def subject_of(
    given: Answer | Outlook, tidy: bool, progress: Progress | None, cancel: Cancel | None
) -> Subject:
    """Solve whichever of an evacuation's three answers are missing, each within a time limit."""
    figures = (given.planned, given.unmanaged, given.best) if isinstance(given, Outlook) else ()
    answers = [figure.answer for figure in figures if figure] if isinstance(given, Outlook) else [given]
    asked, control, doubts = answers[0], Control(progress, cancel), list[str]()
    known: dict[str, Answer | None] = {}
    if asked.question in _SECONDS and is_rough(asked.scenario) and asked.scenario.supply:
        known = {answer.question: answer for answer in answers}
        for compile_kernels in (compile_engine, compile_routing):  # which must not count as time spent
            compile_kernels(control)
        scenario = at_resolution(asked.stated, asked.scenario.resolution)
        known |= {name: _solved(scenario, name, control, doubts) for name in _SECONDS if name not in known}
    planned, alone, best = map(known.get, _SECONDS)
    shown = planned if planned and asked is best else asked
    if tidy and shown.question not in (ONE_ROUTE.name, UNMANAGED.name):
        shown = asked = tidied(asked, progress, cancel)
        best = best and shown
    control.step("Preparing the map")
    return Subject(asked, Result.prepared(shown), planned, alone, best, tuple(doubts))


def _solved(scenario: Scenario, question: str, control: Control, doubts: list[str]) -> Answer | None:
    """If time runs out, the last checked answer that the search had offered."""
    so_far: list[Answer] = []
    options: dict[str, Any] = {"intermediate": so_far.append}
    if question == ONE_ROUTE.name:
        options |= {"prove": False, "districts": USUAL_DISTRICTS}
    else:
        scenario = replace(scenario, districts=()) if scenario.districts else scenario
        options |= {"prove": False} if question == UNMANAGED.name else {}
    title = _TITLES[question]
    try:
        work = partial(solve, scenario, question, **options)
        found = Allowance(control).spend(_SECONDS[question], title, work)
    except InputError:
        doubts.append(f"{title} failed, as this scenario has a limit or an order that it cannot keep.")
        return None
    if found is None:
        doubts.append(f"{title} took too long{', so this is the best found by then' if so_far else ''}.")
    if found := found or next(reversed(so_far), None):
        # Nobody asked for that number of districts, so missing it is no news.
        kept = tuple(text for text in found.warnings if f"instead of {USUAL_DISTRICTS}," not in text)
        return replace(found, warnings=kept)
    return None
