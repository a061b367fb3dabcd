"""The sections for an operator: each flow's account, each recorder's, and the bookings of the antennas."""

from collections import defaultdict

from PySide6.QtCore import QSize

from tflow_app.reports.content import Block, Section, Table, Text, Words
from tflow_app.reports.wording import Cells
from tflow_app.state.traffic import fill_chart, per_cent, worst_first
from tflow_app.widgets.charts.figures import chart_figure
from tflow_core.model.units import format_duration
from tflow_core.model.words import listed, node_label
from tflow_core.plans.answer import Answer
from tflow_core.plans.bookings import passes_booked
from tflow_core.problems.traffic.wording import rough_duration, round_size, why_short
from tflow_core.results import Booking, TrafficResult

_CHART = QSize(800, 190)
_FLOWS, _RECORDERS, _ANTENNAS, _BOOKINGS = 20, 12, 12, 100  # rows
_ROUNDED_FROM = 10  # seconds; a booking of this length is shown to the second


def flows(answer: Answer) -> Section:
    if not isinstance(result := answer.result, TrafficResult):
        return Section("Flows", [])
    amount = Cells(answer.scenario).amount
    rows: list[tuple[str, ...]] = [
        (
            f.id,
            amount(f.made),
            amount(f.delivered),
            per_cent(f),
            rough_duration(f.latency),
            why_short(answer, f),
        )
        for f in map(result.traffic.__getitem__, worst_first(result))
    ]
    heads = (Words("Flow"), "Made", "Delivered", "Share", "Latency", Words("The rest"))
    about = "Latency is the longest time from being made to being delivered."
    about += (
        "" if answer.feasible else " Another plan that delivers as much may share the shortfall differently."
    )
    return Section(
        "Flows", [Text(about), Table(heads, rows, _FLOWS, "flow", "worst served").without_empty_columns()]
    )


def recorders(answer: Answer) -> Section:
    if not (isinstance(result := answer.result, TrafficResult) and result.recorders):
        return Section("Recorders", [])
    scenario, amount = answer.scenario, Cells(answer.scenario).amount
    uses = sorted(result.recorders, key=lambda use: (-use.lost, -use.peak))
    rows: list[tuple[str, ...]] = [
        (
            node_label(scenario, use.node),
            *map(amount, (use.storage, use.peak, use.lost)),
            "unknown" if use.needs is None else amount(round_size(use.needs, scenario.unit)),
        )
        for use in uses
    ]
    title = f"How full the recorder of {rows[0][0]} is"
    table = Table((Words("Node"), "Size", "Peak", "Loses", "Needs"), rows, _RECORDERS, "recorder", "fullest")
    about = Text("With the size that it needs at every node, no recorder loses anything.")
    chart = chart_figure(title, fill_chart(answer, uses[0]), _CHART)
    return Section("Recorders", [about, table, Text(title, "heading"), chart])


def bookings(answer: Answer) -> Section:
    if not answer.bookings:
        return Section("Bookings", [] if answer.bookings is None else [Text("No antenna is booked.")])
    scenario, cells = answer.scenario, Cells(answer.scenario)

    def antenna(booking: Booking) -> str:
        number = f", antenna {booking.antenna}" if (scenario.node(booking.node).antennas or 0) > 1 else ""
        return node_label(scenario, booking.node) + number

    by_antenna: dict[tuple[str, int], list[Booking]] = defaultdict(list)
    for booking in answer.bookings:
        by_antenna[booking.node, booking.antenna].append(booking)
    totals: list[tuple[str, ...]] = [
        (
            antenna(own[0]),
            listed(list(dict.fromkeys(node_label(scenario, each.partner) for each in own)), 4),
            f"{len(own):,}",
            rough_duration(sum(each.end - each.start for each in own)),
        )
        for own in sorted(by_antenna.values(), key=lambda own: -sum(each.end - each.start for each in own))
    ]
    passes = passes_booked(answer)
    rows: list[tuple[str, ...]] = []
    for b in passes:
        # Light times leave milliseconds, which only the export needs.
        start, end = (round(t) if b.end - b.start >= _ROUNDED_FROM else t for t in (b.start, b.end))
        times = cells.moment(start), cells.moment(end), format_duration(end - start)
        rows.append((antenna(b), node_label(scenario, b.partner), *times))
    once = " A pass with an antenna at both ends is listed once." * (len(passes) < len(answer.bookings))
    once += " The export of the bookings has them all, with fractions of a second."
    blocks: list[Block] = [
        Table(
            (Words("Antenna"), Words("Works with"), "Bookings", "Busy for"),
            totals,
            _ANTENNAS,
            "antenna",
            "busiest",
        ),
        Text(f"The schedule, in order of time. {cells.key}{once}"),
        Table((Words("Antenna"), Words("Partner"), "Start", "End", "Length"), rows, _BOOKINGS, "booking"),
    ]
    return Section("Bookings", blocks)
