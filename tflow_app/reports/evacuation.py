"""The sections on an evacuation's people: its zones, who is left, and a plan's districts and posts."""

from collections import defaultdict

from tflow_app.reports.content import Block, Section, Table, Text, Words
from tflow_app.reports.wording import Cells, ordered_parts, readiness
from tflow_app.state.result import Result
from tflow_app.widgets.text import sentence
from tflow_core.analysis.plan_sheets import PlanSheets, Sheet
from tflow_core.model.floors import STAIR
from tflow_core.model.names import is_outdoors
from tflow_core.model.units import format_duration
from tflow_core.model.words import edge_label, listed, node_label
from tflow_core.plans.answer import Answer

_ZONES, _PLACES, _DISTRICTS, _POSTS = 15, 8, 18, 8  # rows
_STREETS = 4  # of a district's way
_TASKS = {
    "divert": "turn people from their quickest way",
    "merge": "merge streams",
    "cross": "let streams cross",
}


def zones(answer: Answer) -> Section:
    heads, study, cells = answer.headcount, answer.stated.study, Cells(answer.scenario)
    if not (heads and study.zones):
        return Section("Zones", [])
    parts = dict(zip(study.zone_names, ordered_parts(study), strict=True))
    rows: list[tuple[str, ...]] = []
    for zone in sorted(heads.zones, key=lambda zone: (-zone.left, -zone.people)):
        order, ready = (part.order, part.ready) if (part := parts.get(zone.name)) else (0, "")
        rows.append(
            (
                zone.name or "In no zone",
                format_duration(order) if order else "at once",
                readiness(ready or study.ready),
                f"{zone.people:,}",
                *(f"{count:,}" if count else "" for count in (zone.staying, zone.left)),
                "" if zone.clear is None else cells.duration(zone.clear),
            )
        )
    titles = (Words("Zone"), "Order", "Set out after", "People", "Stay", "Not out", "Clear")
    table = Table(titles, rows, _ZONES, "zone", "worst hit" if heads.left else "largest")
    about = "A zone is clear once the last who get out have left its roads."
    return Section("Zones", [Text(about), table.without_empty_columns()])


def left_behind(answer: Answer) -> Section:
    groups: dict[tuple[str, str, str], float] = defaultdict(float)
    for group in answer.headcount.left_behind if answer.headcount else ():
        groups[sentence(node_label(answer.scenario, group.node)), group.zone, group.why] += group.people
    rows: list[tuple[str, ...]] = [
        (*key, f"{max(round(people), 1):,}")
        for key, people in sorted(groups.items(), key=lambda pair: -pair[1])
    ]
    table = Table(
        (Words("Place"), Words("Zone"), Words("Why"), "People"),
        rows,
        _PLACES,
        "stranded group",
        "largest",
    )
    about = (
        "Where the cause is room or time, another plan might leave others instead. No plan helps the rest."
    )
    return Section("Who does not get out", [Text(about), table.without_empty_columns()] if rows else [])


def _way(sheets: PlanSheets, sheet: Sheet) -> str:
    """Its last few streets or, in a building, its stairs."""
    if is_outdoors(sheets.scenario):
        via = list(dict.fromkeys(sheet.via))[-_STREETS:]
    else:
        stairs = (edge for edge in map(sheets.scenario.edge, sheet.way) if edge.kind == STAIR)
        via = list(dict.fromkeys(edge_label(sheets.scenario, edge) for edge in stairs))
    return f"By {listed(via, _STREETS)} to {sheet.exit}" if via else f"To {sheet.exit}"


def _orders(sheet: Sheet) -> str:
    time = sheet.orders[0][0]
    return "by zone" if sheet.orders[1:] else format_duration(time) if time else "at once"


def district_table(result: Result) -> Table:
    assert result.sheets
    cells = Cells(result.answer.scenario)
    rows: list[tuple[str, ...]] = [
        (
            str(sheet.number),
            sheet.district.name,
            _way(result.sheets, sheet),
            _orders(sheet),
            f"{sheet.people:,}",
            f"{sheet.people_left:,}" if sheet.people_left else "",
            "" if sheet.district.time is None else cells.duration(sheet.district.time),
        )
        for sheet in result.sheets.districts
    ]
    noun = "district" if is_outdoors(result.answer.scenario) else "group"

    heads = (
        "No.",
        Words(noun.capitalize()),
        Words("Way"),
        "Order",
        "People",
        "Not out",
        "Last out",
    )
    return Table(heads, rows, _DISTRICTS, noun, "largest").without_empty_columns()


def districts(result: Result) -> Section:
    if not (result.sheets and result.sheets.districts):
        return Section("Districts", [])
    table, heads = district_table(result), result.answer.headcount
    blocks: list[Block] = [
        Text(f"All in a {table.noun} share an exit and the last stretch to it. The numbers are on the map."),
        table,
    ]
    if heads and heads.people - sum(sheet.people for sheet in result.sheets.districts) > len(table.rows):
        blocks.append(Text(f"Those who have no route are in no {table.noun}.", "note"))
    return Section(f"{table.noun.capitalize()}s", blocks)


def posts(result: Result) -> Section:
    found, cells = result.sheets.result.posts if result.sheets else (), Cells(result.answer.scenario)
    rows: list[tuple[str, ...]] = [
        (
            str(rank),
            post.name,
            sentence(listed([_TASKS.get(why, why) for why in post.reasons])),
            cells.amount(post.amount),
        )
        for rank, post in enumerate(found, 1)
    ]
    heads = ("No.", Words("Place"), Words("Task"), result.answer.scenario.unit.capitalize())
    about = Text("The plan needs somebody to direct people here. The handouts have each post's instructions.")
    return Section("Posts", [about, Table(heads, rows, _POSTS, "post", "most needed")] if rows else [])
