"""Tables that give a date in one column and the times of day in others, as pass lists often do."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

from tflow_core.errors import InputError
from tflow_core.formats import dates
from tflow_core.formats.context import Ambiguous, Reading
from tflow_core.formats.delimited import Row, Table, key
from tflow_core.formats.tables.headings import Sheet, edge_columns

_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm]|Z| ?UTC)?")
_DATE_HEADING = re.compile(r"(?:(start|aos|begin|end|stop|los)_?|pass_|utc_)?(?:date|day)(?:_[a-z_]*)?")
_DAY_OF_YEAR = ("doy", "day_of_year")
_ENDS = ("end", "stop", "los")


def with_dates_in_times(sheet: Sheet, reading: Reading) -> Sheet:
    """The sheet with each row's date put before its start and end, and the date's heading left empty."""
    table, named = sheet.table, {key(name) for name in reading.options["columns"] or ()}
    days = {side: found for side, found in _date_columns(table).items() if named.isdisjoint(found.values())}
    used = {position for columns in days.values() for position in columns}
    header = ["" if position in used else heading for position, heading in enumerate(table.header)]
    times = edge_columns(header, reading.options["columns"] or {}) if "start" in days else {}
    clocks = {side: times[side] for side in ("start", "end") if side in times}
    if not any(_CLOCK.fullmatch(row.cells[k]) for row in table.rows for k in clocks.values()):
        return sheet

    def day_of(row: Row, side: str) -> re.Match[str] | None:
        *year, day = (row.cells[position] for position in days.get(side, days["start"]))
        if not year and (serial := dates.from_serial(day)):
            reading.notes.warn("Numbers in the column of dates were read as a spreadsheet's dates")
            day = serial.date().isoformat()
        return dates.match_date(f"{year[0]}-{day:0>3}" if year else day)

    shown = dates.order_shown(filter(None, (day_of(row, side) for row in table.rows for side in days)))
    order, rows = reading.options["dates"] or shown, []
    for row in reading.paced(table.rows, "Reading dates"):
        cells, start = list(row.cells), None
        for side, position in clocks.items():
            if _CLOCK.fullmatch(cells[position]):
                moment = _moment(day_of(row, side), cells[position], order, row.line)
                if moment and start and moment < start and "end" not in days:
                    moment += timedelta(days=1)
                    reading.notes.default(
                        "row runs past midnight; it ends a day later", row.line, routine=True
                    )
                # A time without its date is left unreadable, so that the row is reported.
                cells[position], start = moment.isoformat(" ") if moment else "no date", moment
        rows.append(Row(row.line, cells))
    return sheet._replace(table=replace(table, header=header, rows=rows))


def _date_columns(table: Table) -> dict[str, dict[int, str]]:
    """For the start, and the end if it has its own: the column of dates, or those of the year and its day."""
    found = {}
    for position, name in enumerate(table.keys):
        if name in _DAY_OF_YEAR and "year" in table.keys:
            found["start"] = {table.keys.index("year"): "year", position: name}
        elif (heading := _DATE_HEADING.fullmatch(name)) and any(
            dates.match_date(row.cells[position]) or dates.from_serial(row.cells[position])
            for row in table.rows
        ):
            found["end" if heading[1] in _ENDS else "start"] = {position: name}
    return found


def _moment(day: re.Match[str] | None, clock: str, order: str | None, line: int) -> datetime | None:
    try:
        midnight = day and dates.read_date(day, order)
        if midnight and (whole := dates.match_date(f"{midnight.date().isoformat()} {clock}")):
            return dates.read_date(whole, None)
    except Ambiguous as error:
        raise Ambiguous(f"line {line}: {error}") from None
    except InputError:
        pass
    return None
