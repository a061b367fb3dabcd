"""Text in cells: never a formula, and read back exactly as it was."""

import json
import re
import unicodedata

# A spreadsheet would take these for a formula, or a fraction for a date.
_ACTIVE = re.compile(r"'*(?:[=+\-@]|\d+/\d+$)")
# These would be trimmed, refused or altered on the way, or start a formula where ";" separates cells.
_FRAGILE = re.compile(r"""^\s|\s$|^'"|[\x00-\x1f\ufeff\ufffe\uffff]|;\s*["=+\-@]|x005F_|_x[0-9A-Fa-f]{4}_""")


class Typed(str):
    """A cell that a workbook holds as a number, so that its decimal mark is certain."""


def escaped(text: str, *, typed: bool = False) -> str:
    """The cell for a text. A `typed` cell is marked as text by its file, and needs no apostrophe."""
    if _FRAGILE.search(text) or composed(text) != text:
        return "'" + json.dumps(text).replace(";", r"\u003b").replace("_", r"\u005f")
    return "'" + text if _ACTIVE.match(text) and (not typed or text.startswith("'")) else text


def unescaped(cell: str) -> str:
    """The text that `escaped` was given, or an ordinary cell's text."""
    if not cell.startswith("'"):
        return composed(cell)
    if cell.startswith("'\""):
        try:
            return str(json.loads(cell[1:]).encode().decode())
        except ValueError:
            return cell
    return composed(cell[1:] if _ACTIVE.match(cell) else cell)


def composed(text: str) -> str:
    """One spelling for texts that look the same."""
    return str(text) if text.isascii() else unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def folded(label: str) -> str:
    """A name without the differences that people overlook: case, width, spacing and a final stop."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split()).removesuffix(".")
