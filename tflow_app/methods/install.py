"""What the papers' methods add to the window's menus and panels."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tflow_app.window.main_window import MainWindow


def install(window: "MainWindow") -> None:
    pass
