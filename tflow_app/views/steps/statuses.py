"""What stands beside each step: how many there are, or that something is missing or doubtful."""

from collections import defaultdict
from collections.abc import Callable

from tflow_app.state.workspace import Workspace
from tflow_app.views.steps.step import Status
from tflow_core.model.floor_edits import closures_of
from tflow_core.model.floors import STAIR, occupants, stairs_of
from tflow_core.model.scenario import Scenario
from tflow_core.study.derived import persons_per_unit


def count(number: int, *, needed: bool = False) -> Status:
    if number:
        return Status(f"{number:,}")
    return Status("missing", "missing") if needed else Status("none", "optional")


def of_lists(*lists: str) -> Callable[[Workspace], Status]:
    """The number of things in these lists of the study."""
    return lambda workspace: count(sum(len(getattr(workspace.document.scenario.study, n)) for n in lists))


def _has_far(workspace: Workspace, kind: str) -> bool:
    derived = workspace.steps.derived
    return derived is not None and any(row.kind == kind for row in derived.far)


def of_network(workspace: Workspace) -> Status:
    return count(len(workspace.document.scenario.edges), needed=True)


def of_people(workspace: Workspace) -> Status:
    scenario = workspace.document.scenario
    if scenario.supply is None:
        return Status("unlimited")
    people = scenario.supply * persons_per_unit(scenario) + sum(each.count for each in scenario.study.people)
    people += sum(occupants(room, scenario.scale) for room in scenario.study.rooms)
    status = count(round(people), needed=not scenario.traffic)
    return status._replace(state="doubt") if _has_far(workspace, "people") else status


def of_exits(workspace: Workspace) -> Status:
    scenario, derived = workspace.document.scenario, workspace.steps.derived
    if derived is None:
        stated = len(scenario.study.shelters) + len(scenario.study.exits)
        return count(stated + sum(bool(node.sink) for node in scenario.nodes), needed=not scenario.traffic)
    usable = sum(node.sink is not None and node.sink.capacity != 0 for node in derived.nodes)
    if derived.lost and not usable:
        return Status("all lost", "missing")
    status = count(usable, needed=True)
    return (
        status._replace(state="doubt")
        if usable and (derived.lost or _has_far(workspace, "shelter"))
        else status
    )


def of_traffic(workspace: Workspace) -> Status:
    scenario = workspace.document.scenario
    return count(len(scenario.traffic) or sum(bool(node.supplies) for node in scenario.nodes), needed=True)


def of_assumptions(workspace: Workspace) -> Status:
    weighty = sum(caveat.weighty for caveat in workspace.caveats())
    return Status(str(weighty), "doubt") if weighty else Status("")


def of_floors(workspace: Workspace) -> Status:
    """A lone floor with nothing on it may be only the first."""
    scenario = workspace.document.scenario
    status = count(len(scenario.study.floors))
    return status if scenario.nodes or len(scenario.study.floors) > 1 else status._replace(state="optional")


def of_rooms(workspace: Workspace) -> Status:
    return count(len(workspace.document.scenario.study.rooms), needed=of_people(workspace).state == "missing")


def of_stairs(workspace: Workspace) -> Status:
    scenario = workspace.document.scenario
    stairs = stairs_of(scenario)
    if blocked := sum(bool(closures_of(scenario, flights)) for flights in stairs.values()):
        return Status(f"{blocked} blocked", "doubt")
    return count(len(stairs), needed=True)


def cut_off(scenario: Scenario) -> list[str]:
    """The ids of a building's places from which no passage leads to an exit, whatever is closed."""
    if scenario.study.shelters or scenario.study.exits or not scenario.study.floors:
        return []  # Its exits are not all among its nodes.
    before = defaultdict(list)
    for edge in scenario.edges:
        before[edge.head].append(edge.tail)
    reached = {node.id for node in scenario.nodes if node.sink}
    waiting = [*reached]
    while waiting:
        waiting += (found := {*before[waiting.pop()]} - reached)
        reached |= found
    return [node.id for node in scenario.nodes if node.id not in reached]


def of_passages(workspace: Workspace) -> Status:
    scenario = workspace.document.scenario
    if all(edge.kind == STAIR for edge in scenario.edges):
        return count(0, needed=True)
    if any(node.sink for node in scenario.nodes) and (places := cut_off(scenario)):
        return Status(f"{len(places)} cut off", "missing")
    return of_network(workspace)


def of_contacts(workspace: Workspace) -> Status:
    return count(sum(len(edge.windows) for edge in workspace.document.scenario.edges), needed=True)


def of_recorders(workspace: Workspace) -> Status:
    return count(sum(node.storage is not None for node in workspace.document.scenario.nodes))


def of_antennas(workspace: Workspace) -> Status:
    return count(sum(node.antennas or 0 for node in workspace.document.scenario.nodes))


def of_use(workspace: Workspace) -> Status:
    return Status("", "optional")
