"""The handouts on A4: an overview, one page for each district, and the posts for those who direct traffic."""

from collections import defaultdict

import numpy as np
from PySide6.QtCore import QSize

from tflow_app.map_painting.geometry import Geometry
from tflow_app.map_painting.picture import MapPicture
from tflow_app.map_painting.viewport import Viewport
from tflow_app.reports.assumptions import closures
from tflow_app.reports.content import Section, Text, bullets
from tflow_app.reports.district_map import WAY, district_maps
from tflow_app.reports.evacuation import district_table, left_behind
from tflow_app.reports.pages import DENSITY, NOTE, WIDTH, Pages, Style, printed, wrapped
from tflow_app.reports.wording import Cells
from tflow_app.state.emphasis import Spotlight
from tflow_app.state.plan_words import post_orders
from tflow_app.state.result import Result
from tflow_app.widgets.text import sentence
from tflow_app.widgets.theme import LIGHT
from tflow_core.analysis.plan_sheets import PlanSheets, Sheet
from tflow_core.control import Control
from tflow_core.formats.coordinates import LON_LAT, transform
from tflow_core.model.names import is_outdoors
from tflow_core.model.numbers import Number
from tflow_core.model.precision import rough_time
from tflow_core.model.scenario import Scenario
from tflow_core.model.turns import whole_id
from tflow_core.model.units import format_duration
from tflow_core.model.words import listed, node_label
from tflow_core.plans.answer import Answer
from tflow_core.results import Post

_TITLE, _LEAD, _HEADING = Style(23, bold=True), Style(18, WAY, True), Style(15, bold=True)
_BODY, _SMALL, _ALARM = Style(13), Style(11), Style(13, LIGHT.bottleneck, True)
_STEP_SIZES = (17, 15, 13)  # pixels; the largest that leaves the map its room is used
_GOOD_MAP, _LEAST_MAP, _OVERVIEW_MAP = 480, 240, 520  # pixels high
_MOST_STREETS = 80
_KEEP_TO_IT = "Keep to this way even if another seems shorter, unless it is blocked or you are redirected."
_Paragraph = tuple[str, Style, float, str]  # with the gap after it, and its number if it is a step


def to_pdf(answer: Answer, control: Control) -> bytes:
    result = Result.prepared(answer)
    sheets = result.sheets
    assert sheets
    title = f"{answer.scenario.name}: evacuation plan" if answer.scenario.name else "Evacuation plan"

    def write(pages: Pages) -> None:
        _overview(pages, title, result, sheets)
        geometry = Geometry(sheets.scenario)
        for done, sheet in enumerate(sheets.districts):
            control.step(f"Drawing district {sheet.number}", done / len(sheets.districts))
            pages.turn()
            _district(pages, geometry, result, sheet)
        if sheets.result.posts:
            pages.turn()
            _posts(pages, result, sheets)

    return printed(title, write, control)


def _whole_map(pages: Pages, result: Result, spotlight: Spotlight | None, view: Viewport | None) -> None:
    size = QSize(WIDTH, _OVERVIEW_MAP)
    picture = MapPicture(size, result.answer.scenario, LIGHT, result, emphasis=spotlight, view=view)
    pages.picture(picture.image(density=DENSITY), _OVERVIEW_MAP)


def _overview(pages: Pages, title: str, result: Result, sheets: PlanSheets) -> None:
    answer, table = result.answer, district_table(result)
    pages.flow(title, _TITLE, after=0)
    pages.flow("For whoever gives the orders. Times count from the alarm, and are estimates.", NOTE)
    pages.flow(answer.summary[0], _HEADING if answer.feasible else _HEADING._replace(colour=_ALARM.colour))
    cautions = []
    if (stranded := left_behind(answer)).blocks:
        cautions.append("They need other help, and not all of them get a page. They are listed below.")
    elif answer.stranded:
        cautions.append(
            f"Other help is needed at {listed([*dict.fromkeys(map(sheets.place, answer.stranded))], 12)}."
        )
    if any(queue.outgrows for queue in sheets.result.queues):
        cautions.append("Some queues would block the way behind them, so the real times may be longer.")
    pages.blocks([Text(line, "caution") for line in cautions])
    _whole_map(pages, result, None, None)
    pages.section(Section("Orders", bullets([*_order_times(sheets, table.noun), *_changes(answer.stated)])))
    pages.section(Section(f"{table.noun.capitalize()}s", [table]))
    if stranded.blocks:
        pages.section(stranded)


def _order_times(sheets: PlanSheets, noun: str) -> list[str]:
    """Who is told to leave when. A zone is named whole where all of it has one time."""
    whom: dict[Number, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for sheet in sheets.districts:
        for time, zones in sheet.orders:
            for zone in zones:
                whom[time][zone].append(str(sheet.number))

    def named(zone: str, numbers: list[str]) -> str:
        if sum(zone in each for each in whom.values()) == 1:
            return zone or ("those in no zone" if len(whom) > 1 else "everyone")
        return f"{noun}{'s' * (len(numbers) > 1)} {listed(numbers, len(numbers))}{f' in {zone}' * bool(zone)}"

    return [
        f"{f'After {format_duration(time)}' if time else 'At once'}: "
        f"tell {listed([named(*pair) for pair in zones.items()], len(zones))} to leave."
        for time, zones in sorted(whom.items())
    ]


def _changes(scenario: Scenario) -> list[str]:
    """What the plan counts on being closed or reversed."""
    reversals = [
        f"{each.name}, from {format_duration(each.start) if each.start else 'the start'}"
        + ("." if each.end is None else f" until {format_duration(each.end)}.")
        for each in scenario.study.contraflows
    ]
    return [*closures(scenario), *reversals]


def _when_to_leave(sheet: Sheet) -> list[str]:
    lines = []
    for time, zones in sheet.orders:
        order = (
            f"wait for your order, due {format_duration(time)} after the alarm"
            if time
            else "leave as soon as the alarm is given"
        )
        where = "Elsewhere" if "" in zones else f"In {listed(zones, len(zones))}"
        lines.append(f"{where}, {order}." if sheet.orders[1:] else f"{sentence(order)}.")
    return sorted(lines, key=lambda line: line.startswith("Elsewhere"))


def _warnings(scenario: Scenario, sheet: Sheet, has_rings: bool) -> list[str]:
    lines = []
    if sheet.unsafe is not None:
        lines.append(
            f"The danger can be here {rough_time(scenario, sheet.unsafe, down=True)} after the alarm."
        )
    if sheet.people_left and sheet.district.amount:
        lines.append(
            f"This way is too slow for about {sheet.people_left:,} of the {sheet.people:,} people here."
        )
    if has_rings and sheet.district.amount:
        lines.append("If you are at a red ring, do not count on this plan. Ask beforehand for other help.")
    return lines


def _district(pages: Pages, geometry: Geometry, result: Result, sheet: Sheet) -> None:
    """The map gets whatever room the words leave."""
    assert result.sheets
    scenario, stated = geometry.scenario, result.answer.stated
    verb = "Drive" if scenario.unit == "vehicles" else "Walk" if scenario.unit == "people" else "Go"
    noun = "District" if is_outdoors(scenario) else "Group"
    pages.flow(f"{noun} {sheet.number}: {sheet.district.name}", _TITLE, after=2)
    if sheet.district.amount:
        pages.flow("\n".join((*_when_to_leave(sheet), f"{verb} to {sheet.exit}.")), _LEAD, after=4)
    else:
        pages.flow(
            "This plan gets nobody from here out in time.", _LEAD._replace(colour=_ALARM.colour), after=0
        )
        pages.flow("Do not count on it. Ask beforehand for a refuge or other help.", _ALARM, after=4)
    short = {whole_id(route.source) for route in result.sheets.result.routes if route.stranded}
    rings = [*dict.fromkeys((*sheet.cut_off, *(home for home in sheet.homes if home in short)))]
    if warnings := _warnings(scenario, sheet, bool(rings)):
        pages.flow(" ".join(warnings), _ALARM, after=4)
    key = "This page is for you if you are in the yellow area."
    if not sheet.area:
        homes = listed([node_label(scenario, id) for id in sheet.homes], _MOST_STREETS)
        key = f"This page is for {homes}, in yellow on the map."
    key += " Pink is where the danger reaches." if stated.study.hazards else ""
    pages.flow(key, _BODY, after=4)

    def words(pixels: int) -> list[_Paragraph]:
        start = "Follow the thin arrows to the thick line, and then follow that. From A:"
        if not sheet.district.amount:
            start = f"The way to {sheet.exit} takes too long. From A, it is:"
        streets = (
            f"The area has all or part of {listed(sheet.streets, _MOST_STREETS)}." if sheet.streets else ""
        )
        exit = (
            _position(scenario, sheet.sink)
            and f"{sentence(sheet.exit)} is at {_position(scenario, sheet.sink)}."
        )
        notes = (_KEEP_TO_IT * bool(sheet.district.amount), *closures(stated), exit, streets)
        return [
            (start if sheet.way else "Stay where you are.", _HEADING, 3, ""),
            *((text, Style(pixels), 1, f"{number}.") for number, text in enumerate(sheet.steps, 1)),
            (" ", Style(4), 0, ""),
            (" ".join(filter(None, notes)), _SMALL, 0, ""),
        ]

    def room(pixels: int) -> float:
        lines = (
            (len(wrapped(text, style, WIDTH - style.indent(mark))), style, gap)
            for text, style, gap, mark in words(pixels)
        )
        return pages.room - sum(count * style.line + gap for count, style, gap in lines) - 20

    pixels = next((size for size in _STEP_SIZES if room(size) >= _GOOD_MAP), _STEP_SIZES[-1])
    for image in district_maps(geometry, stated.study, sheet, rings, WIDTH, max(room(pixels), _LEAST_MAP)):
        pages.picture(image, image.height() / DENSITY)
    for text, style, gap, mark in words(pixels):
        pages.flow(text, style, after=gap, mark=mark)


def _posts(pages: Pages, result: Result, sheets: PlanSheets) -> None:
    pages.flow("Traffic posts", _TITLE, after=0)
    pages.flow("Staff them from the top. Left and right are as those arriving see them.", _BODY)
    nodes = (sheets.scenario.node(post.node) for post in sheets.result.posts)
    points = {(node.x, node.y) for node in nodes if node.x is not None}
    is_close = len(points) > 2 and is_outdoors(sheets.scenario)
    view = Viewport(WIDTH, _OVERVIEW_MAP).fitted(np.array([*points])) if is_close else None
    _whole_map(pages, result, Spotlight("", "posts"), view)
    pages.flow("Where posts would cover each other, the map shows the more needed one.", NOTE)
    for rank, post in enumerate(sheets.result.posts, 1):
        orders = post_orders(post)
        lines = sum(len(wrapped(text, _BODY, WIDTH - _BODY.indent("•"))) for text in orders)
        pages.keep(70 + lines * (_BODY.line + 2))
        pages.flow(f"Post {rank}: {post.name}", _HEADING, after=0)
        where = _position(sheets.scenario, post.node)
        pages.flow(f"{_hours(result, post)}{f' It is at {where}.' * bool(where)}", NOTE, after=2)
        if (derived := result.answer.derived) and (unsafe := derived.unsafe.get(post.node)) is not None:
            time = rough_time(sheets.scenario, unsafe, down=True)
            pages.flow(
                f"The danger can be here {time} after the alarm. Be in safety by then.", _ALARM, after=2
            )
        for text in orders:
            pages.flow(text, _BODY, after=2, mark="•")
        pages.flow(" ", Style(5), after=0)


def _hours(result: Result, post: Post) -> str:
    """From the first to the last who pass in the plan."""
    scenario, motion = result.answer.scenario, result.motion
    parts = [number for number, node in enumerate(scenario.nodes) if whole_id(node.id) == post.node]
    if not (passing := np.isin(motion.tail, parts)).any():
        return ""
    first = rough_time(scenario, int(motion.start[passing].min()), down=True)
    last = Cells(scenario).duration(float(motion.end[passing].max()))
    return f"Needed from {first} until {last} after the alarm."


def _position(scenario: Scenario, id: str) -> str:
    """For a phone or a car's navigation, since several junctions can share their streets' names."""
    node = scenario.node(id)
    if not scenario.crs or node.x is None or node.y is None:
        return ""
    ((longitude, latitude),) = transform([(node.x, node.y)], scenario.crs, LON_LAT)
    return f"latitude {latitude:.5f}, longitude {longitude:.5f}"
