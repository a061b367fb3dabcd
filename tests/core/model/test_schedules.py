import random
from fractions import Fraction

import pytest

from tflow_core import Edge, InputError, Window
from tflow_core.model import schedules


def edge(*spans):
    return Edge("e", "a", "b", tuple(Window(start, end, k + 1, 5) for k, (start, end) in enumerate(spans)))


def spans(edge):
    return [(window.start, window.end) for window in edge.windows]


def test_a_new_window_stops_at_its_neighbours_and_copies_the_one_before():
    made = schedules.create(edge((0, 10), (30, 40)), 20, 99)
    assert spans(made) == [(0, 10), (20, 30), (30, 40)]
    assert made.windows[1].rate == 1
    assert spans(schedules.create(edge((0, 10)), 20, 0)) == [(0, 10), (10, 20)]
    assert spans(schedules.create(edge((0, None)), 20, 30)) == [(0, None)]


def test_a_window_with_nothing_to_copy_lets_nothing_through():
    assert schedules.create(edge(), 5, 9).windows == (Window(5, 9, rate=0),)


def test_trimming_stops_at_a_gap_but_pushes_a_neighbour_that_touches():
    assert spans(schedules.trim_end(edge((0, 10), (20, 30)), 0, 25, 1)) == [(0, 20), (20, 30)]
    assert spans(schedules.trim_end(edge((0, 20), (20, 30)), 0, 99, 1)) == [(0, 29), (29, 30)]
    assert spans(schedules.trim_start(edge((0, 20), (20, 30)), 1, 0, 1)) == [(0, 1), (1, 30)]
    assert spans(schedules.trim_start(edge((0, 20), (20, 30)), 1, 99, 1)) == [(0, 20), (29, 30)]
    assert spans(schedules.trim_end(edge((5, None)), 0, 60, 1)) == [(5, 60)]


def test_splitting_a_ramp_keeps_its_line():
    ramp = Edge("e", "a", "b", (Window(0, 30, 1, 10, transit_end=20),))
    first, second = schedules.split(ramp, 10).windows
    assert (first.transit_end, second.transit, second.transit_end) == (Fraction(40, 3), Fraction(40, 3), 20)
    assert schedules.split(ramp, 0) is schedules.split(ramp, 30) is ramp


def test_repeats_end_where_they_are_told():
    assert spans(schedules.repeat(edge((0, None)), 0, 30, 30, 130)) == [(0, 30), (60, 90), (120, 130)]


def test_stretching_is_exact():
    stretched = schedules.stretch(edge((10, 20), (30, None)), {0, 1}, Fraction(1, 3), 10, by=1)
    assert spans(stretched) == [(11, Fraction(43, 3)), (Fraction(53, 3), None)]


def test_scaling_an_unlimited_rate():
    free = Edge("e", "a", "b", (Window(),))
    assert [schedules.scale_rates(free, {0}, factor).windows[0].rate for factor in (2, 0)] == [None, 0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda e: schedules.repeat(e, 0, 10, 5, 100), "overlap"),
        (lambda e: schedules.repeat(e, 1, 1, 1, 10**9), "the limit is 10,000"),
        (lambda e: schedules.repeat(e, 0, 0, 1, 10), "above 0"),
        (lambda e: schedules.repeat(e, 1, 1, 1, 20), "must end after"),
        (lambda e: schedules.shift(e, {0}, -1), "before time 0"),
        (lambda e: schedules.shift(e, {0}, 15), "overlap"),
        (lambda e: schedules.stretch(e, {0}, 0, 0), "above 0"),
        (lambda e: schedules.change(e, {0}, end=0), "after the start"),
        (lambda e: schedules.change(e, {1}, transit_end=9), "with an end"),
    ],
)
def test_typed_edits_are_refused_with_their_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        change(edge((0, 10), (20, None)))


def test_no_run_of_drags_fails_or_leaves_an_empty_window():
    rng = random.Random(1)
    for _ in range(60):
        current = edge((5, 20), (20, 30), (50, None))
        for _ in range(25):
            time, k = rng.randrange(90), rng.randrange(len(current.windows))
            chosen = {k, rng.randrange(len(current.windows))}
            earliest, latest = schedules.room_to_shift(current, chosen)
            current = rng.choice(
                (
                    schedules.create(current, time, rng.randrange(90)),
                    schedules.trim_start(current, k, time, 1),
                    schedules.trim_end(current, k, time, 1),
                    schedules.split(current, time),
                    schedules.shift(current, chosen, rng.choice((earliest, 7 if latest is None else latest))),
                )
            )
            assert all(end is None or start < end for start, end in spans(current))
