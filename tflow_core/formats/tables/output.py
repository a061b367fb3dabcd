"""A scenario or a plan as rows of cells, ready for CSV or XLSX."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from tflow_core.formats.context import Writing
from tflow_core.formats.tables.reader import NUMBER_SETTINGS, TEXT_SETTINGS
from tflow_core.model.numbers import Number, exact_text, plain, simplest
from tflow_core.model.scenario import Edge, Node, Scenario, Supply, Window, extra_in_files
from tflow_core.model.turns import TURN, whole_id
from tflow_core.model.units import format_date, is_data
from tflow_core.model.words import listed
from tflow_core.results import TrafficResult

if TYPE_CHECKING:  # Importing it loads numpy, which reading a table does not need.
    from tflow_core.plans.answer import Answer

Cell = str | Number | float | None
"""None is an empty cell."""

_ALWAYS = {"node", "supply", "sink", "edge", "from", "to", "rate", "transit"}


class OutputTable(NamedTuple):
    """A sheet or a CSV file, ready to be written."""

    name: str
    headings: list[str]
    rows: list[list[Cell]]


def scenario_tables(scenario: Scenario, writing: Writing) -> list[OutputTable]:
    """Settings, nodes and edges. A node has a row for each supply, and an edge for each window."""
    _warn_of_losses(scenario, writing)
    named = scenario.unit if scenario.unit in ("people", "vehicles") or is_data(scenario.unit) else ""
    per, seconds = _rate_period(scenario)
    units = {
        **dict.fromkeys(("start", "end", "transit", "transit_end", "at"), "s"),
        **dict.fromkeys(("supply", "sink_capacity", "storage"), named),
        **dict.fromkeys(("rate", "rate_slope"), f"{named}/{per}" if named else f"per {per}"),
        **dict.fromkeys(("length", "width"), "m"),
    }
    settings = {name: getattr(scenario, name) for name in (*TEXT_SETTINGS, *NUMBER_SETTINGS, "epoch")}
    setting_rows: list[list[Cell]] = [
        [name, value.isoformat() if isinstance(value, datetime) else value]
        for name, value in settings.items()
        if value not in (None, "")
    ]
    nodes = [row for node in scenario.nodes for row in _node_rows(node)]
    edges = [
        row for edge in writing.paced(scenario.edges, "Listing edges") for row in _edge_rows(edge, seconds)
    ]
    return [
        OutputTable("Scenario", ["setting", "value"], setting_rows),
        _table("Nodes", nodes or [dict.fromkeys(("node", "supply"))], units),
        _table("Edges", edges or [dict.fromkeys(("from", "to", "rate"))], units),
    ]


def _table(name: str, rows: list[dict[str, Cell]], units: dict[str, str]) -> OutputTable:
    roles = [role for role in rows[0] if role in _ALWAYS or any(row[role] is not None for row in rows)]
    headings = [f"{role} ({units[role]})" if units.get(role) else role for role in roles]
    return OutputTable(name, headings, [[row[role] for role in roles] for row in rows])


def _node_rows(node: Node) -> Iterator[dict[str, Cell]]:
    supplies: tuple[Supply | None, ...] = node.supplies or (None,)
    for index, supply in enumerate(supplies):
        row: dict[str, Cell] = {
            "node": node.id,
            "name": node.name or None,
            "x": node.x,
            "y": node.y,
            "supply": _limit(supply.amount) if supply else None,
            "at": (supply and supply.at) or None,
            "sink": "yes" if node.sink else None,
            "sink_capacity": _limit(node.sink.capacity) if node.sink else None,
            "storage": node.storage,
        }
        yield {
            role: cell if not index or role in ("node", "supply", "at") else None
            for role, cell in row.items()
        }


def _edge_rows(edge: Edge, seconds: int) -> Iterator[dict[str, Cell]]:
    for window in edge.windows or (Window(rate=0),):
        yield {
            "edge": edge.id,
            "from": edge.tail,
            "to": edge.head,
            "name": edge.name or None,
            "start": window.start,
            "end": window.end,
            "rate": "unlimited" if window.rate is None else simplest(window.rate * seconds),
            "transit": window.transit,
            "cost": window.cost,
            "gain": None if window.gain == 1 else window.gain,
            "rate_slope": simplest(window.rate_slope * seconds) or None,
            "transit_end": window.transit_end,
            "kind": edge.kind or None,
            "length": edge.length,
            "width": edge.width,
            "lanes": edge.lanes,
            "bridge": "yes" if edge.bridge else None,
        }


def _limit(value: Number | None) -> Cell:
    return "unlimited" if value is None else value


def _rate_period(scenario: Scenario) -> tuple[str, int]:
    """The usual period for rates, unless another makes all of them decimals."""
    periods = [("s", 1), ("min", 60), ("h", 3600)][:: -1 if scenario.unit == "vehicles" else 1]
    rates = {window.rate or 0 for edge in scenario.edges for window in edge.windows}
    parts = {rate.denominator for rate in rates}
    for name, seconds in periods if max(rates, default=0) < 10**26 else ():
        if not any("/" in exact_text(Fraction(seconds, part)) for part in parts):
            return name, seconds
    return "s", 1


def _warn_of_losses(scenario: Scenario, writing: Writing) -> None:
    owners: list[Any] = [scenario, *scenario.nodes, *scenario.edges]
    owners += [window for edge in scenario.edges for window in edge.windows]
    owners += [part for node in scenario.nodes for part in (*node.supplies, node.sink) if part]
    has = {
        "the bends of edges": any(edge.shape for edge in scenario.edges),
        "the background image": scenario.background,
        "what-if variants": scenario.variants,
        "unknown keys": any(map(extra_in_files, owners)),
    }
    if lost := [what for what, present in has.items() if present]:
        writing.notes.warn(f"Tables cannot hold {listed(lost)}; a .tflow file can.")


def side_by_side(tables: list[OutputTable]) -> OutputTable:
    """Several tables as one table, in which each row fills the columns of its own."""
    headings = list(dict.fromkeys(heading for table in tables for heading in table.headings))
    filled = (dict(zip(table.headings, cells, strict=True)) for table in tables for cells in table.rows)
    rows = [list(map(row.get, headings)) for row in filled]
    return OutputTable("", headings, rows)


def plan_table(answer: "Answer") -> OutputTable:
    """One row for each stretch of time in which an edge is entered at one rate. Numbers are for reading."""
    scenario, rows = answer.scenario, []
    for whose, plan in [([id], plan) for id, plan in answer.traffic_plans.items()] or [([], answer.plan)]:
        for index, start, end, rate in plan:
            if (edge := scenario.edges[index]).kind == TURN:
                continue
            id, tail, head = map(whole_id, (edge.id, edge.tail, edge.head))
            numbers = map(plain, (start, end, rate, rate * (end - start)))
            rows.append([id, edge.name, tail, head, *numbers, *_dates(scenario, start, end), *whose])
    unit = scenario.unit
    headings = ["edge", "name", "from", "to", "start (s)", "end (s)", f"rate ({unit}/s)", f"amount ({unit})"]
    return OutputTable(
        "Plan", headings + _date_headings(scenario) + ["traffic"] * bool(scenario.traffic), rows
    )


def bookings_table(answer: "Answer", *, both_ends: bool = True) -> OutputTable:
    """One row for each antenna's booking, by node and time; or for each pass, by time. Dates are in UTC."""
    from tflow_core.plans.bookings import passes_booked

    scenario = answer.scenario
    rows: list[list[Cell]] = [
        [
            *(b.node, b.antenna, b.partner),
            *_dates(scenario, b.start, b.end),
            *(b.start, b.end, simplest(b.end - b.start)),
        ]
        for b in (answer.bookings or () if both_ends else passes_booked(answer))
    ]
    times = [*_date_headings(scenario), "start (s)", "end (s)", "duration (s)"]
    return OutputTable("Bookings", ["node", "antenna", "partner", *times], rows)


def _traffic_tables(answer: "Answer") -> list[OutputTable]:
    """Each flow's account, and each recorder's."""
    if not isinstance(result := answer.result, TrafficResult):
        return []

    def table(name: str, items: Iterable[Any], *fields: str) -> OutputTable:
        units = [f" ({'s' if field == 'latency' else answer.scenario.unit})" for field in fields[1:]]
        headings = [field.replace("_", " ") + unit for field, unit in zip(fields, ["", *units], strict=True)]
        rows = [[getattr(item, field) for field in fields] for item in items]
        return OutputTable(
            name, headings, [[x and plain(x) if k else x for k, x in enumerate(row)] for row in rows]
        )

    fates = "delivered", "recorder_full", "expired", "on_its_way", "made_later"
    return [
        table("Flows", result.traffic, "id", "made", *fates, "latency"),
        table("Recorders", result.recorders, "node", "storage", "peak", "lost", "needs"),
    ]


def answer_tables(answer: "Answer") -> list[OutputTable]:
    """The sheets that describe an answer: its facts, its plan and its bottlenecks."""
    scenario = answer.scenario
    facts: list[list[Any]] = [
        *(["answer", line] for line in answer.summary),
        ["scenario", scenario.name],
        ["question", answer.question],
        [f"delivered ({scenario.unit})", plain(answer.delivered)],
        [
            "time (s)",
            ("never" if answer.optimal else "no plan") if answer.time is None else plain(answer.time),
        ],
        ["all of the supply is in", "yes" if answer.feasible else "no"],
        ["proven optimal", "yes" if answer.optimal else "no"],
        *([["credit", scenario.credit]] if scenario.credit else []),
        *(["warning", warning] for warning in answer.warnings),
    ]
    bottlenecks = [
        [id, scenario.edge(id).name, plain(start), plain(end), *_dates(scenario, start, end)]
        for id, start, end in answer.bottlenecks
    ]
    return [
        plan_table(answer),
        OutputTable("Answer", ["item", "value"], facts),
        OutputTable(
            "Bottlenecks", ["edge", "name", "start (s)", "end (s)", *_date_headings(scenario)], bottlenecks
        ),
        *_traffic_tables(answer),
        *([] if answer.bookings is None else [bookings_table(answer)]),
    ]


def _date_headings(scenario: Scenario) -> list[str]:
    return ["start date", "end date"] if scenario.epoch else []


def _dates(scenario: Scenario, *times: Number) -> list[Cell]:
    return [format_date(time, scenario.epoch) for time in times] if scenario.epoch else []
