"""The three jobs that the window leads through."""

from typing import Literal

from tflow_core.model.names import is_outdoors
from tflow_core.model.scenario import Scenario

Job = Literal["town", "building", "contacts"]


def job_of(scenario: Scenario) -> Job:
    """A network of goods counts as a town, since it has the same steps."""
    if scenario.kind == "contacts":
        return "contacts"
    on_foot = scenario.unit == "people" and not is_outdoors(scenario)
    return "building" if on_foot or scenario.study.floors or scenario.study.rooms else "town"
