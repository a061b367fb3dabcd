from dataclasses import replace
from fractions import Fraction

import pytest

from benchmarks.instances import instance
from tests.core.problems.antennas.schedules import drawn, most_delivered, off_the_grid, two_satellites
from tflow_core import (
    Edge,
    InputError,
    Node,
    Scenario,
    Sink,
    Slot,
    Supply,
    Traffic,
    Window,
    routes,
    solve,
    tidy,
    whatif,
)
from tflow_core.model.bookings import with_wish
from tflow_core.model.editing import put
from tflow_core.problems.table import HANDOVERS, QUESTIONS
from tflow_core.verify.bookings import check_bookings


def at_station(answer):
    return [(b.partner, b.start, b.end) for b in answer.bookings if b.node == "dish"]


@pytest.mark.parametrize(
    ("seed", "traffic"), [(k, False) for k in range(30)] + [(k, True) for k in range(10)]
)
def test_small_cases_agree_with_the_integer_program(seed, traffic):
    scenario = drawn(seed, traffic)
    answer, best = solve(scenario, "max-flow"), most_delivered(scenario, scenario.deadline)
    assert float(answer.delivered) == pytest.approx(best, abs=1e-5)
    assert answer.optimal or answer.bound > answer.delivered


@pytest.mark.parametrize("seed", range(6))
def test_the_least_time_agrees_with_the_integer_program(seed):
    scenario = drawn(seed)
    small = [replace(node, supplies=(Supply(2),)) for node in scenario.nodes if node.supplies]
    # The program below would not let a shortest pass run on past the deadline.
    scenario = put(scenario, nodes=small)
    scenario = put(scenario, nodes=[replace(node, shortest_pass=0) for node in scenario.nodes])
    answer = solve(scenario, "quickest")
    if answer.time is None:
        assert most_delivered(scenario, 16) < 4 - 1e-6
    else:
        assert most_delivered(scenario, answer.time - 1) < 4 - 1e-6 < most_delivered(scenario, answer.time)
        assert answer.optimal or answer.bound < answer.time


@pytest.mark.parametrize("seed", [101, 104, 107])
def test_no_finer_schedule_beats_the_bound(seed):
    scenario = off_the_grid(drawn(seed, traffic=seed == 104), seed)
    coarse, fine = (solve(replace(scenario, resolution=step), "max-flow") for step in (1, Fraction(1, 3)))
    assert fine.delivered <= (coarse.delivered if coarse.optimal else coarse.bound)


def test_windows_that_arrive_together_share_an_antenna():
    edge = Edge("a", "slow", "dish", (Window(0, 300, 1, 300), Window(300, 600, 1)))
    answer = solve(
        put(two_satellites(), edges=[edge, Edge("b", "fast", "dish", (Window(300, 600, 1),))]), "max-flow"
    )
    assert (answer.delivered, answer.optimal) == (600, True)


def test_one_antenna_serves_one_satellite_at_a_time():
    answer = solve(two_satellites(), "max-flow")
    assert (answer.delivered, answer.optimal) == (1500, True)
    assert at_station(answer) == [("slow", 0, 300), ("fast", 300, 900)]
    assert answer.to_dict()["bookings"][0] == {
        "node": "dish",
        "partner": "slow",
        "start": 0,
        "end": 300,
        "antenna": 1,
    }
    assert solve(two_satellites(antennas=2), "max-flow").delivered == 1800
    assert solve(two_satellites(antennas=0), "max-flow").delivered == 0
    assert solve(two_satellites(), "feasibility").summary[0].startswith("No")


def test_set_up_is_taken_from_the_slower_pass_and_narrows_the_bound():
    answer = solve(two_satellites(setup=60), "max-flow")
    assert at_station(answer) == [("slow", 0, 240), ("fast", 300, 900)]
    assert answer.delivered == 1440 and (answer.optimal or answer.bound < 1500)


def test_a_booking_is_no_shorter_than_a_useful_pass():
    assert solve(two_satellites(shortest_pass=400), "max-flow").delivered == 1400
    assert solve(two_satellites(shortest_pass=601), "max-flow").delivered == 0


def test_the_rest_is_planned_around_pins_and_bans():
    pinned = with_wish(two_satellites(), "pinned", "dish", Slot("slow", 0, 600))
    answer = solve(pinned, "max-flow")
    assert at_station(answer) == [("slow", 0, 600), ("fast", 600, 900)] and answer.optimal
    banned = with_wish(pinned, "forbidden", "dish", Slot("slow", 100, 600))
    assert at_station(solve(banned, "max-flow")) == [("slow", 0, 100), ("fast", 300, 900)]
    assert with_wish(banned, None, "dish", Slot("slow", 0, 600)) == two_satellites()


def test_pins_that_cannot_be_kept_are_named():
    clash = two_satellites(setup=60, pinned=(Slot("slow", 0, 300), Slot("fast", 330, 900)))
    with pytest.raises(
        InputError, match="'dish' with 'fast' at 5 min 30 s is pinned, but no antenna is free"
    ):
        solve(clash, "max-flow")
    both = two_satellites(pinned=(Slot("slow", 0, 300),), forbidden=(Slot("slow", 200, 400),))
    with pytest.raises(InputError, match="both pinned and forbidden"):
        solve(both, "max-flow")
    assert (
        "'gone', which is no node"
        in solve(two_satellites(pinned=(Slot("gone", 0, 9),)), "max-flow").warnings[0]
    )


def test_the_bound_holds_for_times_between_the_steps():
    nodes = Node("sat", supplies=(Supply(12),)), Node("dish", sink=Sink(), antennas=1)
    edge = Edge("down", "sat", "dish", (Window("0.5", "12.5", 1, "0.25"),))
    answer = solve(Scenario(nodes, (edge,), deadline=20), "max-flow")
    assert answer.delivered == 12 or (not answer.optimal and answer.bound == 12)
    assert answer.bookings[0].start <= answer.flows()[0].start + Fraction(1, 4)


def test_quickest_counts_set_ups_and_proves_never():
    assert solve(two_satellites(200, setup=60), "quickest").time == 400
    assert solve(two_satellites(400), "quickest").time == 600
    never = solve(two_satellites(), "quickest")
    assert never.time is None and never.optimal and never.summary[0].startswith("Never")


def test_a_higher_priority_gets_the_antenna_whatever_that_costs():
    plain = two_satellites()
    flows = [
        Traffic(id, id, ("dish",), (Supply(600),), priority=int(id == "slow")) for id in ("slow", "fast")
    ]
    flows[1] = replace(flows[1], supplies=(Supply(1200),))
    nodes = [replace(node, supplies=(), sink=None) for node in plain.nodes]
    answer = solve(replace(plain, nodes=nodes, traffic=flows), "max-flow")
    assert [flow.delivered for flow in answer.result.traffic] == [600, 600] and answer.bound >= 1500


@pytest.mark.parametrize("question", sorted(QUESTIONS.keys() - {row.name for row in HANDOVERS["antennas"]}))
def test_other_questions_refuse_by_name(question):
    with pytest.raises(InputError, match=f"{question} cannot honour antennas"):
        solve(two_satellites(), question)


def test_tidy_plans_and_routes_keep_to_the_bookings():
    for seed in range(4):
        answer = solve(drawn(seed), "max-flow")
        neat = tidy(answer)
        check_bookings(answer.scenario, neat.plan, answer.bookings)
        assert sum(route.amount for route in routes(neat)) == answer.delivered


def test_what_ifs_rank_antennas_stations_and_recorders():
    scenario = two_satellites()
    spare = (
        Node("spare", sink=Sink(), antennas=0),
        Node("camera", supplies=(Supply(),)),
        Node("slow", storage=100),
    )
    links = (
        Edge("e", "slow", "spare", (Window(700, 750, 1),)),
        Edge("c", "camera", "slow", (Window(0, 1, 900),)),
    )
    gains = {
        o.name: o.delivered_change
        for o in whatif.rank_fixes(solve(put(scenario, spare, links), "max-flow"), workers=1)
    }
    assert gains["Doubling the recorder of slow"] == 100 and gains["Opening spare with one antenna"] == 0
    gains = {o.name: o.delivered_change for o in whatif.rank_fixes(solve(scenario, "max-flow"), workers=1)}
    assert gains["One more antenna at dish"] == gains["A second station beside dish"] == 300
    assert gains["Twice the data rate from slow"] == 300


def test_a_fleet_gets_an_early_schedule_and_stops_at_the_gap():
    fleet, offered = instance("fleet-12-1"), []
    answer = solve(fleet, "max-flow", intermediate=offered.append)
    assert offered[0].bookings and offered[0].delivered <= answer.delivered
    assert answer.delivered >= 0.96 * answer.bound
    assert solve(fleet, "max-flow", gap=0.5).delivered == offered[0].delivered


def test_a_change_of_partner_in_an_instant_is_warned_of():
    assert "change partner in an instant at dish" in solve(two_satellites(), "max-flow").warnings[0]
    assert not solve(two_satellites(setup=10), "max-flow").warnings
