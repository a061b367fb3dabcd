"""Working with the districts of a one-route plan: how many, where to, and in what order."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tflow_core.control import Cancel, Control, Progress
from tflow_core.errors import InputError
from tflow_core.model.columns import Ints, times, total
from tflow_core.model.districts import DistrictOrder
from tflow_core.model.grid import ceil_div
from tflow_core.model.numbers import Number, simplest
from tflow_core.model.precision import rough_time
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount, format_duration
from tflow_core.plans.answer import Answer
from tflow_core.problems.one_route.simulated import Simulated
from tflow_core.problems.solving import solve
from tflow_core.problems.table import ONE_ROUTE
from tflow_core.results import District, OneRouteResult
from tflow_core.solvers.routing.simulation import Run, Simulator

_USUAL_COUNTS = (2, 3, 5, 8, 10, 15, 20, 30)
_MOST_STAGED = 20  # districts, the largest
_STAGING_WORK = 40_000_000  # hops in all trials
_FEWEST_PACKETS = 1500
_DELAYS = 6  # that are tried for each district, spread over the whole time
_ROUND_SECONDS = (3600, 1800, 900, 600, 300, 60, 30, 10, 5, 1)  # Orders are given at round times.
_SLACK = 100  # Staging may make the last arrival a hundredth later.
_LEAST_GAIN = 50  # A delay must save a fiftieth of the time on the road, unless it saves lives.


@dataclass(frozen=True)
class DistrictCost:
    """With this number of `districts`, so many are `stranded` and the rest are out by `time`."""

    districts: int
    stranded: Number
    time: Number | None


def district_costs(
    scenario: Scenario,
    counts: Iterable[int] = _USUAL_COUNTS,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> tuple[DistrictCost, ...]:
    """Find what simplicity costs, by one search for each number of districts.

    Args:
        scenario: With limited supplies.
        counts: The numbers to try. Those beyond the number of sources are left out.
        progress: Called now and then with the fraction done, or None, and a message.
        cancel: An Event, or a function. The work stops soon after it turns true.

    Returns:
        What `solve` finds with each count as `districts`, the fewest first. A count that cannot be kept to is
        left out, unless none can.

    Raises:
        InputError, Cancelled, CheckFailed: As for `solve`.
    """
    control, found, counts = Control(progress, cancel), list[DistrictCost](), sorted(set(counts))
    for done, count in enumerate(counts):
        control.step(f"Planning with {count} districts", done / len(counts))
        answer = solve(scenario, ONE_ROUTE.name, districts=count, prove=False, cancel=cancel)
        used = len(answer.result_as(OneRouteResult).districts)
        if used <= count or (not found and count == counts[-1]):
            found.append(DistrictCost(used, answer.shortfall or 0, answer.time))
        if 2 * used <= count:  # More are of no use.
            break
    best_last = sorted(found, key=lambda cost: (cost.stranded, cost.time or 0), reverse=True)
    return tuple(
        sorted({cost.districts: cost for cost in best_last}.values(), key=lambda cost: cost.districts)
    )


def order_district(
    scenario: Scenario,
    district: District,
    *,
    sink: str | None = None,
    roads: Sequence[str] | None = None,
    delay: Number | None = None,
) -> Scenario:
    """Give a district of an answer another exit, roads to use or a later order.

    Args:
        scenario: The scenario as it was given to `solve`.
        district: One of the answer's. Its sources leave any other order that they were in.
        sink, roads, delay: As in `DistrictOrder`. None keeps what it was given before, and an empty value or
            0 takes that back.

    Returns:
        The scenario with the order among its `districts`, or without it if nothing is left of it.
    """
    members, name = set(district.sources), district.name
    old = next((each for each in scenario.districts if members <= set(each.sources)), None)
    others = [
        replace(each, sources=rest)
        for each in scenario.districts
        if (rest := tuple(id for id in each.sources if id not in members))
    ]
    while any(each.name == name for each in others):
        name += " (new)"
    given = {"sink": sink, "roads": roads, "delay": delay}
    changes: dict = {key: value for key, value in given.items() if value is not None}
    order = replace(
        old or DistrictOrder(name, district.sources), name=name, sources=district.sources, **changes
    )
    return replace(
        scenario, districts=(*others, *([order] if order.sink or order.roads or order.delay else []))
    )


@dataclass(frozen=True)
class Staging:
    """Later orders for some districts, and what they achieve.

    Attributes:
        delays: The seconds by which to hold back each district, by its name.
        scenario: The scenario with these orders. Solving it with the same options gives the same routes.
        stranded, time: The outcome with them.
        waiting_saved: The seconds less that those who get out spend in queues, on average.
        sentences: All of this in words.
    """

    delays: dict[str, Number]
    scenario: Scenario
    stranded: Number
    time: Number | None
    waiting_saved: Number
    sentences: tuple[str, ...]


def suggest_staging(
    answer: Answer, progress: Progress | None = None, cancel: Cancel | None = None
) -> Staging | None:
    """Look for later orders that get more out, or shorten queues while the whole takes at most 1 % longer.

    Args:
        answer: An answer to `one-route`.
        progress: Called now and then with the fraction done, or None, and a message.
        cancel: An Event, or a function. The work stops soon after it turns true.

    Returns:
        The suggestion, simulated in full, or None if no delay was found to help.

    Raises:
        InputError: The answer is to another question.
        Cancelled: `cancel` turned true.
    """
    state = answer.solver_state
    if not isinstance(state, Simulated) or answer.question != ONE_ROUTE.name:
        raise InputError(f"only a plan of the question {ONE_ROUTE.name} can be staged; ask that first")
    result, step = answer.result_as(OneRouteResult), answer.scenario.resolution
    number = {route.source: source for source, route in enumerate(result.routes)}
    # Those with the most time to spare are tried first.
    districts = sorted(result.districts[:_MOST_STAGED], key=lambda each: (each.stranded, each.time or 0))
    members = [[number[id] for id in district.sources] for district in districts]
    delays = _best_delays(state, members, Control(progress, cancel))
    before = state.run
    after = Simulator(state.roads.delayed(delays), state.packet_count).run(before.routing)
    if not delays.any() or not _helps(after, delays, before, 0 * delays, before):
        return None
    scenario, chosen = answer.stated, {}
    for district, sources in zip(districts, members, strict=True):
        if ticks := int(delays[sources[0]]):
            chosen[district.name] = simplest(district.delay + ticks * step)
            scenario = order_district(scenario, district, delay=chosen[district.name])
    saved = (_mean_ticks(before, 0 * delays) - _mean_ticks(after, delays)) * step
    stranded, time = simplest(after.score.stranded * state.roads.quantum), simplest(after.score.ticks * step)
    chosen = dict(sorted(chosen.items(), key=lambda pair: pair[1]))
    lines = [f"Give the order for {name} {format_duration(delay)} later." for name, delay in chosen.items()]
    if more := (answer.shortfall or 0) - stranded:
        lines.append(f"That gets {format_amount(more, scenario.unit)} more out.")
    if saved > 0:
        lines.append(f"The time spent in queues falls by {format_duration(saved)} on average.")
    lines.append(f"The last are then out after {rough_time(scenario, time)}.")
    return Staging(chosen, scenario, stranded, time, saved, tuple(lines))


def _mean_ticks(run: Run, delays: Ints) -> int:
    """Of those who arrive, counted from their district's order."""
    arrived = run.packets["arrived"]
    held_back = total(times(arrived, delays[run.packets["source"]]))
    return (run.score.total_ticks - held_back) // max(int(arrived.sum()), 1)


def _helps(run: Run, delays: Ints, other: Run, other_delays: Ints, unstaged: Run) -> bool:
    if run.score.stranded != other.score.stranded:
        return run.score.stranded < other.score.stranded
    latest = (
        other.score.ticks
        if run.score.stranded < unstaged.score.stranded
        else unstaged.score.ticks * (_SLACK + 1) // _SLACK
    )
    gain = _mean_ticks(other, other_delays) - _mean_ticks(run, delays)
    return run.score.ticks <= latest and gain * _LEAST_GAIN > _mean_ticks(other, other_delays)


def _best_delays(state: Simulated, members: list[list[int]], control: Control) -> Ints:
    """Settle one district after the other on the delay that helps most."""
    roads, routing, step = state.roads, state.run.routing, state.roads.scenario.resolution
    hops = len(routing.hops) // max(len(routing.routes), 1) + 1
    affordable = _STAGING_WORK // (hops * _DELAYS * max(len(members), 1))
    packets = min(max(affordable, _FEWEST_PACKETS), state.packet_count)
    gap = state.run.score.ticks * step / (_DELAYS + 1)
    unit = next((seconds for seconds in _ROUND_SECONDS if seconds <= gap), step)
    trials = [ceil_div(int(k * gap // unit) * unit, step) for k in range(1, _DELAYS + 1)]
    delays = np.zeros(len(roads.sources), np.int64)
    best = unstaged = Simulator(roads, packets).run(routing)
    for done, sources in enumerate(members):
        for ticks in dict.fromkeys(filter(None, trials)):
            control.step("Trying later orders", done / len(members))
            trial = delays.copy()
            trial[sources] = ticks
            run = Simulator(roads.delayed(trial), packets).run(routing)
            if _helps(run, trial, best, delays, unstaged):
                best, delays = run, trial
    return delays
