"""Tables whose rows have a position or a WKT geometry, as layers."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from tflow_core.errors import InputError
from tflow_core.formats.context import Ambiguous, BadValue, Reading
from tflow_core.formats.coordinates import LON_LAT
from tflow_core.formats.delimited import TOTALS, Table
from tflow_core.formats.layers import shapes
from tflow_core.formats.layers.layer import Feature, Layer, Listed, layer_of
from tflow_core.formats.placing import is_unset
from tflow_core.formats.source_file import SourceFile
from tflow_core.formats.tables import csv_file, xlsx_file
from tflow_core.formats.tables.cells import Typed, composed, unescaped
from tflow_core.formats.tables.headings import Sheet, position_columns
from tflow_core.formats.values import is_missing
from tflow_core.model.scenario import Point

_GEOMETRY_HEADINGS = ("wkt", "geometry", "the_geom", "geom", "wkt_geom", "shape", "location", "point")
_WKT_STARTS = ("POINT", "LINESTRING", "POLYGON", "MULTI")


def is_table(source: SourceFile) -> bool:
    return xlsx_file.recognises(source) or csv_file.recognises(source)


def layers(source: SourceFile, reading: Reading) -> list[Listed]:
    sheets = (xlsx_file if xlsx_file.recognises(source) else csv_file).sheets(source, reading)
    placed = [each for each in sheets if position_columns(each.table.header) or _wkt_column(each.table)]
    names = [each.name or Path(source.name).stem for each in placed]
    return [Listed(name, partial(_read, name, each)) for name, each in zip(names, placed, strict=True)]


def _wkt_column(table: Table) -> list[int]:
    """The column of geometries, if there is one, in a list."""
    named = (table.keys.index(heading) for heading in _GEOMETRY_HEADINGS if heading in table.keys)
    return [k for k in named if any(row.cells[k].upper().startswith(_WKT_STARTS) for row in table.rows)][:1]


def _read(name: str, sheet: Sheet, reading: Reading, most: int | None) -> Layer:
    import shapely

    table = sheet.table

    def plain(cell: str) -> str:
        return cell if type(cell) is Typed else table.decimals.plain_or_refused(cell)

    def coordinate(cell: str) -> str:
        """Degrees have no thousands, so a lone comma is a decimal one. So it is where nothing else tells."""
        with suppress(Ambiguous):
            if pair and not pair[2]:
                return plain(cell)
        return cell.replace(",", "" if "." in cell else ".").replace("−", "-")

    wkt, pair = _wkt_column(table), position_columns(table.header)
    used = wkt or (pair[:2] if pair else ())
    named = [(k, heading) for k, heading in enumerate(table.header) if k not in used and heading]
    features: list[Feature] = []
    for line, cells in reading.paced(table.rows[:most], "Reading rows"):
        place = f"{sheet.name} row {line}" if sheet.name else f"line {line}"
        with reading.notes.skipping(place):
            if cells[0].lower() in TOTALS:
                raise BadValue("the row looks like a total")
            if any(is_missing(cells[k]) for k in used):
                raise BadValue("a row has no position")
            shape = _from_wkt(cells[wkt[0]]) if wkt else _position([coordinate(cells[k]) for k in used])
            row = {heading: _text(cells[k]) for k, heading in named}
            features.append((place, shape, row))
    if not wkt:
        points = [point for _, point, _ in features]
        for (place, _, _), unset in zip(features, blanks := is_unset(points), strict=True):
            if unset:
                reading.notes.skip("the position is 0, 0, which stands for none", place)
        made = zip(features, shapely.points(points) if points else (), blanks, strict=True)
        features = [(place, point, row) for (place, _, row), point, unset in made if not unset]
    crs = LON_LAT if pair and pair[2] and not wkt else ""
    return replace(layer_of(name, features, crs, reading.notes), plain_number=plain)


def _text(cell: str) -> str:
    return cell if type(cell) is Typed else unescaped(cell)


def _position(cells: list[str]) -> Point:
    try:
        return shapes.position(cells)
    except InputError:
        raise BadValue("a row's position is not two numbers") from None


def _from_wkt(text: str) -> Any:
    import numpy as np
    import shapely

    is_plain = text.upper().startswith(_WKT_STARTS) and not text.upper().startswith(("MULTIC", "MULTIS"))
    with np.errstate(all="ignore"):  # A number that overflows is refused later, as out of range.
        shape = shapely.from_wkt(composed(text).replace("−", "-"), on_invalid="ignore") if is_plain else None
    if shape is None:
        raise BadValue("a geometry is not a WKT point, line or polygon")
    return shape
