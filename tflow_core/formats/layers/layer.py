"""A vector layer in memory."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from tflow_core.errors import InputError
from tflow_core.formats import limits
from tflow_core.formats.context import Notes, Reading
from tflow_core.formats.delimited import key
from tflow_core.formats.placing import onto_map
from tflow_core.model.numbers import quoted
from tflow_core.model.scenario import Point, Scenario
from tflow_core.model.words import listed

SHAPES = ("point", "line", "polygon")
"""By their dimension."""

LARGEST_COORDINATE = 1e10  # beyond any map; shapefiles write -1.8e308 for a point that has no position

Feature = tuple[str, Any, dict[str, Any]]
"""Its place in the file, its shapely geometry or None, and its attributes."""


@dataclass(frozen=True, eq=False)
class Layer:
    """The features of one layer. Each has a valid geometry in two dimensions, in the system `crs`."""

    name: str
    geometries: Any  # a numpy array of shapely geometries
    rows: list[dict[str, Any]]  # each feature's attributes; an empty one is absent or None
    places: list[str]  # where each feature stands in the file, as "feature 3" or "line 4"
    crs: str = ""  # empty if the file does not say
    solids: Any = None  # the geometries with their heights, if any has them
    plain_number: Callable[[str], str] = str  # rewrites a table's "1.250,5" as "1250.5"

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, index: int) -> str:
        return self.places[index]

    def heights(self, index: int) -> dict[Point, float]:
        """The height of each vertex of a feature; empty if it has none."""
        if self.solids is None or not self.solids[index].has_z:
            return {}
        import shapely

        return {(x, y): z for x, y, z in shapely.get_coordinates(self.solids[index], include_z=True).tolist()}

    @cached_property
    def attributes(self) -> Mapping[str, list[Any]]:
        """Each attribute's values, with None where a feature has none."""
        return _Columns(self.rows)

    @cached_property
    def shapes(self) -> list[str]:
        """Whether each feature is a point, a line or a polygon, or several of one of these."""
        import shapely

        return [SHAPES[dimension] for dimension in shapely.get_dimensions(self.geometries).tolist()]

    @property
    def shape(self) -> str:
        """The commonest of `shapes`; empty if there are no features."""
        return Counter(self.shapes).most_common(1)[0][0] if self.rows else ""

    def field(self, name: str) -> str:
        """The layer's own spelling of an attribute's name. Raises InputError if it has no such attribute."""
        for attribute in (name, *self.attributes):
            if attribute in self.attributes and key(attribute) == key(name):
                return attribute
        offer = listed(list(self.attributes), 30) or "none"
        raise InputError(f"there is no attribute {quoted(name)}; the layer has {offer}")

    def on_map(self, scenario: Scenario, notes: Notes) -> Any:
        """The geometries in the scenario's coordinates. See `placing.onto_map` for guesses and errors."""
        import shapely

        return shapely.transform(self.geometries, lambda xy: onto_map(xy, self.crs, scenario, notes))


class _Columns(Mapping[str, list[Any]]):
    """Made on demand, because a layer from OpenStreetMap has thousands of attributes, nearly all empty."""

    def __init__(self, rows: list[dict[str, Any]]) -> None:
        self._rows = rows
        self._columns: dict[str, list[Any] | None] = dict.fromkeys(chain.from_iterable(rows))

    def __getitem__(self, name: str) -> list[Any]:
        if (column := self._columns[name]) is None:
            values = (row.get(name) for row in self._rows)
            column = self._columns[name] = [None if value == "" else value for value in values]
        return column

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


class Listed(NamedTuple):
    """A layer that a file holds, before it is read."""

    name: str
    read: Callable[[Reading, int | None], Layer]  # given the most features that are wanted, or None for all
    by_name_only: bool = False  # it repeats other layers, so it is never chosen unasked


def layer_of(name: str, features: Iterable[Feature], crs: str, notes: Notes) -> Layer:
    """Gather features. Those that are nowhere are skipped and broken outlines are mended, with notes."""
    import numpy as np
    import shapely

    found = list(features)
    limits.require_count("features", len(found), limits.MAX_ROWS)
    geometries = np.empty(len(found), dtype=object)
    geometries[:] = [geometry for _, geometry, _ in found]
    points, owners = shapely.get_coordinates(geometries, return_index=True)
    wild = set(owners[~(np.abs(points) <= LARGEST_COORDINATE).all(axis=1)].tolist())
    geometries[list(wild)] = None
    areas = np.flatnonzero(shapely.get_dimensions(geometries) == 2)
    for index in areas[~shapely.is_valid(geometries[areas])].tolist():
        geometries[index] = shapely.make_valid(geometries[index], method="structure", keep_collapsed=False)
        notes.default("an outline crosses itself, and was mended", found[index][0], routine=True)
    present = shapely.get_num_coordinates(geometries) > 0
    for index in np.flatnonzero(~present).tolist():
        cause = "a coordinate is out of range" if index in wild else "a feature has no geometry"
        notes.skip(cause, found[index][0])
    kept = [found[index] for index in np.flatnonzero(present).tolist()]
    rows, places, solids = [row for _, _, row in kept], [at for at, _, _ in kept], geometries[present]
    if not shapely.has_z(solids).any():
        return Layer(name, solids, rows, places, crs)
    return Layer(name, shapely.force_2d(solids), rows, places, crs, solids)
