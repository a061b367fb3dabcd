from dataclasses import replace

import pytest

from tflow_core import load, outlook, solve
from tflow_core.model.editing import put
from tools.examples import coast
from tools.examples.office import office
from tools.examples.town import town


@pytest.mark.parametrize("build", [office, town])
def test_the_bundled_file_is_what_its_script_builds_and_meets_its_deadline(build):
    scenario = load(f"example:{build.__name__}")
    assert replace(scenario, background=None) == replace(build(), background=None)
    answer = solve(scenario)
    assert answer.time <= scenario.deadline
    assert not answer.warnings


def test_widening_mill_bridge_gains_minutes():
    scenario = load("example:town")
    bridge = scenario.edge("mill-bridge")
    wider = replace(bridge, windows=tuple(replace(window, rate=2 * window.rate) for window in bridge.windows))
    before = solve(scenario)
    assert bridge.windows[0].end < before.time
    assert "mill-bridge" in {bottleneck.edge for bottleneck in before.bottlenecks}
    assert solve(put(scenario, edges=[wider])).time < before.time - 600


def test_on_the_coast_a_few_districts_meet_the_deadline_that_people_alone_miss():
    scenario = load("example:coast")
    assert (scenario.nodes, scenario.edges) == coast.network()
    found = outlook(scenario)
    assert found.planned.time_100 <= scenario.deadline < found.unmanaged.time_100
    districts = found.planned.answer.result.districts
    assert len(districts) <= 8 and all(district.way for district in districts)
    assert not found.planned.answer.warnings
