"""People, shelters, zones, areas to leave and hazards from vector layers."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import shapely

from tflow_core.errors import InputError, at_place
from tflow_core.formats.context import Notes
from tflow_core.formats.layers import Layer
from tflow_core.formats.study import fields
from tflow_core.model.mobilisation import parse_share
from tflow_core.model.numbers import Number, quoted, ratio
from tflow_core.model.scenario import Scenario
from tflow_core.model.study import Exits, Group, Region, Shelter, Stage, Zone
from tflow_core.model.units import format_duration, is_unlimited, parse_flag, parse_time
from tflow_core.study.regions import Shapes, region_of
from tflow_core.study.streets import metres_a_unit

MOST_STAGES = 240  # More would not show in an animation, and each costs an outline in the file.
MOST_CORNERS = 200_000  # of one hazard, which is about 5 MB in a file
_ROUND_TIMES = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)


@dataclass(frozen=True, eq=False)
class Target:
    """The scenario that a layer is added to, the `options.OPTIONS` for it, and the notes for the user."""

    scenario: Scenario
    options: Mapping[str, Any]
    notes: Notes

    @cached_property
    def metres(self) -> float:
        return metres_a_unit(self.scenario)

    @cached_property
    def decimals(self) -> int:
        """Of a coordinate, to keep millimetres."""
        return 3 + max(math.ceil(math.log10(self.metres)), 0)

    def region(self, shape: Any) -> Region:
        return region_of(shape, self.decimals)

    def places(self, layer: Layer) -> list[dict[str, Any]]:
        """Each feature's `at` or `region`."""
        shapes = _placed(layer, self, "point", "polygon")
        at = shapely.get_coordinates(shapely.point_on_surface(shapes)).round(self.decimals).tolist()
        return [
            {"at": tuple(point)} if kind == "point" else {"region": self.region(shape)}
            for kind, point, shape in zip(layer.shapes, at, shapes, strict=True)
        ]


def _placed(layer: Layer, target: Target, *kinds: str) -> Shapes:
    for index, kind in enumerate(layer.shapes):
        if kind not in kinds:
            raise InputError(f"{layer.place(index)}: expected a {' or a '.join(kinds)}, found a {kind}")
    shapes: Shapes = layer.on_map(target.scenario, target.notes)
    return shapes


def _amount(layer: Layer, text: str) -> Number | None:
    """A negative number stands for no data."""
    return None if (value := fields.number(layer, text)) < 0 else value


def groups(layer: Layer, given: str, target: Target) -> list[Group]:
    """A point without a count is one person."""
    field, notes = fields.field_for(layer, "count", given), target.notes
    if field is None and "polygon" in layer.shapes:
        raise InputError(
            f"name the attribute that counts people, as in LAYER#FIELD; it has {fields.offer(layer)}"
        )
    if not given:
        taken = (
            f"Took {quoted(field)} for the number of people" if field else "Took each point for one person"
        )
        notes.warn(f"{taken} (LAYER#FIELD names another attribute).", routine=bool(field))
    found = []
    counts = fields.values(layer, field, partial(_amount, layer))
    for index, (count, place) in enumerate(zip(counts, target.places(layer), strict=True)):
        shape = layer.geometries[index]
        points = 1 if "region" in place else shapely.get_num_coordinates(shape)
        if count is None and "region" in place:
            notes.skip("a polygon has no number of people", layer.place(index))
            continue
        if count is None and field:
            notes.default("a point has no number of people; used 1", layer.place(index))
        if points > 1:
            each = 1 if count is None else ratio(count, int(points))
            parts = Layer(layer.name, shapely.get_parts(shape), [{}] * points, [""] * points, layer.crs)
            found += [Group(each, **part) for part in target.places(parts)]
        elif count != 0:
            with at_place(layer.place(index)):
                found.append(Group(count or 1, **place))
    return found


def shelters(layer: Layer, given: str, target: Target) -> list[Shelter]:
    """Where others have a capacity, one without takes nobody: no limit would flatter the answer."""
    field, notes = fields.field_for(layer, "capacity", given), target.notes
    if not given:
        taken = (
            f"Took {quoted(field)} for the capacity" if field else "Found no capacity, so there is no limit"
        )
        notes.warn(f"{taken} (LAYER#FIELD names another attribute).", routine=bool(field))
    taken_names = {shelter.name for shelter in target.scenario.study.shelters}
    rows = zip(
        fields.names(layer, fields.field_for(layer, "name"), "Shelter", taken_names),
        target.places(layer),
        fields.values(layer, field, lambda text: math.inf if is_unlimited(text) else _amount(layer, text)),
        fields.values(layer, fields.field_for(layer, "refuge"), lambda text: parse_flag(text, "y")),
        strict=True,
    )
    found = []
    for name, place, room, refuge in rows:
        if field and room is None:
            notes.default("a shelter has no capacity, so it takes nobody", name)
            room = 0
        found.append(
            Shelter(name, **place, capacity=None if isinstance(room, float) else room, refuge=bool(refuge))
        )
    return found


def _times(layer: Layer, field: str | None, unit: str | None, target: Target) -> list[Number | None]:
    """Numbers count the unit, and a negative one stands for no data. Other text is a time or a date."""

    def parse(text: str) -> Number | None:
        try:
            value = _amount(layer, text)
        except InputError:
            return parse_time(text, target.scenario.epoch)
        return None if value is None else fields.seconds(value, fields.time_unit(field or "", unit))

    return fields.values(layer, field, parse)


def zones(layer: Layer, given: str, target: Target) -> list[Zone]:
    """The attributes order_time, ready and share are read too."""
    taken = {zone.name for zone in target.scenario.study.zones}
    rows = zip(
        fields.names(layer, fields.field_for(layer, "name", given), "Zone", taken),
        _placed(layer, target, "polygon"),
        _times(layer, fields.field_for(layer, "order"), None, target),
        fields.values(layer, fields.field_for(layer, "ready"), str),
        fields.values(layer, fields.field_for(layer, "share"), parse_share),
        strict=True,
    )
    found = []
    for index, (name, shape, order, ready, share) in enumerate(rows):
        if order is None and fields.field_for(layer, "order"):
            target.notes.default("a zone has no time of its order, so it leaves at once", name)
        with at_place(layer.place(index)):
            found.append(
                Zone(name, target.region(shape), order or 0, ready or "", 1 if share is None else share)
            )
    for meaning in ("order", "ready", "share"):
        if field := fields.field_for(layer, meaning):
            target.notes.warn(f"Took each zone's {meaning} from {quoted(field)}.")
    return found


def exits(layer: Layer, given: str, target: Target) -> list[Exits]:
    """One area to get out of for each polygon."""
    taken = {area.name for area in target.scenario.study.exits}
    names = fields.names(layer, fields.field_for(layer, "name", given), "Area", taken)
    shapes = _placed(layer, target, "polygon")
    return [Exits(name, target.region(shape)) for name, shape in zip(names, shapes, strict=True)]


def stages(layer: Layer, given: str, target: Target) -> list[Stage]:
    """Polygons of one time are merged. Where others have a time, one without is never unsafe."""
    field, notes = fields.field_for(layer, "time", given), target.notes
    shapes, times = (
        _placed(layer, target, "polygon"),
        _times(layer, field, target.options["time_unit"], target),
    )
    if field is None:
        times = [0] * len(layer)
        notes.warn(
            "Found no times, so all of it is unsafe from the start (LAYER#FIELD, or option hazard_delay)."
        )
    else:
        unit = fields.time_unit(field, target.options["time_unit"])
        notes.warn(f"Took {quoted(field)} for the time, in {unit} (option time_unit).", option="time_unit")
    step = time_step({time for time in times if time is not None}, notes)
    by_time = defaultdict(list)
    for index, time in enumerate(times):
        if time is None:
            notes.skip("a polygon has no time, so it is never unsafe", layer.place(index))
        else:
            by_time[time // step * step if step else time].append(index)
    if not by_time:
        raise InputError(
            f"no polygon has a time in {quoted(field)}; LAYER#none makes all unsafe from the start"
        )
    shapes = np.where(shapely.is_valid(shapes), shapes, shapely.make_valid(shapes, method="structure"))
    merged = _simplified(np.array([shapely.union_all(shapes[rows]) for rows in by_time.values()]), target)
    return sorted(map(Stage, by_time, map(target.region, merged)), key=lambda stage: stage.time)


def time_step(times: Any, notes: Notes) -> int:
    """The round step that brings these distinct times down to few enough, or 0 if they are few already."""
    if len(times) <= MOST_STAGES:
        return 0
    least = float(max(times) - min(times)) / MOST_STAGES
    step = next((step for step in _ROUND_TIMES if step >= least), math.ceil(least / 3600) * 3600)
    notes.warn(f"Rounded the hazard's times down to steps of {format_duration(step)}.", routine=True)
    return step


def _simplified(shapes: Shapes, target: Target) -> Shapes:
    """With fewer corners if there are too many. The result covers all that the shapes did."""
    simple, metres = shapes, 0
    while shapely.get_num_coordinates(simple).sum() > MOST_CORNERS:
        metres = 2 * metres or 1
        margin = metres / target.metres
        # Each of the two passes moves an outline by at most a quarter of what it is grown by.
        grown = shapely.buffer(shapely.simplify(shapes, margin / 4), margin, quad_segs=2)
        simple = shapely.simplify(grown, margin / 4)
    if metres:
        target.notes.warn(
            f"Simplified the hazard's outlines, and widened them by about {metres} m for safety."
        )
    return simple
