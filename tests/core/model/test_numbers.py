import random
from decimal import Decimal
from fractions import Fraction

import pytest

from tflow_core import InputError
from tflow_core.model.numbers import exact, exact_text, less, plain, ratio


@pytest.mark.parametrize(
    ("given", "value"),
    [
        (0.1, Fraction(1, 10)),
        ("1/6", Fraction(1, 6)),
        ("1.5 / 0.5", 3),
        (Decimal("2.50"), Fraction(5, 2)),
        (Decimal("1E+3"), 1000),
        ("1e+005", 100_000),
        (Fraction(4, 2), 2),
        (2**70, 2**70),
    ],
)
def test_numbers_are_exact_and_whole_ones_are_ints(given, value):
    assert (exact(given), type(exact(given))) == (value, type(value))


@pytest.mark.parametrize(
    "given",
    [
        "1e999999999",
        Decimal("1e999999999"),
        Decimal("NaN"),
        "1/0",
        float("inf"),
        True,
        None,
        [1],
        "²",
        "9" * 5000,
        10**31,
        "1e-70",
    ],
)
def test_anything_else_is_refused(given):
    with pytest.raises(InputError):
        exact(given)


def test_exact_text_reads_back():
    rng = random.Random(1)
    extremes = [Fraction(10**89 + 1, 10**60 - 1), Fraction(-1, 2**150)]
    usual = [Fraction(rng.randrange(-(10**9), 10**9), rng.choice((1, 8, 1000, 3600))) for _ in range(300)]
    assert all(exact(exact_text(value)) == value for value in extremes + usual)
    assert [exact_text(Fraction(-1, 8)), exact_text(Fraction(1, 6))] == ["-0.125", "1/6"]


def test_plain_keeps_large_whole_numbers_exact():
    assert (plain(Fraction(2**70 + 1)), plain(Fraction(1, 4))) == (2**70 + 1, 0.25)


def test_the_quick_ways_agree_with_fractions():
    rng = random.Random(3)
    for _ in range(500):
        a, b, c = rng.randrange(-20, 20), rng.choice((-4, 1, 2, 7, 1000)), Fraction(rng.randrange(-9, 9), 2)
        assert ratio(a, b) == Fraction(a, b)
        assert isinstance(ratio(a, b), int) == (a % b == 0)
        assert less(ratio(a, b), c) == (Fraction(a, b) < c)
        text = f"{rng.choice(('', '0', '12'))}.{rng.randrange(1000):03}"
        assert exact(text) == Fraction(text)
