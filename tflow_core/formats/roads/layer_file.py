"""Roads from a layer of lines, in any vector format."""

import json
import re
from contextlib import suppress
from itertools import chain, groupby, pairwise
from typing import Any

from tflow_core.errors import InputError
from tflow_core.formats.context import Reading
from tflow_core.formats.coordinates import fits_lon_lat, guessed_crs, projection_for
from tflow_core.formats.layers import archive, vector
from tflow_core.formats.layers.layer import Layer as MapLayer
from tflow_core.formats.roads.attributes import Roles
from tflow_core.formats.roads.joining import Drawn, joined_by_ids, joined_on_the_map
from tflow_core.formats.roads.layer import LAYER_OPTIONS, Layer
from tflow_core.formats.roads.network import RoadNetwork
from tflow_core.formats.roads.topology import count_parts
from tflow_core.formats.source_file import SourceFile
from tflow_core.formats.tables.cells import composed
from tflow_core.model.options import Option
from tflow_core.model.scenario import Scenario

LINE_OPTIONS = (
    *LAYER_OPTIONS,
    Option(
        "snap", "Join loose ends within, in m", "number", help="By default, only those that touch a line."
    ),
)
OPTIONS = (*LINE_OPTIONS, vector.LAYER)

_ROAD_NAMES = r"road|street|cent(er|re)_?line|edges|links|^lines$"
_TAG = re.compile(r'"((?:[^"\\]|\\.)*+)"=>"((?:[^"\\]|\\.)*+)"')
_NUMBER = re.compile(r"-?[0-9]+[,.][0-9.,]+")


def recognises(source: SourceFile) -> bool:
    if source.is_folder:
        with suppress(InputError):
            return any(map(vector.is_map_file, source.children()))
        return False
    # A table with capacities is one of edges, which has its own rules for units and windows.
    above, line, _ = source.head.lower().partition("linestring")
    is_wkt = line and re.search(r"\bwkt\b|geom", above) and not re.search(r"cap|rate|flow|/h|[{<]", above)
    return bool(is_wkt) or archive.is_archive(source) or vector.is_map_file(vector.main_file(source))


def read(source: SourceFile, reading: Reading) -> Scenario:
    reading.require_positive("snap")
    layer, notes = vector.chosen_layer(source, reading, ("line",), preferred=_ROAD_NAMES), reading.notes
    if "line" not in layer.shapes:
        raise InputError(
            f"the layer holds no lines, but {layer.shape}s; open the roads first, and add this to them as "
            "people, shelters, zones or a hazard"
        )
    drawn, network = _lines(layer, reading), RoadNetwork(reading)
    ends = [part[end] for feature in drawn for part in feature.parts for end in (0, -1)]
    notes.read.update({"lines": len(ends) // 2, "line ends": len(set(ends))})
    network.projection = projection_for(reading, layer.crs or guessed_crs(reading, ends), ends)
    if network.projection.geographic:
        on_globe = [all(map(fits_lon_lat, chain.from_iterable(feature.parts))) for feature in drawn]
        for feature in (feature for feature, fits in zip(drawn, on_globe, strict=True) if not fits):
            notes.skip("a position is not on the globe", feature.place)
        drawn = [feature for feature, fits in zip(drawn, on_globe, strict=True) if fits]
    roles = Roles([feature.properties for feature in drawn], reading)
    lines = joined_by_ids(drawn, roles, network) if {"from", "to"} <= roles.columns.keys() else None
    by_ids = lines is not None
    lines = lines or joined_on_the_map(drawn, roles, network)
    if (parts := count_parts((line.tail, line.head) for line in lines)) > 1:
        hint = "" if by_ids else "; lines join only where they touch (option snap)"
        notes.warn(f"The network falls into {parts:,} separate parts{hint}", option="" if by_ids else "snap")
    return Layer(network, lines, roles, two_way=not by_ids).scenario()


def _lines(layer: MapLayer, reading: Reading) -> list[Drawn]:
    import numpy as np
    import shapely

    parts, owners = shapely.get_parts(layer.geometries, return_index=True)
    points = list(map(tuple, shapely.get_coordinates(parts).tolist()))
    stops = pairwise([0, *np.cumsum(shapely.get_num_coordinates(parts)).tolist()])
    courses: list[list[Any]] = [[] for _ in layer.rows]
    for owner, (start, stop) in zip(owners.tolist(), stops, strict=True):
        if stop > start:
            courses[owner].append([point for point, _ in groupby(points[start:stop])])
    drawn = []
    for index in reading.paced(range(len(layer)), "Reading lines"):
        if layer.shapes[index] != "line":
            reading.notes.skip("a feature is not a line", layer.places[index])
        elif lines := [course for course in courses[index] if len(course) > 1]:
            properties = _properties(layer.rows[index], layer)
            drawn.append(Drawn(layer.places[index], properties, lines, layer.heights(index)))
        else:
            reading.notes.skip("a link ends where it starts", layer.places[index])
    return drawn


def _properties(row: dict[str, Any], layer: MapLayer) -> dict[str, Any]:
    """A feature's attributes, with the OpenStreetMap tags that GDAL and others pack into one of them."""
    if layer.plain_number is not str:
        row = {
            name: layer.plain_number(cell) if _NUMBER.fullmatch(cell) else cell for name, cell in row.items()
        }
    row = {name: composed(cell) if isinstance(cell, str) else cell for name, cell in row.items()}
    for name in ("other_tags", "all_tags", "tags"):
        if name in row:
            tags = row[name]
            if isinstance(tags, str) and tags.startswith("{"):
                with suppress(ValueError, RecursionError):
                    tags = json.loads(tags)
            tags = dict(_TAG.findall(tags[:10_000])) if isinstance(tags, str) else tags
            if isinstance(tags, dict) or tags is None:
                row = {key: value for key, value in row.items() if key != name}
                row |= {key: value for key, value in (tags or {}).items() if row.get(key) is None}
    return row
