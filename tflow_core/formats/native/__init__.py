"""The .tflow file. docs/file-format.md describes it."""

from tflow_core.formats.native.reader import OPTIONS, read, recognises
from tflow_core.formats.native.writer import write

__all__ = ["OPTIONS", "read", "recognises", "write"]
