"""The question `single-departure`: the cheapest maximum flow that leaves at one instant and never waits."""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np

from tflow_core.control import Control
from tflow_core.errors import InputError
from tflow_core.model.grid import round_up
from tflow_core.model.numbers import Number, ratio, simplest
from tflow_core.model.scenario import Scenario
from tflow_core.model.schedules import last_started
from tflow_core.model.units import format_amount, format_duration, format_moment, format_number
from tflow_core.model.words import words_for
from tflow_core.plans.answer import Answer
from tflow_core.plans.plan import Plan
from tflow_core.problems.request import Request
from tflow_core.problems.requirements import Requirements
from tflow_core.problems.sentences import when
from tflow_core.problems.single_departure.parcels import cheapest_convoy
from tflow_core.results import Departure, Passage, SingleDepartureResult
from tflow_core.verify.parcels import Parcel, check_parcels
from tflow_core.verify.plan import fail

MOST_DEPARTURES = 1000


def find_best_convoy(scenario: Scenario, request: Request) -> Answer:
    """Solve for the option `departure`, and for evenly spaced other times if `departures` asks for them."""
    departure, whole, count = (request.options[name] for name in ("departure", "whole_units", "departures"))
    if count.denominator != 1 or count == 1 or not 0 <= count <= MOST_DEPARTURES:
        raise InputError(f"departures: must be 0, or a whole number from 2 to {MOST_DEPARTURES:,}")
    if departure > request.due:
        raise InputError(f"departure: {format_duration(departure)} is after the deadline")
    _require_no_overtaking(scenario)
    found = _leaving_at(scenario, departure, request.due, whole, request.control)
    if count:
        times = [ratio(k * request.due, count - 1) for k in range(count)]
        rows = by_departure(scenario, request.due, times, whole_units=whole, control=request.control)
        result = replace(found.result_as(SingleDepartureResult), departures=tuple(rows))
        found = replace(found, curve=tuple((row.departure, row.delivered) for row in rows), result=result)
    return replace(found, summary=_summary(found))


def by_departure(
    scenario: Scenario,
    deadline: Number,
    departures: Iterable[Number],
    *,
    whole_units: bool = False,
    control: Control | None = None,
) -> list[Departure]:
    """The checked amount and cost for each of some departure times. They can jump between two of them."""
    _require_no_overtaking(scenario)
    control, times, rows = control or Control(), list(departures), list[Departure]()
    for time in times:
        control.step("Trying other departure times", len(rows) / len(times))
        found = _leaving_at(scenario, time, deadline, whole_units, control.quiet())
        rows.append(Departure(time, found.delivered, found.cost or 0, found.optimal))
    return rows


def _require_no_overtaking(scenario: Scenario) -> None:
    needs = Requirements(scenario, "for a single departure", "the question min-cost")
    for number, edge in enumerate(scenario.edges):
        arrivals = []
        for window in edge.windows:
            if window.end is None and window.transit_end not in (None, window.transit):
                needs.refuse(
                    f"needs an end for the {needs.words.transit} of {needs.edge(number)} to change by"
                )
            if window.start != window.end:
                arrivals.append((window.start + window.transit, window.start))
                if window.end is not None:
                    last = window.transit if window.transit_end is None else window.transit_end
                    arrivals.append((window.end + last, window.end))
        for (earlier, _), (later, time) in pairwise(arrivals):
            if later < earlier:
                needs.refuse(
                    "needs first in, first out (FIFO), but what enters "
                    f"{needs.edge(number)} at {format_duration(time)} overtakes what entered before"
                )


def _leaving_at(
    scenario: Scenario, departure: Number, deadline: Number, whole: bool, control: Control
) -> Answer:
    convoy = cheapest_convoy(scenario, departure, deadline, whole, control)
    control.step("Checking the plan")
    parcels = [Parcel(scenario.edges[p.edge].id, p.enter, p.arrive, x) for p, x in convoy.amounts.items()]
    delivered, cost, stranded = check_parcels(scenario, parcels, departure, deadline, whole=whole)
    if (convoy.most is not None and delivered > convoy.most) or cost < (convoy.least_cost or 0):
        fail("it does better than its own proof allows")
    optimal = (delivered, cost) == (convoy.most, convoy.least_cost)
    passages = tuple(Passage(*parcel) for parcel in parcels)
    late = any(s.at > departure and s.amount != 0 for node in scenario.nodes for s in node.supplies)
    return Answer(
        scenario,
        delivered,
        delivered == scenario.supply,
        deadline,
        optimal,
        _drawn(scenario, parcels),
        bound=None if optimal or convoy.most is None else simplest(convoy.most),
        stranded=stranded,
        cost=cost,
        result=SingleDepartureResult(departure, passages, None if optimal else convoy.least_cost),
        warnings=("What is released after the departure stays behind.",) * late,
    )


def _drawn(scenario: Scenario, parcels: list[Parcel]) -> Plan:
    """Each parcel as a short piece, all of one length so that nothing seems to wait. In plan order."""
    if not parcels:
        return replace(Plan.of(), continuous=True)
    trip = max(parcel.arrive for parcel in parcels) - min(parcel.enter for parcel in parcels)
    gaps = [b.enter - a.enter for a, b in pairwise(parcels) if a.edge == b.edge]
    for parcel in parcels:
        edge = scenario.edge(parcel.edge)
        if (end := edge.windows[last_started(edge, parcel.enter)].end) is not None:
            gaps.append(end - parcel.enter)
    length = Fraction(2) ** math.floor(math.log2(min([Fraction(trip or 1, 20), *gaps])) - 0.01)
    grid = length / 10**6
    starts = [round_up(parcel.enter, grid) for parcel in parcels]
    plan = Plan.of(
        (scenario.edge_index[parcel.edge], start, start + length, parcel.amount / length)
        for parcel, start in zip(parcels, starts, strict=True)
    )
    return replace(plan, continuous=True, transit=np.array([float(p.arrive - p.enter) for p in parcels]))


def _summary(found: Answer) -> tuple[str, ...]:
    scenario, result, words = (
        found.scenario,
        found.result_as(SingleDepartureResult),
        words_for(found.scenario),
    )
    amount = partial(format_amount, unit=scenario.unit)
    most = "at most" if found.optimal or found.bound == found.delivered else "at least"
    lines = [
        f"Leaving at {format_moment(result.departure, scenario.epoch)} and never stopping, {most} "
        f"{amount(found.delivered)} can arrive by {when(scenario, found.time or 0)}."
    ]
    if found.delivered and found.cost is not None:
        timed = all(window.cost is None for window in scenario.columns.windows)
        average = format_duration(round(Fraction(found.cost, found.delivered), 1))
        lines.append(
            f"The trip takes {average} on average." if timed else f"It costs {format_number(found.cost)}."
        )
    if found.bound is not None and found.bound > found.delivered:
        lines.append(f"The best plan could deliver up to {amount(found.bound - found.delivered)} more.")
    elif not found.optimal:
        lines.append("This plan is valid, but is not proven to be the cheapest.")
    if rows := result.departures:
        best = max(rows, key=lambda row: (row.delivered, -row.cost))
        moment = format_moment(best.departure, scenario.epoch)
        lines.append(f"Of the {len(rows)} times tried, {moment} is best, with {amount(best.delivered)}.")
    lines.append(
        f"Here each {words.edge}'s {words.rate} a second counts as the amount that fits on it at once."
    )
    return tuple(lines)
