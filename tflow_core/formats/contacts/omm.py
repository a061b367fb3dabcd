"""Orbits as CCSDS orbit mean-elements messages (OMM), in JSON, CSV, XML or keyword lines."""

import math
import re
from collections.abc import Iterator
from typing import Any

from tflow_core.errors import InputError, at_place
from tflow_core.formats.contacts import tle
from tflow_core.formats.contacts.microseconds import SECOND, unix_micros
from tflow_core.formats.contacts.passes import PassPlan
from tflow_core.formats.contacts.tle_elements import Satellite
from tflow_core.formats.context import Place, Reading
from tflow_core.formats.delimited import key, read_table
from tflow_core.formats.safe_xml import iter_elements
from tflow_core.formats.source_file import SourceFile
from tflow_core.formats.tables.cells import composed
from tflow_core.model.numbers import exact, quoted
from tflow_core.model.scenario import Scenario

OPTIONS = tle.OPTIONS

_Message = tuple[Place, dict[str, Any]]

# SGP4 would turn elements of any other kind into a wrong orbit without complaint.
_REQUIRED_IF_STATED = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "TLE"),
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "EPHEMERIS_TYPE": ("0", "2", "SGP4"),
}
_ANGLES = ("ARG_OF_PERICENTER", "INCLINATION", "MEAN_ANOMALY", "RA_OF_ASC_NODE")
_KEYWORD = re.compile(r"\s*(\w+)\s*=\s*(.*?)(?:\s+\[[^][]*\])?\s*")
_DAY = 86400
_UNIX_DAY_0 = 7306  # SGP4 counts days from 1949-12-31


def recognises(source: SourceFile) -> bool:
    head = re.sub(r"[ \xa0-]", "_", source.head.upper())
    return "MEAN_MOTION" in head and "RA_OF_ASC_NODE" in head


def read(source: SourceFile, reading: Reading) -> Scenario:
    plan, satellites = PassPlan(reading, "bits"), []
    for place, message in plan.paced(list(_messages(source, reading)), "Reading orbits"):
        reading.notes.count("satellites")
        try:
            given = ((name, value) for name, value in message.items() if value not in (None, ""))
            fields = {key(name).upper(): composed(str(value)).strip() for name, value in given}
            satellites.append(_satellite(fields, place))
        except InputError as error:
            plan.fault(error, place)
    return tle.plan_of_orbits(satellites, plan)


def _messages(source: SourceFile, reading: Reading) -> Iterator[_Message]:
    start = source.head.lstrip()[:1]
    if start in ("[", "{") or re.search(r'"MEAN_MOTION"\s*:', source.head):
        entries = parsed if isinstance(parsed := source.json(), list) else [parsed]
        for number, entry in enumerate(entries, 1):
            yield f"entry {number}", entry if isinstance(entry, dict) else {}
    elif start == "<":
        for segment in iter_elements(source, "segment"):
            yield segment.line, {element.tag: (element.text or "").strip() for element in segment.iter()}
    elif re.search(r"MEAN_MOTION\s*=", source.head, re.IGNORECASE):
        yield from _keyword_messages(source.text(reading.notes))
    else:
        table = read_table(source, lambda keys: "mean_motion" in keys, reading.notes, control=reading.control)
        for line, cells in table.rows:
            texts = (cell.replace(",", ".") if re.fullmatch(r"[-+\d,eE]+", cell) else cell for cell in cells)
            yield line, dict(zip(table.header, texts, strict=True))


def _keyword_messages(text: str) -> list[_Message]:
    messages: list[_Message] = []
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) < 300 and (match := _KEYWORD.fullmatch(line)):
            if not messages or match[1] in messages[-1][1]:
                messages.append((number, {}))
            messages[-1][1][match[1]] = match[2]
    return messages


def _satellite(fields: dict[str, str], place: Place) -> Satellite:
    from sgp4.api import WGS72, Satrec

    for name, allowed in _REQUIRED_IF_STATED.items():
        if fields.get(name, allowed[0]).upper() not in allowed:
            raise InputError(f"{name} is {quoted(fields[name])}, and tflow follows only SGP4's own elements")
    if missing := [
        key for key in ("EPOCH", "MEAN_MOTION", "ECCENTRICITY", *_ANGLES, "BSTAR") if key not in fields
    ]:
        raise InputError(f"the elements lack {missing[0]}")
    number = fields.get("NORAD_CAT_ID") or fields.get("OBJECT_ID") or fields.get("OBJECT_NAME")
    if not number:
        raise InputError("the elements name no satellite")

    def value(key: str) -> float:
        with at_place(key):
            return float(exact(fields[key]))

    with at_place("EPOCH"):
        epoch = float(unix_micros(fields["EPOCH"]) / SECOND)
    perigee, inclination, anomaly, node = (math.radians(value(key)) for key in _ANGLES)
    drag, eccentricity, motion = value("BSTAR"), value("ECCENTRICITY"), value("MEAN_MOTION") * math.tau / 1440
    if not (0 <= eccentricity < 1 and motion > 0 and 0 <= inclination <= math.pi):
        raise InputError("the elements describe no orbit")
    # SGP4 uses neither the catalogue number, which may be too long for it, nor the changes of mean motion.
    elements, day = Satrec(), epoch / _DAY + _UNIX_DAY_0
    elements.sgp4init(
        WGS72, "i", 0, day, drag, 0, 0, eccentricity, perigee, inclination, anomaly, motion, node
    )
    if elements.error:
        raise InputError("the elements describe no orbit")
    return Satellite(fields.get("OBJECT_NAME", number), number, epoch, elements, place)
