"""A one-route plan's times and districts in words, for the window and the handouts alike."""

import re
from typing import TYPE_CHECKING

from tflow_core.model.precision import rough_time
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount, format_duration
from tflow_core.model.words import listed
from tflow_core.plans.answer import Answer
from tflow_core.problems.sentences import amount_left, done
from tflow_core.results import Post

if TYPE_CHECKING:
    from tflow_core.analysis.plan_sheets import Sheet

USUAL_DISTRICTS = 15
"""As many as can still be ordered and handed out, for a plan whose number nobody chose."""

_BETWEEN_ORDERS = re.compile(r"(?<=\.) (?=Send |Divide |Let )")
_OF_PEOPLE = Scenario(unit="people")


def not_out(answer: Answer, *, brief: bool = False) -> str:
    """Such as "542 people not out", or nothing if all are. If `brief`, it leaves out the unit."""
    if (heads := answer.headcount) and heads.left:
        amount = format_amount(heads.left, unit := "people")
    elif answer.feasible:
        return ""
    else:
        amount, unit = amount_left(answer.scenario, answer.shortfall), answer.scenario.unit
    return f"{amount.removesuffix(f' {unit}') if brief else amount} not {done(answer.scenario)}"


def who_leaves(answer: Answer) -> str:
    """Such as "20,000 people, 9,091 vehicles"."""
    scenario, heads = answer.scenario, answer.headcount
    counts = [format_amount(heads.people, "people")] if heads else []
    if not heads or scenario.unit != "people":
        counts.append(format_amount(scenario.supply, scenario.unit))
    return ", ".join(counts)


def cost(answer: Answer) -> str:
    """The time, and any who do not get out."""
    time = "" if answer.time is None else rough_time(answer.scenario, answer.time)
    return ", ".join(filter(None, (time, not_out(answer))))


def outcome(sheet: "Sheet", scenario: Scenario = _OF_PEOPLE) -> str:
    """The time for everyone, or else how many do not get out."""
    if sheet.people_left:
        return f"{sheet.people_left:,} not out"
    return rough_time(scenario, sheet.district.time or 0)


def order_time(sheet: "Sheet") -> str:
    """Such as "at once" or "after 20 min", and by zone where that differs."""
    times = [f"after {format_duration(time)}" if time else "at once" for time, _ in sheet.orders]
    if len(times) == 1:
        return times[0]
    zones = [listed([name or "the rest" for name in names], 20) for _, names in sheet.orders]
    return "; ".join(f"{time} for {who}" for time, who in zip(times, zones, strict=True))


def way_out(sheet: "Sheet") -> str:
    """Such as "by Ringstraße and B3 to the east exit"."""
    via = list(dict.fromkeys(sheet.via))
    return f"{f'by {listed(via, len(via))} ' if via else ''}to {sheet.exit}"


def post_orders(post: Post) -> list[str]:
    """Its instruction, sentence by sentence."""
    return _BETWEEN_ORDERS.split(post.instruction)
