"""The question `earliest-arrival`: one plan with the most in at every moment."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from tflow_core.errors import CheckFailed, InputError
from tflow_core.model.grid import grid_of
from tflow_core.model.numbers import Number, simplest
from tflow_core.model.precision import rough_time
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount, format_duration
from tflow_core.plans.answer import Answer
from tflow_core.plans.curves import Corners, arrival_curve, time_to, value_at
from tflow_core.problems.proof import breaks_storage
from tflow_core.problems.request import Request
from tflow_core.problems.sentences import done, with_max_flow_summary, with_quickest_summary
from tflow_core.problems.solving import last_arrival
from tflow_core.problems.standard.every_deadline import Bound, solve_every_deadline
from tflow_core.results import EarliestArrivalResult
from tflow_core.solvers.measuring import delivered_by
from tflow_core.solvers.network import MOST_TICKS, to_network
from tflow_core.verify.plan import check_plan

_PERCENTAGES = (50, 90, 95, 100)
_MOST_TICKS_WITH_STORAGE = 5000


def find_earliest_arrivals(scenario: Scenario, request: Request) -> Answer:
    """Build one plan up through every deadline, and compare its curve with the cut of each."""
    deadline = request.deadline
    if deadline is None and scenario.supply is None and (deadline := last_arrival(scenario)) is None:
        raise InputError("with an unlimited source, the question earliest-arrival needs a deadline")
    network = to_network(scenario, MOST_TICKS * scenario.resolution if deadline is None else deadline)
    found, bounds = solve_every_deadline(scenario, network, deadline, request)
    if breaks_storage(found):
        found, bounds = _within_storage(found, bounds, replace(request, deadline=deadline))
    curve = _curve_of(found)
    caveats = _caveats(scenario, curve, bounds)
    return _described(found, caveats, deadline, curve)


def _within_storage(relaxed: Answer, bounds: list[Bound], request: Request) -> tuple[Answer, list[Bound]]:
    """On the expansion if that is small enough. Otherwise the bounds without storage still hold."""
    from tflow_core.problems.storage import question
    from tflow_core.solvers.expansion import ranked
    from tflow_core.verify.prices import PriceBound

    scenario, control = relaxed.scenario, request.control
    found = (question.quickest if request.deadline is None else question.maximum)(scenario, request, relaxed)
    end, step = found.time, scenario.resolution
    if end is None or end // step > _MOST_TICKS_WITH_STORAGE:
        return found, bounds
    if not (layers := ranked.expand(to_network(scenario, end), control)):
        return found, bounds
    plan, cuts = ranked.earliest(layers, control)
    if delivered_by(scenario, plan, end) != found.delivered:
        return found, bounds
    checked = check_plan(scenario, plan, end)
    tighter, most = [Bound(0, 0, True)], found.delivered if found.optimal else scenario.supply
    for ticks, cut in enumerate(cuts, 1):
        time = simplest(ticks * step)
        control.step("Checking the curve", float(time / end))
        known = [amount for amount in (PriceBound(scenario, cut, time).total, most) if amount is not None]
        if not known:
            return found, bounds
        tighter.append(Bound(time, min(known), True))
    return replace(found, plan=plan, stranded=checked.stranded), tighter


def _curve_of(found: Answer) -> Corners:
    scenario = found.scenario
    end = MOST_TICKS * scenario.resolution if found.time is None else found.time
    curve = arrival_curve(scenario, found.plan, check_plan(scenario, found.plan, end).received, end)
    return curve[:-1] if found.time is None else curve


def _caveats(scenario: Scenario, curve: Corners, bounds: list[Bound]) -> list[str]:
    """Exactly what is guaranteed, if that is less than the best at every moment."""
    caveats, unit = [], scenario.unit
    lags = [(bound.amount - value_at(curve, bound.time), bound.time) for bound in bounds]
    if min(lags)[0] < 0:
        raise CheckFailed("The arrival curve failed its check: it beats a cut. This is a bug in tflow.")
    known = [(bound.time, bound.amount) for bound in bounds]
    gaps = [(a, b) for a, b in pairwise(bounds) if not b.straight and b.amount > value_at(curve, a.time)]
    lines = [
        (a.time, b.time) for a, b in pairwise(bounds) if b.straight and b.time - a.time > scenario.resolution
    ]
    for time, amount in curve:
        while lines and lines[0][1] <= time:
            del lines[0]
        if lines and lines[0][0] < time:
            lags.append((value_at(known, time) - amount, time))
    if (worst := max(lags))[0]:
        limited = any(node.sink and node.sink.capacity is not None for node in scenario.nodes)
        cause = "Where sinks fill up, no one plan need be best at every moment. " if limited else ""
        caveats.append(
            f"{cause}This plan trails the best plan for each moment "
            f"checked by at most {format_amount(worst[0], unit)}, at {format_duration(worst[1])}."
        )
    if gaps:
        most = max(b.amount - value_at(curve, a.time) for a, b in gaps)
        caveats.append(
            f"The curve is too long to prove at every step. It was checked at every step up to "
            f"{format_duration(gaps[0][0].time)}, and at {len(gaps)} later moments; between those, another "
            f"plan could be ahead by at most {format_amount(most, unit)}."
        )
    return caveats


def _described(found: Answer, caveats: list[str], deadline: Number | None, curve: Corners) -> Answer:
    scenario = found.scenario
    whole = found.delivered if scenario.supply is None else scenario.supply
    times = {
        share: time_to(curve, Fraction(share, 100) * whole, scenario.resolution) for share in _PERCENTAGES
    }
    headline, *rest = (with_quickest_summary if deadline is None else with_max_flow_summary)(found).summary
    reached = [
        f"{share} % after {rough_time(scenario, time, deadline=deadline)}"
        for share, time in times.items()
        if time
    ]
    lines = [f"{done(scenario).capitalize()}: {', '.join(reached)}."] if reached else []
    rounded = any(grid_of(scenario).rounded.values())
    lines += caveats or [f"No plan {'at this resolution ' * rounded}has more {done(scenario)} at any moment."]
    bound = found.bound
    if caveats and bound is None:
        bound = found.delivered
    return replace(
        found,
        summary=(headline, *lines, *rest),
        warnings=(*found.warnings, *caveats),
        curve=tuple(curve),
        optimal=found.optimal and not caveats,
        bound=bound,
        result=EarliestArrivalResult(times),
    )
