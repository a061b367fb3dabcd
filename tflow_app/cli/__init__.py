"""The `tflow` command. Starting it imports neither Qt nor numpy."""

from tflow_app.cli.entry import main

__all__ = ["main"]
