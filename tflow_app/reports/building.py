"""What a building's report adds: its floors, the widths and flows of its stairs and doors, and the method."""

from PySide6.QtCore import QSize

from tflow_app.map_painting.picture import MapPicture
from tflow_app.reports.content import Block, Section, Table, Text, Words, bullets
from tflow_app.reports.wording import readiness
from tflow_app.state.result import Result
from tflow_app.widgets.charts.figures import map_figure
from tflow_app.widgets.theme import LIGHT
from tflow_core.model.floor_edits import closures_of
from tflow_core.model.floors import (
    FLIGHT_RISE,
    SLOPE,
    STAIR,
    area_each,
    floor_of,
    occupants,
    room_area,
    top_down,
)
from tflow_core.model.numbers import Number
from tflow_core.model.occupancy import USES
from tflow_core.model.presets import PRESETS
from tflow_core.model.scenario import Edge, Scenario
from tflow_core.model.units import format_duration, format_number
from tflow_core.model.words import edge_label
from tflow_core.plans.floor_times import time_text

_PASSAGES = (STAIR, "door", "corridor")
_FLOORS, _OPENINGS, _ROOMS = 15, 14, 16  # rows
_PLAN = QSize(860, 600)


def building_sections(result: Result) -> list[Section]:
    """Nothing, unless people leave by stairs, doors or corridors. The method comes last."""
    stated = result.answer.stated
    if stated.crs or not (stated.study.floors or any(edge.kind in _PASSAGES for edge in stated.edges)):
        return []
    return [
        Section("Floors", _floors(result)),
        Section("Stairs and doors", _openings(result)),
        Section("Rooms", _rooms(stated)),
        Section("Method for the building", _method(stated)),
    ]


def _floors(result: Result) -> list[Block]:
    answer, study = result.answer, result.answer.stated.study
    stated = {floor.name: floor for floor in study.floors}
    rows: list[tuple[str, ...]] = [
        (
            floor.name,
            f"{format_number(floor.level)} m",
            format_duration(order) if (order := stated[floor.name].order) else "at once",
            readiness(stated[floor.name].ready or study.ready),
            f"{floor.people:,}",
            time_text(floor, floor.rooms_empty),
            time_text(floor, floor.clear),
        )
        for floor in answer.floors
    ]
    if not rows:
        return []
    about = "A floor is clear once nobody is on it, not even on its landings. Another plan that is as "
    about += "quick as a whole may clear one floor sooner."
    blocks: list[Block] = [
        Text(about),
        Table(
            (Words("Floor"), "Level", "Order", "Set out after", "People", "Rooms empty", "Clear"),
            rows,
            _FLOORS,
            "floor",
            "highest",
        ),
    ]
    return blocks


def floor_plans(result: Result) -> Section:
    """Each floor by itself, where page one shows them side by side."""
    floors, scenario = top_down(result.answer.stated.study.floors), result.answer.scenario
    pictures = (MapPicture(_PLAN, scenario, LIGHT, result, floor=floor.name) for floor in floors)
    return Section("Floor plans", [map_figure(each.paint, _PLAN) for each in pictures] if floors[1:] else [])


def _metres(value: Number | None) -> str:
    return "" if value is None else f"{format_number(value)} m"


def _openings(result: Result) -> list[Block]:
    """Both directions of a flight or door share a row. One that is blocked keeps its stated capacity."""
    stated, plain = result.answer.stated, result.answer.scenario
    derived, floors = result.answer.derived, stated.study.floors
    carried = dict(zip(plain.edge_index, result.motion.carried.tolist(), strict=True))
    pairs: dict[tuple[frozenset[str], str, str], list[Edge]] = {}
    for edge in stated.edges:
        if edge.kind in (STAIR, "door"):
            pairs.setdefault((frozenset((edge.tail, edge.head)), edge.name, edge.kind), []).append(edge)

    def people(edges: list[Edge]) -> float:
        return sum(carried.get(edge.id, 0) for edge in edges)

    def row(edges: list[Edge]) -> tuple[str, ...]:
        edge, ends = edges[0], {floor_of(floors, stated.node(id)) for id in (edges[0].tail, edges[0].head)}
        rates = [window.rate for window in edge.windows]
        rate = "no limit" if None in rates else f"{float(max(filter(None, rates), default=0)) * 60:.0f}"
        ids = derived.with_pieces([edge.id]) if derived else [edge.id]
        length = sum(plain.edge(id).length or 0 for id in ids if id in plain.edge_index)
        return (
            edge_label(stated, edge) + (" (blocked)" if closures_of(stated, edges) else ""),
            " to ".join(floor.name for floor in top_down([*filter(None, ends)])),
            _metres(edge.width),
            _metres(length or None),
            rate,
            f"{people(edges):,.0f}",
        )

    ranked = sorted(pairs.values(), key=lambda edges: (edges[0].kind != STAIR, -people(edges)))
    heads = (Words("Stair or door"), Words("Floor"), "Width", "Length", "People a minute", "Used by")
    table = Table(heads, list(map(row, ranked)), _OPENINGS, "opening")
    return [table.without_empty_columns()] if ranked else []


def _rooms(scenario: Scenario) -> list[Block]:
    rows: list[tuple[str, ...]] = [
        (
            room.name,
            floor.name if (floor := floor_of(scenario.study.floors, room)) else "",
            USES[room.use].title if room.people is None else "Counted",
            f"{room_area(room, scenario.scale):,.0f} m²",
            f"{format_number(area_each(room))} m²" if room.people is None else "",
            f"{occupants(room, scenario.scale):,}",
        )
        for room in sorted(scenario.study.rooms, key=lambda room: -occupants(room, scenario.scale))
    ]
    heads = (Words("Room"), Words("Floor"), Words("Use"), "Area", "For each", "People")
    return [Table(heads, rows, _ROOMS, "room", "fullest").without_empty_columns()] if rows else []


def _method(scenario: Scenario) -> list[Block]:
    lines = [
        f"A {kind} takes {format_number(preset.flow)} people a second for each metre of its width less "
        f"{_metres(preset.margin)}, at {format_number(preset.speed)} m/s."
        for kind in _PASSAGES
        if (preset := PRESETS[kind]) and any(edge.kind == kind for edge in scenario.edges)
    ]
    if scenario.study.floors:
        lines.append(
            f"A stair is {format_number(SLOPE)} m long for each metre of rise, plus a landing of twice "
            f"its width for each {FLIGHT_RISE} m of rise or part of that. It is as quick up as down."
        )
    if scenario.study.rooms:
        lines.append(
            "A room holds its area over the area for each person, rounded up. The presets are those of table "
            "1004.5 of SBC 201 (2024). Its people first walk as far as from its farthest corner."
        )
    about = "Flows and speeds follow the SFPE hydraulic model, except where other figures were typed."
    return [Text(about), *bullets(lines)]
