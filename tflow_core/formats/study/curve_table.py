"""A mobilisation curve from a table of two columns: a time, and the share that is ready by then."""

import re
from pathlib import Path

from tflow_core.errors import InputError, at_place
from tflow_core.formats import delimited
from tflow_core.formats.context import Notes, Reading, place_text
from tflow_core.formats.source_file import SourceFile
from tflow_core.formats.study import fields
from tflow_core.formats.tables import xlsx_file
from tflow_core.model.mobilisation import curve_text, parse_curve, parse_share
from tflow_core.model.numbers import ratio
from tflow_core.model.units import parse_number, parse_time

_OF_TIME = re.compile(r"time|minute|hour|second|\b(min|h|s|t)\b", re.IGNORECASE)
_OF_SHARE = re.compile(r"share|%|per ?cent|fraction|cumul", re.IGNORECASE)


def _columns(heading: list[str]) -> list[int]:
    """Those of the time and of the share: by their headings if these tell, and else all in their order."""
    words = [cell.replace("_", " ") for cell in heading]
    times = [k for k, cell in enumerate(words) if _OF_TIME.search(cell)]
    shares = [k for k, cell in enumerate(words) if _OF_SHARE.search(cell)]
    times, shares = (
        one if len(one) == 1 else [k for k in one if k not in other]
        for one, other in ((times, shares), (shares, times))
    )
    if len(heading) == 2 and times != shares and (times == [1] or shares == [0]):
        return [1, 0]
    return [*times, *shares] if len(times) == len(shares) == 1 and times != shares else [*range(len(heading))]


def curve_in(path: str) -> str:
    """The curve as text. The time's heading may name a unit, and shares that end at 100 are percentages."""
    with at_place(Path(path).name):
        source, notes = SourceFile.open(path), Notes()
        if xlsx_file.recognises(source):
            rows = [
                row for _, sheet in xlsx_file.read_sheets(source, Reading({}, notes))[:1] for row in sheet
            ]
            heading, rows, plain = rows[0].cells if rows else [], rows[1:], lambda cell: cell
        else:
            table = delimited.read_table(source, None, notes)
            heading, rows, plain = table.header, table.rows, table.decimals.plain_or_refused
        columns = _columns(heading)
        if len(columns) != 2 or not rows or any(cell[:1].isdigit() for cell in heading) or notes.skipped:
            raise InputError(
                "expected two columns with headings: a time, and the share that is ready by then"
            )
        corners = []
        for row in rows:
            with at_place(place_text(row.line)):
                time, share = (plain(row.cells[k]) if k < len(row.cells) else "" for k in columns)
                try:
                    seconds = fields.seconds(parse_number(time), fields.time_unit(heading[columns[0]], None))
                except InputError:
                    seconds = parse_time(time)
                corners.append((seconds, parse_share(share)))
        whole = 100 if corners[-1][1] > 1 else 1
        text = curve_text(tuple((time, ratio(share, whole)) for time, share in corners))
        parse_curve(text)
    return text
