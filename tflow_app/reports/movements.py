"""The sections on who goes where: totals, stocks and, for an appendix, routes and the loads of contacts."""

import numpy as np

from tflow_app.reports.content import Block, Section, Table, Text, Words
from tflow_app.reports.wording import Cells
from tflow_app.state.findings import is_only_a_bound
from tflow_app.state.result import Result
from tflow_app.widgets.text import sentence
from tflow_core.analysis.routes import Routes, is_standard, routes
from tflow_core.control import Cancel, Progress
from tflow_core.model.precision import is_rough
from tflow_core.model.turns import TURN
from tflow_core.model.words import edge_label, edge_labels, listed, node_label, node_labels, words_for
from tflow_core.problems.sentences import done
from tflow_core.problems.table import is_parcel
from tflow_core.results import FastestRouteResult
from tflow_core.solvers.decomposition.tracing import TooManyPaths

_ROWS, _MOST_STEPS = 12, 24


def _has_amounts(result: Result) -> bool:
    return not (is_parcel(result.answer) or is_only_a_bound(result.answer) or result.answer.scenario.traffic)


def sinks(result: Result) -> Section:
    scenario, noun = result.answer.scenario, words_for(result.answer.scenario).sink
    if not _has_amounts(result):
        return Section(noun, [])
    cells, received = Cells(scenario), result.motion.stocks.received
    found = [(float(received[k]), node.id, node.sink) for k, node in enumerate(scenario.nodes) if node.sink]
    found.sort(key=lambda row: -row[0])
    names = node_labels(scenario, (id for _, id, _ in found))
    rows: list[tuple[str, ...]] = [
        (names[id], cells.amount(amount), "" if sink.capacity is None else cells.amount(sink.capacity))
        for amount, id, sink in found
    ]
    takes = scenario.unit.capitalize() if is_rough(scenario) else "Receives"
    table = Table((Words(noun.capitalize()), takes, "Room for"), rows, _ROWS, noun, "busiest")
    return Section(f"{noun.capitalize()}s", [table.without_empty_columns()])


def sources(result: Result) -> Section:
    answer, scenario, noun = result.answer, result.answer.scenario, words_for(result.answer.scenario).source
    if not _has_amounts(result):
        return Section(noun, [])
    cells, sent = Cells(scenario), result.motion.stocks.sent
    left = {id: amount for id, amount in answer.stranded.items() if amount}
    found = [(node, max(float(sent[k]), 0)) for k, node in enumerate(scenario.nodes) if node.supplies]
    found.sort(key=lambda row: (-left.get(row[0].id, 0), -row[1]))
    names = node_labels(scenario, (node.id for node, _ in found))
    rows: list[tuple[str, ...]] = [
        (
            names[node.id],
            *map(cells.amount, (node.supply, amount)),
            cells.amount(left.get(node.id, 0)) * bool(left),
        )
        for node, amount in found
    ]
    heads = (Words(noun.capitalize()), "Has", "Sends", f"Not {done(scenario)}")
    table = Table(heads, rows, _ROWS, noun, "worst served" if left else "largest")
    about = [Text("Another plan that does as well may share the shortfall differently.")] if left else []
    return Section(f"{noun.capitalize()}s", [*about, table.without_empty_columns()])


def stocks(result: Result) -> Section:
    title, scenario = "Most waiting on the way", result.answer.scenario
    if not _has_amounts(result):
        return Section(title, [])
    cells, noun, peak = Cells(scenario), words_for(scenario).node, result.motion.stocks.peak
    noise = 1e-9 * float(result.answer.delivered)
    nodes = [
        (scenario.nodes[k], float(peak[k]))
        for k in np.argsort(-peak, kind="stable").tolist()
        if peak[k] > noise
    ]
    rows: list[tuple[str, ...]] = [
        (node_label(scenario, node.id), cells.amount(most), cells.amount(node.storage))
        for node, most in nodes
    ]
    about = Text(f"The room that the plan needs at each {noun}, beside what starts or stays there.")
    table = Table((Words(noun.capitalize()), "Peak", "Limit"), rows, _ROWS, f"waiting {noun}", "fullest")
    return Section(title, [about, table] if rows else [])


def loads(result: Result) -> Section:
    """What each edge carries in all or, for a single parcel, its hops."""
    scenario, found, cells = result.answer.scenario, result.answer.result, Cells(result.answer.scenario)
    noun, carried = words_for(scenario).edge, result.motion.carried
    if isinstance(found, FastestRouteResult):
        hops: list[tuple[str, ...]] = [
            (
                edge_label(scenario, edge),
                node_label(scenario, hop.head),
                cells.span(hop.leaves, hop.leaves),
                cells.span(hop.arrives, hop.arrives),
            )
            for hop in found.route
            if (edge := scenario.edge(hop.edge)).kind != TURN
        ]
        return Section(
            "The route",
            [Table((Words("By"), Words("To"), "Leaves", "Arrives"), hops, 60, "hop")] if hops else [],
        )
    order = np.argsort(-carried, kind="stable").tolist()
    used = {
        scenario.edges[k].id: float(carried[k])
        for k in order
        if carried[k] > 0 and scenario.edges[k].kind != TURN
    }
    names = edge_labels(scenario, used)
    rows: list[tuple[str, ...]] = [(sentence(names[id]), cells.amount(amount)) for id, amount in used.items()]
    table = Table((Words(noun.capitalize()), "Carries"), rows, _ROWS, f"used {noun}", "busiest")
    return Section(
        f"Busiest {noun}s",
        [Text(f"What enters each in all. {cells.key.partition('. ')[2]}".strip()), table] if rows else [],
    )


def ways(result: Result, progress: Progress | None, cancel: Cancel | None) -> list[Section]:
    """Every route, and what each contact carries."""
    answer = result.answer
    if not len(answer.plan) or is_parcel(answer) or not (is_standard(answer) or answer.scenario.traffic):
        return []
    try:
        found = routes(answer, progress, cancel)
    except TooManyPaths:
        return [Section("Routes", [Text("This plan is too large to split into routes.")])]
    contacts = (
        [Section("What each contact carries", _contact_loads(found))]
        if answer.scenario.kind == "contacts"
        else []
    )
    return [Section("Routes", _routes(found)), *contacts]


def _routes(found: Routes) -> list[Block]:
    scenario, cells = found.scenario, Cells(found.scenario)
    rows: list[tuple[str, ...]] = []
    for route in sorted(found, key=lambda route: -route.amount):
        steps = route.way(scenario)
        if len(steps) > _MOST_STEPS:
            half = _MOST_STEPS // 2
            steps = [*steps[:half], f"({len(steps) - _MOST_STEPS:,} more)", *steps[-half:]]
        rows.append(
            (
                route.traffic or node_label(scenario, route.source),
                ", ".join(steps) or ("direct" if route.edges else "already there"),
                node_label(scenario, route.sink),
                cells.amount(route.amount),
                cells.span(*route.leaves),
                cells.span(*route.arrives),
            )
        )
    heads = (Words("From"), Words("By"), Words("To"), "Amount", Words("Leaves"), Words("Arrives"))
    about = f"Each row runs from its first departure to its last, perhaps with pauses. {cells.key}"
    return [Text(about), Table(heads, rows, noun="route", order="largest")]


def _contact_loads(found: Routes) -> list[Block]:
    scenario, cells = found.scenario, Cells(found.scenario)
    rows: list[tuple[str, ...]] = []
    for load in sorted(found.loads, key=lambda load: load.start):
        edge = scenario.edge(load.edge)
        window = edge.windows[load.window]
        room = window.rate * (window.end - window.start) if window.rate and window.end else None
        owners = [
            (node_label(scenario, id), x) for id, x in sorted(load.sources.items(), key=lambda item: -item[1])
        ]
        rows.append(
            (
                edge_label(scenario, edge),
                listed([f"{name} {cells.amount(x)}" for name, x in owners])
                if len(owners) > 1
                else owners[0][0],
                cells.span(load.start, load.end),
                cells.amount(load.amount),
                f"{float(load.amount / room):.0%}" if room else "",
            )
        )
    about = "In order of time. Used is the share of the whole contact's volume that the plan takes."
    heads = (Words("Link"), Words("Whose data"), "In use", "Carries", "Used")
    return [Text(about), Table(heads, rows, noun="used contact")]
