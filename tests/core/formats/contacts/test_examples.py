from dataclasses import replace

import pytest

from tflow_core import Supply, load, solve
from tflow_core.model.editing import put
from tools.examples import constellation, mars


@pytest.mark.parametrize(("name", "script"), [("mars", mars), ("constellation", constellation)])
def test_each_example_is_what_its_script_writes_and_meets_its_deadline(name, script):
    scenario = load(f"example:{name}")
    assert scenario == script.build()
    assert solve(scenario, "feasibility").feasible


def test_lengthening_any_bottleneck_on_mars_turns_no_into_yes():
    scenario = load("example:mars")
    scenario = put(scenario, [replace(scenario.node("kestrel"), supplies=(Supply(500 * 10**6),))])
    answer = solve(scenario, "feasibility", deadline="36h").to_dict()
    assert not answer["feasible"] and scenario.supply - answer["delivered"] == 20 * 10**6
    assert len(answer["bottlenecks"]) == 3
    for found in answer["bottlenecks"]:
        edge = scenario.edge(found["edge"])
        longer = tuple(replace(w, end=w.end + 120) if w.start == found["start"] else w for w in edge.windows)
        assert solve(
            put(scenario, edges=[replace(edge, windows=longer)]), "feasibility", deadline="36h"
        ).feasible
