"""`tflow solve`."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from tflow_app.cli import console
from tflow_app.cli.file_flags import FILE_HELP, add_load_arguments, load_file
from tflow_app.cli.plan_flags import add_plan_arguments, ask_plan, wants_plan
from tflow_app.cli.plan_text import plan_lines
from tflow_app.cli.question_flags import add_solve_arguments, ask
from tflow_core.model.numbers import Number
from tflow_core.model.units import format_amount, format_moment
from tflow_core.model.words import counted, edge_label, node_label, words_for
from tflow_core.results import OneRouteResult, TrafficResult

if TYPE_CHECKING:
    from tflow_core.analysis.routes import Routes
    from tflow_core.plans.answer import Answer, Bottleneck

_BOTTLENECKS_SHOWN, _BOOKINGS_SHOWN = 5, 20  # --json has them all


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=FILE_HELP)
    parser.add_argument("--json", action="store_true", help="print the whole answer, with its plan and proof")
    parser.add_argument("--tidy", action="store_true", help="make the plan one that people can follow")
    parser.add_argument("--routes", action="store_true", help="tidy the plan, and list its routes and peaks")
    add_solve_arguments(parser)
    add_plan_arguments(parser)
    add_load_arguments(parser)


def run(arguments: Namespace) -> int:
    scenario = load_file(arguments).scenario
    answer, keys, lines = (
        ask_plan(scenario, arguments) if wants_plan(arguments) else (ask(scenario, arguments), {}, [])
    )
    planned = answer.result if isinstance(answer.result, OneRouteResult) else None
    found = None
    if arguments.tidy or arguments.routes:
        from tflow_core.analysis.routes import routes
        from tflow_core.analysis.tidy import tidy

        with console.progress_line() as progress:
            answer = tidy(answer, progress)
            found = routes(answer, progress) if arguments.routes else None
    if arguments.json:
        # A one-route answer has routes of its own, as the user's roads.
        console.say_json(answer.to_dict() | keys | ({} if found is None or planned else found.to_dict()))
    else:
        console.say(
            *answer.summary,
            *_floor_lines(answer),
            *_zone_lines(answer),
            *_traffic_lines(answer),
            *(plan_lines(answer.scenario, planned) if planned else _bottleneck_lines(answer)),
            *lines,
            *_booking_lines(answer),
            *(_route_lines(found) if found else ()),
            *console.warning_lines(answer.warnings),
        )
    return 0


def _floor_lines(answer: "Answer") -> list[str]:
    from tflow_core.plans.floor_times import time_text

    lines = ["By floor:"] if answer.floors else []
    for floor in answer.floors:
        parts = [format_amount(floor.people, "people")]
        parts += [f"never clear, with {floor.left:,} left on it"] if floor.left else []
        for words, time in (("rooms empty", floor.rooms_empty), ("clear", floor.clear)):
            parts += [] if time is None else [f"{words} by {time_text(floor, time)}"]
        lines.append(f"  {floor.name}: {', '.join(parts)}")
    return lines


def _zone_lines(answer: "Answer") -> list[str]:
    if not (answer.stated.study.zones and answer.headcount):
        return []
    lines = ["By zone:"]
    for zone in answer.headcount.zones:
        if zone.people:
            clear = (
                ""
                if zone.clear is None
                else f", the last by {format_moment(zone.clear, answer.scenario.epoch)}"
            )
            lines.append(f"  {zone.name or 'In no zone'}: {zone.out:,} of {zone.people:,} people out{clear}")
    return lines


def _traffic_lines(answer: "Answer") -> list[str]:
    if not isinstance(result := answer.result, TrafficResult):
        return []
    from tflow_core.problems.traffic.wording import flow_sentence, recorder_sentence

    scenario = answer.scenario
    lines = ["Flows:", *(f"  {flow.id}: {flow_sentence(answer, flow)}" for flow in result.traffic)]
    lines += ["Recorders:"] * bool(result.recorders)
    return lines + [
        f"  {scenario.node(u.node).label}: {recorder_sentence(answer, u)}" for u in result.recorders
    ]


def _route_lines(routes: "Routes") -> list[str]:
    scenario, unit = routes.scenario, routes.scenario.unit
    lines = ["Routes:", *(f"  {route.sentence(scenario)}" for route in routes)]
    if scenario.kind == "contacts":
        lines.append("What each contact carries:")
        for load in routes.loads:
            label, start = (
                edge_label(scenario, scenario.edge(load.edge)),
                format_moment(load.start, scenario.epoch),
            )
            shares = (
                f"{format_amount(x, unit)} from {scenario.node(id).label}" for id, x in load.sources.items()
            )
            lines.append(
                f"  {start} to {format_moment(load.end, scenario.epoch)}, {label}: {', '.join(shares)}"
            )
    peaks = [
        f"  {node_label(scenario, id)}: {format_amount(peak, unit)}" for id, peak in routes.peaks.items()
    ]
    return lines + (["Most held on the way:", *peaks] if peaks else [])


def _booking_lines(answer: "Answer") -> list[str]:
    """The first bookings in time."""
    from tflow_core.plans.bookings import passes_booked

    scenario, bookings = answer.scenario, passes_booked(answer)
    lines = ["Bookings:"] if bookings else []
    for booking in bookings[:_BOOKINGS_SHOWN]:
        node, partner = scenario.node(booking.node), scenario.node(booking.partner)
        start, end = (format_moment(time, scenario.epoch) for time in (booking.start, booking.end))
        antenna = "" if node.antennas == 1 else f" (antenna {booking.antenna})"
        lines.append(f"  {start} to {end}: {node.label}{antenna} with {partner.label}")
    if more := len(bookings[_BOOKINGS_SHOWN:]):
        lines.append(f"  and {more:,} more; `tflow convert --to bookings-csv` writes them all")
    return lines


def _bottleneck_lines(answer: "Answer") -> list[str]:
    """The edges that are full for longest."""
    scenario = answer.scenario
    spans: dict[str, list[Bottleneck]] = {}
    for bottleneck in answer.bottlenecks:
        spans.setdefault(bottleneck.edge, []).append(bottleneck)

    def time_full(edge: str) -> Number:
        return sum(span.end - span.start for span in spans[edge])

    lines = ["Bottlenecks, those full for longest first:"] if spans else []
    for edge in sorted(spans, key=time_full, reverse=True)[:_BOTTLENECKS_SHOWN]:
        first = format_moment(min(span.start for span in spans[edge]), scenario.epoch)
        last = format_moment(max(span.end for span in spans[edge]), scenario.epoch)
        times = f", in {len(spans[edge]):,} spans" if len(spans[edge]) > 1 else ""
        lines.append(f"  {edge_label(scenario, scenario.edge(edge))}: from {first} to {last}{times}")
    if (more := len(spans) - _BOTTLENECKS_SHOWN) > 0:
        lines.append(f"  and {counted(more, 'more ' + words_for(scenario).edge)}")
    return lines
