"""A contact plan worked out from orbits (TLE), ground stations and rates."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from itertools import combinations
from typing import Any

from tflow_core.errors import InputError, at_place
from tflow_core.formats import limits
from tflow_core.formats.contacts.equipment import EQUIPMENT_OPTIONS
from tflow_core.formats.contacts.microseconds import SECOND, date_of, rate_option
from tflow_core.formats.contacts.passes import DEFAULT_RATE, PassPlan, Sighting
from tflow_core.formats.contacts.plan import Contact
from tflow_core.formats.contacts.tle_elements import Satellite, newest_elements, satellites_in
from tflow_core.formats.context import Reading
from tflow_core.formats.decimals import DECIMAL
from tflow_core.formats.source_file import SourceFile
from tflow_core.model.globe import Globe, Orbit, Site
from tflow_core.model.numbers import Number, quoted
from tflow_core.model.options import Option
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_date

OPTIONS = (
    Option(
        "stations", "Ground stations", "text", None, "NAME,LATITUDE,LONGITUDE[,METRES[,MASK]]; and so on."
    ),
    Option(
        "stations_file",
        "Table of stations",
        "path",
        None,
        "With name, latitude and longitude columns.",
        blank="none",
    ),
    Option("mask", "Elevation mask (°)", "number", None, "Degrees above the horizon; 10 unless given."),
    Option("start", "Start", "date", None, "UTC; by default, the midnight before the newest elements."),
    Option("duration", "Duration", "time", None, "24 h unless given."),
    Option("rate", "Downlink rate", "text", None, f"{DEFAULT_RATE} unless given."),
    Option("uplink_rate", "Uplink rate", "text", None, "Without one, there are no uplinks."),
    Option("cross_link_rate", "Cross-link rate", "text", None, "Without one, there are no cross-links."),
    Option("cross_link_range", "Cross-link range (km)", "number", None, "5,000 unless given.", blank="5000"),
    Option(
        "satellites", "Satellites", "list", None, "Names or catalogue numbers; by default, all.", blank="all"
    ),
    *EQUIPMENT_OPTIONS,
    DECIMAL,
)

_Way = tuple[str, Number | None]  # one direction of a pass: its kind of link, and its rate

_DAY = 86400
_LONGEST_DAYS = 31  # elements cannot predict passes for longer
_FRESH_DAYS = 14  # older elements may put passes minutes off
_MOST_SATELLITE_DAYS = 20_000  # this and the next two bound the time and memory of one import
_MOST_LINKED_SATELLITE_DAYS = 1_000  # cross-links keep every track in memory
_MOST_PAIR_DAYS = 200_000
_LINES = re.compile(
    r"(?:^|(?<=\r))[ \t]*1 [ \dA-Z]{4}\d[A-Z ] .{40,80}[\r\n]\s{0,99}2 [ \dA-Z]{4}\d ", re.MULTILINE
)


def recognises(source: SourceFile) -> bool:
    return bool(_LINES.search(source.head.replace("\xa0", " ")))


def read(source: SourceFile, reading: Reading) -> Scenario:
    plan = PassPlan(reading, "bits")
    return plan_of_orbits(satellites_in(source.text(reading.notes), plan), plan)


def plan_of_orbits(listed: list[Satellite], plan: PassPlan) -> Scenario:
    """Work out the passes of the satellites that the options choose."""
    from tflow_core.formats.contacts.orbits import Track, station_passes
    from tflow_core.formats.contacts.stations import in_range, stations_of

    reading = plan.reading
    known = newest_elements(listed, reading.notes)
    satellites = _chosen(known, reading.options["satellites"])
    for _ in range(len(known) - len(satellites)):
        reading.notes.skip("satellite was not chosen", routine=True, option="satellites")
    if not satellites:
        return plan.scenario()
    stations = stations_of(reading)
    reading.notes.count("stations", len(stations))
    for id in (*(satellite.id for satellite in satellites), *(station.name for station in stations)):
        if id in plan.nodes:
            raise InputError(f"stations: the name {quoted(id)} is used twice")
        plan.node(id)
    start, duration = _period(satellites, reading)
    with at_place("mask"):
        mask = 10.0
        if any(station.mask is None for station in stations):
            mask = in_range("mask", reading.option("mask", 10, "Passes count from 10° above the horizon"))
    reading.option("rate", DEFAULT_RATE, f"No downlink rate was given; {DEFAULT_RATE} is only a stand-in")
    reading.option("uplink_rate", "0", "There are no uplinks")
    if len(satellites) > 1:
        reading.option("cross_link_rate", "0", "There are no cross-links")
    down, up = rate_option(reading, "rate", DEFAULT_RATE), rate_option(reading, "uplink_rate")
    across = rate_option(reading, "cross_link_rate")
    _require_within_limits(len(satellites), len(stations), across != 0, duration)

    tracks, sightings = {}, []
    for done, satellite in enumerate(satellites):
        track = Track(satellite.elements, start, duration)
        for station in stations:
            reading.control.step("Finding passes", done / len(satellites))
            ends, passes = (satellite.id, station.name), station_passes(track, station, mask)
            sightings += _add_passes(plan, ends, passes, ("downlink", down), ("uplink", up))
        if track.lost_at <= duration:
            reading.notes.default("orbit decays, so the satellite has no passes after that", satellite.line)
        if across != 0:
            tracks[satellite.id] = track
    _add_cross_links(plan, tracks, across)
    plan.satellites = {satellite.id for satellite in satellites}
    plan.warn_of_shared_antennas(sightings)
    reading.notes.warn(
        "Passes were cut to whole seconds; each has its longest light time, rounded up to 1 ms",
        routine=True,
    )
    sites = tuple(Site(station.name, station.latitude, station.longitude) for station in stations)
    orbits = tuple(Orbit.of(satellite.id, satellite.elements) for satellite in satellites)
    deadline = duration if reading.options["antennas"] else None  # the period that is to be booked
    return replace(
        plan.scenario(epoch=start), deadline=deadline, globe=Globe(sites, orbits, start.timestamp())
    )


def _chosen(satellites: list[Satellite], wanted: tuple[str, ...] | None) -> list[Satellite]:
    if not wanted:
        return satellites
    known = {name.casefold(): s for s in satellites for name in (s.number.lstrip("0"), s.number, s.id)}
    for name in wanted:
        if name.casefold() not in known:
            raise InputError(f"satellites: the file has no {quoted(name)}")
    return list({known[name.casefold()].id: known[name.casefold()] for name in wanted}.values())


def _period(satellites: list[Satellite], reading: Reading) -> tuple[datetime, int]:
    midnight = date_of(int(max(satellite.epoch for satellite in satellites) // _DAY * _DAY * SECOND))
    remark = f"The plan starts at {format_date(0, midnight)}, on the day of the newest elements"
    start = reading.option("start", midnight, remark)
    duration = math.floor(reading.option("duration", _DAY, "The plan covers 24 h"))
    if not 1 <= duration <= _LONGEST_DAYS * _DAY:
        raise InputError(f"duration: must be from 1 s to {_LONGEST_DAYS} days")
    for satellite in satellites:
        age = start.timestamp() - satellite.epoch
        if max(abs(age), abs(age + duration)) > _FRESH_DAYS * _DAY:
            what = f"elements are used over {_FRESH_DAYS} days from their date, so passes may be minutes off"
            reading.notes.default(what, satellite.line)
    if max(abs(start.timestamp() - satellite.epoch) for satellite in satellites) > 100 * 365 * _DAY:
        raise InputError("start: must be within a century of the elements' dates")
    return start, duration


def _require_within_limits(satellites: int, stations: int, is_linked: bool, duration: int) -> None:
    days = max(duration / _DAY, 0.1)  # short periods still cost something for each pair
    pairs = satellites * stations + is_linked * math.comb(satellites, 2)
    with at_place("choose fewer satellites or a shorter duration"):
        most = _MOST_LINKED_SATELLITE_DAYS if is_linked else _MOST_SATELLITE_DAYS
        limits.require_count("days of orbit", math.ceil(satellites * days), most)
        limits.require_count("days of pairs to follow", math.ceil(pairs * days), _MOST_PAIR_DAYS)


def _add_passes(
    plan: PassPlan, ends: tuple[str, str], passes: Iterable[tuple[int, int, int]], there: _Way, back: _Way
) -> list[Sighting]:
    """Add a contact for each pass and each direction whose rate is not 0, and return the passes."""
    found = [Sighting(*ends, a * SECOND, b * SECOND, ms * 1000, None) for a, b, ms in passes]
    plan.notes.count("passes", len(found))
    limits.require_count("passes", plan.notes.read["passes"], limits.MAX_WINDOWS // 2)
    for _, _, start, end, delay, _ in found:
        for (tail, head), (kind, rate) in ((ends, there), (ends[::-1], back)):
            if rate != 0:
                plan.add(tail, head, Contact(start, end, rate, delay or 0), kind)
    return found


def _add_cross_links(plan: PassPlan, tracks: dict[str, Any], rate: Number | None) -> None:
    from tflow_core.formats.contacts.orbits import cross_passes

    if len(tracks) < 2:
        return
    reach = plan.reading.option("cross_link_range", 5000, "Cross-links reach 5,000 km")
    if reach <= 0:
        raise InputError("cross_link_range: must be above 0")
    plan.notes.warn("Every satellite links to all others in reach at once; remove links that it cannot hold")
    for done, (first, second) in enumerate(combinations(tracks, 2)):
        plan.reading.control.step("Finding cross-links", done / math.comb(len(tracks), 2))
        passes = cross_passes(tracks[first], tracks[second], float(reach))
        _add_passes(plan, (first, second), passes, ("cross-link", rate), ("cross-link", rate))
