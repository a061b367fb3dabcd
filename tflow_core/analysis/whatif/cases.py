"""Families of variants. Each one's name can begin a sentence: "Losing Mill bridge"."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Literal

from tflow_core.analysis.routes import is_standard, rechecked
from tflow_core.analysis.whatif.equipment import more_equipment
from tflow_core.analysis.whatif.series import Series
from tflow_core.errors import InputError
from tflow_core.model.closures import Meaning, clear_times, closed, kept_clear
from tflow_core.model.floors import occupants
from tflow_core.model.grid import ceil_div
from tflow_core.model.numbers import Number, exact, quoted, ratio
from tflow_core.model.presets import PRESETS
from tflow_core.model.scenario import Edge, Scenario, Sink, Supply, Variant, Window
from tflow_core.model.study import Study, StudyChange
from tflow_core.model.units import format_amount, format_duration, format_moment, format_number
from tflow_core.model.words import edge_label, edge_labels, listed, node_label, node_labels, words_for
from tflow_core.plans.answer import Answer, Bottleneck
from tflow_core.study.derived import persons_per_unit

Losing = Literal["edges", "contacts", "nodes"]

_WIDER_BY = Fraction(1, 2)  # metres
_EXTENSIONS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600)  # seconds


def failures(
    scenario: Scenario, losing: Losing = "edges", only: Iterable[str] | None = None
) -> list[Variant]:
    """Make a variant for each edge, window or node, with that one out of use.

    What waits at a lost node is stranded, and a lost sink takes nothing.

    Args:
        scenario: The scenario to vary.
        losing: "edges", "contacts" (single windows) or "nodes".
        only: The ids of the edges or nodes to try. The default is all.

    Returns:
        The variants, in the order of the ids.

    Raises:
        InputError: `losing` or an id is unknown.
    """
    if losing == "nodes":
        touching: defaultdict[str, list[Edge]] = defaultdict(list)
        for edge in scenario.edges:
            for id in {edge.tail, edge.head}:
                touching[id].append(replace(edge, windows=()))
        names = node_labels(scenario, scenario.node_index)
        return [
            Variant(
                f"Losing {names[node.id]}",
                (replace(node, sink=Sink(0)),) if node.sink else (),
                tuple(touching[node.id]),
            )
            for node in (scenario.nodes if only is None else map(scenario.node, only))
        ]
    if losing not in ("edges", "contacts"):
        raise InputError(f"expected edges, contacts or nodes; found {quoted(losing)}")
    edges, labels = (
        scenario.edges if only is None else map(scenario.edge, only),
        edge_labels(scenario, scenario.edge_index),
    )
    if losing == "edges":
        return [Variant(f"Losing {labels[edge.id]}", edges=(replace(edge, windows=()),)) for edge in edges]
    return [
        Variant(f"Losing {_window_label(scenario, labels[edge.id], window)}", edges=(_without(edge, k),))
        for edge in edges
        for k, window in enumerate(edge.windows)
    ]


def _without(edge: Edge, index: int) -> Edge:
    return replace(edge, windows=edge.windows[:index] + edge.windows[index + 1 :])


def _window_label(scenario: Scenario, label: str, window: Window) -> str:
    return f"the {words_for(scenario).window} {label} at {format_moment(window.start, scenario.epoch)}"


def demands(scenario: Scenario, factors: Iterable[Number | float]) -> list[Variant]:
    """Make a variant for each factor, with every limited supply and all people multiplied by it.

    Args:
        scenario: The scenario to vary.
        factors: Such as 1.5 for half as much again.

    Returns:
        The variants, in the order of the factors.

    Raises:
        InputError: A factor is negative, or no supply has an amount.
    """
    sources = [node for node in scenario.nodes if any(s.amount is not None for s in node.supplies)]
    people, rooms = scenario.study.people, scenario.study.rooms
    if not (sources or people or rooms or any(flow.amount for flow in scenario.traffic)):
        raise InputError("no supply has an amount to scale; give one, or use --source ID=AMOUNT")
    variants = []
    for factor in map(exact, factors):
        if factor < 0:
            raise InputError("demand must not be negative")
        nodes = tuple(replace(node, supplies=_scaled(node.supplies, factor)) for node in sources)
        traffic = tuple(replace(flow, supplies=_scaled(flow.supplies, factor)) for flow in scenario.traffic)
        more = tuple(
            replace(each, groups=tuple(replace(group, count=group.count * factor) for group in each.groups))
            for each in people
        )
        fuller = tuple(
            replace(room, people=math.ceil(occupants(room, scenario.scale or 1) * factor)) for room in rooms
        )
        change = StudyChange(Study(people=more, rooms=fuller)) if more or fuller else None
        name = f"Demand at {format_number(100 * factor)}%"
        variants.append(Variant(name, nodes, study=change, traffic=traffic or None))
    return variants


def _scaled(supplies: tuple[Supply, ...], factor: Number) -> tuple[Supply, ...]:
    return tuple(replace(supply, amount=supply.amount and supply.amount * factor) for supply in supplies)


def closings(
    scenario: Scenario, edges: Sequence[str], times: Iterable[Number | float], meaning: Meaning = "no-entry"
) -> list[Variant]:
    """Make a variant for each time, with some edges closed together from then on.

    Args:
        scenario: The scenario to vary.
        edges: The ids of the edges to close.
        times: In seconds from the start.
        meaning: "no-entry" if nothing may enter after the time, or "clear" if all must have left by then.

    Returns:
        The variants, in the order of the times.

    Raises:
        InputError: An id is unknown.
    """
    chosen = [scenario.edge(id) for id in edges]
    names = listed(list(dict.fromkeys(edge_label(scenario, edge) for edge in chosen)))
    return [
        Variant(
            f"Closing {names} at {format_moment(time, scenario.epoch)}",
            edges=tuple(closed(edge, time, meaning) for edge in chosen),
        )
        for time in map(exact, times)
    ]


def improvements(answer: Answer, most: int = 20) -> list[Variant]:
    """Make variants that each relieve something that holds an answer back.

    They widen a bottleneck, alone or with those in series with it, keep a full window open longer, or enlarge
    a full sink or full storage. Where there are bookings, they add an antenna or a station.

    Args:
        answer: The answer to improve on.
        most: How many edges to try, the heaviest first, and as many sinks and as many nodes with storage.

    Returns:
        The variants, unsolved. `rank_fixes` solves and ranks them.
    """
    scenario = answer.stated
    spans: defaultdict[str, list[Bottleneck]] = defaultdict(list)
    for bottleneck in answer.bottlenecks:
        road = answer.derived.road_of(bottleneck.edge) if answer.derived else bottleneck.edge
        if road is not None:
            spans[road].append(bottleneck)

    def weight(edge: Edge) -> Number:
        return sum(s.end - s.start for s in spans[edge.id]) * max(w.rate or 0 for w in edge.windows)

    variants: list[Variant] = []
    heaviest = sorted(map(scenario.edge, spans), key=weight, reverse=True)[:most]
    labels = edge_labels(scenario, [edge.id for edge in heaviest])
    for edge in heaviest:
        what, wider = _widened(scenario, edge)
        variants.append(Variant(f"{what} {labels[edge.id]}", edges=(wider,)))
        # One stretch of a road is often followed by another just as narrow.
        street = [other for other in scenario.edges if edge.name and other.name == edge.name]
        if len({frozenset((other.tail, other.head)) for other in street}) > 1:
            alike = [pair[1] for other in street if (pair := _widened(scenario, other))[0] == what]
            variants.append(Variant(f"{what} all of {edge.name}", edges=tuple(alike)))
        variants += _extended(scenario, edge, labels[edge.id], spans[edge.id])
    if scenario.kind == "evacuation" and is_standard(answer):
        variants += _in_series(answer, heaviest, spans, variants)
    variants += (*_with_more_room(answer, most), *more_equipment(answer, most))
    return list({variant.name: variant for variant in variants}.values())


def _in_series(
    answer: Answer, edges: list[Edge], spans: dict[str, list[Bottleneck]], known: list[Variant]
) -> Iterator[Variant]:
    """Each bottleneck widened together with what would hold the same flow back next."""
    scenario, series = answer.stated, Series(answer)
    tried = {frozenset(edge.id for edge in variant.edges) for variant in known}
    for edge in edges:
        rate, wider = (max(w.rate or 0 for w in e.windows) for e in (edge, _widened(scenario, edge)[1]))
        if not rate:
            continue
        roads = [*map(scenario.edge, series.through(spans[edge.id][0].edge, float(wider / rate)))]
        widened = tuple(_widened(scenario, road)[1] for road in roads)
        if len(roads) > 1 and (ids := frozenset(road.id for road in roads)) not in tried:
            tried.add(ids)
            ends = " to ".join(dict.fromkeys(f"“{edge_label(scenario, roads[k])}”" for k in (0, -1)))
            yield Variant(f"Widening {len(roads):,} narrow places in a row ({ends})", edges=widened)


def _widened(scenario: Scenario, edge: Edge) -> tuple[str, Edge]:
    """The capacity follows in proportion, so that a measured one keeps its meaning."""
    margin = PRESETS[edge.kind].margin if edge.kind in PRESETS else 0
    if edge.lanes and scenario.unit != "people":
        what, factor = "One more lane on", ratio(edge.lanes + 1, edge.lanes)
        edge = replace(edge, lanes=edge.lanes + 1)
    elif edge.width and edge.width > margin:
        what, factor = (
            "Half a metre more width at",
            ratio(edge.width + _WIDER_BY - margin, edge.width - margin),
        )
        edge = replace(edge, width=edge.width + _WIDER_BY)
    else:
        what, factor = f"Doubling the {words_for(scenario).rate} of", 2
    return what, replace(
        edge, windows=tuple(replace(w, rate=w.rate and w.rate * factor) for w in edge.windows)
    )


def _extended(scenario: Scenario, edge: Edge, label: str, spans: list[Bottleneck]) -> Iterator[Variant]:
    """The windows that are full right up to an end, made longer there by a round time of up to a quarter."""
    windows, step = edge.windows, scenario.resolution
    starts, ends = {span.start // step for span in spans}, {span.end // step for span in spans}
    closing = [k for k, w in enumerate(windows) if w.end is not None and w.end // step in ends]
    opening = [k for k, w in enumerate(windows) if w.start and ceil_div(w.start, step) in starts]
    for indices, later in ((closing, True), (opening, False)):
        lengths = [(windows[k].end or 2 * windows[k].start) - windows[k].start for k in indices]
        by = max([step, *(t for t in _EXTENSIONS if 4 * t <= max(lengths, default=0))])
        changed = list(windows)
        for k in indices:
            if later:
                end = min([(windows[k].end or 0) + by, *(w.start for w in windows[k + 1 : k + 2])])
                if (clear := windows[k].clear_by) is not None:
                    transit = max(windows[k].transit, windows[k].transit_end or 0)
                    end = max(min(end, clear - transit), windows[k].end or 0)
                changed[k] = replace(windows[k], end=end)
            else:
                start = max(windows[k].start - by, (windows[k - 1].end or 0) if k else 0)
                # What had to be cleared, as for a flood, cannot be told to reopen sooner.
                if not any(time <= windows[k].start for time in clear_times(edge)):
                    changed[k] = replace(windows[k], start=start)
        if moved := [old for old, new in zip(windows, changed, strict=True) if old != new]:
            if len(windows) == 1:
                subject = label
            elif len(moved) == 1:
                subject = _window_label(scenario, label, moved[0])
            else:
                subject = f"{len(moved):,} full {words_for(scenario).window}s of {label}"
            pairs = zip(windows, changed, strict=True)
            time = format_duration(max(a.start - b.start + (b.end or 0) - (a.end or 0) for a, b in pairs))
            name = f"Keeping {subject} open {time} longer" if later else f"Opening {subject} {time} sooner"
            yield Variant(name, edges=(kept_clear(replace(edge, windows=tuple(changed))),))


def _with_more_room(answer: Answer, most: int) -> Iterator[Variant]:
    """Variants with a quarter more room at each full sink, and more storage where that is full."""
    scenario = answer.scenario
    received = rechecked(answer, answer.plan).received if is_standard(answer) else {}
    full = [
        node for node in map(scenario.node, received) if node.sink and node.sink.capacity == received[node.id]
    ]
    for node in full[:most]:
        if node.sink and (more := -(-received[node.id] // 4)):
            name = f"Room for another {format_amount(more, scenario.unit)} at {node_label(scenario, node.id)}"
            if answer.derived and (called := answer.derived.shelters.get(node.id)):
                shelter = next(each for each in answer.stated.study.shelters if each.name == called)
                room = math.ceil((received[node.id] + more) * persons_per_unit(scenario))
                yield Variant(name, study=StudyChange(Study(shelters=(replace(shelter, capacity=room),))))
            elif node.id in answer.stated.node_index:
                sink = replace(node.sink, capacity=received[node.id] + more)
                yield Variant(name, (replace(answer.stated.node(node.id), sink=sink),))
    for id, _ in Counter(span.node for span in answer.full_storage).most_common(most):
        if id not in answer.stated.node_index:
            continue
        node = answer.stated.node(id)
        what = "storage at" if answer.bookings is None else "recorder of"
        name = f"{'Doubling the' if node.storage else 'Unlimited'} {what} {node_label(scenario, id)}"
        yield Variant(name, (replace(node, storage=2 * node.storage if node.storage else None),))
