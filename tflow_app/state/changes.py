"""How one answer differs from another in words, and what the last edit did to the answer."""

from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Signal

from tflow_app.state.baseline import Asked
from tflow_app.state.document import Document
from tflow_app.state.findings import deadline_of, is_only_a_bound, last_out, short_amount
from tflow_app.state.result import Result
from tflow_core.model.numbers import Number
from tflow_core.model.precision import rough_change, rough_time, rounded_time
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount, format_duration, format_number
from tflow_core.plans.answer import Answer
from tflow_core.problems.sentences import capitalised, done
from tflow_core.problems.table import is_parcel, question_of
from tflow_core.results import OneRouteResult

if TYPE_CHECKING:
    from tflow_app.state.solver import Solver


def changes(before: Answer, after: Answer) -> list[str]:
    """Such as "6 min later" or "87 people not out, 30 more", for two answers to one question."""
    amounts = [] if is_parcel(after) else _amounts(before, after)
    # Where some are left, a sooner end may only mean that fewer get out.
    parts = (
        amounts if amounts and (before.shortfall or after.shortfall) else [*_times(before, after), *amounts]
    )
    if after.cost is not None and before.cost is not None and (by := after.cost - before.cost):
        parts.append(f"a cost {format_number(_size(by))} {'higher' if by > 0 else 'lower'}")
    return parts


def _size(change: Number) -> Number:
    return max(change, -change)


def _amounts(before: Answer, after: Answer) -> list[str]:
    old, new, unit, out = before.shortfall, after.shortfall, after.scenario.unit, done(after.scenario)
    less = "fewer" if unit in ("people", "vehicles") else "less"
    if old is None or new is None or (old and old == new):
        by = after.delivered - before.delivered
        return [f"{format_amount(_size(by), unit)} {'more' if by > 0 else less} {out}"] if by else []
    if old == new:
        return []
    if before.headcount and after.headcount and before.headcount.left != after.headcount.left:
        old, new, unit = before.headcount.left, after.headcount.left, "people"
    if not new:
        return [f"now all {out}, where {format_amount(old, unit)} fell short"]
    if old and after.scenario.kind == "contacts":  # "4 GB more" would pass for more delivered.
        return [f"{format_amount(new, unit)} not {out} (was {format_amount(old, unit)})"]
    more = f", {short_amount(_size(new - old), unit)} {'more' if new > old else less}" if old else ""
    return [f"{format_amount(new, unit)} not {out}{more}"]


def _times(before: Answer, after: Answer) -> list[str]:
    if question_of(after).deadline == "needed" or after.deadline is not None or before.deadline is not None:
        return []
    old, new, scenario = last_out(before), last_out(after), after.scenario
    if old is None or new is None:
        return [] if old is new else ["no longer possible" if new is None else "now possible"]
    # The difference of the times as they are shown, so that the figures on the screen add up.
    shown = rounded_time(scenario, new) - rounded_time(before.scenario, old)
    size = (
        format_duration(_size(shown)) if shown * (new - old) > 0 else rough_change(scenario, new - old, new)
    )
    return [f"{size} {'later' if new > old else 'sooner'}"] if new != old else []


def _is_late(answer: Answer) -> bool:
    due: Number | None = deadline_of(answer)
    return due is not None and answer.time is not None and answer.time > due


def _is_rankable(answer: Answer) -> bool:
    return not (is_only_a_bound(answer) or answer.undecided)


def _doubt(before: Answer, after: Answer) -> str:
    """A plan of single routes stands for itself. Any other that is not proven could differ by chance."""
    sure = (before.optimal and after.optimal) or isinstance(after.result, OneRouteResult)
    return "" if sure else " (not proven)"


def difference(baseline: Answer, answer: Answer) -> str:
    """Such as "6 min later", or "The same"."""
    if is_only_a_bound(baseline) or is_only_a_bound(answer):
        return "An upper bound cannot be compared"
    if baseline.undecided or answer.undecided:
        return "An undecided answer cannot be compared"
    return capitalised(" and ".join(changes(baseline, answer)) or "the same") + _doubt(baseline, answer)


def _ways(answer: Answer) -> set[tuple[str, ...]]:
    routes = answer.result.routes if isinstance(answer.result, OneRouteResult) else ()
    return {route.edges for route in routes if route.amount}


def effect(before: Result, after: Result) -> str:
    """What an edit did, to follow its name: "6 min later (was 1 h 13 min)", or "no effect on the answer"."""
    old, new = before.answer, after.answer
    parts = changes(old, new)
    if parts and parts[0].endswith(("later", "sooner")) and not parts[0].startswith("under"):
        parts[0] += f" (was {rough_time(old.scenario, last_out(old) or 0)})"
    if _is_late(old) != _is_late(new) and new.feasible:
        parts.append(f"now {'past' if _is_late(new) else 'within'} the deadline")
    if parts:
        return " and ".join(parts) + _doubt(old, new)
    rerouted = _ways(old) != _ways(new)
    own = "the same time, by other ways" if rerouted else "no effect on this plan"
    if before.outlook and after.outlook:
        for words, was, now in (
            ("left to themselves", before.outlook.unmanaged, after.outlook.unmanaged),
            ("in the best case", before.outlook.best, after.outlook.best),
        ):
            if was and now and (other := changes(was.answer, now.answer)):
                return f"{own}; {words}, {' and '.join(other)}"
    if rerouted:
        return own
    still = f"still all {done(new.scenario)} in time" if new.feasible and new.deadline is not None else ""
    return (still or "no effect on the answer") + ("" if still else _doubt(old, new))


class _Final(NamedTuple):
    """A solve that ran to its end."""

    result: Result
    scenario: Scenario
    asked: Asked


class LastChange(QObject):
    """Says what the edits since the last final answer did to it.

    Only final answers to one question are compared: none from a drag, a cancelled solve or one under way.
    """

    changed = Signal()

    def __init__(self, document: Document, solver: "Solver") -> None:
        super().__init__(document)
        self._document, self._solver = document, solver
        self._text = ""
        self.since: Scenario | None = None  # what the text compares with
        self._known: _Final | None = None
        self._newest: _Final | None = None  # it may be of a drag that has yet to end
        self._steps: list[str] = []  # made since the known answer
        self._seen = document.committed, document.undo_stack.index()
        solver.runner.succeeded.connect(self._take)
        solver.runner.failed.connect(self._forget)
        document.history_changed.connect(self._follow_history)
        document.replaced.connect(self._forget)

    @property
    def text(self) -> str:
        """Nothing, unless it is about the answer that is on show and up to date."""
        known, solver = self._known, self._solver
        stands = known and known.scenario is self._document.scenario and known.asked == solver.asked
        return self._text if stands and solver.current and not solver.runner.busy else ""

    def _forget(self, *_: object) -> None:
        self._known = self._newest = None
        self._text, self._steps = "", []

    def _follow_history(self) -> None:
        stack, scenario = self._document.undo_stack, self._document.committed
        if scenario is not self._seen[0]:
            undone = stack.index() < self._seen[1]
            self._steps.append(f"Undo “{stack.redoText()}”" if undone else stack.undoText())
        self._seen = scenario, stack.index()
        self._compare()

    def _take(self, result: Result) -> None:
        if not self._solver.stale:
            self._newest = _Final(result, self._document.scenario, self._solver.asked)
            self._compare()

    def _compare(self) -> None:
        old, new, steps = self._known, self._newest, self._steps
        if new is None or new.scenario is not self._document.committed:
            return
        self._known, self._newest, self._steps = new, None, []
        if old and old.scenario is new.scenario and old.asked == new.asked and not steps:
            return
        self._text = ""
        if old and steps and _are_alike(old, new):
            name = steps[0] if len(steps) == 1 else f"The last {len(steps)} changes"
            self._text, self.since = f"{name}: {effect(old.result, new.result)}.", old.scenario
        self.changed.emit()


def _are_alike(old: _Final, new: _Final) -> bool:
    before, after = old.result.answer, new.result.answer
    same = old.asked == new.asked and (before.question, before.scenario.unit) == (
        after.question,
        after.scenario.unit,
    )
    # With and without a deadline, one question asks for an amount and then for a time.
    same &= (before.deadline is None) == (after.deadline is None) or question_of(after).deadline == "needed"
    return same and _is_rankable(before) and _is_rankable(after)
