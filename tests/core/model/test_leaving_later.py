from fractions import Fraction

import pytest

import tflow_core as tf
from tests.core.study.towns import box, town
from tflow_core.model.mobilisation import CURVE_PRESETS, delayed_curve, parse_curve
from tflow_core.model.study_edits import leaving_later


@pytest.mark.parametrize(
    "text", [*CURVE_PRESETS, "", "90", "1min..1h", "rayleigh(3min)", "1min=10%, 1h=100%"]
)
@pytest.mark.parametrize("delay", [600, Fraction(7, 3)])
def test_a_delayed_curve_has_the_same_corners_later(text, delay):
    later = tuple((time + delay, share) for time, share in parse_curve(text))
    assert parse_curve(delayed_curve(text, delay)) == later


@pytest.mark.parametrize("ready", ["", "5min..9min"])
def test_everyone_is_delayed_once_whether_their_zone_has_a_curve_or_not(ready):
    people = [tf.People("Residents", [tf.Group(100, at=(100, 10))])]
    now = town(people=people, zones=[tf.Zone("Shore", box(0, -50, 500, 50), order=60, ready=ready)])
    assert tf.solve(leaving_later(now, 600)).time == tf.solve(now).time + 600
