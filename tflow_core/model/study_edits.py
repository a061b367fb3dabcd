"""Adding, changing and removing the named things of a study."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from tflow_core.model.closures import Meaning, both_ways, closed
from tflow_core.model.editing import put
from tflow_core.model.mobilisation import delayed_curve, parse_curve
from tflow_core.model.numbers import Number
from tflow_core.model.scenario import Scenario
from tflow_core.model.study import LISTS, Closure, Study
from tflow_core.model.words import edge_label, listed

_LIST_OF = {kind: name for name, kind in LISTS.items()}


def list_of(thing: object) -> str:
    """The field of a study that lists things of this class."""
    return _LIST_OF[type(thing)]


def with_study(scenario: Scenario, **changes: Any) -> Scenario:
    """The scenario with these fields of its study replaced."""
    return replace(scenario, study=replace(scenario.study, **changes))


def free_name(wanted: str, things: Iterable[Any]) -> str:
    """The name, with a number if one of the things has it."""
    taken, name, copy = {thing.name for thing in things}, wanted, 1
    while name in taken:
        name = f"{wanted} {(copy := copy + 1)}"
    return name


def added(scenario: Scenario, thing: Any) -> Scenario:
    """With the thing at the end of its list, under a name of its own."""
    things = getattr(scenario.study, field := list_of(thing))
    return with_study(scenario, **{field: (*things, replace(thing, name=free_name(thing.name, things)))})


def exchanged(scenario: Scenario, changes: Iterable[tuple[Any, Any]]) -> Scenario:
    """With the second of each pair in the place of the first. A second of None removes the first."""
    lists: dict[str, dict[str, Any]] = {}
    for old, new in changes:
        if (field := list_of(old)) not in lists:
            lists[field] = {thing.name: thing for thing in getattr(scenario.study, field)}
        lists[field][old.name] = new
    return with_study(scenario, **{field: tuple(filter(None, now.values())) for field, now in lists.items()})


def leaving_later(scenario: Scenario, delay: Number) -> Scenario:
    """The scenario in which everyone is ready `delay` seconds later. Orders and hazards keep their times."""

    def later(things: Iterable[Any]) -> tuple[Any, ...]:
        return tuple(replace(t, ready=delayed_curve(t.ready, delay)) if t.ready else t for t in things)

    study = scenario.study
    ready = delayed_curve(study.ready, delay)
    return with_study(scenario, ready=ready, zones=later(study.zones), floors=later(study.floors))


def last_change(study: Study) -> Number:
    """The time after which nobody becomes ready, no hazard grows, and no closure starts or ends."""
    times = [stage.time + hazard.delay for hazard in study.hazards for stage in hazard.stages]
    times += [zone.order + parse_curve(zone.ready or study.ready)[-1][0] for zone in study.zones]
    times += [each.end or each.start for each in study.closures]
    return max([parse_curve(study.ready)[-1][0], *times])


def roads_named(scenario: Scenario, ids: Iterable[str]) -> str:
    """A name for some roads, from the first few of theirs."""
    edges = [scenario.edge(id) for id in ids]
    names = [edge.name for edge in edges if edge.name] or [edge_label(scenario, edge) for edge in edges[:1]]
    return listed([*dict.fromkeys(names)], 2)


def with_closure(
    scenario: Scenario, ids: Iterable[str], start: Number, meaning: Meaning = "no-entry", both: bool = True
) -> Scenario:
    """With a closure that can be lifted. A contact plan is its windows, so there they are cut instead."""
    ids = sorted(ids, key=scenario.edge_index.__getitem__)
    if scenario.kind != "contacts":
        return added(scenario, Closure(roads_named(scenario, ids), tuple(ids), start, None, meaning, both))
    edges = [scenario.edge(id) for id in ids]
    edges = both_ways(scenario.edges, edges) if both else edges
    return put(scenario, edges=[closed(edge, start, meaning) for edge in edges])
