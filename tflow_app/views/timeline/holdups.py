"""Where an answer is held up, in terms of the edges that the user stated. A study may have split them."""

from typing import NamedTuple

from tflow_app.state.result import Result
from tflow_core.model.numbers import Number
from tflow_core.results import OneRouteResult


class Holdup(NamedTuple):
    """A spell in which the answer's edge `piece` is full."""

    piece: str
    start: Number
    end: Number


def road_of(result: Result, piece: str) -> str | None:
    """The stated edge of which an edge of the answer is part, if any."""
    derived = result.answer.derived
    return derived.road_of(piece) if derived else piece


def holdups(result: Result) -> dict[str, list[Holdup]]:
    """By stated edge, with the worst first: a plan's longest queues, and then the heaviest bottlenecks."""
    found, spells = result.answer.result, []
    if isinstance(found, OneRouteResult):
        spells += [Holdup(q.edge, q.start, q.peak_at if q.end is None else q.end) for q in found.queues]
    queued = {spell.piece for spell in spells}
    spells += [Holdup(b.edge, b.start, b.end) for b in result.bottlenecks if b.edge not in queued]
    by_road: dict[str, list[Holdup]] = {}
    for spell in spells:
        if road := road_of(result, spell.piece):
            by_road.setdefault(road, []).append(spell)
    return by_road


def busiest_piece(result: Result, road: str) -> int | None:
    """The index in the answer's scenario of the part of a stated edge that carries most."""
    index, derived = result.answer.scenario.edge_index, result.answer.derived
    pieces = [index[id] for id in sorted(derived.with_pieces([road]) if derived else [road]) if id in index]
    return max(pieces, key=result.motion.carried.__getitem__, default=None)
