"""A plan's outcome in people: by zone, and for those who do not get out."""

from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from tflow_core.model.diagnostics import is_ever_open
from tflow_core.model.numbers import Number
from tflow_core.model.paths import reachable
from tflow_core.model.scenario import Scenario
from tflow_core.model.words import node_label
from tflow_core.plans.plan import Plan
from tflow_core.study.derived import Derived

_NOISE = 1e-6  # of a person, from adding up floats


@dataclass(frozen=True)
class ZoneCount:
    """One zone, or with an empty name those who are in none.

    Attributes:
        people: Those who are to leave. They are either `out` or `left`.
        staying: Those who are not to leave.
        clear: When the plan has the last vehicle or person off the roads from the zone, if it has any there.
    """

    name: str
    people: int
    out: int
    left: int
    staying: int
    clear: float | None


@dataclass(frozen=True)
class LeftBehind:
    """People whom the plan leaves at a node of `Answer.scenario`.

    `why` is "far from a road", "caught at home", "no way out" or "way closes too soon" if no plan could get
    them out. It is "no room or time" if they compete with others, so that another plan might leave those.
    """

    node: str
    place: str
    x: float | None
    y: float | None
    zone: str
    people: float
    why: str


@dataclass(frozen=True)
class Headcount:
    """The totals as for a zone, each zone, and those `left_behind`, the largest groups first."""

    people: int
    out: int
    left: int
    staying: int
    zones: tuple[ZoneCount, ...]
    left_behind: tuple[LeftBehind, ...]


def count_heads(
    derived: Derived, scenario: Scenario, plan: Plan, stranded: Mapping[str, Number | None]
) -> Headcount:
    """Turn what a plan leaves at each source into people. Zones that share a node share its loss."""
    left_behind, connected = [], cache(partial(_connected, scenario))
    people, left = defaultdict[str, float](float), defaultdict[str, float](float)
    for source in derived.sources:
        people[source.zone] += source.people
        share = 1.0 if source.obstacle else 0.0
        node = scenario.node(source.node)
        if not share and (amount := stranded.get(source.node)) and node.supply:
            share = float(amount / node.supply)
        if lost := share * source.people:
            left[source.zone] += lost
            why: str = source.obstacle
            if why in ("", "no way out"):
                in_reach = "way closes too soon" if why else "no room or time"
                why = in_reach if node.id in connected() else "no way out"
            left_behind.append(
                LeftBehind(node.id, node_label(scenario, node.id), node.x, node.y, source.zone, lost, why)
            )
    names = derived.stated.study.zone_names
    names += [""] if people[""] or derived.staying.get("") else []
    clear = _clear_times(derived, scenario, plan) if derived.zone_of else {}
    rows = zip(
        names,
        whole([people[name] for name in names]),
        whole([left[name] for name in names], up=True),
        whole([derived.staying.get(name, 0) for name in names]),
        strict=True,
    )
    zones = []
    for name, count, lost, staying in rows:
        # Rounding must not hide that somebody is left, nor make up somebody who is out.
        lost = count if left[name] == people[name] else max(min(lost, count), left[name] > 0)
        count = max(count, lost)
        zones.append(ZoneCount(name, count, count - lost, lost, staying, clear.get(name)))
    totals = (sum(getattr(zone, key) for zone in zones) for key in ("people", "out", "left", "staying"))
    everyone, out, not_out, staying = totals
    left_behind.sort(key=lambda group: -group.people)
    return Headcount(everyone, out, not_out, staying, tuple(zones), tuple(left_behind))


def _connected(scenario: Scenario) -> Container[str]:
    """The nodes from which edges that are ever open lead to a sink."""
    backwards = ((edge.head, edge.tail) for edge in scenario.edges if is_ever_open(edge))
    return reachable((node.id for node in scenario.nodes if node.sink), backwards)


def whole(amounts: list[float], *, up: bool = False) -> list[int]:
    """Rounded by their running total, so that they add up. A part of a person who is left rounds `up`."""
    totals = np.cumsum(amounts)
    return list(np.diff(np.ceil(totals - _NOISE) if up else np.rint(totals), prepend=0).astype(int).tolist())


def _clear_times(derived: Derived, scenario: Scenario, plan: Plan) -> dict[str, float]:
    from tflow_core.plans.motion import Motion  # It imports the answer, which imports this module.

    motion, last = Motion(scenario, plan), np.zeros(len(scenario.edges))
    np.maximum.at(last, motion.edge, motion.last_arrival)
    clear: dict[str, float] = {}
    for index in np.flatnonzero(last).tolist():
        if zone := derived.zone_of.get(scenario.edges[index].tail):
            clear[zone] = max(clear.get(zone, 0), float(last[index]))
    return clear
