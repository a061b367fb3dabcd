"""Where the bundled examples and icons are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

# A wheel carries them inside the package; a checkout has them beside it.
RESOURCES = _PACKAGE / "_resources" if (_PACKAGE / "_resources").is_dir() else _PACKAGE.parent / "resources"


def example_paths() -> dict[str, Path]:
    """The bundled examples, by the name that follows `example:`."""
    return {path.stem: path for path in sorted((RESOURCES / "examples").glob("*.tflow"))}
