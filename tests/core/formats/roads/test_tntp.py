from fractions import Fraction

import pytest

from tflow_core import InputError, solve
from tflow_core.model.editing import with_terminals

TINY = "tntp/Tiny_net.tntp"


def test_numbers_stay_exact_and_the_other_files_are_found(read, figures):
    imported = read(TINY)
    scenario = imported.scenario
    assert figures(imported, "3-4") == (Fraction("1800.00064"), 150)
    assert (scenario.edge("3-4").length, scenario.crs) == (2000, "EPSG:32632")
    assert (scenario.node("1").supply, scenario.node("2").supplies) == (Fraction("10.5"), ())
    assert read(TINY, trips="none").scenario.supply == 0


def test_an_empty_time_does_not_shift_the_columns(read):
    skipped = read(TINY).notes.skipped
    assert skipped == {"the free-flow time is missing": [12], "a link takes for ever": [13]}


def test_no_route_cuts_through_a_zone(read):
    def time(sink, **options):
        return solve(with_terminals(read(TINY, **options).scenario, {"1": 1}, {sink: None})).time

    assert (time("4"), time("4", through_zones=True), time("2:in")) == (152, 1, 1)


def test_units_are_options(read, figures):
    assert figures(read(TINY, time_unit="s", capacity_per="day"), "3-4")[1] == Fraction("2.5")
    assert figures(read(TINY, capacity_per="day"), "1-3")[0] == 150


def test_times_that_can_only_be_hours_are_read_so(read, figures):
    assert figures(read(TINY, ("\t2.5\t", "\t0.04\t")), "3-4")[1] == 144


def test_a_trips_file_points_to_the_network(read):
    with pytest.raises(InputError, match="_net file"):
        read("tntp/Tiny_trips.tntp")
