from fractions import Fraction

from tflow_core.model.presets import PRESETS, travel_time


def test_a_one_metre_door_passes_what_the_hand_calculation_gives():
    assert PRESETS["door"].rate(1) == Fraction("0.91")


def test_a_gap_narrower_than_its_margins_passes_nobody():
    assert PRESETS["door"].rate(Fraction("0.2")) == 0


def test_road_rates_are_exact_and_grow_with_the_lanes():
    assert PRESETS["residential"].rate() == Fraction(1, 6)
    assert PRESETS["motorway"].rate() * 3600 == 4000
    assert PRESETS["motorway"].rate(3) * 3600 == 6000
    assert (PRESETS["motorway"].unit, PRESETS["stair"].unit) == ("vehicles", "people")


def test_travel_times_go_up_to_a_millisecond():
    assert travel_time(1, 3) == Fraction("0.334")
    assert PRESETS["motorway"].transit(1000) == 40
