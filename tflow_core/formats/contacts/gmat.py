"""GMAT's ContactLocator reports: by observer, one row a pass, or samples of each pass."""

import math
import re
from fractions import Fraction

from tflow_core.errors import InputError
from tflow_core.formats.contacts.microseconds import LIGHT_METRES_PER_S, unix_micros
from tflow_core.formats.contacts.passes import PASS_OPTIONS, PassPlan, Sighting
from tflow_core.formats.context import Reading
from tflow_core.formats.delimited import Row, key
from tflow_core.formats.source_file import SourceFile
from tflow_core.model.numbers import Number, exact, quoted
from tflow_core.model.scenario import Scenario

OPTIONS = PASS_OPTIONS

_UNIX_MJD = Fraction("10587.5")  # GMAT counts days from 1941-01-05 12:00, unlike everyone else
_TIME_FORMS = ("utc", "utcgregorian", "iso_yd", "isoyd", "utc_mjd", "utcmjd", "utcmodjulian")
_TARGET = re.compile(r"(?:^|(?<=\r))[ \t]*Target:[ \t]*\S", re.IGNORECASE | re.MULTILINE)
_BODY = re.compile(r"Observer|Start Time|no\s+contact", re.IGNORECASE)
_LABEL = re.compile(r"(target|observer|number of events) ?: ?(.+)", re.IGNORECASE)
_TIME_HEADING = re.compile(r"(start_time|stop_time|time)_(.+)")


def recognises(source: SourceFile) -> bool:
    head = source.head.replace("\xa0", " ")
    return bool(_TARGET.search(head[:2000]) and _BODY.search(head))


def read(source: SourceFile, reading: Reading) -> Scenario:
    if reading.options["also"]:
        from tflow_core.formats.contacts import reports

        return reports.read(source, reading)
    plan = PassPlan(reading, "bits")
    plan.add_passes(passes_in(source, plan))
    return plan.scenario(plan.first_second())


def passes_in(source: SourceFile, plan: PassPlan) -> list[Sighting]:
    """The report's passes. Its nodes and faults go to `plan`."""
    report = _Report(plan)
    for row in plan.paced(plan.aligned_rows(source.text(plan.notes))):
        report.take(row)
    plan.notes.count("contacts", len(report.sightings))
    return list(report.sightings.values())


class _Report:
    """Reads a report row by row, remembering the target, observer and columns that are in force."""

    def __init__(self, plan: PassPlan) -> None:
        self.sightings: dict[object, Sighting] = {}
        self._plan = plan
        self._target = self._observer = ""
        self._header: list[str] = []
        self._rows = 0
        self._in_days = False

    def take(self, row: Row) -> None:
        text = " ".join(row.cells)
        if "no contact" in text.lower():
            return
        if label := _LABEL.fullmatch(text):
            self._take_label(label[1].lower(), label[2], row.line)
        elif "time (" in text.lower():
            self._take_header(row)
        elif self._header and re.search(r"\d", text):
            self._rows += 1
            try:
                self._take_pass(row)
            except InputError as error:
                self._plan.fault(error, row.line)
        elif self._target and text.strip("- "):
            self._plan.fault(InputError("line is neither a heading nor a pass under one"), row.line)

    def _take_label(self, label: str, value: str, line: int) -> None:
        if label == "number of events":
            if value != str(self._rows):
                self._plan.notes.warn(
                    f"Line {line} counts {quoted(value)} events, but {self._rows} are listed"
                )
        else:
            self._plan.node(value)
            if label == "target":
                self._target = value
        self._observer, self._rows = value if label == "observer" else "", 0

    def _take_header(self, row: Row) -> None:
        self._header = []
        for cell in row.cells:
            name = key(cell)
            if time := _TIME_HEADING.fullmatch(name):
                if time[2] not in _TIME_FORMS:
                    raise InputError(
                        f"line {row.line}: tflow cannot read the times of {quoted(cell)}; use UTC"
                    )
                name, self._in_days = time[1], "mjd" in time[2] or "julian" in time[2]
            self._header.append(name)
        if not (
            {"start_time", "stop_time"} <= set(self._header) or {"time", "pass_number"} <= set(self._header)
        ):
            raise InputError(f"line {row.line}: expected Start Time and Stop Time, or Pass Number and Time")

    def _take_pass(self, row: Row) -> None:
        if len(row.cells) != len(self._header):
            raise InputError("the row does not have the header's columns")
        cells = dict(zip(self._header, row.cells, strict=True))
        observer = cells.get("observer", self._observer)
        if not observer or not self._target:
            raise InputError(f"pass has no {'target' if observer else 'observer'}")
        ranges = [
            exact(cells[name]) for name in ("range_km", "start_range_km", "stop_range_km") if name in cells
        ]
        delay = _light_time(ranges) if ranges else None
        if "start_time" in cells and "stop_time" in cells:
            start, end = self._moment(cells["start_time"]), self._moment(cells["stop_time"])
            self.sightings[row.line] = Sighting(self._target, observer, start, end, delay, row.line)
            self._plan.check_duration(self.sightings[row.line], cells.get("duration_s", ""))
        else:
            moment, id = self._moment(cells["time"]), (self._target, observer, cells["pass_number"])
            known = self.sightings.get(id) or Sighting(
                self._target, observer, moment, moment, delay, row.line
            )
            longest = max(known.delay or 0, delay or 0) if ranges else None
            self.sightings[id] = known._replace(
                start=min(known.start, moment), end=max(known.end, moment), delay=longest
            )
        if ranges:
            self._plan.notes.warn(
                "Each pass has the light time of its longest listed range, rounded up to 1 ms"
            )

    def _moment(self, text: str) -> Number:
        if not self._in_days:
            return unix_micros(text)
        self._plan.notes.warn("Times in days (MJD) were rounded to the nearest millisecond")
        return round((exact(text) - _UNIX_MJD) * 86_400_000) * 1000


def _light_time(kilometres: list[Number]) -> int:
    if min(kilometres) < 0:
        raise InputError("the range is negative")
    return math.ceil(Fraction(max(kilometres) * 10**6, LIGHT_METRES_PER_S)) * 1000
