"""People and hazards from rasters. Only the part around the network is kept."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from tflow_core.errors import InputError
from tflow_core.formats.coordinates import LOCAL, transform_array
from tflow_core.formats.layers import Raster
from tflow_core.formats.placing import onto_map
from tflow_core.formats.study import fields
from tflow_core.formats.study.vectors import MOST_CORNERS, Target, time_step
from tflow_core.model.columns import Floats
from tflow_core.model.numbers import Number, exact, quoted
from tflow_core.model.study import Group, Stage
from tflow_core.model.units import format_amount, format_number
from tflow_core.study.regions import Shapes
from tflow_core.study.streets import streets_of

_MARGIN = 2000  # metres around the network, beyond the study's reach, so that roads can be added later
_MOST_IN_A_CELL = 10**8  # people; more than any city has
_SMALLEST_SPREAD = 50  # metres. A smaller cell is a point, and a larger one is spread over its streets.
_TIME_IN_NAME = re.compile(r"(?:^|\D*?)(\d+(?:\.\d+)?)[ _-]?(s|sec|min|h|hr)?$", re.IGNORECASE)
_NAMED_UNITS = {"sec": "s", "hr": "h"}


def _to_world(raster: Raster, cells: Floats) -> Floats:
    """From (column, row) to the raster's own coordinates."""
    a, b, c, d, e, f = raster.transform
    return cells @ np.array([[a, d], [b, e]]) + (c, f)


def _window(raster: Raster, first_column: int, first_row: int, values: Floats, size: int = 1) -> Raster:
    a, b, _, d, e, _ = raster.transform
    c, f = _to_world(raster, np.array([first_column, first_row])).tolist()
    return replace(raster, values=values, transform=(a * size, b * size, c, d * size, e * size, f))


def _cropped(raster: Raster, target: Target) -> Raster:
    """The part around the network. One that does not say its coordinate system is kept whole."""
    scenario = target.scenario
    if not (raster.crs and scenario.crs) or raster.crs.lower() == LOCAL:
        return raster
    box = shapely.box(*shapely.total_bounds(streets_of(scenario).lines))
    if box is None:
        raise InputError("the network has no positions")
    around = box.buffer((_MARGIN + float(scenario.study.reach)) / target.metres)
    rim = shapely.get_coordinates(around.segmentize(around.length / 100))
    a, b, c, d, e, f = raster.transform
    cells = (transform_array(rim, scenario.crs, raster.crs) - (c, f)) @ np.linalg.inv([[a, d], [b, e]])
    if not np.isfinite(cells).all():
        return raster
    size = raster.values.shape[::-1]
    left, top = np.clip(np.floor(cells.min(axis=0)), 0, size).astype(int).tolist()
    right, bottom = np.clip(np.ceil(cells.max(axis=0)), 0, size).astype(int).tolist()
    if left == right or top == bottom:
        raise InputError("the raster lies nowhere near the network")
    return _window(raster, left, top, raster.values[top:bottom, left:right])


def _on_map(raster: Raster, shapes: Shapes, target: Target) -> Shapes:
    def moved(cells: Floats) -> Any:
        return onto_map(_to_world(raster, cells), raster.crs, target.scenario, target.notes)

    return np.asarray(shapely.transform(shapes, moved))


def groups(raster: Raster, target: Target) -> list[Group]:
    """Each cell's value is its number of people."""
    for row, column in np.argwhere(raster.values > _MOST_IN_A_CELL)[:1].tolist():
        value = f"{raster.values[row, column]:g}"
        raise InputError(
            f"row {row + 1}, column {column + 1}: {value} is no number of people; is it the no-data value?"
        )
    near = _cropped(raster, target)
    rows, columns = np.nonzero(near.values > 0)
    counts = near.values[rows, columns]
    if beyond := round(float(raster.values[raster.values > 0].sum() - counts.sum())):
        target.notes.warn(f"Left out {format_amount(beyond, 'people')} in cells far beyond the network.")
    cells = _on_map(near, shapely.box(columns, rows, columns + 1, rows + 1), target)
    # Rounding the running total keeps the sum, however little each cell holds.
    thousandths = np.diff(np.rint(np.cumsum(counts) * 1000), prepend=0).astype(int)
    cells, people = cells[thousandths > 0], [exact(f"{each}/1000") for each in thousandths[thousandths > 0]]
    if len(cells) and np.sqrt(cells[0].area) * target.metres >= _SMALLEST_SPREAD:
        corners = shapely.get_coordinates(cells).round(target.decimals).reshape(-1, 5, 2)[:, :4].tolist()
        return [Group(count, region=((ring,),)) for count, ring in zip(people, corners, strict=True)]
    centres = shapely.get_coordinates(shapely.centroid(cells)).round(target.decimals).tolist()
    return [Group(count, tuple(at)) for count, at in zip(people, centres, strict=True)]


def arrival_stages(raster: Raster, target: Target) -> list[Stage]:
    """Each cell's value is the time at which it becomes unsafe. An empty or negative cell never does."""
    unit, raster = fields.time_unit(raster.name, target.options["time_unit"]), _cropped(raster, target)
    target.notes.warn(f"Took the values for arrival times, in {unit} (option time_unit).", option="time_unit")
    times = np.where(raster.values >= 0, raster.values * float(fields.seconds(1, unit)), np.inf)
    return _stages(replace(raster, values=times), target)


def depth_stages(rasters: list[Raster], target: Target) -> list[Stage]:
    """A cell is unsafe from the first raster in which it is deep enough, even if the water falls again."""
    depth, grids = target.options["depth"], dict[Any, Raster]()
    for raster in rasters:
        time, raster = _time_of(raster, target), _cropped(raster, target)
        times = np.where(raster.values >= np.float32(depth) * (1 - 1e-6), float(time), np.inf)
        if known := grids.get(key := (raster.transform, times.shape, raster.crs)):
            times = np.minimum(known.values, times)
        grids[key] = replace(raster, values=times)
    target.notes.warn(
        f"A place is unsafe from the first raster in which it is {format_number(depth)} deep, though the "
        "water came at some time since the one before (options depth and hazard_delay).",
        option="depth",
    )
    return [stage for grid in grids.values() for stage in _stages(grid, target)]


def _time_of(raster: Raster, target: Target) -> Number:
    if not (match := _TIME_IN_NAME.search(raster.name)):
        raise InputError(f"the name {quoted(raster.name)} does not end in a time, such as 600 or depth_10min")
    named = (match[2] or "s").lower()
    return fields.seconds(match[1], target.options["time_unit"] or _NAMED_UNITS.get(named, named))


def _coarser(raster: Raster) -> Raster:
    """With cells of twice the size, each at the earliest time of its four."""
    rows, columns = raster.values.shape
    padded = np.pad(raster.values, ((0, rows % 2), (0, columns % 2)), constant_values=np.inf)
    return _window(raster, 0, 0, padded.reshape(len(padded) // 2, 2, -1, 2).min(axis=(1, 3)), 2)


def _borders(times: Floats) -> int:
    """The number of cells' sides between two times. Outlines have at most twice as many corners."""
    return int((times[1:] != times[:-1]).sum() + (times[:, 1:] != times[:, :-1]).sum())


def _stages(raster: Raster, target: Target) -> list[Stage]:
    from rasterio.features import shapes

    reached = np.isfinite(raster.values)
    step = time_step(np.unique(raster.values[reached]), target.notes) or 0.001
    raster, size = replace(raster, values=np.floor(raster.values / step + 1e-9) * step), 1
    while 2 * _borders(raster.values) > MOST_CORNERS:
        raster, size = _coarser(raster), 2 * size
    if size > 1:
        target.notes.warn(f"Merged the cells {size} by {size}, each block at its earliest time.")
    times, levels = np.unique(raster.values, return_inverse=True)
    outlines = defaultdict(list)
    for outline, level in shapes(levels.astype(np.int32), np.isfinite(raster.values)):
        outlines[int(level)].append(shapely.geometry.shape(outline))
    # A long straight side would bend in another coordinate system.
    regions = shapely.segmentize([shapely.MultiPolygon(outlines[k]) for k in sorted(outlines)], 16)
    return [
        Stage(fields.seconds(round(float(times[level]), 3), "s"), target.region(region))
        for level, region in zip(sorted(outlines), _on_map(raster, regions, target), strict=True)
    ]
