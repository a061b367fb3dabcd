"""The handouts on A4: an overview, one page for each district, and the posts for those who direct traffic."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QSize

from tflow_app.map_painting.geometry import Geometry
from tflow_app.map_painting.picture import MapPicture
from tflow_app.map_painting.viewport import Viewport
from tflow_app.reports.district_map import WAY, district_maps
from tflow_app.reports.evacuation import district_table
from tflow_app.reports.pages import DENSITY, WIDTH, Pages, Style, printed, wrapped
from tflow_app.state.emphasis import Spotlight
from tflow_app.state.plan_words import order_time, post_orders
from tflow_app.state.result import Result
from tflow_app.widgets.theme import LIGHT
from tflow_core.analysis.plan_sheets import PlanSheets, Sheet
from tflow_core.control import Control
from tflow_core.formats.coordinates import LON_LAT, transform
from tflow_core.model.units import format_amount, format_duration
from tflow_core.model.words import listed, words_for
from tflow_core.plans.answer import Answer
from tflow_core.results import Post

_TITLE, _LEAD, _HEADING = Style(28, bold=True), Style(19, WAY, True), Style(15, bold=True)
_BODY, _NOTE, _ALARM = Style(13), Style(11, LIGHT.muted), Style(14, LIGHT.bottleneck, True)
_STEP_SIZES = (17, 15, 13)  # pixels; the largest that leaves the map its room is used
_GOOD_MAP, _LEAST_MAP, _OVERVIEW_MAP = 480, 240, 440  # pixels high
_MOST_STREETS = 80
_KEEP_TO_IT = (
    "Keep to this way even if another seems shorter, unless it is blocked or you are told otherwise."
)
_Paragraph = tuple[str, Style, float]  # with the gap after it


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
            _district(pages, geometry, sheets, sheet)
        if sheets.result.posts:
            pages.turn()
            _posts(pages, result, sheets)

    return printed(title, write, control)


def _whole_map(pages: Pages, result: Result, spotlight: Spotlight | None, around: Sequence[str]) -> None:
    """It is fitted to the nodes `around`, which leaves distant exits to the table."""
    assert result.sheets
    size, view = QSize(WIDTH, _OVERVIEW_MAP), None
    points = [(node.x, node.y) for node in map(result.sheets.scenario.node, around) if node.x is not None]
    if len(set(points)) > 2 and any(sheet.area for sheet in result.sheets.districts):
        view = Viewport(WIDTH, _OVERVIEW_MAP).fitted(np.array(points))
    picture = MapPicture(size, result.answer.scenario, LIGHT, result, emphasis=spotlight, view=view)
    pages.picture(picture.image(density=DENSITY), _OVERVIEW_MAP)


def _overview(pages: Pages, title: str, result: Result, sheets: PlanSheets) -> None:
    answer, heads = result.answer, result.answer.headcount
    pages.flow(title, _TITLE, after=0)
    pages.flow("For whoever gives the orders. Times count from the alarm, and are estimates.", _NOTE)
    pages.flow(answer.summary[0], _HEADING if answer.feasible else _ALARM, after=4)
    if heads and heads.left:
        places = list(dict.fromkeys(sheets.place(group.node) or group.place for group in heads.left_behind))
        left = format_amount(heads.left, "people")
        pages.flow(f"Other help is needed for {left}, at {listed(places, 12)}.", _BODY)
    elif answer.stranded:
        places = list(dict.fromkeys(map(sheets.place, answer.stranded)))
        pages.flow(f"Other help is needed at {listed(places, 12)}.", _BODY)
    if any(queue.outgrows for queue in sheets.result.queues):
        pages.flow("Some queues would block the way behind them, so the real times may be longer.", _BODY)
    _whole_map(pages, result, None, [home for sheet in sheets.districts for home in sheet.homes])
    pages.blocks([district_table(result)])


def _district(pages: Pages, geometry: Geometry, sheets: PlanSheets, sheet: Sheet) -> None:
    """The map gets whatever room the words leave."""
    scenario = geometry.scenario
    outdoors = words_for(scenario).edge == "road"
    verb = "Drive" if scenario.unit == "vehicles" else "Walk" if scenario.unit == "people" else "Go"
    pages.flow(
        f"{'District' if outdoors else 'Group'} {sheet.number}: {sheet.district.name}", _TITLE, after=2
    )
    waits = sheet.orders[-1][0] > 0
    when = f"Your order to leave comes {order_time(sheet)}, counted from the alarm."
    pages.flow(when if waits else "When the alarm is given, leave at once.", _LEAD, after=0)
    pages.flow(f"{verb} to {sheet.exit}.", _LEAD)
    if sheet.people_left:
        left = format_amount(sheet.people_left, "people")
        pages.flow(f"Warning: by this plan, {left} from here would not get out. Ask for help now.", _ALARM)
    if sheet.unsafe is not None:
        sooner = format_duration(sheet.unsafe // 60 * 60 or sheet.unsafe)
        pages.flow(f"The danger can reach this district {sooner} after the alarm.", _ALARM)
    if sheet.cut_off:
        places = listed(list(dict.fromkeys(map(sheets.place, sheet.cut_off))), 6)
        pages.flow(f"This plan has no way out from the red rings, at {places}. Ask for help now.", _ALARM)
    homes = listed([scenario.node(id).label for id in sheet.homes], _MOST_STREETS)
    who = "you if you are in the yellow area" if sheet.area else f"{homes}, in yellow on the map"
    pages.flow(f"This page is for {who}.", _BODY, after=4)
    streets = f"The area has all or part of {listed(sheet.streets, _MOST_STREETS)}. " if sheet.streets else ""

    def words(pixels: int) -> list[_Paragraph]:
        step = Style(pixels)
        start = "Follow the thin arrows to the thick line, and then follow that. From A:"
        return [
            (start if sheet.way else "Stay where you are.", _HEADING, 3),
            *((f"{number}.  {text}", step, 1) for number, text in enumerate(sheet.steps, 1)),
            (" ", Style(4), 0),
            (
                streets + _KEEP_TO_IT,
                _NOTE._replace(colour=LIGHT.text),
                0,
            ),
        ]

    def room(pixels: int) -> float:
        heights = (len(wrapped(text, style, WIDTH)) * style.line + gap for text, style, gap in words(pixels))
        return pages.room - sum(heights) - 20

    pixels = next((size for size in _STEP_SIZES if room(size) >= _GOOD_MAP), _STEP_SIZES[-1])
    height = max(room(pixels), _LEAST_MAP)
    for image in district_maps(geometry, sheet, WIDTH, height):
        pages.picture(image, image.height() / DENSITY)
    for text, style, gap in words(pixels):
        pages.flow(text, style, after=gap)


def _posts(pages: Pages, result: Result, sheets: PlanSheets) -> None:
    pages.flow("Traffic posts", _TITLE, after=0)
    pages.flow(
        "Staff them from the top, from the alarm on. Left and right are as those arriving see them.", _BODY
    )
    _whole_map(pages, result, Spotlight("", "posts"), [post.node for post in sheets.result.posts])
    pages.flow("Where posts would cover each other, the map shows the more needed one.", _NOTE)
    for rank, post in enumerate(sheets.result.posts, 1):
        orders = post_orders(post)
        pages.keep(50 + sum(len(wrapped(text, _BODY, WIDTH - 14)) * _BODY.line + 2 for text in orders))
        pages.flow(f"Post {rank}: {post.name}", _HEADING, after=0)
        pages.flow(_position(sheets, post), _NOTE, after=2)
        for text in orders:
            pages.flow(text, _BODY, after=2, mark="•")
        pages.flow(" ", Style(5), after=0)


def _position(sheets: PlanSheets, post: Post) -> str:
    """For a phone or a car's navigation, since several junctions can share their streets' names."""
    scenario, node = sheets.scenario, sheets.scenario.node(post.node)
    if not scenario.crs or node.x is None or node.y is None:
        return ""
    ((longitude, latitude),) = transform([(node.x, node.y)], scenario.crs, LON_LAT)
    return f"Latitude and longitude: {latitude:.5f}, {longitude:.5f}"
