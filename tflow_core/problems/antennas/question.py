"""The three questions that honour antennas."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tflow_core.model.grid import ceil_div
from tflow_core.model.numbers import Number, simplest
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount, format_duration
from tflow_core.plans.answer import Answer
from tflow_core.problems.antennas.booked import cut_to
from tflow_core.problems.antennas.planning import SMALL, Problem, Search, ask_without_antennas, is_on_grid
from tflow_core.problems.antennas.wording import with_schedule_described
from tflow_core.problems.request import Request
from tflow_core.problems.sentences import (
    with_feasibility_summary,
    with_max_flow_summary,
    with_quickest_summary,
)
from tflow_core.problems.table import QUICKEST
from tflow_core.verify.rents import bound_for_ever

_PROBES, _PROBES_WHEN_LARGE = 16, 6  # deadlines that are tried for a schedule, and as many again for a bound


def feasibility(scenario: Scenario, request: Request) -> Answer:
    # A gap must not leave a yes or no open that the whole search would settle.
    answer = _by_deadline(scenario, request, with_feasibility_summary)
    undecided = not answer.feasible and not answer.optimal and answer.bound == scenario.supply
    return feasibility(scenario, replace(request, gap=0)) if undecided and request.gap else answer


def max_flow(scenario: Scenario, request: Request) -> Answer:
    return _by_deadline(scenario, request, with_max_flow_summary)


def _by_deadline(scenario: Scenario, request: Request, worded: Callable[[Answer], Answer]) -> Answer:
    search = Search(Problem(scenario), request)

    def described(answer: Answer) -> Answer:
        return with_schedule_described(worded(answer), None if search.antennas_suffice else search.rents)

    found = search.run((lambda answer: request.offer(described(answer))) if request.listener else None)
    assert found is not None
    return described(found)


def quickest(scenario: Scenario, request: Request) -> Answer:
    """Start from the least time without antennas, stride out to a full schedule, and then bisect."""
    problem, step = Problem(scenario), scenario.resolution
    free = ask_without_antennas(QUICKEST, problem.unlimited, request)
    settled, ample = _settled_and_ample(scenario)
    if free.time is None:
        return _never(problem, request, settled, ample, proven=free.optimal and is_on_grid(problem.typed))
    deadlines = _Deadlines(problem, request)
    ticks = ceil_div(free.time, step)
    if is_on_grid(problem.typed):
        deadlines.ruled_out = ceil_div(free.time if free.optimal else free.bound or 0, step) - 1
    deadlines.failed, stride = max(ticks - 1, deadlines.ruled_out), ticks // 4 + 1
    while not deadlines.try_schedule(ticks):
        if ticks >= ample:
            return _never(problem, request, settled, ample, proven=False)
        ticks, stride = min(ticks + stride, ample), 3 * stride
    deadlines.narrow()
    return deadlines.answer()


class _Deadlines:
    """In ticks: `ruled_out` is proven too early, nothing was found for `failed`, and `enough` has a plan."""

    def __init__(self, problem: Problem, request: Request) -> None:
        self.problem, self.request, self.step = problem, request, problem.scenario.resolution
        self.ruled_out = self.failed = self.enough = -1
        self._possible: int | None = None  # the earliest that the bound is known not to rule out
        self._best: Answer | None = None

    def _search(self, ticks: int) -> Search:
        self.request.control.step(f"Trying {format_duration(ticks * self.step)}")
        return Search(self.problem, replace(self.request, deadline=simplest(ticks * self.step), gap=0))

    def _note(self, ticks: int, search: Search) -> None:
        if search.ruled_out:
            self.ruled_out, self.failed = max(self.ruled_out, ticks), max(self.failed, ticks)
        else:
            self._possible = min(ticks, self._possible or ticks)

    def try_schedule(self, ticks: int) -> bool:
        search = self._search(ticks)
        found = search.run(yes_or_no=True)
        self._note(ticks, search)
        if found is None or not found.feasible:
            self.failed = max(self.failed, ticks)
            return False
        cut = cut_to(self.problem.usable, search.contacts, search.schedule)
        sooner = ask_without_antennas(QUICKEST, cut, self.request)
        if sooner.time is not None and sooner.time < ticks * self.step:
            found = search.with_bookings(sooner)
        self._best, self.enough = found, ceil_div(found.time or 0, self.step)
        if not self._is_close():
            self.request.offer(self.answer())
        return True

    def _is_close(self) -> bool:
        return self.request.close_enough(self.enough, self.ruled_out + 1)

    def _try_bound(self, ticks: int) -> None:
        search = self._search(ticks)
        search.prove()
        self._note(ticks, search)

    def narrow(self) -> None:
        probes = _PROBES if len(self.problem.scenario.columns.edge) <= SMALL else _PROBES_WHEN_LARGE
        for _ in range(probes):
            if self._is_close():
                return
            if self._possible is None or self._possible >= self.enough:
                self._try_bound(self.enough - 1)
            if self.failed + 1 >= self.enough:
                break
            self.try_schedule((self.failed + self.enough) // 2)
        for _ in range(probes):
            possible = min(self.enough, self._possible or self.enough)
            if self._is_close() or self.ruled_out + 1 >= possible:
                return
            self._try_bound(
                (self.ruled_out + possible + 1) // 2 if self.ruled_out + 2 < possible else possible - 1
            )

    def answer(self) -> Answer:
        assert self._best is not None
        proven = self.ruled_out + 1 >= self.enough
        bound = None if proven else simplest((self.ruled_out + 1) * self.step)
        return with_schedule_described(
            with_quickest_summary(replace(self._best, optimal=proven, bound=bound)), None
        )


def _settled_and_ample(scenario: Scenario) -> tuple[int, int]:
    """A tick after which nothing changes, and one by which endless windows could carry all in turn."""
    columns, owners = scenario.columns, scenario.traffic or scenario.nodes
    ends = np.where(columns.end.unlimited, columns.start.floats, columns.end.floats) + columns.transit.floats
    times: list[Number | float] = [supply.until or supply.at for owner in owners for supply in owner.supplies]
    times += [slot.end + node.setup for node in scenario.nodes for slot in (*node.pinned, *node.forbidden)]
    settled = max(ends.max(initial=0), *times)
    endless = columns.end.unlimited & (columns.rate.floats > 0)
    rests = sum(node.setup + node.shortest_pass + scenario.resolution for node in scenario.nodes)
    crossing = (
        columns.transit.floats[endless] + float(scenario.supply or 0) / columns.rate.floats[endless]
    ).sum()
    step = float(scenario.resolution)
    last = int(settled / step) + 2
    return last, last + 2 * int((crossing + float(rests) * endless.sum()) / step)


def _never(problem: Problem, request: Request, settled: int, ample: int, *, proven: bool) -> Answer:
    """The best plan with time to spare. Its prices are taken to last for ever, and the check decides."""
    scenario = problem.scenario
    search = Search(problem, replace(request, deadline=simplest(ample * scenario.resolution)))
    found, supply = search.run(), scenario.supply or 0
    assert found is not None
    if found.feasible:
        return with_schedule_described(with_quickest_summary(replace(found, optimal=False, bound=0)), None)
    most = search.rents and bound_for_ever(problem.typed, search.rents, (settled + ample) // 2)
    whole, delivered = (format_amount(amount, scenario.unit) for amount in (supply, found.delivered))
    if proven := proven or (most is not None and most < supply):
        headline = f"Never: with these antennas, no schedule delivers all {whole} at any time."
    else:
        headline = f"Undecided: no schedule was found that delivers all {whole}, and none is ruled out."
    summary = headline, f"The schedule found delivers {delivered}."
    return with_schedule_described(
        replace(found, time=None, optimal=proven, bound=None, summary=summary), search.rents
    )
