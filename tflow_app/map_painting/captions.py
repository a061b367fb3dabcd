"""What the map says of exits, sources, junctions and bottlenecks."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from tflow_app.map_painting.edges import BAR_AT
from tflow_app.map_painting.labels import Caption, amount_label
from tflow_app.map_painting.mapped_plan import Stock
from tflow_app.widgets.text import sentence
from tflow_core.model.columns import Floats, Ints
from tflow_core.model.names import is_outdoors
from tflow_core.model.scenario import Scenario
from tflow_core.model.words import node_label
from tflow_core.problems.sentences import done

if TYPE_CHECKING:
    from tflow_app.map_painting.scene import Scene

_MOST_PLACES = 70  # captions; placing each takes time, and more would hide the network
_FEW = 20  # sources or exits in view, which then all get a caption
_CLOSE = 100  # pixels along a typical edge, from which junctions have room for their names
_MOST_BOTTLENECKS = 3
_APART = 40  # pixels between bottlenecks that are named
_SMALL_EXIT = 0.02  # of everyone; such an exit is named only where there is room right beside it
_HUDDLE = 14  # pixels across a cell; those left behind in touching cells share a label
_MOST_HUDDLES, _LARGE_HUDDLE = 2, 0.15  # labels, and the least share of all in view that gets one
_MOST_BEYOND = 6  # exits outside the view
_LONGEST_TRAIL = 200  # edges that are followed back from such an exit
_RIM = 12  # pixels inside the frame, where the way to such an exit is marked


def whole_label(amount: float, unit: str) -> str:
    """Parts of a person or a vehicle mean nothing on a map, and flicker during playback."""
    return amount_label(
        round(amount) if unit in ("people", "vehicles") and 1 <= amount < math.inf else amount, unit
    )


def _named_in(scene: "Scene") -> Scenario:
    """The answer's own scenario unless its places have changed, so that the map and the sentences agree."""
    plan, now = scene.content.plan, scene.content.geometry.scenario
    return (
        plan.motion.scenario
        if plan and (not scene.content.stale or plan.motion.scenario.nodes is now.nodes)
        else now
    )


def _name(scene: "Scene", node: int) -> str:
    """A label sits at its place, so it never tells the way there, as in "40 m west of the hall"."""
    geometry, derived, solved = scene.content.geometry, scene.content.derived, _named_in(scene)
    item = geometry.scenario.nodes[node]
    if geometry.scenario.kind == "contacts":
        return item.label
    if geometry.supply[node] >= 0 or geometry.room[node] >= 0:
        name = node_label(solved if item.id in solved.node_index else geometry.scenario, item.id)
        is_homes = derived and derived.junction_of(item.id) is None and is_outdoors(geometry.scenario)
        return name if item.sink or (name in (item.name, item.streets, item.id) and not is_homes) else ""
    return item.name or item.streets


def _note(scene: "Scene", node: int, stock: Stock | None = None) -> str:
    geometry, plan = scene.content.geometry, scene.content.plan
    unit = geometry.scenario.unit
    if geometry.supply[node] >= 0:
        if stock and stock.waiting[node] >= 0 and math.isfinite(geometry.supply[node]):
            return whole_label(stock.waiting[node], unit) if stock.waiting[node] > 1e-6 else ""
        if plan and node in plan.stranded:
            return f"{whole_label(plan.stranded[node], unit)} not {done(geometry.scenario)}"
        return whole_label(geometry.supply[node], unit)
    if geometry.room[node] >= 0:
        if plan and plan.arrived[node] > 1e-6:
            return f"{whole_label((stock or plan).arrived[node], unit)} {done(geometry.scenario)}"
        if math.isfinite(geometry.room[node]):
            return f"room for {whole_label(geometry.room[node], unit)}"
    return ""


def _caption(scene: "Scene", node: int) -> Caption:
    geometry, plan = scene.content.geometry, scene.content.plan
    is_short = bool(plan and node in plan.stranded)
    return Caption(
        scene.projection.nodes[node].tolist(),
        float(scene.nodes.radii[node]) + 4 * is_short,
        _name(scene, node),
        _note(scene, node),
        note_colour=scene.content.colours.bottleneck if is_short else "",
        bold=bool(geometry.supply[node] >= 0 or geometry.room[node] >= 0),
        note_now=partial(_note, scene, node),
    )


def _largest(scene: "Scene", nodes: Ints, amounts: Floats, most: int) -> list[int]:
    seen = nodes[scene.shows(scene.projection.nodes[nodes])]
    return list(seen[np.argsort(-amounts[seen], kind="stable")[:most]].tolist())


def pinned_place(scene: "Scene") -> list[int]:
    """The one selected junction of a town, such as the site for a refuge, or it is lost among districts."""
    content, geometry = scene.content, scene.content.geometry
    if len(content.selected_nodes) != 1 or not (content.plan and is_outdoors(geometry.scenario)):
        return []
    nodes = geometry.rows(content.selected_nodes).tolist()
    return [node for node in nodes if np.isnan(geometry.room[node]) and scene.projection.nodes_in_view[node]]


def selected_place(scene: "Scene") -> Iterator[Caption]:
    scenario, colour = scene.content.geometry.scenario, scene.content.colours.selection
    for node in pinned_place(scene):
        name = sentence(node_label(scenario, scenario.nodes[node].id))
        yield Caption(scene.projection.nodes[node].tolist(), 12, name, "selected", colour, vital=True)


def exits(scene: "Scene") -> Iterator[Caption]:
    """The busiest first. Where the way to one leaves the view, that spot stands for it."""
    geometry, plan = scene.content.geometry, scene.content.plan
    sinks, amounts = geometry.sinks, np.nan_to_num(plan.arrived, nan=np.inf) if plan else geometry.room
    if plan and len(sinks) > _FEW // 2:
        sinks = sinks[(amounts[sinks] > 0) | geometry.named_nodes[sinks]]
    least = _SMALL_EXIT * np.nan_to_num(amounts[sinks], posinf=0).sum()
    for node in _largest(scene, sinks, amounts, _FEW):
        yield _caption(scene, node)._replace(vital=bool(amounts[node] > least))
    if plan and is_outdoors(geometry.scenario):
        beyond = sinks[(amounts[sinks] > 0) & ~scene.shows(scene.projection.nodes[sinks])]
        for node in beyond[np.argsort(-amounts[beyond])[:_MOST_BEYOND]].tolist():
            if at := _where_it_leaves(scene, node, plan.carried):
                caption = _caption(scene, node)
                yield caption._replace(at=at, radius=4, title=f"To {caption.title}", vital=True)


def _where_it_leaves(scene: "Scene", node: int, carried: Floats) -> list[float] | None:
    """Go back from an exit along the heaviest edges, as long as they carry most of its people."""
    geometry, used, least = scene.content.geometry, np.flatnonzero(carried > 0), 0.0
    heads = geometry.head[used]
    for _ in range(_LONGEST_TRAIL):
        if not len(into := used[heads == node]):
            break
        edge = int(into[carried[into].argmax()])
        if carried[edge] < (least := least or carried[edge] / 2):
            break
        node = int(geometry.tail[edge])
        if scene.projection.edges_in_view[edge]:
            points = scene.projection.along(np.full(200, edge), np.linspace(0, 1, 200))
            if len(seen := points[scene.shows(points, _RIM)]):
                return list(seen[-1].tolist())
    return None


def bottlenecks(scene: "Scene") -> Iterator[Caption]:
    if not scene.content.animated:
        colour = scene.result_colour(scene.content.colours.bottleneck)
        for edge, name in scene.worst_bottlenecks.items():
            at = scene.projection.along(np.array([edge]), BAR_AT)[0].tolist()
            yield Caption(at, 7, name or "Bottleneck", "bottleneck" * bool(name), colour, colour, vital=True)


def worst_bottlenecks(scene: "Scene") -> dict[int, str]:
    """The few in view that hold back the most, with their names. A street, or none, is named once."""
    content, found = scene.content, dict[int, str]()
    scenario = content.geometry.scenario
    # A link's ends are named already, and on a world map it is there only now and then.
    if not content.plan or content.differences or scenario.kind == "contacts" or scene.projection.tangled:
        return {}
    ranked = content.plan.ranked_bottlenecks
    middles = scene.projection.along(ranked, BAR_AT)
    seen, taken = scene.shows(middles), list[list[float]]()
    for row, at in islice(zip(ranked[seen].tolist(), middles[seen].tolist(), strict=True), _FEW):
        name = scenario.edges[row].name
        if name not in found.values() and all(math.dist(at, other) > _APART for other in taken):
            found[row] = name
            taken.append(at)
    return dict(islice(found.items(), _MOST_BOTTLENECKS))


def left_behind(scene: "Scene") -> Iterator[Caption]:
    """Where they are too many for a label each, the largest huddles of those who do not get out."""
    content, plan = scene.content, scene.content.plan
    if not plan or content.animated or len(plan.stranded) <= _FEW // 2:
        return
    at, amounts = scene.projection.nodes[[*plan.stranded]], np.array([*plan.stranded.values()])
    at, amounts = at[seen := scene.shows(at)], amounts[seen]
    huddle, scenario = _huddles(at), content.geometry.scenario
    totals = np.bincount(huddle, amounts)
    for k in np.argsort(-totals)[:_MOST_HUDDLES].tolist():
        if totals[k] >= _LARGE_HUDDLE * totals.sum():
            own = at[huddle == k]
            title = f"{whole_label(totals[k], scenario.unit)} not {done(scenario)}"
            edge = own[own[:, 0].argmin()].tolist()
            yield Caption(
                edge, 5, title, "around here", scene.result_colour(content.colours.bottleneck), vital=True
            )


def _huddles(points: Floats) -> Ints:
    """A number for each point, shared by those whose cells touch."""
    cells = [(x, y) for x, y in (points // _HUDDLE).astype(int).tolist()]
    taken, number = set(cells), dict[tuple[int, int], int]()
    for k, first in enumerate(cells):
        todo = [first]
        while todo:
            if (cell := todo.pop()) in taken and cell not in number:
                number[cell] = k
                todo += [(cell[0] + right, cell[1] + down) for right in (-1, 0, 1) for down in (-1, 0, 1)]
    return np.array([number[cell] for cell in cells], dtype=np.int64)


def places(scene: "Scene") -> Iterator[Caption]:
    """Those who are left behind, the largest sources, and junctions where they are few or far apart."""
    geometry, plan, projection = scene.content.geometry, scene.content.plan, scene.projection
    is_close, nodes = projection.detail > _CLOSE, list[int]()
    if plan and len(plan.stranded) <= _FEW // 2:
        nodes += _largest(scene, np.array([*plan.stranded], dtype=int), geometry.supply, _FEW)
    sources = geometry.sources[projection.nodes_in_view[geometry.sources]]
    # A study's people are spread over the streets, and their zones and districts say more of them.
    if not is_close and scene.content.study.people and is_outdoors(geometry.scenario):
        few = sources.tolist() if len(sources) <= _FEW else ()
        sources = np.array([k for k in few if geometry.named_nodes[k] and _name(scene, k)], dtype=int)
    elif len(sources) > _FEW:
        sources = sources[(geometry.named_nodes[sources] | is_close) & (len(sources) <= 6 * _FEW)]
    nodes += _largest(
        scene, sources, geometry.supply, max(int(projection.detail / 9), _FEW * (len(sources) <= _FEW))
    )
    plain = np.isnan(geometry.supply) & np.isnan(geometry.room)
    if geometry.scenario.kind != "contacts":
        plain &= geometry.named_nodes & (is_close or projection.nodes_in_view.sum() <= 25)
    else:
        plain = np.isnan(geometry.room)
    nodes += _largest(scene, np.flatnonzero(plain), np.zeros(len(plain)), _MOST_PLACES)
    for node in islice(dict.fromkeys(nodes), _MOST_PLACES):
        if np.isnan(geometry.room[node]):
            yield _caption(scene, node)._replace(
                vital=len(geometry.sources) <= _FEW and geometry.supply[node] >= 0
            )
