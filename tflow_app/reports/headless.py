"""Qt without a display. It needs an application, and a font, before it can draw any text."""

import os
import sys
import threading
from pathlib import Path

from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QApplication

from tflow_core.errors import InputError

_FAMILIES = ("Segoe UI", "Helvetica Neue", "Noto Sans", "Liberation Sans", "Arial", "DejaVu Sans")


def ensure_application() -> None:
    """Start one that draws offscreen, unless the program has its own."""
    if QApplication.instance():
        return
    if threading.current_thread() is not threading.main_thread():
        raise InputError("the first report must be written in the main thread, where Qt has to start")
    if sys.platform == "win32":  # Offscreen, Qt asks Linux and macOS for their fonts, but not Windows.
        os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")))
    QApplication(["tflow", "-platform", "offscreen"])
    installed = QFontDatabase.families()
    if family := next((name for name in _FAMILIES if name in installed), None):
        QApplication.setFont(QFont(family))


def require_font() -> None:
    """Without one, Qt would quietly draw boxes."""
    if not QFontDatabase.families():
        raise InputError("this system has no fonts; install one, such as the package fonts-dejavu-core")
