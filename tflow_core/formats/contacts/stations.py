"""Ground stations, typed in a line or listed in a small table."""

import re
from collections.abc import Callable
from typing import NamedTuple

from tflow_core.errors import InputError, at_place
from tflow_core.formats.context import Reading
from tflow_core.formats.delimited import read_table
from tflow_core.formats.source_file import SourceFile
from tflow_core.model.numbers import Number, exact, quoted, ratio

DEFAULT_STATIONS = "Svalbard,78.23,15.41; Wallops,37.94,-75.46; Santiago,-33.15,-70.67; Dongara,-29.05,115.35"

HEADINGS = {
    "name": ("name", "station", "ground_station", "id", "site"),
    "latitude": ("latitude", "lat", "latitude_deg", "lat_deg"),
    "longitude": ("longitude", "lon", "long", "lng", "longitude_deg", "lon_deg"),
    "height": ("height", "height_m", "altitude", "altitude_m", "alt", "alt_m", "elevation_m"),
    "mask": ("mask", "mask_deg", "elevation_mask", "min_elevation", "min_elevation_deg"),
}
_RANGES = {"latitude": (-90, 90), "longitude": (-180, 360), "height": (-1000, 100_000), "mask": (-5, 90)}
_SIDES = {"latitude": ("N", "S"), "longitude": ("E", "W")}
_LONGEST_ANGLE = 60  # characters
_ANGLE = re.compile(
    r"""([NSEW]?) *([-−]?)([\d.,]+) *[°º]? *"""
    r"""(?:(?<=[°º ])([\d.,]+) *['′’] *(?:([\d.,]+) *["″”] *)?)?([NSEW]?)""",
    re.IGNORECASE,
)


class Station(NamedTuple):
    name: str
    latitude: float
    longitude: float
    height: float = 0  # metres
    mask: float | None = None  # degrees; None takes the plan's


def stations_of(reading: Reading) -> list[Station]:
    typed, path = reading.options["stations"], reading.options["stations_file"]
    if not typed and not path:
        typed = DEFAULT_STATIONS
        remark = "No ground stations were given; Svalbard, Wallops, Santiago and Dongara stand in"
        reading.notes.assume("stations", typed, remark)
    with at_place("stations"):
        stations = [_typed(text) for text in re.split(r"[;\n]", typed or "") if text.strip()]
    if path:
        with at_place("stations_file"):
            stations += listed_stations(SourceFile.open(path, notes=reading.notes), reading)
    return stations


def in_range(what: str, value: Number) -> float:
    lowest, highest = _RANGES[what]
    if not lowest <= value <= highest:
        raise InputError(f"the {what} must be from {lowest} to {highest}, but is {float(value):g}")
    return float(value)


def _station(name: str, values: dict[str, Number]) -> Station:
    if not name or not {"latitude", "longitude"} <= values.keys():
        raise InputError("a station needs a name, a latitude and a longitude")
    return Station(name, **{what: in_range(what, value) for what, value in values.items()})


def _figure(what: str, text: str, number: Callable[[str], Number]) -> Number:
    """A number. A latitude or a longitude may be written as on a map: 75.46 W, or 47°52'48"N."""
    with at_place(what):
        if what not in _SIDES or not (angle := _ANGLE.fullmatch(text[: _LONGEST_ANGLE + 1])):
            return number(text)
        before, sign, degrees, minutes, seconds, after = angle.groups("")
        side = (before + after).upper()
        parts = [number(part or "0") for part in (degrees, minutes, seconds)]
        if side and (side not in _SIDES[what] or sign):
            raise InputError(f"expected a sign, or else {' or '.join(_SIDES[what])}; found {quoted(text)}")
        if max(parts[1:]) >= 60 or len(text) > _LONGEST_ANGLE:
            raise InputError(f"{quoted(text)} is no angle")
        size = parts[0] + ratio(parts[1], 60) + ratio(parts[2], 3600)
        return -size if sign or side == _SIDES[what][1] else size


def _typed(text: str) -> Station:
    name, *numbers = (part.strip() for part in text.split(":" if ":" in text else ","))
    with at_place(quoted(text.strip())):
        if not 2 <= len(numbers) <= 4:
            raise InputError("expected NAME,LATITUDE,LONGITUDE, then perhaps metres of height and a mask")
        cells = zip(_RANGES, numbers, strict=False)
        return _station(name, {what: _figure(what, cell, exact) for what, cell in cells if cell})


def listed_stations(source: SourceFile, reading: Reading) -> list[Station]:
    """A faulty row stops the import: a plan that lacks a station would mislead."""

    def is_header(keys: list[str]) -> bool:
        return all(set(keys) & set(HEADINGS[what]) for what in ("name", "latitude", "longitude"))

    with at_place("expected the columns name, latitude and longitude"):
        table = read_table(source, is_header, reading.notes, decimal=reading.options["decimal"])
    columns = {what: at for what, names in HEADINGS.items() if (at := table.column(*names)) is not None}
    for position, heading in enumerate(table.header):
        if position not in columns.values():
            reading.notes.warn(f"The stations' column {quoted(heading)} was not used")
    name, stations = columns.pop("name"), []
    for line, cells in table.rows:
        with at_place(f"line {line}"):
            given = ((what, cells[at]) for what, at in columns.items() if cells[at])
            values = {what: _figure(what, cell, table.decimals.number) for what, cell in given}
            stations.append(_station(cells[name], values))
    return stations
