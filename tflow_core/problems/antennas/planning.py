"""The best schedule found for one deadline, with its plan and a bound, all of them checked.

The relaxation gives prices, which prove the bound and guide the dispatcher. The windows are cut to the
dispatcher's bookings, and the ordinary methods find the flow within them. A small scenario also gets an
integer program. All work is counted in iterations and nodes, so an answer does not depend on the machine.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from tflow_core.errors import CheckFailed
from tflow_core.model.columns import Floats
from tflow_core.model.grid import grid_of
from tflow_core.model.numbers import Number, ratio, simplest
from tflow_core.model.scenario import Scenario
from tflow_core.model.words import listed
from tflow_core.plans.answer import Answer
from tflow_core.plans.rents import Rents
from tflow_core.problems.antennas import wishes
from tflow_core.problems.antennas.booked import bookings_in_use, cut_to, without_antennas
from tflow_core.problems.request import Request
from tflow_core.problems.table import MAX_FLOW, Question, question_for
from tflow_core.results import Booking, FullStorage, TrafficResult
from tflow_core.solvers.antennas.cells import fitted_cells
from tflow_core.solvers.antennas.contacts import to_contacts
from tflow_core.solvers.antennas.dispatch import Style, dispatch
from tflow_core.solvers.antennas.integer import best_schedule
from tflow_core.solvers.antennas.pricing import solutions, to_rents
from tflow_core.solvers.antennas.relaxation import Relaxation
from tflow_core.solvers.antennas.schedule import Schedule, completed
from tflow_core.verify.bookings import check_bookings
from tflow_core.verify.plan import check_plan
from tflow_core.verify.rents import bound_from_rents

SMALL = 300
"""Up to this many windows, every schedule gets its exact flow, and not only the most promising one."""

_STYLES = (Style(0.2, 0.05, 32), Style(0.7, 0.02, 32), Style(0.02, 0.1, 16), Style(0.3, 0, 64))
_NOTABLE_RISE = 0.01  # of the worth of a delivered unit; a smaller rise may be the noise of rough prices
_TRIFLE = 0.001  # of what is delivered
_WIDE_GAP = 0.02  # beyond it, a bound without antennas is worth one more flow
_MOST_FOR_ALL_STYLES = 5_000  # windows; a larger fleet varies little with the style


def ask_without_antennas(question: Question, scenario: Scenario, request: Request) -> Answer:
    """Hand a scenario that has no antennas to the ordinary method, or to that for traffic."""
    inner = replace(request, control=request.control.quiet(), previous=None, listener=None)
    return question_for(question.name, scenario).methods[0].function()(scenario, inner)


def is_on_grid(scenario: Scenario) -> bool:
    """Whether the ordinary methods' bounds hold for the times as they were typed."""
    return bool(scenario.traffic) or not any(grid_of(scenario).rounded.values())


class Problem:
    """What all deadlines of one scenario share."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.pins = scenario, wishes.pinned_schedule(scenario)
        self.typed = wishes.as_typed(scenario)
        self.usable = wishes.on_grid(self.typed)
        self.warnings = wishes.unheeded(scenario)
        self.priorities = sorted({flow.priority for flow in scenario.traffic}, reverse=True)

    @cached_property
    def unlimited(self) -> Scenario:
        """With any number of antennas and one priority, so that it delivers at least as much in all."""
        free = without_antennas(self.typed)
        return replace(free, traffic=tuple(replace(flow, priority=0) for flow in free.traffic))

    def merit(self, answer: Answer) -> tuple[Number, ...]:
        """What the answer delivers of each priority, from the highest down."""
        if len(self.priorities) < 2:
            return (answer.delivered,)
        flows = list(zip(self.scenario.traffic, answer.result.traffic, strict=True))  # type: ignore[attr-defined]
        return tuple(sum(got.delivered for flow, got in flows if flow.priority == p) for p in self.priorities)


class Search:
    """The search for one deadline. `bound` and `best` improve as it goes."""

    def __init__(self, problem: Problem, request: Request) -> None:
        self.problem, self.request, self.control = problem, request, request.control
        self.contacts = to_contacts(problem.usable, request.due)
        self.bound: Number | None = problem.scenario.supply
        self.rents: Rents | None = None
        self.best: Answer | None = None
        self.antennas_suffice = False  # known to deliver nearly what any number of them would
        self.schedule = Schedule.of([])
        self._tried: set[bytes] = set()
        self._small = len(self.contacts.row) <= SMALL
        self._ranked = any(each.worth < 1 or np.isfinite(each.lifetime) for each in self.contacts.commodities)

    @property
    def ruled_out(self) -> bool:
        """Whether it is proven that not everything can be delivered."""
        supply = self.problem.scenario.supply
        return supply is None or (self.bound is not None and self.bound < supply)

    def prove(self) -> None:
        """Find only a bound."""
        if self.contacts.horizon:
            relaxation = self._relaxation(as_ranked=False)
            *_, (_, duals) = solutions(relaxation, self.control)
            self._check_bound(relaxation, duals)

    def run(
        self, offer: Callable[[Answer], object] | None = None, *, yes_or_no: bool = False
    ) -> Answer | None:
        """Return the best answer, without a summary. With `yes_or_no`, give up once a yes is ruled out."""
        for schedule in self._schedules(eager=bool(offer or self.request.gap)):
            if yes_or_no and self.ruled_out:
                return None
            if self._try(schedule) and offer and not self._is_done(yes_or_no):
                offer(self.answer())
            if self._is_done(yes_or_no):
                return self.answer()
        if self._ranked:
            self.prove()
        loose = self._small or self._is_bound_loose()
        if loose and is_on_grid(self.problem.typed) and not self._is_done(yes_or_no):
            free = ask_without_antennas(MAX_FLOW, self.problem.unlimited, self.request)
            self._lower_bound(most := free.delivered if free.optimal else free.bound)
            self.antennas_suffice = bool(most and self.best and self.best.delivered > (1 - _TRIFLE) * most)
        return self.answer()

    def _is_bound_loose(self) -> bool:
        """Prices settle slowly for a few satellites over many days, where antennas cost little anyway."""
        if self.best is None or self.bound is None or len(self.contacts.row) > _MOST_FOR_ALL_STYLES:
            return False
        return self.best.delivered < (1 - _WIDE_GAP) * self.bound

    def _is_done(self, yes_or_no: bool) -> bool:
        if self.best is None or self.best.feasible:
            return self.best is not None
        if yes_or_no or self.bound is None or len(self.problem.priorities) > 1:
            return False
        return self.request.close_enough(self.best.delivered, self.bound)

    def _relaxation(self, *, as_ranked: bool, resting: bool = True) -> Relaxation:
        self.control.step("Laying out the passes")
        return Relaxation(self.contacts, fitted_cells(self.contacts), as_ranked=as_ranked, resting=resting)

    def _schedules(self, *, eager: bool) -> Iterator[Schedule]:
        """Schedules to try. If `eager`, rough prices give some early."""
        contacts, pins, control = self.contacts, self.problem.pins, self.control
        if not contacts.horizon:
            self._lower_bound(0)
            yield Schedule.of([])
            return
        # Set-ups already discourage changes of partner, and then firmer feedback does better.
        usual = _STYLES[1] if contacts.setup.any() else _STYLES[0]
        relaxation, pinned = self._relaxation(as_ranked=self._ranked), wishes.pinned_windows(contacts, pins)
        for stage, (values, duals) in enumerate(solutions(relaxation, control), 1):
            if eager and stage == 1 and not self._small:
                self._check_bound(relaxation, duals)
                yield dispatch(relaxation, values, duals, pinned, usual, control)[0]
        self._check_bound(relaxation, duals)
        styles = _STYLES if len(contacts.row) <= _MOST_FOR_ALL_STYLES else (usual,)
        found = (dispatch(relaxation, values, duals, pinned, style, control) for style in styles)
        yield from (each[0] for each in (found if self._small else [max(found, key=lambda each: each[1])]))
        if self._small and contacts.setup.any():
            # Where a pass is followed by no other, the rest after it costs nothing.
            plain = self._relaxation(as_ranked=self._ranked, resting=False)
            *_, (values, duals) = solutions(plain, control)
            self._check_bound(plain, duals)
            yield dispatch(plain, values, duals, pinned, _STYLES[0], control)[0]
        if exact := best_schedule(contacts, pins, control):
            yield exact

    def _check_bound(self, relaxation: Relaxation, duals: Floats) -> None:
        if self._ranked and relaxation.as_ranked:
            return
        self.control.step("Checking the bound")
        rents = to_rents(relaxation, duals, self.problem.scenario.resolution)
        bound = bound_from_rents(self.problem.typed, rents, self.request.due)
        if self._lower_bound(bound) or self.rents is None:
            self.rents = rents

    def _lower_bound(self, bound: Number | None) -> bool:
        if bound is None or (self.bound is not None and self.bound <= bound):
            return False
        self.bound = bound
        return True

    def _try(self, draft: Schedule) -> bool:
        """Find the flow within a schedule, and keep both if they are the best so far."""
        schedule = completed(self.contacts, draft, self.problem.pins)
        if (key := np.concatenate(schedule).tobytes()) in self._tried:
            return False
        self._tried.add(key)
        self.control.step("Finding the flow within the bookings")
        cut = cut_to(self.problem.usable, self.contacts, schedule)
        found = ask_without_antennas(MAX_FLOW, cut, replace(self.request, gap=ratio(self.request.gap, 4)))
        if self.best is not None and self.problem.merit(found) <= self.problem.merit(self.best):
            return False
        self.best, self.schedule = found, schedule
        return True

    def answer(self) -> Answer:
        """The best so far, with its bound."""
        assert self.best is not None
        if self.bound is not None and self.bound < self.best.delivered:
            scenario = self.problem.scenario
            roomy = scenario.columns.storage.unlimited.all()
            if roomy or scenario.traffic or not grid_of(scenario).rounded["transit time"]:
                raise CheckFailed("A schedule exceeds its own bound. This is a bug in tflow.")
            # The plan uses a rounded transit as room to wait, and `solve` says that this is not safe.
            self.bound = scenario.supply
        found = self.with_bookings(self.best)
        optimal = found.feasible or (found.delivered == self.bound and len(self.problem.priorities) < 2)
        full = () if found.feasible or self.rents is None else _full_recorders(found, self.rents)
        return replace(found, optimal=optimal, bound=None if optimal else self.bound, full_storage=full)

    def with_bookings(self, within: Answer) -> Answer:
        """Turn an answer for the booked contacts into a checked one for the whole scenario.

        Its cut is dropped, because that proves nothing about other schedules.
        """
        problem, scenario = self.problem, self.problem.scenario
        self.control.step("Checking the bookings")
        bookings = bookings_in_use(scenario, self.contacts, self.schedule, problem.pins, within.plan)
        if not scenario.traffic:
            check_plan(scenario, within.plan, self.request.due)
        check_bookings(scenario, within.plan, bookings)
        return replace(
            within,
            scenario=scenario,
            bookings=bookings,
            cut={},
            violated=(),
            bottlenecks=(),
            full_storage=(),
            solver_state=None,
            warnings=(
                *problem.warnings,
                *_no_time_to_turn(scenario, bookings),
                *_rounding(scenario),
                *within.warnings,
            ),
        )


def _full_recorders(answer: Answer, rents: Rents) -> tuple[FullStorage, ...]:
    """Where the price of data rises as it waits, which is where more room would be worth something."""
    scenario, step = answer.scenario, answer.scenario.resolution
    rise = np.diff(rents.price, prepend=0).max(axis=0) * (rents.tick > 0)
    cells = np.flatnonzero(rise > rents.top * _NOTABLE_RISE)
    if isinstance(answer.result, TrafficResult):  # Rough prices also rise at recorders that never fill.
        filled = [scenario.node_index[use.node] for use in answer.result.recorders if use.peak == use.storage]
        cells = cells[np.isin(rents.node[cells], filled)]
    return tuple(
        FullStorage(scenario.nodes[node].id, simplest(tick * step), simplest((tick + 1) * step))
        for node, tick in zip(rents.node[cells].tolist(), rents.tick[cells].tolist(), strict=True)
    )


def _no_time_to_turn(scenario: Scenario, bookings: tuple[Booking, ...]) -> tuple[str, ...]:
    """No real dish follows a schedule that changes partner in an instant."""
    ends = {(b.node, b.antenna, b.end): b.partner for b in bookings}
    sudden = (b.node for b in bookings if ends.get((b.node, b.antenna, b.start), b.partner) != b.partner)
    names = [scenario.node(id).label for id in dict.fromkeys(sudden)]
    return (f"With no set-up time, antennas change partner in an instant at {listed(names, 3)}.",) * bool(
        names
    )


def _rounding(scenario: Scenario) -> tuple[str, ...]:
    if not any(grid_of(scenario).rounded.values()):
        return ()
    return (
        "Bookings start and end on the grid of the resolution, on the safe side. The bound holds for the "
        "times as they were typed, so a finer resolution may narrow the gap.",
    )
