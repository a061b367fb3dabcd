"""What the views read off an answer. Large answers make this slow, so it is prepared in the worker."""

import math
from typing import NamedTuple

from tflow_app.widgets.charts.chart import Chart, Series
from tflow_app.widgets.charts.curves import first_reaching
from tflow_core.model.numbers import Number, simplest
from tflow_core.model.precision import is_rough, rough_time
from tflow_core.model.units import format_amount, format_duration, format_number
from tflow_core.plans.answer import Answer
from tflow_core.plans.motion import Curve
from tflow_core.problems.rounding import finer_resolution
from tflow_core.problems.table import question_of
from tflow_core.results import (
    EarliestArrivalResult,
    MinCostResult,
    OneRouteResult,
    SingleDepartureResult,
    UpperBoundResult,
)

SHARES = (50, 90, 95, 100)


class RankedBottleneck(NamedTuple):
    """A bottleneck, and its weight: the amount that passes while it is full."""

    edge: str
    start: Number
    end: Number
    weight: float


def rank_bottlenecks(answer: Answer) -> list[RankedBottleneck]:
    """The heaviest first."""
    ranked = (
        RankedBottleneck(*bottleneck, bottleneck.volume(answer.scenario)) for bottleneck in answer.bottlenecks
    )
    return sorted(ranked, key=lambda squeeze: -squeeze.weight)


def short_amount(amount: Number | float | None, unit: str) -> str:
    """An amount for a table's cell: without the name of its unit, unless it is data."""
    return format_amount(amount, unit).removesuffix(f" {unit}")


def in_wholes(amount: Number | float | None, unit: str) -> Number | float | None:
    """To the nearest person or vehicle, but never down to nobody. A plan may move parts of one."""
    return max(round(amount), 1) if amount and round(amount, 6) and unit in ("people", "vehicles") else amount


def is_only_a_bound(answer: Answer) -> bool:
    """Such an answer has no plan, so its amount of 0 means nothing."""
    return isinstance(answer.result, UpperBoundResult)


def falls_short(answer: Answer) -> bool:
    """Whether a limited supply is left over, with a group of sources to blame."""
    blamed = bool(answer.violated or answer.stranded)
    return not answer.feasible and bool(answer.shortfall) and blamed and not is_only_a_bound(answer)


def deadline_of(answer: Answer) -> Number | None:
    """The one that was asked about, which need not be the scenario's."""
    use = question_of(answer).deadline
    return {"needed": answer.time, "unused": answer.scenario.deadline}.get(use)


def is_bad_news(answer: Answer) -> bool:
    """Whether some are left over, or the last arrives after the deadline."""
    due = deadline_of(answer)
    return falls_short(answer) or (due is not None and (answer.time is None or answer.time > due))


def last_out(answer: Answer) -> Number | None:
    """When the last arrives, of those who do."""
    return answer.time if answer.rest_time is None else answer.rest_time


def whole_amount(answer: Answer) -> Number:
    """What 100 per cent means: the supply, or where that is unlimited, all that arrives."""
    supply = answer.scenario.supply
    return answer.delivered if supply is None else supply


def times_to_shares(answer: Answer, arrivals: Curve) -> dict[int, Number | None]:
    """When each per cent of the whole has arrived, rounded up to the resolution; None if it never is."""
    if isinstance(answer.result, EarliestArrivalResult):
        return dict(answer.result.milestones)
    whole, step = whole_amount(answer), answer.scenario.resolution
    times: dict[int, Number | None] = dict.fromkeys(SHARES)
    for share in SHARES:
        # Whether it is reached is decided on exact numbers: the curve is only floats.
        if whole and answer.delivered * 100 >= share * whole and len(arrivals[0]):
            time = first_reaching(arrivals, float(whole) * share / 100)
            rounded = simplest(math.ceil(time / step - 1e-4) * step)
            times[share] = rounded if answer.time is None else min(rounded, answer.time)
    return times


def arrival_chart(answer: Answer, curve: Curve) -> Chart:
    """The chart of an answer's arrival curve, for the window, exports and reports alike."""
    scenario, whole = answer.scenario, whole_amount(answer)
    shares = times_to_shares(answer, curve)
    return Chart(
        (Series(curve),),
        scenario.unit,
        epoch=scenario.epoch,
        deadline=None if scenario.deadline is None else float(scenario.deadline),
        goal=float(scenario.supply or 0),
        goal_label=f"all {format_amount(whole, scenario.unit)}",
        dots=tuple(
            (float(time), float(whole) * share / 100) for share, time in shares.items() if time is not None
        ),
    )


def _between(low: str, high: str) -> str:
    """Such as "between 54 and 56 min". A unit that both have as their only one is said once."""
    number, *unit = low.split()
    return f"between {number if len(unit) == 1 and unit == high.split()[1:] else low} and {high}"


def standing(answer: Answer) -> tuple[str, str]:
    """How far the answer can be trusted: a few words, and their explanation."""
    step = format_duration(answer.scenario.resolution)
    if answer.undecided:
        return "Undecided", f"Times were rounded to {step}, and that may be all that stands in the way."
    if isinstance(answer.result, OneRouteResult) and (is_rough(answer.scenario) or not answer.optimal):
        if any(queue.outgrows for queue in answer.result.queues):
            tip = "The plan passed its check, but some queues would block the way behind."
            return "An estimate; may take longer", tip
        return "An estimate", "The plan passed an independent check. A real evacuation may be slower."
    if answer.optimal and finer_resolution(answer):
        tip = f"The plan passed an independent check, and no plan does better with times rounded to {step}."
        return "Proven at this resolution", tip
    if answer.optimal and is_rough(answer.scenario):
        tip = "No plan can do better. It takes everyone to follow a route and a time of their own."
        return "Proven best case, not a forecast", f"The plan passed an independent check. {tip}"
    if answer.optimal:
        return "Proven", "The plan passed an independent check, and no plan can do better."
    if is_only_a_bound(answer):
        return "Only an upper bound", "This method only bounds the amount from above. It gives no plan."
    tip = "The plan passed an independent check, but a better one has not been ruled out."
    if question_of(answer).figure == "curve":
        return "Not proven best at every moment", tip
    if answer.bound is None:
        return "Not proven the best", tip
    result = answer.result
    if isinstance(result, MinCostResult | SingleDepartureResult) and answer.bound == result.cost_bound:
        return f"Not proven: costs at least {format_number(answer.bound)}", tip
    if question_of(answer).figure == "time":
        least = answer.bound if answer.at_least is None else answer.at_least
        low = rough_time(answer.scenario, least, down=True)
        if answer.time is not None and least < answer.time:
            return f"Not proven: {_between(low, rough_time(answer.scenario, answer.time))}", tip
        return f"Not proven: at least {low}", tip
    most = answer.bound if answer.at_most is None else answer.at_most
    return f"Not proven: at most {format_amount(most, answer.scenario.unit)}", tip
