"""Where the flow is held back: a plan's queues, or else the bottlenecks of its cut."""

from tflow_app.reports.content import Section, Table, Text, Words
from tflow_app.reports.wording import Cells
from tflow_app.state.result import Result
from tflow_app.widgets.text import sentence
from tflow_core.model.names import is_outdoors, rough_length
from tflow_core.model.scenario import Edge, Scenario
from tflow_core.model.turns import TURN, whole_id
from tflow_core.model.words import edge_label, edge_labels, node_label, words_for
from tflow_core.results import OneRouteResult, Queue

_ROWS = 10
_NEGLIGIBLE = 200  # times less harm than that of the worst queue

_Found = list[tuple[Edge, tuple[str, ...]]]  # each with the figures of its row


def holdups(result: Result) -> Section:
    """The worst first."""
    scenario = result.answer.scenario
    noun, heads = words_for(scenario).edge, tuple[str, ...]()
    if isinstance(result.answer.result, OneRouteResult):
        found, kind = _queues(result), "queue"
        about = f"The most that wait at once to enter each {noun}, with those who have not yet set out."
        heads = Words("Queue for"), f"Most {scenario.unit}", "At", "Longest wait", "Backs up"
    else:
        found, kind = _bottlenecks(result), "bottleneck"
        about = f"These {noun}s are full at times, and together they limit the answer. {Cells(scenario).key}"
        heads = Words(noun.capitalize()), "First full", "Last full", "Full for", "Carries"
    names = edge_labels(scenario, {edge.id for edge, _ in found})

    def name(edge: Edge) -> str:
        """Indoors, the compass points that tell namesakes apart mean nothing."""
        if edge.name and names[edge.id] != edge.name and not is_outdoors(scenario):
            return f"{edge_label(scenario, edge)} from {node_label(scenario, edge.tail)}"
        return sentence(names[edge.id])

    table = Table(heads, [(name(edge), *figures) for edge, figures in found], _ROWS, kind, "worst")
    return Section("Bottlenecks", [Text(about), table.without_empty_columns()] if found else [])


def _road(scenario: Scenario, id: str) -> Edge:
    """A turn is known by a road that leads to it."""
    edge = scenario.edge(id)
    if edge.kind != TURN:
        return edge
    return next((each for each in scenario.edges if each.head == edge.tail and each.kind != TURN), edge)


def _queues(result: Result) -> _Found:
    answer, scenario, cells = result.answer, result.answer.scenario, Cells(result.answer.scenario)

    def harm(queue: Queue) -> float:
        """A crowd that is gone in a moment holds nobody up."""
        return float(queue.peak * ((answer.time or 1) if queue.longest_wait is None else queue.longest_wait))

    def piece(queue: Queue) -> str:
        pieces = answer.derived.pieces.get(queue.edge, ()) if answer.derived else ()
        return next((id for id in pieces if whole_id(scenario.edge(id).tail) == queue.node), queue.edge)

    queues, found = answer.result_as(OneRouteResult).queues, _Found()
    least = max(map(harm, queues), default=0) / _NEGLIGIBLE
    for queue in sorted(queues, key=harm, reverse=True):
        if queue.outgrows or harm(queue) >= least:
            wait = "until it closes" if queue.longest_wait is None else cells.duration(queue.longest_wait)
            reach = rough_length(queue.metres) if queue.outgrows and queue.metres else ""
            figures = cells.amount(queue.peak), cells.moment(queue.peak_at), wait, reach
            found.append((_road(scenario, piece(queue)), figures))
    return found


def _bottlenecks(result: Result) -> _Found:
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
        for id, spans in result.bottlenecks_of.items()
    ]
