"""`read_layer`: the one way in for every vector format."""

import os
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from tflow_core.control import Control
from tflow_core.errors import InputError, at_place
from tflow_core.formats.context import Notes, Reading
from tflow_core.formats.coordinates import LOCAL, is_geographic
from tflow_core.formats.layers import archive, gis_files, json_files, kml, table_files
from tflow_core.formats.layers.layer import SHAPES, Layer, Listed
from tflow_core.formats.source_file import SourceFile, naming
from tflow_core.model.numbers import quoted
from tflow_core.model.options import Option
from tflow_core.model.words import listed

LAYER = Option("layer", "Layer", "text", help="Its name, where the file has several.")

_MAP_READERS = (
    (gis_files.is_shapefile, gis_files.shapefile_layers),
    (gis_files.is_geopackage, gis_files.geopackage_layers),
    (kml.is_kml, kml.layers),
    (json_files.is_json_layer, json_files.layers),
)
_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
_FEATURES_SAMPLED = 50  # enough to tell what shape a layer holds
_FORMATS = "a shapefile, GeoPackage, KML, KMZ, GeoJSON, Esri JSON, Overpass JSON or a table with positions"


def read_layer(
    path: str | os.PathLike[str],
    *,
    layer: str | None = None,
    shapes: Collection[str] = SHAPES,
    crs: str | None = None,
    encoding: str | None = None,
    notes: Notes | None = None,
    control: Control | None = None,
) -> Layer:
    """Read a layer of points, lines or polygons.

    Args:
        path: A shapefile, GeoPackage, KML, KMZ, GeoJSON, Esri JSON, Overpass JSON, a table with positions, or
            a zip archive or folder of these. `FILE/NAME` is the layer NAME in FILE.
        layer: The layer's name, where the file has several.
        shapes: Of "point", "line" and "polygon". Without a name, the only layer of such shapes is chosen.
        crs: The coordinate system, in place of the one that the file states.
        encoding: Of text that is not Unicode.
        notes: Is told what was skipped or assumed.
        control: For progress and cancelling.

    Raises:
        InputError: The file cannot be read, exceeds a limit, has no feature, or has several layers to choose
            from. The message starts with the file's name.
    """
    file, inner = file_and_layer(path)
    options = {"layer": layer or inner, "crs": crs, "encoding": encoding}
    reading = Reading(options, notes or Notes(), control or Control())
    with naming(file):
        return chosen_layer(SourceFile.open(file, encoding, reading.notes), reading, shapes)


def layer_names(path: str | os.PathLike[str]) -> list[str]:
    """The names of the vector layers in a file. Raises InputError as `read_layer` does."""
    with naming(path):
        return [each.name for each in layers_in(SourceFile.open(path), Reading())]


def file_and_layer(path: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """Split `roads.gpkg/streets` into the file and the name of a layer in it."""
    whole = Path(path)
    file = next(filter(os.path.isfile, whole.parents), None)
    return (file, whole.relative_to(file).as_posix()) if file else (whole, None)


def is_map_file(source: SourceFile) -> bool:
    """Whether the file itself is in a vector format other than a table."""
    return any(recognises(source) for recognises, _ in _MAP_READERS)


def main_file(source: SourceFile) -> SourceFile:
    """The .shp file for any part of a shapefile, and otherwise the file itself."""
    name = Path(source.name)
    is_part = name.suffix.lower() in _SHAPEFILE_PARTS
    return (is_part and source.sibling(f"{name.stem}.shp")) or source


def layers_in(source: SourceFile, reading: Reading) -> list[Listed]:
    """Every layer of a file, archive or folder. Raises InputError if there is none."""
    source = main_file(source)
    files = archive.files_in(source, reading.options.get("encoding"), reading.notes)
    found: list[Listed] = []
    for file in files:
        if file is source:
            found += _layers_of_file(file, reading)
        elif not file.head_bytes.startswith(archive.ZIP_MARK):
            with at_place(file.name):
                inside = _layers_of_file(file, reading)
            taken = {each.name for each in found}
            path = file.name if source.is_folder else file.path.as_posix()
            found += [
                each._replace(name=f"{path}/{each.name}") if each.name in taken else each for each in inside
            ]
    if not found:
        raise InputError(_why_none(source, files, reading.notes))
    return found


def _layers_of_file(file: SourceFile, reading: Reading) -> list[Listed]:
    for recognises, layers in (*_MAP_READERS, (table_files.is_table, table_files.layers)):
        if recognises(file):
            return layers(file, reading)
    return []


def _why_none(source: SourceFile, files: list[SourceFile], notes: Notes) -> str:
    if files != [source]:
        if any(file.head_bytes.startswith(archive.ZIP_MARK) for file in files):
            return "the only layers here are in further archives, which are not opened; name or unpack one"
        if any(".gdb" in file.path.parent.name.lower() for file in files):
            return "this is a file geodatabase; export the layer as a GeoPackage or a shapefile"
        return f"found no layer here; tflow reads {_FORMATS}{_causes(notes)}"
    if is_map_file(source):
        return f"the file holds no layer of points, lines or polygons{_causes(notes)}"
    if not source.data.strip():
        return "the file is empty"
    if table_files.is_table(source):
        return "the table has no positions; it needs the columns longitude and latitude, X and Y, or WKT"
    if source.head.lstrip().startswith("{") or source.name.lower().endswith("json"):
        source.json()  # a syntax error is the more useful message
    return f"this is not {_FORMATS}"


def _causes(notes: Notes) -> str:
    return "".join(f"; s{warning[1:]}" for warning in notes.skip_warnings()[:3])


def chosen_layer(
    source: SourceFile,
    reading: Reading,
    shapes: Collection[str] = SHAPES,
    most: int | None = None,
    preferred: str = "",
) -> Layer:
    """Like `read_layer`, for an open file and the options `layer`, `crs` and `encoding`.

    At `most` that many features are read. Among several layers of the right shape, the only one whose name
    has the pattern `preferred` is chosen.
    """
    layer = _choose(layers_in(source, reading), reading, shapes, preferred).read(reading, most)
    if not len(layer):
        raise InputError(f"the layer holds no feature that can be used{_causes(reading.notes)}")
    if given := (reading.options.get("crs") or "").strip():
        if given.lower() != LOCAL:
            is_geographic(given)  # refuses an unknown system
        return replace(layer, crs=given)
    try:
        if layer.crs:
            is_geographic(layer.crs)
    except InputError as error:
        reading.notes.warn(f"The file's coordinate system was not used: {error} (option crs)", option="crs")
        return replace(layer, crs="")
    return layer


def _choose(layers: list[Listed], reading: Reading, shapes: Collection[str], preferred: str) -> Listed:
    names = listed([quoted(each.name) for each in layers], 30)
    if wanted := reading.options.get("layer"):
        for spelling in (wanted, Path(wanted).stem):
            alike = [each for each in layers if each.name.casefold() == spelling.casefold()]
            if alike:
                return min(alike, key=lambda each: each.name != spelling)
        raise InputError(f"there is no layer {quoted(wanted)}; choose from {names}")
    if len(layers) == 1:
        return layers[0]
    aside = Reading(reading.options, Notes(), reading.control)
    offered = [each for each in layers if not each.by_name_only]
    fitting = [each for each in offered if each.read(aside, _FEATURES_SAMPLED).shape in shapes]
    if len(fitting) > 1 and preferred:
        fitting = [each for each in fitting if re.search(preferred, each.name, re.IGNORECASE)]
    if len(fitting) != 1:
        raise InputError(
            f"there are several layers ({names}); choose one with the option layer, or as FILE/NAME"
        )
    remark = f"Read the layer {quoted(fitting[0].name)}, of {names}"
    reading.notes.assume("layer", fitting[0].name, remark)
    return fitting[0]
