"""The sections on an evacuation's people: its zones, who is left, and a plan's districts and posts."""

from collections import defaultdict

from tflow_app.reports.content import Block, Section, Table, Text, columns
from tflow_app.reports.wording import Cells, readiness
from tflow_app.state.plan_words import order_time
from tflow_app.state.result import Result
from tflow_app.widgets.text import sentence
from tflow_core.analysis.plan_sheets import PlanSheets, Sheet
from tflow_core.model.floors import STAIR
from tflow_core.model.names import is_outdoors
from tflow_core.model.units import format_duration
from tflow_core.model.words import edge_label, listed, node_label
from tflow_core.plans.answer import Answer

_ZONES, _PLACES, _DISTRICTS, _POSTS = 15, 8, 16, 5  # rows
_STREETS = 4


def zones(answer: Answer) -> Section:
    heads, study, cells = answer.headcount, answer.stated.study, Cells(answer.scenario)
    if not (heads and study.zones):
        return Section("Zones", [])
    parts = dict(zip(study.zone_names, (*study.zones, *study.floors), strict=True))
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
    titles = columns(("Zone", 1), "Order", "Set out after", "People", "Stay", "Not out", "Clear")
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
        columns(("Place", 2), ("Zone", 1), ("Why", 1), "People"),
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


def district_table(result: Result) -> Table:
    assert result.sheets
    cells = Cells(result.answer.scenario)
    rows: list[tuple[str, ...]] = [
        (
            str(sheet.number),
            sheet.district.name,
            _way(result.sheets, sheet),
            order_time(sheet),
            f"{sheet.people:,}",
            f"{sheet.people_left:,}" if sheet.people_left else "",
            "" if sheet.district.time is None else cells.duration(sheet.district.time),
        )
        for sheet in result.sheets.districts
    ]
    noun = "district" if is_outdoors(result.answer.scenario) else "group"
    several = any(len(sheet.orders) > 1 for sheet in result.sheets.districts)
    heads = columns(
        "No.",
        (noun.capitalize(), 1.2),
        ("Way", 2.4),
        ("Order", 1.6 if several else 0),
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
    if heads and (rest := heads.people - sum(sheet.people for sheet in result.sheets.districts)) > len(
        table.rows
    ):
        blocks.append(Text(f"About {rest:,} people have no route, and so are in no {table.noun}.", "note"))
    return Section(f"{table.noun.capitalize()}s", blocks)


def posts(result: Result) -> Section:
    found = result.sheets.result.posts if result.sheets else ()
    rows: list[tuple[str, ...]] = [
        (str(rank), post.name, post.instruction) for rank, post in enumerate(found, 1)
    ]
    table = Table(columns("No.", ("Place", 1), ("Instruction", 3)), rows, _POSTS, "post", "most needed")
    return Section(
        "Posts", [Text("The plan needs somebody to direct people at these places."), table] if rows else []
    )
