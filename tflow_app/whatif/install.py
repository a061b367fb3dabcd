"""Puts the routes and the what-ifs into the window."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tflow_app.window.main_window import MainWindow


def install_advice(window: "MainWindow") -> None:
    """Adds their tabs under the map, and their commands to the Solve menu."""
