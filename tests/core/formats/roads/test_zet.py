from fractions import Fraction

from tflow_core import Sink, Window, load, solve

ROOMS = "zet-dat/two_rooms.dat"


def test_steps_become_seconds_and_time_is_no_deadline(read):
    scenario = read(ROOMS).scenario
    assert (scenario.format, scenario.resolution, scenario.deadline) == ("zet-dat", 5, None)
    assert scenario.edge("10-30").windows == (Window(rate=Fraction(2, 5), transit=5),)
    assert scenario.edge("30-9000000000").windows == (Window(rate=None, transit=0),)
    assert solve(scenario).time == 30


def test_a_supply_given_twice_counts_once_and_the_sink_needs_no_position(read):
    scenario = read(ROOMS).scenario
    sink = scenario.node("9000000000")
    assert (scenario.supply, sink.sink, sink.x, scenario.warnings) == (10, Sink(), None, ())


def test_an_unknown_step_is_assumed_aloud_and_can_be_set(read):
    silent = ("% Timestep: 5", "")
    assert read(ROOMS, silent).notes.assumed["step"] == 1
    assert read(ROOMS, silent, step="1min").scenario.edge("20-30").windows[0].transit == 120


def test_demands_limit_sinks_only_when_asked(read):
    small = ("T 9000000000 10", "T 9000000000 7")
    assert read(ROOMS, small).notes.assumed["limit_sinks"] is False
    assert read(ROOMS, small, limit_sinks=True).scenario.node("9000000000").sink == Sink(7)


def test_a_dirty_record_is_reported_by_line(read):
    imported = read(ROOMS, ("E 20 30 1 2", "E 20 30 many 2"))
    assert imported.notes.skipped == {"the capacity is not a number": [15]}
    assert len(imported.scenario.edges) == 2


def test_padang(samples):
    scenario = load(samples / "roads/zet-dat/padang_10p_10s_flow01.dat")
    assert (len(scenario.nodes), len(scenario.edges), scenario.supply) == (6288, 16977, 32088)
    assert scenario.resolution == 10
