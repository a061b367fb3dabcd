import random
from datetime import UTC, datetime
from fractions import Fraction

import pytest

from tflow_core import InputError
from tflow_core.model import units

EPOCH = datetime(2027, 6, 1, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    [
        "5400",
        "5,400",
        "90min",
        "1h30m",
        "1.5 h",
        "01:30:00",
        "1:30",
        "2027-06-01 13:30 UTC",
        "2027-06-01T15:30+02:00",
    ],
)
def test_ways_to_write_a_time(text):
    assert units.parse_time(text, EPOCH) == 5400


@pytest.mark.parametrize(
    "text", ["", "-5", "1h-30m", "1,5h", "soon", "1:75", "2027-05-01", "1e999999999", "1e30 weeks"]
)
def test_bad_times(text):
    with pytest.raises(InputError):
        units.parse_time(text, EPOCH)


def test_a_date_needs_an_epoch():
    with pytest.raises(InputError, match="no start date"):
        units.parse_time("2027-06-01")


@pytest.mark.parametrize(
    ("text", "unit", "amount"),
    [
        ("1.5GB", "bytes", 1_500_000_000),
        ("1.5 Gb", "bytes", 187_500_000),
        ("1 KiB", "bits", 8192),
        ("5,000 people", "people", 5000),
        ("unlimited", "people", None),
    ],
)
def test_amounts(text, unit, amount):
    assert units.parse_amount(text, unit) == amount


@pytest.mark.parametrize(
    ("text", "unit"), [("1 gb", "bytes"), ("3 GB", "people"), ("-1", "people"), ("1e30 GB", "bytes")]
)
def test_ambiguous_or_unfitting_amounts(text, unit):
    with pytest.raises(InputError):
        units.parse_amount(text, unit)


@pytest.mark.parametrize("text", ["40 GB/day", "1 GB/h", "2.5 Mbit/s", "100/7 bit/s"])
def test_a_data_rate_comes_back_without_a_fraction_if_it_was_typed_without(text):
    assert units.format_rate(units.parse_rate(text, "bits"), "bits", exact=True) == text


def test_rates_are_never_rounded():
    assert units.parse_rate("600/h", "vehicles") == units.parse_rate("1/6", "vehicles") == Fraction(1, 6)
    assert units.parse_rate("64 kbps", "bytes") == units.parse_rate("8 kB/s", "bytes") == 8000


def test_exact_formatting_parses_back():
    rng = random.Random(2)
    for _ in range(200):
        value = Fraction(rng.randrange(10 ** rng.randrange(1, 13)), rng.choice((1, 7, 1000, 3600)))
        unit = rng.choice(("people", "vehicles", "bytes", "bits", "units", "pallets"))
        assert units.parse_time(units.format_duration(value, exact=True)) == value
        assert units.parse_amount(units.format_amount(value, unit, exact=True), unit) == value
        assert units.parse_rate(units.format_rate(value, unit, exact=True), unit) == value


def test_formatting_for_reading():
    assert units.format_duration(3270) == "54 min 30 s"
    assert units.format_clock(90_000) == "1d 01:00:00"
    assert units.format_moment(Fraction(1, 2), EPOCH) == "2027-06-01 12:00:00.5 UTC"
    assert units.format_rate(Fraction(1, 2), "vehicles") == "1,800 vehicles/h"


@pytest.mark.parametrize("word", ["none", " Never", "open"])
def test_words_for_no_end_are_not_a_capacity(word):
    assert units.is_endless(word)
    with pytest.raises(InputError, match="0 for nothing at all"):
        units.parse_amount(word, "people")
    for text in (word, f"{word}/h"):
        with pytest.raises(InputError, match="0 for nothing at all"):
            units.parse_rate(text, "people")
