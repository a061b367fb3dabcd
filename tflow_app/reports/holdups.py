"""Where the flow is held back: a plan's longest queues, or else the bottlenecks of its cut."""

from dataclasses import dataclass
from string import ascii_uppercase

from tflow_app.reports.content import Block, Table, Text, Words
from tflow_app.reports.wording import Cells
from tflow_app.state.result import Result
from tflow_app.widgets.text import sentence
from tflow_core.model.names import is_outdoors, rough_length
from tflow_core.model.scenario import Edge, Point, Scenario
from tflow_core.model.turns import TURN, whole_id
from tflow_core.model.words import edge_label, edge_labels, node_label, words_for
from tflow_core.results import OneRouteResult, Queue

_LETTERED, _ROWS = 4, 10
_NEGLIGIBLE = 200  # times less harm than that of the worst queue


@dataclass(frozen=True)
class Holdup:
    """A place, its `cells` in the table and, if it is among the worst, its `letter` on the map."""

    letter: str
    name: str
    at: Point | None
    cells: tuple[str, ...]


def holdups_of(result: Result) -> list[Holdup]:
    """The worst first. One street gets one letter, however many of its stretches are full."""
    scenario = result.answer.scenario
    rows = _queues(result) if isinstance(result.answer.result, OneRouteResult) else _bottlenecks(result)
    names, streets, found = edge_labels(scenario, {edge.id for edge, _ in rows}), set[str](), []
    for edge, cells in rows:
        street, tail, letter = edge_label(scenario, edge), scenario.node(edge.tail), ""
        if street not in streets and len(streets) < _LETTERED and scenario.kind != "contacts":
            letter = ascii_uppercase[len(streets)]
            streets.add(street)
        at = None if tail.x is None or tail.y is None else (tail.x, tail.y)
        name = names[edge.id]
        if name != street and edge.name and not is_outdoors(scenario):  # Compass points mean nothing indoors.
            name = f"{street} from {node_label(scenario, edge.tail)}"
        found.append(Holdup(letter, sentence(name), at, cells))
    return found


def holdup_table(result: Result, holdups: list[Holdup]) -> list[Block]:
    scenario = result.answer.scenario
    if not holdups:
        return []
    noun, cells = words_for(scenario).edge, Cells(scenario)
    rows: list[tuple[str, ...]] = [(each.name, each.letter, *each.cells) for each in holdups]
    if isinstance(result.answer.result, OneRouteResult):
        about = f"The most that wait at once to enter each {noun}, with those who have not yet set out."
        heads = (Words("Queue for"), "Map", f"Most {scenario.unit}", "At", "Longest wait", "Backs up")
        table = Table(heads, rows, _ROWS, "queue", "worst")
    else:
        about = f"These {noun}s are full at times, and together they limit the answer. {cells.key}"
        heads = (Words(noun.capitalize()), "Map", "First full", "Last full", "Full for", "Carries")
        table = Table(heads, rows, _ROWS, "bottleneck", "busiest")
    return [Text(about), table.without_empty_columns()]


def _road(scenario: Scenario, id: str) -> Edge:
    """A turn is known by a road that leads to it."""
    edge = scenario.edge(id)
    if edge.kind != TURN:
        return edge
    return next((each for each in scenario.edges if each.head == edge.tail and each.kind != TURN), edge)


def _queues(result: Result) -> list[tuple[Edge, tuple[str, ...]]]:
    scenario, derived, found = result.answer.scenario, result.answer.derived, []
    cells = Cells(scenario)
    queues = result.answer.result_as(OneRouteResult).queues

    def harm(queue: Queue) -> float:
        """A crowd that is gone in a moment holds nobody up."""
        return float(
            queue.peak * ((result.answer.time or 1) if queue.longest_wait is None else queue.longest_wait)
        )

    least = max(map(harm, queues), default=0) / _NEGLIGIBLE
    for queue in sorted(
        (each for each in queues if each.outgrows or harm(each) >= least), key=harm, reverse=True
    ):
        pieces = derived.pieces.get(queue.edge, ()) if derived else ()
        id = next((id for id in pieces if whole_id(scenario.edge(id).tail) == queue.node), queue.edge)
        wait = "for good" if queue.longest_wait is None else cells.duration(queue.longest_wait)
        reach = rough_length(queue.metres) if queue.outgrows and queue.metres else ""
        found.append(
            (_road(scenario, id), (cells.amount(queue.peak), cells.moment(queue.peak_at), wait, reach))
        )
    return found


def _bottlenecks(result: Result) -> list[tuple[Edge, tuple[str, ...]]]:
    scenario, cells = result.answer.scenario, Cells(result.answer.scenario)
    return [
        (
            _road(scenario, id),
            (
                cells.moment(min(span.start for span in spans)),
                cells.moment(max(span.end for span in spans)),
                cells.duration(sum(span.end - span.start for span in spans)),
                cells.amount(sum(span.weight for span in spans)),
            ),
        )
        for id, spans in sorted(
            result.bottlenecks_of.items(), key=lambda pair: -sum(s.weight for s in pair[1])
        )
    ]
