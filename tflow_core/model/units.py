"""Times, amounts and rates as people type and read them.

Parsing is exact. Formatting is for reading and may shorten an amount; with `exact=True` it gives text that
parses back to the same value, for fields that can be edited.
"""

import re
from collections.abc import Container
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from tflow_core.errors import InputError
from tflow_core.model.numbers import Number, exact_text, quoted, ratio, simplest
from tflow_core.model.numbers import exact as exact_number

_SPELLINGS = {
    "us": "µs",
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "w": "week weeks",
    "m": "metre metres meter meters",
    "km": "kilometre kilometres kilometer kilometers",
    "mi": "mile miles",
    "ft": "foot feet",
    "in": "inch inches",
    "km/h": "kph kmh kmph km/hr",
    "mph": "mi/h",
    "m/s": "mps ms",
}
"""The other ways to write each unit's symbol."""


def spellings(symbol: str) -> list[str]:
    return [symbol, *_SPELLINGS.get(symbol, "").split()]


def _by_spelling(sizes: dict[str, str]) -> dict[str, Number]:
    return {word: exact_number(size) for symbol, size in sizes.items() for word in spellings(symbol)}


# The size of each unit in seconds, metres, or metres a second. In a time such as 1h30m, "m" is minutes.
SECONDS = _by_spelling(
    {"us": "1e-6", "ms": "1e-3", "s": "1", "min": "60", "h": "3600", "d": "86400", "w": "604800"}
) | {"m": 60}
METRES = _by_spelling(
    {"mm": "1e-3", "cm": "0.01", "m": "1", "km": "1000", "in": "0.0254", "ft": "0.3048", "mi": "1609.344"}
)
METRES_A_SECOND = _by_spelling(
    {"km/h": "1/3.6", "mph": "0.44704", "m/s": "1", "ft/min": "0.00508", "knots": "1.852/3.6"}
)
_BITS = {"bit": 1, "bits": 1, "byte": 8, "bytes": 8}
_PREFIXES = ("", "k", "M", "G", "T", "P")
UNLIMITED_WORDS = {"unlimited", "inf", "infinite", "infinity", "∞", "no limit"}
_ENDLESS = {"none", "never", "open"}  # of a time; of a capacity, they could as well mean nothing at all
_NUMBER = r"[+-]?(?:\d[\d,]*+\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?(?:\s*+/\s*+\d++)?"
_PART = re.compile(rf"({_NUMBER})\s*([a-zµ]+)\s*")
_CLOCK = re.compile(r"(?:(\d{1,9})\s*d\s*)?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?")
_DATE = re.compile(r"\d{4}[-/]\d\d[-/]\d\d")
_QUANTITY = re.compile(rf"({_NUMBER})\s*+(.*)")
_DATA = re.compile(r"([kKmMgGtTpP]?)(i?)(B|b|(?i:bits?|bytes?))")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


def is_data(unit: str) -> bool:
    """Whether amounts are bits or bytes."""
    return unit.lower() in _BITS


def is_unlimited(text: str) -> bool:
    return text.strip().lower() in UNLIMITED_WORDS


def is_endless(text: str) -> bool:
    """Whether the text stands for a time that never comes."""
    return is_unlimited(text) or text.strip().lower() in _ENDLESS


def parse_flag(text: str, also_yes: Container[str] = (), also_no: Container[str] = ()) -> bool | None:
    """Read yes, true or 1 and their opposites, or one of the further words. Anything else gives None."""
    word = text.strip().lower()
    if word in ("yes", "true", "1") or word in also_yes:
        return True
    return False if word in ("no", "false", "0") or word in also_no else None


def parse_number(text: str) -> Number:
    """A number, perhaps with commas between its thousands."""
    text = text.strip()
    if "," in text and not _GROUPED.fullmatch(text):
        raise InputError(f"{quoted(text)} is not a number; write decimals with a point, as in 1.5")
    return exact_number(text.replace(",", ""))


def parse_time(text: str, epoch: datetime | None = None) -> Number:
    """Seconds from `90`, `90min`, `1h30m`, `01:30:00` (hours first, so `14:00` is 14 h) or a date."""
    text = text.strip()
    if _DATE.match(text):
        if epoch is None:
            raise InputError(f"{quoted(text)} is a date, but the scenario has no start date (epoch)")
        seconds = seconds_between(epoch, parse_date(text))
        if seconds < 0:
            raise InputError(f"{quoted(text)} is before the scenario starts, at {format_date(0, epoch)}")
        return seconds
    lowered = text.lower()
    if clock := _CLOCK.fullmatch(lowered):
        days, hours, minutes, rest = (exact_number(part or 0) for part in clock.groups())
        return simplest(((days * 24 + hours) * 60 + minutes) * 60 + rest)
    if re.fullmatch(_NUMBER, lowered):
        seconds = parse_number(lowered)
    else:
        parts = _PART.findall(lowered) if len(lowered) < 200 else []
        if (
            not parts
            or _PART.sub("", lowered)
            or any(unit not in SECONDS for _, unit in parts)
            or any(number[0] == "-" for number, _ in parts[1:])
        ):
            raise InputError(f"{quoted(text)} is not a time; try 90, 90min, 1h30m, 01:30:00 or a date")
        seconds = exact_number(sum(parse_number(number) * SECONDS[unit] for number, unit in parts))
    if seconds < 0 or text.startswith("-"):
        raise InputError(f"a time must not be negative, but is {quoted(text)}")
    return seconds


def parse_date(text: str) -> datetime:
    """An ISO date, in UTC unless it names an offset."""
    cleaned = re.sub("UTC$", "", text.strip(), flags=re.IGNORECASE).rstrip().replace("/", "-")
    try:
        date = datetime.fromisoformat(cleaned)
        return date.astimezone(UTC) if date.tzinfo else date.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(text)} is not a date; try 2027-06-01 14:00:00") from None


def seconds_between(earlier: datetime, later: datetime) -> Number:
    return ratio((later - earlier) // timedelta(microseconds=1), 10**6)


def parse_amount(text: str, unit: str) -> Number | None:
    """An amount in `unit` from `120`, `5,000 people`, `1.5 GB` or `unlimited` (None)."""
    if is_unlimited(text):
        return None
    if is_endless(text):
        raise InputError(f"{quoted(text)} is unclear; write 0 for nothing at all, or unlimited for no limit")
    if not (match := _QUANTITY.fullmatch(text.strip())):
        raise InputError(f"{quoted(text)} is not an amount; try {'1.5 GB' if is_data(unit) else '120'}")
    amount = exact_number(parse_number(match[1]) * _size_of(match[2].strip(), unit))
    if amount < 0:
        raise InputError(f"an amount must not be negative, but is {quoted(text)}")
    return amount


def _size_of(word: str, unit: str) -> Number:
    """How many of the scenario's unit one `word` is."""
    if is_data(unit) and (data := _DATA.fullmatch(word)):
        prefix, binary, base = data.groups()
        if base == "b" and prefix in ("m", "g", "t", "p"):
            raise InputError(
                f"{quoted(word)} could be bits or bytes; write {prefix.upper()}B or {prefix.upper()}bit"
            )
        power = [known.lower() for known in _PREFIXES].index(prefix.lower())
        bits = 8 if base == "B" or base.lower().startswith("byte") else 1
        return ratio(bits * (1024 if binary else 1000) ** power, _BITS[unit.lower()])
    synonyms = {"people": ("p", "person", "persons"), "vehicles": ("veh", "vehicle", "car", "cars")}
    if word.lower() in ("", unit.lower(), unit.lower().removesuffix("s"), *synonyms.get(unit.lower(), ())):
        return 1
    if word in ("k", "M"):
        return 1000 ** _PREFIXES.index(word)
    raise InputError(f"{quoted(word)} does not fit this scenario, which counts in {unit}")


def parse_rate(text: str, unit: str, per: str = "s") -> Number | None:
    """An amount a second from `1.3`, `1800/h`, `2 Mbit/s`, `64 kbps` or `unlimited` (None).

    A bare number is per `per`.
    """
    text = re.sub(r"([bB])ps$", r"\1/s", text.strip())
    if match := re.fullmatch(r"(.*?)\s*(?:/|\bper\b|\ban?\b)\s*([A-Za-z]+)", text[:200]):
        text, per = match[1], match[2].lower()
        if per not in SECONDS:
            raise InputError(
                f"in {quoted(match[0])}, {quoted(per)} is not a unit of time; try /s, /min or /h"
            )
    amount = parse_amount(text, unit)
    return None if amount is None else ratio(amount, SECONDS[per])


def format_number(value: Number | float, digits: int = 4) -> str:
    """Whole numbers in full, others to about `digits` figures, with commas between thousands."""
    if value == int(value):
        return f"{int(value):,}"
    places = max(digits - 1 - Decimal(float(value)).adjusted(), 1)
    return f"{float(value):,.{places}f}".rstrip("0").rstrip(".")


def format_duration(seconds: Number | float, *, exact: bool = False) -> str:
    """Such as `54 min 30 s`. Shown to the microsecond unless `exact`."""
    left = Fraction(seconds) if exact else Fraction(round(Fraction(seconds) * 10**6), 10**6)
    sign, left, parts = "-" if left < 0 else "", abs(left), []
    for name, size in (("d", 86400), ("h", 3600), ("min", 60)):
        whole, left = divmod(left, size)
        if whole:
            parts.append(f"{whole} {name}")
    if left or not parts:
        parts.append(f"{exact_text(simplest(left))} s")
    return sign + " ".join(parts)


def format_clock(seconds: Number | float, places: int = 0) -> str:
    """Elapsed time as `01:30:00`, or `2d 01:30:00`, with `places` decimals."""
    whole, part = divmod(int(round(max(seconds, 0) * 10**places, 3)), 10**places)
    days, rest = divmod(whole, 86400)
    clock = f"{rest // 3600:02}:{rest // 60 % 60:02}:{rest % 60:02}" + (
        f".{part:0{places}}" if places else ""
    )
    return f"{days}d {clock}" if days else clock


def format_date(seconds: Number | float, epoch: datetime) -> str:
    """The UTC date of a moment, with decimals only where there are any."""
    try:
        date = epoch + timedelta(microseconds=round(seconds * 10**6))
    except OverflowError:
        return format_duration(seconds)
    text = date.replace(tzinfo=None).isoformat(" ")
    return f"{text.rstrip('0') if date.microsecond else text} UTC"


def format_moment(seconds: Number | float, epoch: datetime | None = None) -> str:
    """A point in time: a date if the scenario has one, else the time elapsed."""
    return format_date(seconds, epoch) if epoch else format_duration(seconds)


def _with_prefix(value: Number | float, base: str, exact: bool) -> str:
    power = max((k for k in range(len(_PREFIXES)) if abs(value) >= 1000**k), default=0)
    scaled = simplest(Fraction(value) / 1000**power)
    return f"{exact_text(scaled) if exact else format_number(scaled)} {_PREFIXES[power]}{base}"


def format_amount(amount: Number | float | None, unit: str, *, exact: bool = False) -> str:
    """Such as `1,200 people`. Data is shown in bytes with decimal prefixes: `1.5 GB`."""
    if amount is None:
        return "unlimited"
    if is_data(unit):
        return _with_prefix(Fraction(amount) * _BITS[unit.lower()] / 8, "B", exact)
    if amount == 1:
        return "1 " + {"people": "person", "vehicles": "vehicle", "units": "unit"}.get(unit, unit)
    return f"{exact_text(simplest(Fraction(amount))) if exact else format_number(amount)} {unit}"


def format_rate(rate: Number | float | None, unit: str, *, exact: bool = False) -> str:
    """Data in bits a second, vehicles an hour, and anything else a second."""
    if rate is None:
        return "unlimited"
    if is_data(unit):
        bits = Fraction(rate) * _BITS[unit.lower()]
        spellings = [_with_prefix(bits, "bit/s", exact)]
        if exact:  # "40 GB/day" must not come back as "100/27 Mbit/s".
            spellings += [_with_prefix(bits * SECONDS[per] / 8, f"B/{per}", exact) for per in ("h", "day")]
        return next((text for text in spellings if text.count("/") == 1), spellings[0])
    per = "h" if unit == "vehicles" else "s"
    amount = simplest(Fraction(rate) * SECONDS[per])
    return f"{exact_text(amount) if exact else format_number(amount)} {unit}/{per}"
