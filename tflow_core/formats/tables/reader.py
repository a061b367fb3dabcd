"""From tables to a scenario, alone or merged into another."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import filterfalse
from typing import Any

from tflow_core.errors import InputError, at_place
from tflow_core.formats import dates
from tflow_core.formats.context import Notes, Reading
from tflow_core.formats.coordinates import CRS_OPTION
from tflow_core.formats.decimals import DECIMAL
from tflow_core.formats.delimited import key
from tflow_core.formats.native.keys import usual_kind
from tflow_core.formats.tables import column_units
from tflow_core.formats.tables.builder import NetworkBuilder
from tflow_core.formats.tables.cell_parser import Context, decimals_of, rows_of
from tflow_core.formats.tables.cells import Typed, folded, unescaped
from tflow_core.formats.tables.date_columns import with_dates_in_times
from tflow_core.formats.tables.edge_rows import EdgeRows
from tflow_core.formats.tables.headings import Layout, Sheet, lay_out
from tflow_core.formats.tables.node_rows import NodeRows
from tflow_core.formats.tables.positions import RowPositions
from tflow_core.formats.tables.roles import ROLES
from tflow_core.formats.values import decimal_resolution
from tflow_core.model.numbers import Number, quoted
from tflow_core.model.options import Option
from tflow_core.model.presets import PRESETS
from tflow_core.model.scenario import Scenario
from tflow_core.model.study import Closure
from tflow_core.model.study_edits import free_name, roads_named, with_study
from tflow_core.model.units import format_date, parse_time
from tflow_core.model.words import listed

_TIME_UNITS = ("ms", "s", "min", "h", "d")

OPTIONS = (
    Option(
        "columns", "Columns", "mapping", None, "Roles by heading, as in Origin=from,#4=rate,Notes=ignore."
    ),
    Option("units", "Units of columns", "mapping", None, "By heading, as in Capacity=veh/h,Length=km."),
    Option("unit", "What is counted", "text", None, "Such as people, vehicles, bytes or bits."),
    Option("time_unit", "Times are in", "choice", None, "Where a table does not say.", _TIME_UNITS),
    Option("rate_per", "Capacities are per", "choice", None, "Where a table does not say.", _TIME_UNITS[1:]),
    Option("two_way", "Edges run both ways", "flag", None, "Where no column says."),
    Option("speed", "Speed", "number", None, "In metres a second, for edges that have only a length."),
    Option("persons_per_vehicle", "People in a vehicle", "number", None, "Where a table counts the other."),
    Option("overlaps", "Rows that overlap", "choice", None, "For one edge at one time.", ("lowest", "add")),
    Option(
        "outside",
        "Outside the table's times",
        "choice",
        None,
        "What becomes of an existing edge that the table gives windows.",
        ("keep", "close"),
    ),
    Option("snap", "Join the nearest road", "flag", True, "For merged rows with a position."),
    Option(
        "reach", "Farthest from a road, in m", "number", None, "A row beyond it is reported; 500 at first."
    ),
    CRS_OPTION,
    Option("epoch", "Date of time 0", "date", None, "For a table with dates; by default its first."),
    dates.ORDER,
    DECIMAL,
)

TEXT_SETTINGS = ("name", "description", "credit", "kind", "unit", "question", "crs")
NUMBER_SETTINGS = ("resolution", "deadline", "scale", "persons_per_vehicle")
_SAMPLED_ROWS = 200  # enough to find a cell that shows its unit
_DAY_NUMBER = re.compile(r"[45]\d{4}([.,]\d+)?")


def build(sheets: Sequence[Sheet], reading: Reading, into: Scenario | None = None) -> Scenario:
    """Make a scenario from the sheets, or merge them `into` one. Nodes are read before edges."""
    notes = reading.notes
    sheets = [with_dates_in_times(sheet, reading) for sheet in sheets]
    layouts = _usable(lay_out(sheets, reading.options, into), notes)
    if reading.options["time_unit"] is None:
        _refuse_day_numbers(layouts)
    settings = _settings(layouts, reading)
    if into is not None and settings:
        notes.warn("The table's settings were not merged; its times count from the scenario's start.")
    base = _with_options(into, reading) if into else _empty_scenario(layouts, reading, settings)
    context = _context(layouts, reading, base, is_merging=into is not None)
    context.is_own = {"unit", "kind", "resolution"} <= settings.keys()
    builder, positions = NetworkBuilder(base, notes), RowPositions(base, reading)
    node_rows = NodeRows(context, builder, positions)
    node_rows.add([layout for layout in layouts if "nodes" in layout.holds])
    builder.know_names()
    _add_edges([layout for layout in layouts if "edges" in layout.holds], context, builder)
    if not (notes.read or context.is_own):
        causes = notes.skip_warnings()
        raise InputError(f"no row could be read. {' '.join(causes[:3]) or 'The table has only headings.'}")
    if not context.is_own:
        _warn_of_similar_ids(builder)
    scenario = replace(
        base,
        nodes=tuple(builder.nodes.values()),
        edges=tuple(builder.edges.values()),
        epoch=context.epoch,
        crs=positions.crs,
        scale=positions.scale,
    )
    scenario = _with_closures(scenario, builder)
    scenario = node_rows.with_study(
        scenario, sheets[0].title.encode(errors="replace").decode().strip() or "People"
    )
    return (
        scenario if into or "resolution" in settings else replace(scenario, resolution=_resolution(scenario))
    )


def _with_closures(scenario: Scenario, builder: NetworkBuilder) -> Scenario:
    """One for each row, unless the study has it from an earlier merge. Its edges list both ways already."""
    closures = list(scenario.study.closures)
    known = {(c.edges, c.start, c.end) for c in closures}
    for (_, start, end), ids in builder.closed.items():
        if (edges := tuple(dict.fromkeys(ids)), start, end) not in known:
            closures.append(
                Closure(free_name(roads_named(scenario, edges), closures), edges, start, end, both_ways=False)
            )
    return with_study(scenario, closures=tuple(closures)) if builder.closed else scenario


def _with_options(base: Scenario, reading: Reading) -> Scenario:
    """The scenario with the options that its study needs, in order to place and count the table's people."""
    reading.require_positive("reach", "persons_per_vehicle")
    if reach := reading.options["reach"]:
        base = replace(base, study=replace(base.study, reach=reach))
    if (persons := reading.options["persons_per_vehicle"]) and persons != base.persons_per_vehicle:
        if base.study.people or base.study.shelters:
            reading.notes.warn(
                "The new number of people in a vehicle holds for the scenario's other people too."
            )
        base = replace(base, persons_per_vehicle=persons)
    return base


def _usable(layouts: list[Layout], notes: Notes) -> list[Layout]:
    """The layouts that can be read. The others, and columns that are not used, are noted."""
    if not any(layout.holds for layout in layouts):
        found = listed([quoted(heading) for layout in layouts for heading in layout.sheet.table.header], 8)
        raise InputError(
            f"the headings ({found or 'none'}) are not those of edges (from, to, capacity), "
            "windows (edge, start, end, capacity), populations (node, population) "
            "or shelters (shelter, capacity); say which is which with the option columns"
        )
    for layout in layouts:
        name, table = layout.sheet.name, layout.sheet.table
        used = {column.position: column.heading for column in layout.columns.values()}
        unused = [heading for index, heading in enumerate(table.header) if index not in used]
        if not layout.holds:
            notes.skip("the sheet's headings were not understood (option columns)", name)
            continue
        for role, column in layout.columns.items():
            if role in layout.guessed and column.heading in unused:
                advice = "choose with the option columns, as in #3=ignore"
                raise InputError(f"two columns are headed {quoted(column.heading)}; {advice}")
        if any(unused):
            where = f" of {name}" if name else ""
            headings = listed([quoted(each) for each in unused if each], 8)
            notes.warn(f"Columns{where} not used: {headings} (option columns)")
    return [layout for layout in layouts if layout.holds]


def _settings(layouts: list[Layout], reading: Reading) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for layout in layouts:
        decimals = decimals_of(layout, reading)
        for line, cells in rows_of(layout, "settings"):
            name, cell = (cells[layout.columns[role].position] for role in ("setting", "value"))
            name, text = key(name), unescaped(cell)
            with at_place(f"row {line}: {name[:40]}"):
                if name not in (*TEXT_SETTINGS, *NUMBER_SETTINGS, "epoch"):
                    reading.notes.skip("there is no such setting", layout.place(line))
                elif text and name in NUMBER_SETTINGS and not dates.match_date(text):
                    text = text if type(cell) is Typed else decimals.plain(text)
                    settings[name] = parse_time(text) if name in ("resolution", "deadline") else text
                elif text and name in ("epoch", "deadline"):
                    if not (date := dates.match_date(text)):
                        raise InputError(f"{quoted(text)} is not a date")
                    settings[name] = dates.read_date(date, reading.options["dates"])
                elif text:
                    settings[name] = text
    if hasattr(settings.get("deadline"), "isoformat"):
        settings["deadline"] = parse_time(settings["deadline"].isoformat(), settings.get("epoch"))
    return settings


def _empty_scenario(layouts: list[Layout], reading: Reading, settings: dict[str, Any]) -> Scenario:
    unit = reading.options["unit"] or settings.get("unit") or _unit_shown(layouts)
    if not unit:
        reading.notes.assume("unit", unit := "units", "The table does not say what it counts")
    persons = reading.options["persons_per_vehicle"] or settings.get("persons_per_vehicle")
    return Scenario(**{"kind": usual_kind(unit), **settings, "unit": unit, "persons_per_vehicle": persons})


def _unit_shown(layouts: list[Layout]) -> str:
    """The unit that the rates are written in, or else the amounts, or else that the kinds of edge imply."""
    for role in ("rate", "kind", "supply", "sink_capacity"):
        for layout in layouts:
            if column := layout.columns.get(role):
                cells = [row.cells[column.position] for row in layout.sheet.table.rows[:_SAMPLED_ROWS]]
                if role == "kind":
                    units = [PRESETS[cell.lower()].unit for cell in cells if cell.lower() in PRESETS]
                else:
                    written = (column.unit, *(cell.lstrip("0123456789.,+- ") for cell in cells))
                    units = list(map(column_units.counted_in, written))
                if unit := next(filter(None, units), ""):
                    return unit
    return ""


def _context(layouts: list[Layout], reading: Reading, base: Scenario, is_merging: bool) -> Context:
    """Check the options against the scenario, and settle the date of time 0 and the order in dates."""
    options = reading.options
    reading.require_positive("speed", "persons_per_vehicle")
    if options["unit"] not in (None, base.unit):
        raise InputError(f"unit: the scenario counts in {base.unit}; give the table's with the option units")
    if base.epoch and options["epoch"] not in (None, base.epoch):
        raise InputError(f"epoch: the scenario already starts at {format_date(0, base.epoch)}")
    cells = {
        row.cells[column.position]
        for layout in layouts
        for role, column in layout.columns.items()
        if ROLES[role].measure == "moment"
        for row in layout.sheet.table.rows
    }
    found = list(filter(None, map(dates.match_date, filterfalse(str.isdigit, cells))))
    order, epoch = options["dates"] or dates.order_shown(found), base.epoch or options["epoch"]
    if found and not epoch and not is_merging:
        read = []
        for date in found:
            with suppress(InputError):  # reported with its row
                read.append(dates.read_date(date, order))
        if epoch := min(read, default=None):
            reading.notes.assume("epoch", epoch, f"Time 0 is the table's first date, {format_date(0, epoch)}")
    persons = options["persons_per_vehicle"] or base.persons_per_vehicle
    has_edges = any("edges" in layout.holds for layout in layouts)
    return Context(reading, base.unit, persons, epoch, order, is_merging=is_merging, has_edges=has_edges)


def _add_edges(layouts: list[Layout], context: Context, builder: NetworkBuilder) -> None:
    """Add the tables that join nodes first, and then those that only give windows."""
    layouts = sorted(layouts, key=lambda layout: ("from" not in layout.columns, "rate" in layout.columns))
    for position, layout in enumerate(layouts):
        roles = layout.columns.keys()
        rates_follow = "rate" not in roles and any("rate" in later.columns for later in layouts[position:])
        if not builder.edges and not {"from", "to"} <= roles:
            raise InputError("this table gives windows of edges, so it must be merged into a scenario")
        if "from" in roles and roles.isdisjoint(("two_way", "one_way")) and not context.is_own:
            context.reading.option("two_way", False, "Each row was taken to run one way only")
        EdgeRows(layout, context, builder, rates_follow).add()


def _warn_of_similar_ids(builder: NetworkBuilder) -> None:
    for noun, ids, old in (
        ("nodes", builder.nodes, builder.base.node_index),
        ("edges", builder.edges, builder.base.edge_index),
    ):
        counts = Counter(map(folded, ids))
        if len(counts) < len(ids) and (
            twins := [quoted(id) for id in ids if counts[folded(id)] > 1 and id not in old]
        ):
            builder.notes.warn(
                f"These ids are spelt almost alike, but were read as different {noun}: {listed(twins)}."
            )


def _refuse_day_numbers(layouts: list[Layout]) -> None:
    """Refuse dates that have lost their format: as days since 1900, they would pass for seconds."""
    for layout in layouts:
        for role, column in layout.columns.items():
            if ROLES[role].measure == "moment" and (not column.unit or column_units.is_clock(column.unit)):
                cells = {row.cells[column.position] for row in layout.sheet.table.rows} - {""}
                if all(map(_DAY_NUMBER.fullmatch, cells)) and not all(map(str.isdigit, cells)):
                    raise InputError(
                        f"{quoted(column.heading)} seems to hold a spreadsheet's day numbers, such as "
                        f"{min(cells)}; format them as dates, or set the option time_unit if they are times"
                    )


def _resolution(scenario: Scenario) -> Number:
    """The coarsest decimal resolution that moves no time, or else a millisecond."""
    times = [
        time for edge in scenario.edges for w in edge.windows for time in (w.start, w.end or 0, w.transit)
    ]
    times += [supply.at for node in scenario.nodes for supply in node.supplies]
    return decimal_resolution({time.denominator for time in times})
