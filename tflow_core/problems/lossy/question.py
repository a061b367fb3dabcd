"""The question `lossy`: the most that arrives when windows lose or gain a share of what they carry."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from heapq import nlargest

import numpy as np

from tflow_core.errors import InputError
from tflow_core.model.grid import ceil_div
from tflow_core.model.numbers import Number, quoted, ratio, simplest
from tflow_core.model.scenario import Scenario, Window
from tflow_core.model.units import format_amount, format_duration, format_number
from tflow_core.model.words import edge_label, listed
from tflow_core.plans.answer import Answer
from tflow_core.plans.plan import Plan
from tflow_core.problems.lossy.loss_rate import proportional_plan, require_one_rate
from tflow_core.problems.lossy.program import coarse_step, most_with_gains
from tflow_core.problems.request import Request
from tflow_core.problems.requirements import Requirements
from tflow_core.problems.sentences import when
from tflow_core.results import LossyResult
from tflow_core.solvers.expansion.space_time import SpaceTime
from tflow_core.solvers.network import to_network
from tflow_core.verify.lossy_plan import check_lossy_plan
from tflow_core.verify.lossy_prices import price_bound
from tflow_core.verify.plan import fail

MOST_LINKS = 200_000
_USUAL_TOLERANCE = Fraction(1, 10)
_NEGLIGIBLE = Fraction(1, 10**6)


def expanded(scenario: Scenario, request: Request) -> Answer:
    """Solve one linear program over all time steps."""
    needs = Requirements(
        scenario, "expanded", "a coarser resolution, or the method condensed or proportional,"
    )
    network = SpaceTime(scenario, scenario.resolution, request.due // scenario.resolution)
    needs.at_most(network.size, MOST_LINKS, "links over all time steps")
    warnings = to_network(scenario, request.due).warnings
    if request.options["epsilon"] is not None:
        warnings += ("The method expanded ignores epsilon: it looks for the very best.",)
    plan, prices = most_with_gains(network, request.control)
    bound = price_bound(scenario, prices, request.control)
    return _checked_answer(scenario, request, plan, request.due, bound, warnings)


def condensed(scenario: Scenario, request: Request) -> Answer:
    """At least the best amount for the deadline, by a deadline that is later by the share epsilon."""
    needs, step = Requirements(scenario, "condensed", "the method expanded"), scenario.resolution
    epsilon = _USUAL_TOLERANCE if request.options["epsilon"] is None else request.options["epsilon"]
    if epsilon <= 0:
        raise InputError("epsilon: must be above 0 for the method condensed")
    ticks = request.due // step
    horizon = int((1 + epsilon) * ticks)
    windows = needs.unchanging(horizon * step)
    needs.ready_at_once()
    needs.no_storage_limits()
    for k, window in windows.items():
        if window.gain > 1:
            needs.refuse(f"allows only losses, but {needs.edge(k)} has a gain above 1")
    most_layers = MOST_LINKS // (len(scenario.nodes) + len(windows))
    if (stride := coarse_step(ticks, horizon, len(scenario.nodes), most_layers)) is None:
        raise InputError(
            f"the method condensed can handle {MOST_LINKS:,} links over all time steps, but this scenario is "
            "too large; use a greater epsilon, or the method proportional instead"
        )
    warnings = to_network(scenario, request.due).warnings
    plan, _ = most_with_gains(SpaceTime(scenario, stride * step, horizon // stride), request.control)
    relaxed = _with_transits_rounded_down(scenario, windows, stride)
    outer = SpaceTime(relaxed, relaxed.resolution, ceil_div(horizon, stride))
    prices = most_with_gains(outer, request.control, thrifty=False).prices
    bound = price_bound(relaxed, prices, request.control)
    found = _checked_answer(scenario, request, plan, simplest(horizon * step), bound, warnings)
    result = replace(found.result_as(LossyResult), deadline=request.due, step=simplest(stride * step))
    if horizon == ticks:
        return replace(found, result=result)
    late = (
        f"This approximation may run {format_duration((horizon - ticks) * step)} past the deadline of "
        f"{format_duration(request.due)}."
    )
    summary = (found.summary[0], f"{late} By the deadline itself, this much or less can arrive.")
    return replace(
        found, summary=summary + found.summary[1:], result=result, warnings=(*found.warnings, late)
    )


def _with_transits_rounded_down(scenario: Scenario, windows: dict[int, Window], stride: int) -> Scenario:
    """On long layers with transits rounded down, every plan still fits; so its bound holds for them all."""
    step = scenario.resolution
    edges = [
        replace(scenario.edges[k], windows=(replace(w, end=None, transit=ticks // stride * stride * step),))
        for k, w in windows.items()
        for ticks in [ceil_div(w.transit, step)]
    ]
    return replace(scenario, edges=tuple(edges), resolution=stride * step)


def proportional(scenario: Scenario, request: Request) -> Answer:
    """Solve by successive shortest paths, which needs the same loss per hour everywhere."""
    needs = Requirements(scenario, "proportional", "the method expanded")
    epsilon = request.options["epsilon"] or 0
    if not 0 <= epsilon < 1:
        raise InputError("epsilon: must be at least 0 and below 1 for the method proportional")
    windows = needs.unchanging(request.due)
    needs.ready_at_once()
    for node in scenario.nodes:
        if node.supply or (node.sink and node.sink.capacity is not None):
            needs.refuse(f"needs unlimited sources and sinks, but {quoted(node.label)} has a limit")
    require_one_rate(windows, needs)
    network = to_network(scenario, request.due)
    plan, bound, phases = proportional_plan(scenario, windows, network.horizon, epsilon, request.control)
    found = _checked_answer(scenario, request, plan, request.due, bound, network.warnings)
    return replace(found, result=replace(found.result_as(LossyResult), phases=phases))


def _checked_answer(
    scenario: Scenario,
    request: Request,
    plan: Plan,
    time: Number,
    bound: Number | None,
    warnings: tuple[str, ...],
) -> Answer:
    balance = check_lossy_plan(scenario, plan, time, request.control)
    if bound is not None and bound < balance.arrived:
        fail("it delivers more than its own proof allows")
    optimal = bound == balance.arrived
    # With losses, "all of it" means that nothing stays behind and no less arrives than set out.
    whole = not balance.stranded and balance.arrived >= balance.sent
    found = Answer(
        scenario,
        balance.arrived,
        whole and time == request.due,
        time,
        optimal,
        replace(plan, gain=np.array(balance.gains)),
        bound=None if optimal or bound is None else simplest(bound),
        stranded=balance.stranded,
        result=LossyResult(balance.sent, balance.gained, balance.lost, balance.arrived, balance.losses),
        warnings=warnings,
    )
    return replace(found, summary=_summary(found))


def _summary(found: Answer) -> tuple[str, ...]:
    scenario, result = found.scenario, found.result_as(LossyResult)
    amount = partial(format_amount, unit=scenario.unit)
    most = "At most" if found.optimal else "At least"
    lines = [f"{most} {amount(found.delivered)} can arrive by {when(scenario, found.time or 0)}."]
    if moved := result.sent + result.gained:
        gained = f", {amount(result.gained)} gained" if result.gained else ""
        share = format_number(100 * ratio(result.lost, moved), 3)
        lines.append(f"{amount(result.sent)} sent{gained}, {amount(result.lost)} lost ({share} %).")
    if worst := nlargest(3, result.losses, key=result.losses.__getitem__):
        lines.append(f"Most is lost on {listed([edge_label(scenario, scenario.edge(id)) for id in worst])}.")
    if found.bound is not None:
        gap = found.bound - found.delivered
        tiny = gap <= _NEGLIGIBLE * found.delivered
        lines.append(
            f"The best plan could deliver {'under a millionth' if tiny else f'up to {amount(gap)}'} more."
        )
    elif not found.optimal:
        lines.append("This plan is valid, but is not proven to be the best.")
    return tuple(lines)
