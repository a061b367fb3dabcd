import random
from fractions import Fraction

import pytest

from tflow_core import Edge, InputError, Window
from tflow_core.model.closures import closed, slowed


def road(*windows):
    return Edge("e", "a", "b", windows)


def window_at(edge, time):
    return next((w for w in edge.windows if w.start <= time and (w.end is None or time < w.end)), None)


def test_no_entry_lets_those_on_their_way_finish_and_clear_by_does_not():
    edge = road(Window(rate=2, transit=30))
    assert closed(edge, 100).windows == (Window(0, 100, 2, 30),)
    assert closed(edge, 100, "clear").windows == (Window(0, 70, 2, 30),)
    assert closed(edge, 30, "clear").windows == ()


def test_every_moment_is_treated_as_its_meaning_says():
    rng = random.Random(1)
    for _ in range(200):
        cuts = sorted(rng.sample(range(40), 4))
        edge = road(
            Window(cuts[0], cuts[1], 3, rng.randrange(15)),
            Window(cuts[2], rng.choice([None, cuts[3]]), 4, rng.randrange(15)),
        )
        time = rng.randrange(50)
        shut, clear = closed(edge, time), closed(edge, time, "clear")
        slow = slowed(edge, time, Fraction(1, 2), Fraction(1, 4))
        for moment in range(60):
            was, now = window_at(edge, moment), window_at(slow, moment)
            assert bool(window_at(shut, moment)) == bool(was and moment < time)
            assert bool(window_at(clear, moment)) == bool(was and moment + was.transit < time)
            assert bool(now) == bool(was)
            if was:
                late = (Fraction(was.rate, 2), was.transit * 4)
                assert (now.rate, now.transit) == (late if moment >= time else (was.rate, was.transit))


def test_a_ramp_keeps_its_slope_when_cut():
    edge = road(Window(0, 10, 1, 10, transit_end=30))
    assert closed(edge, 5).windows == (Window(0, 5, 1, 10, transit_end=20),)
    assert slowed(edge, 5, Fraction(1, 2)).windows[1] == Window(5, 10, Fraction(1, 2), 20, transit_end=30)


def test_an_edge_that_is_not_affected_is_the_same_object():
    edge = road(Window(0, 10, 1))
    assert closed(edge, 10) is edge
    assert slowed(edge, 20, Fraction(1, 2)) is edge


def test_no_capacity_left_closes_even_an_unlimited_edge_and_no_speed_is_refused():
    assert slowed(road(Window()), 5, capacity=0).windows == (Window(0, 5),)
    with pytest.raises(InputError, match="speed"):
        slowed(road(Window()), 5, speed=0)
