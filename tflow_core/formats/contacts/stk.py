"""STK access reports, as text or CSV, and the tables that scripts make of them."""

import re
from typing import NamedTuple

from tflow_core.errors import InputError
from tflow_core.formats.contacts.microseconds import micros, unix_micros
from tflow_core.formats.contacts.passes import PASS_OPTIONS, PassPlan, Sighting
from tflow_core.formats.context import Notes, Reading
from tflow_core.formats.decimals import DECIMAL, Decimals
from tflow_core.formats.delimited import Row, key, split_rows
from tflow_core.formats.source_file import SourceFile
from tflow_core.model.numbers import Number, quoted
from tflow_core.model.options import Option
from tflow_core.model.scenario import Scenario
from tflow_core.model.words import listed

OPTIONS = (
    *PASS_OPTIONS,
    Option("pairs", "Pairs", "list", None, "For blocks without names, in order: Sat-To-Kiruna,Sat-To-Troll."),
    Option(
        "columns", "Columns", "mapping", None, "By heading or position: from=Satellite,to=2,start=3,stop=4."
    ),
    Option("epoch", "Scenario epoch", "date", None, "The UTC date that times in EpSec count from."),
    DECIMAL,
)

_DATED = ("", "utcg", "utc", "iso_ymd", "iso_yd")
_ELAPSED = {"epsec": 1, "epmin": 60, "ephr": 3600, "epday": 86400}
_ROLES = {
    "from": ("from", "source", "from_object", "satellite", "sat", "spacecraft"),
    "to": ("to", "destination", "to_object", "facility", "station", "ground_station", "place", "target"),
    "start": ("start_time",),
    "stop": ("stop_time", "end_time"),
}
_DATE = r"\d\d? [a-z]{3} \d{4} \d\d?:\d\d:\d\d[.\d]*"
_HEADER = re.compile(
    r"start[ _]?time[ _]*\((?:utcg|ep[a-z]{2,3}|lclg|iso-y)|\baccess\W+start time", re.IGNORECASE
)
_BARE_ROW = re.compile(rf'{_DATE}"? ?[,;\t] ?"?{_DATE}', re.IGNORECASE)
_TITLE = re.compile(r"-To-[^\r\n]{0,2000}Access Summary Report", re.IGNORECASE)
_NO_PASS = re.compile(r"-+$|(min|max|mean|total)\w* duration|(global )?statistics|no access|#", re.IGNORECASE)
_TIME_HEADING = re.compile(r"(start|stop|end)_?time_?(.*)")
_TO = re.compile("-To-", re.IGNORECASE)


class _Layout(NamedTuple):
    columns: dict[str, int]  # by role
    width: int
    seconds: int | None  # in one unit of elapsed time; None for dates


def recognises(source: SourceFile) -> bool:
    head = source.head.replace("\xa0", " ")
    if head.lstrip().startswith(("{", "<")):
        return False
    first = head.lstrip()[:300].splitlines()[:1]
    return bool(_HEADER.search(head) or _TITLE.search(head[:4000]) or _BARE_ROW.search("".join(first)))


def read(source: SourceFile, reading: Reading) -> Scenario:
    if reading.options["also"]:
        from tflow_core.formats.contacts import reports

        return reports.read(source, reading)
    plan, unnamed = PassPlan(reading, "bits"), UnnamedPairs(reading.options["pairs"])
    sightings, is_elapsed = passes_in(source, plan, unnamed)
    unnamed.report(reading.notes)
    plan.add_passes(sightings)
    return plan.scenario(epoch=reading.options["epoch"]) if is_elapsed else plan.scenario(plan.first_second())


class UnnamedPairs:
    """Names for the blocks that have none: those of the option `pairs`, and then made-up ones."""

    def __init__(self, given: tuple[str, ...] | None) -> None:
        self._given = [_pair(text) for text in given or ()]
        self.used: list[tuple[str, str]] = []

    def next(self) -> tuple[str, str]:
        number = len(self.used)
        self.used.append(
            self._given[number] if number < len(self._given) else (f"A{number + 1}", f"B{number + 1}")
        )
        return self.used[-1]

    def report(self, notes: Notes) -> None:
        if len(self._given) > len(self.used):
            raise InputError(f"pairs: {len(self._given)} given, but {len(self.used)} blocks lack names")
        names = tuple(f"{first}-To-{second}" for first, second in self.used)
        if made_up := names[len(self._given) :]:
            notes.assume("pairs", names, f"The report names no pairs; they were called {listed(made_up)}")


def passes_in(source: SourceFile, plan: PassPlan, unnamed: UnnamedPairs) -> tuple[list[Sighting], bool]:
    """The report's passes, and whether their times count from an epoch. Its nodes and faults go to `plan`."""
    reading, text = plan.reading, source.text(plan.notes)
    for role in reading.options["columns"] or ():
        if role not in _ROLES:
            raise InputError(f"columns: {quoted(role)} is not one of {', '.join(_ROLES)}")
    separator = _separator(text)
    rows = list(split_rows(text, separator, reading.control)) if separator else plan.aligned_rows(text)
    cells = (cell for row in rows for cell in row.cells)
    report = _Report(plan, unnamed, Decimals(cells, separator, reading.notes, reading.options["decimal"]))
    for row, following in zip(plan.paced(rows), [*rows[1:], None], strict=False):
        report.take(row, following)
    return report.sightings, bool(report.is_elapsed)


def _separator(text: str) -> str:
    """The character between the start and the stop, or "" if the columns are aligned with blanks."""
    sample = text[:65_536]
    found = re.search(r"start[ _]?time[^,;|\t\n]{0,14}([,;|\t])", sample, re.IGNORECASE) or re.search(
        r':\d\d(?:[.,]\d+)?Z?"? ?([,;|\t]) ?"?\d', sample
    )
    return found[1] if found and not re.search(r"^\s*-{3,}\s+-{3,}", sample[:8000], re.MULTILINE) else ""


def _pair(text: str) -> tuple[str, str]:
    names = [name.strip() for name in _TO.split(text, maxsplit=1)]
    if len(names) != 2 or not all(names):
        raise InputError(f"{quoted(text)} is not a pair such as Sat-To-Kiruna")
    return names[0], names[1]


def _is_date(cell: str) -> bool:
    try:
        unix_micros(cell)
    except InputError:
        return False
    return True


class _Report:
    """Reads a report row by row, remembering the columns and the pair of the block that it is in."""

    def __init__(self, plan: PassPlan, unnamed: UnnamedPairs, decimals: Decimals) -> None:
        self.is_elapsed: bool | None = None
        self._plan, self._decimals = plan, decimals
        self._mapping: dict[str, str] = plan.reading.options["columns"] or {}
        self.sightings: list[Sighting] = []
        self._layout: _Layout | None = None
        self._pair: tuple[str, str] | None = None
        self._block_has_rows = False
        self._unnamed = unnamed

    def take(self, row: Row, following: Row | None) -> None:
        filled = [cell for cell in row.cells if cell]
        if _NO_PASS.match(filled[0]):
            return
        if self._is_header(filled):
            self._use(self._headed(row), row.line)
        elif len(filled) == 1 and _TO.search(filled[0]) and following and self._opens_block(following):
            if ":" not in filled[0]:
                self._pair, self._block_has_rows = _pair(filled[0]), False
                for name in self._pair:
                    self._plan.node(name)
        else:
            if self._layout is None and sum(map(_is_date, filled)) >= 2:
                self._use(self._guessed(row), row.line)
            if self._layout and len(filled) > 1 and not _TO.search(filled[0]):
                self._take_pass(row, self._layout)
            elif self._layout:
                self._plan.notes.skip("line is neither a heading nor a pass", row.line)

    def _is_header(self, cells: list[str]) -> bool:
        if cells[0].isdigit():
            return False
        start = key(self._mapping.get("start", ""))
        names = [key(cell) for cell in cells if not cell[:1].isdigit()]
        return any(
            name.startswith(("start_time", "starttime")) or (start and name == start) for name in names
        )

    def _opens_block(self, row: Row) -> bool:
        """Whether the row before this one names a pair. The title has -To- too, but no header after it."""
        return not row.cells[0].strip("-") or self._is_header(row.cells)

    def _use(self, layout: _Layout, line: int) -> None:
        if not {"start", "stop"} <= layout.columns.keys():
            raise InputError(f"line {line}: found no start and stop times; name them with the option columns")
        if self.is_elapsed not in (None, layout.seconds is not None):
            raise InputError(f"line {line}: the report mixes dates with times after its epoch")
        self._layout, self.is_elapsed = layout, layout.seconds is not None
        self._end_block()

    def _end_block(self) -> None:
        if self._block_has_rows:
            self._pair, self._block_has_rows = None, False

    def _headed(self, row: Row) -> _Layout:
        keys, forms = [key(cell) for cell in row.cells], {}
        names = list(keys)
        for position, name in enumerate(keys):
            if time := _TIME_HEADING.fullmatch(name):
                names[position], forms[position] = f"{time[1]}_time", time[2]
        roles = {**_ROLES, "number": ("access",), "duration": ("duration_sec", "duration_s")}
        columns = {role: names.index(n) for role, known in roles.items() for n in known[::-1] if n in names}
        columns |= self._mapped(keys, row.line)
        used = {forms.get(columns.get(role, -1), "") for role in ("start", "stop")}
        if len(used) > 1 or not used <= {*_DATED, *_ELAPSED}:
            raise InputError(
                f"line {row.line}: the start and stop times must both be in UTCG, or both in EpSec"
            )
        return _Layout(columns, max(n for n, name in enumerate(keys, 1) if name), _ELAPSED.get(used.pop()))

    def _guessed(self, row: Row) -> _Layout:
        """Without a header: the first two dates, and the first two names."""
        dates = [n for n, cell in enumerate(row.cells) if _is_date(cell)]
        names = [n for n, cell in enumerate(row.cells) if n not in dates and re.search("[A-Za-z]", cell)]
        columns = dict(zip(("start", "stop"), dates, strict=False)) | dict(
            zip(("from", "to"), names, strict=False)
        )
        columns |= self._mapped([""] * len(row.cells), row.line)
        if not self._mapping:
            found = {role: str(position + 1) for role, position in columns.items()}
            shown = ", ".join(f"{role}={position}" for role, position in found.items())
            self._plan.notes.assume("columns", found, f"The table has no header; it was read as {shown}")
        if row.cells[0] == "1":
            columns["number"] = 0
        return _Layout(columns, len(row.cells), None)

    def _mapped(self, keys: list[str], line: int) -> dict[str, int]:
        positions = {str(n + 1): n for n in range(len(keys))} | {
            name: n for n, name in enumerate(keys) if name
        }
        for name in self._mapping.values():
            if key(name) not in positions:
                raise InputError(f"columns: line {line} has no column {quoted(name)}")
        return {role: positions[key(name)] for role, name in self._mapping.items()}

    def _take_pass(self, row: Row, layout: _Layout) -> None:
        self._plan.notes.count("contacts")
        try:
            if len(row.cells) <= max(layout.columns.values()) or any(row.cells[layout.width :]):
                raise InputError("the row does not have the header's columns")
            cells = {role: row.cells[position] for role, position in layout.columns.items()}
            if cells.get("number") == "1" and self._unnamed.used[-1:] == [self._pair]:
                self._end_block()
            first, second = self._names(cells)
            start, stop = (self._moment(cells[role], layout.seconds) for role in ("start", "stop"))
            self.sightings.append(Sighting(first, second, start, stop, None, row.line))
            self._plan.check_duration(self.sightings[-1], cells.get("duration", ""))
        except InputError as error:
            self._plan.fault(error, row.line)

    def _names(self, cells: dict[str, str]) -> tuple[str, str]:
        first, second = cells.get("from"), cells.get("to")
        if "" in (first, second):
            raise InputError("pass lacks a name")
        if first and second:
            return first, second
        if self._pair is None:
            self._pair = self._unnamed.next()
        self._block_has_rows = True
        return first or self._pair[0], second or self._pair[1]

    def _moment(self, text: str, seconds: int | None) -> Number:
        return unix_micros(text) if seconds is None else micros(self._decimals.number(text) * seconds)
