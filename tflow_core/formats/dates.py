"""Dates as spreadsheets and reports write them.

Each form is rewritten as ISO and given to `tflow_core.model.units.parse_date`, the one date parser.
"""

import calendar
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import MAXYEAR, UTC, datetime, timedelta

from tflow_core.errors import InputError
from tflow_core.formats.context import Ambiguous
from tflow_core.model.numbers import quoted
from tflow_core.model.options import Option
from tflow_core.model.units import parse_date

ORDER = Option("dates", "Order in dates", "choice", None, "Of 01/02/2027.", ("day-first", "month-first"))

_SERIAL_DAY_0 = datetime(1899, 12, 30, tzinfo=UTC)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = r"(?:(?:[T ,]++|(?<=:)|(?<=/\d{3})[-/])(?P<time>.*))?"
_FORMS = [
    re.compile(form + _TIME)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})[-/:](?P<ordinal>\d{3})(?::(?=\d\d:))?",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4}|\d\d)",
        r"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/](?P<year>\d{4}|\d\d)",
        r"(?P<day>\d\d?)[- ](?P<month>[A-Za-z]{3,9})[- ](?P<year>\d{4}|\d\d)",
        r"(?P<month>[A-Za-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]
_REPORT_DAY = re.compile(r"\d\d?[ -][A-Za-z]{3}[ -]\d{4}|\d{4}[-/](?:\d\d?[-/]\d\d?|\d{3})")
_LEAP_SECOND = re.compile(r"(?<=^\d\d:59):60")
_TWELVE_HOURS = re.compile(r"(0?[1-9]|1[0-2])((?::\d\d){0,2}(?:\.\d+)?)\s*+([ap])\.?m\.?(.*)", re.IGNORECASE)


def match_date(text: str) -> re.Match[str] | None:
    """Split text that looks like a date into its parts, for `read_date`. Otherwise return None."""
    if len(text) < 6 or text.replace(".", "", 1).isdigit():
        return None
    return next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)


def from_serial(text: str) -> datetime | None:
    """The date that a spreadsheet would mean by this number, if that lies between 1982 and 2064."""
    is_serial = re.fullmatch(r"[345]\d{4}(\.\d{1,20})?", text)
    return _SERIAL_DAY_0 + timedelta(days=float(text)) if is_serial else None


def on_24_hours(clock: str) -> str:
    """`2:30 PM` as `14:30`. Anything else stays as it is."""
    if not (match := _TWELVE_HOURS.fullmatch(clock)):
        return clock
    return f"{int(match[1]) % 12 + 12 * (match[3].lower() == 'p'):02}{match[2] or ':00'}{match[4]}"


def order_shown(dates: Iterable[re.Match[str]]) -> str | None:
    """Whether the day or the month comes first, if some date such as 31/01/2027 shows it."""
    orders = set()
    for date in dates:
        if "first" in date.re.groupindex:
            orders |= {"day-first"} if int(date["first"]) > 12 else set()
            orders |= {"month-first"} if int(date["second"]) > 12 else set()
    return orders.pop() if len(orders) == 1 else None


def read_date(match: re.Match[str], order: str | None) -> datetime:
    """Turn a match into a date. `order` is "day-first", "month-first" or None.

    Raises Ambiguous if the order matters and is not given, and InputError if there is no such date.
    """
    if "ordinal" in match.re.groupindex:
        date = _day_of_year(match["year"], match["ordinal"])
        day, month = str(date.day), str(date.month)
    elif "first" in match.re.groupindex:
        day, month = match["first"], match["second"]
        if order is None and int(day) != int(month):
            raise Ambiguous(
                f"in {quoted(match[0])}, the day or the month could come first; "
                "set the option dates to day-first or month-first"
            )
        day, month = (month, day) if order == "month-first" else (day, month)
    else:
        day, month = match["day"], match["month"]
    if not month.isdigit():
        if month[:3].lower() not in _MONTHS:
            raise InputError(f"{quoted(month)} is not a month")
        month = str(_MONTHS.index(month[:3].lower()) + 1)
    clock = re.sub(r"^(\d):", r"0\1:", on_24_hours(match["time"] or "00:00"))
    year = match["year"] if len(match["year"]) == 4 else f"20{match['year']}"
    # Dates count no leap seconds, so one is the first second of the next minute.
    clock, leaps = _LEAP_SECOND.subn(":59", clock, 1)
    date = parse_date(f"{year}-{month:0>2}-{day:0>2} {clock}")
    return date + timedelta(seconds=leaps if date.year < MAXYEAR else 0)


def _day_of_year(year: str, ordinal: str) -> datetime:
    if not 1 <= int(ordinal) <= 365 + calendar.isleap(int(year)):
        raise InputError(f"{year} has no day {ordinal}")
    return parse_date(f"{year}-01-01") + timedelta(days=int(ordinal) - 1)


def read_report_day(text: str) -> datetime | None:
    """The midnight of `1 Jun 2027`, `2027/06/01` or `2027-152` (day of the year); None for anything else.

    Programs write their reports in these forms alone, so a cell in another form is not one of their dates.
    """
    with suppress(InputError, OverflowError):
        if _REPORT_DAY.fullmatch(text) and (match := match_date(text)):
            return read_date(match, None)
    return None
