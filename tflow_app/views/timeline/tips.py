"""The timeline's tooltips and empty states, as plain text."""

from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.holdups import busiest_piece, holdups
from tflow_app.views.timeline.rows import RowFilter
from tflow_core.model.numbers import Number
from tflow_core.model.scenario import Edge, Scenario
from tflow_core.model.units import format_amount, format_duration, format_moment, format_rate
from tflow_core.model.words import counted, edge_label, node_label, words_for


def transit_text(transit: Number, transit_end: Number | None) -> str:
    text = format_duration(transit)
    return text if transit_end is None else f"{text} → {format_duration(transit_end)}"


def row_tip(scenario: Scenario, edge: Edge) -> str:
    ends = f"{node_label(scenario, edge.tail)} → {node_label(scenario, edge.head)}"
    windows = counted(len(edge.windows), words_for(scenario).window)
    return "\n".join(filter(None, (edge.name, ends, f"{windows}. Drag in a gap to add one.")))


def window_tip(workspace: Workspace, edge: Edge, index: int) -> str:
    scenario, window, result = workspace.document.scenario, edge.windows[index], workspace.solver.result
    words, unit = words_for(scenario), scenario.unit
    length = "with no end" if window.end is None else f"for {format_duration(window.end - window.start)}"
    lines = [
        edge_label(scenario, edge),
        f"From {format_moment(window.start, scenario.epoch)}, {length}",
        f"{words.rate.capitalize()}: {format_rate(window.rate, unit)}",
        f"{words.transit.capitalize()}: {transit_text(window.transit, window.transit_end)}",
    ]
    if window.end is not None and window.rate:
        lines.append(f"Room for {format_amount(window.rate * (window.end - window.start), unit)}")
    if result and result.answer.stated is scenario and (piece := busiest_piece(result, edge.id)) is not None:
        motion, end = result.motion, float("inf") if window.end is None else float(window.end)
        pieces = motion.pieces_of(piece)
        middle = (motion.start[pieces] + motion.end[pieces]) / 2
        carried = motion.amount[pieces][(middle >= float(window.start)) & (middle < end)].sum()
        full = any(window.start <= found.start < end for found in holdups(result).get(edge.id, ()))
        lines.append(f"Carries {format_amount(round(carried, 6), unit)}{': a bottleneck' if full else ''}")
    return "\n".join([*lines, "Drag to move, pull an end to trim, double-click to type."])


def empty_text(workspace: Workspace, listing: RowFilter) -> str:
    scenario = workspace.document.scenario
    edge = words_for(scenario).edge
    if not scenario.edges:
        return (
            f"Each {edge} that you draw gets a row here, which shows when it is open and how much it takes."
        )
    if listing.text:
        return f"No {edge} matches “{listing.text}”."
    if listing.only == "selected":
        return f"Select something on the map to see its {edge}s."
    if listing.only == "main":
        return f"Bottlenecks show here, and so does any {edge} that you select."
    if workspace.solver.result is None:
        return "There is no answer yet."
    return f"No {edge} is {'used' if listing.only == 'used' else 'a bottleneck'} in this answer."
