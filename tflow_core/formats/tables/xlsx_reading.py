"""The cells of an XLSX file as text, within the limits."""

import io
import re
import warnings
import zipfile
from datetime import date, time, timedelta
from typing import Any

from tflow_core.errors import InputError, TflowError
from tflow_core.formats import decoding, limits
from tflow_core.formats.delimited import Row
from tflow_core.formats.reading import Reading
from tflow_core.formats.source import Source
from tflow_core.formats.tables.cells import Typed
from tflow_core.model.numbers import quoted

EXCEL_ROWS = 1_048_576

_MOST_CELLS = 50_000_000
_CHUNK_BYTES = 1 << 20
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def read_sheets(source: Source, reading: Reading) -> list[tuple[str, list[Row]]]:
    """The rows that are not empty, of each visible sheet. A formula gives its stored result."""
    import openpyxl

    stream = io.BytesIO(source.data)
    try:
        _inspect(stream, len(source.data), reading)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
            sheets = []
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    sheets.append((sheet.title, _rows(sheet, reading)))
                else:
                    reading.notes.skip("the sheet is hidden", sheet.title)
            if missing := set(_sheet_names(stream)) - set(book.sheetnames):
                raise InputError(f"the workbook is damaged: the sheet {quoted(min(missing))} is missing")
            return sheets
    except (TflowError, MemoryError):
        raise
    except Exception as error:  # openpyxl and zipfile raise nearly every kind for a damaged file
        raise InputError(f"this is not a readable XLSX workbook: {quoted(error)}") from None


def _sheet_names(stream: io.BytesIO) -> list[str]:
    """openpyxl passes over a sheet whose content is missing, without a word."""
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(stream, read_only=True, keep_links=False)
    reader.read_manifest()
    reader.read_workbook()
    return [sheet.name for sheet in reader.parser.sheets]


def _inspect(stream: io.BytesIO, size: int, reading: Reading) -> None:
    """Refuse zip bombs and entities before openpyxl sees them. zipfile holds parts to their stated size."""
    with zipfile.ZipFile(stream) as archive:
        limits.require_size(sum(member.file_size for member in archive.infolist()), size)
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the workbook is compressed in a way that spreadsheets do not use")
            with archive.open(member) as part:
                chunk = part.read(_CHUNK_BYTES)
                if "<!DOCTYPE" in decoding.decode_roughly(chunk) and member.filename.endswith(
                    (".xml", ".rels")
                ):
                    raise InputError("the workbook declares XML entities, which are not allowed")
                while chunk:
                    reading.control.step("Checking the workbook")
                    following = part.read(_CHUNK_BYTES)
                    if b"<f" in chunk and (cell := _UNCALCULATED.search(chunk + following[:10_000])):
                        raise InputError(
                            f"the formula in cell {cell[1].decode()} has no stored result; "
                            "open the workbook in a spreadsheet program and save it again"
                        )
                    chunk = following


def _rows(sheet: Any, reading: Reading) -> list[Row]:
    expected = sheet.max_row
    sheet.reset_dimensions()  # some programs state them wrongly
    rows, cells_seen = [], 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells_seen += len(values)
        limits.require_count("rows in a sheet", line, EXCEL_ROWS)
        limits.require_count("cells in a sheet", cells_seen, _MOST_CELLS)
        if not line % 256:
            reading.control.step(f"Reading the sheet {sheet.title}", line / expected if expected else None)
        cells = list(map(_text, values))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            limits.require_count("columns", len(cells), limits.MAX_COLUMNS)
            rows.append(Row(line, cells))
    return rows


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return Typed(value)
    if isinstance(value, float):
        # A spreadsheet shows 15 figures; the rest is the dust of binary arithmetic.
        return Typed(f"{value:.15g}")
    if isinstance(value, timedelta):
        return Typed(f"{value.total_seconds():.3f} s")
    return value.isoformat() if isinstance(value, date | time) else str(value).strip()
