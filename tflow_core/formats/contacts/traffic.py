"""Traffic for a contact plan: a table of flows, or a CCSDS traffic.json. It replaces what the plan had."""

import re
import unicodedata
from contextlib import nullcontext
from dataclasses import replace

from tflow_core.errors import InputError, at_place
from tflow_core.formats import dates
from tflow_core.formats.contacts import ccsds, ccsds_traffic
from tflow_core.formats.context import Reading
from tflow_core.formats.delimited import Table, key
from tflow_core.formats.source_file import SourceFile
from tflow_core.formats.tables import csv_file, xlsx_file
from tflow_core.formats.tables.cells import unescaped
from tflow_core.formats.tables.headings import Sheet
from tflow_core.model.numbers import quoted
from tflow_core.model.options import settle_options
from tflow_core.model.scenario import Scenario, Traffic
from tflow_core.model.traffic import end_of_plan, flows_from, with_traffic
from tflow_core.model.units import SECONDS, format_duration, is_data

OPTIONS = (ccsds_traffic.LINK_NAMES, dates.ORDER)

_HEADINGS = {
    "id": "id flow traffic name",
    "from": "from source src origin",
    "to": "to destination destinations dst",
    "rate": "rate data_rate",
    "amount": "amount volume size",
    "start": "start at start_time",
    "end": "end until end_time",
    "lifetime": "lifetime ttl",
    "priority": "priority",
    "kinds": "kinds links link_types",
}
_FIELD_OF = {heading: field for field, headings in _HEADINGS.items() for heading in headings.split()}
_ONLY_OF_TRAFFIC = {"flow", "traffic", "lifetime", "ttl", "priority", "amount"}
_NUMBERS = ("rate", "amount", "start", "end", "lifetime", "priority")
_MOMENTS = ("start", "end")
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")
_BARE = re.compile(r"[0-9.eE+]+")
_PLAN = "planned_contacts.csv"


def recognises(source: SourceFile) -> bool:
    """A table of flows looks like one of edges, so it is only recognised when merged; see `adds_to`."""
    return source.head.lstrip().startswith("[") and '"adu_size"' in source.head


def adds_to(source: SourceFile, into: Scenario) -> bool:
    """Whether a file that is to be merged holds traffic."""
    if recognises(source) or into.kind != "contacts":
        return recognises(source)
    if not (xlsx_file.recognises(source) or csv_file.recognises(source)):
        return False
    for sheet in _sheets(source, Reading()):
        names = {_name_and_unit(heading)[0] for heading in sheet.table.header}
        if names & _ONLY_OF_TRAFFIC and {"from", "to"} <= set(map(_FIELD_OF.get, names)):
            return True
    return False


def read(source: SourceFile, reading: Reading, into: Scenario | None = None) -> Scenario:
    scenario = _plan_beside(source, reading) if into is None else into
    if scenario.traffic or any(node.supplies or node.sink for node in scenario.nodes):
        replaced = "traffic" if scenario.traffic else "sources and destinations"
        reading.notes.warn(f"These flows replace the scenario's {replaced}", routine=True)
    if source.head.lstrip().startswith("["):
        return ccsds_traffic.add_traffic(scenario, source, reading.notes, reading.options["link_names"])
    flows: dict[str, Traffic] = {}
    for sheet in _sheets(source, reading):
        with at_place(sheet.name) if sheet.name else nullcontext():
            _add_rows(sheet.table, scenario, reading, flows)
    if not flows:
        raise InputError("the table holds no flow; it needs the columns from, to, and rate or amount")
    reading.notes.count("flows", len(flows))
    return with_traffic(scenario, flows.values())


def _plan_beside(source: SourceFile, reading: Reading) -> Scenario:
    if not (plan := source.sibling(_PLAN)):
        raise InputError(
            f"this is traffic without a contact plan, and there is no {_PLAN} beside it; open the plan, and "
            "merge this file into it (--traffic FILE)"
        )
    options = settle_options(ccsds.OPTIONS, {}, _PLAN)
    with at_place(plan.name):
        scenario = ccsds.read(plan, Reading(options, reading.notes, reading.control), alone=True)
    reading.notes.warn(f"The contacts are those of {plan.name}", routine=True)
    return scenario


def _sheets(source: SourceFile, reading: Reading) -> list[Sheet]:
    return (xlsx_file if xlsx_file.recognises(source) else csv_file).sheets(source, reading)


def _name_and_unit(heading: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", heading[:200]).replace("μ", "µ"))
    return (key(found[1]), found[2].strip()) if found else (key(heading), "")


def _add_rows(table: Table, scenario: Scenario, reading: Reading, flows: dict[str, Traffic]) -> None:
    """A row that cannot be read stops the import: without it, the rest might wrongly seem to fit."""
    notes = reading.notes
    columns: dict[str, tuple[int, str]] = {}
    for position, heading in enumerate(table.header):
        name, unit = _name_and_unit(heading)
        if (field := _FIELD_OF.get(name)) is None or (field in columns and field == "id"):
            notes.warn(f"The column {quoted(heading)} was not used")
        elif field in columns:
            raise InputError(f"line {table.header_line}: two columns give the field {field}")
        else:
            columns[field] = position, unit
    if not {"from", "to"} <= columns.keys():
        return
    for cause, places in notes.skipped.items():
        if "cells" in cause:
            raise InputError(f"line {places[0]}: {cause}")
    times = (row.cells[columns[field][0]] for row in table.rows for field in _MOMENTS if field in columns)
    order = reading.options["dates"] or dates.order_shown(filter(None, map(dates.match_date, times)))
    for line, row in reading.paced(table.rows, "Reading flows"):
        if row[0].startswith("#"):
            continue
        with at_place(f"line {line}"):
            cells = {field: unescaped(row[position]) for field, (position, _) in columns.items()}
            for field in filter(cells.get, _NUMBERS):
                if field in _MOMENTS and (date := dates.match_date(cells[field])):
                    cells[field] = dates.read_date(date, order).isoformat()
                    continue
                cells[field], unit = table.decimals.plain_or_refused(cells[field]), columns[field][1]
                if field in _MOMENTS and unit not in SECONDS:
                    _refuse_serial(field, cells[field], scenario)
                if _BARE.fullmatch(cells[field]) and unit and field != "priority":
                    cells[field] += f" {unit}"
                elif _BARE.fullmatch(cells[field]) and field in ("rate", "amount") and is_data(scenario.unit):
                    notes.default(f"the {field} has no unit, and was read in {scenario.unit}", line)
            for flow in flows_from(scenario, cells, flows):
                flows[flow.id] = _joined(flows[flow.id], flow) if flow.id in flows else flow
        if cells.get("rate") and not cells.get("end"):
            until = format_duration(end_of_plan(scenario) or 0)
            notes.default(f"the flow has no end, and is made until {until}", line)


def _refuse_serial(field: str, text: str, scenario: Scenario) -> None:
    """A date that lost its format in a spreadsheet would pass for some 13 hours in seconds."""
    if scenario.epoch and (date := dates.from_serial(text)):
        seconds, day = (date - scenario.epoch).total_seconds(), SECONDS["d"]
        if -day <= seconds <= (end_of_plan(scenario) or 0) + day:
            raise InputError(
                f"{field}: {quoted(text)} could be seconds, or a spreadsheet's number for {date.date()}; "
                "add s, or format the column as dates"
            )


def _joined(flow: Traffic, more: Traffic) -> Traffic:
    """Rows with one name are the supplies of one flow."""
    if replace(more, supplies=flow.supplies) != flow:
        raise InputError(f"an earlier row gives the flow {quoted(flow.id)} other nodes or rules")
    return replace(flow, supplies=flow.supplies + more.supplies)
