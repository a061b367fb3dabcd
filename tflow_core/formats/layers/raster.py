"""GeoTIFF and ASCII grids, alone or by the folder, through rasterio."""

import os
import re
from contextlib import nullcontext
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from tflow_core.control import Control
from tflow_core.errors import InputError, at_place
from tflow_core.formats import limits
from tflow_core.formats.context import Notes
from tflow_core.formats.coordinates import LOCAL, is_geographic, transform_array
from tflow_core.formats.layers import archive, gdal
from tflow_core.formats.layers.layer import LARGEST_COORDINATE
from tflow_core.formats.source_file import SourceFile, naming

_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_GRID_MARK = re.compile(r"\s*(ncols|nrows|[xy]ll(corner|center)|cellsize)\s+[-+.\d]", re.IGNORECASE)
_NO_VALUE = 1e30  # programs write the largest float for "no data", and do not always say so
_BY_PRODUCTS = (".ovr", ".msk", ".aux")  # overviews and masks are TIFFs too


@dataclass(frozen=True, eq=False)
class Raster:
    """One band of a grid. The corner of the cell (row, column) is at x = a·column + b·row + c and
    y = d·column + e·row + f, where `transform` is (a, b, c, d, e, f)."""

    name: str  # of its file, without the suffix
    values: Any  # a numpy array of floats by row and column, with NaN where there is no value
    transform: tuple[float, ...]
    crs: str = ""  # empty if the file does not say

    def sample(self, xs: Any, ys: Any, crs: str = "") -> Any:
        """The values at points given in `crs`, or in the raster's own system. NaN outside the grid."""
        import numpy as np

        points = np.column_stack([xs, ys]).astype(float)
        if crs and self.crs:
            points = transform_array(points, crs, self.crs)
        a, b, c, d, e, f = self.transform
        with np.errstate(invalid="ignore"):
            columns, rows = np.floor(np.linalg.inv([[a, b], [d, e]]) @ (points - (c, f)).T)
        inside = (
            (rows >= 0) & (rows < self.values.shape[0]) & (columns >= 0) & (columns < self.values.shape[1])
        )
        found = np.full(len(points), np.nan)
        found[inside] = self.values[rows[inside].astype(int), columns[inside].astype(int)]
        return found

    def centres(self) -> tuple[Any, Any]:
        """The x and the y of each cell's centre, as two arrays shaped like `values`."""
        import numpy as np

        rows, columns = np.indices(self.values.shape) + 0.5
        a, b, c, d, e, f = self.transform
        return a * columns + b * rows + c, d * columns + e * rows + f


def is_raster(path: str | os.PathLike[str]) -> bool:
    """Whether this is a raster, or a folder or archive that holds one. Never raises."""
    try:
        return any(map(_driver, archive.files_in(SourceFile.open(path), None, Notes())))
    except InputError:
        return False


def read_raster(
    path: str | os.PathLike[str], *, crs: str | None = None, notes: Notes | None = None
) -> Raster:
    """Read one raster, as `read_rasters` does. Raises InputError if there are several."""
    first, *others = read_rasters(path, crs=crs, notes=notes)
    if others:
        raise InputError(f"{Path(path).name}: there are {len(others) + 1} rasters here, where one is needed")
    return first


def read_rasters(
    path: str | os.PathLike[str],
    *,
    crs: str | None = None,
    notes: Notes | None = None,
    control: Control | None = None,
) -> list[Raster]:
    """Read a GeoTIFF or an ASCII grid, or all those in a folder or a zip archive.

    Args:
        path: The file, folder or archive.
        crs: The coordinate system, in place of the one that the files state.
        notes: Is told what was left out.
        control: For progress and cancelling.

    Returns:
        The rasters by name, with the numbers in names in their order: 60 comes before 120.

    Raises:
        InputError: There is no raster, one is damaged or has no position, or together they exceed a limit.
    """
    notes, control, rasters, cells = notes or Notes(), control or Control(), [], 0
    with naming(path):
        if crs and crs.lower() != LOCAL:
            is_geographic(crs)  # refuses an unknown system
        source = SourceFile.open(path)
        if not (files := raster_files(source, notes)):
            raise InputError("found no GeoTIFF or ASCII grid")
        for done, file in enumerate(files):
            control.step(f"Reading {file.name}", done / len(files))
            with at_place(file.name) if file is not source else nullcontext():
                rasters.append(raster_of(file, crs, notes, cells))
            cells += rasters[-1].values.size
    return rasters


def raster_files(source: SourceFile, notes: Notes) -> list[SourceFile]:
    """The rasters that a file, folder or archive holds, in the order of `read_rasters`."""
    files = archive.files_in(source, None, notes)
    found = [file for file in files if _driver(file) and not file.name.lower().endswith(_BY_PRODUCTS)]
    for file in files if found else ():
        # A time that is missing from a series would let the water come later than it does.
        if file.name.lower().endswith((".tif", ".tiff", ".asc")) and not _driver(file):
            raise InputError(f"{file.name} is not a GeoTIFF or an ASCII grid, or is damaged")
    return sorted(found, key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(20), file.name))


def _driver(file: SourceFile) -> str | None:
    if file.head_bytes.startswith(_TIFF_MARKS):
        return "GTiff"
    return "AAIGrid" if _GRID_MARK.match(file.head) else None


def raster_of(file: SourceFile, crs: str | None, notes: Notes, cells_so_far: int = 0) -> Raster:
    """Read one of `raster_files`."""
    import numpy as np
    import rasterio

    is_tiff = _driver(file) == "GTiff"
    data = file.data if is_tiff else file.text().encode()
    files = {".tif" if is_tiff else ".asc": data} | gdal.companions(file, ".prj", ".tfw", ".tifw", ".wld")
    options = {} if is_tiff else {"DATATYPE": "Float64"}
    with (
        gdal.private_copy(files, "raster") as path,
        rasterio.Env(GDAL_PAM_ENABLED="NO"),
        rasterio.open(path, driver=_driver(file), **options) as grid,
    ):
        # GDAL unpacks a whole block, of every band, to read any part of it.
        block = grid.block_shapes[0][0] * grid.block_shapes[0][1] * grid.count
        limits.require_count("cells", cells_so_far + max(grid.width * grid.height, block), limits.MAX_CELLS)
        transform = tuple(grid.transform)[:6]
        if grid.transform.is_identity or grid.transform.is_degenerate or not np.isfinite(transform).all():
            raise InputError("the raster does not say where it lies; save it as a GeoTIFF")
        if max(map(abs, grid.bounds)) > LARGEST_COORDINATE:
            raise InputError("the raster's corner or the size of its cells puts it beyond any map")
        if grid.count > 1:
            notes.warn(f"{file.name} has {grid.count} bands, and only the first was read.")
        if not is_tiff:
            _require_numbers(data, grid.width * grid.height)
        values = grid.read(1, masked=True, out_dtype="float64").filled(np.nan)
        values[np.abs(values) > _NO_VALUE] = np.nan
        values = values * grid.scales[0] + grid.offsets[0]
        stated = grid.crs.to_wkt() if grid.crs else files.get(".prj", b"").decode(errors="replace")
    return Raster(Path(file.name).stem, values, transform, crs or _short_name(stated))


def _require_numbers(data: bytes, cells: int) -> None:
    """GDAL reads a word in an ASCII grid as 0, which in a grid of depths would mean dry land."""
    header = re.match(rb"(?i)(\s*(ncols|nrows|[xy]llc\w+|cellsize|d[xy]|nodata_value)\s+\S+)+", data)
    start = header.end() if header else 0
    body = data[start:].lower().replace(b"nan", b"000").rstrip(b"\x1a\0")
    if stray := re.search(rb"[^-+.,\de\s]", body):
        line = data.count(b"\n", 0, start + stray.start()) + 1
        raise InputError(f"line {line}: a value is not a number")
    if (count := sum(len(row.split()) for row in body.splitlines())) != cells:
        raise InputError(f"the grid has {count:,} values, but its header promises {cells:,}")


@lru_cache(maxsize=32)
def _short_name(text: str) -> str:
    """A system's code if it has one; empty if it is no system for maps."""
    from pyproj import CRS

    try:
        is_geographic(text)
    except InputError:
        return ""
    code = CRS.from_user_input(text).to_authority()
    return ":".join(code) if code else text
