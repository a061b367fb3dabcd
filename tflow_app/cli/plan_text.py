"""One-route plans as text: districts, queues, posts, and the three figures."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tflow_core.model.numbers import Number
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount, format_duration
from tflow_core.model.words import counted
from tflow_core.results import District, OneRouteResult, Queue

if TYPE_CHECKING:
    from tflow_core.analysis.districts import DistrictCost
    from tflow_core.analysis.outlook import Outlook

_DISTRICTS_SHOWN, _OTHERS_SHOWN = 30, 5  # --json has them all


def plan_lines(scenario: Scenario, result: OneRouteResult) -> list[str]:
    districts = [f"{number}. {_district(scenario, each)}" for number, each in enumerate(result.districts, 1)]
    queues = [_queue(scenario, queue) for queue in result.queues]
    posts = [f"{rank}. {post.name}: {post.instruction}" for rank, post in enumerate(result.posts, 1)]
    return [
        *_section("Districts, the largest first:", districts, _DISTRICTS_SHOWN, "district"),
        *_section("Queues, the longest first:", queues, _OTHERS_SHOWN, "queue"),
        *_section("Traffic posts, the most needed first:", posts, _OTHERS_SHOWN, "post"),
    ]


def _section(title: str, lines: list[str], most: int, noun: str) -> list[str]:
    more = [f"and {counted(len(lines) - most, 'more ' + noun)}"] if len(lines) > most else []
    return [title, *(f"  {line}" for line in (*lines[:most], *more))] if lines else []


def _district(scenario: Scenario, district: District) -> str:
    facts = [f"ordered {format_duration(district.delay)} later"] if district.delay else []
    if district.time is not None:
        facts.append(
            f"{format_amount(district.amount, scenario.unit)} out by {format_duration(district.time)}"
        )
    if district.stranded:
        facts.append(f"{format_amount(district.stranded, scenario.unit)} stranded")
    return f"{district.sentence} ({', '.join(facts)})"


def _queue(scenario: Scenario, queue: Queue) -> str:
    end = "on, and the way closes on it" if queue.end is None else f"to {format_duration(queue.end)}"
    facts = [f"up to {format_amount(queue.peak, scenario.unit)}, from {format_duration(queue.start)} {end}"]
    if queue.longest_wait is not None:
        facts.append(f"waits of up to {format_duration(queue.longest_wait)}")
    if not queue.under_way:
        facts.append("all still at their source")
    elif queue.metres:
        facts.append(f"{queue.metres:,} m long{', which outgrows the road' if queue.outgrows else ''}")
    return f"{queue.name}: {'; '.join(facts)}"


def time_text(seconds: Number | None) -> str:
    return "never" if seconds is None else format_duration(seconds)


def table_lines(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def outlook_lines(outlook: "Outlook") -> list[str]:
    rows = [("", "90 % out", "All out", "Stranded")]
    for figure in filter(None, (outlook.planned, outlook.unmanaged, outlook.best)):
        stranded = format_amount(figure.answer.shortfall, figure.answer.scenario.unit)
        rows.append((figure.title, time_text(figure.time_90), time_text(figure.time_100), stranded))
    return table_lines(rows)


def cost_lines(scenario: Scenario, costs: "Sequence[DistrictCost]") -> list[str]:
    rows = [
        (str(each.districts), time_text(each.time), format_amount(each.stranded, scenario.unit))
        for each in costs
    ]
    return table_lines([("Districts", "Last out", "Stranded"), *rows])
